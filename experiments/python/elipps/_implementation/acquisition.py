"""The conditions on a user's `acquire`."""

import numpy as np

from .._problem import Problem
from .._report import Condition
from .bias import unbiased_target
from .draws import Acquire, Draws
from .independence import independent_noise
from .report import failed, not_run, passed
from .same_law import Difference, LawComparison
from .statistics import confirmed


def cause_of(found: Difference, draws: Draws) -> str:
    if found.feature == "mean" and not np.ptp(draws.input_noise, axis=-1).any():
        return (
            "The input carries the same uneven error on every call: the same seed each time, a "
            "fixed pattern, or processing that favours a direction."
        )
    if found.feature == "correlation":
        return "The input's noise is correlated in one direction or place, and not in its images."
    what = {"mean": "gain or offset", "spread": "noise level", "shape": "kind of noise"}[
        found.feature
    ]
    if found.kind == "entry":
        return f"One entry of the input has its own {what}: a bad pixel. Take its orbit out of I."
    axes = [axis for axis in draws.places.axes if found.region.startswith(axis)]
    on = " or the ".join(axes or draws.places.axes)
    on = "bin or the side of the detector" if on == "bin" else on
    return f"The input's {what} depends on the {on}. It must be alike in all positions."


def invariant_noise(draws: Draws) -> Condition:
    """Measuring a moved object, and moving the result back, must not change its law."""
    objects, places = draws.objects, draws.places
    row_of = np.full(draws.clean.shape[1], -1)
    row_of[draws.inputs] = np.arange(len(draws.inputs))
    comparison, differences = None, []
    for position, index in enumerate(draws.elements, 1):
        back, name = draws.action[index].inverse(), draws.action.names[index]
        sources, signs = back.sources.ravel(), back.signs.ravel()[draws.inputs, None]
        rows = row_of[sources[draws.inputs]]
        if (rows < 0).any():
            witness = f'"{name}" takes {places.describe(draws.inputs[rows < 0])} out of I'
            return failed(
                "invariant_noise", witness, "The problem's I is not invariant: see check_setup."
            )
        moved = draws.input_noise[position * objects : (position + 1) * objects, rows] * signs
        signal = draws.clean[:objects, draws.inputs]
        comparison = LawComparison(
            draws.input_noise[:objects], moved, signal, draws.inputs, places, draws.rounding
        )
        if found := comparison.difference():
            differences.append((found, name, sources[found.entry]))
    if differences:
        found, name, image = max(differences, key=lambda one: one[0].size)
        witness = (
            f'under "{name}", {found.text} in {found.region}; '
            f"compare {places.name(found.entry)} with {places.name(image)}"
        )
        return failed("invariant_noise", witness, cause_of(found, draws), found.size)
    if comparison is None:
        return not_run("invariant_noise", "the group moves no measurement")
    return passed("invariant_noise", comparison.sensitivity())


def check_acquisition(problem: Problem, acquire: Acquire, calls: int | None) -> list[Condition]:
    def test() -> list[Condition]:
        draws = Draws(problem, acquire, calls)
        if (readings := draws.readings()).verdict == "failed":
            return [readings]
        return [readings, unbiased_target(draws), independent_noise(draws), invariant_noise(draws)]

    return confirmed(test)
