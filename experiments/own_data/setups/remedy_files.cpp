#include "elipps/experiments/own_data/setups/remedy_files.h"

#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/setups/setup_folder.h"
#include "elipps/experiments/own_data/setups/remedies.h"

namespace elipps {
namespace {

// Those of an earlier check, whose report is gone.
void retire_remedies(DraftSet& drafts, const std::filesystem::path& folder) {
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
    if (retire_setup_folder(drafts, entry.path())) drafts.retire(entry.path() / "mask.npy");
  }
}

}  // namespace

CheckReport check_with_remedies(const Problem& problem, const std::filesystem::path& folder) {
  CheckReport report = check_problem(problem);
  if (report.theorem) return report;
  DraftSet drafts(/*overwrite=*/true);
  if (!folder.empty()) retire_remedies(drafts, folder / "remedies");
  for (const ReadyRemedy& ready : remedies_for(problem)) {
    report.remedies.push_back(ready.remedy);
    if (folder.empty()) continue;
    const std::filesystem::path own = folder / "remedies" / ready.remedy.id;
    add_setup_folder(drafts, own, ready.setup);
    drafts.add(own / "mask.npy", encode_npy(ready.measurement_shape, ready.supervision));
  }
  drafts.commit();
  return report;
}

}  // namespace elipps
