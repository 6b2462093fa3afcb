"""`train`, `reconstruct` and `evaluate` against the second implementation, option by option."""

from dataclasses import dataclass, field

import numpy as np
import pytest
import torch
from departures import Departure
from draws import Draws
from experiment import Scanner, UNet
from test_second_implementation import ANGLES, SIZE, TOLERANCES, TRAIN, flat

COUNT = 5
UNIT = 40  # of the pairs, so that a forgotten scale shows
# As `train --help` states them.
DEFAULTS = {
    "method": "elipps",
    "leak": 0.1,
    "output-form": "direct",
    "optimizer": "soap",
    "learning-rate": 5e-3,
    "warmup-steps": None,
    "decay": "cosine",
    "gradient-clip": 1,
    "weight-decay": 0,
    "batch": 1,
    "image-scale": "auto",
    "loss": "plain",
    "seed": 0,
    "stride": 4,
    "supervision": "half_open",
}
# These shape the weights or the history, which are compared as they are.
SHAPES = ("width", "depth", "normalization", "initialization", "steps", "evaluate-every", "task")
FIELDS = {"output-form": "output", "steps": "ablation_length"}


@dataclass(kw_only=True)
class PairTraining(Departure):
    """After docs/own-setup.md. The losses are in units of the largest input."""

    inputs: torch.Tensor = field(repr=False)
    targets: torch.Tensor = field(repr=False)
    image_scale: float | str

    def __post_init__(self):
        super().__post_init__()
        self.train_maximum = (self.inputs * self.input_mask).abs().max()
        if self.image_scale == "auto":
            self.image_scale = 3 * self.train_maximum / self.size

    def example(self, pair, draw=0):
        target = self.targets[pair[0]] * self.supervision_mask / self.train_maximum
        return self.initial_image(self.inputs[pair[0]], 1), target

    def clean_sinogram(self, pair):
        return self.targets[pair[0]] / self.train_maximum

    def refine(self, images):
        return self.image_scale * super().refine(images / self.image_scale)

    @torch.no_grad()
    def images(self):
        starts = torch.stack([self.example(pair)[0] for pair in self.pairs()])
        apply = self.symmetrized if self.method == "elipps" else self.refine
        return apply(starts) * self.scanner.disc


def measurements(seed):
    clean = Scanner(SIZE, ANGLES).project(TRAIN[:COUNT].double())
    return UNIT * (clean + 0.2 * torch.tensor(np.random.default_rng(seed).normal(size=clean.shape)))


def weights_of(run):
    return torch.load(f"{run}/model.pt", weights_only=True)["tensors"]


def words(options):
    return " ".join(f"--{name} {value}" for name, value in options.items())


