"""What a quadratic loss makes of targets on small blocks of S, beside what it should."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Array
from .._tomography import ramp_matrix
from .loss_calls import LossCalls
from .places import Places

# Relative. Another library's float32 projector rounds its positions by nearly this much.
OPERATOR_TOLERANCE = 1e-3
SMALL = 5000  # Up to this many pixels, calls cost so little that most entries get their own.


@dataclass(frozen=True)
class Probes:
    """Targets that are zero outside one block of S each, and what the loss makes of them."""

    blocks: list[Array]
    seen: Array
    models: Array  # [block, 2]: for W and for the ramp weighting
    norms: Array  # [block, 2]: of the terms that are summed in `models`
    rounding: Array
    tolerance: float

    def limits(self, mix: Array) -> Array:
        norms = self.norms @ np.abs(mix)  # an entry that A hardly reaches has A's absolute error
        limits: Array = self.tolerance * (norms + np.median(norms)) + self.rounding
        return limits

    def excess(self, mix: Array) -> Array:
        excess: Array = np.abs(self.seen - self.models @ mix) / (self.limits(mix) + 1e-300)
        return excess

    def best_mix(self) -> Array:
        mixes = []
        for part in (0, 1):
            usable = np.abs(self.models[:, part]) >= np.median(np.abs(self.models[:, part]))
            ratios = self.seen[usable] / (self.models[usable, part] + 1e-300)
            mixes.append(np.median(ratios) * np.eye(2)[part])
        fitting = [mix for mix in mixes if self.excess(mix).max() <= 1]
        both = np.linalg.lstsq(self.models, self.seen, rcond=None)[0]
        if (both > 0).all() and self.excess(both).max() <= 1:
            fitting.append(both)
        return min(
            fitting or mixes, key=lambda mix: np.median(np.abs(self.seen - self.models @ mix))
        )


class Probing:
    """For a loss that is known to be quadratic, so that any scale of the arguments will do."""

    def __init__(self, loss: LossCalls) -> None:
        self.loss, self.places = loss, Places.of_measurements(loss.problem)
        self.is_small = loss.support.size <= SMALL
        self.tolerance = max(OPERATOR_TOLERANCE, loss.rounding)
        bins = self.places.shape[-1]
        self.ramp = ramp_matrix(bins) if bins <= 4096 else None
        self.at_zero, self.scale = loss(loss.no_image, loss.no_target), 1.0
        image, target = loss.image(), loss.target()
        while self.scale < 1e6 and abs(
            loss(self.scale * image, self.scale * target) - self.at_zero
        ) < 1e3 * abs(self.at_zero):
            self.scale *= 10  # until a constant no longer takes digits away

    def weighted(self, residual: Array) -> Array:
        """[entry, 2]: W r and W^½ H W^½ r."""
        roots = np.sqrt(self.loss.weights)
        plain, filtered = self.loss.weights * residual, np.zeros_like(residual)
        if self.ramp is not None:
            lines = (roots * residual).reshape(-1, len(self.ramp))
            used = lines.any(1)
            filtered.reshape(lines.shape)[used] = lines[used] @ self.ramp
        return np.stack([plain, roots * filtered], 1)

    def probes(self) -> tuple[Probes, Probes]:
        """Of the term in both image and target, and of the term in the target alone."""
        loss, blocks, mixed, alone = self.loss, [], [], []
        for _ in range(2):
            image = self.scale * loss.image()
            predicted, for_image = loss.forward(image), loss(image, loss.no_target)
            pull = self.weighted(predicted)
            count = min(len(loss.entries), 128 if self.is_small else 32)
            for block in np.array_split(loss.random.permutation(loss.entries), count):
                target = loss.no_target.copy()
                target[block] = loss.random.choice([-1, 1], len(block))
                target *= self.scale * math.sqrt(count)  # as large as the prediction
                both, for_target = loss(image, target), loss(loss.no_image, target)
                rounding = loss.rounding * max(
                    map(abs, (both, for_target, for_image, self.at_zero))
                )
                terms = -2 * target[block, None] * pull[block]
                seen = both - for_image - for_target + self.at_zero
                mixed.append((seen, terms.sum(0), np.linalg.norm(terms, axis=0), rounding))
                terms = target[block, None] * self.weighted(target)[block]
                alone.append(
                    (
                        for_target - self.at_zero,
                        terms.sum(0),
                        np.linalg.norm(terms, axis=0),
                        rounding,
                    )
                )
                blocks.append(block)
        first, second = (self.gathered(blocks, rows) for rows in (mixed, alone))
        return first, second

    def gathered(self, blocks: list[Array], rows: list[Any]) -> Probes:
        seen, models, norms, rounding = map(np.array, zip(*rows, strict=True))
        return Probes(blocks, seen, models, norms, rounding, self.tolerance)
