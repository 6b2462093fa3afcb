"""`elipps reproduce` against a second implementation of the paper's experiments.

The two share only images, random streams, initial weights, and the rounding of the clean sinograms.
"""

import copy
import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import torch
from departures import Departure
from draws import Draws
from experiment import D4, Experiment, Scanner, transform, transform_back

SEED = 5
SIZE, ANGLES = 13, 16  # the U-Net pads this side by an odd amount
SCORES = ("psnr", "ssim")
ELIPPS_EXTRA = "ramp random_orientation weighted_mask thinning bias_corrected fresh_targets".split()

# The program trains in float32, where ε is 1e-7. That alone leaves about 1e-6 in the loss and the
# scores, and 1e-4 in the change of the weights, since a step is only some thousand ε of a weight.
# But on another CPU, a ReLU or a max-pool at a near-tie may take the other branch, and Adam moves
# even the weights of the smallest gradients by a whole step. Such cases were seen to reach 4e-6,
# 6e-3, 1e-4 dB and 1e-5, in the order below. The tolerances leave room for several at once.
TOLERANCES = {
    "loss": 1e-4,  # relative
    "weights": 2e-2,  # relative to the norm of their change
    "psnr": 1e-3,
    "ssim": 1e-4,
}


def images(count, seed):
    """Without symmetry, reaching past the disc, and with flat areas at both ends of their range.
    That range is [0, 1] for the first, so that the clamp matters, and narrower for the others."""
    coarse = torch.tensor(np.random.default_rng(seed).uniform(-0.6, 1.6, (count, 1, 4, 4)))
    smooth = torch.nn.functional.interpolate(coarse, SIZE, mode="bilinear")[:, 0]
    return (smooth.clamp(0, 1) * torch.linspace(1, 0.6, count).view(-1, 1, 1)).float()


TRAIN, TEST = images(9, seed=1), images(3, seed=2)


def transform_sinograms(sinograms, element):
    """The paper's T, on the full circle of views."""
    angles = sinograms.shape[1]
    circle = torch.cat([sinograms, sinograms.flip(2)], dim=1)
    views = torch.arange(angles) - element % 4 * angles // 2
    return circle[:, (angles - views if element >= 4 else views) % (2 * angles)]


def normalized(sinograms, train_count):
    """All that the program may draw counts from, rounded as it rounds them."""
    train, test = sinograms[:train_count], sinograms[len(TRAIN) :]
    copies = [transform_sinograms(train / train.max(), element) for element in D4]
    return torch.cat([*copies, test / test.max(), sinograms[train_count:] / train.max()]).double()


def flat(weights, optimizer=None):
    """SOAP is free to choose a basis for what the gradients have not spanned yet. In the output
    layer that has no effect while they barely change. test_soap.py has the general case."""
    names = ["output.weight"] if optimizer == "soap" else sorted(weights)
    return torch.cat([weights[name].double().flatten() for name in names])


def difference(ours, theirs):
    assert np.shape(ours) == np.shape(theirs)
    return np.abs(np.subtract(ours, theirs)).max()


def assert_rounding(discrepancies, where):
    for quantity, discrepancy in discrepancies.items():
        assert discrepancy < TOLERANCES[quantity], f"{quantity} of {where}"


