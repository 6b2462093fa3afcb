// The paper's conditions on a problem. The Python package compiles this too, so it reads no files.
#pragma once

#include "elipps/core/problems/problem.h"
#include "elipps/properties/laws.h"

namespace elipps {

// On images and measurements together. Only a list of elements can fail it.
Check check_group(const Problem& problem);

// Of a problem's adjoint. One that a user wrote is tested, and one that is missing is done without.
enum class Adjoint { exact, claimed, missing };

// The problem may be a draft, and needs both masks.
CheckReport check_problem(const Problem& problem, Adjoint adjoint = Adjoint::exact);

}  // namespace elipps
