#include "elipps/reports/evaluation_report.h"

#include "elipps/reports/report_file.h"

namespace elipps {

static void fields(Fields& field, Evaluation::Entry& entry) {
  field("name", entry.name);
  field("loss", entry.loss);
  field.optional("psnr", entry.psnr, Null::is_nan);
  field.optional("ssim", entry.ssim, Null::is_nan);
  field.optional("asymmetry", entry.asymmetry);
  field("losses", entry.losses);
}

static void fields(Fields& field, Evaluation::Comparison& comparison) {
  field("better", comparison.better);
  field("worse", comparison.worse);
  field("difference", comparison.difference.mean);
  field("low", comparison.difference.low, Null::is_nan);
  field("high", comparison.difference.high, Null::is_nan);
  bool told_apart = comparison.tells_apart();
  field("told_apart", told_apart);
}

void fields(Fields& field, Evaluation& evaluation) {
  field("ranked_by", evaluation.loss);
  field("pairs", evaluation.pairs);
  field("objects", evaluation.objects);
  field("candidates", evaluation.candidates);
  field("comparisons", evaluation.comparisons);
  field("warnings", evaluation.warnings);
  field("limits", evaluation.limits);
}

Json json_of(const Provenance& provenance, const Evaluation& evaluation) {
  return whole_report(provenance, evaluation);
}

std::pair<Provenance, Evaluation> read_evaluation_report(const std::filesystem::path& file) {
  return read_whole_report<Evaluation>(file);
}

}  // namespace elipps
