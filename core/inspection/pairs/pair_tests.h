// What pairs (y_I, y_S) say about the theorem's conditions on the data, with no clean image.
// Where I and S overlap, input and target measure the same value, so their difference must be
// nothing but the two noises. docs/checking.md describes each test and its assumption.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "elipps/core/methods/pairs.h"
#include "elipps/core/problems/problem.h"

namespace elipps {

struct PairFinding {
  // After a warning, training still works, but at a cost.
  enum class Outcome { holds, warning, failed, not_run };

  std::string id;
  std::string statement;
  Outcome outcome = Outcome::not_run;
  std::string evidence;  // of a pass, how small a fault it would have seen; or why it did not run
  std::optional<double> size;  // of the effect, as a share
  std::string witness;         // like the advice, empty unless something is wrong
  std::string advice;
};

// `deviation` is that of the inputs' noise, if it is the same everywhere and known. It takes the
// place of the pairs' dose. The same pairs always give the same findings.
std::vector<PairFinding> test_pairs(const Problem& problem, const Pairs& pairs,
                                    std::optional<double> deviation);

}  // namespace elipps
