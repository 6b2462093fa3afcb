"""Whether the input's noise says anything about the mean of the target's, which is all A4 asks."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._arrays import Array
from .._report import Condition
from .draws import Draws
from .report import failed, passed
from .same_law import some_rows
from .statistics import MARGIN, best_fitting, chance_limit, findings, surprise

ADVICE = "Measure twice with independent random numbers, or thin the counts of one scan."


def standardized(noise: Array, rounding: float) -> Array:
    """[entry, draw] of mean 0 and variance 1. The two halves of the draws stay independent."""
    scenes, entries, repeats = noise.shape
    halves = noise.reshape(scenes, entries, 2, repeats // 2)
    centred = halves - halves.mean(-1, keepdims=True)
    spread = centred.std(-1, keepdims=True, ddof=1)
    centred *= (spread > rounding) / np.maximum(spread, rounding)
    flat: Array = centred.transpose(1, 2, 0, 3).reshape(entries, -1)
    return flat


def pairings(draws: Draws) -> Iterator[tuple[str, Array, Array | int]]:
    """Ways in which noise tends to get from the input's entries to all entries, with signs."""
    index = np.arange(draws.clean.shape[1]).reshape(draws.places.shape)
    for axis, name in enumerate(draws.places.axes):
        for step in (1, -1, 2, -2):
            yield f"a {name} nearby", np.roll(index, step, axis), 1
        yield f"the opposite {name}", np.flip(index, axis), 1
    for name, element in zip(draws.action.names[:16], draws.action, strict=False):
        yield f'the place that "{name}" gives', element.sources, element.signs.ravel()


def with_sums(noise: Array, entries: Array, draws: Draws) -> tuple[Array, list[str]]:
    """The means of lines, halves and all, in which a faint common part stands out."""
    partitions = draws.places.partitions(entries)[:-1]
    sums = np.concatenate([one.means(noise) for one in partitions])
    firsts = [(one, np.unique(one.regions, return_index=True)[1]) for one in partitions]
    names = [one.name(row) for one, rows in firsts for row in rows]
    return sums / (sums.std(1, keepdims=True) + 1e-6), names


def strongest_pair(
    target: Array, input: Array, among: Array | bool = True
) -> tuple[int, int, float, float]:
    """Two rows, their correlation, and how large chance makes it."""
    count = target.shape[1]
    correlation = target @ input.T / count * among
    # Noise may share its variance, or jump so rarely that the products seen are all small.
    spread = np.sqrt(np.maximum(target**2 @ (input**2).T / count, 1))
    row, column = np.unravel_index(np.argmax(np.abs(correlation) / spread), spread.shape)
    limit = spread[row, column] * math.sqrt(2 * surprise(spread.size) / count)
    return int(row), int(column), float(correlation[row, column]), float(limit)


class Shared(NamedTuple):
    correlation: float
    where: str
    cause: str
    priority: float  # Several tests see one fault. The one that explains most of it should name it.


