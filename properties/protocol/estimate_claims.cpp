// Theorem 2.11 on trained networks: what `evaluate` estimates, against the risk itself. The pairs
// follow a law with finitely many inputs, so that the risk is a sum and not another estimate.
#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "elipps/core/training/fit.h"
#include "elipps/properties/oracles/ellipses.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

constexpr int kSide = 17;
constexpr double kDeviation = 0.3;  // of the noise; a line integral reaches about 6

Values with_noise(Values values, const Mask& mask, Random& random, double deviation = kDeviation) {
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = mask[i] == 0 ? 0 : values[i] + deviation * random.normal();
  return values;
}

// An input with the clean measurements of its object.
struct Atom {
  Values input;
  Values clean;
};

// An upright object is wider than it is high, like a chest. A turned one takes its noise along.
std::vector<Atom> draw_atoms(const Problem& problem, int objects, bool turned, Random random) {
  std::vector<Atom> atoms;
  for (int object = 0; object < objects; ++object) {
    const auto ellipse = [&](double reach, double radius) {
      return Ellipse{random.uniform(-reach, reach),   random.uniform(-reach, reach),
                     random.uniform(0.8, 1) * radius, random.uniform(0.5, 0.7) * radius,
                     random.uniform(-0.3, 0.3),       random.uniform(0.2, 0.4)};
    };
    const std::vector<Ellipse> ellipses = {ellipse(0.5, 7), ellipse(2.5, 3), ellipse(2.5, 2)};
    const Values clean = problem.forward(rasterize(ellipses, kSide));
    const Values input = with_noise(clean, problem.input_set, random);
    for (std::size_t l = 0; l < (turned ? problem.group.measurements.order() : 1); ++l)
      atoms.push_back({problem.group.measurements[l](input), problem.group.measurements[l](clean)});
  }
  return atoms;
}

// One pair for each of the atoms that `chosen` lists, with new noise on its target.
Pairs pairs_from(const Problem& problem, const std::vector<Atom>& atoms,
                 const std::vector<std::size_t>& chosen, Random& random, double deviation) {
  const auto pairs = std::make_shared<std::vector<Pair>>();
  for (const std::size_t atom : chosen) {
    pairs->push_back(
        {{atoms[atom].input},
         {{0, with_noise(atoms[atom].clean, problem.supervision, random, deviation)}}});
  }
  return {chosen.size(), [pairs](std::size_t index, long) { return (*pairs)[index]; }};
}

// ρ(W^½ T r) as a mean over the group, summed over every two bins of a view.
double mean_over_group(const Problem& problem, const Values& residual) {
  double total = 0;
  for (const SignedPermutation& element : problem.group.measurements) {
    const Values moved = element(residual);
    for (int i = 0; i < std::ssize(moved); ++i) {
      if (problem.supervision[i] == 0) continue;
      for (int j = i / kSide * kSide; j < (i / kSide + 1) * kSide; ++j) {
        total += std::sqrt(problem.supervision[i] * problem.supervision[j]) * moved[i] * moved[j] *
                 ram_lak(i - j);
      }
    }
  }
  return total / static_cast<double>(problem.group.measurements.order());
}

