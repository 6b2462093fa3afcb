"""From the way in which a network fails to commute with the group, to the likely slip."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._symmetry import Action, SignedPermutation
from .places import Places


@dataclass
class Asymmetry:
    """`errors[l]` is S_l⁻¹ f(S_l x) − f(x) as [image, pixel], relative to the largest output."""

    output: Array
    errors: dict[int, Array]
    tolerance: float
    changes_state: bool
    is_invariant: bool
    is_random: bool = False
    needs_batch: bool = False

    @property
    def worst_element(self) -> int:
        return max(self.errors, key=lambda k: float(np.abs(self.errors[k]).max()))

    @property
    def error(self) -> float:
        return float(np.max([np.abs(error).max() for error in self.errors.values()]))

    @property
    def is_fault(self) -> bool:
        return not self.is_random and self.error > self.tolerance

    @property
    def wrong_images(self) -> Array:
        return np.flatnonzero(np.abs(self.errors[self.worst_element]).max(1) > self.tolerance)


def cause_of(
    found: Asymmetry, action: Action, places: Places, only_in_training: bool | None
) -> str:
    """`only_in_training` is False for a fault only in evaluation, and None for one in both."""
    if only_in_training and found.changes_state and not found.needs_batch:
        return (
            "It fails only in training, where it changes its buffers: batch statistics differ "
            "between the passes, or the average is taken only in evaluation mode."
        )
    if only_in_training is not None:
        bad, good = ("training", "evaluation") if only_in_training else ("evaluation", "training")
        return f"It commutes only in {good} mode. Take the average in {bad} too."
    if found.needs_batch:
        return "It commutes only for a single image: the average mixes up the images of a batch."
    if found.is_invariant:
        return "The output does not move with the input. Apply the inverse after the network."

    wrong = {k: np.abs(error).max(0) > found.tolerance for k, error in found.errors.items()}
    pixels = np.flatnonzero(wrong[found.worst_element])
    if len(pixels) <= 4 < action.dimension // 4:
        where = " and ".join(map(places.name, pixels[:2]))
        return f"Only single pixels are wrong, at {where}. Look at an index table or a mask."
    kept = [k for k, where in wrong.items() if not where.any()]
    names = ", ".join(action.names[k] for k in kept[:8])
    rows, columns = np.unravel_index(pixels, (1, *places.shape))[-2:]
    height, width = (1, *places.shape)[-2:]
    depth = np.minimum.reduce([rows, columns, height - 1 - rows, width - 1 - columns])
    keeps_corner = kept and all(action[k].sources.flat[0] % (height * width) == 0 for k in kept)
    if depth.max() < min(height, width) // 8:
        return "Only the border is wrong. Pad and crop inside the average, or evenly on all sides."
    if keeps_corner and action.dimension == height * width:
        return (
            f"It commutes only with {names}. Look for padding, a crop or a shift outside the "
            "average, or for an average over a subgroup."
        )
    if kept:
        identity = SignedPermutation.identity(action.shape)
        others = [action[k] for k in wrong]
        unharmed = [  # by using S in place of its inverse
            k
            for k, one in zip(wrong, others, strict=True)
            if one * one == identity and all(one * other == other * one for other in others)
        ]
        inverse = "the inverse is wrong, or " if set(kept) == set(unharmed) else ""
        return f"It commutes only with {names}: {inverse}the average is over a subgroup."
    if (
        len(found.output) > 1
        and np.ptp(found.errors[found.worst_element], 0).max() < found.tolerance
    ):
        return "A fixed pattern is added outside the average, such as a learned bias image."
    return (
        "It commutes with no element. The average is missing or uneven, an inverse is wrong, or a "
        "layer, a mask or padding lies outside it."
    )
