"""The part of a model that lies within PyTorch, traced into ONNX."""

import copy
import inspect
import io
import math
import warnings

import numpy as np
import torch
from torch import Tensor

from .._methods import START_IMAGES
from .._threads import GLOBAL_STATE
from ._model import Model, finished
from ._symmetrize import Symmetrized

OPSET = 13  # every operator that is needed, and old enough for most runtimes


def moved_at_once(moves: torch.nn.ModuleList, values: Tensor, stride: int) -> Tensor:
    """From [batch, image, entry] to [batch, image, move, entry]. Move k begins at k · stride."""
    # In NumPy, so that the graph gets one table, however large the group.
    sources = np.stack([move.sources.numpy() + k * stride for k, move in enumerate(moves)])
    moved = values[:, :, torch.from_numpy(sources)]
    if all(move.signs is None for move in moves):
        return moved
    ones = np.ones(sources.shape[1])
    signs = np.stack([ones if move.signs is None else move.signs.numpy() for move in moves])
    return moved * torch.from_numpy(signs.astype(np.float32))


class InOneBatch(torch.nn.Module):
    """The same average, from one pass over all positions of the group.

    A trace of `Symmetrized` repeats the network for each, and takes the square of that to export.
    """

    def __init__(self, averaged: Symmetrized) -> None:
        super().__init__()
        self.averaged = averaged

    def forward(self, images: Tensor) -> Tensor:
        moves, returns = self.averaged.moves, self.averaged.returns
        entries, shape = math.prod(self.averaged.shape), [int(n) for n in images.shape[1:]]
        moved = moved_at_once(moves, images.reshape(-1, math.prod(shape) // entries, entries), 0)
        outputs = self.averaged.network(moved.transpose(1, 2).reshape(-1, *shape))
        shape = [int(n) for n in outputs.shape[1:]]
        by_move = outputs.reshape(-1, len(moves), math.prod(shape) // entries, entries)
        restored = moved_at_once(returns, by_move.transpose(1, 2).flatten(2), entries)
        return restored.mean(2).reshape(-1, *shape)


class AfterStart(torch.nn.Module):
    """It holds a copy of the network, so that the model keeps its device, dtype and mode."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        assert model.network is not None
        self.network = copy.deepcopy(model.network).cpu().float()
        if isinstance(self.network, Symmetrized) and not self.network.follows_input:
            self.network = InOneBatch(self.network)
        self.image_scale, self.support = model.image_scale, model.support.cpu().float()

    def forward(self, starts: Tensor) -> Tensor:
        return finished(self.network, starts / self.image_scale, self.image_scale, self.support)


def graph_of(model: Model) -> bytes:
    shape = (1, START_IMAGES[model.start], *model.problem.image_shape)
    # The default exporter of PyTorch 2 needs more packages, and takes far longer.
    known = inspect.signature(torch.onnx.export).parameters
    options = {"dynamo": False} if "dynamo" in known else {}
    content = io.BytesIO()
    with GLOBAL_STATE, warnings.catch_warnings():  # the exporter has such state too
        # Python branches only on an image's shape, which the graph fixes.
        warnings.simplefilter("ignore", torch.jit.TracerWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.filterwarnings("ignore", "The shape inference of prim::Constant")  # 1.13
        torch.onnx.export(
            AfterStart(model),
            (torch.zeros(shape, dtype=torch.float32),),
            content,
            input_names=["start"],
            output_names=["image"],
            dynamic_axes={"start": {0: "batch"}, "image": {0: "batch"}},
            opset_version=OPSET,
            **options,
        )
    return content.getvalue()
