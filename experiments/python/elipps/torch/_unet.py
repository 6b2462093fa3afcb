"""The network of `elipps train`, with the same names for its weights."""

import math
from functools import partial

import torch
from torch import Tensor, nn
from torch.nn import functional


class UNet(nn.Module):
    """The paper's U-Net, on [batch, channel, row, column] of any size.

    It has `width` channels at full resolution, doubled at each of `depth` stages. `leak` is the
    ReLU's slope below zero. `output_form` and `normalization` are those of `elipps train`, and
    `clamps_input` limits the input to [0, 1]. New weights are drawn as PyTorch draws them, which
    is `--initialization pytorch` there.

    With several `input_images` it reads [batch, image, channel, row, column], so that `symmetrize`
    moves each image by itself. A residual output is added to the first.
    """

    def __init__(
        self,
        width: int = 8,
        depth: int = 3,
        leak: float = 0.1,
        output_form: str = "direct",
        channels: int = 1,
        normalization: str = "none",
        clamps_input: bool = False,
        input_images: int = 1,
        device: torch.device | str | None = None,
    ) -> None:
        super().__init__()
        if output_form not in ("direct", "residual", "sigmoid"):
            raise ValueError(
                f'output_form must be direct, residual or sigmoid, not "{output_form}"'
            )
        if normalization not in ("none", "group"):
            raise ValueError(f'normalization must be none or group, not "{normalization}"')
        self.depth, self.leak, self.input_images = depth, leak, input_images
        self.output_form, self.clamps_input = output_form, clamps_input
        widths = [width << stage for stage in range(depth + 1)]
        pair = partial(convolutions, device=device)
        self.down = nn.ModuleList(map(pair, [input_images * channels, *widths], widths))
        self.upsample = nn.ModuleList(
            nn.ConvTranspose2d(2 * n, n, 2, 2, device=device) for n in widths[:-1]
        )
        self.up = nn.ModuleList(pair(2 * n, n) for n in widths[:-1])
        self.output = nn.Conv2d(width, channels, 1, device=device)
        norm = partial(group_norm, device=device) if normalization == "group" else nn.Identity
        self.norm = nn.ModuleDict(
            (path, nn.ModuleList(nn.ModuleList([norm(n), norm(n)]) for n in counts))
            for path, counts in (("down", widths), ("up", widths[:-1]))
        )

    def _convolve(self, stage: str, features: Tensor) -> Tensor:
        layers, norms = (part.get_submodule(stage).children() for part in (self, self.norm))
        for layer, norm in zip(layers, norms, strict=True):
            features = functional.leaky_relu(norm(layer(features)), self.leak)
        return features

    def forward(self, images: Tensor) -> Tensor:
        """Pads each side evenly to a multiple of 2^depth, and crops the result."""
        if self.clamps_input:
            images = images.clamp(0, 1)
        first = images
        if self.input_images > 1:
            first, images = images.select(-4, 0), images.flatten(-4, -3)
        rows, columns = images.shape[-2:]
        below, beside = -rows % 2**self.depth, -columns % 2**self.depth
        top, left = below // 2, beside // 2
        features = functional.pad(images, [left, beside - left, top, below - top])
        skips = [features := self._convolve("down.0", features)]
        for stage in range(1, self.depth + 1):
            features = self._convolve(f"down.{stage}", functional.max_pool2d(features, 2))
            skips.append(features)
        for stage in reversed(range(self.depth)):
            joined = torch.cat([skips[stage], self.upsample[stage](features)], -3)
            features = self._convolve(f"up.{stage}", joined)
        output: Tensor = self.output(features)[..., top : top + rows, left : left + columns]
        if self.output_form == "sigmoid":
            return output.sigmoid()
        return first + output if self.output_form == "residual" else output


def group_norm(channels: int, device: torch.device | str | None) -> nn.Module:
    return nn.GroupNorm(math.gcd(channels, 4), channels, device=device)


def convolutions(before: int, after: int, device: torch.device | str | None) -> nn.ModuleList:
    return nn.ModuleList(
        nn.Conv2d(inputs, after, 3, padding=1, device=device) for inputs in (before, after)
    )
