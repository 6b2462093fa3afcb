#include "elipps/core/protocol/conclusions.h"

#include <algorithm>

#include "elipps/core/call_trace.h"
#include "elipps/core/protocol/workload.h"

namespace elipps {
namespace {

// A row of any task, with its factor.
struct Term {
  Table table = Table::main;
  Method method = method_named("elipps");
  Variant variant = Variant::none;
  double factor = 1;

  Term times(double by) const {
    Term scaled = *this;
    scaled.factor *= by;
    return scaled;
  }
  Term operator-() const { return times(-1); }
};

struct Conclusion {
  const char* id;
  const char* statement;
  std::vector<Term> terms;
  double threshold = 0;
  bool in_paper = true;
};

// @paper sec:results-discussion, sec:ablation
std::vector<Conclusion> all_conclusions() {
  note_call();
  const Term ours{Table::main};
  const Term plain_naive{Table::main, method_named("naive")};
  const Term averaged_naive{Table::main, method_named("naive_tta")};
  const Term reference{Table::main, method_named("supervised")};
  const Term averaged_reference{Table::extra, method_named("supervised_tta")};
  const Term ablated{Table::ablation};
  const Term ramp{Table::extra, ours.method.with(kRampLoss)};
  const Term variation{Table::extra, method_named("tv")};
  const Term on_variation{Table::extra, method_named("elipps_tv")};
  const Term on_misfit{Table::extra, method_named("elipps_misfit").with(kRampLoss)};
  return {
      {"beats_naive", "ELIPPS beats naive training", {ours, -plain_naive}},
      {"beats_naive_tta", "ELIPPS beats naive + TTA", {ours, -averaged_naive}},
      {"close_to_supervised",
       "ELIPPS is at most 0.5 dB behind supervised",
       {ours, -reference},
       -kCloseMargin},
      {"training_over_averaging",
       "Equivariant training adds more than test-time averaging",
       {ours, averaged_naive.times(-2), plain_naive}},
      {"survives_without_augmentation",
       "Without augmentation ELIPPS still beats naive + TTA",
       {ablated, -Term{Table::ablation, averaged_naive.method}}},
      {"close_without_augmentation",
       "Without augmentation ELIPPS is at most 0.5 dB behind supervised",
       {ablated, -Term{Table::ablation, reference.method}},
       -kCloseMargin},
      {.id = "averaging_helps_supervised",
       .statement = "Test-time averaging improves the supervised reference",
       .terms = {averaged_reference, -reference},
       .in_paper = false},
      {.id = "close_to_supervised_tta",
       .statement = "ELIPPS is at most 0.5 dB behind supervised + TTA",
       .terms = {ours, -averaged_reference},
       .threshold = -kCloseMargin,
       .in_paper = false},
      {.id = "one_orientation_suffices",
       .statement = "One random orientation an object costs at most 0.5 dB",
       .terms = {{.table = Table::extra, .variant = Variant::random_orientation}, -ours},
       .threshold = -kCloseMargin,
       .in_paper = false},
      {.id = "ramp_helps",
       .statement = "The ramp loss improves ELIPPS",
       .terms = {ramp, -ours},
       .in_paper = false},
      {.id = "ramp_beats_naive_tta",
       .statement = "With the ramp loss ELIPPS beats naive + TTA",
       .terms = {ramp, -Term{Table::extra, averaged_naive.method.with(kRampLoss)}},
       .in_paper = false},
      {.id = "beats_tv",
       .statement = "ELIPPS beats total variation",
       .terms = {ours, -variation},
       .in_paper = false},
      {.id = "beats_splitting",
       .statement = "ELIPPS beats splitting, which needs no second scan",
       .terms = {ours, -Term{Table::extra, method_named("splitting")}},
       .in_paper = false},
      {.id = "tv_start_helps",
       .statement = "ELIPPS on TV beats ELIPPS",
       .terms = {on_variation, -ours},
       .in_paper = false},
      {.id = "network_improves_tv",
       .statement = "ELIPPS on TV beats total variation",
       .terms = {on_variation, -variation},
       .in_paper = false},
      {.id = "misfit_start_helps",
       .statement = "ELIPPS on TV and its misfit, with the ramp loss, beats ELIPPS",
       .terms = {on_misfit, -ours},
       .in_paper = false},
      {.id = "close_to_supervised_on_misfit",
       .statement = "With that start and loss for both, ELIPPS is at most 0.5 dB behind supervised",
       .terms = {on_misfit, -Term{Table::extra, method_named("supervised_misfit").with(kRampLoss)}},
       .threshold = -kCloseMargin,
       .in_paper = false},
      {.id = "fresh_targets_help",
       .statement = "Without augmentation, fresh noise in the targets improves ELIPPS",
       .terms = {{.table = Table::extra, .variant = Variant::fresh_targets}, -ablated},
       .in_paper = false}};
}

// The row of each term. Empty if one was not run.
std::vector<Row> rows_for(const Protocol& protocol, const std::vector<Term>& terms, Task task) {
  const std::vector<Row> rows = rows_of(protocol);
  std::vector<Row> found;
  for (const Term& term : terms) {
    const auto row = std::find_if(rows.begin(), rows.end(), [&](const Row& r) {
      return r.scheduled && r.source.task == task && r.table == term.table &&
             r.method == term.method && r.source.variant == term.variant;
    });
    if (row == rows.end()) return {};
    found.push_back(*row);
  }
  return found;
}

// Paired by image, and by the seeds that all rows have.
SeedsByImages paired_difference(const Results& results, const std::vector<Term>& terms,
                                const std::vector<Row>& rows) {
  SeedsByImages total(results.seeds.size());
  for (std::size_t term = 0; term < terms.size(); ++term) {
    const SeedsByImages scores = results.scores(rows[term], Metric::psnr);
    total.resize(std::min(total.size(), scores.size()));
    for (std::size_t seed = 0; seed < total.size(); ++seed) {
      total[seed].resize(scores[0].size());
      for (std::size_t i = 0; i < scores[0].size(); ++i)
        total[seed][i] += terms[term].factor * scores[seed][i];
    }
  }
  return total;
}

TrainingRecord training_behind(const Results& results, const Row& row) {
  const Workload work = workload_of(results.protocol, row.source, results.training_images);
  const auto mean_psnr = [&](const Row& of) { return cell_of(results, of, Metric::psnr).mean; };
  const Row fbp =
      rows_for(results.protocol, {{Table::main, method_named("fbp")}}, row.source.task).at(0);
  TrainingRecord record{.pairs_seen = work.schedule.steps * work.pairs_per_step(),
                        .gain_over_fbp = mean_psnr(row) - mean_psnr(fbp)};
  for (const Protocol* stage : results.protocol.stages()) {
    record.epochs += workload_of(*stage, row.source, results.training_images).epochs();
  }
  std::vector<double> changes;
  for (const std::uint64_t seed : results.seeds_of(row)) {
    const RunResult& run = results.run_of(row, seed);
    changes.push_back(late_change(run.monitored_steps, run.monitored_psnr));
    record.defective |= run.defective;
  }
  record.late_change = mean_of(changes);
  return record;
}

}  // namespace

// @paper sec:results-discussion
std::vector<JudgedConclusion> judge_conclusions(const Results& results) {
  note_call();
  std::vector<JudgedConclusion> judged;
  for (const Conclusion& conclusion : all_conclusions()) {
    for (const Task task : results.protocol.tasks) {
      const std::vector<Row> rows = rows_for(results.protocol, conclusion.terms, task);
      if (rows.empty()) continue;
      const SeedsByImages differences = paired_difference(results, conclusion.terms, rows);
      Grounds grounds{
          .interval = interval_over_seeds_and_patients(differences, results.test_patients),
          .threshold = conclusion.threshold,
          .seeds = differences.size(),
          .real_images = results.real_images};
      for (const Row& row : rows) {
        if (row.method.network != nullptr)
          grounds.trainings.push_back(training_behind(results, row));
      }
      judged.push_back({conclusion.id, conclusion.statement, conclusion.in_paper, task, grounds,
                        judge(grounds)});
    }
  }
  return judged;
}

}  // namespace elipps
