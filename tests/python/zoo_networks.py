"""Networks that commute with the group, and ones that have a slip."""

import elipps
import torch
from elipps.torch import UNet, symmetrize
from torch import nn
from torch.nn import functional
from zoo_problems import DETECTOR, INPAINTING, MATRIX, MRI, Case

D4 = [(turns, flips) for flips in (False, True) for turns in range(4)]
DISC = torch.tensor(DETECTOR.support).float()


def move(x, turns, flips):
    return torch.rot90(x.flip(-1) if flips else x, turns, (-2, -1))


def back(x, turns, flips):
    turned = torch.rot90(x, -turns, (-2, -1))
    return turned.flip(-1) if flips else turned


def layers(*middle, channels=1):
    """Its last layer starts at zero, so that as given it commutes with anything."""
    last = nn.Conv2d(4, channels, 3, padding=1)
    nn.init.zeros_(last.weight), nn.init.zeros_(last.bias)
    return nn.Sequential(nn.Conv2d(channels, 4, 3, padding=1), *middle, nn.ReLU(), last)


class Wrap(nn.Module):
    """Runs `function(self, x)`, with the given modules, parameters and buffers."""

    def __init__(self, function, net=None, **parts):
        super().__init__()
        self.function, self.net = function, layers() if net is None else net
        for name, part in parts.items():
            is_buffer = torch.is_tensor(part) and not isinstance(part, nn.Parameter)
            self.register_buffer(name, part) if is_buffer else setattr(self, name, part)

    def forward(self, x):
        return self.function(self, x)


def average(net, x, elements=D4, inverse=back):
    return sum(inverse(net(move(x, *g)), *g) for g in elements) / len(elements)


def in_one_batch(m, x, misordered=False):
    outputs = m.net(torch.cat([move(x, *g) for g in D4]))
    parts = outputs.unflatten(0, (-1, 8)).unbind(1) if misordered else outputs.chunk(8)
    return sum(back(part, *g) for part, g in zip(parts, D4, strict=True))


def canonical(m, x):
    scores = torch.stack([move(x, *g)[..., :3, :6].sum((1, 2, 3)) for g in D4])
    chosen = [D4[k] for k in scores.argmax(0)]
    return torch.cat([average(m.net, one[None], [g]) for one, g in zip(x, chosen, strict=True)])


def group_convolution(m, x):
    kernels = torch.cat([move(m.kernel, *g) for g in D4])
    lifted = functional.conv2d(x, kernels, padding=1).relu()
    return m.net(lifted.unflatten(1, (8, -1)).amax(1))


def one_element(among):
    return lambda m, x: average(m.net, x, [D4[torch.randint(among, ())]] if m.training else D4)


def through_a_closure(wrap):
    net = layers(nn.BatchNorm2d(4))
    return Wrap(lambda _, x: x + wrap(net, x), net)


def circular():
    return nn.Conv2d(1, 1, (1, 3), padding=(0, 1), padding_mode="circular")


class RunningNorm(nn.Module):
    """Centres by a running mean that each pass moves."""

    def __init__(self):
        super().__init__()
        self.register_buffer("mean", torch.zeros(()))

    def forward(self, x):
        if self.training:
            self.mean = 0.7 * self.mean + 0.3 * x[..., :5, :].mean().detach()
        return x - self.mean


def spot(row, column, value):
    mask = torch.ones(17, 17)
    mask[row, column] = value
    return mask


def blur():
    layer = nn.Conv2d(1, 1, 3, padding=1, bias=False).requires_grad_(False)
    layer.weight.fill_(1 / 9)
    return layer


RIGHT = {
    "the U-Net": Case(lambda: symmetrize(UNet(2, 2, output_form="residual"))),
    "a sigmoid and group norm": Case(
        lambda: symmetrize(UNet(2, 1, output_form="sigmoid", normalization="group")),
        problem=INPAINTING,
    ),
    "k-space's group": Case(lambda: symmetrize(layers(channels=2), MRI.group), problem=MRI),
    "a flat image": Case(circular, problem=MATRIX),
    "all positions in one batch": Case(lambda: Wrap(in_one_batch, layers(nn.BatchNorm2d(4)))),
    "batch norm in each pass": Case(lambda: symmetrize(layers(nn.BatchNorm2d(4)))),
    "dropout": Case(lambda: symmetrize(layers(nn.Dropout(0.3)))),
    "a random element in training": Case(lambda: Wrap(one_element(8))),
    "a canonical orientation": Case(lambda: Wrap(canonical)),
    "a group convolution": Case(
        lambda: Wrap(
            group_convolution, nn.Conv2d(3, 1, 1), kernel=nn.Parameter(torch.zeros(3, 1, 3, 3))
        )
    ),
    "a mask as a buffer": Case(lambda: Wrap(lambda m, x: average(m.net, x) * m.disc, disc=DISC)),
    "a mask as a frozen parameter": Case(
        lambda: Wrap(lambda m, x: average(m.net, x) * m.disc, disc=nn.Parameter(DISC, False))
    ),
    "a fixed blur outside": Case(lambda: nn.Sequential(symmetrize(layers()), blur())),
    "even padding outside": Case(
        lambda: Wrap(lambda m, x: average(m.net, functional.pad(x, [2] * 4))[..., 2:-2, 2:-2])
    ),
    "a clamp": Case(lambda: Wrap(lambda m, x: average(m.net, x).clamp(0, 1))),
    "weight norm": Case(lambda: symmetrize(nn.utils.weight_norm(nn.Conv2d(1, 1, 3, padding=1)))),
    "spectral norm": Case(
        lambda: symmetrize(layers(nn.utils.spectral_norm(nn.Conv2d(4, 4, 3, padding=1))))
    ),
    "lazy layers": Case(lambda: symmetrize(nn.LazyConv2d(1, 3, padding=1))),
    "double precision, frozen": Case(lambda: symmetrize(layers()).double().requires_grad_(False)),
    "a closure": Case(lambda: through_a_closure(average)),
    "on logarithms": Case(lambda: Wrap(lambda m, x: average(m.net, x.log()))),
    "no weights": Case(lambda: nn.AvgPool2d(3, 1, 1)),
}

