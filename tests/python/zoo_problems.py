"""Small problems for the zoos of implementations, and the form of a zoo's entry."""

from collections.abc import Callable
from typing import NamedTuple

import elipps
import numpy as np

GEOMETRY = elipps.Geometry(17, 16)
DETECTOR = elipps.Problem(GEOMETRY, elipps.Sampling("detector", 2))
SPARSE = elipps.Problem(GEOMETRY, elipps.Sampling("sparse", 2))
WEIGHTED = elipps.Problem(GEOMETRY, elipps.Sampling("sparse", 2), supervision="weighted")
FAN = elipps.Problem(elipps.fan.Geometry(13, 16), elipps.Sampling("sparse", 2))
MRI = elipps.Problem(elipps.MriScan(10, 12))
INPAINTING = elipps.Problem(elipps.InpaintingScan(13), elipps.Sampling(stride=2))


def circular_difference():
    """A matrix of both signs on flat vectors, with the shifts by four as its group."""
    shift = elipps.Action([elipps.SignedPermutation.of(lambda v: np.roll(v, 4), 24)])
    matrix = np.eye(24) - 0.6 * np.roll(np.eye(24), 1, 0)
    return elipps.Problem(
        forward=matrix,
        generators=elipps.Symmetry(shift, shift),
        input_set=np.arange(24) % 2 == 0,
        supervision=np.arange(24) < 4,
    )


MATRIX = circular_difference()


class Case(NamedTuple):
    """`make` builds the piece. A slip fails the condition `id`, and its text has the `words`."""

    make: Callable
    id: str | None = None
    words: tuple[str, ...] = ()
    problem: elipps.Problem = DETECTOR
    draws: int | None = 1200  # a third of the default, which is enough for most and saves time
