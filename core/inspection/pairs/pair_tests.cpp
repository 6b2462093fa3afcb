// The order of the tests. A fault that one of them explains would mislead the later ones, so they
// leave out the pairs concerned, or do not run.
#include "elipps/core/inspection/pairs/pair_tests.h"

#include <fmt/format.h>

#include <numeric>

#include "elipps/core/inspection/consistency.h"
#include "elipps/core/inspection/inspectable_beam.h"
#include "elipps/core/inspection/kspace.h"
#include "elipps/core/inspection/pairs/frames.h"
#include "elipps/core/inspection/pairs/invariance.h"
#include "elipps/core/inspection/pairs/shared_noise.h"
#include "elipps/core/inspection/strays.h"

namespace elipps::pair_tests {
namespace {

constexpr Index kFewestPairs = 4;

// Of the tests that compare input and target.
struct Findings {
  PairFinding object, frame, gain, reuse, noise;

  void leave_unrun(const std::string& reason) {
    for (PairFinding* one : {&object, &frame, &gain, &reuse, &noise}) {
      if (one->evidence.empty()) one->evidence = reason;
    }
  }
};

// What fits each whole pair better than its own input as it is stored.
struct Alternatives {
  Alternatives(const Sample& sample, const Reframings& frames) {
    std::vector<Index> pairs(sample.whole.size());
    std::ranges::transform(sample.whole, pairs.begin(), &WholePair::index);
    const std::vector<Index> nearest = nearest_inputs(sample, pairs);
    Eigen::VectorXd least(pairs.size());
    Eigen::VectorXd shares(pairs.size());
    for (std::size_t k = 0; k < pairs.size(); ++k) {
      const auto misfit = [&](Index input) {
        return misfit_of(sample.inputs.row(input), sample.targets.row(pairs[k]));
      };
      const One& one = by_pair[pairs[k]] = {misfit(pairs[k]), nearest[k], misfit(nearest[k]),
                                            frames.better_for(k)};
      least[Index(k)] = one.least();
      shares[Index(k)] = one.own.share;
    }
    noise = median_of(least);
    own_share = median_of(shares);
  }

  struct One {
    Misfit own;
    Index partner = 0;
    Misfit with_partner;
    std::optional<Reframings::Choice> frame;

