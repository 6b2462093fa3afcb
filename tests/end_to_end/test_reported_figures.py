"""Figures that a report derives from others follow from them."""

import numpy as np
import pytest


def test_each_cell_follows_from_its_runs(elipps):
    study = {"seeds": 2, "tasks": ["sparse"], "tables": ["main"], "training": {"length": 2}}
    elipps(elipps.profile(**study) + " --out out")
    tables = elipps.report("out/tables.json")
    cells = [cell for cell in tables["cells"] if cell["n"] > 0]
    assert len(cells) == 2 * 6
    for cell in cells:
        method = cell["method"].removesuffix("_tta")
        kind = "scores" if method == cell["method"] else "averaged_scores"
        scores = [run[kind][cell["metric"]] for run in tables["runs"] if run["method"] == method]
        assert cell["seed_means"] == pytest.approx(np.mean(scores, 1))
        assert (cell["mean"], cell["n"]) == (pytest.approx(np.mean(scores)), 3)


def test_every_pair_is_scored_once_however_many_there_are(elipps):
    elipps("simulate --size 9 --angles 8 --task sparse --count 77 --out pairs")
    elipps("train pairs --method fbp --out run")
    elipps("reconstruct run/model.pt pairs --out x.npy")
    elipps("project x.npy --angles 8 --out y.npy")
    elipps("evaluate pairs run x.npy --loss plain --out out")
    largest = np.nanmax(np.abs(np.load("pairs/input.npy")))
    losses = np.nansum((np.load("y.npy") - np.load("pairs/target.npy")) ** 2, (1, 2)) / largest**2
    for candidate in elipps.report("out/evaluate.json")["candidates"]:
        np.testing.assert_allclose(candidate["losses"], losses, rtol=1e-4)  # float
        assert candidate["loss"] == pytest.approx(losses.mean(), rel=1e-4)


def test_an_untrained_correction_gives_total_variation_at_any_image_scale(elipps):
    elipps("simulate --size 9 --angles 8 --task sparse --stride 2 --count 2 --out pairs")
    images, losses = [], []
    for scale in 0.25, 8:
        still = f"--steps 1 --learning-rate 1e-12 --depth 0 --image-scale {scale}"
        elipps(f"train pairs --method elipps_tv {still} --out {scale}")
        elipps(f"reconstruct {scale}/model.pt pairs --out {scale}/x.npy")
        images.append(np.load(f"{scale}/x.npy"))
        losses.append(elipps.report(f"{scale}/train.json")["history"][0]["loss"])
    assert losses[0] == pytest.approx(losses[1], rel=1e-5)  # float
    np.testing.assert_allclose(*images, atol=1e-6)  # float
    truth = np.load("pairs/truth.npy")
    assert np.linalg.norm(images[0] - truth) < 0.5 * np.linalg.norm(truth)
