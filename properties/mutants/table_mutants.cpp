// Faults on the way from a trained network to a verdict.
#include <algorithm>
#include <cmath>

#include "elipps/core/metrics/image_quality.h"
#include "elipps/properties/mutants/mutant.h"

namespace elipps::claims {
namespace {

// The sound scores of a run, but for the first image's PSNR, which skips one step of the scoring.
template <class Finish>
Mutant scored_as(const char* name, const char* fault, Finish finish) {
  return mutant(name, fault, &Implementation::score,
                [finish](const auto& sound, const Protocol& protocol, const Run& run,
                         const PreparedSplit& test, Refiner network) {
                  Values raw;
                  network.plain = [&raw, plain = network.plain](const Values& initial) {
                    Values image = plain(initial);
                    if (raw.empty()) raw = image;
                    return image;
                  };
                  Scores scores = sound(protocol, run, test, network);
                  if (raw.empty()) return scores;
                  const Mask disc = disc_mask(image_shape_of(protocol.setup).rows);
                  for (std::size_t i = 0; i < raw.size(); ++i) raw[i] = finish(raw[i], disc[i]);
                  const Values truth(test.images[0].begin(), test.images[0].end());
                  scores.psnr[0] =
                      psnr(truth, raw, protocol.unit_metric_range ? 1 : value_range(truth));
                  return scores;
                });
}

}  // namespace

std::vector<Mutant> table_mutants() {
  using Code = Implementation;
  using Patients = std::span<const std::int64_t>;
  return {
      scored_as("scored-without-clamping", "A network's image is masked, and not clamped.",
                [](double value, double disc) { return disc * value; }),
      scored_as("scored-without-the-disc", "A network's image is clamped, and not masked.",
                [](double value, double) { return std::clamp(value, 0.0, 1.0); }),
      mutant("supervised-scored-with-tta", "The reference is averaged at test time.", &Code::score,
             [](const auto& sound, const Protocol& protocol, const Run& run,
                const PreparedSplit& test, Refiner network) {
               if (run.method.name == "supervised") network.plain = network.averaged;
               return sound(protocol, run, test, network);
             }),
      mutant("tta-has-its-own-noise", "The averaged rows are scored on other test inputs.",
             &Code::score_averaged,
             [](const auto& sound, const Protocol& protocol, Run run, const PreparedSplit& test,
                const Refiner& network) {
               ++run.seed;
               return sound(protocol, run, test, network);
             }),
      mutant("ablation-shows-main-runs",
             "The ablation's averaged row takes the main table's network.", &Code::rows,
             [](const auto& sound, const Protocol& protocol) {
               std::vector<Row> rows = sound(protocol);
               for (Row& row : rows) {
                 if (row.table == Table::ablation && row.averaged()) row.source.table = Table::main;
               }
               return rows;
             }),
      mutant("first-seed-ignored", "The seeds always start at 0.", &Code::runs,
             [](const auto& sound, const Protocol& protocol, std::uint64_t, int seeds) {
               return sound(protocol, 0, seeds);
             }),
      mutant("population-deviation", "A cell's deviation divides by n.", &Code::cell,
             [](const auto& sound, const Results& results, const Row& row, Metric metric) {
               Cell cell = sound(results, row, metric);
               cell.deviation *= std::sqrt(1 - 1.0 / static_cast<double>(cell.images));
               return cell;
             }),
      mutant("match-within-deviations",
             "A cell matches within two deviations, not standard errors.", &Code::matches,
             [](const auto& sound, Cell cell, double mean, double deviation) {
               cell.images = 1;
               return sound(cell, mean, deviation);
             }),
      mutant("slices-for-patients", "Slices of one patient count as independent.", &Code::interval,
             [](const auto& sound, const SeedsByImages& differences, Patients) {
               return sound(differences, Patients());
             }),
      mutant("verdict-from-the-mean", "The verdict looks at the mean, not the interval.",
             &Code::judge,
             [](const auto& sound, Grounds grounds) {
               grounds.interval.low = grounds.interval.high = grounds.interval.mean;
               return sound(grounds);
             }),
      mutant("one-seed-contradicts", "A single seed may contradict the paper.", &Code::judge,
             [](const auto& sound, Grounds grounds) {
               ++grounds.seeds;
               return sound(grounds);
             }),
      mutant("conclusions-ignore-averaging", "A row with averaging enters with the plain scores.",
             &Code::conclusions, [](const auto& sound, Results results) {
               for (auto& entry : results.runs) entry.second.averaged = entry.second.as_trained;
               return sound(results);
             })};
}

}  // namespace elipps::claims
