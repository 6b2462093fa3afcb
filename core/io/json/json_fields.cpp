#include "elipps/core/io/json/json_fields.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "elipps/core/error.h"

namespace elipps {

JsonPlace JsonPlace::member(std::string_view key, Null inside) const {
  return {origin, fmt::format("{}{}{:.80}", path, path.empty() ? "" : ".", key), inside};
}

JsonPlace JsonPlace::element(std::size_t index) const {
  return {origin, fmt::format("{}[{}]", path, index), null};
}

void JsonPlace::require(bool holds, std::string_view otherwise) const {
  if (holds) return;
  throw InputError(
      fmt::format("{}: is damaged: {} {}", origin, path.empty() ? "its content" : path, otherwise));
}

Fields::Fields(const Json& stored, JsonPlace place) : stored_(&stored), place_(std::move(place)) {
  place_.require(stored.is_object(), "must be an object");
}

void Fields::object(const char* key, const std::function<void(Fields&)>& inner) {
  Fields field = written_ != nullptr ? Fields((*written_)[key] = Json::object())
                                     : Fields(stored_at(key), place_.member(key, Null::is_refused));
  inner(field);
}

const Json& Fields::stored_at(const char* key) const {
  place_.member(key, Null::is_refused).require(stored_->contains(key), "is missing");
  return stored_->at(key);
}

bool Fields::has_a_key_of(const Json& object) const {
  for (auto item = object.begin(); item != object.end(); ++item) {
    if (stored_->contains(item.key())) return true;
  }
  return false;
}

std::size_t json_fields::index_among(const Json& json, const std::vector<std::string>& names,
                                     const JsonPlace& place) {
  const auto found = json.is_string()
                         ? std::find(names.begin(), names.end(), json.get<std::string>())
                         : names.end();
  place.require(found != names.end(), fmt::format("must be one of {}", fmt::join(names, ", ")));
  return found - names.begin();
}

}  // namespace elipps
