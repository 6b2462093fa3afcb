#include "elipps/reports/train_report.h"

#include "elipps/reports/report_file.h"
#include "elipps/reports/tuning_fields.h"

namespace elipps {

static void fields(Fields& field, TrainReport::Point& point) {
  field("step", point.step);
  field("loss", point.loss, Null::is_nan);
}

static void fields(Fields& field, TrainReport::Network& network) {
  field("method", network.method);
  field("history", network.history);
  field("held_out", network.held_out.points);
  long chosen_step = network.held_out.points.empty() ? 0 : network.held_out.best().step;
  field("chosen_step", chosen_step);
}

static void fields(Fields& field, TrainReport::Validation& validation) {
  field("held_out_pairs", validation.held_out_pairs);
  field("networks", validation.networks);
  field("evaluation", validation.evaluation);
}

static void fields(Fields& field, TrainReport& report) {
  field.optional("method", report.method);
  field("history", report.history);
  field.optional("defect", report.defect);
  field.optional("tuning", report.tuning);
  field.optional("validation", report.validation);
}

Json json_of(const Provenance& provenance, const TrainReport& report) {
  return whole_report(provenance, report);
}

std::pair<Provenance, TrainReport> read_train_report(const std::filesystem::path& file) {
  return read_whole_report<TrainReport>(file);
}

}  // namespace elipps
