"""The paper's section "Experiments" in float64, written without sight of the C++.

Where the paper is silent, this follows docs/reproducing.md. Images are [row, column], sinograms
[angle, bin]. D4 acts on images alone, so nothing here relies on the intertwining.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import torch
from draws import Draws
from skimage.metrics import peak_signal_noise_ratio, structural_similarity
from torch import Tensor, nn

Pair = tuple[int, int]  # a training image, and the element of D4 that turns it
Scores = dict[str, list[float]]  # "psnr" and "ssim" of each test image
D4 = range(8)  # element k + 4m is r^k σ^m


def transform(images: Tensor, element: int) -> Tensor:
    mirrored = images.flip(-1) if element >= 4 else images
    return mirrored.rot90(element % 4, (-2, -1))


def transform_back(images: Tensor, element: int) -> Tensor:
    turned = images.rot90(-(element % 4), (-2, -1))
    return turned.flip(-1) if element >= 4 else turned


def hat(distance: Tensor) -> Tensor:
    """The weight of linear interpolation."""
    return (1 - distance.abs()).clamp(min=0)


def ram_lak(bins: int) -> Tensor:
    lag = (torch.arange(bins)[:, None] - torch.arange(bins)).double()
    return torch.where(lag % 2 == 1, -1 / (torch.pi * lag) ** 2, (lag == 0) / 4)


class Scanner:
    """A, B and the field of view, as dense arrays over [angle, bin, row, column]."""

    def __init__(self, size: int, angles: int) -> None:
        centered = torch.arange(size).double() - (size - 1) / 2
        x, y, s = centered, -centered[:, None], centered[:, None, None]
        theta = torch.arange(angles).double().view(-1, 1, 1, 1) * torch.pi / angles
        offset = x * theta.cos() + y * theta.sin() - s
        # Joseph: a ray advances by whole rows or columns, and interpolates along the other axis.
        slope = torch.maximum(theta.cos().abs(), theta.sin().abs())
        self.projection = hat(offset / slope) / slope
        self.backprojection = hat(offset) * torch.pi / angles
        self.disc = x**2 + y**2 <= (size / 2) ** 2

    def project(self, images: Tensor) -> Tensor:
        return torch.tensordot(images, self.projection, ([-2, -1], [2, 3]))

    def fbp(self, sinogram: Tensor) -> Tensor:
        return torch.tensordot(sinogram @ ram_lak(sinogram.shape[1]), self.backprojection)


class Stage(nn.ModuleList):
    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__(nn.Conv2d(count, outputs, 3, padding=1) for count in (inputs, outputs))
        self.activation: Callable[[Tensor], Tensor] = torch.relu

    def forward(self, features: Tensor) -> Tensor:
        for convolution in self:
            features = self.activation(convolution(features))
        return features


class UNet(nn.Module):
    """Φ. The docs leave open that the skip comes first in the concatenation, and that an odd
    padding is larger at the end. Both were settled by trial."""

    def __init__(self, width: int, depth: int) -> None:
        super().__init__()
        widths = [width * 2**level for level in range(depth + 1)]
        self.down = nn.ModuleList(Stage(*pair) for pair in itertools.pairwise([1, *widths]))
        self.upsample = nn.ModuleList(nn.ConvTranspose2d(2 * w, w, 2, 2) for w in widths[:-1])
        self.up = nn.ModuleList(Stage(2 * w, w) for w in widths[:-1])
        self.output = nn.Conv2d(width, 1, 1)

    def forward(self, images: Tensor) -> Tensor:
        size = images.shape[-1]
        padding = -size % 2 ** len(self.up)
        before = padding // 2
        features = nn.functional.pad(images[:, None], (before, padding - before) * 2)
        skips = []
        for stage in self.down[:-1]:
            skips.append(stage(features))
            features = nn.functional.max_pool2d(skips[-1], 2)
        features = self.down[-1](features)
        for upsample, stage in zip(self.upsample[::-1], self.up[::-1], strict=True):
            features = stage(torch.cat([skips.pop(), upsample(features)], dim=1))
        return self.output(features)[:, 0, before : before + size, before : before + size]


@dataclass(kw_only=True)
class Experiment:
    """One method on one task. The defaults are the paper's."""

    task: str  # "detector" or "sparse"
    method: str  # "fbp", "naive", "elipps" or "supervised"
    augmented: bool  # the main table, or else the ablation
    train_images: Tensor
    test_images: Tensor
    initial_weights: dict[str, Tensor]
    draws: Draws
    # Rounds a clean sinogram as the program does, since a count can hinge on its mean's last bit.
    rounded: Callable[[Tensor], Tensor]
    angles: int = 128
    stride: int = 4
    photons: float = 1000
    attenuation: float = 2.76
    width: int = 32
    depth: int = 3
    learning_rate: float = 1e-4
    gradient_clip: float = 1
    batch: int = 8
    length: int = 1000  # in epochs
    ablation_length: int = 2000

    def __post_init__(self) -> None:
        self.size = self.train_images.shape[-1]
        self.scanner = Scanner(self.size, self.angles)
        self.train_images = self.train_images * self.scanner.disc
        self.test_images = self.test_images * self.scanner.disc
        self.train_maximum = self.scanner.project(self.train_images).max()
        self.test_maximum = self.scanner.project(self.test_images).max()
        angle, bin_ = torch.meshgrid(
            torch.arange(self.angles), torch.arange(self.size), indexing="ij"
        )
        self.input_mask = (angle if self.task == "sparse" else bin_) % self.stride == 0  # I
        self.supervision_mask = (angle < self.angles / 4) & (bin_ >= self.size // 2)  # S
        self.network = self.new_network().double()
        self.network.load_state_dict(self.initial_weights)
        self.example, self.test_input = cache(self.example), cache(self.test_input)

    def new_network(self) -> nn.Module:
        return UNet(self.width, self.depth)

    def mean_counts(self, clean: Tensor) -> Tensor:
        return self.photons * torch.exp(-self.attenuation * self.rounded(clean))

    def line_integrals(self, counts: Tensor) -> Tensor:
        return -torch.log(counts.clamp(min=1) / self.photons) / self.attenuation

    def count(self, clean: Tensor, masks: Tensor) -> Tensor:
        """Two independent scans, as [angle, bin, scan], drawn only where `masks` holds."""
        counts = torch.zeros(masks.shape).double()
        means = self.mean_counts(clean)[..., None].expand_as(masks)[masks]
        counts[masks] = torch.tensor(self.draws.poisson(means.tolist())).double()
        return counts

    def measure(self, clean: Tensor, inputs: Tensor, targets: Tensor) -> tuple[Tensor, ...]:
        """y_I and y_S on the two masks, each zero elsewhere."""
        masks = torch.stack([inputs, targets], dim=-1)
        return (self.line_integrals(self.count(clean, masks)) * masks).unbind(-1)

    def extend(self, sinogram: Tensor) -> Tensor:
        """E. The view at π is the view at 0 with the detector reversed."""
        sparse = self.task == "sparse"
        lines = torch.cat([sinogram, sinogram[:1].flip(1)]).T if sparse else sinogram
        at = np.arange(lines.shape[1])
        filled = [np.interp(at, at[:: self.stride], line[:: self.stride]) for line in lines.numpy()]
        return torch.tensor(np.array(filled).T[:-1] if sparse else np.array(filled))

    def initial_image(self, noisy: Tensor, maximum: Tensor) -> Tensor:
        return self.scanner.fbp(self.extend(noisy * maximum)) * self.scanner.disc

    def clean_sinogram(self, pair: Pair) -> Tensor:
        image, element = pair
        turned = transform(self.train_images[image], element)
        return self.scanner.project(turned) / self.train_maximum

    def example(self, pair: Pair, draw: int = 0) -> tuple[Tensor, Tensor]:
        """x⁰ and y_S."""
        self.draws.stream(f"training noise, {self.task}", *pair, draw)
        clean = self.clean_sinogram(pair)
        noisy, target = self.measure(clean, self.input_mask, self.supervision_mask)
        return self.initial_image(noisy, self.train_maximum), target

    def refine(self, images: Tensor) -> Tensor:
        return self.network(images)

    def symmetrized(self, images: Tensor) -> Tensor:
        """f of Theorem 2.20."""
        terms = [transform_back(self.refine(transform(images, each)), each) for each in D4]
        return torch.stack(terms).mean(0)

    def image_to_project(self, images: Tensor) -> Tensor:
        return images * self.scanner.disc

    def squared_norm(self, residuals: Tensor) -> Tensor:
        return residuals.square().sum()

    def loss(self, pairs: list[Pair], epoch: int) -> Tensor:
        initial, targets = map(torch.stack, zip(*self.examples(pairs, epoch), strict=True))
        images = self.symmetrized(initial) if self.method == "elipps" else self.refine(initial)
        sinograms = self.scanner.project(self.image_to_project(images)) / self.train_maximum
        if self.method == "supervised":
            return self.squared_norm(sinograms - torch.stack([*map(self.clean_sinogram, pairs)]))
        return self.squared_norm(sinograms * self.supervision_mask - targets)

    def examples(self, pairs: list[Pair], epoch: int) -> list[tuple[Tensor, Tensor]]:
        return [self.example(pair) for pair in pairs]

    def pairs(self) -> list[Pair]:
        return [*itertools.product(range(len(self.train_images)), D4 if self.augmented else [0])]

    def order(self, epoch: int) -> list[Pair]:
        pairs = self.pairs()
        return [pairs[i] for i in self.draws.stream("batch order", epoch).permutation(len(pairs))]

    def batches_of(self, epoch: int) -> Iterator[tuple[list[Pair], int]]:
        order = self.order(epoch)
        for start in range(0, len(order), self.batch):
            yield order[start : start + self.batch], epoch

    def batches(self) -> Iterator[tuple[list[Pair], int]]:
        for epoch in range(self.length if self.augmented else self.ablation_length):
            yield from self.batches_of(epoch)

    def new_optimizer(self) -> torch.optim.Optimizer:
        return torch.optim.Adam(self.network.parameters(), self.learning_rate)

    def train(self) -> Iterator[float]:
        """Yields each step's loss, after the step."""
        self.stepper = self.new_optimizer()
        for pairs, epoch in self.batches():
            self.stepper.zero_grad()
            loss = self.loss(pairs, epoch)
            loss.backward()
            nn.utils.clip_grad_norm_(self.network.parameters(), self.gradient_clip)
            self.stepper.step()
            yield loss.item()

    def test_input(self, index: int) -> Tensor:
        self.draws.stream(f"test noise, {self.task}", index)
        clean = self.scanner.project(self.test_images[index]) / self.test_maximum
        noisy, _ = self.measure(clean, self.input_mask, torch.zeros_like(self.input_mask))
        return self.initial_image(noisy, self.test_maximum)

    def scored_image(self, image: Tensor) -> Tensor:
        return (image * self.scanner.disc).clamp(0, 1)

    def data_range(self, truth: Tensor) -> float:
        return float(truth.max() - truth.min())

    @torch.no_grad()
    def scores(self, averaged: bool = False) -> Scores:
        """`averaged` is test-time augmentation."""
        images = torch.stack([self.test_input(index) for index in range(len(self.test_images))])
        if averaged or self.method == "elipps":
            images = self.symmetrized(images)
        elif self.method != "fbp":
            images = self.refine(images)
        metrics = {"psnr": peak_signal_noise_ratio, "ssim": structural_similarity}
        return {
            name: [
                metric(truth.numpy(), image.numpy(), data_range=self.data_range(truth))
                for truth, image in zip(self.test_images, self.scored_image(images), strict=True)
            ]
            for name, metric in metrics.items()
        }
