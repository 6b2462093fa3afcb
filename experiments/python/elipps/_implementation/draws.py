"""Repeated calls of a user's `acquire`, on a few objects in a few positions of the group."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._arrays import Array, Shape, as_numbers, real_form
from .._problem import Problem
from .._report import Condition
from .forms import rounding_of
from .places import Places
from .report import failed, passed
from .same_law import generators

Acquire = Callable[[Array], Any]

FEWEST_REPEATS = 48  # of one scene, so that means are nearly normal


def usual_repeats(values: int, noise: float) -> int:
    """For scenes of so many `values` in all. A count model draws 10^7 of them in about a second."""
    noisier = np.clip(np.nan_to_num(noise / 0.035) ** 2, 1, 4)
    return int(min(400 * noisier, 12e6 * math.sqrt(noisier) / values))


def adjoint_or_none(problem: Problem, measurements: Array) -> Array | None:
    try:
        return problem.adjoint(measurements)
    except (ValueError, RuntimeError):  # a problem made of functions need not have one
        return None


def clean_measurements(problem: Problem) -> Array:
    """A x for a dense, a spiky and a small object, so as to have high, rough and empty regions."""
    random, support = np.random.default_rng(0), problem.support
    inside = np.flatnonzero(support)
    spikes = np.zeros(support.size)
    spikes[random.choice(inside, math.isqrt(len(inside)) // 4 + 1, replace=False)] = 1
    grid = np.indices(support.shape).reshape(support.ndim, -1).T
    distance = np.linalg.norm(grid - grid[inside[len(inside) // 3]], axis=1)
    blob = distance <= np.quantile(distance[inside], 0.2)
    objects = np.stack([np.ones(support.size), spikes, blob]).reshape(3, *support.shape)
    clean = problem.forward(objects * support * random.uniform(0.5, 1, objects.shape))
    if not np.isfinite(clean).all() or not clean[0].any():
        raise ValueError("the problem's A gives only zeros, or values that are not finite")

    # Where any array is some A x, as in MRI, every entry can be given a large value.
    free = random.uniform(0, 1.1, clean.shape).clip(max=1)
    free[0], free[2] = (1 + free[0]) / 2, free[2] * (random.random(clean.shape[1:]) < 0.5)
    if clean.min() < 0 or any((one.signs < 0).any() for one in problem.group.measurements):
        free *= random.choice([-1, 1], clean.shape)
    if (back := adjoint_or_none(problem, free)) is not None:
        again = problem.forward(back * support)
        if np.vdot(again, free) > (1 - 1e-6) * np.linalg.norm(again) * np.linalg.norm(free):
            clean = free
    chosen = [one if one.any() else clean[0] for one in clean]
    return np.stack([one / one.flat[np.abs(one).argmax()] + 0.0 for one in chosen])


def flat_reading(values: Any, name: str, shape: Shape) -> Array:
    array = as_numbers(values, f"the {name} from acquire")
    if array.dtype.kind == "c" and shape[0] == 2 and 2 * array.size == math.prod(shape):
        array = real_form(array)
    if array.dtype.kind == "c":
        raise ValueError(f"acquire gives a complex {name}, where the problem has real {shape}")
    if array.shape != shape and array.squeeze().shape != tuple(n for n in shape if n != 1):
        raise ValueError(
            f"acquire gives the {name} in shape {array.shape}, not in the problem's shape {shape}; "
            "entries outside I and S may hold anything"
        )
    return array.reshape(-1)


class Draws:
    """`input_noise` and `target_noise` are [scene, entry of I or S, repeat], less `clean`.

    The scenes are the objects as they are, and then moved by each of `elements` in turn.
    """

    def __init__(self, problem: Problem, acquire: Acquire, calls: int | None) -> None:
        self.problem, self.places = problem, Places.of_measurements(problem)
        self.action = problem.group.measurements
        self.elements = generators(self.action)
        objects = clean_measurements(problem)
        self.objects = len(objects)
        scenes = np.concatenate([objects, *(self.action[k](objects) for k in self.elements)])
        self.clean = scenes.reshape(len(scenes), -1)
        self.inputs, self.targets = map(np.flatnonzero, (problem.input_set, problem.supervision))
        if calls is None:
            self.draw(acquire, scenes[:1], 8)
            with np.errstate(invalid="ignore"):
                calls = len(scenes) * usual_repeats(scenes.size, self.target_noise.std(-1).mean())
        self.draw(acquire, scenes, max(calls // len(scenes), FEWEST_REPEATS) // 2 * 2)

    def draw(self, acquire: Acquire, scenes: Array, repeats: int) -> None:
        self.calls = repeats * len(scenes)
        masks = {"input": self.inputs, "target": self.targets}
        noise = [np.empty((len(scenes), repeats, len(m)), np.float32) for m in masks.values()]
        clean = [self.clean[:, mask] for mask in masks.values()]
        random = np.random.default_rng(0)
        for repeat in range(repeats):
            for scene in random.permutation(len(scenes)):  # so that a stale result shows
                pair = acquire(scenes[scene].copy())
                if not hasattr(pair, "__len__") or isinstance(pair, dict) or len(pair) != 2:
                    length = f" of length {len(pair)}" if hasattr(pair, "__len__") else ""
                    raise TypeError(
                        f"acquire must return (y_I, y_S), not {type(pair).__name__}{length}"
                    )
                for side, (name, mask) in enumerate(masks.items()):
                    reading = flat_reading(pair[side], name, self.places.shape)
                    noise[side][scene, repeat] = reading[mask] - clean[side][scene]
        self.input_noise, self.target_noise = (one.transpose(0, 2, 1).copy() for one in noise)
        self.rounding = max(1e-5, rounding_of(pair[0]), rounding_of(pair[1]))

    def readings(self) -> Condition:
        """What the statistical tests take for granted."""
        sides = [
            ("input", self.inputs, self.input_noise),
            ("target", self.targets, self.target_noise),
        ]
        for name, entries, noise in sides:
            if (broken := ~np.isfinite(noise)).any():
                where = self.places.describe(entries[broken.any((0, 2))])
                return failed(
                    "readings",
                    f"the {name} is not finite at {where}",
                    "A NaN or infinity lies inside the mask. Look for the logarithm of a zero "
                    "count, for a wrong mask, or for input and target returned in the wrong order.",
                )
        if not np.ptp(self.target_noise, axis=-1).any():
            # A gain or an offset leaves the same error wherever the clean value is the same.
            errors = self.target_noise[..., 0]
            order = np.argsort(self.clean[:, self.targets], axis=None, kind="stable")
            if np.median(np.abs(np.diff(errors.ravel()[order]))) > max(
                errors.std() / 4, 5e-4, self.rounding
            ):
                return failed(
                    "readings",
                    f"the target is off by {errors.std():.2g}, and by the same on every call",
                    "The noise never changes: is the same seed set on each call, or is the noise "
                    "drawn once? If there is no noise, the target is not the clean measurement.",
                    errors.std(),
                )
        values = self.input_noise.mean(-1) + self.clean[:, self.inputs]
        if (
            np.ptp(values, axis=0).max()
            <= self.rounding
            < np.ptp(self.clean[:, self.inputs], 0).max()
        ):
            return failed(
                "readings",
                "the input is the same for every object",
                "The input does not depend on the clean measurements, so nothing can be learned.",
            )
        spreads = [float(noise.std(-1).mean()) for _, _, noise in sides]
        return passed(
            "readings",
            f"{self.calls} calls; noise of {spreads[0]:.2g} in the input and {spreads[1]:.2g} in "
            "the target, where the largest clean value is 1",
        )
