#include "elipps/experiments/tables/table_report.h"

#include "elipps/core/protocol/conclusions.h"
#include "elipps/experiments/paper/printed.h"

namespace elipps {
namespace {

std::vector<std::string> what_differs(const Profile& profile, bool on_lodopab, const Row& row) {
  std::vector<std::string> differences;
  if (row.table == Table::extra) differences.emplace_back("the paper has no such row");
  if (!on_lodopab) differences.emplace_back("the data are not the paper's");
  for (std::string& departure : departures_from_paper(profile, row.source.learned())) {
    differences.push_back(std::move(departure));
  }
  return differences;
}

}  // namespace

RunResult run_result_from(const Json& stored) {
  const auto scores_at = [&](const char* key) {
    return Scores{stored.at(key).at("psnr"), stored.at(key).at("ssim")};
  };
  RunResult result{.as_trained = scores_at("scores"),
                   .defective = stored.value("defect", "none") != "none"};
  if (stored.contains("averaged_scores")) result.averaged = scores_at("averaged_scores");
  if (const Json& history = stored.at("history"); !history.is_null()) {
    history.at("step").get_to(result.monitored_steps);
    history.at("psnr").get_to(result.monitored_psnr);
  }
  return result;
}

Json cells_of(const Results& results, const Profile& profile, bool on_lodopab) {
  const Json printed = printed_in_paper()["tables"];
  Json cells = Json::array();
  for (const Row& row : rows_of(profile)) {
    const std::string table(name_of(row.table));
    const std::string task(name_of(row.source.task));
    for (const Metric metric : {Metric::psnr, Metric::ssim}) {
      const char* metric_name = metric == Metric::psnr ? "psnr" : "ssim";
      const Json paper = row.table == Table::extra
                             ? Json::array({nullptr, nullptr})
                             : printed[table][row.method_name()][task][metric_name];
      Json cell = {{"table", table},
                   {"task", task},
                   {"method", row.method_name()},
                   {"loss", name_of(row.source.loss)},
                   {"variant", name_of(row.source.variant)},
                   {"metric", metric_name},
                   {"mean", nullptr},
                   {"std", nullptr},
                   {"n", 0},
                   {"seed_means", Json::array()},
                   {"paper_mean", paper[0]},
                   {"paper_std", paper[1]},
                   {"verdict", "not_run"},
                   {"differs", Json::array()}};
      if (row.scheduled) {
        const Cell found = cell_of(results, row, metric);
        const std::vector<std::string> differences = what_differs(profile, on_lodopab, row);
        cell["mean"] = found.mean;
        cell["std"] = found.deviation;
        cell["n"] = found.images;
        cell["seed_means"] = found.seed_means;
        cell["differs"] = differences;
        cell["verdict"] = "not_comparable";
        if (differences.empty()) {
          cell["verdict"] = matches_printed(found, paper[0], paper[1]) ? "match" : "mismatch";
        }
      }
      cells.push_back(std::move(cell));
    }
  }
  return cells;
}

Json conclusions_of(const Results& results) {
  Json conclusions = Json::array();
  for (const JudgedConclusion& one : judge_conclusions(results)) {
    const Grounds& grounds = one.grounds;
    Json late_changes = Json::array();
    for (const TrainingRecord& training : grounds.trainings)
      late_changes.push_back(training.late_change);
    conclusions.push_back({{"id", one.id},
                           {"statement", one.statement},
                           {"in_paper", one.in_paper},
                           {"task", name_of(one.task)},
                           {"difference", grounds.interval.mean},
                           {"low", grounds.interval.low},
                           {"high", grounds.interval.high},
                           {"threshold", grounds.threshold},
                           {"seeds", grounds.seeds},
                           {"patients", grounds.interval.patients},
                           {"patients_known", !results.test_patients.empty()},
                           {"late_changes", late_changes},
                           {"verdict", one.verdict.name},
                           {"reasons", one.verdict.reasons}});
  }
  return conclusions;
}

}  // namespace elipps
