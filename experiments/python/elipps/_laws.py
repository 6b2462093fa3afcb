"""The laws that the paper needs of an implementation, one check each, for anyone's functions."""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Shape, as_numbers, mask_like, real_form, seed_from, shape_from
from ._callables import (
    FlatFunction,
    Function,
    epsilon_of,
    is_complex_dtype,
    on_action_shape,
    tolerance_for,
)
from ._symmetry import Action, SignedPermutation, Symmetry, require_action


@dataclass(frozen=True, repr=False)
class Check:
    """The outcome of a law. It is true if the law holds, so it can be asserted.

    `residual` is the worst relative error seen, `witness` says where, and `cause` names a usual
    slip that explains a failure. A check that holds is evidence, not a proof.
    """

    residual: float
    tolerance: float
    witness: str = ""
    cause: str = ""

    @property
    def holds(self) -> bool:
        """Whether the residual is within the tolerance."""
        return self.residual <= self.tolerance

    def __bool__(self) -> bool:
        return self.holds

    def require(self) -> None:
        """Raises AssertionError with the whole text, unless the law holds."""
        __tracebackhide__ = True
        if not self.holds:
            raise AssertionError(str(self))

    def _verdict(self) -> str:
        verdict = "holds" if self.holds else "fails"
        return f"{verdict}: residual {self.residual:.3g}, tolerance {self.tolerance:.3g}"

    def __str__(self) -> str:
        if self.holds:
            return self._verdict()
        return f"{self._verdict()}: {self.witness}. {self.cause}".rstrip()

    def __repr__(self) -> str:  # short, since pytest cuts it at 240 characters
        detail = "" if self.holds else f": {self.cause or self.witness}"
        return f"<{self._verdict()}{detail}>"


def probe_for(
    functions: list[FlatFunction], vectors: int, seed: int, tolerance: float | None
) -> tuple[int, int, float]:
    return operator.index(vectors), seed_from(seed), chosen_tolerance(functions, tolerance)


def chosen_tolerance(functions: list[FlatFunction], tolerance: float | None) -> float:
    if tolerance is None:
        return max(tolerance_for(one.epsilon, max(one.size, one.result_size)) for one in functions)
    if not tolerance >= 0:
        raise ValueError(f"the tolerance must not be negative, but is {tolerance}")
    return tolerance


def check_equal(found: ArrayLike, expected: ArrayLike, tolerance: float | None = None) -> Check:
    """max |found − expected| / max |expected|. The default tolerance follows the coarser dtype."""
    left, right = as_numbers(found, "found"), as_numbers(expected, "expected")
    if tolerance is None:
        tolerance = tolerance_for(max(epsilon_of(found), epsilon_of(expected)), right.size)
    if left.shape != right.shape:
        return Check(np.inf, tolerance, f"shape {left.shape} in place of {right.shape}")
    if "c" in (left.dtype.kind, right.dtype.kind):
        left, right = real_form(left), real_form(right)
    return Check(*_core.check_equal(left.astype(float), right.astype(float), tolerance))


def check_closure(action: Action | Symmetry) -> Check:
    """Every product of two elements is an element, and each is listed equally often."""
    if isinstance(action, Symmetry):
        return Check(*_core.check_joint_closure(action))
    return Check(*_core.check_closure(require_action(action)))


def check_invariant_set(action: Action, set: ArrayLike) -> Check:
    """Each element takes the set, given as a mask, onto itself."""
    mask = mask_like(set, require_action(action).shape, "the set")
    return Check(*_core.check_invariant_set(action, mask))


def check_tight_coverage(action: Action, weights: ArrayLike) -> Check:
    """The copies of a mask, or of weights, reach every entry equally often."""
    mask = mask_like(weights, require_action(action).shape, "the mask")
    return Check(*_core.check_tight_coverage(action, mask))


def check_linearity(
    map: Function,
    shape: int | Sequence[int],
    *,
    dtype: Any = None,
    device: Any = None,
    vectors: int = 3,
    seed: int = 0,
    tolerance: float | None = None,
) -> Check:
    """F(a u + v) = a F(u) + F(v), for a real a and for `vectors` Gaussian arrays of this shape.

    Without a `dtype`, the function gets the first that it accepts of NumPy's float64 and float32
    and then torch's. A torch function that refuses the shape also gets it with batch and channel
    axes. The default tolerance follows the precision in which the function works.
    """
    takes_complex = is_complex_dtype(dtype)
    flat = FlatFunction(map, shape_from(shape), dtype, device, takes_complex=takes_complex)
    probe = probe_for([flat], vectors, seed, tolerance)
    return Check(*_core.check_linearity(flat, flat.size, probe))


