#include "elipps/core/protocol/results.h"

#include <cmath>

#include "elipps/core/call_trace.h"
#include "elipps/core/error.h"

namespace elipps {

std::span<const std::uint64_t> Results::seeds_of(const Row& row) const {
  return std::span(seeds).first(
      protocol.seeds_of(row.source.table, static_cast<int>(seeds.size())));
}

const RunResult& Results::run_of(const Row& row, std::uint64_t seed) const {
  Run run = row.source;
  run.seed = seed;
  return runs.at(run.id());
}

SeedsByImages Results::scores(const Row& row, Metric metric) const {
  SeedsByImages all;
  for (const std::uint64_t seed : seeds_of(row)) {
    const RunResult& result = run_of(row, seed);
    if (row.averaged() && !result.averaged) {
      throw InputError(row.source.id() + " has no scores with averaging");
    }
    const Scores& scored = row.averaged() ? *result.averaged : result.as_trained;
    all.push_back(metric == Metric::psnr ? scored.psnr : scored.ssim);
  }
  return all;
}

// @paper tab:combined_results, tab:combined_results-NoAug
Cell cell_of(const Results& results, const Row& row, Metric metric) {
  note_call();
  const SeedsByImages scores = results.scores(row, metric);
  const std::vector<double> by_image = means_over_seeds(scores);
  return {.mean = mean_of(by_image),
          .deviation = sample_deviation(by_image),
          .images = by_image.size(),
          .seed_means = means_over_images(scores)};
}

// The paper does not say which 35 images it scored, so the two means are taken as independent
// samples, and match within two standard errors of their difference.
// @paper tab:combined_results, tab:combined_results-NoAug
bool matches_printed(const Cell& cell, double printed_mean, double printed_deviation) {
  note_call();
  const double error =
      std::hypot(cell.deviation, printed_deviation) / std::sqrt(static_cast<double>(cell.images));
  return std::abs(cell.mean - printed_mean) <= 2 * error;
}

}  // namespace elipps
