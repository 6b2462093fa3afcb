"""The theorem's conditions on the data, through the tests of `elipps check PAIRS`."""

import math
import warnings

from numpy.typing import ArrayLike

from . import _core
from ._dose import Dose
from ._measurements import largest_of, measured_pairs, object_numbers
from ._problem import Problem, report_on
from ._report import CheckReport


def check_pairs(
    problem: Problem,
    inputs: ArrayLike,
    targets: ArrayLike,
    *,
    objects: ArrayLike | None = None,
    dose: Dose | None = None,
    deviation: float | None = None,
) -> CheckReport:
    """Tests the conditions on the set-up and on pairs (y_I, y_S), with no clean image.

    The report is true unless a condition fails. One that these pairs cannot decide is "not_run".
    Objects that prefer one position are no failure, but raise a warning.

    objects    an id for each pair; pairs with one id are not taken as independent
    dose       of the inputs, if they are counts; it makes the test for shared noise sharper
    deviation  likewise, for inputs whose noise has one standard deviation everywhere
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"the problem must be an elipps.Problem, not {type(problem).__name__}")
    if dose is not None and deviation is not None:
        raise ValueError("dose excludes deviation")
    if deviation is not None and not 0 <= deviation < math.inf:
        raise ValueError(f"the deviation must be finite and not negative, but is {deviation}")
    measured, wanted = measured_pairs(inputs, targets, problem)
    ids, scale = object_numbers(objects, len(measured)), largest_of(measured, problem, None)
    found = _core.check_pairs(problem._core, measured, wanted, scale, ids, dose, deviation)
    report = report_on(problem, *found)
    if (position := report["invariant_inputs"]).advice:
        warnings.warn(f"{position.witness}. {position.advice}", stacklevel=2)
    return report
