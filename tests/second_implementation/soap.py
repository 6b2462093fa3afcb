"""SOAP (Vyas et al. 2024), with a switch for each point in which the program departs from it."""

from collections.abc import Callable
from dataclasses import dataclass

import torch
from torch import Tensor


@dataclass(frozen=True)
class Variant:
    """The defaults are those of the authors' code."""

    mean_decay: float = 0.95
    square_decay: float = 0.95
    covariance_decay: float = 0.95
    steps_per_basis: int = 10
    early_refreshes: tuple[int, ...] = ()
    skips_first_step: bool = True  # which then only gives the first bases
    exact_bases: bool = False  # or one step of the power iteration, with the moments sorted along
    bounded: bool = False
    merges_modes: bool = False
    corrects_epsilon: bool = False
    decays_first: bool = False


PUBLISHED = Variant()
OURS = Variant(
    mean_decay=0.9,
    square_decay=0.99,
    covariance_decay=0.97,
    steps_per_basis=20,
    early_refreshes=(1, 2, 4, 8, 16),
    skips_first_step=False,
    exact_bases=True,
    bounded=True,
    merges_modes=True,
    corrects_epsilon=True,
    decays_first=True,
)
# Gives the eigenvectors, by rising eigenvalue, of the covariance of a weight's mode.
Eigenvectors = Callable[[Tensor, Tensor, int], Tensor]


def rotated(tensor: Tensor, bases: list[Tensor]) -> Tensor:
    for mode, basis in enumerate(bases):
        tensor = (tensor.movedim(mode, -1) @ basis).movedim(-1, mode)
    return tensor


def any_eigenvectors(covariance: Tensor, weight: Tensor, mode: int) -> Tensor:
    return torch.linalg.eigh(covariance.double())[1].to(covariance.dtype)


class Soap(torch.optim.Optimizer):
    def __init__(
        self, groups, lr: float, variant: Variant, eigenvectors: Eigenvectors = any_eigenvectors
    ) -> None:
        super().__init__(groups, {"lr": lr, "weight_decay": 0})
        self.variant, self.eigenvectors, self.steps = variant, eigenvectors, 0

    def modes(self, weight: Tensor) -> tuple[int, ...]:
        if weight.dim() == 1 or not self.variant.merges_modes:
            return tuple(weight.shape)
        first, second, taps = weight.flatten(2).shape
        return (first, second * taps) if second * taps <= 160 else (first, second, taps)

    @torch.no_grad()
    def step(self) -> None:
        for group in self.param_groups:
            for weight in group["params"]:
                gradient, state = weight.grad.reshape(self.modes(weight)), self.state[weight]
                if not state:
                    sizes = gradient.shape if weight.dim() > 1 else []
                    state["mean"], state["square"] = 0 * gradient, 0 * gradient
                    state["bases"] = [torch.eye(size, dtype=weight.dtype) for size in sizes]
                    state["covariances"] = [0 * basis for basis in state["bases"]]
                if self.steps > 0 or not self.variant.skips_first_step:
                    move = group["lr"] * self.direction(gradient, state).reshape(weight.shape)
                    kept = 1 - group["lr"] * group["weight_decay"]
                    weight.copy_(kept * weight - (1 if self.variant.decays_first else kept) * move)
                self.follow(weight, gradient, state)
        self.steps += 1

    def direction(self, gradient: Tensor, state: dict) -> Tensor:
        """Adam's, in the rotated coordinates."""
        variant, bases = self.variant, state["bases"]
        state["mean"].lerp_(gradient, 1 - variant.mean_decay)
        state["square"].lerp_(rotated(gradient, bases) ** 2, 1 - variant.square_decay)
        terms = self.steps + (not variant.skips_first_step)
        mean = rotated(state["mean"], bases) / (1 - variant.mean_decay**terms)
        root = (1 - variant.square_decay**terms) ** 0.5
        epsilon = 1e-8 if variant.corrects_epsilon else 1e-8 / root
        ratio = mean / (state["square"].sqrt() / root + epsilon)
        return rotated(ratio.clamp(-1, 1) if variant.bounded else ratio, [one.T for one in bases])

    def follow(self, weight: Tensor, gradient: Tensor, state: dict) -> None:
        variant, bases = self.variant, state["bases"]
        is_due = self.steps % variant.steps_per_basis == 0 or self.steps in variant.early_refreshes
        for mode, covariance in enumerate(state["covariances"]):
            rows = gradient.movedim(mode, 0).flatten(1)
            covariance.lerp_(rows @ rows.T, 1 - variant.covariance_decay)
            if is_due and (variant.exact_bases or self.steps == 0):
                bases[mode] = self.eigenvectors(covariance, weight, mode)
            elif is_due:
                images = covariance @ bases[mode]
                falling = (bases[mode] * images).sum(0).argsort(descending=True)
                state["square"] = state["square"].index_select(mode, falling)
                bases[mode] = torch.linalg.qr(images[:, falling])[0]
