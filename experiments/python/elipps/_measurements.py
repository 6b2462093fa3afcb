"""A user's measurements, in any layout that the program reads, and with the program's checks."""

import hashlib
import warnings

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, as_numbers, real_form
from ._problem import Problem


def unpacked(values: ArrayLike, problem: Problem, mask: Array, name: str) -> Array:
    """Whole measurements that are zero outside `mask` and finite inside it."""
    given, whole = as_numbers(values, f"the {name}"), problem.measurement_shape
    in_set = mask.reshape(whole) != 0
    touched = [np.unique(indices) for indices in in_set.nonzero()]
    layouts = [in_set, in_set[np.ix_(*touched)], in_set.ravel(), in_set[in_set]]
    is_complex = given.dtype.kind == "c"
    # All real parts come first, and then all imaginary parts.
    halves = [flat.reshape(2, -1) for flat in layouts[2:] if flat.size % 2 == 0]
    has_parts = len(problem.image_shape) == 3 and problem.image_shape[0] == 2
    in_parts = [one for one in layouts + halves if has_parts and one.ndim > 1 and len(one) == 2]
    readings = [(given, one) for one in (in_parts if is_complex else layouts)]
    if not is_complex and given.shape[-1:] == (2,):  # as torch.view_as_real has them
        readings += [(given[..., 0] + 1j * given[..., 1], one) for one in in_parts]
    for stored, layout in readings:
        is_complex = stored.dtype.kind == "c"
        shape = layout.shape[is_complex:]
        if stored.shape[-len(shape) :] != shape:
            continue
        batch = stored.shape[: -len(shape)]
        measured = np.zeros(batch + whole)
        measured[..., in_set] = (real_form(stored, len(batch)) if is_complex else stored)[
            ..., layout
        ]
        for index, one in enumerate(measured.reshape(-1, in_set.size)):
            if not np.isfinite(one).all():
                raise ValueError(f"{name} {index} is not finite at an entry that must be measured")
        return measured
    block = tuple(len(indices) for indices in touched)
    values_are = " and complex values" if given.dtype.kind == "c" else ""
    hint = "; it looks transposed" if given.shape[:-3:-1] in (whole, block) else ""
    raise ValueError(
        f"the {name} has shape {given.shape}{values_are}, but "
        f"must end in {whole}, or in {block} with only the measured entries{hint}"
    )


def measured_inputs(values: ArrayLike, problem: Problem, scale: float | None = None) -> Array:
    """y_I, whole. With the `scale` of a model's training data, inputs far from it are refused."""
    in_set = problem.input_set.ravel() != 0
    measured = unpacked(values, problem, in_set, "input")
    for index, one in enumerate(measured.reshape(-1, in_set.size)):
        if np.ptp(one[in_set]) <= 1e-12 * abs(one[in_set].max()):
            raise ValueError(f"input {index} is constant ({one[in_set][0]:g})")
        if fault := problem._core.layout_fault(one):
            raise ValueError(f"input {index} {fault}")
    if scale is not None and measured.size > 0:
        require_scale(largest_of(measured, problem), scale)
    return measured


def measured_pairs(inputs: ArrayLike, targets: ArrayLike, problem: Problem) -> tuple[Array, Array]:
    """y_I and y_S, each as [pair, measurement]."""
    size = problem.input_set.size
    measured = measured_inputs(inputs, problem).reshape(-1, size)
    if len(measured) == 0:
        raise ValueError("there are no inputs")
    wanted = unpacked(targets, problem, problem.supervision, "target").reshape(-1, size)
    if len(wanted) != len(measured):
        raise ValueError(f"there are {len(wanted)} targets for {len(measured)} inputs")
    return measured, wanted


def object_numbers(objects: ArrayLike | None, count: int) -> list[int]:
    if objects is None:
        return []
    ids = np.asarray(objects)
    if ids.shape != (count,):
        raise ValueError(
            f"objects has shape {ids.shape}, but needs one id for each of {count} pairs"
        )
    return [int(number) for number in np.unique(ids, return_inverse=True)[1]]


def largest_of(measured: Array, problem: Problem, name: str | None = "inputs") -> float:
    """The largest magnitude that is no stray value. With a `name`, it warns of any that is."""
    largest, strays = _core.scale_of(problem._core, measured)
    if strays and name:
        warnings.warn(f"among the {name}, {strays}", stacklevel=3)
    return largest


def require_scale(largest: float, scale: float) -> None:
    # Patients differ by a factor of two or so; other units differ by far more.
    if not scale / 8 <= largest <= scale * 4:
        raise ValueError(
            f"the input reaches {largest:.4g}, but the model was trained on inputs that reach "
            f"{scale:.4g}; convert the units, or give any_scale=True"
        )


def fingerprints_of(measured: Array) -> list[str]:
    """By which a model file knows its training inputs. Each is whole, and zero outside I."""
    return [hashlib.sha256(one.astype("<f4").tobytes()).hexdigest()[:12] for one in measured]
