"""Ranks reconstructions with no clean image, through the `evaluate` of `elipps evaluate`."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, as_numbers, doubles, real_form
from ._evaluation import Comparison, Evaluation, Score
from ._fit import require_usable
from ._measurements import (
    fingerprints_of,
    largest_of,
    measured_pairs,
    object_numbers,
    require_scale,
)
from ._model import is_model, load_model
from ._problem import Problem

File: TypeAlias = str | os.PathLike[str]
Candidate: TypeAlias = Callable[[Array], Any] | ArrayLike | File


@contextmanager
def naming(name: str) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{name}: {error}") from None


def image_stack(values: ArrayLike, problem: Problem, count: int) -> Array:
    """Also from complex values for two channels, and with or without the axis of a single one."""
    given, shape = as_numbers(values, "the images"), problem.image_shape
    images = given
    if given.dtype.kind == "c" and shape[:-2] == (2,) and given.ndim == 3:
        images = real_form(given, 1)
    if (1, *images.shape[1:])[-3:] != (1, *shape)[-3:] or images.ndim > 4:
        hint = "; it looks transposed" if given.shape[:-3:-1] == shape[-2:] != shape[:-3:-1] else ""
        raise ValueError(f"the stack has shape {given.shape}, not {(count, *shape)}{hint}")
    if len(images) != count:
        raise ValueError(f"there are {len(images)} images for {count} inputs")
    return doubles(images, "the images")


def require_same_measurements(fitted: Problem, problem: Problem) -> None:
    if fitted.image_shape != problem.image_shape or fitted.input_set.size != problem.input_set.size:
        raise ValueError(f"was fitted for {fitted!r}, not for {problem!r}")
    if fitted.scan and problem.scan and fitted.scan != problem.scan:
        raise ValueError(f"was fitted for {fitted.scan}, not for {problem.scan}")
    if not np.array_equal(fitted.input_set.ravel(), problem.input_set.ravel()):
        raise ValueError("was fitted for another input set I")


def loaded(file: str, threads: int) -> Any:
    if not file.endswith(".npy"):
        return load_model(file, threads=threads)
    try:
        return np.load(file)
    except (EOFError, ValueError) as error:
        raise ValueError(f"{file}: is truncated, or holds no array of numbers") from error


def for_library(
    name: str, candidate: Any, problem: Problem, measured: Array, any_scale: bool
) -> tuple[str, Callable[[Array], Array] | Array, int]:
    if isinstance(candidate, str | os.PathLike):
        candidate = loaded(os.fspath(candidate), problem._threads)
    shape, keywords, known = problem.measurement_shape, {}, 0
    with naming(name):
        if not callable(candidate):
            return name, image_stack(candidate, problem, len(measured)), 0
        if is_model(candidate):
            require_same_measurements(candidate.problem, problem)
            if not any_scale:  # once for all inputs, since the library hands over a few at a time
                require_scale(largest_of(measured, problem, None), candidate.measurement_scale)
            shape, keywords = candidate.problem.measurement_shape, {"any_scale": True}
            known = sum(map(set(candidate.fitted_inputs).__contains__, fingerprints_of(measured)))

    def reconstruct(flat: Array) -> Array:
        inputs = flat.reshape(-1, *shape)
        images = candidate(inputs, **keywords)
        with naming(name):
            return image_stack(images, problem, len(inputs)).ravel()

    return name, reconstruct, known


def with_names(candidates: object) -> list[tuple[str, object]]:
    if isinstance(candidates, Mapping):
        return [(str(name), one) for name, one in candidates.items()]
    if isinstance(candidates, str) or not isinstance(candidates, Sequence):
        raise TypeError(f"candidates must be a dict or a list, not {type(candidates).__name__}")
    return [
        (os.fspath(one) if isinstance(one, str | os.PathLike) else f"candidate {index}", one)
        for index, one in enumerate(candidates)
    ]


def evaluate(
    problem: Problem,
    inputs: ArrayLike,
    targets: ArrayLike,
    candidates: Mapping[str, Candidate] | Sequence[Candidate],
    *,
    truth: ArrayLike | None = None,
    objects: ArrayLike | None = None,
    loss: str | None = None,
    any_scale: bool = False,
) -> Evaluation:
    """Ranks candidates by their loss on S, over pairs that they have not seen.

    A candidate is a model, a stack of images with one for each input, the path of a model.pt or
    .npy file, or a function. That is given NumPy stacks [input, *problem.measurement_shape], which
    are zero outside I, and returns their images. A dict names the candidates. In a list, a path is
    its own name and the others are numbered.

    truth     clean images, which add PSNR and SSIM but never change the order
    objects   an id for each pair; pairs with one id are not taken as independent
    loss      "plain" or "ramp", by default "ramp" for CT. It is of measurements that are divided
              by the largest input.
    any_scale admits inputs of a scale far from that of a model's training data

    It warns of a candidate that does not commute with the group or was fitted to these pairs.
    """
    require_usable(problem)
    measured, wanted = measured_pairs(inputs, targets, problem)
    count = len(measured)
    with naming("truth"):
        clean = np.empty(0) if truth is None else image_stack(truth, problem, count)
        if not np.isfinite(clean).all():
            raise ValueError("the images are not finite")
    numbers = object_numbers(objects, count)
    given = [
        for_library(name, one, problem, measured, any_scale) for name, one in with_names(candidates)
    ]
    largest_of(wanted, problem, "targets")
    scale = largest_of(measured, problem)
    found = _core.evaluate(problem._core, measured, wanted, scale, given, clean, numbers, loss)
    for warning in found["warnings"]:
        warnings.warn(warning, stacklevel=2)
    return Evaluation(
        found["loss"],
        found["pairs"],
        found["objects"],
        tuple(Score(*one) for one in found["candidates"]),
        tuple(Comparison(*one) for one in found["comparisons"]),
        tuple(found["warnings"]),
        tuple(found["limits"]),
    )
