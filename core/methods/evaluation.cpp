#include "elipps/core/methods/evaluation.h"

#include <fmt/format.h>

#include <set>

#include "elipps/core/call_trace.h"
#include "elipps/core/error.h"
#include "elipps/core/inspection/views.h"
#include "elipps/core/methods/pair_sample.h"
#include "elipps/core/methods/risk.h"
#include "elipps/core/metrics/image_quality.h"
#include "elipps/core/problems/grey_images.h"
#include "elipps/core/symmetry/coverage.h"

namespace elipps {
namespace {

constexpr std::size_t kPairsAtOnce = 16;
constexpr std::size_t kPairsForTests = 16;
// Rounding in float leaves up to 1e-3 after total variation. A network that is not averaged over
// the group differs by several percent.
constexpr double kMostAsymmetry = 5e-3;
// Smoothing shrinks an image by some percent. Other units change it by a factor of two or more.
constexpr double kMostGain = 1.8;

Strays strays_in(const ImageOfPair& images, const Problem& problem, std::size_t count) {
  Strays strays = Strays::in_images(problem.image.rows, problem.image.columns);
  for (std::size_t pair = 0; pair < count; ++pair) strays.add(images(pair).values);
  return strays;
}

// Returns the stray values among the stored images, which do not count here.
Strays require_units_of_inputs(const Problem& problem, const Pairs& pairs,
                               const Candidate& candidate) {
  Strays strays =
      strays_in([&](std::size_t pair) { return candidate.images(problem, pairs, pair, 1)[0]; },
                problem, pairs.count);
  const std::string& name = candidate.name;
  double predicted_squares = 0;
  double measured_squares = 0;
  double products = 0;
  for (const std::size_t pair : typical_pairs(pairs, kPairsForTests)) {
    const std::vector<double> measured = pairs.at(pair, 0).input.readings();
    const std::vector<double> predicted =
        problem.forward(strays.clipped(candidate.images(problem, pairs, pair, 1)[0].values));
    for (std::size_t i = 0; i < measured.size(); ++i) {
      predicted_squares += problem.input_set[i] * predicted[i] * predicted[i];
      measured_squares += measured[i] * measured[i];
      products += predicted[i] * measured[i];
    }
  }
  if (predicted_squares == 0) throw InputError(name + ": its images are blank");
  const double gain = std::copysign(std::sqrt(predicted_squares / measured_squares), products);
  if (gain >= 1 / kMostGain && gain <= kMostGain) return strays;
  throw InputError(
      fmt::format("{}: has the wrong scale: measuring its images gives {:.3g} times the inputs; "
                  "convert them to the units in which A of an image gives its measurements",
                  name, gain));
}

double asymmetry_of(const Problem& problem, const Pairs& pairs, const Reconstructor& reconstruct) {
  constexpr std::size_t kMostElements = 7;
  const Symmetry& group = problem.group;
  const Input input = pairs.at(pairs.count / 2, 0).input;
  const std::vector<std::size_t> others = spread_indices(group.images.order() - 1, kMostElements);
  std::vector<Input> inputs = {{input.readings()}};
  for (const std::size_t other : others)
    inputs.push_back({group.measurements[other + 1](input.readings())});
  const std::vector<Image> images = reconstruct(inputs);
  double largest = 0;
  for (std::size_t k = 0; k < others.size(); ++k) {
    const std::vector<double> wanted = group.images[others[k] + 1](images[0].values);
    double changes = 0;
    double squares = 0;
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      changes += std::pow(images[k + 1].values[i] - wanted[i], 2);
      squares += wanted[i] * wanted[i];
    }
    if (squares > 0) largest = std::max(largest, std::sqrt(changes / squares));
  }
  return largest;
}

Evaluation::Entry entry_of(const Problem& problem, const Pairs& pairs, const Candidate& candidate,
                           const Loss& loss, const ImageOfPair& truth) {
  constexpr int kSsimWindow = 7;
  Evaluation::Entry entry{candidate.name};
  std::vector<double> psnrs;
  std::vector<double> ssims;
  for (std::size_t pair = 0; pair < pairs.count;) {
    const std::size_t count = std::min(kPairsAtOnce, pairs.count - pair);
    for (const Image& image : candidate.images(problem, pairs, pair, count)) {
      entry.losses.push_back(
          loss_on_supervision(problem, loss, image, pairs.at(pair, 0).targets, pairs.scale));
      const std::vector<double> clean = truth ? grey_of(truth(pair)).values : std::vector{0.0};
      ++pair;
      const double range = value_range(clean);
      if (!(range > 0)) continue;
      const std::vector<double> grey = grey_of(image).values;
      psnrs.push_back(psnr(clean, grey, range));
      if (std::min(image.shape.rows, image.shape.columns) >= kSsimWindow)
        ssims.push_back(ssim(clean, grey, image.shape.columns, range));
    }
  }
  entry.loss = mean_of(entry.losses);
  if (!psnrs.empty()) entry.psnr = mean_of(psnrs);
  if (!ssims.empty()) entry.ssim = mean_of(ssims);
  return entry;
}

std::vector<std::string> limits_of(const Problem& problem, std::span<const Candidate> candidates) {
  std::vector<std::string> limits = {
      "The loss cannot see the null space of A: two images that give the same measurements score "
      "the same.",
      "It stands for the measurements outside S only if the objects are equally likely in every "
      "position of the group."};
  const std::vector<double> counts = coverage(problem.group.measurements, problem.supervision);
  if (const auto left = std::ranges::count(counts, 0); left > 0) {
    limits.push_back(
        fmt::format("No copy of S reaches {} of the {} measurements.", left, counts.size()));
  }
  if (std::ranges::any_of(candidates, [](const Candidate& one) { return !one.reconstruct; })) {
    limits.emplace_back(
        "Stored images cannot be tested. Unless their method commutes with the group, their loss "
        "says nothing about the measurements outside S.");
  }
  return limits;
}

void require_rankable(const Problem& problem, std::span<const Candidate> candidates,
                      const Loss& loss) {
  if (candidates.empty() || candidates.size() > kMostCandidates) {
    throw InputError(fmt::format("there must be 1 to {} candidates, not {}", kMostCandidates,
                                 candidates.size()));
  }
  if (loss.filter != nullptr && !problem.has_views)
    throw InputError(fmt::format("the problem has no views for the {} loss to filter", loss.name));
  std::set<std::string> names;
  for (const Candidate& candidate : candidates) {
    if (!names.insert(candidate.name).second) throw InputError(candidate.name + ": is given twice");
  }
}

}  // namespace

