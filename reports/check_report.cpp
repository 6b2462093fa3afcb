#include "elipps/reports/check_report.h"

#include "elipps/reports/report_file.h"

namespace elipps {

static ConditionVerdict last_value(ConditionVerdict) { return ConditionVerdict::not_run; }

static void fields(Fields& field, Condition& condition) {
  field("id", condition.id);
  field("statement", condition.statement);
  field("verdict", condition.verdict);
  field("evidence", condition.evidence);
  field.optional("residual", condition.residual, Null::is_nan);
  field.optional("witness", condition.witness);
  field.optional("advice", condition.advice);
}

template <class Facts>
static void frame_fields(Fields& field, Facts& facts) {
  field("coverage", facts.histogram);
  field("tight", facts.tight);
  field.object("frame_bounds", [&](Fields& bound) {
    bound("lower", facts.lower);
    bound("upper", facts.upper);
  });
}

static void fields(Fields& field, CoverageFacts& facts) {
  field("group_order", facts.group_order);
  frame_fields(field, facts);
  field.object("uncovered", [&](Fields& uncovered) {
    uncovered("count", facts.uncovered_count);
    uncovered("entries", facts.uncovered_entries);
  });
  field("stability_constant", facts.stability_constant, Null::is_nan);
}

static void fields(Fields& field, Remedy& remedy) {
  field("id", remedy.id);
  field("text", remedy.text);
  field("generators", remedy.generators);
  field("group_order", remedy.group_order);
  field("measurements", remedy.measurements);
  field("supervised", remedy.supervised);
  field("measured_twice", remedy.measured_twice);
  field.optional("keys", remedy.keys);
}

static void fields(Fields& field, CheckReport& report) {
  field("conditions", report.conditions);
  field.flattened(report.coverage);
  field.object("applies", [&](Fields& applies) {
    applies("theorem", report.theorem);
    applies("text", report.conclusion);
  });
  std::optional<std::vector<Remedy>> remedies;
  if (!report.remedies.empty()) remedies = report.remedies;
  field.optional("remedies", remedies);
  if (remedies) report.remedies = *remedies;
}

static void fields(Fields& field, MaskReport& report) {
  frame_fields(field, report);
  field("group_order", report.group_order);
  field("measurements", report.measurements);
  field("entries", report.entries);
  field("weight_sum", report.weight_sum);
}

Json json_of(const Provenance& provenance, const CheckReport& report) {
  return whole_report(provenance, report);
}

std::pair<Provenance, CheckReport> read_check_report(const std::filesystem::path& file) {
  return read_whole_report<CheckReport>(file);
}

Json json_of(const MaskReport& report) { return write_fields(report); }

}  // namespace elipps
