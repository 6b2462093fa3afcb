#include "elipps/reports/sensitivity_report.h"

#include "elipps/reports/report_file.h"

namespace elipps {

static void fields(Fields& field, EffectRecord& effect) {
  field.named("method", effect.method, named_methods());
  field("psnr", effect.psnr);
  field("seed_means", effect.seed_means);
  field("effect", effect.effect, Null::is_nan);
  field("low", effect.low, Null::is_nan);
  field("high", effect.high, Null::is_nan);
}

static void fields(Fields& field, ChoiceRecord& choice) {
  field("id", choice.id);
  field("title", choice.title);
  field("compared_with", choice.compared_with);
  field("changes", choice.changes);
  field("effects", choice.effects);
  field("conclusions", choice.conclusions);
  field("defective_runs", choice.defective_runs);
}

static void fields(Fields& field, SensitivityReport& report) {
  field("data", report.data);
  field("choices", report.choices);
}

Json json_of(const Provenance& provenance, const SensitivityReport& report) {
  return whole_report(provenance, report);
}

StoredSensitivity read_sensitivity_report(const std::filesystem::path& file) {
  auto [provenance, report] = read_whole_report<SensitivityReport>(file);
  Profile settings = profile_of(provenance, file);
  return {std::move(report), std::move(provenance), std::move(settings)};
}

}  // namespace elipps
