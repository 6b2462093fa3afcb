// A setting is listed once, with its limits, for profiles, for the options of `train`, and for the
// reports of both.
#pragma once

#include <functional>

#include "elipps/core/io/json/json_file.h"
#include "elipps/core/io/json/settings_reader.h"
#include "elipps/core/protocol/protocol.h"

namespace elipps {

inline constexpr int kMostSteps = 1'000'000'000;

// Refers to the value that it sets, which must outlive it.
struct Setting {
  struct Value {
    // Throws InputError for a value that is missing or outside the limits.
    std::function<void(const SettingsReader& reader, const std::string& key)> read;
    std::function<Json()> stored;
  };

  std::string section;  // of a profile
  std::string key;
  Value value;
  std::string option;  // of `train`; empty if only profiles have the setting
  std::string help;

  void parse(const std::string& option_text) const;
};

template <class Number>
Setting::Value number_in(Number& value, double low, double high) {
  const auto read = [&value, low, high](const SettingsReader& reader, const std::string& key) {
    std::conditional_t<std::is_integral_v<Number>, int, double> number = 0;
    reader.at(key);
    reader.read(key, number, low, high);
    value = number;
  };
  return {read, [&value] { return Json(value); }};
}

Setting::Value word_among(const std::vector<std::string>& words, std::function<std::size_t()> get,
                          std::function<void(std::size_t)> set);

// `words` are in the order of the enumeration, or of false and true.
template <class Choice>
Setting::Value word_for(Choice& value, const std::vector<std::string>& words) {
  return word_among(
      words, [&value] { return static_cast<std::size_t>(value); },
      [&value](std::size_t index) { value = static_cast<Choice>(index); });
}

std::vector<Setting> training_settings(Architecture& network, TrainingSettings& training);

}  // namespace elipps
