#include "elipps/properties/suite/printed.h"

#include <algorithm>
#include <cctype>

namespace elipps::claims {
namespace {

// "Eq. (3.2)" is the kind "eq" and the number "3.2"; "(A7_W)" is "a" and "7w".
struct Reference {
  explicit Reference(const std::string& text) {
    for (const unsigned char letter : text) {
      const bool in_number = !number.empty() || std::isdigit(letter) != 0;
      if (std::isalnum(letter) == 0 && !(in_number && letter == '.')) continue;
      (in_number ? number : kind) += static_cast<char>(std::tolower(letter));
    }
  }

  std::string kind;
  std::string number;
};

bool is_of_kind(const Place& place, const std::string& kind) {
  return Reference(place.number).kind.starts_with(kind) || place.label.starts_with(kind + ":");
}

// Theorems, lemmas and the like share one counter, which a bare number most likely means.
bool has_own_counter(const Place& place) {
  const auto is_its_kind = [&](const char* kind) { return place.label.starts_with(kind); };
  return is_its_kind("sec:") || is_its_kind("eq:") || is_its_kind("fig:") || is_its_kind("tab:");
}

}  // namespace

std::size_t Printed::position_of(const std::string& label) const {
  const auto has_label = [&](const Place& place) { return place.label == label; };
  return std::find_if(places.begin(), places.end(), has_label) - places.begin();
}

std::vector<std::string> Printed::numbers_of(const std::vector<std::string>& labels) const {
  std::vector<std::string> numbers;
  for (const std::string& label : labels) {
    const std::size_t position = position_of(label);
    numbers.push_back(position < places.size() ? places[position].number : label);
  }
  return numbers;
}

std::vector<std::string> Printed::labels_meant_by(const std::string& reference) const {
  const Reference wanted(reference);
  const Place* meant = nullptr;
  for (const Place& place : places) {
    const Reference own(place.number);
    const bool fits = own.number == wanted.number &&
                      (wanted.kind.empty() ? own.kind != "a" : is_of_kind(place, wanted.kind));
    if (place.label == reference || (fits && (meant == nullptr || !has_own_counter(place)))) {
      meant = &place;
    }
  }
  if (meant == nullptr) return {};
  std::vector<std::string> labels = {meant->label};
  if (!meant->label.starts_with("sec:")) return labels;
  for (const Place* next = meant + 1; next != places.data() + places.size(); ++next) {
    if (next->label.starts_with("sec:") && !next->number.starts_with(meant->number + ".")) break;
    labels.push_back(next->label);
  }
  return labels;
}

bool Printed::names_a_kind(const std::string& word) const {
  const Reference given(word);
  return !given.kind.empty() && given.number.empty() &&
         std::any_of(places.begin(), places.end(),
                     [&](const Place& place) { return is_of_kind(place, given.kind); });
}

}  // namespace elipps::claims
