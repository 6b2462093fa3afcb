"""Whether a user's loss is (A x − y)ᵀ Q (A x − y), apart from a term in y alone.

Q is a positive multiple of the weights W, of the ramp weighting W^½ H W^½, or a sum of the two.
"""

import math

import numpy as np

from .._problem import Problem
from .._report import Condition
from .loss_calls import Loss, LossCalls
from .loss_entries import reads_outside, wrong_entries
from .loss_gradient import loss_gradient
from .loss_image_terms import image_terms
from .loss_probes import Probing
from .loss_shape import loss_quadratic
from .report import failed, passed, percent


def check_loss(problem: Problem, function: Loss) -> list[Condition]:
    loss = LossCalls(problem, function)
    if (quadratic := loss_quadratic(loss)).verdict == "failed":
        return [quadratic]
    return [quadratic, *check_quadratic(Probing(loss))]


def check_quadratic(probing: Probing) -> list[Condition]:
    if outside := reads_outside(probing):
        return [outside]
    mixed, alone = probing.probes()
    if (np.abs(mixed.seen) <= mixed.rounding).all():
        advice = "The loss ignores the image or the target, or its mask is empty."
        return [failed("loss_entries", "no entry of S pulls on the image", advice)]
    mix = mixed.best_mix()
    squares = alone.excess(mix)  # they also show entries that A does not reach
    if mixed.excess(mix).max() > 1 or (np.median(squares) < 0.1 and squares.max() > 3):
        return [wrong_entries(probing, mixed, alone)]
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
            f"all {len(probing.loss.entries)} entries of S were probed, and all others",
        ),
        passed("loss_weights", f"{kind}; would see {percent(visible)} in one entry"),
        image_terms(probing, mix, float(np.clip(30 * misfit, 1e-9, 3 * probing.tolerance))),
        loss_gradient(probing),
    ]
