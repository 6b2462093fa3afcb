"""`simulate` against the second implementation's projector, and the laws of its noise."""

import json
from pathlib import Path

import numpy as np
import pytest
import torch
from draws import Draws
from experiment import D4, Scanner, transform
from scipy import stats
from test_second_implementation import ANGLES, SIZE, TEST, TRAIN

SCANNER = Scanner(SIZE, ANGLES)
VIEW, BIN = np.indices((ANGLES, SIZE))
SECTOR = (VIEW < ANGLES / 4) & (BIN >= SIZE // 2)
FIVE_SIGMA = 6e-7  # as a probability


def simulate(elipps, options, images=TRAIN):
    """The truth, its clean sinograms, the inputs and the targets."""
    np.save("images.npy", images)
    elipps(f"simulate images.npy --angles {ANGLES} {options} --overwrite --out pairs")
    truth, inputs, targets = (np.load(f"pairs/{one}.npy") for one in ("truth", "input", "target"))
    return truth, SCANNER.project(torch.tensor(truth).double()).numpy(), inputs, targets


def assert_independent_and_standard(inputs, targets):
    for scores in inputs, targets:
        known = scores[np.isfinite(scores)]
        assert abs(known.mean()) < 5 / known.size**0.5
        assert FIVE_SIGMA < stats.chi2.cdf((known**2).sum(), known.size) < 1 - FIVE_SIGMA
    for products in inputs * targets, inputs[1:] * inputs[:-1]:
        known = products[np.isfinite(products)]
        assert abs(known.mean()) < 5 / known.size**0.5


@pytest.mark.parametrize(
    "options, on_i, on_s",
    [
        ("", BIN % 4 == 0, SECTOR),
        ("--stride 3", BIN % 3 == 0, SECTOR),
        ("--task sparse", VIEW % 4 == 0, SECTOR),
        ("--task sparse --stride 2 --weighted", VIEW % 2 == 0, np.roll(SECTOR, 1, 0) | SECTOR),
    ],
    ids=["default", "stride", "sparse", "weighted"],
)
def test_the_pairs_hold_the_sinograms_on_i_and_s(elipps, options, on_i, on_s):
    truth, clean, inputs, targets = simulate(elipps, f"{options} --deviation 0 --count 4")
    np.testing.assert_allclose(truth, TRAIN[:4] * SCANNER.disc, atol=1e-7)  # float
    for found, mask in (inputs, on_i), (targets, on_s):
        np.testing.assert_allclose(found, np.where(mask, clean, np.nan), atol=1e-5)  # float sums


@pytest.mark.parametrize(
    "options, photons", [("", 1000), ("--photons 300", 300), ("--photons 600 --single-scan", 300)]
)
def test_the_counts_are_independent_and_poisson(elipps, options, photons):
    _, clean, *noisy = simulate(elipps, f"{options} --stride 2 --orientation all")
    means, *counts = (photons * np.exp(-2.76 * one / clean.max()) for one in (clean, *noisy))
    assert np.nanmax(np.abs(counts - np.round(counts))) < 1e-5 * photons  # float
    assert_independent_and_standard(*((one - means) / means**0.5 for one in counts))


@pytest.mark.parametrize("options, deviation", [("", 0.3), ("--single-scan", 0.3 * 2**0.5)])
def test_gaussian_noise_has_its_deviation(elipps, options, deviation):
    _, clean, *noisy = simulate(elipps, f"--deviation 0.3 {options} --stride 2 --orientation all")
    assert_independent_and_standard(*((one - clean) / deviation for one in noisy))


def test_a_set_up_gets_gaussian_noise_unless_photons_are_given(elipps):
    np.save("images.npy", TRAIN)
    setup = {"problem": "inpainting", "geometry": {"image_size": SIZE}, "stride": 2}
    Path("setup.json").write_text(json.dumps(setup))
    elipps("simulate images.npy --setup setup.json --orientation all --out pairs")
    truth = np.load("pairs/truth.npy").reshape(8 * len(TRAIN), -1)
    noisy = (np.load(f"pairs/{one}.npy").reshape(truth.shape) for one in ("input", "target"))
    assert_independent_and_standard(*((one - truth) / 0.01 for one in noisy))
    elipps("simulate images.npy --setup setup.json --photons 50 --out counted")
    counts = 50 * np.exp(-2.76 * np.load("counted/input.npy"))  # the largest pixel is 1
    assert np.nanmax(np.abs(counts - counts.round())) < 1e-3  # float


def test_the_orientations_are_all_eight_or_drawn_from_all_eight(elipps, pipe):
    image = TRAIN[:1] * SCANNER.disc
    copies = torch.cat([transform(image, element) for element in D4]).numpy()
    truth, clean, inputs, _ = simulate(elipps, "--orientation all --deviation 0", image)
    np.testing.assert_allclose(truth, copies, atol=1e-7)  # float
    assert np.nanmax(np.abs(inputs - clean)) < 1e-5  # float sums
    for seed in 0, 3:
        draws = Draws(pipe, seed)
        elements = [draws.stream("orientation", index).below(8) for index in range(80)]
        assert set(elements) == set(D4)
        options = f"--orientation random --deviation 0 --seed {seed}"
        truth, clean, inputs, _ = simulate(elipps, options, image.repeat(80, 1, 1))
        np.testing.assert_allclose(truth, copies[elements], atol=1e-7)
        assert np.nanmax(np.abs(inputs - clean)) < 1e-5


def test_each_seed_and_each_split_has_its_own_noise(elipps):
    Path("data").mkdir()
    np.save("data/train.npy", TRAIN)
    np.save("data/test.npy", TEST)
    noises = []
    for number, options in enumerate(["", "--seed 1", "--split test"]):
        scan = f"--size {SIZE} --angles {ANGLES} --count 3 --deviation 1 --stride 1"
        elipps(f"simulate --data data {scan} {options} --out {number}")
        truth = ((TEST if "test" in options else TRAIN[:3]) * SCANNER.disc).double()
        np.testing.assert_allclose(np.load(f"{number}/truth.npy"), truth, atol=1e-7)  # float
        noises.append(np.load(f"{number}/input.npy") - SCANNER.project(truth).numpy())
    assert_independent_and_standard(noises[0], noises[1])
    assert_independent_and_standard(noises[0], noises[2])
    elipps.refuses(f"simulate --data data {scan} --out 1", "--overwrite")
