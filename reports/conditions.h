// What a check of a whole set-up finds. `check_setup` in properties/laws.h gives it, and
// `elipps check` writes it to check.json.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace elipps {

// Only `failed` keeps a theorem from applying.
enum class ConditionVerdict { holds, approximate, failed, not_run };

inline std::string_view name_of(ConditionVerdict verdict) {
  return std::array{"holds", "approximate", "failed", "not_run"}.at(
      static_cast<std::size_t>(verdict));
}

struct Condition {
  std::string id;
  std::string statement;
  ConditionVerdict verdict = ConditionVerdict::not_run;
  std::string evidence;
  std::optional<double> residual;
  std::optional<std::string> witness;
  std::optional<std::string> advice;
};

// Each coverage as it is printed, in rising order, with the number of entries that have it.
using CoverageHistogram = std::vector<std::pair<std::string, std::size_t>>;

struct CoverageFacts {
  std::size_t group_order = 0;
  CoverageHistogram histogram;
  bool tight = false;
  double lower = 0;  // the frame bounds
  double upper = 0;
  std::size_t uncovered_count = 0;
  std::vector<std::size_t> uncovered_entries;  // the first of them, if they are many
  double stability_constant = 0;
};

// A change after which a set-up that fails would pass. It has been tried.
struct Remedy {
  std::string id;    // "subgroup", or the part that changes so that the whole group holds
  std::string text;  // the same in sentences
  std::vector<std::string> generators;
  std::size_t group_order = 0;
  std::size_t measurements = 0;
  std::size_t supervised = 0;       // the entries of the mask S that fits
  std::size_t measured_twice = 0;   // those of them that are also in I
  std::optional<std::string> keys;  // to paste into the set-up file, unless that takes arrays
};

struct CheckReport {
  std::vector<Condition> conditions;
  std::optional<CoverageFacts> coverage;  // empty if the maps give no group
  std::optional<std::string> theorem;     // the label of the one that applies
  std::string conclusion;
  std::vector<Remedy> remedies{};  // if no theorem applies, with the largest subgroup first

  // So that `auto [conditions, coverage, theorem, conclusion] = report` binds just those four.
  template <std::size_t kIndex>
  auto& get() {
    return std::get<kIndex>(std::tie(conditions, coverage, theorem, conclusion));
  }
  template <std::size_t kIndex>
  const auto& get() const {
    return std::get<kIndex>(std::tie(conditions, coverage, theorem, conclusion));
  }
};

}  // namespace elipps

template <>
struct std::tuple_size<elipps::CheckReport> : std::integral_constant<std::size_t, 4> {};
template <std::size_t kIndex>
struct std::tuple_element<kIndex, elipps::CheckReport>
    : std::tuple_element<
          kIndex, std::tuple<std::vector<elipps::Condition>, std::optional<elipps::CoverageFacts>,
                             std::optional<std::string>, std::string>> {};
