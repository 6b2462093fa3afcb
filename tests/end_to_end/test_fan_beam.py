"""import takes a fan beam, and fbp, the pairs, held-out and check use or test its geometry."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from scanner import BODY, fan_scan, image_of, warnings_of, with_noise

# In millimetres. At the axis a column is 1/3 wide, so the source is 150 pixels away.
FAN = "--source-distance 50 --detector-distance 25 --pixel-size 0.5"
IN_PIXELS = "--source-distance 150 --detector-distance 75 --bin-spacing 1.5"
TURN = np.radians(np.arange(0, 360, 1.5))


def error_of(image, ellipses=BODY):
    """In blocks of 4 × 4 pixels, since the FBP's edges are wider than the true ones."""
    difference = (image.reshape(80, 80) - image_of(ellipses, 80, 40)).reshape(20, 4, 20, 4)
    inside = np.hypot(*np.mgrid[-9.5:10, -9.5:10]) < 9
    return np.sqrt(np.mean(difference.mean((1, 3))[inside] ** 2)) * 40


# Of the body's density. A fan in the wrong direction leaves 0.1, and an axis a bin off 0.03.
RIGHT = 0.015


def imported(elipps, sinogram, options="--range 360"):
    np.save("y.npy", sinogram)
    said = warnings_of(elipps, f"import y.npy {FAN} {options} --out scan --overwrite")
    said += warnings_of(elipps, "fbp scan --size 80 --out x.npy --overwrite")
    return said, elipps.report("scan/scan.json"), np.load("x.npy")


@pytest.mark.parametrize("sign", [1, -1], ids=["anticlockwise", "clockwise"])
@pytest.mark.parametrize(
    "degrees, axis", [(360, 47.5), (360, 51.3), (360, 15.2), (219, 45.6), (300, 49.1)]
)
def test_the_axis_and_the_direction_are_found(elipps, degrees, axis, sign):
    beta = np.radians(np.arange(0, degrees + 1, 1.5))
    sinogram = with_noise(fan_scan(sign * beta, axis=axis), 50000)
    said, report, image = imported(elipps, sinogram, f"--range {degrees} --values line-integrals")
    assert not said
    assert abs(report["axis"] - axis) < 0.25
    assert report["fan_beam"]["angles_negated"] == (sign < 0)
    assert error_of(image) < RIGHT
    subprocess.run([sys.executable, elipps.root / "ci/check_reports.py", "scan"], check=True)


def test_a_reversed_detector_mirrors_the_image_until_it_is_flipped(elipps):
    sinogram = fan_scan(TURN, axis=49.2)[:, ::-1]
    said, report, image = imported(elipps, sinogram)
    assert not said and "mirrored" in " ".join(report["notes"])
    assert error_of(image[..., ::-1]) < RIGHT
    said, _, image = imported(elipps, sinogram, "--range 360 --flip-columns")
    assert not said and error_of(image) < RIGHT
    said, _, image = imported(elipps, sinogram, "--range 360 --keep-direction")
    assert "other way" in said and error_of(image[..., ::-1]) > 3 * RIGHT


def test_the_file_of_an_import_brings_its_geometry_too(elipps):
    _, _, image = imported(elipps, fan_scan(TURN), "")
    elipps("fbp scan/sinograms.npy --size 80 --out file.npy")
    elipps(f"fbp y.npy {IN_PIXELS} --size 80 --out told.npy")
    assert np.array_equal(np.load("file.npy"), image)
    assert error_of(np.load("told.npy")) < RIGHT and error_of(image) < RIGHT
    elipps.refuses(f"fbp scan {IN_PIXELS} --out no.npy", "records its geometry")
    elipps.refuses("fbp . --out no.npy", "scan.json")


def test_a_cone_beam_gives_its_central_rows(elipps):
    # Rays that are 1.6 rows off the middle cross half a row between the axis and the rim.
    frames = np.zeros((240, 21, 96))
    frames[:, 9:12] = fan_scan(TURN)[:, None]
    np.save("y.npy", frames)
    said = elipps(f"import y.npy --order angle,slice,bin --range 360 {FAN} --out scan")
    assert "cone" in said and "9:12" in said
    assert elipps.report("scan/scan.json")["sinograms"]["first_row"] == 9
    assert np.load("scan/sinograms.npy").shape == (3, 240, 96)


@pytest.mark.parametrize(
    "options, words",
    [
        ("--source-distance 50", "--pixel-size"),
        ("--flip-columns", "fan beam"),
        (FAN.replace("0.5", "500"), "one unit"),
        (FAN.replace("0.5", "-1"), "positive"),
        (f"{FAN} --range 170", "short scan"),
        (f"{FAN} --range 220 --task sparse", "full turn"),
    ],
)
def test_an_impossible_fan_is_refused(elipps, options, words):
    np.save("y.npy", fan_scan(TURN))
    elipps.refuses(f"import y.npy {options} --out scan", words)


