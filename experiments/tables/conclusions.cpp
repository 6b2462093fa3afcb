// Each conclusion says that a combination of PSNR rows exceeds a threshold.
#include <algorithm>

#include "elipps/experiments/tables/exposure.h"
#include "elipps/experiments/tables/results.h"
#include "elipps/experiments/tables/verdict.h"

namespace elipps {
namespace {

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

// The row of each term. Empty if one was not run.
std::vector<Row> rows_for(const Profile& profile, const std::vector<WeightedRow>& terms,
                          const std::string& task) {
  const std::vector<Row> rows = rows_of(profile);
  std::vector<Row> found;
  for (const WeightedRow& term : terms) {
    const auto row = std::find_if(rows.begin(), rows.end(), [&](const Row& r) {
      return r.scheduled && r.source.task == task && r.table == term.table &&
             r.method == term.method && r.source.loss == term.loss &&
             r.source.variant == term.variant;
    });
    if (row == rows.end()) return {};
    found.push_back(*row);
  }
  return found;
}

// Paired by seed and image.
SeedsByImages paired_difference(const Results& results, const std::vector<WeightedRow>& terms,
                                const std::vector<Row>& rows) {
  SeedsByImages total;
  for (std::size_t term = 0; term < terms.size(); ++term) {
    const SeedsByImages scores = results.scores(rows[term], "psnr");
    total.resize(scores.size(), std::vector<double>(scores[0].size()));
    for (std::size_t seed = 0; seed < scores.size(); ++seed) {
      for (std::size_t i = 0; i < scores[0].size(); ++i)
        total[seed][i] += terms[term].weight * scores[seed][i];
    }
  }
  return total;
}

TrainingRecord training_behind(const Results& results, const Row& row) {
  const std::size_t images = results.data.at("train").at("images");
  const Exposure exposure = exposure_of(results.profile, row.source, images);
  const auto mean_psnr = [&](const Row& of) {
    return mean_of(means_over_seeds(results.scores(of, "psnr")));
  };
  const Row fbp = rows_for(results.profile, {{1, "main", "fbp"}}, row.source.task).at(0);
  TrainingRecord record{.epochs = exposure.epochs(),
                        .pairs_seen = exposure.steps * exposure.pairs_per_step,
                        .gain_over_fbp = mean_psnr(row) - mean_psnr(fbp)};
  for (const Profile& stage : results.profile.warm_start) {
    record.epochs += exposure_of(stage, row.source, images).epochs();
  }
  std::vector<double> changes;
  for (const std::uint64_t seed : results.seeds) {
    const Json& run = results.run_of(row, seed);
    const std::vector<double> steps = run.at("history").at("step");
    const std::vector<double> scores = run.at("history").at("psnr");
    changes.push_back(late_change(steps, scores));
    record.defective |= run.value("defect", "none") != "none";
  }
  record.late_change = mean_of(changes);
  return record;
}

}  // namespace

Json conclusions_of(const Results& results) {
  const std::vector<std::int64_t> patients = results.data["test_patients"];
  Json judged = Json::array();
  for (const Conclusion& conclusion : all_conclusions()) {
    for (const std::string& task : results.profile.tasks) {
      const std::vector<Row> rows = rows_for(results.profile, conclusion.terms, task);
      if (rows.empty()) continue;
      const Interval interval = interval_over_seeds_and_patients(
          paired_difference(results, conclusion.terms, rows), patients);
      Evidence evidence{.interval = interval,
                        .threshold = conclusion.threshold,
                        .seeds = results.seeds.size(),
                        .real_images = results.data.at("kind") != "phantoms"};
      Json late_changes = Json::array();
      for (const Row& row : rows) {
        late_changes.push_back(
            evidence.trainings.emplace_back(training_behind(results, row)).late_change);
      }
      const Verdict verdict = judge(evidence);
      judged.push_back({{"id", conclusion.id},
                        {"statement", conclusion.statement},
                        {"in_paper", conclusion.in_paper},
                        {"task", task},
                        {"difference", interval.mean},
                        {"low", interval.low},
                        {"high", interval.high},
                        {"threshold", conclusion.threshold},
                        {"seeds", evidence.seeds},
                        {"patients", interval.patients},
                        {"patients_known", !patients.empty()},
                        {"late_changes", late_changes},
                        {"verdict", verdict.name},
                        {"reasons", verdict.reasons}});
    }
  }
  return judged;
}

}  // namespace elipps
