// Where the paper's labels and the claims stand in the sources that this program was built from.
// A tag is a comment line above a function: two slashes, "@paper", and labels with commas between.
// The function begins with note_call(), through which the audit sees it run.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace elipps::claims {

using Sources = std::map<std::string_view, std::string_view>;  // path → text
Sources built_sources();

struct CodeLocation {
  std::string file;
  int line = 0;  // of the function's first line
  std::vector<std::string> labels;
  std::string excerpt;  // the whole function

  bool contains(std::string_view compiled_file, int compiled_line) const;
  bool needs_networks() const { return file.starts_with("core/learning/"); }
};

std::vector<CodeLocation> tagged_code(const Sources& sources);
std::optional<CodeLocation> location_of_claim(const Sources& sources, const std::string& id);

}  // namespace elipps::claims
