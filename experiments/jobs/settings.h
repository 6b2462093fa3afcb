// The settings of a network and of its training: one list, with one set of limits, for a profile
// of `reproduce` and for the options of `train`.
#pragma once

#include <functional>
#include <variant>

#include "elipps/core/io/json/json_file.h"
#include "elipps/core/io/json/settings_reader.h"
#include "elipps/core/learning/networks/network.h"
#include "elipps/core/protocol/protocol.h"

namespace elipps {

inline constexpr int kMostSteps = 1'000'000'000;

// Refers to the value that it sets, which must outlive it.
struct Setting {
  template <class Value, class Limit = Value>
  struct Ranged {
    Value* value;
    Limit low;
    Limit high;
  };
  struct Choice {
    std::vector<std::string> names;
    std::function<std::size_t()> get;
    std::function<void(std::size_t)> set;
  };
  using OptionalNumber = Ranged<std::optional<double>, double>;  // "auto" leaves it empty

  std::string section;  // of a profile
  std::string key;
  std::string option;
  std::string help;
  std::variant<Ranged<int>, Ranged<double>, OptionalNumber, Choice> target;

  // Each throws InputError for a value outside the limits. A missing key changes nothing.
  void read(const SettingsReader& section_reader) const;
  void parse(const std::string& option_text) const;

  Json value() const;
};

std::vector<Setting> training_settings(Architecture& network, TrainingSettings& training);

}  // namespace elipps
