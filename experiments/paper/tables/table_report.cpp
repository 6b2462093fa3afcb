#include "elipps/experiments/paper/tables/table_report.h"

#include <fmt/format.h>

#include <algorithm>

#include "elipps/core/protocol/conclusions.h"
#include "elipps/experiments/paper/printed.h"

namespace elipps {
namespace {

std::vector<std::string> what_differs(const Profile& profile, bool on_lodopab, const Row& row) {
  if (!profile.has_papers_problem()) return {"the paper has no such problem"};
  std::vector<std::string> differences;
  if (row.table == Table::extra) differences.emplace_back("the paper has no such row");
  if (!on_lodopab) differences.emplace_back("the data are not the paper's");
  for (std::string& departure : departures_from_paper(profile, row.method.network != nullptr)) {
    differences.push_back(std::move(departure));
  }
  return differences;
}

// printed.json gives [mean, deviation] by table, method, task and metric.
void add_printed_score(CellRecord& cell) {
  static const Json printed = printed_in_paper();
  const Json& score = printed.at(
      Json::json_pointer(fmt::format("/tables/{}/{}/{}/{}", name_of(cell.table), cell.method.name,
                                     name_of(cell.task), name_of(cell.metric))));
  cell.paper_mean = score.at(0);
  cell.paper_deviation = score.at(1);
}

std::vector<Row> listed_rows(const Profile& profile) {
  std::vector<Row> rows = rows_of(profile);
  if (profile.has_papers_problem()) return rows;
  // The ablation repeats the main table's baseline, which alone is no table.
  const bool has_ablation = std::any_of(rows.begin(), rows.end(), [](const Row& row) {
    return row.scheduled && row.source.table == Table::ablation;
  });
  std::erase_if(rows, [&](const Row& row) {
    return !row.scheduled || (row.table == Table::ablation && !has_ablation);
  });
  return rows;
}

}  // namespace

RunResult run_result_from(const RunReport& stored) {
  const auto scores_of = [](const ImageScores& scores) { return Scores{scores.psnr, scores.ssim}; };
  RunResult result{.as_trained = scores_of(stored.scores), .defective = stored.is_defective()};
  if (stored.averaged_scores) result.averaged = scores_of(*stored.averaged_scores);
  if (const auto& history = stored.history) {
    result.monitored_steps.assign(history->step.begin(), history->step.end());
    result.monitored_psnr = history->psnr;
  }
  return result;
}

std::vector<CellRecord> cells_of(const Results& results, const Profile& profile, bool on_lodopab) {
  std::vector<CellRecord> cells;
  for (const Row& row : listed_rows(profile)) {
    for (const Metric metric : {Metric::psnr, Metric::ssim}) {
      CellRecord cell{.table = row.table,
                      .task = row.source.task,
                      .method = row.method,
                      .variant = row.source.variant,
                      .metric = metric};
      if (profile.has_papers_problem() && row.table != Table::extra) add_printed_score(cell);
      if (row.scheduled) {
        const Cell found = cell_of(results, row, metric);
        cell.mean = found.mean;
        cell.deviation = found.deviation;
        cell.images = found.images;
        cell.seed_means = found.seed_means;
        cell.differs = what_differs(profile, on_lodopab, row);
        cell.verdict = CellVerdict::not_comparable;
        if (cell.differs.empty()) {
          const bool matches = matches_printed(found, cell.paper_mean, cell.paper_deviation);
          cell.verdict = matches ? CellVerdict::match : CellVerdict::mismatch;
        }
      }
      cells.push_back(std::move(cell));
    }
  }
  return cells;
}

std::vector<ConclusionRecord> conclusions_of(const Results& results) {
  std::vector<ConclusionRecord> conclusions;
  for (const JudgedConclusion& one : judge_conclusions(results)) {
    const Grounds& grounds = one.grounds;
    std::vector<double> late_changes;
    late_changes.reserve(grounds.trainings.size());
    for (const TrainingRecord& training : grounds.trainings)
      late_changes.push_back(training.late_change);
    conclusions.push_back({.id = one.id,
                           .statement = one.statement,
                           .in_paper = one.in_paper,
                           .task = one.task,
                           .difference = grounds.interval.mean,
                           .low = grounds.interval.low,
                           .high = grounds.interval.high,
                           .threshold = grounds.threshold,
                           .seeds = grounds.seeds,
                           .patients = grounds.interval.patients,
                           .patients_known = !results.test_patients.empty(),
                           .late_changes = late_changes,
                           .verdict = one.verdict.outcome,
                           .reasons = one.verdict.reasons});
  }
  return conclusions;
}

}  // namespace elipps
