// Generated problems of every kind. A new kind gets all claims about problems and starts by an
// entry in `pick_setups`.
#pragma once

#include "elipps/properties/code/scans.h"

namespace elipps::claims {

Setup pick_own_matrix(Trial& trial);

// `kind` names the problem, to begin a message.
using ProblemLaw =
    std::function<void(Trial& trial, const Problem& problem, const std::string& kind)>;

std::function<void(Trial&)> on_every_problem(ProblemLaw law);

}  // namespace elipps::claims
