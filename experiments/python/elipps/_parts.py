"""The parts of a problem as a user gives them, checked against each other for the library."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, Shape, doubles, mask_like, shape_from
from ._callables import FlatFunction, Function, on_action_shape
from ._laws import chosen_tolerance
from ._scans import Sampling, Scan
from ._symmetry import Symmetry, action_from

FILE_TOLERANCE = 1e-5  # the default of a set-up file


@dataclass(frozen=True)
class Matrix:
    shape: Shape
    rows: Array
    columns: Array
    values: Array


def matrix_from(given: Any, name: str, shape: Shape) -> Matrix:
    if isinstance(given, Matrix):
        matrix = given
    elif hasattr(given, "tocoo"):
        sparse = given.tocoo()
        matrix = Matrix(sparse.shape, sparse.row, sparse.col, doubles(sparse.data, name))
    else:
        dense = doubles(given, name)
        if dense.ndim != 2:
            raise ValueError(f"{name} must be a function or a matrix, not of shape {dense.shape}")
        rows, columns = dense.nonzero()
        matrix = Matrix(dense.shape, rows, columns, dense[rows, columns])
    if matrix.shape != shape:
        hint = "; it looks transposed" if matrix.shape == shape[::-1] else ""
        raise ValueError(f"{name} has shape {matrix.shape}, not {shape}{hint}")
    for indices, extent in zip((matrix.rows, matrix.columns), shape, strict=True):
        if ((indices < 0) | (indices >= extent)).any():
            raise ValueError(f"{name} has an entry outside its shape {shape}")
    if not np.isfinite(matrix.values).all():
        raise ValueError(f"{name} has an entry that is not finite")
    if not matrix.values.any():
        raise ValueError(f"{name} is zero everywhere")
    return matrix


def mask_from(given: ArrayLike | None, name: str, shape: Shape) -> Array | None:
    if given is None:
        return None
    mask = mask_like(given, shape, name)
    if mask.size != math.prod(shape):
        raise ValueError(f"{name} has {mask.size} values, not {math.prod(shape)}")
    weighted = name == "supervision"
    fit = (mask >= 0) & (mask <= 1e100) if weighted else (mask == 0) | (mask == 1)
    if not fit.all():
        allowed = "a nonnegative weight" if weighted else "0 or 1"
        raise ValueError(f"{name} holds {mask[~fit][0]}, not {allowed}")
    if not mask.any():
        raise ValueError(f"{name} is empty")
    return mask.copy()


def require_result(function: FlatFunction, name: str, shape: Shape) -> FlatFunction:
    if function.result_size != math.prod(shape):
        kind = "complex values" if function.gives_complex else "values"
        hint = "; if it takes complex arrays, say so with dtype=" if function.gives_complex else ""
        raise ValueError(f"{name} gives {kind} of shape {function.result_shape}, not {shape}{hint}")
    if function.gives_zeros:
        raise ValueError(f"{name} is zero everywhere")
    return function


Maps = Symmetry | str | Sequence[str | Symmetry]


def named_and_listed(maps: Maps | None) -> tuple[list[str], Symmetry | None]:
    if maps is None:
        return [], None
    items = list(maps) if isinstance(maps, list | tuple) else [maps]
    listed = [one for one in items if not isinstance(one, str)]
    if not items or len(listed) > 1 or not all(isinstance(one, Symmetry) for one in listed):
        raise TypeError(f"the group must be a Symmetry or names, not {type(maps).__name__}")
    symmetry = next((one for one in listed if isinstance(one, Symmetry)), None)
    return [one for one in items if isinstance(one, str)], symmetry


class PartKeywords(TypedDict, total=False):
    forward: Any
    adjoint: Function | None
    initial: Any
    group: Maps | None
    generators: Maps | None
    input_set: ArrayLike | None
    supervision: ArrayLike | str | None
    support: ArrayLike | None
    image_shape: Sequence[int] | None
    cgls_steps: int
    tolerance: float | None
    dtype: Any
    device: Any


class Parts:
    """The arguments of `Problem`, which documents them. The library reads the attributes."""

    def __init__(self, scan: Scan | None, sampling: Sampling | None, given: PartKeywords) -> None:
        group, generators = given.get("group"), given.get("generators")
        input_set, supervision = given.get("input_set"), given.get("supervision")
        cgls_steps, tolerance = given.get("cgls_steps", 8), given.get("tolerance")
        if group is not None and generators is not None:
            raise ValueError("group excludes generators")
        if sampling is not None and (scan is None or input_set is not None):
            raise ValueError("sampling needs a scan, and excludes input_set")
        if not 1 <= cgls_steps <= 1000:
            raise ValueError(f"cgls_steps must be a whole number from 1 to 1000, not {cgls_steps}")
        self.scan, self.sampling, self.cgls_steps = scan, sampling or Sampling(), cgls_steps
        self.named, self.listed = named_and_listed(generators if group is None else group)
        self.lists_all_elements = group is not None
        self.sector = "half_open"
        if isinstance(supervision, str):
            self.sector, supervision = supervision, None
        if scan is None:
            needed = {"forward": given.get("forward"), "group": self.listed or self.named or None}
            needed["input_set"] = input_set
            if not self.named and self.sector != "weighted":
                needed["supervision"] = supervision
            if self.named and self.listed is None:
                needed["image_shape"] = given.get("image_shape")
            if missing := [name for name, part in needed.items() if part is None]:
                raise ValueError(f"without a scan, a problem needs {', '.join(missing)}")
        self.read_shapes(given.get("image_shape"), input_set)
        self.input_set = mask_from(input_set, "input_set", self.measurement_shape)
        self.supervision = mask_from(supervision, "supervision", self.measurement_shape)
        self.support = mask_from(given.get("support"), "support", self.image_shape)
        self.read_operators(given)
        functions = [
            one
            for one in (self.forward, self.adjoint, self.initial)
            if isinstance(one, FlatFunction)
        ]
        if tolerance is None:
            tolerance = max(FILE_TOLERANCE, chosen_tolerance(functions, None) if functions else 0)
        self.tolerance = chosen_tolerance(functions, tolerance)

    def changed(self, changes: dict[str, Any]) -> "Parts":
        """A copy with the changes of one of the library's remedies."""
        parts = copy.copy(self)
        if self.scan is not None:
            parts.scan = replace(self.scan, **changes["beam"])
            parts.listed = None
            parts.read_shapes(None, None)
        parts.sampling = replace(self.sampling, stride=changes["stride"])
        shapes = parts.image_shape, parts.measurement_shape
        listed = changes["listed"]
        parts.listed = listed and Symmetry(*map(action_from, listed, shapes))
        for name in "sector", "named", "lists_all_elements":
            setattr(parts, name, changes[name])
        for name in "support", "input_set", "supervision":
            mask, shape = changes[name], shapes[name != "support"]
            setattr(parts, name, mask.reshape(shape) if mask.size else None)
        if not changes["keeps_initial"]:
            parts.initial = None
        return parts

    def read_shapes(self, image_shape: Sequence[int] | None, input_set: ArrayLike | None) -> None:
        if self.scan is None and self.listed is not None:
            shapes = self.listed.images.shape, self.listed.measurements.shape
        elif self.scan is None and image_shape is not None and input_set is not None:
            shapes = shape_from(image_shape), doubles(input_set, "input_set").shape
        else:
            shapes = _core.scan_shapes(self.scan)
        self.image_shape, self.measurement_shape = shapes
        self.pixels, self.measurements = math.prod(shapes[0]), math.prod(shapes[1])
        if image_shape is not None:
            self.image_shape = shape_from(image_shape)
            if math.prod(self.image_shape) != self.pixels or (
                self.scan is not None and self.image_shape != shapes[0]
            ):
                raise ValueError(f"image_shape is {self.image_shape}, but images are {shapes[0]}")
        if self.listed is not None:
            sizes = self.listed.images.dimension, self.listed.measurements.dimension
            if sizes != (self.pixels, self.measurements):
                raise ValueError(
                    f"the group acts on {sizes[0]} and {sizes[1]} values, but images have "
                    f"{self.pixels} and measurements {self.measurements}"
                )

    def read_operators(self, given: PartKeywords) -> None:
        forward, adjoint, initial = given.get("forward"), given.get("adjoint"), given.get("initial")
        dtype, device = given.get("dtype"), given.get("device")
        if adjoint is not None and not callable(forward):
            raise ValueError("adjoint goes with a forward operator that is a function")
        self.forward: FlatFunction | Matrix | None = None
        self.adjoint: FlatFunction | None = None
        self.initial: FlatFunction | Matrix | None = None
        if callable(forward):
            there = on_action_shape(forward, self.image_shape, dtype, device, self.measurements)
            self.forward = require_result(there, "forward", self.measurement_shape)
            if adjoint is not None:
                back = there.reverse(adjoint, dtype, device)
                self.adjoint = require_result(back, "adjoint", self.image_shape)
        elif forward is not None:
            self.forward = matrix_from(forward, "forward", (self.measurements, self.pixels))
        if callable(initial):
            if isinstance(self.forward, FlatFunction):
                back = self.forward.reverse(initial, dtype, device)
            else:
                back = on_action_shape(initial, self.measurement_shape, dtype, device, self.pixels)
            self.initial = require_result(back, "initial", self.image_shape)
        elif initial is not None:
            self.initial = matrix_from(initial, "initial", (self.pixels, self.measurements))
