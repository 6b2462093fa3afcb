// What the names of a scan's files say.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace elipps::scans {

enum class Role { view, flat, dark };

// The runs of letters, in lower case.
std::vector<std::string> words_of(std::string_view name);

// Role::view unless the word is a usual name for flats or darks.
Role role_of_word(const std::string& word);

// A name as the files of one series share it, with # for each number, and the numbers.
struct NumberedName {
  std::string pattern;
  std::vector<double> numbers;  // "12.5" is one

  explicit NumberedName(std::string_view name);
  // Natural order: 2 comes before 10.
  auto operator<=>(const NumberedName&) const = default;
};

}  // namespace elipps::scans
