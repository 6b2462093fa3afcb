#include "elipps/core/io/json/settings_reader.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "elipps/core/error.h"
#include "elipps/core/io/json/json_file.h"

namespace elipps {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

std::string excerpt(const Json& value) { return fmt::format("{:.60}", value.dump()); }

}  // namespace

std::string nearest_word(const std::string& word, const std::vector<std::string>& candidates) {
  const std::string start = word.substr(0, 100);
  const auto best = std::min_element(candidates.begin(), candidates.end(), [&](auto& a, auto& b) {
    return edit_distance(start, a) < edit_distance(start, b);
  });
  return best == candidates.end() ? "" : *best;
}

SettingsReader::SettingsReader(const Json& object, std::string origin,
                               const std::vector<std::string>& keys, std::string prefix)
    : object_(&object), origin_(std::move(origin)), prefix_(std::move(prefix)) {
  if (!object.is_object()) {
    throw InputError(fmt::format("{}: expected a JSON object, not {}", origin_, excerpt(object)));
  }
  for (const auto& item : object.items()) {
    if (std::find(keys.begin(), keys.end(), item.key()) != keys.end()) continue;
    throw InputError(fmt::format(R"({}: unknown key "{}{:.60}"; did you mean "{}{}"?)", origin_,
                                 prefix_, item.key(), prefix_, nearest_word(item.key(), keys)));
  }
}

bool SettingsReader::has(const std::string& key) const { return object_->contains(key); }

const Json& SettingsReader::at(const std::string& key) const {
  if (!has(key)) refuse(key, "is missing");
  return (*object_)[key];
}

SettingsReader SettingsReader::section(const std::string& key,
                                       const std::vector<std::string>& keys) const {
  static const Json empty = Json::object();
  if (has(key) && !at(key).is_object()) refuse(key, "must be an object, not " + excerpt(at(key)));
  return {has(key) ? at(key) : empty, origin_, keys, prefix_ + key + "."};
}

void SettingsReader::read(const std::string& key, bool& value) const {
  if (!has(key)) return;
  if (!at(key).is_boolean()) refuse(key, "must be true or false, not " + excerpt(at(key)));
  value = at(key).get<bool>();
}

void SettingsReader::read(const std::string& key, int& value, int low, int high) const {
  if (!has(key)) return;
  const double number = at(key).is_number() ? at(key).get<double>() : NAN;
  if (!(number >= low && number <= high && number == std::floor(number))) {
    refuse(key, fmt::format("must be a whole number from {} to {}, not {}", low, high,
                            excerpt(at(key))));
  }
  value = static_cast<int>(number);
}

void SettingsReader::read(const std::string& key, std::uint64_t& value) const {
  if (!has(key)) return;
  if (!at(key).is_number_unsigned()) {
    refuse(key, "must be a nonnegative whole number, not " + excerpt(at(key)));
  }
  value = at(key).get<std::uint64_t>();
}

void SettingsReader::read(const std::string& key, double& value, double low, double high) const {
  if (!has(key)) return;
  const double number = at(key).is_number() ? at(key).get<double>() : NAN;
  if (!(number >= low && number <= high)) {
    refuse(key, fmt::format("must be a number from {} to {}, not {}", low, high, excerpt(at(key))));
  }
  value = number;
}

std::string SettingsReader::choice(const std::string& key, const Json& found,
                                   const std::vector<std::string>& choices) const {
  if (!found.is_string()) refuse(key, "must be text, not " + excerpt(found));
  auto text = found.get<std::string>();
  if (!choices.empty() && std::find(choices.begin(), choices.end(), text) == choices.end()) {
    refuse(key, fmt::format(R"(must be one of {}, not {}; did you mean "{}"?)",
                            fmt::join(choices, ", "), excerpt(found), nearest_word(text, choices)));
  }
  return text;
}

void SettingsReader::read(const std::string& key, std::string& value,
                          const std::vector<std::string>& choices) const {
  if (has(key)) value = choice(key, at(key), choices);
}

void SettingsReader::read(const std::string& key, std::vector<std::string>& values,
                          const std::vector<std::string>& choices) const {
  if (!has(key)) return;
  if (!at(key).is_array()) refuse(key, "must be a list, not " + excerpt(at(key)));
  values.clear();
  for (const Json& element : at(key)) {
    std::string text = choice(key, element, choices);
    if (std::find(values.begin(), values.end(), text) != values.end()) {
      refuse(key, "lists " + excerpt(element) + " twice");
    }
    values.push_back(std::move(text));
  }
}

void SettingsReader::refuse(const std::string& key, const std::string& cause) const {
  if (origin_.empty()) throw InputError(key + " " + cause);
  throw InputError(fmt::format(R"({}: "{}{}" {})", origin_, prefix_, key, cause));
}

}  // namespace elipps
