#include "elipps/reports/tables_report.h"

#include <array>
#include <stdexcept>

#include "elipps/reports/report_file.h"
#include "elipps/reports/tuning_fields.h"

namespace elipps {

std::string_view name_of(Metric metric) { return metric == Metric::psnr ? "psnr" : "ssim"; }

std::string_view name_of(CellVerdict verdict) {
  return std::array{"match", "mismatch", "not_comparable", "not_run"}.at(
      static_cast<std::size_t>(verdict));
}

static Table last_value(Table) { return Table::extra; }
static Task last_value(Task) { return Task::sparse; }
static Variant last_value(Variant) { return Variant::fresh_targets; }
static Metric last_value(Metric) { return Metric::ssim; }
static CellVerdict last_value(CellVerdict) { return CellVerdict::not_run; }
static ConclusionVerdict last_value(ConclusionVerdict) { return ConclusionVerdict::contradicted; }

static void fields(Fields& field, SplitSummary& split) {
  field("images", split.images);
  field("sinogram_scale", split.sinogram_scale, Null::is_nan);
  field("mean_line_integral", split.mean_line_integral, Null::is_nan);
}

void fields(Fields& field, DataSummary& data) {
  field("kind", data.kind);
  field("description", data.description);
  field("is_lodopab", data.is_lodopab);
  field("notes", data.notes);
  field("train", data.train);
  field("test", data.test);
  field("test_patients", data.test_patients);
}

static void fields(Fields& field, PlanReport& plan) {
  field.optional("request", plan.request);
  field.optional("scales_images", plan.scales_images);
  field("data", plan.data);
}

static void fields(Fields& field, RunHistory& history) {
  field("step", history.step);
  field("epoch", history.epoch);
  field("loss", history.loss, Null::is_nan);
  field("psnr", history.psnr);
  field("ssim", history.ssim);
  field.unless_empty("held_out_loss", history.held_out_loss);
  field.unless_empty("held_out_ramp_loss", history.held_out_ramp_loss);
}

static void fields(Fields& field, ImageScores& scores) {
  field("psnr", scores.psnr);
  field("ssim", scores.ssim);
}

// Of a run or a cell.
template <class Source>
static void row_fields(Fields& field, Source& source) {
  field("table", source.table);
  field("task", source.task);
  Loss loss = source.method.loss;
  field.named("method", source.method, named_methods());
  field.named("loss", loss, named_losses());
  source.method.loss = loss;
  field("variant", source.variant);
}

static void fields(Fields& field, RunReport& report) {
  field("id", report.id);
  row_fields(field, report.run);
  field("seed", report.run.seed);
  field("commit", report.commit);
  field("dirty", report.dirty);
  field.optional("device", report.device);
  field("history", report.history);
  field.optional("defect", report.defect);
  field.optional("tuning", report.tuning);
  field("scores", report.scores);
  field.optional("averaged_scores", report.averaged_scores);
}

static void fields(Fields& field, CellRecord& cell) {
  row_fields(field, cell);
  field("metric", cell.metric);
  field("mean", cell.mean, Null::is_nan);
  field("std", cell.deviation, Null::is_nan);
  field("n", cell.images);
  field("seed_means", cell.seed_means);
  field("paper_mean", cell.paper_mean, Null::is_nan);
  field("paper_std", cell.paper_deviation, Null::is_nan);
  field("verdict", cell.verdict);
  field("differs", cell.differs);
}

void fields(Fields& field, ConclusionRecord& conclusion) {
  field("id", conclusion.id);
  field("statement", conclusion.statement);
  field("in_paper", conclusion.in_paper);
  field("task", conclusion.task);
  field("difference", conclusion.difference);
  field("low", conclusion.low, Null::is_nan);
  field("high", conclusion.high, Null::is_nan);
  field("threshold", conclusion.threshold);
  field("seeds", conclusion.seeds);
  field("patients", conclusion.patients);
  field("patients_known", conclusion.patients_known);
  field.optional("late_changes", conclusion.late_changes, Null::is_nan);
  field("verdict", conclusion.verdict);
  field.optional("reasons", conclusion.reasons);
}

static void fields(Fields& field, TablesReport& report) {
  field("data", report.data);
  field("departures", report.departures);
  field("cells", report.cells);
  field("conclusions", report.conclusions);
  field("runs", report.runs);
}

Json json_of(const Provenance& provenance, const PlanReport& plan) {
  return whole_report(provenance, plan);
}

std::pair<Provenance, PlanReport> read_plan_report(const std::filesystem::path& file) {
  return read_whole_report<PlanReport>(file);
}

Json json_of(const RunReport& report) { return write_fields(report); }

RunReport read_run_report(const std::filesystem::path& file) {
  return read_fields<RunReport>(read_json_file(file), file.string());
}

Json json_of(const Provenance& provenance, const TablesReport& report) {
  return whole_report(provenance, report);
}

Profile profile_of(const Provenance& provenance, const std::filesystem::path& file) {
  return parse_profile(provenance.settings, file.string() + ": is damaged", "provenance.settings.");
}

StoredTables read_tables_report(const std::filesystem::path& file) {
  auto [provenance, report] = read_whole_report<TablesReport>(file);
  Profile settings = profile_of(provenance, file);
  return {std::move(report), std::move(provenance), std::move(settings)};
}

}  // namespace elipps
