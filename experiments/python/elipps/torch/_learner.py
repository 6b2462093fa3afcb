"""The steps of a training in `elipps.fit`. The library supplies objective, batches and rates."""

import math
from dataclasses import replace

import torch
from torch import nn

from .._arrays import Array
from .._fit import Settings
from .._model import Network
from .._problem import Problem
from ._losses import masked_loss, ramp_loss
from ._model import for_network, unet_for
from ._operators import Operator
from ._symmetrize import symmetrize
from ._unet import UNet

LOSSES = {"plain": masked_loss, "ramp": ramp_loss}


def draw_weights(unet: UNet, seed: int) -> None:
    """As `elipps train` does by default: He's, with the biases and the output layer at zero."""
    stream = torch.Generator().manual_seed(seed)  # the global one belongs to all threads
    gain = nn.init.calculate_gain("leaky_relu", unet.leak)
    for layer in unet.modules():
        if isinstance(layer, nn.Conv2d | nn.ConvTranspose2d):
            deviation = gain / math.sqrt(layer.weight[0].numel())
            layer.weight.detach().normal_(0, deviation, generator=stream)
            nn.init.zeros_(layer.bias)
    nn.init.zeros_(unet.output.weight)


class Learner:
    """The library calls `begin` once, with its `Objective` and optimiser, and then `step`."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings
        self.operator, self.support = Operator(problem), torch.tensor(problem.support).float()
        self.steps_done = 0

    def begin(
        self,
        output: str,
        input_images: int,
        symmetrized: bool,
        weights: Array,
        loss: str,
        measurement_scale: float,
        skips_gaps: bool,
        gradient_clip: float,
        weight_decay: float,
    ) -> None:
        problem, settings = self.problem, self.settings
        self.untrained = Network(settings.width, settings.depth, settings.leak, output)
        self.unet = unet_for(self.untrained, problem, input_images)
        draw_weights(self.unet, settings.seed)
        self.module: nn.Module = symmetrize(self.unet, problem.group) if symmetrized else self.unet
        self.weights = torch.from_numpy(weights).reshape(problem.measurement_shape)
        self.loss, self.scale, self.skips_gaps = LOSSES[loss], measurement_scale, skips_gaps
        self.optimizer = torch.optim.AdamW(self.unet.parameters(), weight_decay=weight_decay)
        self.gradient_clip = gradient_clip

    def step(self, starts: Array, measured: Array, learning_rate: float) -> None:
        """`measured` holds each target's entries that have a weight."""
        shape = self.problem.image_shape
        starts = starts.reshape(-1, self.unet.input_images, *shape)
        targets = torch.zeros((len(starts), *self.weights.shape), dtype=torch.float32)
        targets[:, self.weights != 0] = torch.from_numpy(measured).reshape(len(starts), -1)
        self.optimizer.zero_grad()
        with torch.enable_grad():
            images = self.module(for_network(torch.from_numpy(starts))).reshape(-1, *shape)
            predicted = self.operator(images * self.support) / self.scale
            if self.skips_gaps:
                gaps = targets.isnan()
                predicted, targets = predicted.masked_fill(gaps, 0), targets.masked_fill(gaps, 0)
            self.loss(predicted, targets, self.weights).backward()
        self.steps_done += 1
        if not nn.utils.clip_grad_norm_(self.unet.parameters(), self.gradient_clip).isfinite():
            raise RuntimeError(
                f"the fit diverged: the gradient is not finite at step {self.steps_done}; "
                "lower the learning rate"
            )
        self.optimizer.param_groups[0]["lr"] = learning_rate
        self.optimizer.step()

    def network(self) -> Network:
        weights = {name: one.numpy() for name, one in self.unet.state_dict().items()}
        return replace(self.untrained, weights=weights)
