"""Low-dose noise. Wherever a `Random` is taken, a seed will do."""

import copyreg
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, as_real, batch_axes, doubles, seed_from, whole_numbers
from ._core import Random

# "clipped" is the paper's log max(N, 1). In log(N + ½) the first-order bias cancels.
LogTransform = Literal["clipped", "bias_corrected"]

MOST_COUNTS = 2 * 10**12


def stream_of(random: Random | int) -> Random:
    return random if isinstance(random, Random) else Random(seed_from(random))


def stream_at(state: bytes, next_bits: int) -> Random:
    """Pickles name this function."""
    return _core.random_at(state, next_bits)


copyreg.pickle(Random, lambda stream: (stream_at, _core.position_of(stream)))


@dataclass(frozen=True)
class CountModel:
    """A ray with normalised line integral Ax detects N ~ Poisson(λ exp(−μ Ax)) photons.

    `photons` is λ and `attenuation` is μ. All methods work entry by entry.
    """

    photons: float = 1000.0
    attenuation: float = 2.76

    def __post_init__(self) -> None:
        _core.validate_count_model(self)

    def halved(self) -> "CountModel":
        """The same at half the dose."""
        return CountModel(self.photons / 2, self.attenuation)

    def expected_count(self, line_integral: ArrayLike) -> Array:
        """The mean of N."""
        return _core.expected_count(self, doubles(line_integral, "the line integral"))

    def draw_count(self, line_integral: ArrayLike, random: Random | int) -> Array:
        """One draw of N."""
        return _core.draw_count(
            self, doubles(line_integral, "the line integral"), stream_of(random)
        )

    def line_integral(self, count: ArrayLike, transform: LogTransform = "clipped") -> Array:
        """The sinogram's value y = −log(N / λ) / μ."""
        counts = whole_numbers(count, "the count", 0, MOST_COUNTS)
        return _core.line_integral(self, counts, transform)

    def approximate_log_bias(self, line_integral: ArrayLike) -> Array:
        """E[y] − Ax, to second order."""
        return _core.approximate_log_bias(self, doubles(line_integral, "the line integral"))

    def exact_log_bias(
        self, line_integral: ArrayLike, transform: LogTransform = "clipped"
    ) -> Array:
        """E[y] − Ax, by summing the Poisson series."""
        return _core.exact_log_bias(self, doubles(line_integral, "the line integral"), transform)


class ThinnedCount(NamedTuple):
    """Two independent scans of half the dose."""

    first: Array
    second: Array


def thin(count: ArrayLike, random: Random | int) -> ThinnedCount:
    """Splits one scan's photons by fair coin tosses."""
    counts = whole_numbers(count, "the count", 0, MOST_COUNTS)
    first = _core.first_of_thinned(counts, stream_of(random))
    return ThinnedCount(first, counts - first)


@dataclass(frozen=True)
class Acquisition:
    """How a training pair is measured: in two scans, or by thinning a single one."""

    counts: CountModel = CountModel()
    single_scan: bool = False
    target_transform: LogTransform = "clipped"


class NoisyPair(NamedTuple):
    """y_I and y_S, in float32. Each is zero outside its mask."""

    input: Array
    target: Array


def acquire(
    acquisition: Acquisition,
    clean: ArrayLike,
    input_set: ArrayLike,
    supervision: ArrayLike,
    random: Random | int,
) -> NoisyPair:
    """Measures clean sinograms twice, independently: on the input set and on the supervision mask.

    The sinograms must be normalised, so that the largest is about 1.
    """
    sinograms = np.require(as_real(clean, "the sinogram"), np.float32, ["C", "A"])
    masks = []
    for given in (input_set, supervision):
        mask = doubles(given, "a mask")
        batch_axes(sinograms.shape, mask.shape, "the sinogram")
        masks.append(np.broadcast_to(mask, sinograms.shape))
    pair = _core.acquire(acquisition, sinograms, masks[0], masks[1], stream_of(random))
    return NoisyPair(pair[0].reshape(sinograms.shape), pair[1].reshape(sinograms.shape))
