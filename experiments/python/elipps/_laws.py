"""The laws that the paper needs of an implementation, one check each, for anyone's functions."""

import math
import operator
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, Shape, as_numbers, mask_like, real_form, seed_from, shape_from
from ._callables import (
    FlatFunction,
    Function,
    Layout,
    epsilon_of,
    has_parts_axis,
    layout_from,
    on_action_shape,
    on_complex_arrays,
    on_shape,
    tolerance_for,
)
from ._symmetry import Action, SignedPermutation, Symmetry, require_action


@dataclass(frozen=True, repr=False)
class Check:
    """The outcome of a law. It is true if the law holds, so it can be asserted.

    `residual` is the worst relative error seen, `witness` is a small counterexample, and `cause`
    names a usual slip that explains a failure. A check that holds is evidence, not a proof. If it
    says little, `caveat` and a warning say why. One that tested nothing is `vacuous`, and fails.
    """

    residual: float
    tolerance: float
    witness: str = ""
    cause: str = ""
    caveat: str = ""
    vacuous: bool = False

    @property
    def holds(self) -> bool:
        """Whether the residual is within the tolerance, and something was tested."""
        return not self.vacuous and math.isfinite(self.residual) and self.residual <= self.tolerance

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
            return f"{self._verdict()}. {self.caveat}" if self.caveat else self._verdict()
        return _core.printable(f"{self._verdict()}: {self.witness}. {self.cause}".rstrip())

    def __repr__(self) -> str:  # short, since pytest cuts it at 240 characters
        detail = self.caveat if self.holds else self.cause or self.witness
        return _core.printable(f"<{self._verdict()}{detail and ': '}{detail}>")


def with_caveat(check: Check, caveat: str) -> Check:
    return replace(check, caveat=f"{check.caveat} {caveat}".strip()) if check else check


def announced(check: Check) -> Check:
    """An assertion that passes prints nothing, so a caveat is also a warning."""
    if check and check.caveat:
        warnings.warn(f"the law holds, but says little. {check.caveat}", stacklevel=3)
    return check


def changed_input(function: FlatFunction, name: str) -> tuple[str, str] | None:
    """The witness and the cause, if the function wrote to its input."""
    if function.changed_entry is None:
        return None
    place = _core.place(layout_from(function.shape), function.changed_entry)
    return (
        f"after the call, the input of shape {function.shape} differs at {place}",
        f"{name} changes its input in place. Let it work on a copy.",
    )


def with_conduct(check: Check, functions: dict[str, FlatFunction]) -> Check:
    """Adds what only Python sees of a function: its argument afterwards, and its weights."""
    for name, function in functions.items():
        if fault := changed_input(function, name):
            return Check(math.inf, check.tolerance, *fault)
    if layer := next((one.zero_weights for one in functions.values() if one.zero_weights), ""):
        return with_caveat(
            check,
            f"{layer} is zero everywhere, so the layers before it were not tested: give it random "
            "weights.",
        )
    return check


def on_complex_too(
    law: Callable[[FlatFunction], Check], real: FlatFunction, complex: FlatFunction | None
) -> Check:
    """The law on complex inputs, if there are any. A failure says if real ones would pass."""
    if complex is None:
        return law(real)
    check = law(complex)
    if check or not law(real):
        return check
    note = "The law holds on real inputs: if there are no others, pass a real dtype."
    return replace(check, cause=f"{check.cause} {note}".lstrip())


def widened(flat: FlatFunction, dtype: Any, device: Any, **options: bool) -> FlatFunction | None:
    """A function that makes complex values of real ones, on complex ones."""
    if dtype is not None or flat.takes_complex or not flat.gives_complex:
        return None
    wide = on_complex_arrays(flat.function, flat.shape, device, **options)
    return wide if wide and wide.result_size == flat.result_size else None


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
    is_one_array = left.ctypes.data == right.ctypes.data and left.strides == right.strides
    layout = layout_from(right.shape, "c" in (left.dtype.kind, right.dtype.kind))
    if layout[1]:
        left, right = real_form(left), real_form(right)
    check = Check(*_core.check_equal(left.astype(float), right.astype(float), tolerance, layout))
    if is_one_array:
        check = with_caveat(check, "Both sides are the same memory, as from a reused buffer.")
    return announced(check)


def check_closure(action: Action | Symmetry) -> Check:
    """Every product of two elements is an element, and each is listed equally often."""
    if isinstance(action, Symmetry):
        return announced(Check(*_core.check_joint_closure(action)))
    return announced(Check(*_core.check_closure(require_action(action))))


def mask_and_layout(action: Action, given: ArrayLike, name: str) -> tuple[Array, Layout]:
    mask = mask_like(given, require_action(action).shape, name)
    return mask, layout_from(max(action.shape, mask.shape, key=len))


def check_invariant_set(action: Action, set: ArrayLike) -> Check:
    """Each element takes the set, given as a mask, onto itself."""
    mask, layout = mask_and_layout(action, set, "the set")
    return announced(Check(*_core.check_invariant_set(action, mask, layout)))


