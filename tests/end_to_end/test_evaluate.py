"""`evaluate` ranks models and stacks of images, and `reconstruct` writes TIFF."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from scipy import stats
from skimage import metrics

SCAN = "--size 25 --angles 16 --task sparse --stride 2 --photons 300"


@pytest.fixture
def truth(elipps):
    elipps(f"simulate {SCAN} --count 6 --out pairs")
    elipps(f"simulate {SCAN} --split test --count 12 --out new")
    images = np.load("new/truth.npy")
    np.save("exact.npy", images)
    np.save("dim.npy", 0.8 * images)
    return images


def ranking(elipps, arguments, out="out"):
    elipps(f"evaluate {arguments} --out {out}")
    return elipps.report(f"{out}/evaluate.json")


def test_losses_intervals_and_scores_are_those_of_numpy(elipps, truth):
    report = ranking(elipps, "new dim.npy exact.npy --loss plain")
    exact, dim = report["candidates"]
    assert (exact["name"], dim["name"]) == ("exact.npy", "dim.npy")
    elipps("project dim.npy --angles 16 --out views.npy")
    residuals = (np.load("views.npy") - np.load("new/target.npy")) / np.nanmax(
        np.abs(np.load("new/input.npy"))
    )
    np.testing.assert_allclose(dim["losses"], np.nansum(residuals**2, (1, 2)), rtol=1e-4)  # float
    differences = np.subtract(dim["losses"], exact["losses"])
    interval = stats.t.interval(0.95, 11, differences.mean(), stats.sem(differences))
    (found,) = report["comparisons"]
    assert (found["low"], found["high"]) == pytest.approx(interval, rel=1e-5)  # of the quadrature
    assert found["told_apart"] and exact["psnr"] is None
    for name, metric in [
        ("psnr", metrics.peak_signal_noise_ratio),
        ("ssim", metrics.structural_similarity),
    ]:
        scores = [metric(one, 0.8 * one, data_range=np.ptp(one)) for one in truth]
        assert dim[name] == pytest.approx(np.mean(scores), rel=1e-4)  # float


def test_the_truth_decides_nothing(elipps, truth):
    np.save("new/truth.npy", 0.8 * truth)
    first, second = ranking(elipps, "new dim.npy exact.npy")["candidates"]
    assert first["name"] == "exact.npy" and first["psnr"] < 30 and second["psnr"] is None
    Path("new/truth.npy").unlink()
    alone = ranking(elipps, "new dim.npy exact.npy", "blind")["candidates"][0]
    assert alone["loss"] == first["loss"] and "psnr" not in alone


def test_it_says_what_it_cannot_tell(elipps, truth):
    np.save("<i>.npy", truth + 1e-4 * np.random.default_rng(0).normal(size=truth.shape))
    text = elipps("evaluate new exact.npy <i>.npy --out out")
    assert "cannot be told apart" in text and "null space" in text and "outside S" in text
    page = Path("out/index.html").read_text()
    assert "&lt;i&gt;.npy" in page and "<i>.npy" not in page and page.count("<img") == 5
    np.save("new/objects.npy", np.zeros(12, int))
    assert "one object" in elipps("evaluate new exact.npy dim.npy")
    elipps.refuses("evaluate new exact.npy dim.npy --out out", "evaluate.json", "different run")


def test_a_model_is_tested_for_symmetry_and_for_its_own_pairs(elipps, truth):
    for method in ["elipps", "naive", "tv"]:
        elipps(f"train pairs --method {method} --steps 20 --depth 1 --out {method}")
    elipps("reconstruct elipps/model.pt new --out images.npy")
    report = ranking(elipps, "new elipps/model.pt naive/model.pt tv/model.pt images.npy")
    (warning,) = report["warnings"]
    assert warning.startswith("naive/model.pt does not commute")
    loss = {one["name"]: one["loss"] for one in report["candidates"]}
    assert loss["images.npy"] == pytest.approx(loss["elipps/model.pt"], rel=1e-5)  # float
    for name in ["input", "target"]:
        both = [np.load(f"pairs/{name}.npy")[:2], np.load(f"new/{name}.npy")]
        np.save(f"{name}.npy", np.concatenate(both).astype(float))
    messages = elipps.messages("evaluate input.npy elipps --targets target.npy")
    assert "2 of these 14 pairs among its own training pairs" in messages
    elipps("simulate --size 17 --angles 16 --task sparse --count 2 --out other")
    elipps.refuses("evaluate other tv", "tv", "another problem")


def test_a_stack_that_does_not_fit_is_refused_with_the_cause(elipps, truth):
    spoilt = truth.copy()
    spoilt[3, 12, 12] = np.nan
    for images, cause in [
        (truth[:11], "11 images for 12 pairs"),
        (truth[:, 1:, 1:], "shape (12, 24, 24)"),
        (truth * 255, "wrong scale"),
        (truth / 25, "wrong scale"),
        (-truth, "wrong scale"),
        (truth * 0, "blank"),
        (spoilt, "image 3 is not finite"),
    ]:
        np.save("bad.npy", images)
        elipps.refuses("evaluate new exact.npy bad.npy --out out", "bad.npy", cause)
    assert not Path("out/evaluate.json").exists()
    elipps.refuses("evaluate new exact.npy exact.npy", "twice")


def test_reconstruct_writes_a_tiff_stack_of_the_same_floats(elipps, truth):
    elipps("train pairs --method fbp --out run")
    for name in ["x.npy", "x.tif", "x.tif", "y.TIFF"]:
        elipps(f"reconstruct run/model.pt new --out {name}")
    for name in ["x.tif", "y.TIFF"]:
        stack = tifffile.imread(name)
        assert stack.dtype == np.float32 and np.array_equal(stack, np.load("x.npy"))
    elipps.refuses("reconstruct run/model.pt pairs --out x.tif", "x.tif")
