#include "elipps/reports/train_report.h"

#include "elipps/reports/report_file.h"
#include "elipps/reports/tuning_fields.h"

namespace elipps {

static void fields(Fields& field, TrainReport::Point& point) {
  field("step", point.step);
  field("loss", point.loss, Null::is_nan);
}

static void fields(Fields& field, TrainReport& report) {
  field("history", report.history);
  field.optional("defect", report.defect);
  field.optional("tuning", report.tuning);
}

Json json_of(const Provenance& provenance, const TrainReport& report) {
  return whole_report(provenance, report);
}

std::pair<Provenance, TrainReport> read_train_report(const std::filesystem::path& file) {
  return read_whole_report<TrainReport>(file);
}

}  // namespace elipps