class Comparison:
    """Runs the program on a profile, and repeats its runs with `implementation`.

    That gets the keys which the profile names and no others, so whatever the program takes from
    its built-in `paper` profile meets the values that experiment.py takes from the paper.
    """

    def __init__(self, elipps, draws, sinograms, implementation, *, train, held_out=0, **profile):
        self.elipps, self.draws, self.implementation = elipps, draws, implementation
        self.train, self.held_out = TRAIN[:train], TRAIN[train : train + held_out]
        # A warm-start stage may have every other view.
        self.clean = {ANGLES // k: normalized(sinograms[:, ::k], train) for k in (1, 2)}
        self.settings = {"angles": ANGLES}
        for section in ("geometry", "dose", "network", "training", "conventions"):
            self.settings |= profile.get(section, {})
        self.stages = self.settings.pop("warm_start", [])
        if "initial_image" in self.settings:
            self.settings["initial"] = self.settings.pop("initial_image")
        for key in ("initialization", "evaluate_every"):
            self.settings.pop(key, None)

        Path("data").mkdir()
        np.save("data/train.npy", TRAIN[: train + held_out])
        np.save("data/test.npy", TEST)
        profile |= {
            "base": "paper",
            "geometry": {"image_size": SIZE, "angles": ANGLES} | profile.get("geometry", {}),
            "data": {"train": train + held_out, "test": len(TEST), "held_out": held_out},
        }
        self.report = self.reproduce("out", profile)
        ids = [run["id"] for run in self.report["runs"]]
        self.runs = {name: elipps.report(f"out/runs/{name}.json") for name in ids}

        # This one step moves only the weights that were zero. All runs must start from these.
        still = {"learning_rate": 1e-12, "unit": "steps", "length": 1, "batch": 1}
        only = {"tasks": ["sparse"], "tables": ["main"], "extra": []}
        self.reproduce("start", profile | only | {"training": still})
        moved = self.weights("start", f"main-sparse-naive-seed{SEED}")
        self.initial_weights = {name: each * (each.abs() > 1e-11) for name, each in moved.items()}

    def reproduce(self, folder, profile):
        Path("profile.json").write_text(json.dumps(profile))
        options = f"--data data --seed {SEED} --threads 1 --out {folder}"
        self.elipps(f"reproduce --profile profile.json {options}")
        return self.elipps.report(f"{folder}/tables.json")

    def weights(self, folder, run_id):
        stored = torch.load(f"{folder}/runs/{run_id}.pt", weights_only=True)["tensors"]
        return {name: each for name, each in stored.items() if not name.startswith("problem/")}

    def rounded(self, sinogram):
        """The program's clean sinogram that equals ours."""
        candidates = self.clean[len(sinogram)]
        distance, nearest = (candidates - sinogram).abs().amax((1, 2)).min(0)
        # A ratio of about 1 at most, of two float32 sums with two terms for each row of the image.
        assert distance < 2 * 2 * SIZE * 2**-24
        return candidates[nearest]

    def experiment(self, run, weights, **changes):
        settings = self.settings | changes
        if run["table"] == "extra":
            settings |= {"variant": run["variant"], "ramp": run["loss"] == "ramp"}
        return self.implementation(
            task=run["task"],
            method=run["method"],
            augmented=run["table"] != "ablation",
            train_images=self.train.double(),
            test_images=TEST.double(),
            initial_weights=weights,
            draws=self.draws,
            rounded=self.rounded,
            **settings,
        )

    def warm_weights(self, run):
        weights = self.initial_weights
        for stage in self.stages:
            changes = {key: value for key, value in stage.items() if key != "image_size"}
            experiment = self.experiment(run, weights, ablation_length=stage["length"], **changes)
            list(experiment.train())
            weights = experiment.network.state_dict()
        return weights

    def repeat(self, run):
        """Our scores by row of the table, and the largest discrepancy in each quantity."""
        method, history = run["method"], run["history"]
        found, scored = {}, []
        weights = self.initial_weights if method == "fbp" else self.warm_weights(run)
        experiment = self.experiment(run, weights)
        if method != "fbp":
            losses, monitored, held_out = [], [], []
            for loss in experiment.train():
                losses.append(loss)
                if len(losses) in history["step"]:
                    monitored.append(experiment.scores())
                    if len(self.held_out):
                        held_out.append(experiment.held_out_losses(self.held_out.double()))
            assert len(losses) == history["step"][-1]
            means = [part.mean() for part in np.split(np.array(losses), history["step"][:-1])]
            found["loss"] = difference(np.log(means), np.log(history["loss"]))
            for key in held_out[0] if held_out else []:
                ours = np.log([each[key] for each in held_out])
                found["loss"] = max(found["loss"], difference(ours, np.log(history[key])))
            compared = partial(flat, optimizer=self.settings.get("optimizer"))
            start = compared(self.initial_weights)
            ours = compared(experiment.network.state_dict()) - start
            theirs = compared(self.weights("out", run["id"])) - start
            found["weights"] = float((ours - theirs).norm() / theirs.norm())
            curves = {key: [np.mean(each[key]) for each in monitored] for key in SCORES}
            scored.append((curves, history))
        rows = {method: experiment.scores()}
        scored.append((rows[method], run["scores"]))
        if method in ("naive", "supervised"):
            rows[f"{method}_tta"] = experiment.scores(averaged=True)
            scored.append((rows[f"{method}_tta"], run["averaged_scores"]))
        for metric in SCORES:
            found[metric] = max(difference(ours[metric], theirs[metric]) for ours, theirs in scored)
        return rows, found

    def assert_agreement(self, rows):
        """Of all runs and all cells. `rows` counts the rows of the tables once for each task."""
        scores = {}
        for run in self.runs.values():
            by_method, found = self.repeat(run)
            assert_rounding(found, run["id"])
            for method, each in by_method.items():
                scores[run["table"], run["task"], method, run["loss"], run["variant"]] = each
        cells = [cell for cell in self.report["cells"] if cell["n"] > 0]
        assert len(cells) == 2 * rows  # PSNR and SSIM
        for cell in cells:
            row = [cell[key] for key in ("table", "task", "method", "loss", "variant")]
            if row[2:] in (["fbp", "plain", "none"], ["supervised_tta", "plain", "none"]):
                row[0] = "main"  # the other tables reuse its runs for these
            values = scores[tuple(row)][cell["metric"]]
            ours = [np.mean(values), np.std(values, ddof=1)]
            assert_rounding({cell["metric"]: difference(ours, [cell["mean"], cell["std"]])}, "cell")

    def assert_detects(self, run, quantities, **faulty_methods):
        """A fault on our side must show far above rounding, or the agreement would mean little."""
        faulty = copy.copy(self)
        faulty.implementation = type("Faulty", (self.implementation,), faulty_methods)
        _, found = faulty.repeat(self.runs[f"{run}-seed{SEED}"])
        for quantity in quantities:
            assert found[quantity] > 5 * TOLERANCES[quantity], quantity


@pytest.fixture(scope="module")
def projected():
    """Keeps the program's sinograms between tests, since it takes a second to start."""
    return {}


@pytest.fixture
def compare(elipps, pipe, projected):
    if not projected:
        np.save("masked.npy", torch.cat([TRAIN, TEST]) * Scanner(SIZE, ANGLES).disc)
        elipps(f"project masked.npy --angles {ANGLES} --out clean.npy")
        projected["sinograms"] = torch.tensor(np.load("clean.npy"))
    return partial(Comparison, elipps, Draws(pipe, SEED), projected["sinograms"])


def with_clean_target(self, pair, draw):
    initial, _ = Experiment.example(self, pair, draw)
    return initial, self.clean_sinogram(pair) * self.supervision_mask


def without_reflections(self, images):
    return sum(transform_back(self.refine(transform(images, k)), k) for k in range(4)) / 4


def without_clamp(self, image):
    return image * self.scanner.disc


def without_disc(self, image):
    return image.clamp(0, 1)


def with_looser_clipping(self):
    self.gradient_clip *= 2
    return Experiment.train(self)


def test_the_papers_protocol(compare):
    """Only sizes and lengths change. Nine images leave the ablation a short last batch."""
    lengths = {"length": 1, "ablation_length": 2, "evaluate_every": 1}
    comparison = compare(Experiment, train=9, network={"width": 4}, training=lengths)
    comparison.assert_agreement(rows=2 * 2 * 5)
    # Adam hides most of a gradient's scale, but not in the deep layers, where it is near ε.
    comparison.assert_detects("ablation-sparse-naive", ["weights"], train=with_looser_clipping)


def test_the_extra_rows(compare):
    """He's weights and a large rate give images that are far from constant within a few steps."""
    steps = {"unit": "steps", "length": 3, "ablation_length": 2, "evaluate_every": 1}
    comparison = compare(
        Departure,
        train=2,
        network={"width": 4, "depth": 1, "initialization": "he"},
        training=steps | {"learning_rate": 1e-2},
        tasks=["sparse"],
        extra=[*ELIPPS_EXTRA, "supervised_tta", "ramp_baselines"],
    )
    comparison.assert_agreement(rows=2 * 5 + 12)
    comparison.assert_detects("main-sparse-elipps", ["loss"], example=with_clean_target)
    comparison.assert_detects(
        "main-sparse-elipps", ["weights", *SCORES], symmetrized=without_reflections
    )
    comparison.assert_detects("main-sparse-naive", SCORES, symmetrized=Departure.refine)
    comparison.assert_detects("main-sparse-naive", SCORES, scored_image=without_disc)


def test_held_out_images_give_their_loss_and_are_not_trained_on(compare):
    lengths = {"ablation_length": 3, "evaluate_every": 1, "learning_rate": 1e-2}
    comparison = compare(
        Departure,
        train=3,
        held_out=2,
        network={"width": 4, "depth": 1, "initialization": "he"},
        training=lengths,
        tasks=["sparse"],
        tables=["ablation"],
        extra=["fresh_targets"],
    )
    comparison.assert_agreement(rows=5 + 1 + 1)  # the main table has its FBP

    def on_one_image(self, images):
        return Departure.held_out_losses(self, images[:1])

    def of_first_epoch(self, pair, epoch):
        return Departure.fresh_target(self, pair, 0)

    run = "extra-sparse-elipps-fresh_targets"
    comparison.assert_detects(run, ["loss"], held_out_losses=on_one_image)
    comparison.assert_detects(run, ["loss"], fresh_target=of_first_epoch)


def test_a_reduced_profile(compare):
    """Width 8 runs the program's own convolutions. The warm start's dose gives zero counts."""
    stage = {"image_size": SIZE, "angles": 8, "photons": 15, "length": 2, "learning_rate": 6e-3}
    comparison = compare(
        Departure,
        train=3,
        dose={"photons": 75},
        network={
            "width": 8,
            "depth": 1,
            "leak": 0.1,
            "initialization": "icnr",
            "output": "residual",
        },
        training={
            "learning_rate": 4e-3,
            "warmup_steps": 2,
            "decay": "cosine",
            "weight_decay": 3,
            "ablation_batch": 2,
            "step": "fused",
            "unit": "steps",
            "length": 4,
            "ablation_length": 3,
            "evaluate_every": 1,
            "warm_start": [stage],
        },
        conventions={"metric_range": "unit", "sinogram_maximum": "training", "noise": "fresh"},
        tasks=["detector"],
        extra=ELIPPS_EXTRA,
    )
    comparison.assert_agreement(rows=2 * 5 + 7)
    comparison.assert_detects("main-detector-naive", SCORES, scored_image=without_clamp)
    comparison.assert_detects(
        "main-detector-naive", ["weights"], new_optimizer=Experiment.new_optimizer
    )


@pytest.mark.parametrize(
    "network, conventions, faulty_methods",
    [
        (
            {"output": "sigmoid"},
            {"image_in_loss": "not_masked"},
            {"image_to_project": Experiment.image_to_project},
        ),
        ({"normalization": "group"}, {"initial_image": "clamped"}, {"refine": Experiment.refine}),
        ({}, {"initial_image": "cgls"}, {"initial_image": Experiment.initial_image}),
        ({}, {"initial_image": "least_squares"}, {"initial_image": Experiment.initial_image}),
    ],
)
def test_the_open_choices(compare, network, conventions, faulty_methods):
    comparison = compare(
        Departure,
        train=2,
        network={"width": 8, "depth": 1, "initialization": "he"} | network,
        training={"unit": "steps", "length": 3, "evaluate_every": 1, "learning_rate": 1e-2},
        conventions=conventions,
        tasks=["sparse"],
        tables=["main"],
    )
    comparison.assert_agreement(rows=5 + 1)  # the ablation repeats the FBP
    comparison.assert_detects("main-sparse-elipps", ["weights"], **faulty_methods)


def test_the_remaining_keys(compare):
    """Adam sees the size of a gradient only near its ε, hence the small clip."""
    rows = {"step": "fused", "batch": 16, "same_pairs": False, "equal_passes": True}
    steps = {"unit": "steps", "length": 3, "ablation_length": 2, "evaluate_every": 1}
    comparison = compare(
        Departure,
        train=3,
        geometry={"stride": 2},
        dose={"attenuation": 1.5},
        network={"width": 4, "depth": 1},
        training=rows | steps | {"learning_rate": 1e-2, "gradient_clip": 1e-6, "ablation_batch": 1},
        tasks=["sparse"],
    )
    comparison.assert_agreement(rows=2 * 5)
    comparison.assert_detects("main-sparse-naive", ["weights"], train=with_looser_clipping)


def test_soap_reaches_the_runs(compare):
    """Every step takes all pairs, and is short."""
    comparison = compare(
        Departure,
        train=1,
        network={"width": 4, "depth": 1, "leak": 0.1},  # SOAP would magnify a dead unit's rounding
        training={"optimizer": "soap", "learning_rate": 1e-5, "length": 3, "evaluate_every": 1},
        tasks=["sparse"],
        tables=["main"],
    )
    comparison.assert_agreement(rows=5 + 1)
    comparison.assert_detects(
        "main-sparse-elipps", ["weights"], new_optimizer=Experiment.new_optimizer
    )