def second_training(options, pipe, start):
    given = DEFAULTS | options
    if given["warmup-steps"] is None:
        given["warmup-steps"] = min(20, given["steps"] // 10)
    special = {
        "ramp": given.pop("loss") == "ramp",
        "variant": "weighted_mask" if given.pop("supervision") == "weighted" else "none",
        "draws": Draws(pipe, given.pop("seed")),
    }
    del given["initialization"], given["evaluate-every"]
    return PairTraining(
        **{FIELDS.get(name, name.replace("-", "_")): value for name, value in given.items()},
        **special,
        inputs=measurements(1),
        targets=measurements(2),
        train_images=TRAIN[:COUNT].double(),
        test_images=TRAIN[:1].double(),
        angles=ANGLES,
        augmented=False,
        unit="steps",
        initial_weights=start,
        rounded=None,
    )


def misfits(training, start, history, optimizer):
    """Of the losses and of the weights, in units of their tolerances."""
    losses = np.array(list(training.train()))
    means = [part.mean() for part in np.split(losses, [one["step"] for one in history[:-1]])]
    ends = start, training.network.state_dict(), weights_of("run")
    first, ours, theirs = (flat(weights, optimizer) for weights in ends)
    distance = (ours - theirs).norm() / (theirs - first).norm()
    ratios = np.array(means) / [one["loss"] for one in history]
    return np.abs(np.log(ratios)).max() / TOLERANCES["loss"], distance / TOLERANCES["weights"]


SMALL = {"width": 4, "depth": 1, "initialization": "pytorch", "task": "sparse"}
CASES = {
    "defaults": SMALL | {"optimizer": "adam", "steps": 10, "evaluate-every": 1},
    "changed": SMALL
    | {"method": "naive", "width": 8, "depth": 2, "normalization": "group", "leak": 0.3}
    | {"output-form": "residual", "optimizer": "adam", "learning-rate": 0.02, "warmup-steps": 3}
    | {"decay": "none", "weight-decay": 3, "batch": 2, "steps": 5, "evaluate-every": 2}
    | {"image-scale": 70, "loss": "ramp", "seed": 7, "task": "detector", "stride": 2},
    # Adam sees the size of a gradient only near its ε.
    "clipped": SMALL
    | {"optimizer": "adam", "gradient-clip": 1e-6, "steps": 3, "evaluate-every": 1}
    | {"supervision": "weighted", "output-form": "sigmoid"},
    # Every step takes all pairs, and is short, as `flat` needs it for SOAP.
    "soap": SMALL
    | {"method": "supervised", "batch": COUNT, "learning-rate": 1e-5, "steps": 3}
    | {"evaluate-every": 2},
}


@pytest.mark.parametrize("case", CASES)
def test_each_option_does_what_it_says(elipps, pipe, case):
    options = CASES[case]
    np.save("inputs.npy", measurements(1))
    np.save("targets.npy", measurements(2))
    command = "train inputs.npy targets.npy --validation 0 --threads 1"
    elipps(f"{command} {words(options | {'steps': 1, 'learning-rate': 1e-12})} --out start")
    elipps(f"{command} {words(options)} --out run")
    start, history = weights_of("start"), elipps.report("run/train.json")["history"]
    every, steps = options["evaluate-every"], options["steps"]
    assert [one["step"] for one in history] == [*range(every, steps, every), steps]

    optimizer = options.get("optimizer", DEFAULTS["optimizer"])
    training = second_training(options, pipe, start)
    assert max(misfits(training, start, history, optimizer)) < 1
    training.network.load_state_dict(weights_of("run"))
    elipps("reconstruct run/model.pt inputs.npy --out images.npy")
    images = training.images().numpy()
    np.testing.assert_allclose(np.load("images.npy"), images, atol=1e-5 * np.abs(images).max())

    # Each option must matter here, or the agreement would not show that it is heeded.
    others = {name: DEFAULTS[name] for name in options if name not in SHAPES}
    for name, value in ({"optimizer": "adam"} | others).items():
        other = second_training(options | {name: value}, pipe, start)
        assert max(misfits(other, start, history, optimizer)) > 5, name


def test_the_first_weights_follow_the_initialization_and_the_seed(elipps):
    elipps("simulate --size 9 --angles 8 --count 1 --out pairs")

    def first_weights(name, seed=0):
        options = f"--initialization {name} --seed {seed} --width 16 --depth 1"
        elipps(f"train pairs {options} --steps 1 --learning-rate 1e-12 --out {name}{seed}")
        return weights_of(f"{name}{seed}")

    he, icnr, uniform = first_weights("he"), first_weights("icnr", 1), first_weights("pytorch")
    fan_in, name = 32 * 9, "down.1.1.weight"
    # The deviation of 9216 draws errs by 0.7%, and a leak of 0.1 would change it by 0.5%.
    for weights, variance in [(he, 2), (icnr, 2), (uniform, 1 / 3)]:
        assert float(weights[name].std()) == pytest.approx((variance / fan_in) ** 0.5, rel=0.03)
        assert (weights["output.weight"].abs().max() < 1e-10) == (weights is not uniform)
        taps = weights["upsample.0.weight"].flatten(2)
        assert (taps.std(2).max() < 1e-10) == (weights is icnr)
    assert (he[name] * icnr[name]).mean().abs() < 0.05 * 2 / fan_in  # five standard errors


@pytest.mark.parametrize(
    "task, stride, supervision, loss",
    [("sparse", 2, "weighted", "plain"), ("detector", 3, "half_open", "ramp")],
)
def test_bare_arrays_are_laid_out_as_the_options_say(elipps, pipe, task, stride, supervision, loss):
    layout = {"task": task, "stride": stride, "supervision": supervision}
    options = CASES["defaults"] | layout | {"loss": loss}
    training = second_training(options, pipe, UNet(4, 1).state_dict())
    on_i = np.s_[:, ::stride] if task == "sparse" else np.s_[:, :, ::stride]
    np.save("inputs.npy", measurements(1)[on_i])
    np.save("targets.npy", measurements(2))
    told = f"{words(layout)} --angles {ANGLES} --bins {SIZE}"
    elipps(f"train inputs.npy {told} --method fbp --out run")
    elipps("reconstruct run/model.pt inputs.npy --out images.npy")
    starts, targets = map(torch.stack, zip(*map(training.example, training.pairs()), strict=True))
    np.testing.assert_allclose(np.load("images.npy"), starts, atol=1e-5 * UNIT)  # float

    elipps(f"evaluate inputs.npy images.npy --targets targets.npy {told} --loss {loss} --out out")
    predicted = training.scanner.project(starts) / training.train_maximum
    expected = map(training.squared_norm, predicted * training.supervision_mask - targets)
    found = elipps.report("out/evaluate.json")["candidates"][0]["losses"]
    np.testing.assert_allclose(found, list(expected), rtol=1e-4)  # float
