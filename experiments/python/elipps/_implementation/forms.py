"""The shape in which a user's code gets an image, and the rounding that its results carry."""

from typing import Any

import numpy as np

from .._arrays import Shape, is_tensor
from .._problem import Problem

SINGLE = float(np.finfo(np.float32).eps)


def rounding_of(values: Any) -> float:
    """The ε of an array's or a tensor's dtype, or 0 for whole numbers."""
    if is_tensor(values):
        import torch

        inexact = values.is_floating_point() or values.is_complex()
        return float(torch.finfo(values.dtype).eps) if inexact else 0
    dtype = np.asarray(values).dtype
    return float(np.finfo(dtype).eps) if dtype.kind in "fc" else 0


def image_batch_shape(problem: Problem) -> Shape:
    """[1, channel, row, column]. A flat image is one row."""
    return (1,) * max(1, 4 - len(problem.image_shape)) + problem.image_shape