void estimate_holds(Trial& trial, Sector sector) {
  constexpr int kRounds = 1000;
  constexpr std::size_t kPairs =
      96;  // the differences are skewed, so fewer give a t interval too little
  // Five deviations of a share of 0.95 in 1,000 rounds, which chance passes once in a million.
  constexpr double kCoverageMargin = 0.035;
  const bool is_plain = sector == Sector::weighted;
  const auto shared = problem_of({Geometry{kSide, 16, kSide}, {Task::sparse, 2}, sector});
  const Problem& problem = *shared;
  Random random = trial.random();

  const TrainingContext context{.engine = trial.code.engine};
  const std::vector<Atom> seen = draw_atoms(problem, 16, true, Random(0, "training objects"));
  const Pairs training =
      pairs_from(problem, seen, random.permutation(seen.size()), random, kDeviation);
  const std::vector<Atom> atoms =
      draw_atoms(problem, 32, !trial.drops("invariance"), Random(0, "held-out objects"));
  std::vector<std::size_t> chosen(atoms.size());
  std::iota(chosen.begin(), chosen.end(), 0);
  const Pairs clean = pairs_from(problem, atoms, chosen, random, 0);

  std::vector<Candidate> candidates;
  double expected = 0;  // the young network's risk less the old one's
  for (const auto& [name, steps] : {std::pair{"young", 30}, {"old", 200}}) {
    const bool is_old = !candidates.empty();
    const Model model =
        fit(shared, training,
            method_named(is_old && trial.drops("equivariance") ? "naive" : "elipps"),
            {.network = {.width = 4, .depth = 1, .leak = 0.1},
             .schedule = {.steps = steps, .batch = 1, .learning_rate = 0.01, .cosine_decay = true},
             .image_scale = 1},
            context)
            .model;
    const std::vector<Image> images =
        Candidate{name, context.reconstructor_of(model)}.images(problem, clean, 0, clean.count);
    for (std::size_t atom = 0; atom < atoms.size(); ++atom) {
      Values residual = problem.forward(images[atom].values);
      for (std::size_t i = 0; i < residual.size(); ++i) residual[i] -= atoms[atom].clean[i];
      const double risk =
          is_plain ? std::inner_product(residual.begin(), residual.end(), residual.begin(), 0.0)
                   : mean_over_group(problem, residual);
      expected += (is_old ? -risk : risk) / static_cast<double>(atoms.size());
    }
    candidates.push_back(
        {name, {}, [images, &chosen](std::size_t pair) { return images[chosen[pair]]; }});
  }
  // The weighted mask covers everything once, so L/c is the order of the group.
  const double factor = is_plain ? static_cast<double>(problem.group.images.order()) : 1;
  const auto estimate = [&](const Pairs& pairs) {
    const Evaluation::Comparison found =
        trial.code
            .evaluate(problem, pairs, candidates,
                      EvaluationSettings{is_plain ? kPlainLoss : kRampLoss})
            .comparisons.at(0);
    const auto [mean, low, high, objects] = found.difference;
    return found.better == "old" ? Interval{factor * mean, factor * low, factor * high}
                                 : Interval{-factor * mean, -factor * high, -factor * low};
  };
  const double without_noise = estimate(clean).mean;

  Values estimates;
  double coverage = 0;
  chosen.resize(kPairs);
  for (int round = 0; round < kRounds; ++round) {
    for (std::size_t& atom : chosen) atom = random.below(atoms.size());
    const Interval found = estimate(pairs_from(problem, atoms, chosen, random, kDeviation));
    estimates.push_back(found.mean);
    coverage += found.low <= expected && expected <= found.high ? 1.0 / kRounds : 0;
  }
  trial.record("difference_of_risks", expected);
  trial.record("mean_estimate", mean_of(estimates));
  trial.record("coverage", coverage);
  trial.expect(std::abs(coverage - 0.95) <= kCoverageMargin,
               fmt::format("the intervals cover the difference of the risks, {:.3g}, in {:.1f}% of "
                           "the rounds; the mean estimate is {:.3g}",
                           expected, 100 * coverage, mean_of(estimates)));
  const double error = sample_deviation(estimates) / std::sqrt(kRounds);
  trial.expect(std::abs(expected) > 50 * error, "the two networks differ");
  trial.expect(std::abs(mean_of(estimates) - expected) <= 5 * error, "the estimate is unbiased");
  trial.expect_equal(without_noise, expected, "the estimate over the whole law, without noise");
}

}  // namespace

std::vector<Claim> estimate_claims() {
  const std::vector<Hypothesis> hypotheses = {
      {"both networks commute with the group, which a naive one does not", "equivariance"},
      {"(A6) the objects are randomly oriented", "invariance"}};
  return {
      {.id = "held-out-loss-estimates-the-risk",
       .labels = {"thm:main", "cor:subclass"},
       .statement =
           "For two trained networks, the weighted mask, unbiased targets and the plain "
           "loss, $L/c$ times the difference of their held-out losses on $S$ estimates that "
           "of their full risks, and its 95% interval covers it 95% of the time.",
       .hypotheses = hypotheses,
       .rests_on = {"choice-by-the-loss-on-s"},
       .test = [](Trial& trial) { estimate_holds(trial, Sector::weighted); },
       .tolerance = kFloatSums,
       .costly = true,
       .needs_networks = true},
      {.id = "held-out-ramp-loss-estimates-its-mean",
       .labels = {"thm:main", "cor:subclass"},
       .statement = "With the half-open mask and the ramp loss, the same holds for that loss on "
                    "clean data, averaged over the group.",
       .hypotheses = hypotheses,
       .rests_on = {"choice-by-the-loss-on-s"},
       .test = [](Trial& trial) { estimate_holds(trial, Sector::half_open); },
       .tolerance = kFloatSums,
       .costly = true,
       .needs_networks = true}};
}

}  // namespace elipps::claims
