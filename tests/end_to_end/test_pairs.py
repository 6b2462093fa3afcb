"""simulate, train and reconstruct."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest
import torch
from skimage.io import imread

SMALL = "--size 17 --angles 16 --count 3"
BRIEF = "--steps 3 --depth 1"


def weights(folder):
    return torch.load(f"{folder}/model.pt", weights_only=True)["tensors"]


@pytest.fixture
def pairs(elipps):
    elipps(f"simulate {SMALL} --out pairs")
    return np.load("pairs/input.npy"), np.load("pairs/target.npy")


def test_training_on_pairs_alone_improves_unseen_images(elipps):
    scan = "--size 33 --angles 32 --task sparse --photons 300"
    elipps(f"simulate {scan} --count 150 --orientation random --out pairs")
    elipps(f"simulate {scan} --count 4 --split test --out new")
    Path("pairs/truth.npy").unlink()
    errors = []
    identity = "--output-form residual --steps 1 --learning-rate 1e-12"
    for name, options in [("fbp", identity), ("trained", "--steps 150")]:
        elipps(f"train pairs --depth 2 --loss ramp {options} --out {name}")
        elipps(f"reconstruct {name}/model.pt new/input.npy --out {name}.npy")
        errors.append(np.mean((np.load(f"{name}.npy") - np.load("new/truth.npy")) ** 2))
    assert errors[1] < 0.8 * errors[0]  # 1 dB: far more than a network that learns nothing moves
    assert elipps.report("trained/train.json")["defect"] == "none"
    assert imread("trained-0003.png").shape == (33, 33)


@pytest.mark.parametrize(
    ("options", "defect", "warning"),
    [("--output-form residual", "identity", "the identity"), ("", "constant", "a constant")],
)
def test_a_network_that_learned_nothing_is_flagged(elipps, pairs, options, defect, warning):
    child = elipps.start(f"train pairs {BRIEF} {options} --learning-rate 1e-12 --out out")
    assert warning in child.communicate()[1] and child.returncode == 0
    assert elipps.report("out/train.json")["defect"] == defect


def test_only_the_measured_entries_count_in_any_container(elipps, pairs):
    inputs, targets = pairs
    assert np.isnan(inputs[:, :, 1::4]).all() and np.isnan(targets[:, 4:]).all()
    elipps(f"train pairs {BRIEF} --out nan")
    np.save("filled_i.npy", np.nan_to_num(inputs, nan=1e30))
    np.save("filled_s.npy", np.nan_to_num(targets, nan=-np.inf))
    with h5py.File("compact.h5", "w") as file:
        file["input"], file["target"] = inputs[:, :, ::4].astype(">f8"), targets[:, :4, 8:]
    elipps(f"simulate {SMALL} --out own.h5")
    for number, source in enumerate(
        [
            "filled_i.npy filled_s.npy --task detector",
            "compact.h5 --task detector --bins 17",
            "own.h5",
        ]
    ):
        elipps(f"train {source} {BRIEF} --out run{number}")
        torch.testing.assert_close(weights(f"run{number}"), weights("nan"), rtol=0, atol=0)


def test_unusable_pairs_are_named(elipps, pairs):
    inputs, targets = pairs
    np.save("pairs/target.npy", targets.transpose(0, 2, 1))
    elipps.refuses("train pairs --out out", "target.npy", "transposed")
    targets[1, 0, 12] = np.nan
    np.save("pairs/target.npy", targets)
    elipps.refuses("train pairs --out out", "target.npy", "sinogram 1 is NaN at angle 0, bin 12")
    elipps.refuses("train pairs --task sparse --out out", "contradicts")
    np.save("hounsfield.npy", np.eye(17) * 1500 - 1000)
    elipps.refuses("simulate hounsfield.npy --angles 16 --out p", "hounsfield.npy", "Hounsfield")


def test_a_model_refuses_data_that_do_not_fit(elipps, pairs):
    elipps(f"train pairs {BRIEF} --out out")
    metadata = json.loads(torch.load("out/model.pt", weights_only=True)["metadata"])
    assert (metadata["angles"], metadata["bins"], metadata["task"]) == (16, 17, "detector")
    for array, cause in [(pairs[0][0].T, "transposed"), (pairs[0] * 1000, "units")]:
        np.save("y.npy", array)
        elipps.refuses("reconstruct out/model.pt y.npy --out x.npy", "y.npy", cause)
    elipps(f"simulate {SMALL} --task sparse --out sparse")
    elipps.refuses("reconstruct out/model.pt sparse --out x.npy", "does not fit the model")
    elipps.refuses("train sparse --out out", "different run")
