"""Whether a user's loss is (A x − y)ᵀ Q (A x − y), apart from a term in y alone.

Q is a positive multiple of the weights W, of the ramp weighting W^½ H W^½, or a sum of the two.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Array
from .._problem import Problem
from .._report import Condition
from .._tomography import ramp_matrix
from .draws import adjoint_or_none
from .loss_calls import Loss, LossCalls
from .loss_shape import loss_quadratic
from .places import Places
from .report import failed, not_run, passed, percent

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


class LossTest:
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

    def reads_outside(self) -> Condition | None:
        loss, outside = self.loss, np.flatnonzero(self.loss.weights == 0)
        image, target = self.scale * loss.image(), self.scale * loss.target()
        values, base = (
            1e3 * self.scale * loss.random.uniform(1, 2, target.size),
            loss(image, target),
        )

        def change(entries: Array) -> float:
            changed = target.copy()
            changed[entries] = values[entries]
            return abs(loss(image, changed) - base)

        if not change(outside) > loss.rounding * abs(base):
            return None
        whole, entries = change(outside), outside
        while len(entries) > 1:
            entries = max(np.array_split(entries, 2), key=change)
        others = change(outside[outside != entries[0]]) > 1e-3 * whole
        return failed(
            "loss_entries",
            f"it reads the target outside S, at {self.places.name(entries[0])}"
            + " and elsewhere" * others,
            "The mask is missing or too large, is applied to the prediction alone, comes after "
            "a filter, or is read off the target. Mask the difference A x − y with S.",
        )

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

    def weight_of(self, entry: int, image: Array | None) -> float:
        """Q's diagonal, or else the factor between this entry's pull on an image and A x."""
        loss, target = self.loss, self.loss.no_target.copy()
        target[entry] = size = 10 * self.scale
        if image is None:
            return (
                loss(loss.no_image, target) + loss(loss.no_image, -target) - 2 * self.at_zero
            ) / (2 * size**2)
        pull = (
            loss(image, -target)
            - loss(image, target)
            - loss(0 * image, -target)
            + loss(0 * image, target)
        )
        return float(pull / (4 * size * loss.forward(image)[entry] + 1e-300))

    def wrong_entries(self, mixed: Probes, alone: Probes) -> Condition:
        """Finds out entry by entry why the probes do not fit."""
        loss, places = self.loss, self.places
        has_squares = bool(np.median(alone.seen) > np.median(alone.rounding))
        probes = alone if has_squares else mixed
        excess = probes.excess(probes.best_mix())
        order = np.concatenate([probes.blocks[k] for k in np.argsort(-excess, kind="stable")])
        entries = np.unique(order[: 1200 if self.is_small else 200])
        image = None if has_squares else self.scale * loss.image()
        seen, weights = (
            np.array([self.weight_of(one, image) for one in entries]),
            loss.weights[entries],
        )
        if (missed := np.abs(seen / weights) <= 1e-4 * np.abs(seen / weights).max()).any():
            witness = f"it does not read {places.describe(entries[missed])}"
            return failed(
                "loss_entries",
                witness,
                "The mask misses part of S. Look for an index that is off by one.",
            )
        ratios = seen / weights / np.median(seen / weights)
        if (wrong := np.abs(ratios - 1) > self.tolerance).any():
            worst = np.abs(ratios - 1).argmax()
            place = places.name(entries[worst])
            witness = f"the weight at {place} is {ratios[worst]:.4g} times what it should be"
            witness += f"; it is wrong at {places.describe(entries[wrong])}" * int(wrong.sum() > 1)
            advice = "The weights are not those of S, so the copies of S do not cover evenly (A7)."
            for power, slip in (
                (0, "are ignored"),
                (2, "are squared"),
                (0.5, "enter by their root"),
            ):
                if (
                    np.ptp(seen / weights**power)
                    <= self.tolerance * np.abs(seen / weights**power).max()
                ):
                    advice = f"The weights of S {slip}. They multiply the squared residual."
            return failed("loss_weights", witness, advice, ratios[worst] - 1)
        target = self.scale * loss.target()
        tests = [target, np.abs(target)]
        if has_squares:
            seen = (
                np.array(
                    [
                        loss(loss.no_image, y) + loss(loss.no_image, -y) - 2 * self.at_zero
                        for y in tests
                    ]
                )
                / 2
            )
            misfit = np.abs(
                seen / [y @ self.weighted(y) @ alone.best_mix() for y in tests] - 1
            ).max()
            if misfit > 10 * self.tolerance or excess.max() > 1:
                return failed(
                    "loss_weights",
                    f"it couples different entries, which changes it by {percent(misfit)}",
                    "The residual is filtered, pooled or centred, and not as in ramp_loss.",
                    misfit,
                )
        return self.wrong_operator(mixed, (alone if has_squares else mixed).best_mix())

    def wrong_operator(self, mixed: Probes, mix: Array) -> Condition:
        excess = mixed.excess(mix)
        size = float(
            np.linalg.norm(mixed.seen - mixed.models @ mix) / np.linalg.norm(mixed.models @ mix)
        )
        image = self.scale * self.loss.image()
        pull, predicted = self.weighted(self.loss.forward(image)) @ mix, self.loss.forward(image)
        blocks = [
            mixed.blocks[k] for k in np.argsort(-excess)[: max(1, np.count_nonzero(excess > 1))]
        ]
        entries = np.unique(np.concatenate(blocks)[: 256 if self.is_small else 96])
        errors = np.abs([self.weight_of(k, image) * predicted[k] - pull[k] for k in entries])
        order = np.argsort(-errors)[: np.count_nonzero(errors >= errors.max() / 30)]
        return failed(
            "loss_operator",
            f"the prediction is {percent(size)} off A x for an image of noise, "
            f"at {self.places.describe(entries[order])}",
            "The loss uses another A, or moves the image or the target. Compare angles, centre, "
            "orientation, interpolation and support with the problem's.",
            size,
        )

    def unseen_image(self) -> Array | None:
        """An image that S hardly sees, on which any other term stands out. It comes from CGLS."""
        loss, inside, problem = self.loss, self.loss.weights > 0, self.loss.problem
        image, direction, before = self.scale * loss.image(), loss.no_image, math.inf
        residual = loss.forward(image) * inside
        start = residual @ residual
        for _ in range(30 if self.is_small else 10):
            if (
                back := adjoint_or_none(problem, residual.reshape(problem.measurement_shape))
            ) is None:
                return None
            slope = back.ravel() * loss.support
            if residual @ residual <= 1e-12 * start or not slope.any():
                break
            direction, before = slope + (slope @ slope) / before * direction, slope @ slope
            seen = loss.forward(direction) * inside
            step = before / (seen @ seen)
            image, residual = image - step * direction, residual - step * seen
        return image

    def image_terms(self, mix: Array, tolerance: float) -> Condition:
        """The terms in the image alone must be those of A x."""
        loss, id = self.loss, "loss_operator"
        images = [self.scale * loss.image() for _ in range(8)] + [
            self.scale * loss.unit * loss.support
        ]
        if (unseen := self.unseen_image()) is not None:
            images.append(unseen)
        predicted = np.stack([loss.forward(image) for image in images])
        wanted = np.array([p @ self.weighted(p) @ mix for p in predicted])
        # A's error scales with the image, also where its measurements cancel.
        sizes = np.maximum((predicted**2 @ loss.weights) * mix.sum(), wanted[:8].mean())
        limits = 2 * tolerance * np.sqrt(np.abs(wanted) * sizes) + tolerance**2 * sizes
        values = np.array([[loss(k * image, loss.no_target) for k in (1, -1)] for image in images])
        limits += min(loss.rounding, tolerance) * np.abs(values).max(1)
        odd, extra = (values[:, 0] - values[:, 1]) / 2, values.mean(1) - self.at_zero - wanted
        if (np.abs(odd) > limits).any():
            pulls = -2 * np.array([(self.weighted(p) @ mix).sum() for p in predicted])
            offset = odd @ pulls / (pulls @ pulls + 1e-300)
            witness = f"it treats a target of zeros like one of {offset:.2g}"
            return failed(
                id,
                witness,
                "An offset is added to A x or the target, or a regulariser pulls the image.",
                offset,
            )
        if (np.abs(extra) <= limits).all():
            return passed(
                id,
                f"would see {percent(self.tolerance * 2)} in A, "
                f"and a regulariser of {limits[-1] / sizes[-1]:.1g} of the loss",
            )

        def explains(shape: Array) -> Array:
            """Whether `extra` is a multiple of each column."""
            factors = extra @ shape / ((shape**2).sum(0) + 1e-300)
            fits: Array = (
                np.abs(extra[:, None] - factors * shape)
                <= 0.01 * np.abs(extra[:, None]) + limits[:, None]
            ).all(0)
            return fits

        share, outside = float(extra[:8].sum() / wanted[:8].sum()), loss.weights == 0
        if explains(wanted[:, None])[0]:
            witness = f"it is least where A x is {1 / (1 + share):.4g} times the target"
            return failed(
                id,
                witness,
                "Prediction and target differ by a gain. Check the scale of A and of the data.",
                share,
            )
        squares = predicted[:, outside] ** 2
        for shape, where in (
            (squares.sum(1, keepdims=True), None),
            (squares, np.flatnonzero(outside)),
        ):
            if abs(share) > 10 * tolerance and (fits := explains(shape)).any():
                place = (
                    "everywhere"
                    if where is None
                    else f"at {self.places.name(where[fits.argmax()])}"
                )
                return failed(
                    "loss_entries",
                    f"it pulls A x to zero outside S, {place}",
                    "Only the target is masked with S. Mask the prediction too.",
                    share,
                )
        witness = f"a term in the image alone adds {percent(share)} to it, for an image of noise"
        return failed(
            id,
            witness,
            "A regulariser, or a penalty on A x outside S, moves the minimiser off the mean.",
            share,
        )

    def gradient(self) -> Condition:
        loss, id = self.loss, "loss_gradient"
        image, target = self.scale * loss.image(), self.scale * loss.target()
        if (gradient := loss.gradient(image, target)) is None:
            return not_run(id, "the loss does not run under autograd")
        if not gradient.any():
            return failed(
                id,
                "no gradient reaches the image",
                "The graph is cut, by detach, no_grad or a step through NumPy.",
            )
        if not np.isfinite(gradient).all():
            return failed(
                id,
                "the gradient is not finite",
                "A root, a division or a NaN lies on a branch that is masked later.",
            )
        steps = [self.scale * loss.image() for _ in range(8)]
        values = np.array([[loss(image + k * step, target) for k in (1, -1)] for step in steps])
        slopes, claimed = (values[:, 0] - values[:, 1]) / 2, np.array(steps) @ gradient
        factor = slopes @ claimed / (slopes @ slopes + 1e-300)
        size = float(np.linalg.norm(claimed - factor * slopes) / (np.linalg.norm(claimed) + 1e-300))
        limit = self.tolerance + 3 * loss.rounding * np.abs(values).max() / (
            np.linalg.norm(slopes) + 1e-300
        )
        if factor > 0 and size <= limit:
            scaled = f"; it is {factor:.3g} times too large, which is no fault" * int(
                abs(factor - 1) > 10 * limit
            )
            return passed(id, f"would see {percent(limit)} of it{scaled}")
        size = size if factor > 0 else 1 - factor
        return failed(
            id,
            f"autograd's gradient is {percent(size)} off the slope of the values",
            "Part of the loss is detached, or the backward pass is not the adjoint of A.",
            size,
        )

    def conditions(self) -> list[Condition]:
        if outside := self.reads_outside():
            return [outside]
        mixed, alone = self.probes()
        if (np.abs(mixed.seen) <= mixed.rounding).all():
            advice = "The loss ignores the image or the target, or its mask is empty."
            return [failed("loss_entries", "no entry of S pulls on the image", advice)]
        mix = mixed.best_mix()
        squares = alone.excess(mix)  # they also show entries that A does not reach
        if mixed.excess(mix).max() > 1 or (np.median(squares) < 0.1 and squares.max() > 3):
            return [self.wrong_entries(mixed, alone)]
        if mix.sum() < 0:
            advice = "A sign is wrong: the loss is negated, or adds the target to the prediction."
            return [failed("loss_weights", "it falls as A x moves away from the target", advice)]
        # An A that matches to rounding lets a far smaller term in the image be seen.
        misfit = np.linalg.norm(mixed.seen - mixed.models @ mix) / np.linalg.norm(mixed.seen)
        size = max(map(len, mixed.blocks))
        visible = np.median(mixed.limits(mix) / (mixed.norms @ mix + 1e-300)) * math.sqrt(size)
        kind = " and ".join(
            f"{a:.4g} times {name}"
            for a, name in zip(mix, ("W", "the ramp weighting"), strict=True)
            if a > 1e-6 * mix.sum()
        )
        return [
            passed(
                "loss_entries",
                f"all {len(self.loss.entries)} entries of S were probed, and all others",
            ),
            passed("loss_weights", f"{kind}; would see {percent(visible)} in one entry"),
            self.image_terms(mix, float(np.clip(30 * misfit, 1e-9, 3 * self.tolerance))),
            self.gradient(),
        ]


def check_loss(problem: Problem, function: Loss) -> list[Condition]:
    loss = LossCalls(problem, function)
    if (quadratic := loss_quadratic(loss)).verdict == "failed":
        return [quadratic]
    found = LossTest(loss).conditions()
    return [quadratic, *found]
