"""What the paper lacks: the extra rows and the reduced profiles, after docs/reproducing.md."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import torch
from experiment import D4, Experiment, Pair, Stage, ram_lak, transform
from scipy.sparse.linalg import lsqr
from soap import OURS, Soap
from torch import Tensor, nn


def normalized_by_groups(convolution: nn.Conv2d) -> nn.Module:
    """Written out, with nn.GroupNorm only to hold the weights."""
    norm = nn.GroupNorm(4, convolution.out_channels)

    def normalized(layer: nn.Module, inputs: object, features: Tensor) -> Tensor:
        groups = features.reshape(len(features), 4, -1)
        groups = groups - groups.mean(2, keepdim=True)
        groups = groups / (groups.square().mean(2, keepdim=True) + norm.eps).sqrt()
        return groups.view(features.shape) * norm.weight[:, None, None] + norm.bias[:, None, None]

    convolution.register_forward_hook(normalized)
    return norm


@dataclass(kw_only=True)
class Departure(Experiment):
    """The fields are named as in profiles and reports. The defaults change nothing."""

    variant: str = "none"
    ramp: bool = False
    leak: float = 0
    output: str = "direct"
    optimizer: str = "adam"
    step: str = "literal"
    same_pairs: bool = True
    equal_passes: bool = False
    unit: str = "epochs"
    ablation_batch: int | None = None
    warmup_steps: int = 0
    decay: str = "none"
    weight_decay: float = 0
    metric_range: str = "image"
    sinogram_maximum: str = "split"
    noise: str = "fixed"
    normalization: str = "none"
    initial: str = "not_clamped"  # the profile's initial_image
    image_in_loss: str = "masked_to_disc"

    def __post_init__(self) -> None:
        super().__post_init__()
        for module in self.network.modules():
            if isinstance(module, Stage):
                module.activation = partial(nn.functional.leaky_relu, negative_slope=self.leak)
        if self.sinogram_maximum == "training":
            self.test_maximum = self.train_maximum
        self.augmented &= self.variant != "fresh_targets"
        self.fused = self.step == "fused" and len(self.pairs()) > len(self.train_images)
        self.fused &= self.same_pairs or self.method == "elipps"
        if self.equal_passes:
            self.batch //= 8 if self.method == "elipps" and not self.fused else 1
        elif not self.augmented:
            self.batch = self.ablation_batch or self.batch
        self.steps = self.length if self.augmented else self.ablation_length
        if self.unit == "epochs":
            self.steps *= math.ceil(len(super().pairs()) / self.batch)
        self.weights = torch.ones(self.angles, self.size).double()
        if self.variant == "weighted_mask":  # W, on the closed sector
            edge, center = self.angles // 4, self.size // 2
            self.supervision_mask[edge, center:] = True
            self.weights[[0, edge]] /= 2
            self.weights[:, center] /= 2

    def new_network(self) -> nn.Module:
        network = super().new_network()
        if self.normalization == "group":
            network.norm = nn.ModuleDict({"down": nn.ModuleList(), "up": nn.ModuleList()})
            for path, stages in network.norm.items():
                for stage in network.get_submodule(path):
                    stages.append(nn.ModuleList(map(normalized_by_groups, stage)))
        return network

    def new_optimizer(self) -> torch.optim.Optimizer:
        filters = [each for each in self.network.parameters() if each.dim() == 4]
        others = [each for each in self.network.parameters() if each.dim() != 4]
        groups = [{"params": filters, "weight_decay": self.weight_decay}, {"params": others}]
        if self.optimizer == "soap":
            return Soap(groups, self.learning_rate, OURS)
        return torch.optim.AdamW(groups, self.learning_rate, weight_decay=0)

    def initial_image(self, noisy: Tensor, maximum: Tensor) -> Tensor:
        if self.initial not in ("cgls", "least_squares") or self.method == "fbp":
            return super().initial_image(noisy, maximum)
        rows = (self.scanner.projection * self.scanner.disc)[self.input_mask].flatten(1)
        measured = (noisy * maximum)[self.input_mask]
        if self.initial == "least_squares":
            image = torch.linalg.pinv(rows, rtol=1e-10) @ measured
        else:  # LSQR takes the steps of CGLS by another recurrence
            solved = lsqr(rows.numpy(), measured.numpy(), atol=0, btol=0, iter_lim=8)
            image = torch.tensor(solved[0])
        return image.view(self.size, self.size) * self.scanner.disc

    def image_to_project(self, images: Tensor) -> Tensor:
        return images if self.image_in_loss == "not_masked" else super().image_to_project(images)

    def count(self, clean: Tensor, masks: Tensor) -> Tensor:
        if self.variant != "thinning":
            return super().count(clean, masks)
        counts = torch.zeros(masks.shape).double()
        scanned = masks.any(-1)
        shares = []
        for mean in self.mean_counts(clean)[scanned].tolist():
            (total,) = self.draws.poisson([mean])
            heads = self.draws.heads(total)
            shares.append([heads, total - heads])
        counts[scanned] = torch.tensor(shares).double()
        return counts

    def line_integrals(self, counts: Tensor) -> Tensor:
        if self.variant == "thinning":
            return -torch.log(counts.clamp(min=1) / (self.photons / 2)) / self.attenuation
        integrals = super().line_integrals(counts)
        if self.variant == "bias_corrected":  # only the target, which then needs no floor
            integrals[..., 1] = -torch.log((counts[..., 1] + 0.5) / self.photons) / self.attenuation
        return integrals

    def examples(self, pairs: list[Pair], epoch: int) -> list[tuple[Tensor, Tensor]]:
        example = self.copy_of_example if self.fused else self.example
        examples = [example(pair, epoch if self.noise == "fresh" else 0) for pair in pairs]
        if self.variant != "fresh_targets":
            return examples
        initial = [each for each, _ in examples]
        return [*zip(initial, (self.fresh_target(pair, epoch) for pair in pairs), strict=True)]

    def fresh_target(self, pair: Pair, epoch: int) -> Tensor:
        self.draws.stream(f"fresh target, {self.task}", pair[0], epoch)
        nowhere = torch.zeros_like(self.input_mask)
        return self.measure(self.clean_sinogram(pair), nowhere, self.supervision_mask)[1]

    @torch.no_grad()
    def held_out_losses(self, images: Tensor) -> dict[str, float]:
        """Means over upright images, at the dose of the training split."""
        residuals = []
        for index, image in enumerate(images * self.scanner.disc):
            self.draws.stream(f"held-out noise, {self.task}", index)
            clean = self.scanner.project(image) / self.train_maximum
            noisy, target = self.measure(clean, self.input_mask, self.supervision_mask)
            initial = self.initial_image(noisy, self.train_maximum)[None]
            network = self.symmetrized if self.method == "elipps" else self.refine
            again = self.scanner.project(network(initial)[0] * self.scanner.disc)
            residuals.append(again / self.train_maximum * self.supervision_mask - target)
        stack = torch.stack(residuals)
        return {
            "held_out_loss": float(stack.square().sum()) / len(images),
            "held_out_ramp_loss": float((stack @ ram_lak(self.size) * stack).sum()) / len(images),
        }

    def copy_of_example(self, pair: Pair, draw: int) -> tuple[Tensor, Tensor]:
        """The copies of an image share their input noise. The loss on them stays the literal one,
        so that the fused step is held against 64 passes, not against the same shortcut."""
        image, element = pair
        initial, target = self.example((image, 0), draw)
        if element != 0:
            self.draws.stream(f"training noise, {self.task}", *pair, draw)
            nowhere = torch.zeros_like(self.input_mask)
            _, target = self.measure(self.clean_sinogram(pair), nowhere, self.supervision_mask)
        return transform(initial, element), target

    def refine(self, images: Tensor) -> Tensor:
        if self.initial == "clamped":
            images = images.clamp(0, 1)
        if self.output == "sigmoid":
            return 1 / (1 + torch.exp(-super().refine(images)))
        return super().refine(images) + (images if self.output == "residual" else 0)

    def squared_norm(self, residuals: Tensor) -> Tensor:
        if self.ramp:  # the residuals vanish outside S, which cuts H to the supervised bins
            return (residuals @ ram_lak(self.size) * residuals).sum()
        return super().squared_norm(residuals * self.weights.sqrt())

    def pairs(self) -> list[Pair]:
        if self.variant != "random_orientation":
            return super().pairs()
        images = range(len(self.train_images))
        return [(image, self.draws.stream("orientation", image).below(8)) for image in images]

    def order(self, epoch: int) -> list[Pair]:
        if not self.fused:
            return super().order(epoch)
        orbits = self.draws.stream("batch order", epoch).permutation(len(self.train_images))
        pairs = [*itertools.product(orbits, D4)]
        if self.method == "elipps":
            return pairs
        steps_left = self.steps - epoch * math.ceil(len(pairs) / self.batch)
        visited = min(len(pairs), steps_left * self.batch)
        return [pairs[i] for i in self.draws.stream("pair order", epoch).permutation(visited)]

    def batches(self) -> Iterator[tuple[list[Pair], int]]:
        endless = (batch for epoch in itertools.count() for batch in self.batches_of(epoch))
        for step, batch in enumerate(itertools.islice(endless, self.steps)):
            warmup = min(1, (step + 1) / (self.warmup_steps + 1))
            cosine = (1 + math.cos(math.pi * step / self.steps)) / 2
            factor = warmup * (cosine if self.decay == "cosine" else 1)
            for group in self.stepper.param_groups:
                group["lr"] = self.learning_rate * factor
            yield batch

    def data_range(self, truth: Tensor) -> float:
        return 1 if self.metric_range == "unit" else super().data_range(truth)
