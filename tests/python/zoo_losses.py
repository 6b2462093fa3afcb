"""Losses that are right, and ones that have a slip. Each is built from A and the weights of S."""

import elipps
import numpy as np
import torch
from elipps.torch import masked_loss, ramp_loss
from torch.nn import functional
from zoo_problems import DETECTOR, FAN, GEOMETRY, INPAINTING, MATRIX, MRI, WEIGHTED, Case


def case(function, id=None, *words, problem=DETECTOR):
    """`function` takes the prediction, the target, the weights and the image."""
    operator, weights = elipps.torch.Operator(problem), torch.tensor(problem.supervision)

    def loss(x, y):
        return function(operator(x.reshape(problem.image_shape)), y, weights.to(x.dtype), x)

    return Case(lambda: loss, id, words, problem)


def squares(p, y, w, _=None):
    return (w * (p - y) ** 2).sum()


def changed(array, index, value):
    array = array.clone()
    array[index] = value
    return array


def in_numpy(x, y):
    return np.sum(WEIGHTED.supervision * np.square(WEIGHTED.forward(x[0, 0]) - np.asarray(y)))


def float32_matrix():
    matrix = torch.tensor(FAN.forward(np.eye(169).reshape(-1, 13, 13))).flatten(1).float()
    inside = torch.tensor(FAN.supervision).flatten() > 0
    return lambda x, y: functional.mse_loss((x.flatten() @ matrix)[inside], y.flatten()[inside])


def batched(x, y):
    return masked_loss(elipps.torch.Operator(DETECTOR)(x), y, DETECTOR.supervision, "mean")


def own_fourier(x, y):
    image = torch.fft.ifftshift(torch.complex(x[0, 0], x[0, 1]))
    residual = torch.fft.fftshift(torch.fft.fft2(image, norm="ortho")) - torch.complex(y[0], y[1])
    return (torch.tensor(MRI.supervision[0]) * residual.abs() ** 2).mean()


def projecting(geometry=GEOMETRY, before=lambda x: x):
    project = elipps.torch.Projector(geometry)
    return lambda p, y, w, x: squares(project(before(x[0, 0])), y, w)


WIDE = elipps.Problem(elipps.Geometry(16, 16, 25))
DISC = torch.tensor(DETECTOR.support)

RIGHT = {
    "the library's": case(lambda p, y, w, x: masked_loss(p, y, w), problem=WEIGHTED),
    "the ramp": case(lambda p, y, w, x: ramp_loss(p, y, w), problem=WEIGHTED),
    "the ramp, fan beam": case(lambda p, y, w, x: ramp_loss(p, y, w).float(), problem=FAN),
    "plain and ramp": case(lambda p, y, w, x: ramp_loss(p, y, w) + masked_loss(p, y, w) / 10),
    "a tiny factor": case(lambda *a: 1e-9 * squares(*a), problem=INPAINTING),
    "a mean and an offset": case(lambda *a: (squares(*a) / 272 + 100).float()),
    "a float": case(lambda *a: squares(*a).item(), problem=MATRIX),
    "expanded": case(lambda p, y, w, x: (w * (p * p - 2 * p * y + y * y)).float().sum()),
    "without the target's square": case(
        lambda p, y, w, x: (w * p * (p - 2 * y)).sum(), problem=WEIGHTED
    ),
    "a squared norm": case(lambda p, y, w, x: (w.sqrt() * (p - y)).norm() ** 2, problem=MRI),
    "the disc applied": case(projecting(before=lambda x: x * DISC)),
    "writes to its target": case(lambda p, y, w, x: (w * y.sub_(p) ** 2).sum()),
    "NumPy": Case(lambda: in_numpy, problem=WEIGHTED),
    "a float32 matrix": Case(float32_matrix, problem=FAN),
    "a batched target": Case(lambda: batched),
    "complex arithmetic": Case(lambda: own_fourier, problem=MRI),
}

FORM, ENTRIES, WEIGHTS, A = "loss_quadratic", "loss_entries", "loss_weights", "loss_operator"