def check_adjoint(
    forward: Function,
    adjoint: Function,
    image_shape: int | Sequence[int],
    *,
    dtype: Any = None,
    device: Any = None,
    vectors: int = 3,
    seed: int = 0,
    tolerance: float | None = None,
) -> Check:
    """⟨A x, y⟩ = ⟨x, Aᵀ y⟩, on signed arrays. The keywords are those of `check_linearity`."""
    shape = shape_from(image_shape)
    there = FlatFunction(forward, shape, dtype, device, takes_complex=is_complex_dtype(dtype))
    back = there.reverse(adjoint, dtype, device)
    probe = probe_for([there, back], vectors, seed, tolerance)
    found, cause = _core.check_adjoint(there, back, there.size, probe)
    check = Check(*found, cause and f"{cause.capitalize()}.")
    if check or cause:
        return check
    return replace(check, cause=shape_fault(back, shape) or layout_fault(there, back, probe))


def layout_fault(forward: FlatFunction, adjoint: FlatFunction, probe: "_core.Probe") -> str:
    """How the adjoint's image would have to be rearranged for the law to hold."""
    if len(forward.form.shape) < 2:
        return ""
    rows, columns = forward.form.shape[-2:]
    faults: dict[str, Function] = {
        "has the image's axes swapped": lambda flat: flat.reshape(-1, columns, rows).swapaxes(1, 2),
        "runs its angles, or y, the other way": lambda flat: flat.reshape(-1, rows, columns)[
            :, ::-1
        ],
    }
    for fault, undo in faults.items():
        corrected = partial(lambda change, data: change(adjoint(data)), undo)
        if Check(*_core.check_adjoint(forward, corrected, forward.size, probe)[0]):
            return f"The adjoint {fault}."
    return ""


def check_intertwining(
    map: Function,
    source: Action,
    target: Action,
    *,
    dtype: Any = None,
    device: Any = None,
    vectors: int = 3,
    seed: int = 0,
    tolerance: float | None = None,
) -> Check:
    """F(source[l](v)) = target[l](F(v)) for every l. With one action twice, this is equivariance.

    If the actions are those of `d4_symmetry`, a failure names its usual cause. The keywords are
    those of `check_linearity`. An action moves complex values whole, unless its shape begins with
    2, in which case that axis stands for the real and the imaginary part.
    """
    require_action(source), require_action(target)
    if is_complex_dtype(dtype) and source.shape[:-1][:1] != (2,):
        source = on_both_parts(source)
    flat = on_action_shape(map, source.shape, dtype, device)
    if flat.gives_complex and flat.result_size == 2 * target.dimension:
        target = on_both_parts(target)
    probe = probe_for([flat], vectors, seed, tolerance)
    check = Check(*_core.check_intertwining(flat, source, target, probe))
    return check if check else replace(check, cause=usual_cause(flat, source, target))


def on_both_parts(action: Action) -> Action:
    return Action(
        [
            SignedPermutation([one.sources, one.sources + one.size], [one.signs, one.signs])
            for one in action
        ],
        action.names,
    )


def usual_cause(map: FlatFunction, source: Action, target: Action) -> str:
    cause = ""
    if len(source.shape) == len(target.shape) == 2:
        cause = _core.projector_fault(map, Symmetry(source, target), target.shape[0])
        cause = cause or _core.reconstruction_fault(map, Symmetry(target, source), source.shape[0])
    return cause or shape_fault(map, target.shape[map.gives_complex :])


def shape_fault(map: FlatFunction, shape: Shape) -> str:
    found, wanted = (tuple(n for n in axes if n != 1) for axes in (map.result_shape, shape))
    if found == wanted or found == (math.prod(wanted),):
        return ""
    swapped = ": its axes are swapped" if sorted(found) == sorted(wanted) else ""
    return f"The result has shape {map.result_shape}, not {shape}{swapped}."