@pytest.mark.parametrize("task", ["sparse", "detector"])
def test_pairs_hold_the_fan_and_share_no_view(elipps, task):
    grid = f"{FAN} --range 360 --end-point no --axis 48 --task {task} --angles 48"
    np.save("y.npy", fan_scan(-TURN, 97))
    elipps(f"import y.npy {grid} --mirror --out scan")
    mirrored = [(-x, y, a, b, -tilt, density) for x, y, a, b, tilt, density in BODY]
    expected = np.stack([fan_scan(TURN[::5], 97, ellipses=one) for one in (BODY, mirrored)])
    inputs, targets = np.load("scan/pairs/input.npy"), np.load("scan/pairs/target.npy")
    assert np.nanmax(np.abs(inputs - expected)) < 1e-5
    # A target between two views is blurred by a step, which is 1.5 degrees.
    assert np.sqrt(np.nanmean((targets - expected) ** 2)) < 0.005 * expected.max()
    assert np.isfinite(targets).mean() == pytest.approx(1 / 8, rel=0.02)

    np.save("y.npy", np.random.default_rng(0).uniform(1, 2, (240, 97)))
    elipps(f"import y.npy {grid} --values line-integrals --out noise")
    inputs, targets = np.load("noise/pairs/input.npy"), np.load("noise/pairs/target.npy")
    both = np.isfinite(inputs + targets)
    assert abs(np.corrcoef(inputs[both], targets[both])[0, 1]) < 4 / both.sum() ** 0.5


def test_a_model_and_held_out_use_the_recorded_fan(elipps):
    np.save("y.npy", fan_scan(TURN, axis=50.5))
    elipps(f"import y.npy {FAN} --range 360 --bins 80 --task sparse --angles 80 --out scan")
    elipps("train scan/pairs --method fbp --out run")
    elipps("reconstruct run/model.pt scan/pairs --out fbp.npy")
    np.save("true.npy", image_of(BODY, 80, 40))
    fbp, model, true = json.loads(elipps("held-out scan fbp.npy true.npy --json"))["errors"]
    assert model["error"] == pytest.approx(fbp["error"], rel=1e-3)
    assert true["error"] < 0.015 < fbp["error"]  # pixels render the true edges to about 1%


def test_a_stored_fan_import_keeps_its_meaning(elipps):
    shutil.copytree(elipps.root / "tests/fixtures/fan_import", "scan")
    elipps("fbp scan --out x.npy")
    true = image_of(BODY, 24, 10)
    assert np.linalg.norm(np.load("x.npy") - true) < 0.2 * np.linalg.norm(true)
    stored = elipps.report("scan/held-out.json")["errors"][0]["error"]
    assert json.loads(elipps("held-out scan --json"))["errors"][0]["error"] == pytest.approx(stored)


FAULTS = {
    "other way": lambda turn: fan_scan(-turn),
    "axis near bin 50": lambda turn: fan_scan(turn, axis=50.3),
    "short scan": lambda turn: fan_scan(turn * 220 / 360),
    "logarithm": lambda turn: 1000 * np.exp(-fan_scan(turn)),
    "parallel beam": lambda turn: fan_scan(turn, source=1e9),
}


@pytest.mark.parametrize("radius", [40, 80], ids=["whole", "truncated"])
@pytest.mark.parametrize("views", [16, 36, 240])
@pytest.mark.parametrize("photons", [100, 1e9])
def test_fbp_is_silent_on_a_proper_fan(elipps, photons, views, radius):
    np.save(
        "y.npy", with_noise(fan_scan(np.arange(views) * 2 * np.pi / views, radius=radius), photons)
    )
    assert not warnings_of(elipps, f"fbp y.npy {IN_PIXELS} --out x.npy")


@pytest.mark.parametrize("fault", FAULTS)
def test_fbp_check_and_train_name_a_broken_convention(elipps, fault):
    stack = np.stack([with_noise(FAULTS[fault](TURN + start), 1e5, start) for start in range(4)])
    if fault == "logarithm":
        stack = FAULTS[fault](TURN)[None]
    np.save("y.npy", stack)
    said = warnings_of(elipps, f"fbp y.npy {IN_PIXELS} --out x.npy")
    assert [one for one in FAULTS if one in said] == [fault]
    geometry = {"image_size": 96, "angles": 240, "source_distance": 150}
    geometry |= {"detector_distance": 75, "bin_spacing": 1.5}
    with open("setup.json", "w") as file:
        json.dump({"problem": "fan_beam", "geometry": geometry, "task": "sparse"}, file)
    assert fault in elipps("check y.npy y.npy --setup setup.json", status=1)
    assert fault in warnings_of(
        elipps, "train y.npy y.npy --setup setup.json --method tuned_fbp --out run"
    )
