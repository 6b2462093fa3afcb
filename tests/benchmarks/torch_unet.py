"""The bare U-Net in PyTorch, channels-last on one thread: eight passes, forward and backward.

Prints the fastest try's seconds of processor time outside the system's kernel.
Arguments: SIZE WIDTH.
"""

import resource
import sys

import torch
from torch import Tensor, nn
from torch.nn import functional

DEPTH = 3
PASSES = 8


def stage(inputs: int, outputs: int) -> nn.Module:
    first, second = (nn.Conv2d(count, outputs, 3, padding=1) for count in (inputs, outputs))
    return nn.Sequential(first, nn.ReLU(inplace=True), second, nn.ReLU(inplace=True))


def layers_of(width: int) -> nn.ModuleDict:
    widths = [width << level for level in range(DEPTH + 1)]
    down = (stage(a, b) for a, b in zip([1, *widths[:-1]], widths, strict=True))
    return nn.ModuleDict(
        {
            "down": nn.ModuleList(down),
            "upsample": nn.ModuleList(nn.ConvTranspose2d(2 * w, w, 2, 2) for w in widths[-2::-1]),
            "up": nn.ModuleList(stage(2 * w, w) for w in widths[-2::-1]),
            "output": nn.Conv2d(width, 1, 1),
        }
    ).to(memory_format=torch.channels_last)


def unet(layers: nn.ModuleDict, images: Tensor) -> Tensor:
    skips = [layers.down[0](images)]
    for layer in layers.down[1:]:
        skips.append(layer(functional.max_pool2d(skips[-1], 2)))
    features = skips.pop()
    for enlarge, layer in zip(layers.upsample, layers.up, strict=True):
        features = layer(torch.cat([skips.pop(), enlarge(features)], 1))
    return layers.output(features)


def user_seconds() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_utime


def fastest_seconds(size: int, width: int) -> float:
    layers = layers_of(width)
    padded = size + -size % 2**DEPTH
    images = torch.rand(PASSES, 1, padded, padded).to(memory_format=torch.channels_last)
    seconds: list[float] = []
    while len(seconds) < 2 or sum(seconds) < 3:  # the first pays for fresh memory
        start = user_seconds()
        torch.autograd.grad(unet(layers, images), list(layers.parameters()), images)
        seconds.append(user_seconds() - start)
    return min(seconds)


if __name__ == "__main__":
    torch.set_num_threads(1)
    print(fastest_seconds(*map(int, sys.argv[1:])))