TRAINING, EVALUATION = "equivariance_training", "equivariance_evaluation"


def slip(function, *words, id=EVALUATION, problem=DETECTOR, **parts):
    return Case(
        lambda: Wrap(function, **{name: make() for name, make in parts.items()}), id, words, problem
    )


SLIPS = {
    "no average": slip(lambda m, x: x + m.net(x), "average is missing"),
    "rotations only": slip(lambda m, x: x + average(m.net, x, D4[:4]), "subgroup"),
    "seven elements": slip(lambda m, x: average(m.net, x, D4[:7]), "uneven"),
    "one element 1% too heavy": slip(lambda m, x: average(m.net, x) + m.net(x) / 800, "uneven"),
    "the element for its inverse": slip(
        lambda m, x: average(m.net, x, inverse=move), "inverse is wrong"
    ),
    "no inverse": slip(
        lambda m, x: average(m.net, x, inverse=lambda y, *_: y), "Apply the inverse"
    ),
    "one pixel": slip(
        lambda m, x: average(m.net, x) * m.mask,
        "single pixels",
        "(row, column) = (3, 5)",
        mask=lambda: spot(3, 5, 0.98),
    ),
    "shifted by a pixel": slip(lambda m, x: average(m.net, x).roll((1, 1), (-2, -1)), "shift"),
    "padding outside": slip(
        lambda m, x: average(m.net, functional.pad(x, [0, 3, 0, 3]))[..., :17, :17], "Pad and crop"
    ),
    "padding outside a U-Net": slip(
        lambda m, x: average(m.net, functional.pad(x, [0, 3, 0, 3]))[..., :17, :17],
        "padding",
        net=lambda: UNet(2, 2),
    ),
    "padding not cropped": slip(lambda m, x: average(m.net, functional.pad(x, [1] * 4)), "Crop"),
    "only in evaluation": slip(
        lambda m, x: m.net(x) if m.training else average(m.net, x),
        "only in evaluation",
        id=TRAINING,
    ),
    "only in training": slip(
        lambda m, x: average(m.net, x) if m.training else m.net(x), "only in training"
    ),
    "dropout and no average": slip(
        lambda m, x: m.net(x), "missing", id=TRAINING, net=lambda: layers(nn.Dropout())
    ),
    "dropout of rows": slip(
        lambda m, x: average(m.net, x) * functional.dropout(x[..., :1] ** 0, 0.2, m.training),
        "random",
        id=TRAINING,
    ),
    "a random rotation in training": slip(one_element(4), "random", id=TRAINING),
    "running statistics": slip(
        lambda m, x: average(m.net, x),
        "batch statistics",
        id=TRAINING,
        net=lambda: layers(RunningNorm()),
    ),
    "a misordered batch": slip(lambda m, x: in_one_batch(m, x, True), "mixes up"),
    "a learned bias image": slip(
        lambda m, x: average(m.net, x) + m.bias,
        "fixed pattern",
        bias=lambda: nn.Parameter(torch.zeros(17, 17)),
    ),
    "a gate that starts at zero": slip(
        lambda m, x: x + m.gate * m.net(x), "missing", gate=lambda: nn.Parameter(torch.zeros(()))
    ),
    "a branch that is seldom awake": slip(
        lambda m, x: average(m.net, x) + (m.late(x) - 40).relu(), late=layers
    ),
    "a dead network": slip(
        lambda m, x: x + m.off * m.net(x), "nothing was tested", off=lambda: torch.zeros(())
    ),
    "a constant": slip(lambda m, x: 0 * m.net(x) + 1, "nothing was tested"),
    "no average, in a closure": Case(
        lambda: through_a_closure(lambda net, x: net(x)), EVALUATION, ("missing",)
    ),
    "flips without the phase": Case(
        lambda: symmetrize(
            layers(channels=2), elipps.Action(g for g in MRI.group.images if (g.signs > 0).all())
        ),
        EVALUATION,
        ("subgroup",),
        MRI,
    ),
}
