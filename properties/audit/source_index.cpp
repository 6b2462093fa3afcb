#include "elipps/properties/audit/source_index.h"

#include <algorithm>
#include <sstream>

namespace elipps::embedded {
std::map<std::string_view, std::string_view> sources();
}

namespace elipps::claims {
namespace {

int line_at(std::string_view text, std::size_t offset) {
  return 1 + static_cast<int>(std::count(text.begin(), text.begin() + offset, '\n'));
}

// Up to the line on which the first brace closes.
std::string_view function_at(std::string_view text) {
  int depth = 0;
  bool opened = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    opened |= text[i] == '{';
    depth += (text[i] == '{') - (text[i] == '}');
    if (text[i] == '\n' && opened && depth == 0) return text.substr(0, i);
  }
  return text;
}

}  // namespace

bool CodeLocation::contains(std::string_view compiled_file, int compiled_line) const {
  return compiled_file.ends_with(file) && compiled_line >= line &&
         compiled_line < line + line_at(excerpt, excerpt.size());
}

Sources built_sources() { return embedded::sources(); }

std::vector<CodeLocation> tagged_code(const Sources& sources) {
  constexpr std::string_view kTag = "// @paper";
  std::vector<CodeLocation> found;
  for (const auto& [file, text] : sources) {
    for (std::size_t at = text.find(kTag); at != text.npos; at = text.find(kTag, at + 1)) {
      const std::size_t next = std::min(text.find('\n', at), text.size() - 1) + 1;
      std::string listed(text.substr(at + kTag.size(), next - at - kTag.size()));
      std::replace(listed.begin(), listed.end(), ',', ' ');
      CodeLocation place{std::string(file), line_at(text, next)};
      std::istringstream words(listed);
      for (std::string label; words >> label;) place.labels.push_back(label);
      place.excerpt = function_at(text.substr(next));
      found.push_back(std::move(place));
    }
  }
  return found;
}

std::optional<CodeLocation> location_of_claim(const Sources& sources, const std::string& id) {
  for (const auto& [file, text] : sources) {
    const std::size_t at = text.find(".id = \"" + id + "\"");
    if (at != text.npos) return CodeLocation{std::string(file), line_at(text, at)};
  }
  return std::nullopt;
}

}  // namespace elipps::claims
