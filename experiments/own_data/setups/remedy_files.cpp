#include "elipps/experiments/own_data/setups/remedy_files.h"

#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/core/io/setups/setup_file.h"
#include "elipps/experiments/own_data/setups/remedies.h"

namespace elipps {

CheckReport check_with_remedies(const Problem& problem, const std::filesystem::path& folder) {
  CheckReport report = check_problem(problem);
  if (report.theorem) return report;
  for (const ReadyRemedy& ready : remedies_for(problem)) {
    report.remedies.push_back(ready.remedy);
    if (folder.empty()) continue;
    auto files = files_of(ready.setup);
    files["mask.npy"] = encode_npy(ready.measurement_shape, ready.supervision);
    for (const auto& [name, content] : files)
      write_new_file(folder / "remedies" / ready.remedy.id / name, content, /*overwrite=*/true);
  }
  return report;
}

}  // namespace elipps
