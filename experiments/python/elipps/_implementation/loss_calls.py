"""A user's loss, as a function of a flat image and a flat target."""

import importlib
import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Array, Shape, as_numbers, is_tensor
from .._problem import Problem
from .._shortage import may_refuse, raise_if_shortage
from .forms import SINGLE, image_batch_shape, rounding_of

Loss = Callable[[Any, Any], Any]


@dataclass(frozen=True)
class Form:
    """How an array is handed over. `device` is None for NumPy."""

    shape: Shape
    dtype: str
    device: str | None = None

    def of(self, flat: Array) -> Any:
        """Always fresh, since a loss may write to it."""
        array = flat.reshape(self.shape).astype(self.dtype)
        return (
            array if self.device is None else sys.modules["torch"].tensor(array, device=self.device)
        )

    def __str__(self) -> str:
        return f"{'numpy' if self.device is None else 'torch'}.{self.dtype} of shape {self.shape}"


def forms_to_try(problem: Problem) -> Iterator[tuple[Form, Form]]:
    image, plain = image_batch_shape(problem), problem.measurement_shape
    shapes = dict.fromkeys([plain, (1,) * max(1, 4 - len(plain)) + plain, (1, *plain)])

    def on(image_device: str | None, target_device: str | None) -> Iterator[tuple[Form, Form]]:
        for dtype in ("float64", "float32"):
            for shape in shapes:
                yield Form(image, dtype, image_device), Form(shape, dtype, target_device)

    if sys.modules.get("torch") is None:
        yield from on(None, None)
        try:
            importlib.import_module("torch")  # which the loss may do only once it is called
        except ImportError:
            return
    yield from on("cpu", "cpu")
    yield from on("cpu", None)
    yield from on(None, None)
    if sys.modules["torch"].cuda.is_initialized():
        yield from on("cuda", "cuda")


class LossCalls:
    """Calls the loss in the first form that it accepts, and draws arguments for it."""

    def __init__(self, problem: Problem, loss: Loss) -> None:
        self.problem, self.loss, self.random = problem, loss, np.random.default_rng(0)
        self.weights, self.support = problem.supervision.ravel(), problem.support.ravel()
        self.no_image, self.no_target = np.zeros_like(self.support), np.zeros_like(self.weights)
        self.entries = np.flatnonzero(self.weights)
        seen = self.forward(self.random.normal(size=self.support.size) * self.support)
        self.unit = 1 / (np.sqrt(np.mean(seen[self.entries] ** 2)) or 1)

        self.sample = np.abs(self.image()), np.abs(self.target())
        refusals = []
        for self.forms in forms_to_try(problem):
            try:
                result = self.raw(*self.sample)
                break
            except Exception as error:
                raise_if_shortage(error)
                refusals.append((self.forms, error))
        else:
            first = refusals[0][1]
            notes = {f"{type(e).__name__}: {e!s:.200}": forms for forms, e in reversed(refusals)}
            first.__notes__ = [f"given {x} and {y}: {text}" for text, (x, y) in notes.items()]
            raise first
        value = as_numbers(result, "the loss")
        if value.size != 1:
            raise ValueError(f"the loss must be one number, not an array of shape {value.shape}")
        self.is_complex = abs(value.item().imag) > 1e-4 * abs(value.item())
        # That of a long sum in float32, which any loss may use unseen.
        self.rounding = max((32 + math.sqrt(len(self.entries))) * SINGLE, 4 * rounding_of(result))

    def raw(self, image: Array, target: Array) -> Any:
        with np.errstate(all="ignore"):
            return self.loss(self.forms[0].of(image), self.forms[1].of(target))

    def __call__(self, image: Array, target: Array) -> float:
        return float(as_numbers(self.raw(image, target), "the loss").item().real)

    def forward(self, image: Array) -> Array:
        return self.problem.forward(image.reshape(self.problem.image_shape)).ravel()

    def image(self) -> Array:
        """Noise on the support, whose measurements are about 1."""
        image: Array = self.unit * self.random.normal(size=self.support.size) * self.support
        return image

    def target(self) -> Array:
        target: Array = self.random.normal(size=self.weights.size) * (self.weights > 0)
        return target

    def takes_numpy(self) -> bool:
        with may_refuse():
            forms = (Form(one.shape, one.dtype) for one in self.forms)
            self.loss(*(form.of(one) for form, one in zip(forms, self.sample, strict=True)))
            return True
        return False

    def gradient(self, image: Array, target: Array) -> Array | None:
        """By autograd: zeros if the graph is cut, and None if the loss is not meant for it."""
        if self.forms[0].device is None or not is_tensor(self.raw(image, target)):
            return None
        torch = sys.modules["torch"]
        with torch.inference_mode(False), torch.enable_grad():
            leaf, gradient = self.forms[0].of(image).requires_grad_(), None
            try:
                result = self.loss(leaf.clone(), self.forms[1].of(target))
                if result.requires_grad:
                    (gradient,) = torch.autograd.grad(result.real.sum(), leaf, allow_unused=True)
            except (RuntimeError, ValueError, TypeError) as error:
                raise_if_shortage(error)
                return None  # as from .numpy(), or an A without adjoint
        if gradient is None:
            return None if self.takes_numpy() else self.no_image
        return as_numbers(gradient, "the gradient").astype(float).ravel()
