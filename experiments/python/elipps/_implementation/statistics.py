"""Whether independent draws have mean zero, tested in many places at once.

A family of tests shares the false-alarm rate ALARM by the union bound, which allows any dependence
between places. A condition takes at most a few hundred families, and fails only if it fails again
on fresh draws, which squares its rate.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._report import Condition
from .places import Partition

ALARM = 1e-5
MARGIN = 1.5  # A fault at the limit shows half of the time, and one this much larger nearly always.
TINY = 1e-30


def surprise(tests: int) -> float:
    """−log of the probability that is left to one tail of one test."""
    return math.log(2 * tests / ALARM)


def chance_limit(samples: Array) -> Array:
    """How far from zero chance takes the mean of each row of [test, draw]."""
    tests, draws = samples.shape
    centred = samples - samples.mean(1, keepdims=True)
    squares = centred * centred
    variance = squares.sum(1) / (draws - 1)
    student = math.sqrt(draws * math.expm1(2 * surprise(tests) / (draws - 1)))
    # Skewed noise has rare jumps, which a row may have missed and its variance does not show.
    jump = np.abs((squares * centred).mean(1)).sum() / (variance.sum() + TINY)
    limit: Array = student * np.sqrt(variance / draws) + jump * surprise(tests) / draws
    return limit + TINY


@dataclass(frozen=True)
class Finding:
    """The region of one partition whose mean is furthest from what chance and slack explain."""

    kind: str
    name: str
    rows: Array
    mean: float
    excess: float  # above 1, it is no chance
    visible: float  # the mean that would show in a typical region

    @property
    def energy(self) -> float:
        """Largest for the region that fits a fault best."""
        return 0 if self.kind == "pattern" else self.mean**2 * len(self.rows)


def findings(
    samples: Array, partitions: list[Partition], slack: Array | None = None
) -> list[Finding]:
    """For [row, draw], where the mean of each row may be off by its `slack`."""
    slack = np.zeros(len(samples), samples.dtype) if slack is None else slack
    found = []
    for partition in partitions:
        means = partition.means(samples)
        mean, limit = means.mean(1), chance_limit(means)
        allowed = np.bincount(partition.regions, slack) / partition.counts
        excess = (np.abs(mean) - allowed) / limit
        worst = np.argmax(np.where(excess > 1, mean**2 * partition.counts, -1))
        worst = worst if excess[worst] > 1 else np.argmax(excess)
        rows = np.flatnonzero(partition.regions == worst)
        visible = float(np.median(MARGIN * limit + allowed))
        name = partition.name(int(rows[0]))
        found.append(Finding(partition.kind, name, rows, mean[worst], excess[worst], visible))
    return [*found, pattern_finding(samples, slack)]


def pattern_finding(samples: Array, slack: Array) -> Finding:
    """For a faint fault of any shape: half of the draws suggest it, and the others test it."""
    first, second = np.array_split(samples, 2, axis=1)
    mean, variance = first.mean(1), first.var(1)
    weights = np.sign(mean) * np.maximum(np.abs(mean) - slack, 0)
    weights /= variance + variance.mean() / 10 + 1e-12
    weights /= np.abs(weights).sum() + TINY
    along = (weights @ second)[None]
    limit = float(chance_limit(along)[0])
    excess = (along.mean() - np.abs(weights) @ slack) / limit
    rows = np.argmax(weights * second.mean(1), keepdims=True)
    return Finding("pattern", "many entries", rows, along.mean(), excess, limit)


def best_fitting(found: list[Finding]) -> Finding | None:
    beyond_chance = [one for one in found if one.excess > 1]
    return max(beyond_chance, key=lambda one: one.energy) if beyond_chance else None


def confirmed(test: Callable[[], list[Condition]]) -> list[Condition]:
    """Runs a statistical test again if it fails, and keeps only the failures that come twice."""
    first = test()
    if all(one.verdict != "failed" for one in first):
        return first
    second = {one.id: one for one in test()}
    return [second.get(one.id, one) if one.verdict == "failed" else one for one in first]
