"""Which entries a quadratic loss gets wrong, and whether in their mask, weight or A."""

import numpy as np

from .._arrays import Array
from .._report import Condition
from .loss_probes import Probes, Probing
from .report import failed, percent


def reads_outside(probing: Probing) -> Condition | None:
    loss, outside = probing.loss, np.flatnonzero(probing.loss.weights == 0)
    image, target = probing.scale * loss.image(), probing.scale * loss.target()
    values, base = (
        1e3 * probing.scale * loss.random.uniform(1, 2, target.size),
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
        f"it reads the target outside S, at {probing.places.name(entries[0])}"
        + " and elsewhere" * others,
        "The mask is missing or too large, is applied to the prediction alone, comes after "
        "a filter, or is read off the target. Mask the difference A x − y with S.",
    )


def weight_of(probing: Probing, entry: int, image: Array | None) -> float:
    """Q's diagonal, or else the factor between this entry's pull on an image and A x."""
    loss, target = probing.loss, probing.loss.no_target.copy()
    target[entry] = size = 10 * probing.scale
    if image is None:
        return (
            loss(loss.no_image, target) + loss(loss.no_image, -target) - 2 * probing.at_zero
        ) / (2 * size**2)
    pull = (
        loss(image, -target)
        - loss(image, target)
        - loss(0 * image, -target)
        + loss(0 * image, target)
    )
    return float(pull / (4 * size * loss.forward(image)[entry] + 1e-300))


def wrong_entries(probing: Probing, mixed: Probes, alone: Probes) -> Condition:
    """Finds out entry by entry why the probes do not fit."""
    loss, places = probing.loss, probing.places
    has_squares = bool(np.median(alone.seen) > np.median(alone.rounding))
    probes = alone if has_squares else mixed
    excess = probes.excess(probes.best_mix())
    order = np.concatenate([probes.blocks[k] for k in np.argsort(-excess, kind="stable")])
    entries = np.unique(order[: 1200 if probing.is_small else 200])
    image = None if has_squares else probing.scale * loss.image()
    seen, weights = (
        np.array([weight_of(probing, one, image) for one in entries]),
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
    if (wrong := np.abs(ratios - 1) > probing.tolerance).any():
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
                <= probing.tolerance * np.abs(seen / weights**power).max()
            ):
                advice = f"The weights of S {slip}. They multiply the squared residual."
        return failed("loss_weights", witness, advice, ratios[worst] - 1)
    if not has_squares:
        return wrong_operator(probing, mixed, mixed.best_mix())
    # Single entries cannot tell W from the ramp weighting, nor either from another filter.
    target = probing.scale * loss.target()
    dense = [target, np.abs(target), probing.scale * loss.target()]
    squares = [
        (loss(loss.no_image, y) + loss(loss.no_image, -y)) / 2 - probing.at_zero for y in dense
    ]
    models = np.concatenate([alone.models, [y @ probing.weighted(y) for y in dense]])
    seen = np.concatenate([alone.seen, squares])
    mix = np.linalg.lstsq(models, seen, rcond=None)[0].clip(0)
    if (misfit := np.abs(models @ mix - seen).max() / np.abs(seen).max()) > 10 * probing.tolerance:
        witness = f"it couples different entries, which changes it by {percent(misfit)}"
        advice = "The residual is filtered, pooled or centred, and not as in ramp_loss."
        return failed("loss_weights", witness, advice, misfit)
    return wrong_operator(probing, mixed, mix)


def wrong_operator(probing: Probing, mixed: Probes, mix: Array) -> Condition:
    excess = mixed.excess(mix)
    size = float(
        np.linalg.norm(mixed.seen - mixed.models @ mix) / np.linalg.norm(mixed.models @ mix)
    )
    image = probing.scale * probing.loss.image()
    pull, predicted = (
        probing.weighted(probing.loss.forward(image)) @ mix,
        probing.loss.forward(image),
    )
    blocks = [mixed.blocks[k] for k in np.argsort(-excess)[: max(1, np.count_nonzero(excess > 1))]]
    entries = np.unique(np.concatenate(blocks)[: 256 if probing.is_small else 96])
    errors = np.abs([weight_of(probing, k, image) * predicted[k] - pull[k] for k in entries])
    order = np.argsort(-errors)[: np.count_nonzero(errors >= errors.max() / 30)]
    return failed(
        "loss_operator",
        f"the prediction is {percent(size)} off A x for an image of noise, "
        f"at {probing.places.describe(entries[order])}",
        "The loss uses another A, or moves the image or the target. Compare angles, centre, "
        "orientation, interpolation and support with the problem's.",
        size,
    )
