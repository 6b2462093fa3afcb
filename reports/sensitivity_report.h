// sensitivity.json: what each open choice does to the main rows and to the paper's conclusions.
#pragma once

#include "elipps/reports/tables_report.h"

namespace elipps {

struct EffectRecord {
  Method method;
  double psnr = 0;
  std::vector<double> seed_means;
  // The change in PSNR, paired by seed and image, and its 95% interval. NaN where there is none.
  double effect = NAN;
  double low = NAN;
  double high = NAN;
};

struct ChoiceRecord {
  std::string id;
  std::string title;
  std::optional<std::string> compared_with;  // empty for the first choice
  Json changes;                              // to the settings of that one
  std::vector<EffectRecord> effects;
  std::vector<ConclusionRecord> conclusions;
  std::vector<std::string> defective_runs;
};

struct SensitivityReport {
  DataSummary data;
  std::vector<ChoiceRecord> choices;
};

struct StoredSensitivity : SensitivityReport {
  Provenance provenance;  // with the settings of the first choice
  Profile settings;
};

Json json_of(const Provenance& provenance, const SensitivityReport& report);
StoredSensitivity read_sensitivity_report(const std::filesystem::path& file);

}  // namespace elipps