class Sharing:
    """Looks for a correlation between the target's noise and one function of the input's."""

    def __init__(self, draws: Draws, target: Array, input: Array) -> None:
        self.draws, self.target, self.input = draws, target, input
        self.row_of = np.full(draws.clean.shape[1], -1)
        self.row_of[draws.inputs] = np.arange(len(draws.inputs))
        self.rows = some_rows(target, input)
        self.visible: list[str] = []

    def same_entries(self) -> Shared | None:
        partners = self.row_of[self.draws.targets]
        if not (both := partners >= 0).any():
            return None
        partitions = self.draws.places.partitions(self.draws.targets[both])
        found = findings(self.target[both] * self.input[partners[both]], partitions)
        self.visible += [
            f"{found[0].visible:.1g} where I and S overlap",
            f"{found[-2].visible:.1g} in one such entry",
        ]
        if not (worst := best_fitting(found)):
            return None
        how = "reuses" if abs(worst.mean) > 0.9 else "shares part of"
        where = "all of the overlap of I and S" if worst.kind == "all" else worst.name
        cause = f"The target {how} the input's noise."
        return Shared(worst.mean, f"in {where}", cause, 3 if worst.kind == "all" else 1.5)

    def moved_entries(self) -> Shared | None:
        found = []
        for name, sources, signs in pairings(self.draws):
            partners = self.row_of[sources.ravel()[self.draws.targets]]
            if (both := partners >= 0).any():
                products = self.target[both] * self.input[partners[both]]
                sign = np.broadcast_to(signs, sources.size)[self.draws.targets[both]]
                entry = self.draws.targets[both][0]
                found.append(
                    (
                        sign.astype(np.float32) @ products / len(sign),
                        name,
                        entry,
                        sources.flat[entry],
                    )
                )
        if not found:
            return None
        means = np.stack([one[0] for one in found])
        excess = np.abs(means.mean(1)) / chance_limit(means)
        if excess.max() <= 1:
            return None
        products, name, entry, source = found[excess.argmax()]
        places = self.draws.places
        where = f"between the target at {places.name(entry)} and the input at {places.name(source)}"
        cause = f"The target shares the input's noise from {name}."
        return Shared(products.mean(), where + ", and likewise elsewhere", cause, 2.9)

    def any_entries(self) -> Shared | None:
        differ = self.draws.targets[self.rows, None] != self.draws.inputs
        row, column, size, limit = strongest_pair(self.target[self.rows], self.input, differ)
        some = "any entry" if len(self.rows) == len(self.target) else f"{len(self.rows)} entries"
        self.visible.append(f"{MARGIN * limit:.1g} between {some} of S and any of I")
        (target, later_target), (input, later_input) = (
            np.array_split(one, 2, 1) for one in (self.target[self.rows], self.input)
        )
        along = (later_target * ((target @ input.T / input.shape[1] * differ) @ later_input)).sum(0)
        if abs(size) <= limit and along.mean() <= chance_limit(along[None].astype(float))[0]:
            return None
        ends = self.draws.targets[self.rows[row]], self.draws.inputs[column]
        where = "between the target at {} and the input at {}".format(
            *map(self.draws.places.name, ends)
        )
        cause = "The target shares noise with other entries of the input, as from one seed."
        return Shared(size, where, cause, 2)

    def whole_lines(self) -> Shared | None:
        target, target_names = with_sums(self.target, self.draws.targets, self.draws)
        input, input_names = with_sums(self.input, self.draws.inputs, self.draws)
        row, column, size, limit = strongest_pair(target, input)
        if abs(size) <= limit:
            return None
        where = f"between the target in {target_names[row]} and the input in {input_names[column]}"
        cause = "Both share a common fluctuation, as of the source or the flat field."
        return Shared(size, where, cause, 0.5)


def independent_noise(draws: Draws) -> Condition:
    target = standardized(draws.target_noise, draws.rounding)
    input = standardized(draws.input_noise, draws.rounding)
    for name, noise in (("target", target), ("input", input)):
        if not noise.any():
            return passed("independent_noise", f"the {name} has no noise that could be shared")
    halves = draws.input_noise.reshape(*draws.input_noise.shape[:2], 2, -1)
    sizes = np.abs(halves - halves.mean(-1, keepdims=True)).reshape(draws.input_noise.shape)
    linear = Sharing(draws, target, input)
    for sharing in (linear, Sharing(draws, target, standardized(sizes, draws.rounding))):
        tests = (
            sharing.same_entries,
            sharing.moved_entries,
            sharing.any_entries,
            sharing.whole_lines,
        )
        if found := [one for test in tests if (one := test())]:
            size, where, cause, _ = max(found, key=lambda one: abs(one.correlation) * one.priority)
            what = (
                "the two noises" if sharing is linear else "its noise and the size of the input's"
            )
            witness = f"the correlation of {what} is {size:.2g} {where}"
            return failed("independent_noise", witness, f"{cause} {ADVICE}", size)
    return passed("independent_noise", f"would see a correlation of {', '.join(linear.visible)}")
