"""The losses on the supervision set. Neither reads a value outside it, not even a NaN."""

from typing import Literal

import torch
from numpy.typing import ArrayLike
from torch import Tensor

from .._arrays import as_real, batch_axes
from .._tomography import ramp_matrix
from ._operators import uncompiled

Reduction = Literal["sum", "mean", "none"]


def weighted_residual(
    predicted: Tensor, target: Tensor, mask: Tensor | ArrayLike
) -> tuple[Tensor, int]:
    """W^½ (predicted − target), and the number of batch axes."""
    if predicted.shape != target.shape:  # broadcasting would pair each with every other
        raise ValueError(
            f"the prediction has shape {tuple(predicted.shape)}, "
            f"but the target {tuple(target.shape)}"
        )
    weights = (
        mask
        if isinstance(mask, Tensor)
        else torch.as_tensor(as_real(mask, "the mask").astype(float))
    )
    batch = batch_axes(predicted.shape, tuple(weights.shape), "the prediction")
    difference = predicted - target
    weights = weights.to(predicted.device, difference.real.dtype)
    if not ((weights >= 0) & weights.isfinite()).all():
        raise ValueError("the mask must hold nonnegative weights")
    if not weights.any():
        raise ValueError("the supervision mask is empty")
    return difference.masked_fill(weights == 0, 0) * weights.sqrt(), len(batch)


def reduced(terms: Tensor, batch_axes: int, reduction: Reduction) -> Tensor:
    if reduction not in ("sum", "mean", "none"):
        raise ValueError(f'the reduction must be "sum", "mean" or "none", not {reduction!r}')
    losses = terms.real.flatten(batch_axes).sum(-1)
    return losses.sum() if reduction == "sum" else losses.mean() if reduction == "mean" else losses


def masked_loss(
    predicted: Tensor, target: Tensor, mask: Tensor | ArrayLike, reduction: Reduction = "sum"
) -> Tensor:
    """The paper's loss ‖W^½ (predicted − target)‖², for a mask or weights W on the last axes.

    `reduction` concerns the batch axes before them. The entries of one pair are always summed.
    """
    residual, batch = weighted_residual(predicted, target, mask)
    return reduced(residual.conj() * residual, batch, reduction)


def ramp_loss(
    predicted: Tensor, target: Tensor, mask: Tensor | ArrayLike, reduction: Reduction = "sum"
) -> Tensor:
    """Σ over views of rᵀ H r, for the residual r of `masked_loss` and the Ram-Lak filter H.

    It is for sinograms [..., angle, bin]. It has the same minimiser, and learns fine detail sooner.
    """
    residual, batch = weighted_residual(predicted, target, mask)
    ramp = torch.from_numpy(uncompiled(ramp_matrix)(residual.shape[-1])).to(residual)
    return reduced(residual.conj() * (residual @ ramp), batch, reduction)
