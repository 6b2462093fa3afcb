"""Whether autograd gives the slope of a quadratic loss's values."""

import numpy as np

from .._report import Condition
from .loss_probes import Probing
from .report import failed, not_run, passed, percent


def loss_gradient(probing: Probing) -> Condition:
    loss, id = probing.loss, "loss_gradient"
    image, target = probing.scale * loss.image(), probing.scale * loss.target()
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
    steps = [probing.scale * loss.image() for _ in range(8)]
    values = np.array([[loss(image + k * step, target) for k in (1, -1)] for step in steps])
    slopes, claimed = (values[:, 0] - values[:, 1]) / 2, np.array(steps) @ gradient
    factor = slopes @ claimed / (slopes @ slopes + 1e-300)
    size = float(np.linalg.norm(claimed - factor * slopes) / (np.linalg.norm(claimed) + 1e-300))
    limit = probing.tolerance + 3 * loss.rounding * np.abs(values).max() / (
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