std::vector<Image> Candidate::images(const Problem& problem, const Pairs& pairs, std::size_t first,
                                     std::size_t count) const {
  std::vector<Image> made;
  std::vector<Input> inputs;
  for (std::size_t pair = first; pair < first + count; ++pair)
    reconstruct ? inputs.push_back(pairs.at(pair, 0).input) : made.push_back(stored(pair));
  if (reconstruct) made = reconstruct(inputs);
  for (std::size_t k = 0; k < count; ++k) {
    std::vector<double>& values = made.at(k).values;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (problem.support[i] == 0) values[i] = 0;  // A sees it, and other programs leave anything
      if (!std::isfinite(static_cast<float>(values[i])))
        throw InputError(fmt::format("{}: image {} is not finite", name, first + k));
    }
  }
  return made;
}

std::vector<Candidate> Evaluation::ranked(std::span<const Candidate> given) const {
  std::vector<Candidate> sorted;
  sorted.reserve(candidates.size());
  for (const Entry& entry : candidates)
    sorted.push_back(*std::ranges::find(given, entry.name, &Candidate::name));
  return sorted;
}

// @paper thm:main
Evaluation evaluate(const Problem& problem, const Pairs& pairs,
                    std::span<const Candidate> candidates, const EvaluationSettings& settings) {
  note_call();
  const Loss loss = settings.loss.value_or(loss_for_choosing(problem));
  require_rankable(problem, candidates, loss);
  const std::set objects(pairs.objects.begin(), pairs.objects.end());
  Evaluation result{.loss = std::string(loss.name),
                    .pairs = pairs.count,
                    .objects = objects.empty() ? pairs.count : objects.size(),
                    .limits = limits_of(problem, candidates)};
  for (const Candidate& candidate : candidates) {
    if (candidate.reconstruct) continue;
    if (const Strays strays = require_units_of_inputs(problem, pairs, candidate); strays.any()) {
      result.warnings.push_back(fmt::format("In {}, {}, which counts against it in full.",
                                            candidate.name, strays.description()));
    }
  }
  if (settings.truth) {
    if (const Strays strays = strays_in(settings.truth, problem, pairs.count); strays.any()) {
      result.warnings.push_back(
          fmt::format("Among the clean images, {}. That distorts the range for PSNR and SSIM.",
                      strays.description()));
    }
  }
  for (const Candidate& candidate : candidates) {
    Evaluation::Entry& entry =
        result.candidates.emplace_back(entry_of(problem, pairs, candidate, loss, settings.truth));
    if (candidate.reconstruct && settings.tests_symmetry)
      entry.asymmetry = asymmetry_of(problem, pairs, candidate.reconstruct);
    if (entry.asymmetry > kMostAsymmetry) {
      result.warnings.push_back(
          fmt::format("{} does not commute with the group (its images change by {:.1f}%), so its "
                      "loss says nothing about the measurements outside S.",
                      entry.name, 100 * entry.asymmetry.value_or(0)));
    }
    if (candidate.known_pairs > 0) {
      result.warnings.push_back(
          fmt::format("{} has {} of these {} pairs among its own training pairs, which flatters "
                      "its loss. Evaluate on other pairs.",
                      entry.name, candidate.known_pairs, pairs.count));
    }
  }
  std::ranges::stable_sort(result.candidates, {}, &Evaluation::Entry::loss);
  for (auto better = result.candidates.begin(); better != result.candidates.end(); ++better) {
    for (auto worse = better + 1; worse != result.candidates.end(); ++worse) {
      std::vector<double> differences = worse->losses;
      for (std::size_t i = 0; i < differences.size(); ++i) differences[i] -= better->losses[i];
      result.comparisons.push_back(
          {better->name, worse->name,
           interval_over_seeds_and_patients({differences}, pairs.objects)});
    }
  }
  return result;
}

}  // namespace elipps
