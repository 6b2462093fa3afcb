#include "elipps/properties/audit/code_index.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "elipps/core/error.h"
#include "elipps/core/io/json/settings_reader.h"
#include "elipps/properties/audit/definitions.h"

namespace elipps::claims {
namespace {

std::vector<Definition> definitions_in_core(const Sources& sources) {
  std::vector<Definition> all;
  for (const auto& [file, text] : sources) {
    if (!file.starts_with("core/")) continue;
    for (Definition& one : definitions_in(file, text)) all.push_back(std::move(one));
  }
  return all;
}

// The claims outside `ids` that rest on one of them, by however many steps.
std::vector<std::string> resting_on(const std::vector<std::string>& ids,
                                    const std::vector<ClaimRecord>& claims) {
  std::set<std::string> reached(ids.begin(), ids.end());
  const auto is_reached = [&](const std::string& id) { return reached.contains(id); };
  for (std::size_t known = 0; known != reached.size();) {
    known = reached.size();
    for (const ClaimRecord& claim : claims) {
      if (std::any_of(claim.rests_on.begin(), claim.rests_on.end(), is_reached)) {
        reached.insert(claim.id);
      }
    }
  }
  for (const std::string& id : ids) reached.erase(id);
  std::vector<std::string> further;
  for (const ClaimRecord& claim : claims) {
    if (is_reached(claim.id)) further.push_back(claim.id);
  }
  return further;
}

bool ends_with_parts(const std::string& whole, const std::string& end, const char* separator) {
  return whole == end || whole.ends_with(separator + end);
}

// A path may be cut short at its start, or go on to the checkout's own folder.
bool lies_in(const std::string& file, const std::string& path) {
  std::string plain = std::filesystem::path(path).lexically_normal().string();
  if (plain.ends_with('/')) plain.pop_back();
  const std::string below = "/" + plain + "/";
  if (("/" + file + "/").find(below) != std::string::npos) return true;
  const std::size_t core = below.rfind("/core/");
  return core != std::string::npos && ("/" + file + "/").starts_with(below.substr(core));
}

}  // namespace

std::vector<IndexedFunction> code_index(const Sources& sources,
                                        const std::vector<ClaimRecord>& claims,
                                        const std::vector<Calls>& calls) {
  std::vector<IndexedFunction> index;
  const std::vector<Definition> definitions = definitions_in_core(sources);
  for (const Definition& definition : definitions) {
    // A slot of the Implementation is named after its function, unless several have that name.
    const auto is_its_slot = [&](const std::string& slot) {
      const auto has_name = [&](const Definition& one) {
        return ends_with_parts(one.name, slot, "::");
      };
      return has_name(definition) &&
             std::count_if(definitions.begin(), definitions.end(), has_name) == 1;
    };
    const auto is_inside = [&](const CallTrace::Site& site) {
      return definition.spans(site.second) && ends_with_parts(site.first, definition.file, "/");
    };
    IndexedFunction function{{definition.file, definition.line}, definition.name};
    for (std::size_t i = 0; i < claims.size(); ++i) {
      if (std::any_of(calls[i].begin(), calls[i].end(), is_inside) ||
          std::any_of(claims[i].functions.begin(), claims[i].functions.end(), is_its_slot)) {
        function.claims.push_back(claims[i].id);
      }
    }
    function.further_claims = resting_on(function.claims, claims);
    index.push_back(std::move(function));
  }
  return index;
}

std::vector<SourceLine> functions_named(const Sources& sources, const std::string& wanted) {
  const std::size_t colon = std::min(wanted.rfind(':'), wanted.size() - 1);
  const char* end = wanted.data() + wanted.size();
  int line = 0;
  const bool has_line =
      std::from_chars(wanted.data() + colon + 1, end, line).ptr == end && line > 0;
  std::vector<SourceLine> found;
  std::vector<std::string> known;
  for (const Definition& one : definitions_in_core(sources)) {
    if (has_line
            ? lies_in(one.file, wanted.substr(0, colon)) && one.spans(line)
            : ends_with_parts("elipps::" + one.name, wanted, "::") || lies_in(one.file, wanted)) {
      found.push_back({one.file, one.line});
    }
    known.insert(known.end(), {one.name, one.file});
  }
  if (!found.empty()) return found;
  throw InputError(fmt::format("core/ has no function by or at \"{}\"; the nearest is \"{}\"",
                               wanted, nearest_word(wanted, known)));
}

}  // namespace elipps::claims
