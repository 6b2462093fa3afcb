// One case of a claim: where its input comes from, and where its evidence goes.
#pragma once

#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "elipps/core/random.h"
#include "elipps/properties/laws.h"
#include "elipps/properties/suite/implementation.h"
#include "elipps/properties/suite/printed.h"

namespace elipps::claims {

class Violation : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Gathered over all cases of a claim.
struct Evidence {
  long comparisons = 0;
  double worst_residual = 0;
  std::map<std::string, double> values;
  std::string refutation;
};

struct Trial {
  const Implementation& code;
  const Printed& printed;
  Evidence& evidence;
  double tolerance;
  std::function<int(int low, int high)> choose;  // RapidCheck's, so that a failure shrinks
  std::string dropped;
  bool at_paper_size = false;
  std::string input;                     // the choices so far
  std::function<std::string()> exhibit;  // spells the case out, should it fail

  // In low … high; shrinks towards low.
  int pick(const std::string& name, int low, int high);
  bool flip(const std::string& name) { return pick(name, 0, 1) == 1; }
  Random random();
  Probe probe();
  bool drops(const std::string& hypothesis) const { return dropped == hypothesis; }

  // Each throws Violation unless it is met.
  void expect(bool condition, const std::string& subject);
  void expect(const Check& check, const std::string& subject);
  void expect_small(double residual, const std::string& subject);
  void expect_equal(double found, double expected, const std::string& subject);  // relative
  void expect_equal(View found, View expected, const std::string& subject);
  void expect_printed(const std::string& key, double value);  // and records it

  double printed_value(const std::string& key) const;
  double printed_rounding(const std::string& key) const;  // half a unit of the last digit

  void record(const std::string& name, double value) { evidence.values[name] = value; }
  void count(const std::string& name) { ++evidence.values[name]; }
  void keep_largest(const std::string& name, double value);
  void refute(const std::string& witness) { evidence.refutation = witness; }
};

}  // namespace elipps::claims
