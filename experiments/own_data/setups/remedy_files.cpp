#include "elipps/experiments/own_data/setups/remedy_files.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/core/io/setups/setup_file.h"
#include "elipps/experiments/own_data/setups/remedies.h"

namespace elipps {
namespace {

// The keys that turn one set-up into the other, if none has an array and none must be removed.
std::optional<std::string> keys_to_paste(const Setup& from, const Setup& to) {
  const std::string mark = "array ";
  const ArraySink hashes{[&](const std::string&, std::span<const double> values) {
                           return Json(mark + Digest().add(values).finish());
                         },
                         [&](const std::string& name, const SparseMatrix&) { return mark + name; }};
  Json before = json_of(from, hashes);
  const Json after = json_of(to, hashes);
  before.erase("cgls_steps");
  std::vector<std::string> keys;
  for (const auto& [key, value] : after.items()) {
    const bool is_new = key != "cgls_steps" && before.value(key, Json()) != value;
    before.erase(key);
    if (!is_new) continue;
    keys.push_back(fmt::format("\"{}\": {}", key, value.dump()));
    if (keys.back().find(mark) != std::string::npos) return std::nullopt;
  }
  if (!before.empty()) return std::nullopt;
  return fmt::format("{}", fmt::join(keys, ", "));
}

}  // namespace

CheckReport check_with_remedies(const Problem& problem, const std::filesystem::path& folder) {
  CheckReport report = check_problem(problem);
  if (report.theorem) return report;
  for (ReadyRemedy& ready : remedies_for(problem)) {
    Remedy& remedy = report.remedies.emplace_back(std::move(ready.remedy));
    remedy.keys = keys_to_paste(problem.setup, ready.setup);
    if (folder.empty()) continue;
    const std::filesystem::path own = std::filesystem::path("remedies") / remedy.id;
    auto files = files_of(ready.setup);
    files["mask.npy"] = encode_npy(ready.measurement_shape, ready.supervision);
    for (const auto& [name, content] : files)
      write_new_file(folder / own / name, content, /*overwrite=*/true);
    remedy.file = (own / "setup.json").string();
  }
  return report;
}

}  // namespace elipps
