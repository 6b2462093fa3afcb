"""The parts of a problem as a user gives them, checked against each other for the library."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, Shape, doubles, mask_like, shape_from
from ._callables import FlatFunction, Function, on_action_shape
from ._laws import chosen_tolerance
from ._scans import Sampling, Scan
from ._symmetry import Symmetry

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


class PartKeywords(TypedDict, total=False):
    forward: Any
    adjoint: Function | None
    initial: Any
    group: Symmetry | None
    generators: Symmetry | None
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
        self.listed, self.lists_all_elements = group or generators, group is not None
        self.sector = "half_open"
        if isinstance(supervision, str):
            self.sector, supervision = supervision, None
        if scan is None:
            needed = {"forward": given.get("forward"), "group": self.listed}
            needed |= {"input_set": input_set, "supervision": supervision}
            if missing := [name for name, part in needed.items() if part is None]:
                raise ValueError(f"without a scan, a problem needs {', '.join(missing)}")
        self.read_shapes(given.get("image_shape"))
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

    def read_shapes(self, image_shape: Sequence[int] | None) -> None:
        if self.listed is not None and not isinstance(self.listed, Symmetry):
            raise TypeError(f"the group must be a Symmetry, not {type(self.listed).__name__}")
        if self.scan is None and self.listed is not None:
            shapes = self.listed.images.shape, self.listed.measurements.shape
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
