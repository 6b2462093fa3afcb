"""Names for the entries of an array, and the regions of it in which slips tend to lie."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import SupportsInt

import numpy as np

from .._arrays import Array, Shape
from .._problem import Problem
from .._scans import Beam


@dataclass(frozen=True)
class Partition:
    """Rows with the same label form a region. `name` gives that of the region of a row."""

    kind: str
    labels: Array
    name: Callable[[int], str]

    @cached_property
    def regions(self) -> Array:
        """The labels, counted from 0 without gaps."""
        return np.unique(self.labels, return_inverse=True)[1]

    @cached_property
    def counts(self) -> Array:
        return np.bincount(self.regions)

    @cached_property
    def members(self) -> Array:
        """The rows, region by region."""
        return np.argsort(self.regions, kind="stable")

    def means(self, rows: Array) -> Array:
        """From [row, draw] to [region, draw]."""
        ordered, counts = rows[self.members], self.counts
        if counts.min() == counts.max():
            even: Array = ordered.reshape(len(counts), counts[0], -1).mean(1)
            return even
        ends = np.cumsum(counts)
        return np.stack(
            [ordered[end - n : end].mean(0) for end, n in zip(ends, counts, strict=True)]
        )


@dataclass(frozen=True)
class Places:
    shape: Shape
    axes: tuple[str, ...]

    @classmethod
    def of(cls, shape: Shape) -> "Places":
        usual = {1: ("entry",), 2: ("row", "column"), 3: ("channel", "row", "column")}
        return cls(shape, usual.get(len(shape)) or tuple(f"axis{k}" for k in range(len(shape))))

    @classmethod
    def of_measurements(cls, problem: Problem) -> "Places":
        shape = problem.measurement_shape
        return cls(shape, ("view", "bin")) if isinstance(problem.scan, Beam) else cls.of(shape)

    def name(self, entry: SupportsInt) -> str:
        if len(self.shape) == 1:
            return f"entry {entry}"
        index = tuple(map(int, np.unravel_index(int(entry), self.shape)))
        return f"({', '.join(self.axes)}) = {index}"

    def describe(self, entries: Array) -> str:
        """A set of entries, by its line if it lies in one."""
        first = self.name(entries[0])
        if len(entries) == 1:
            return first
        indices = np.unravel_index(entries, self.shape)
        lines = [f"{a} {i[0]}" for a, i in zip(self.axes, indices, strict=True) if np.ptp(i) == 0]
        return f"{len(entries)} entries{' of ' + lines[-1] if lines else ''}, such as {first}"

    def partitions(self, entries: Array) -> list[Partition]:
        """Of rows that stand for these entries: all, halves and lines along each axis, and each."""

        def line(axis: str, index: Array, row: int) -> str:
            return f"{axis} {index[row]}"

        def half(axis: str, index: Array, upper: Array, row: int) -> str:
            inside = index[upper == upper[row]]
            return f"{axis}s {inside.min()} to {inside.max()}"

        found = [Partition("all", np.zeros_like(entries), lambda _: "all entries")]
        indices = np.unravel_index(entries, self.shape)
        for axis, index, extent in zip(self.axes, indices, self.shape, strict=True):
            if len(self.shape) > 1 and np.ptp(index) > 0:
                found.append(Partition(axis, index, partial(line, axis, index)))
                upper = 2 * index >= extent
                if extent > 2 and upper.any() and not upper.all():
                    found.append(Partition("half", upper, partial(half, axis, index, upper)))
        return [*found, Partition("entry", entries, lambda row: self.name(entries[row]))]
