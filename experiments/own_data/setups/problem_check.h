// The paper's conditions on a problem. The Python package compiles this too, so it reads no files.
#pragma once

#include "elipps/core/problems/problem.h"
#include "elipps/core/symmetry/subgroup.h"
#include "elipps/properties/laws.h"

namespace elipps {

// On images and measurements together. Only a list of elements can fail it.
Check check_group(const Problem& problem);

// Of a problem's adjoint. One that a user wrote is tested, and one that is missing is done without.
enum class Adjoint { exact, claimed, missing };

// The problem may be a draft, and needs both masks.
CheckReport check_problem(const Problem& problem, Adjoint adjoint = Adjoint::exact);

// All products of the candidates that pass the conditions on A, B, I and the support.
Subgroup holding_subgroup(const Problem& problem, const Symmetry& candidates);

// A draft whose A is code. `shape` is that of its matrix, which the draft's set-up then lacks.
Problem draft_with_functions(Setup setup, const ArrayMap& forward, const ArrayMap& adjoint,
                             const Shape& shape);

}  // namespace elipps
