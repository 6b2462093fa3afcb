#include "elipps/properties/suite/trial.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace elipps::claims {

int Trial::pick(const std::string& name, int low, int high) {
  const int value = choose(low, high);
  input += fmt::format("{}{} = {}", input.empty() ? "" : ", ", name, value);
  return value;
}

Random Trial::random() { return Random(pick("data seed", 0, 1 << 30), "claim"); }

Probe Trial::probe() { return {1, random().bits(), tolerance}; }

void Trial::expect(bool condition, const std::string& subject) {
  ++evidence.comparisons;
  if (!condition) throw Violation("not so: " + subject);
}

void Trial::expect(const Check& check, const std::string& subject) {
  expect_small(check.residual, subject + ": " + check.witness);
}

void Trial::expect_small(double residual, const std::string& subject) {
  ++evidence.comparisons;
  evidence.worst_residual = std::max(evidence.worst_residual, residual);
  if (!(residual <= tolerance)) {
    throw Violation(fmt::format("{} (residual {:.3g})", subject, residual));
  }
}

void Trial::expect_equal(double found, double expected, const std::string& subject) {
  expect_small(std::abs(found - expected) / (expected == 0 ? 1 : std::abs(expected)),
               fmt::format("{} is {:.9g}, not {:.9g}", subject, found, expected));
}

void Trial::expect_equal(View found, View expected, const std::string& subject) {
  expect(check_equal(found, expected, tolerance), subject);
}

double Trial::printed_value(const std::string& key) const {
  return std::stod(printed.prose.at(key));
}

double Trial::printed_rounding(const std::string& key) const {
  const std::string& text = printed.prose.at(key);
  const std::size_t end = std::min(text.find('e'), text.size());
  const std::size_t point = text.find('.');
  const int decimals = point == std::string::npos ? 0 : static_cast<int>(end - point - 1);
  const int exponent = end < text.size() ? std::stoi(text.substr(end + 1)) : 0;
  return std::pow(10.0, exponent - decimals) / 2;
}

void Trial::expect_printed(const std::string& key, double value) {
  record(key, value);
  expect(std::abs(value - printed_value(key)) <= printed_rounding(key),
         fmt::format("{} = {:.6g} rounds to the printed {}", key, value, printed.prose.at(key)));
}

void Trial::keep_largest(const std::string& name, double value) {
  double& kept = evidence.values.try_emplace(name, value).first->second;
  kept = std::max(kept, value);
}

}  // namespace elipps::claims
