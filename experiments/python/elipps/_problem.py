"""All that the paper's conditions speak of, for any operator, and the check of it all."""

import math
import warnings
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, Shape, apply, as_numbers, batch_axes, real_form
from ._callables import FlatFunction
from ._laws import changed_input
from ._parts import PartKeywords, Parts
from ._report import CheckReport, Condition, CoverageFacts, Remedy
from ._scans import Sampling, Scan
from ._symmetry import Symmetry, action_from

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Problem:
    """A built-in scan, parts of your own, or both. The scan supplies whatever is not given.

    The keywords follow the keys of a set-up file, and an operator may be a function:

    forward       A: a function, a matrix or a SciPy sparse matrix
    adjoint       its adjoint, if A is a function
    initial       B, likewise; it gets whole measurements that are zero outside I. With your own A
                  or I, the default is `cgls_steps` (8) steps of CGLS, which needs the adjoint.
    group         a `Symmetry` that lists all elements, or in its place
    generators    a `Symmetry` whose products are added, or names such as ["rot90", "flip_x"]
    input_set     a mask for I, in place of `sampling`
    supervision   a mask or weights, or the scan's own "half_open" (default) or "weighted" sector.
                  For named generators, or with no scan, these take one entry of each orbit.
    support       a mask outside which images are zero
    image_shape   if there is no scan, and the group is named or its shape is flat
    tolerance     relative; by default 1e-5, or more where a function's dtype needs it
    dtype, device what the functions are given, as in `check_linearity`

    A geometry that lacks the symmetry raises ValueError, unless `allow_faults` is set.
    """

    def __init__(
        self,
        scan: Scan | None = None,
        sampling: Sampling | None = None,
        *,
        threads: int = 1,
        allow_faults: bool = False,
        **parts: "Unpack[PartKeywords]",
    ) -> None:
        if unknown := sorted(parts.keys() - PartKeywords.__annotations__.keys()):
            known = ", ".join(["sampling", *PartKeywords.__annotations__])
            raise TypeError(f'unknown keyword "{unknown[0]}"; the parts of a problem are {known}')
        if threads < 1:
            raise ValueError(f"threads must be at least 1, not {threads}")
        self._parts, self._threads = Parts(scan, sampling, parts), threads
        self._build()
        if not allow_faults and (fault := self._core.fault()):
            raise ValueError(fault)

    def _build(self) -> None:
        self._core = _core.Problem(self._parts)
        self._forward, self._adjoint, self._initial = self._core.maps()
        support, input_set, supervision = self._core.masks()
        self._support = support.reshape(self.image_shape)
        self._input_set = input_set.reshape(self.measurement_shape)
        self._supervision = supervision.reshape(self.measurement_shape)

    def __getstate__(self) -> tuple[Parts, int]:
        return self._parts, self._threads

    def __setstate__(self, state: tuple[Parts, int]) -> None:
        self._parts, self._threads = state
        self._build()

    @property
    def scan(self) -> Scan | None:
        """The built-in scan, if there is one."""
        return self._parts.scan

    @property
    def image_shape(self) -> Shape:
        """[row, column], or [channel, row, column]. Two channels are a real and imaginary part."""
        return self._parts.image_shape

    @property
    def measurement_shape(self) -> Shape:
        """Of A x."""
        return self._parts.measurement_shape

    @property
    def support(self) -> Array:
        """1 where an image may differ from zero."""
        return self._support.copy()

    @property
    def input_set(self) -> Array:
        """P_I."""
        return self._input_set.copy()

    @property
    def supervision(self) -> Array:
        """P_S, or the weights W."""
        return self._supervision.copy()

    @cached_property
    def group(self) -> Symmetry:
        """All elements, on both domains."""
        images, measurements = self._core.group()
        return Symmetry(
            action_from(images, self.image_shape), action_from(measurements, self.measurement_shape)
        )

    def forward(self, images: ArrayLike) -> Array:
        """A, with any leading batch axes."""
        return self._apply(self._forward, images, self.image_shape, self.measurement_shape)

    def adjoint(self, measurements: ArrayLike) -> Array:
        """The transpose of A."""
        return self._apply(self._adjoint, measurements, self.measurement_shape, self.image_shape)

    def initial_image(self, measurements: ArrayLike) -> Array:
        """B y_I on the support, which is what the network is given. It reads only entries in I."""
        images = self._apply(self._initial, measurements, self.measurement_shape, self.image_shape)
        images *= self._support[0] if images.dtype.kind == "c" else self._support
        return images

    def _apply(self, map: _core.ArrayMap, values: ArrayLike, source: Shape, target: Shape) -> Array:
        """Where the problem has two parts, a complex array stands for them and gives complex."""
        array = as_numbers(values, "the array")
        if array.dtype.kind != "c":
            return apply(map, array, "the array", source, target, self._threads)
        if any(len(shape) < 2 or shape[0] != 2 for shape in (source, target)):
            raise ValueError(f"this problem takes real arrays of shape {source}, not {array.dtype}")
        axis = len(batch_axes(array.shape, source[1:], "the array"))
        parts = apply(map, real_form(array, axis), "the array", source, target, self._threads)
        result: Array = parts.take(0, axis) + 1j * parts.take(1, axis)
        return result

    def __repr__(self) -> str:
        return f"<Problem from shape {self.image_shape} to {self.measurement_shape}>"


def check_setup(
    scan: Problem | Scan | None = None,
    sampling: Sampling | None = None,
    **parts: "Unpack[PartKeywords]",
) -> CheckReport:
    """Tests all of the paper's conditions, with the code and the report of `elipps check`.

    It takes a `Problem`, or the arguments of one:

        check_setup(Geometry(361, 128), forward=my_projector, initial=my_fbp)
    """
    if not isinstance(scan, Problem):
        scan = Problem(scan, sampling, allow_faults=True, **parts)
    elif sampling is not None or parts:
        raise TypeError("a Problem is whole, so it takes no further parts")
    report = report_on(scan, *scan._core.check())
    if report or changed_inputs(scan._parts):
        return report
    return replace(report, remedies=remedies_for(scan))


def remedies_for(problem: Problem) -> list[Remedy]:
    remedies = []
    for fields, changes in problem._core.remedies():
        changed = Problem.__new__(Problem)
        changed.__setstate__((problem._parts.changed(changes), problem._threads))
        remedies.append(Remedy(*(*fields, changed)))
    return remedies


def report_on(
    problem: Problem, conditions: list[Any], coverage: Any, theorem: str | None, conclusion: str
) -> CheckReport:
    """Completes the library's report with what only Python can see, and warns of its caveat."""
    facts = None if coverage is None else CoverageFacts(*coverage)
    report = CheckReport([Condition(*one) for one in conditions], facts, theorem, conclusion)
    if faults := changed_inputs(problem._parts):
        kept = [one for one in report.conditions if one.id != "informative"]
        return CheckReport(kept + faults, facts, None, _core.no_theorem)
    if report.caveat:
        warnings.warn(f"a theorem applies, but take care. {report.caveat}", stacklevel=3)
    return report


def changed_inputs(parts: Parts) -> list[Condition]:
    """The library cannot see this fault, since each function is given a copy."""
    functions = {"forward": parts.forward, "adjoint": parts.adjoint, "initial": parts.initial}
    return [
        Condition(
            f"{name}_keeps_input",
            f"{name} leaves its input alone",
            "failed",
            "see below",
            math.inf,
            *fault,
        )
        for name, function in functions.items()
        if isinstance(function, FlatFunction) and (fault := changed_input(function, name))
    ]