    double least() const {
      return std::min({own.variance, with_partner.variance, frame ? frame->variance : HUGE_VAL});
    }
  };
  std::map<Index, One> by_pair;
  double noise = 0;      // the variance that the best of them leaves in a typical pair
  double own_share = 0;  // of a typical target's variance, which its own input leaves
};

PairFinding wrong_frame(const std::string& which, const std::string& how, double size,
                        const std::string& measure) {
  return {
      .outcome = Outcome::failed,
      .evidence = "the targets are " + how,
      .size = size,
      .witness = fmt::format("in {}, the targets are {} against the inputs{}", which, how, measure),
      .advice = "Store both in one frame, and move both alike if you augment them."};
}

PairFinding wrong_frame(const std::string& which, const Reframings::Choice& choice) {
  const double removed = 1 - choice.variance / choice.stored_variance;
  return wrong_frame(which, choice.name, removed,
                     fmt::format(", which explains {} of their difference", percent(removed)));
}

PairFinding wrong_frame(const Drift& drift) {
  return wrong_frame("all pairs", drift.description, drift.size, "");
}

std::string which_pairs(const Sample& sample, const Mismatch& mismatch) {
  return fmt::format("{} of {} pairs ({})", mismatch.flagged.size(), sample.count(),
                     listed(mismatch.flagged));
}

PairFinding other_objects(const Sample& sample, const Mismatch& mismatch) {
  constexpr std::size_t kMostTraced = 5;
  std::vector<Index> traced = mismatch.flagged;
  traced.resize(std::min(traced.size(), kMostTraced));
  const std::vector<Index> nearest = nearest_inputs(sample, traced);
  std::vector<std::string> matches;
  for (std::size_t k = 0; k < traced.size(); ++k) {
    const Misfit misfit = misfit_of(sample.inputs.row(nearest[k]), sample.targets.row(traced[k]));
    if (nearest[k] != traced[k] && misfit.variance < 2 * mismatch.noise)
      matches.push_back(fmt::format("target {} to input {}", traced[k], nearest[k]));
  }
  const double share = double(mismatch.flagged.size()) / double(sample.count());
  return {
      .outcome = Outcome::failed,
      .evidence =
          fmt::format("{} of {} pairs are mixed up", mismatch.flagged.size(), sample.count()),
      .size = share,
      .witness = fmt::format("in {}, the target shows another object than the input, and differs "
                             "from it by {} of the signal{}",
                             which_pairs(sample, mismatch), percent(mismatch.size),
                             matches.empty() ? "" : "; the closest fits are " + listed(matches)),
      .advice = mismatch.concerns_most()
                    ? "Put inputs and targets in the same order and in the same frame."
                    : "Put inputs and targets in the same order, or leave these pairs out."};
}

// Names the cause that accounts for two thirds of the flagged pairs, or else calls them mixed up.
void explain(const Sample& sample, const Mismatch& mismatch, const Alternatives& alternatives,
             Findings& findings) {
  std::vector<double> gains;
  std::vector<Reframings::Choice> frames;
  std::size_t examined = 0;
  for (const Index pair : mismatch.flagged) {
    const auto found = alternatives.by_pair.find(pair);
    if (found == alternatives.by_pair.end()) continue;
    ++examined;
    const Alternatives::One& one = found->second;
    // Noise differs between pairs, but a fit that leaves far more than usual explains nothing.
    if (one.least() > 3 * alternatives.noise) continue;
    if (one.frame && one.frame->variance <= one.with_partner.variance) {
      frames.push_back(*one.frame);
    } else if (one.own.variance < 1.1 * one.least() && one.own.share < 0.5) {
      gains.push_back(one.own.gain);
    }
  }
  if (3 * frames.size() > 2 * examined) {
    const bool alike =
        std::ranges::count(frames, frames[0].name, &Reframings::Choice::name) == std::ssize(frames);
    if (!alike) frames[0].name = "in other frames, the first " + frames[0].name + ",";
    findings.frame = wrong_frame(which_pairs(sample, mismatch), frames[0]);
  } else if (3 * gains.size() > 2 * examined) {
    const auto [low, high] = std::ranges::minmax(gains);
    findings.gain = {
        .outcome = Outcome::failed,
        .evidence = fmt::format("gains of {:.3g} to {:.3g}", low, high),
        .size = mismatch.size,
        .witness =
            fmt::format("in {}, the target has a gain or an offset of its own, which puts it "
                        "off by {} of the signal; the gains are {:.3g} to {:.3g}",
                        which_pairs(sample, mismatch), percent(mismatch.size), low, high),
        .advice = "Normalise all inputs and targets by one number, and not each by its own."};
  } else if (mismatch.concerns_most()) {
    findings.object = other_objects(sample, mismatch);
  } else if (!mismatch.foreign.empty()) {
    Mismatch clear = mismatch;
    clear.flagged = mismatch.foreign;
    findings.object = other_objects(sample, clear);
  }
}

// The pairs that match, and the line on which their targets roughly lie.
Mismatch test_matching(const Sample& sample, Findings& findings) {
  const Reframings frames(sample);
  const Alternatives alternatives(sample, frames);
  Mismatch mismatch = find_mismatch(sample, alternatives.noise);
  if (sample.count() < kFewestPairs) {
    mismatch.flagged.clear();
    mismatch.kept.resize(sample.count());
    std::iota(mismatch.kept.begin(), mismatch.kept.end(), 0);
    findings.object.evidence = findings.frame.evidence =
        fmt::format("it takes {} pairs, and there are {}", kFewestPairs, sample.count());
    return mismatch;
  }
  if (const auto frame = frames.better_for_all()) {
    findings.frame = wrong_frame("most pairs", *frame);
    return {};
  }
  // Values from before the logarithm, say, lie on no line, and would pass for any other fault.
  const bool is_far_off = mismatch.line.gain < 0.5 || mismatch.line.gain > 2;
  if (is_far_off && alternatives.own_share < 0.5 &&
      (mismatch.concerns_most() || mismatch.line.gain < 0)) {
    const double offset = std::abs(mismatch.line.offset) / root_mean_square(sample.targets);
    findings.gain = miscalibrated(sample, mismatch.line, /*offset_shows=*/offset > 0.1);
    return {};
  }
  const Drift drift =
      find_drift(sample, mismatch.concerns_most() ? mismatch.flagged : mismatch.kept);
  if (!drift.description.empty() && (!mismatch.concerns_most() || drift.explained > 0.5)) {
    findings.frame = wrong_frame(drift);
    return {};
  }
  if (!mismatch.flagged.empty()) explain(sample, mismatch, alternatives, findings);
  if (mismatch.concerns_most()) return {};
  if (findings.object.outcome != Outcome::failed) {
    findings.object = {.outcome = Outcome::holds,
                       .evidence = percent(mismatch.power) + " of trial mix-ups were caught"};
    if (mismatch.power < 0.2)
      findings.object = {.evidence =
                             "the objects are too much alike for this noise to tell them apart"};
  }
  if (findings.frame.outcome != Outcome::failed) {
    findings.frame = {
        .outcome = Outcome::holds,
        .evidence =
            fmt::format("none of {} others fits better{}", frames.count(),
                        drift.sensitivity.empty() ? "" : "; " + drift.sensitivity + " would show")};
    if (sample.shared_entries < 12) findings.frame = {.evidence = "I and S share too few entries"};
  }
  return mismatch;
}

Findings compare_on_overlap(const Sample& sample, const StatedNoise& stated) {
  Findings findings;
  if (sample.inputs.cols() < kLeastOverlap) {
    findings.leave_unrun(fmt::format("I and S overlap in {} entries, and it takes {}",
                                     sample.shared_entries, kLeastOverlap));
    return findings;
  }
  if (sample.targets.minCoeff() == sample.targets.maxCoeff() &&
      sample.inputs.minCoeff() < sample.inputs.maxCoeff()) {
    findings.frame = wrong_frame("all pairs", "constant where I and S overlap", 1, "");
    findings.frame.advice = "They may lie outside S, through a reversal or a transposition.";
    findings.leave_unrun("it needs targets that vary");
    return findings;
  }
  findings.reuse = find_reused_readings(sample, stated);
  if (const Mismatch matching = test_matching(sample, findings); !matching.kept.empty()) {
    const Calibration calibration = calibrate(sample, matching.kept, matching.line);
    if (findings.gain.outcome != Outcome::failed) {
      findings.gain = calibration.finding;
    } else if (calibration.finding.outcome == Outcome::failed) {
      findings.gain.witness += "; and " + calibration.finding.witness;
    }
    findings.noise = findings.reuse.outcome == Outcome::failed
                         ? PairFinding{.evidence = "it needs readings that are not reused"}
                         : find_shared_noise(sample, matching.kept, calibration, stated);
  }
  findings.leave_unrun("it needs pairs that match");
  return findings;
}

// Only the built-in scans have such tests.
std::optional<PairFinding> test_conventions(const Problem& problem, const Pairs& pairs) {
  const std::vector<std::size_t> chosen = spread_indices(pairs.count, kInputsToInspect);
  const InputAt input = [&](std::size_t k) { return pairs.at(chosen[k], 0).input.readings(); };
  PairFinding finding{"conventions", "The inputs follow the geometry's conventions",
                      Outcome::holds};
  std::vector<DataWarning> warnings;
  if (const Geometry* beam = inspectable_beam(problem)) {
    warnings = input_warnings(*beam, problem.setup.sampling, chosen.size(), input);
    finding.evidence = "no sign of other axes, a full turn, raw counts or an axis off centre";
  } else if (const fan::Geometry* fan_beam = inspectable_fan(problem)) {
    warnings = input_warnings(*fan_beam, problem.setup.sampling, chosen.size(), input);
    finding.evidence =
        "no sign of a short scan, the other direction, raw counts or an axis off centre";
  } else if (const Setup& setup = problem.setup;
             setup.scan && !setup.forward && std::holds_alternative<MriScan>(*setup.scan)) {
    warnings = kspace_warnings(problem, chosen.size(), input);
    finding.evidence = "no sign of an unshifted or a transposed k-space";
  } else {
    return std::nullopt;
  }
  for (const DataWarning& warning : warnings) {
    const bool is_first = finding.outcome == Outcome::holds;
    finding.outcome = Outcome::failed;
    finding.evidence = "see below";
    finding.witness += (is_first ? "the stack of inputs " : ", and it ") + warning.symptom;
    finding.advice += (is_first ? "To mend it, " : " Also ") + warning.remedy + ".";
  }
  return finding;
}

// Names any stray values, and clips them in `pairs`, since their squares would outweigh all else.
std::optional<PairFinding> clip_strays(const Problem& problem, Pairs& pairs) {
  Strays inputs = Strays::in_measurements(problem, pairs.count);
  Strays targets = inputs;
  for (std::size_t index = 0; index < pairs.count; ++index) {
    Pair pair = pairs.at(index, 0);
    inputs.add(pair.input.readings());
    std::vector<double>& target = pair.targets.at(0).measurements;
    for (std::size_t i = 0; i < target.size(); ++i)
      target[i] *= problem.supervision[i] != 0 ? pairs.scale : 0;
    targets.add(target);
  }
  if (!inputs.any() && !targets.any()) return std::nullopt;
  pairs.at = [at = pairs.at, inputs, bound = targets.largest() / pairs.scale](std::size_t index,
                                                                              long epoch) {
    Pair pair = at(index, epoch);
    pair.input = {inputs.clipped(pair.input.readings())};
    for (double& value : pair.targets[0].measurements) value = std::clamp(value, -bound, bound);
    return pair;
  };
  std::string witness = inputs.any() ? "among the inputs, " + inputs.description() : "";
  if (targets.any())
    witness +=
        (inputs.any() ? "; among the targets, " : "among the targets, ") + targets.description();
  return PairFinding{.id = "no_strays",
                     .statement = "No value strays far beyond all others",
                     .outcome = Outcome::failed,
                     .evidence = "see below",
                     .witness = witness,
                     .advice = kStrayAdvice};
}

}  // namespace
}  // namespace elipps::pair_tests

namespace elipps {

std::vector<PairFinding> test_pairs(const Problem& problem, const Pairs& given,
                                    std::optional<double> deviation) {
  Pairs pairs = given;
  std::vector<PairFinding> all;
  if (auto finding = pair_tests::clip_strays(problem, pairs)) all.push_back(std::move(*finding));
  const pair_tests::Sample sample(problem, pairs);
  const pair_tests::Findings found =
      pair_tests::compare_on_overlap(sample, {pairs.dose, deviation});
  const auto add = [&](const char* id, const char* statement, PairFinding finding) {
    finding.id = id;
    finding.statement = statement;
    all.push_back(std::move(finding));
  };
  if (auto finding = pair_tests::test_conventions(problem, pairs))
    all.push_back(std::move(*finding));
  add("same_object", "Input and target show one object", found.object);
  add("same_frame", "They are stored in one frame", found.frame);
  add("gain_and_offset", "They agree in gain and offset", found.gain);
  add("fresh_readings", "No reading serves both", found.reuse);
  add("independent_noise", "Their noise is independent", found.noise);
  add("invariant_inputs", "Inputs are equally likely in every position",
      find_preferred_position(sample));
  return all;
}

}  // namespace elipps
