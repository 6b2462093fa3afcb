#pragma once

#include "elipps/experiments/own_data/setups/problem_check.h"
#include "elipps/experiments/python/bindings/convert.h"

namespace elipps::python {

struct BoundProblem {
  py::object parts;  // keeps alive the callables that the problem's maps refer to
  Problem problem;
  Adjoint adjoint = Adjoint::exact;  // it is that unless A is a function
};

}  // namespace elipps::python