SLIPS = {
    "L1": case(lambda p, y, w, x: (w * (p - y).abs()).mean(), FORM, "L1"),
    "Huber": case(lambda p, y, w, x: functional.huber_loss(w * p, w * y, delta=10), FORM, "Huber"),
    "not squared": case(lambda *a: squares(*a).sqrt(), FORM, "not squared"),
    "on logarithms": case(lambda p, y, w, x: squares(p.log1p(), y.log1p(), w), FORM, "logarithm"),
    "on magnitudes": case(
        lambda p, y, w, x: squares(p.norm(dim=0), y.norm(dim=0), w[0]),
        FORM,
        "magnitudes",
        problem=MRI,
    ),
    "a little L1": case(
        lambda p, y, w, x: squares(p, y, w) + 1e-3 * (w * (p - y)).abs().sum(), FORM, "added L1"
    ),
    "total variation": case(
        lambda p, y, w, x: squares(p, y, w) + 1e-4 * x.diff().abs().sum(), FORM, "regulariser"
    ),
    "normalised": case(lambda p, y, w, x: squares(p, y, w) / squares(0, y, w), FORM, "normalised"),
    "weighted by the counts": case(
        lambda p, y, w, x: squares(p, y, w * (-y).sigmoid()), FORM, "weighted"
    ),
    "a clipped target": case(lambda p, y, w, x: squares(p, y.clamp(min=0), w), FORM, "clipped"),
    "misses an entry": case(
        lambda p, y, w, x: squares(p, y, changed(w, (2, 11), 0)),
        ENTRIES,
        "not read (view, bin) = (2, 11)",
    ),
    "the ramp misses a view": case(
        lambda p, y, w, x: ramp_loss(p, y, changed(w, 3, 0)), ENTRIES, "of view 3"
    ),
    "reads an entry outside": case(
        lambda p, y, w, x: squares(p, y, changed(w, (9, 4), 1)),
        ENTRIES,
        "outside S, at (view, bin) = (9, 4).",
    ),
    "no mask": case(lambda p, y, w, x: squares(p, y, 1), ENTRIES, "elsewhere"),
    "only the target is masked": case(
        lambda p, y, w, x: squares(p, w * y, 1), ENTRIES, "Mask the prediction"
    ),
    "weights ignored": case(
        lambda p, y, w, x: squares(p, y, w > 0), WEIGHTS, "ignored", problem=WEIGHTED
    ),
    "weights squared": case(
        lambda p, y, w, x: squares(w * p, w * y, 1), WEIGHTS, "squared", problem=WEIGHTED
    ),
    "one weight": case(
        lambda p, y, w, x: squares(p, y, changed(w, (1, 9), 1.02)), WEIGHTS, "(1, 9) is 1.02"
    ),
    "centred": case(lambda p, y, w, x: (p - y)[w > 0].var(), WEIGHTS, "centred"),
    "negated": case(lambda *a: -squares(*a), WEIGHTS, "sign"),
    "angles off": case(projecting(elipps.Geometry(17, 16, angle_offset=0.05)), A, "another A"),
    "a transposed image": case(projecting(before=lambda x: x.T), A, "orientation"),
    "one view of A": case(
        lambda p, y, w, x: squares(changed(p, 2, 1.02 * p[2]), y, w), A, "view 2"
    ),
    "one view of A, with the ramp": case(
        lambda p, y, w, x: ramp_loss(changed(p, 2, 1.02 * p[2]), y, w), A, "view 2"
    ),
    "misses a ray beside the object": case(
        lambda p, y, w, x: squares(p, y, changed(w, (1, 24), 0)), ENTRIES, "(1, 24)", problem=WIDE
    ),
    "gain": case(lambda p, y, w, x: squares(1.02 * p, y, w), A, "gain", "0.9804"),
    "offset": case(lambda p, y, w, x: squares(p, y + 0.01, w), A, "offset", "0.01"),
    "a ridge, in float32": case(
        lambda p, y, w, x: (squares(p, y, w) + 1e-5 * (x**2).sum()).float(), A, "regulariser"
    ),
    "detached": case(lambda p, y, w, x: squares(p.detach(), y, w), "loss_gradient", "detach"),
    "a view detached": case(
        lambda p, y, w, x: squares(changed(p, 1, p[1].detach()), y, w), "loss_gradient", "detached"
    ),
}
