// What keeps a law from meaning anything, whichever law it is. Not a public header.
#pragma once

#include "elipps/properties/findings.h"

namespace elipps {

struct Screening {
  // It holds unless the map is broken or idle. An idle one, zero or constant, makes it `vacuous`.
  // A broken one changes its input, gives NaN, or answers one input in two ways.
  Finding finding;
  std::vector<double> input;  // two random inputs with their results
  std::vector<double> result;
  std::vector<double> other_input;
  std::vector<double> other_result;

  bool is_broken() const { return !finding.check && !finding.check.vacuous; }
};

// `name` is how the sentences call the map. `layout` is asked only for a witness.
Screening screen(const Operator& map, const std::string& name, std::size_t dimension,
                 const Probe& probe, const std::function<MapLayout()>& layout);

// Why a map that commutes with an action would do so with any other, or nothing.
std::string indifference_of(const Operator& map, const Screening& seen, const Probe& probe);

// `finding`, which fails or gets a caveat if its relative tolerance lets nearly anything pass.
Finding with_tolerance_judged(Finding finding);

}  // namespace elipps
