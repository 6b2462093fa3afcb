"""The paper's training step in plain PyTorch. Prints the seconds of one: SIZE ANGLES STEPS."""

import math
import sys
import time

import torch
from torch import Tensor, nn
from torch.nn import functional

WIDTHS = [8, 16, 32, 64]


def stage(inputs: int, outputs: int) -> nn.Module:
    first, second = (nn.Conv2d(count, outputs, 3, padding=1) for count in (inputs, outputs))
    return nn.Sequential(first, nn.ReLU(inplace=True), second, nn.ReLU(inplace=True))


down = nn.ModuleList(stage(a, b) for a, b in zip([1, *WIDTHS[:-1]], WIDTHS, strict=True))
upsample = nn.ModuleList(nn.ConvTranspose2d(2 * w, w, 2, 2) for w in WIDTHS[2::-1])
up = nn.ModuleList(stage(2 * w, w) for w in WIDTHS[2::-1])
output = nn.Conv2d(WIDTHS[0], 1, 1)


def unet(images: Tensor) -> Tensor:
    size = images.shape[-1]
    skips = [down[0](functional.pad(images, (0, -size % 8) * 2))]
    for layer in down[1:]:
        skips.append(layer(functional.max_pool2d(skips[-1], 2)))
    features = skips.pop()
    for enlarge, layer in zip(upsample, up, strict=True):
        features = layer(torch.cat([skips.pop(), enlarge(features)], 1))
    return output(features)[..., :size, :size]


def symmetrized(images: Tensor) -> Tensor:
    total = 0
    for turns in range(4):
        turned = images.rot90(turns, (2, 3))
        total = total + (unet(turned) + unet(turned.flip(3)).flip(3)).rot90(-turns, (2, 3))
    return total / 8


def supervised_rows(size: int, angles: int) -> Tensor:
    """P_S A as a sparse matrix, which spares this script seven eighths of the projection."""
    center, bins = size // 2, size // 2 + 1
    view, s, row, tap = torch.cartesian_prod(*map(torch.arange, (angles // 4, bins, size, 2))).T
    theta = view * math.pi / angles
    x = center + (s - (center - row) * theta.sin()) / theta.cos()
    column = x.floor().long() + tap
    inside = (column >= 0) & (column < size)
    places = torch.stack([view * bins + s, row * size + column])[:, inside]
    weights = ((1 - (x - column).abs()) / theta.cos())[inside]
    return torch.sparse_coo_tensor(places, weights, (angles // 4 * bins, size**2)).coalesce()


def main(size: int, angles: int, steps: int) -> None:
    torch.set_num_threads(2)
    project = supervised_rows(size, angles)
    parameters = list(nn.ModuleList([down, upsample, up, output]).parameters())
    adam = torch.optim.Adam(parameters, 1e-4)
    images, targets = torch.rand(8, 1, size, size), torch.rand(project.shape[0], 8)
    seconds = []
    for _ in range(steps):
        start = time.perf_counter()
        adam.zero_grad()
        predicted = torch.sparse.mm(project, symmetrized(images).flatten(1).T) / size
        (predicted - targets).square().sum().backward()
        nn.utils.clip_grad_norm_(parameters, 1)
        adam.step()
        seconds.append(time.perf_counter() - start)
    print(min(seconds))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
