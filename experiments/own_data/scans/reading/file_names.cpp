#include "elipps/experiments/own_data/scans/reading/file_names.h"

#include <cctype>
#include <charconv>
#include <set>

namespace elipps::scans {

std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words;
  unsigned char previous = ' ';
  for (const unsigned char letter : name) {
    if (std::isalpha(letter) != 0) {
      const bool starts_word =
          std::isalpha(previous) == 0 || (std::islower(previous) != 0 && std::isupper(letter) != 0);
      if (starts_word) words.emplace_back();
      words.back().push_back(static_cast<char>(std::tolower(letter)));
    } else if (letter == '0' && !words.empty() && words.back() == "i" &&
               std::isalpha(previous) != 0) {
      words.back() = "io";  // I0
    }
    previous = letter;
  }
  return words;
}

Role role_of_word(const std::string& word) {
  static const std::set<std::string> flats = {
      "flat",   "flatfield",   "ff", "ob",  "open",   "openbeam",  "white", "whitefield",
      "bright", "brightfield", "io", "ref", "refhst", "reference", "gain",  "air"};
  static const std::set<std::string> darks = {"dark", "darkfield", "darkend", "darkcurrent",
                                              "dc",   "df",        "di",      "dk"};
  const std::string singular = word.ends_with('s') ? word.substr(0, word.size() - 1) : word;
  if (darks.contains(singular)) return Role::dark;
  return flats.contains(singular) ? Role::flat : Role::view;
}

NumberedName::NumberedName(std::string_view name) {
  for (const char* at = name.begin(); at != name.end();) {
    if (std::isdigit(static_cast<unsigned char>(*at)) == 0) {
      pattern.push_back(static_cast<char>(std::tolower(static_cast<unsigned char>(*at++))));
      continue;
    }
    at = std::from_chars(at, name.end(), numbers.emplace_back(), std::chars_format::fixed).ptr;
    if (at[-1] == '.') --at;
    pattern.push_back('#');
  }
}

}  // namespace elipps::scans
