#include "elipps/experiments/own_data/scans/result_files.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "elipps/core/error.h"

namespace elipps::scans {

namespace fs = std::filesystem;

ResultFiles::ResultFiles(const fs::path& folder, bool overwrite, Provenance provenance)
    : folder_(folder), overwrite_(overwrite), lock_(folder) {
  remove_drafts(folder);
  remove_drafts(folder / "pairs");
  if (overwrite || !fs::exists(folder / "scan.json")) return;
  // The data have not been read yet, and other settings need not wait for that.
  provenance.data_hash = read_provenance(folder / "scan.json").data_hash;
  require_same_import(provenance);
}

void ResultFiles::require_same_import(const Provenance& provenance) const {
  const fs::path file = folder_ / "scan.json";
  if (!fs::exists(file)) return;
  const std::string difference = run_difference(read_provenance(file), provenance);
  if (difference.empty()) return;
  throw InputError(fmt::format(
      "{}: belongs to a different import ({}); choose another --out or pass --overwrite",
      file.string(), difference));
}

// Earlier pairs must not outlive their import, nor any part of them meet our inputs.
void ResultFiles::remove_earlier_result() const {
  const fs::path file = folder_ / "scan.json";
  const bool had_pairs = fs::exists(file) && Json::parse(read_file(file, kMaxJsonBytes), nullptr,
                                                         /*allow_exceptions=*/false)
                                                 .contains("pairs");
  const fs::path pairs = folder_ / "pairs";
  const bool has_pairs = std::ranges::any_of(
      arrays_, [&](const Draft& draft) { return draft.path().parent_path() == pairs; });
  fs::remove(file);
  if (!had_pairs && !has_pairs) return;
  for (const char* name : {"target.npy", "input.npy", "objects.npy", "truth.npy", "pairs.json"})
    fs::remove(pairs / name);
  rmdir(pairs.c_str());  // only if it is empty
}

void ResultFiles::add(const std::string& name, std::string_view bytes) {
  files_.emplace_back(folder_ / name).write(0, std::as_bytes(std::span(bytes)));
}

NpyDraft& ResultFiles::add_array(const std::string& name, const Shape& shape) {
  return arrays_.emplace_back(folder_ / name, shape);
}

void ResultFiles::commit(const Json& report, const Provenance& provenance) {
  const fs::path file = folder_ / "scan.json";
  Draft last(file);
  const std::string text = format_json(report);
  last.write(0, std::as_bytes(std::span(text)));
  std::vector<Draft*> drafts;
  for (Draft& draft : files_) drafts.push_back(&draft);
  for (Draft& draft : arrays_) drafts.push_back(&draft);
  if (!overwrite_) {
    require_same_import(provenance);
    for (const Draft* draft : drafts) draft->require_no_other_result();
  }
  for (Draft* draft : drafts) draft->finish();
  last.finish();
  const WithoutStop together;
  if (overwrite_) remove_earlier_result();
  for (Draft* draft : drafts) draft->commit();
  last.commit();
}

}  // namespace elipps::scans