def check_tight_coverage(action: Action, weights: ArrayLike) -> Check:
    """The copies of a mask, or of weights, reach every entry equally often."""
    mask, layout = mask_and_layout(action, weights, "the mask")
    return announced(Check(*_core.check_tight_coverage(action, mask, layout)))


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
    axes. One that gives complex values also gets them, if it takes them. The default tolerance
    follows the precision in which the function works.
    """

    def law(flat: FlatFunction) -> Check:
        probe = probe_for([flat], vectors, seed, tolerance)
        layout = flat.input_layout, flat.result_layout
        check = Check(*_core.check_linearity(flat, flat.size, probe, layout))
        if check and flat.takes_complex and flat.gives_complex and not keeps_phase(flat, check):
            check = with_caveat(
                check,
                "The map is linear for real factors only: F(i u) is not i F(u), so it conjugates, "
                "or drops an imaginary part.",
            )
        return with_conduct(check, {"The map": flat})

    first = on_shape(map, shape_from(shape), dtype, device)
    return announced(on_complex_too(law, first, widened(first, dtype, device)))


def keeps_phase(flat: FlatFunction, check: Check) -> bool:
    def times_i(parts: Array) -> Array:
        real, imaginary = parts.reshape(2, -1)
        return np.concatenate([-imaginary, real])

    sample = np.random.default_rng(0).standard_normal(flat.size)
    sides = flat(times_i(sample)), times_i(flat(sample))
    return Check(*_core.check_equal(*sides, check.tolerance, flat.result_layout)).holds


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

    def law(there: FlatFunction) -> Check:
        back = there.reverse(adjoint, dtype, device)
        back.gives_complex = there.takes_complex  # so that a real result counts as a wrong one
        probe = probe_for([there, back], vectors, seed, tolerance)
        layout = there.input_layout, there.result_layout
        check = Check(*_core.check_adjoint(there, back, there.size, probe, layout))
        if not check and not check.cause:
            check = replace(check, cause=shape_fault(back, shape))
        return with_conduct(check, {"The forward operator": there, "The adjoint": back})

    first = on_shape(forward, shape, dtype, device)
    wide = widened(first, dtype, device, may_discard=True)
    if wide and not first.reverse(adjoint, dtype, device).returns_complex:
        caveat = (
            "The adjoint drops the imaginary part, so only real images were tried. If there are no "
            "others, pass a real dtype."
        )
        return announced(with_caveat(law(first), caveat if widened(first, dtype, device) else ""))
    return announced(on_complex_too(law, first, wide))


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

    In CT and MRI, a failure names its usual cause. The keywords are
    those of `check_linearity`. An action moves complex values whole, unless its shape begins with
    2, in which case that axis stands for the real and the imaginary part.
    """
    require_action(source), require_action(target)

    def law(flat: FlatFunction) -> Check:
        before = on_both_parts(source) if flat.size == 2 * source.dimension else source
        after = on_both_parts(target) if is_moved_whole(flat) else target
        layout = flat.input_layout, flat.result_layout
        if len(target.shape) > 1:  # the result may be flat, or transposed
            is_complex = flat.gives_complex and has_parts_axis(after.shape)
            layout = layout[0], layout_from(after.shape[is_complex:], is_complex)
        probe = probe_for([flat], vectors, seed, tolerance)
        check = Check(*_core.check_intertwining(flat, before, after, probe, layout))
        if not check and not check.cause:
            check = replace(check, cause=shape_fault(flat, after.shape[flat.gives_complex :]))
        if check and check.caveat and flat.zero_weights and check.tolerance < 0.1:
            witness = f"{flat.zero_weights} is zero everywhere, so nothing was tested"
            check = replace(check, witness=witness, cause=check.caveat, caveat="", vacuous=True)
        return with_conduct(check, {"The map": flat})

    def is_moved_whole(flat: FlatFunction) -> bool:
        return flat.gives_complex and flat.result_size == 2 * target.dimension

    if has_parts_axis(source.shape):
        return announced(law(on_action_shape(map, source.shape, dtype, device, target.dimension)))
    first = on_shape(map, source.shape, dtype, device)
    wide = widened(first, dtype, device) if is_moved_whole(first) else None
    return announced(on_complex_too(law, first, wide))


def on_both_parts(action: Action) -> Action:
    return Action(
        [
            SignedPermutation([one.sources, one.sources + one.size], [one.signs, one.signs])
            for one in action
        ],
        action.names,
    )


def shape_fault(map: FlatFunction, shape: Shape) -> str:
    found, wanted = (tuple(n for n in axes if n != 1) for axes in (map.result_shape, shape))
    if found == wanted or found == (math.prod(wanted),):
        return ""
    swapped = ": its axes are swapped" if sorted(found) == sorted(wanted) else ""
    return f"The result has shape {map.result_shape}, not {shape}{swapped}."
