"""The terms of a quadratic loss in the image alone, where a regulariser or a gain shows."""

import math

import numpy as np

from .._arrays import Array
from .._report import Condition
from .draws import adjoint_or_none
from .loss_probes import Probing
from .report import failed, passed, percent


def unseen_image(probing: Probing) -> Array | None:
    """An image that S hardly sees, on which any other term stands out. It comes from CGLS."""
    loss, inside, problem = probing.loss, probing.loss.weights > 0, probing.loss.problem
    image, direction, before = probing.scale * loss.image(), loss.no_image, math.inf
    residual = loss.forward(image) * inside
    start = residual @ residual
    for _ in range(30 if probing.is_small else 10):
        if (back := adjoint_or_none(problem, residual.reshape(problem.measurement_shape))) is None:
            return None
        slope = back.ravel() * loss.support
        if residual @ residual <= 1e-12 * start or not slope.any():
            break
        direction, before = slope + (slope @ slope) / before * direction, slope @ slope
        seen = loss.forward(direction) * inside
        step = before / (seen @ seen)
        image, residual = image - step * direction, residual - step * seen
    return image


def image_terms(probing: Probing, mix: Array, tolerance: float) -> Condition:
    """The terms in the image alone must be those of A x."""
    loss, id = probing.loss, "loss_operator"
    images = [probing.scale * loss.image() for _ in range(8)] + [
        probing.scale * loss.unit * loss.support
    ]
    if (unseen := unseen_image(probing)) is not None:
        images.append(unseen)
    predicted = np.stack([loss.forward(image) for image in images])
    wanted = np.array([p @ probing.weighted(p) @ mix for p in predicted])
    # A's error scales with the image, also where its measurements cancel.
    sizes = np.maximum((predicted**2 @ loss.weights) * mix.sum(), wanted[:8].mean())
    limits = 2 * tolerance * np.sqrt(np.abs(wanted) * sizes) + tolerance**2 * sizes
    values = np.array([[loss(k * image, loss.no_target) for k in (1, -1)] for image in images])
    limits += min(loss.rounding, tolerance) * np.abs(values).max(1)
    odd, extra = (values[:, 0] - values[:, 1]) / 2, values.mean(1) - probing.at_zero - wanted
    if (np.abs(odd) > limits).any():
        pulls = -2 * np.array([(probing.weighted(p) @ mix).sum() for p in predicted])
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
            f"would see {percent(probing.tolerance * 2)} in A, "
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
                "everywhere" if where is None else f"at {probing.places.name(where[fits.argmax()])}"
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
