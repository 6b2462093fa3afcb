"""From arrays of any dtype, strides and batch axes to the flat ones that the library takes."""

import operator
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Array = NDArray[Any]
Shape = tuple[int, ...]


def is_tensor(value: object) -> bool:
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(value, torch.Tensor)


def refuse_tracing() -> None:
    """A trace records nothing outside PyTorch, and would keep its result as a constant."""
    torch = sys.modules["torch"]
    is_exporting = getattr(getattr(torch, "compiler", None), "is_exporting", None)  # PyTorch 2
    if torch.jit.is_tracing() or (is_exporting is not None and is_exporting()):
        raise RuntimeError(
            "this part of elipps computes outside PyTorch, so it cannot be traced or exported; "
            "elipps.export_onnx(model, file) exports a model's network"
        )


def as_numbers(values: Any, name: str) -> Array:
    """A NumPy array of numbers, also from a tensor on any device."""
    if is_tensor(values):
        refuse_tracing()
        values = values.detach().cpu().resolve_conj().resolve_neg()
        values = (values.float() if str(values.dtype) == "torch.bfloat16" else values).numpy()
    array = np.asarray(values)
    if array.dtype.kind not in "biufc":
        found = f"an array of {array.dtype}" if array.ndim else type(values).__name__
        raise TypeError(f"{name} must be an array of numbers, not {found}")
    return array


def as_real(values: ArrayLike, name: str) -> Array:
    array = as_numbers(values, name)
    if array.dtype.kind == "c":
        raise ValueError(f"{name} must be real, not {array.dtype}")
    return array


def doubles(values: ArrayLike, name: str) -> Array:
    return np.require(as_real(values, name), np.float64, ["C", "A"])


def whole_numbers(values: ArrayLike, name: str, low: int, high: int) -> Array:
    array = as_real(values, name)
    unfit = ~((array >= low) & (array <= high) & (array == np.floor(array)))
    if unfit.any():
        raise ValueError(f"{name} holds {array[unfit][0]}, not a whole number from {low} to {high}")
    return array.astype(np.int64, order="C")


def seed_from(seed: int) -> int:
    if not 0 <= operator.index(seed) < 2**64:
        raise ValueError(f"the seed must be 0 to 2^64 - 1, not {seed}")
    return seed


def shape_from(shape: int | Sequence[int]) -> Shape:
    extents = tuple(operator.index(extent) for extent in np.atleast_1d(shape))
    if not extents or min(extents) < 1:
        raise ValueError(f"a shape needs positive extents, not {shape}")
    return extents


def batch_axes(found: Sequence[int], shape: Shape, name: str) -> Shape:
    """The axes of `found` before `shape`, with which it must end."""
    batch, last = tuple(found[: -len(shape)]), tuple(found[-len(shape) :])
    if last != shape:
        hint = "; it looks transposed" if last == shape[::-1] else ""
        raise ValueError(f"{name} has shape {tuple(found)}, which does not end in {shape}{hint}")
    return batch


def mask_like(mask: ArrayLike, shape: Shape, name: str) -> Array:
    """`mask` as doubles. Unless it or `shape` is flat, the two must agree, not only in size."""
    array = doubles(mask, name)
    found, wanted = (tuple(n for n in axes if n != 1) for axes in (array.shape, shape))
    if len(found) > 1 and len(wanted) > 1 and found != wanted:
        hint = "; it looks transposed" if found == wanted[::-1] else ""
        raise ValueError(f"{name} has shape {array.shape}, not {shape}{hint}")
    return array


def real_form(values: Array, axis: int = 0) -> Array:
    """The real and the imaginary part, along a new axis."""
    return np.stack([values.real, values.imag], axis)


def apply(
    map: _core.ArrayMap,
    values: ArrayLike,
    name: str,
    source: Shape,
    target: Shape,
    threads: int = 1,
) -> Array:
    """A real linear map on the last axes. It runs in float32 for floats that narrow."""
    array = as_numbers(values, name)
    batch = batch_axes(array.shape, source, name)
    if array.dtype.kind == "c":
        real, imaginary = apply(map, real_form(array), name, source, target, threads)
        result: Array = real + 1j * imaginary
        return result
    narrow = array.dtype.kind == "f" and array.dtype.itemsize <= 4
    stack = np.require(array, np.float32 if narrow else np.float64, ["C", "A"])
    return map(stack, threads).reshape(batch + target)
