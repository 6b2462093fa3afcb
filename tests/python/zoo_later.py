"""Twenty cases of other kinds than the zoos', written after the checker had passed those."""

import elipps
import numpy as np
import torch
from torch import nn
from torch.nn import functional
from zoo_acquisitions import MU, counts, joint, noise, normal, pair, scan
from zoo_losses import case, squares
from zoo_networks import D4, Wrap, average, back, layers, move
from zoo_problems import DETECTOR, GEOMETRY, INPAINTING, MRI, WEIGHTED, Case


def with_dead_time(r, c):
    n = counts(r, c)
    return -np.log(np.maximum(n / (1 + n / 20000), 1) / 1000) / MU


def outliers_redrawn(r, c):
    input, target = normal(r, c), normal(r, c)
    return input, np.where(np.abs(input - target) > 0.08, normal(r, c), target)


def pool_of_patterns(r):
    pool = 0.03 * r.normal(size=(50, *DETECTOR.measurement_shape))
    return lambda c: (normal(r, c), c + pool[r.integers(50)])


def unbalanced_quadrature(r, c):
    n = noise(r, c)
    return c + np.stack([n[0], 0.2 * n[0] + np.sqrt(0.96) * n[1]])


def counted_flat_field(r, c):
    return np.log(r.poisson(300, c.shape) / np.maximum(counts(r, c, 300), 1)) / MU


def random_sign(r, c):
    n = noise(r, c)
    return c + n, c + n * r.choice([-1, 1], c.shape)


def largest_over_the_phases(m, x):
    group = MRI.group.images
    return torch.stack([g.inverse()(m.net(g(x))) for g in group]).amax(0)


def learned_shares(m, x):
    outputs = torch.stack([back(m.net(move(x, *g)), *g) for g in D4], -1)
    return outputs @ m.logits.softmax(0)


def at_half_size(m, x):
    return functional.interpolate(average(m.net, functional.interpolate(x, 9)), 17)


def resampled(m, x):
    def sample(image, matrix):
        theta = functional.pad(matrix, [0, 1]).expand(len(image), 2, 3).to(image)
        grid = functional.affine_grid(theta, image.shape, align_corners=False)
        return functional.grid_sample(image, grid, align_corners=False)

    turn = torch.tensor([[np.cos(np.pi / 2), -1.0], [1.0, np.cos(np.pi / 2)]]).float()
    matrices = [turn.matrix_power(k) * torch.tensor([s, 1.0]) for k in range(4) for s in (1, -1)]
    return sum(sample(m.net(sample(x, q)), q.T) for q in matrices) / 8


def unrolled(m, x):
    for _ in range(2):
        x = x - m.step * m.project.adjoint(m.project(x)) + average(m.net, x)
    return x


def trimmed(p, y, w, x):
    return (p - y)[w > 0].square().sort().values[:-1].sum()


def in_mixed_precision():
    matrix = torch.tensor(DETECTOR.forward(np.eye(289).reshape(-1, 17, 17))).flatten(1).float()
    weights = torch.tensor(DETECTOR.supervision).float()

    def loss(x, y):
        with torch.autocast("cpu", torch.bfloat16):
            predicted = x.float().flatten(1) @ matrix
        return squares(predicted.float().reshape(y.shape), y.float(), weights)

    return loss


BIAS, SHARED, LAW = "unbiased_target", "independent_noise", "invariant_noise"
EVALUATION = "equivariance_evaluation"

SLIPS = {
    "dead time": ("acquire", Case(pair(scan, with_dead_time), BIAS)),
    "outliers redrawn": ("acquire", Case(joint(outliers_redrawn), SHARED)),
    "a pool of noise patterns": ("acquire", Case(pool_of_patterns, BIAS)),
    "unbalanced quadrature": ("acquire", Case(pair(unbalanced_quadrature, normal), LAW, (), MRI)),
    "a maximum over the phases": (
        "network",
        Case(lambda: Wrap(largest_over_the_phases, layers(channels=2)), EVALUATION, (), MRI),
    ),
    "learned shares of the elements": (
        "network",
        Case(lambda: Wrap(learned_shares, logits=nn.Parameter(torch.zeros(8))), EVALUATION),
    ),
    "nearest resizing outside": ("network", Case(lambda: Wrap(at_half_size), EVALUATION)),
    "the largest residual dropped": ("loss", case(trimmed, "loss_quadratic")),
    "masked where the target is zero": (
        "loss",
        case(lambda p, y, w, x: squares(p, y, y != 0), "loss_entries"),
    ),
    "a conjugated prediction": (
        "loss",
        case(
            lambda p, y, w, x: squares(torch.stack([p[0], -p[1]]), y, w),
            "loss_operator",
            problem=MRI,
        ),
    ),
}

RIGHT = {
    "noise added after the logarithm": (
        "acquire",
        Case(pair(lambda r, c: normal(r, scan(r, c, 300), 0.03)), draws=None),
    ),
    "a counted flat field": ("acquire", Case(pair(counted_flat_field), draws=None)),
    "readings lost and made up for": (
        "acquire",
        Case(pair(normal, lambda r, c: c * (r.random(c.shape) < 0.97) / 0.97), problem=INPAINTING),
    ),
    "the input's noise with random signs": ("acquire", Case(joint(random_sign))),
    "a median over the group": (
        "network",
        Case(
            lambda: Wrap(
                lambda m, x: torch.stack([average(m.net, x, [g]) for g in D4]).median(0).values
            )
        ),
    ),
    "turned by resampling": ("network", Case(lambda: Wrap(resampled))),
    "traced": (
        "network",
        Case(
            lambda: torch.jit.trace(Wrap(lambda m, x: average(m.net, x)), torch.ones(1, 1, 17, 17))
        ),
    ),
    "unrolled": (
        "network",
        Case(
            lambda: Wrap(
                unrolled,
                project=elipps.torch.Projector(GEOMETRY),
                step=nn.Parameter(torch.tensor(0.01)),
            )
        ),
    ),
    "by Parseval's identity": (
        "loss",
        case(
            lambda p, y, w, x: torch.fft.fft2((w.sqrt() * (p - y)).float()).abs().square().mean(),
            problem=WEIGHTED,
        ),
    ),
    "mixed precision": ("loss", Case(in_mixed_precision)),
}
