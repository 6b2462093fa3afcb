"""A fitted method as a module, applied as `elipps reconstruct` applies it."""

import os
from typing import Any

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor

from .. import _model
from .._arrays import Array, refuse_tracing
from .._methods import START_IMAGES
from .._problem import Problem
from ._operators import uncompiled
from ._symmetrize import symmetrize
from ._unet import UNet


def unet_for(network: _model.Network, problem: Problem, input_images: int) -> UNet:
    """With weights that are to be replaced, and so are not drawn from the global random state."""
    unet: UNet = torch.nn.utils.skip_init(
        UNet,
        network.width,
        network.depth,
        network.leak,
        output_form=network.output,
        channels=(1, *problem.image_shape)[-3],
        normalization=network.normalization,
        clamps_input=network.clamps_input,
        input_images=input_images,
    )
    unet.float()  # whatever PyTorch's default
    return unet


def for_network(starts: Tensor) -> Tensor:
    """From [input, image, *image_shape] to the axes that `UNet` reads."""
    image_shape = (1, *starts.shape[2:])[-3:]
    images = starts.shape[1:2] if starts.shape[1] > 1 else ()
    return starts.reshape(-1, *images, *image_shape)


def finished(network: torch.nn.Module, scaled: Tensor, scale: float, support: Tensor) -> Tensor:
    """The images, from starts that were divided by `scale`."""
    images: Tensor = network(for_network(scaled))
    return images.reshape(-1, *support.shape) * scale * support


class Model(torch.nn.Module):
    """A trained reconstruction: from measurements y_I to images, both in the data's own units.

    `problem` is what it was trained for, and `network` is the U-Net, symmetrised if it was trained
    so, or None for a method without one. `start`, `start_parameters` and `fitted_inputs` are as in
    `elipps.Model`. Gradients reach the weights, but not the measurements. It cannot be traced,
    since its start is computed outside PyTorch; see `elipps.export_onnx`.
    """

    support: Tensor

    def __init__(
        self,
        problem: Problem,
        network: torch.nn.Module | None,
        measurement_scale: float,
        image_scale: float = 1.0,
        initial_gain: float = 1.0,
        start: str = _model.PAPERS_START,
        start_parameters: dict[str, float] | None = None,
        fitted_inputs: tuple[str, ...] = (),
    ) -> None:
        super().__init__()
        self.problem, self.network = problem, network
        self.measurement_scale = measurement_scale
        self.image_scale, self.initial_gain = image_scale, initial_gain
        self.start, self.start_parameters = start, start_parameters or {}
        self.fitted_inputs = fitted_inputs
        self.register_buffer("support", torch.tensor(problem.support).float(), persistent=False)

    def forward(self, measurements: Tensor | ArrayLike, any_scale: bool = False) -> Tensor:
        """Images [..., *problem.image_shape], from an array or a tensor with any batch axes.

        Entries outside I are not read, and may be left out. Inputs of a scale far from the training
        data's are refused, unless `any_scale` is set.
        """
        refuse_tracing()
        starts = uncompiled(_model.starts_of)(self, self.start_parameters, measurements, any_scale)
        shape = self.problem.image_shape
        batch = starts.shape[: -1 - len(shape)]
        return self._finished(starts.reshape(-1, *starts.shape[len(batch) :])).reshape(
            batch + shape
        )

    def start_images(self, measurements: Tensor | ArrayLike, any_scale: bool = False) -> Array:
        """The input of a graph from `elipps.export_onnx`, as `elipps.Model` gives it."""
        starts = _model.starts_of(self, self.start_parameters, measurements, any_scale)
        return starts.astype(np.float32)

    def _finished(self, starts: Array) -> Tensor:
        if self.network is None:
            return torch.from_numpy(starts[:, 0]).to(self.support)
        scaled = torch.from_numpy(starts / self.image_scale).to(self.support)
        return finished(self.network, scaled, self.image_scale, self.support)


def module_of(model: _model.Model) -> Model:
    problem, network = model.problem, None
    if model.network is not None:
        unet = unet_for(model.network, problem, START_IMAGES[model.start])
        unet.load_state_dict({key: torch.tensor(one) for key, one in model.network.weights.items()})
        network = symmetrize(unet, problem.group) if model.averaged else unet
    scales = model.measurement_scale, model.image_scale, model.initial_gain
    module = Model(problem, network, *scales, model.start, model.parameters, model.fitted_inputs)
    module.requires_grad_(False).eval()
    return module


def load_model(file: str | os.PathLike[str], device: Any = "cpu") -> Model:
    """Loads a model.pt of any version and any kind of problem.

    Its weights are frozen, so that its images need no `detach`. To train it further, call
    `requires_grad_()` on it.
    """
    model = module_of(_model.load_model(file))
    model.to(device)
    return model
