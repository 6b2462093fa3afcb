// Each conclusion says that a combination of PSNR rows exceeds a threshold. It is supported if its
// whole 95% interval lies above the threshold, contradicted if it lies below, else inconclusive.
#include <algorithm>

#include "elipps/experiments/tables/results.h"

namespace elipps {
namespace {

// "Close": the paper's own gaps to the reference reach 0.44 dB and are called that.
constexpr double kCloseMargin = 0.5;

struct WeightedRow {
  double weight;
  const char* table;
  const char* method;
  const char* loss = "plain";
  const char* variant = "none";
};

struct Conclusion {
  const char* id;
  const char* statement;
  bool in_paper;
  double threshold;
  std::vector<WeightedRow> terms;
};

std::vector<Conclusion> all_conclusions() {
  const WeightedRow elipps{1, "main", "elipps"};
  const WeightedRow ramp{1, "extra", "elipps", "ramp"};
  const WeightedRow oriented{1, "extra", "elipps", "plain", "random_orientation"};
  return {
      {"beats_naive", "ELIPPS beats naive training", true, 0, {elipps, {-1, "main", "naive"}}},
      {"beats_naive_tta", "ELIPPS beats naive + TTA", true, 0, {elipps, {-1, "main", "naive_tta"}}},
      {"close_to_supervised",
       "ELIPPS is at most 0.5 dB behind supervised",
       true,
       -kCloseMargin,
       {elipps, {-1, "main", "supervised"}}},
      {"training_over_averaging",
       "Equivariant training adds more than test-time averaging",
       true,
       0,
       {elipps, {-2, "main", "naive_tta"}, {1, "main", "naive"}}},
      {"survives_without_augmentation",
       "Without augmentation ELIPPS still beats naive + TTA",
       true,
       0,
       {{1, "ablation", "elipps"}, {-1, "ablation", "naive_tta"}}},
      {"close_without_augmentation",
       "Without augmentation ELIPPS is at most 0.5 dB behind supervised",
       true,
       -kCloseMargin,
       {{1, "ablation", "elipps"}, {-1, "ablation", "supervised"}}},
      {"averaging_helps_supervised",
       "Test-time averaging improves the supervised reference",
       false,
       0,
       {{1, "extra", "supervised_tta"}, {-1, "main", "supervised"}}},
      {"close_to_supervised_tta",
       "ELIPPS is at most 0.5 dB behind supervised + TTA",
       false,
       -kCloseMargin,
       {elipps, {-1, "extra", "supervised_tta"}}},
      {"one_orientation_suffices",
       "One random orientation an object costs at most 0.5 dB",
       false,
       -kCloseMargin,
       {oriented, {-1, "main", "elipps"}}},
      {"ramp_helps", "The ramp loss improves ELIPPS", false, 0, {ramp, {-1, "main", "elipps"}}},
      {"ramp_beats_naive_tta",
       "With the ramp loss ELIPPS beats naive + TTA",
       false,
       0,
       {ramp, {-1, "extra", "naive_tta", "ramp"}}}};
}

// Paired by seed and image. Empty if a row was not run.
SeedsByImages paired_difference(const Results& results, const Conclusion& conclusion,
                                const std::string& task) {
  const std::vector<Row> rows = rows_of(results.profile);
  SeedsByImages total;
  for (const WeightedRow& term : conclusion.terms) {
    const auto row = std::find_if(rows.begin(), rows.end(), [&](const Row& r) {
      return r.scheduled && r.source.task == task && r.table == term.table &&
             r.method == term.method && r.source.loss == term.loss &&
             r.source.variant == term.variant;
    });
    if (row == rows.end()) return {};
    const SeedsByImages scores = results.scores(*row, "psnr");
    total.resize(scores.size(), std::vector<double>(scores[0].size()));
    for (std::size_t seed = 0; seed < scores.size(); ++seed) {
      for (std::size_t i = 0; i < scores[0].size(); ++i)
        total[seed][i] += term.weight * scores[seed][i];
    }
  }
  return total;
}

}  // namespace

Json conclusions_of(const Results& results) {
  const std::vector<std::int64_t> patients = results.data["test_patients"];
  Json judged = Json::array();
  for (const Conclusion& conclusion : all_conclusions()) {
    for (const std::string& task : results.profile.tasks) {
      const SeedsByImages difference = paired_difference(results, conclusion, task);
      if (difference.empty()) continue;
      const Interval interval = interval_over_seeds_and_patients(difference, patients);
      const char* verdict = "inconclusive";
      if (interval.low > conclusion.threshold) verdict = "supported";
      if (interval.high < conclusion.threshold) verdict = "contradicted";
      judged.push_back({{"id", conclusion.id},
                        {"statement", conclusion.statement},
                        {"in_paper", conclusion.in_paper},
                        {"task", task},
                        {"difference", interval.mean},
                        {"low", interval.low},
                        {"high", interval.high},
                        {"threshold", conclusion.threshold},
                        {"seeds", difference.size()},
                        {"patients", interval.patients},
                        {"patients_known", !patients.empty()},
                        {"verdict", verdict}});
    }
  }
  return judged;
}

}  // namespace elipps
