#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "elipps/core/error.h"
#include "elipps/core/io/json/settings_reader.h"
#include "elipps/properties/audit/audit.h"

namespace elipps::claims {
namespace {

std::set<std::string> ids_named_by(const Suite& suite, const std::string& name) {
  std::vector<std::string> known;
  for (const Claim& claim : suite.claims) {
    if (claim.id == name) return {name};
    known.push_back(claim.id);
  }
  const std::vector<std::string> labels = suite.printed.labels_meant_by(name);
  if (labels.empty()) {
    for (const Place& place : suite.printed.places) known.push_back(place.number);
    throw InputError(fmt::format("there is no claim \"{}\"; the nearest is \"{}\"", name,
                                 nearest_word(name, known)));
  }
  std::set<std::string> ids;
  for (const Claim& claim : suite.claims) {
    if (std::find_first_of(claim.labels.begin(), claim.labels.end(), labels.begin(),
                           labels.end()) != claim.labels.end()) {
      ids.insert(claim.id);
    }
  }
  if (ids.empty()) throw InputError("no claim tests " + suite.printed.numbers_of(labels)[0]);
  return ids;
}

}  // namespace

std::vector<Claim> selected_claims(const Suite& suite, const std::vector<std::string>& wanted) {
  std::set<std::string> ids;
  for (auto word = wanted.begin(); word != wanted.end(); ++word) {
    std::string name = *word;
    // Without quotes, "Theorem 2.11" arrives as two words.
    if (word + 1 != wanted.end() && suite.printed.names_a_kind(name)) name += " " + *++word;
    ids.merge(ids_named_by(suite, name));
  }
  std::vector<Claim> claims = suite.claims;
  std::erase_if(claims,
                [&](const Claim& claim) { return !wanted.empty() && !ids.contains(claim.id); });
  const auto position = [&](const Claim& claim) {
    return suite.printed.position_of(claim.labels.empty() ? "" : claim.labels[0]);
  };
  std::stable_sort(claims.begin(), claims.end(),
                   [&](const Claim& a, const Claim& b) { return position(a) < position(b); });
  return claims;
}

}  // namespace elipps::claims
