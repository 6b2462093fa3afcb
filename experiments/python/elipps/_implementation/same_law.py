"""Whether two random arrays have the same law. If so, any feature of them differs by zero mean."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._symmetry import Action, SignedPermutation
from .places import Places
from .report import percent
from .statistics import Finding, best_fitting, chance_limit, findings

MOST_PRODUCTS = 3 * 10**8  # of one matrix product, which keeps it to a fraction of a second


def generators(action: Action) -> list[int]:
    """A few elements whose products give all. What commutes with them commutes with the group."""
    reached = {SignedPermutation.identity(action.shape)}
    chosen: list[int] = []
    for index, element in enumerate(action):
        if element not in reached:
            chosen.append(index)
            fresh = reached
            while fresh := {action[k] * one for one in fresh for k in chosen} - reached:
                reached = reached | fresh
    return chosen


def some_rows(matrix: Array, other: Array) -> Array:
    """Evenly spread rows of `matrix`, as many as can be multiplied with all of `other`."""
    count = min(len(matrix), max(8, MOST_PRODUCTS // other.size))
    return np.linspace(0, len(matrix) - 1, count).astype(int)


@dataclass(frozen=True)
class Difference:
    feature: str  # "mean", "spread", "shape" or "correlation"
    kind: str  # of the region
    region: str
    entry: int
    size: float
    text: str


class LawComparison:
    """Of two samples [object, entry, draw] around `signal` [object, entry]."""

    def __init__(
        self,
        first: Array,
        second: Array,
        signal: Array,
        entries: Array,
        places: Places,
        rounding: float,
    ) -> None:
        alike = np.abs(first - second) <= rounding
        middle = (first + second) / 2
        self.samples = [np.where(alike, middle, one).astype(np.float32) for one in (first, second)]
        both = np.concatenate(self.samples, -1)
        centre, self.spread = both.mean(-1, keepdims=True), both.std(-1, keepdims=True) + rounding
        self.standard = [np.clip((one - centre) / self.spread, -6, 6) for one in self.samples]
        self.signal, self.entries, self.places = signal.astype(np.float32), entries, places
        self.partitions = places.partitions(np.tile(entries, len(first)))
        self.visible: dict[str, dict[str, float]] = {}

    def features(self) -> Iterator[tuple[str, Array]]:
        first, second = self.standard
        yield "mean", first - second
        if (self.signal < 0).any():  # or the signs would hide a gain
            yield "mean", (first - second) * np.sign(self.signal)[..., None]
        yield "spread", np.abs(first) - np.abs(second)
        yield "shape", np.sign(first) - np.sign(second)
        yield "shape", np.minimum(np.abs(first), 0.5) - np.minimum(np.abs(second), 0.5)
        indices = np.unravel_index(self.entries, self.places.shape)
        for axis, index in enumerate(indices):
            along = np.lexsort((index, *indices[:axis], *indices[axis + 1 :]))
            next = np.roll(along, -1)[np.argsort(along)]
            yield "correlation", first * first[:, next] - second * second[:, next]

    def difference(self) -> Difference | None:
        """The plainest way in which the laws differ. It also notes what would have been visible."""
        for feature, values in self.features():
            found = findings(values.reshape(-1, values.shape[-1]), self.partitions)
            self.visible.setdefault(feature, {one.kind: one.visible for one in found})
            if worst := best_fitting(found):
                return self.described(feature, worst)
        return self.distant_correlation()

    def described(self, feature: str, found: Finding) -> Difference:
        first, second = (one.reshape(-1, one.shape[-1])[found.rows] for one in self.samples)
        size = abs(found.mean)
        if feature == "mean":
            gaps = np.abs(first.mean(1) - second.mean(1))
            size, strongest = float(gaps.mean()), gaps.argmax()
            text = f"the mean differs by {size:.2g}"
        elif feature == "spread":
            low, high = sorted(float(one.std(1).mean()) for one in (first, second))
            size, strongest = 1 - low / high, np.abs(first.std(1) - second.std(1)).argmax()
            text = f"the spread is {percent(size)} smaller in one position than in the other"
        else:
            what = "correlation with the neighbour" if feature == "correlation" else "distribution"
            strongest, text = np.intp(0), f"the {what} differs by {size:.2g}"
        entry = self.entries[found.rows[strongest] % len(self.entries)]
        return Difference(feature, found.kind, found.name, int(entry), size, text)

    def distant_correlation(self) -> Difference | None:
        """Half of the draws suggest how the covariances differ, and the others test it."""
        (a, later_a), (b, later_b) = (
            [np.hstack(list(half)) for half in np.array_split(one, 2, -1)] for one in self.standard
        )
        rows = some_rows(a, b)
        gap = (a[rows] @ a.T - b[rows] @ b.T) / a.shape[1]
        along = (later_a[rows] * (gap @ later_a) - later_b[rows] * (gap @ later_b)).sum(0)
        if along.mean() <= chance_limit(along[None].astype(float))[0]:
            return None
        row, column = np.unravel_index(np.abs(gap).argmax(), gap.shape)
        size = abs(float(gap[row, column]))
        text = (
            f"the correlation with {self.places.name(self.entries[column])} differs by {size:.2g}"
        )
        return Difference(
            "correlation", "pattern", "many entries", self.entries[rows[row]], size, text
        )

    def sensitivity(self) -> str:
        mean = self.visible["mean"]["entry"] * float(np.median(self.spread))
        # For normal noise of spreads 1 and ρ, the feature's mean is 0.8 (ρ − 1) / √((1 + ρ²) / 2).
        rest = 1 - (self.visible["spread"]["entry"] / 0.8) ** 2 / 2
        text = f"would see {mean:.2g} in the mean of one entry"
        if rest > 0.1:
            text += f", or a factor of {(1 + np.sqrt(1 - rest**2)) / rest:.2g} in its spread"
        return text
