"""Whether a loss is quadratic in the image, with a slope that is linear in the target.

Only then is its minimiser a mean. A term in the target alone does no harm.
"""

import math
from collections.abc import Callable

import numpy as np

from .._arrays import Array
from .._report import Condition
from .loss_calls import LossCalls
from .report import failed, passed, percent

SCALES = (1.0, 1e-2, 1e2, 1e-4, 1e4)  # a threshold, as of Huber's loss, may lie anywhere
STEPS = np.array([-1.9, -1.1, -0.3, 0.2, 0.9, 1.7])
MEAN = "Only a sum of squares has the mean as its minimiser."

Terms = Callable[[float], tuple[float, float]]


def misfit(terms: Terms, degree: int) -> float:
    """How far the difference of two terms is from a polynomial along a line, relative to them."""
    values = np.array([terms(step) for step in STEPS])
    if not np.isfinite(values).all():
        return math.inf
    powers, difference = np.vander(STEPS, degree + 1), values[:, 0] - values[:, 1]
    fitted = powers @ np.linalg.lstsq(powers, difference, rcond=None)[0]
    return float(np.abs(difference - fitted).max() / (np.abs(values).max() + 1e-300))


class Line:
    """Through random images and targets of one scale."""

    def __init__(self, loss: LossCalls, scale: float) -> None:
        self.loss, self.scale = loss, scale
        self.x, self.dx = scale * loss.image(), scale * loss.image()
        self.y, self.dy = scale * loss.target(), scale * loss.target()

    def in_image(self, length: float = 1) -> float:
        return misfit(lambda t: (self.loss(self.x + length * t * self.dx, self.y), 0), 2)

    def in_target(self) -> float:
        def terms(t: float) -> tuple[float, float]:
            y = self.y + t * self.dy
            return self.loss(self.x, y), self.loss(self.dx, y)

        return misfit(terms, 1)

    def between_targets(self) -> float:
        """Whatever does not involve the target cancels here."""

        def terms(t: float) -> tuple[float, float]:
            x = self.x + t * self.dx
            return self.loss(x, self.y), self.loss(x, self.dy)

        return misfit(terms, 1)


def cause_of(loss: LossCalls, lines: list[Line]) -> str:
    x, y, rounding = lines[0].x, lines[0].y, loss.rounding
    if all(line.in_image() <= rounding for line in lines):
        if all(line.between_targets() <= rounding for line in lines):
            return "The target is clipped, or passed through a function such as a logarithm."
        return (
            "The loss is normalised, weighted or masked by the target, whose noise then biases it."
        )
    if all(line.between_targets() <= rounding for line in lines):
        return "A regulariser is added, or the image is clamped or passed through a function."

    def rise(image: Array, target: Array) -> float:
        return loss(image, target) - loss(x * 0, y * 0)

    def degree(scale: float) -> float:
        low, high = (rise(k * scale * x, k * scale * y) for k in (1, 2))
        return math.log2(high / low) if low * high > 0 else math.nan

    moved = lines[0].dx
    here, there = loss(x, y), loss(x + moved, y + loss.forward(moved) * (loss.weights > 0))
    if not math.isclose(here, there, rel_tol=1e-3):
        return (
            "It is no function of A x − y: look for logarithms, magnitudes, a clamp or a "
            "normalisation applied before the difference."
        )
    near, far = degree(1e-2), degree(1e4)
    if abs(near - 1) < 0.05 and abs(far - 1) < 0.05:
        half = np.arange(y.size) % 2
        parts = rise(0 * x, y * half) + rise(0 * x, y * (1 - half))
        if math.isclose(parts, rise(0 * x, y), rel_tol=1e-3):
            return f"It is an L1 loss, whose minimiser is a median. {MEAN}"
        return f"It is a norm that is not squared. {MEAN}"
    if math.isnan(far) or far < 1.5:
        return (
            f"It grows too slowly, as Huber's loss does, or a root or logarithm of the sum. {MEAN}"
        )
    return f"It has a term of another power, such as an added L1 loss, or it is lopsided. {MEAN}"


def hidden_rounding(loss: LossCalls) -> float:
    """As of mixed precision. Unlike a wrong shape, it does not shrink with the line."""
    lines = [Line(loss, 1) for _ in range(4)]
    long, short = (max(line.in_image(length) for line in lines) for length in (1, 0.02))
    return 6 * max(long, short) if loss.rounding / 3 < long < min(10 * short, 1e-2) else 0


def loss_quadratic(loss: LossCalls) -> Condition:
    id = "loss_quadratic"
    if loss.is_complex:
        return failed(id, "the loss is complex", "Square the magnitude of a complex residual.")
    values = [loss(*loss.sample) for _ in range(3)]
    if np.isfinite(values).all() and np.ptp(values) > loss.rounding * np.abs(values).max():
        witness = f"the same arguments give {min(values):.6g} and {max(values):.6g}"
        return failed(id, witness, "The loss is random, or keeps state such as a running sum.")
    loss.rounding = max(loss.rounding, hidden_rounding(loss))
    # Half precision overflows at the outer scales.
    lines = [Line(loss, scale) for scale in (SCALES if loss.rounding < 1e-4 else SCALES[:1])]
    sizes = [(max(line.in_image(), line.in_target()), line.scale) for line in lines]
    # A finite misfit says more than an overflow at an outer scale.
    size, scale = max([one for one in sizes if loss.rounding < one[0] < math.inf] or sizes)
    size = max(size, sizes[0][0])
    if size <= loss.rounding:
        span = f"{lines[-2].scale:g} to {lines[-1].scale:g}" if len(lines) > 1 else "about 1"
        return passed(id, f"would see {loss.rounding:.1g} of it, for values of {span}")
    if math.isinf(size):
        advice = "It takes a logarithm, a root or an exponential, or divides by what may be zero."
        return failed(id, "it is not finite for some finite arguments", f"{advice} {MEAN}")
    witness = f"it is {percent(size)} off a quadratic form, for values of about {scale:g}"
    return failed(id, witness, cause_of(loss, lines), size)
