// Typed values to JSON and back. A struct lists its keys once, for both directions:
//
//   void fields(Fields& field, Point& point) {
//     field("step", point.step);
//     field("loss", point.loss, Null::is_nan);
//   }
//
// An enumeration supplies name_of(value), and last_value(any) for its last enumerator. All three
// are found in the namespace of the type. Keys are written in the order of the calls, and unknown
// keys are passed over.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "elipps/core/io/json/json_file.h"

namespace elipps {

// A number that is not finite is written as null. This says how such a null is read.
enum class Null { is_refused, is_nan };

// Where a value stands, for messages.
struct JsonPlace {
  std::string origin;
  std::string path;  // such as "cells[3].mean"
  Null null = Null::is_refused;

  JsonPlace member(std::string_view key, Null inside) const;
  JsonPlace element(std::size_t index) const;
  void require(bool holds, std::string_view otherwise) const;  // throws InputError
};

namespace json_fields {
template <class T>
Json write(T& value);
template <class T>
void read(const Json& json, T& value, const JsonPlace& place);
}  // namespace json_fields

// One object, while it is written or read.
class Fields {
 public:
  explicit Fields(Json& written) : written_(&written) {}
  Fields(const Json& stored, JsonPlace place);

  // A key that is always there. An empty std::optional is null.
  template <class T>
  void operator()(const char* key, T& value, Null null = Null::is_refused) {
    if (written_ != nullptr) {
      (*written_)[key] = json_fields::write(value);
    } else {
      json_fields::read(stored_at(key), value, place_.member(key, null));
    }
  }

  // A key that is left out when the value is empty.
  template <class T>
  void optional(const char* key, std::optional<T>& value, Null null = Null::is_refused) {
    if (written_ == nullptr && stored_->contains(key)) value.emplace();
    if (value) (*this)(key, *value, null);
  }

  // A list that is left out when it is empty.
  template <class T>
  void unless_empty(const char* key, std::vector<T>& values) {
    if (written_ != nullptr ? !values.empty() : stored_->contains(key)) (*this)(key, values);
  }

  template <class T>
  void required_if(bool condition, const char* key, std::optional<T>& value) {
    if (written_ == nullptr && condition) stored_at(key);
    optional(key, value);
  }

  // A key that is always written. A file without it leaves the value as it is.
  template <class T>
  void defaulted(const char* key, T& value) {
    if (written_ != nullptr || stored_->contains(key)) (*this)(key, value);
  }

  // The keys of `value` as keys of this object: all of them, or none.
  template <class T>
  void flattened(std::optional<T>& value) {
    if (T blank{}; written_ == nullptr && has_a_key_of(json_fields::write(blank))) value.emplace();
    if (value) fields(*this, *value);
  }

  // A key that holds the `name` of one of `choices`.
  template <class T, class Choices>
  void named(const char* key, T& value, const Choices& choices);

  // An inner object that has no struct of its own.
  void object(const char* key, const std::function<void(Fields&)>& inner);

 private:
  const Json& stored_at(const char* key) const;
  bool has_a_key_of(const Json& object) const;

  Json* written_ = nullptr;
  const Json* stored_ = nullptr;
  JsonPlace place_;
};

template <class Enum>
std::vector<Enum> all_values() {
  std::vector<Enum> values;
  for (int i = 0; i <= static_cast<int>(last_value(Enum{})); ++i)
    values.push_back(static_cast<Enum>(i));
  return values;
}

template <class T>
Json write_fields(T value) {
  return json_fields::write(value);
}

// Throws InputError, naming `origin` and the key.
template <class T>
T read_fields(const Json& json, const std::string& origin, const std::string& path = "") {
  T value{};
  json_fields::read(json, value, {origin, path});
  return value;
}

namespace json_fields {

template <class T>
concept Optional = std::same_as<T, std::optional<typename T::value_type>>;

// A map, or a list of pairs where the order matters.
template <class T>
concept Keyed = std::same_as<std::remove_const_t<typename T::value_type::first_type>, std::string>;

template <class T>
concept List = std::same_as<T, std::vector<typename T::value_type>> && !Keyed<T>;

template <class T>
Json write(T& value) {
  if constexpr (std::is_floating_point_v<T>) {
    return std::isfinite(value) ? Json(value) : Json();
  } else if constexpr (std::is_integral_v<T> || std::same_as<T, std::string> ||
                       std::same_as<T, Json>) {
    return Json(value);
  } else if constexpr (std::is_enum_v<T>) {
    return Json(std::string(name_of(value)));
  } else if constexpr (Optional<T>) {
    return value ? json_fields::write(*value) : Json();
  } else if constexpr (List<T>) {
    Json array = Json::array();
    for (auto& element : value) array.push_back(json_fields::write(element));
    return array;
  } else {
    Json object = Json::object();
    if constexpr (Keyed<T>) {
      for (auto& [key, member] : value) object[key] = json_fields::write(member);
    } else {
      Fields field(object);
      fields(field, value);
    }
    return object;
  }
}

std::size_t index_among(const Json& json, const std::vector<std::string>& names,
                        const JsonPlace& place);

template <class T>
void read(const Json& json, T& value, const JsonPlace& place) {
  if constexpr (std::same_as<T, Json>) {
    value = json;
  } else if constexpr (std::same_as<T, bool>) {
    place.require(json.is_boolean(), "must be true or false");
    value = json.get<bool>();
  } else if constexpr (std::is_integral_v<T>) {
    place.require(json.is_number_integer(), "must be a whole number");
    place.require(json.is_number_unsigned() ? std::in_range<T>(json.get<std::uint64_t>())
                                            : std::in_range<T>(json.get<std::int64_t>()),
                  "is out of range");
    value = json.get<T>();
  } else if constexpr (std::is_floating_point_v<T>) {
    place.require(json.is_number() || (json.is_null() && place.null == Null::is_nan),
                  "must be a number");
    value = json.is_null() ? std::numeric_limits<T>::quiet_NaN() : json.get<T>();
  } else if constexpr (std::same_as<T, std::string>) {
    place.require(json.is_string(), "must be text");
    value = json.get<std::string>();
  } else if constexpr (std::is_enum_v<T>) {
    std::vector<std::string> names;
    for (const T one : all_values<T>()) names.emplace_back(name_of(one));
    value = static_cast<T>(index_among(json, names, place));
  } else if constexpr (Optional<T>) {
    if (json.is_null()) return value.reset();
    json_fields::read(json, value.emplace(), place);
  } else if constexpr (List<T>) {
    place.require(json.is_array(), "must be a list");
    value.clear();
    for (std::size_t i = 0; i < json.size(); ++i)
      json_fields::read(json[i], value.emplace_back(), place.element(i));
  } else if constexpr (Keyed<T>) {
    place.require(json.is_object(), "must be an object");
    value.clear();
    for (auto item = json.begin(); item != json.end(); ++item) {
      typename T::value_type::second_type member{};
      json_fields::read(*item, member, place.member(item.key(), place.null));
      value.insert(value.end(), {item.key(), std::move(member)});
    }
  } else {
    Fields field(json, place);
    fields(field, value);
  }
}

}  // namespace json_fields

template <class T, class Choices>
void Fields::named(const char* key, T& value, const Choices& choices) {
  if (written_ != nullptr) {
    (*written_)[key] = value.name;
    return;
  }
  std::vector<std::string> names;
  names.reserve(choices.size());
  for (const T& choice : choices) names.emplace_back(choice.name);
  value = choices[json_fields::index_among(stored_at(key), names,
                                           place_.member(key, Null::is_refused))];
}

}  // namespace elipps
