"""Set-ups that do not qualify, named generators, and offset detectors."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io

TRAIN = "--steps 2 --width 4 --depth 1 --validation 0"


def beam(problem="parallel_beam", task="sparse", **geometry):
    return {"problem": problem, "geometry": {"image_size": 17} | geometry, "task": task}


def checked(elipps, setup, status, out="checked"):
    Path("mine.json").write_text(json.dumps(setup))
    elipps(f"check mine.json --out {out}", status=status)
    return elipps.report(f"{out}/check.json")


def remedies_of(elipps, setup):
    """Each passes as a file and as pasted keys, with the group and the mask that it states."""
    remedies = {one["id"]: one for one in checked(elipps, setup, 1)["remedies"]}
    for name, remedy in remedies.items():
        file = Path(f"checked/remedies/{name}/setup.json")
        elipps(f"check {file} --out filed/{name}")
        reports = [elipps.report(f"filed/{name}/check.json")]
        if "keys" in remedy:
            pasted = setup | json.loads("{" + remedy["keys"] + "}")
            reports.append(checked(elipps, pasted, 0, f"pasted/{name}"))
        assert all(one["group_order"] == remedy["group_order"] for one in reports)
        assert name != "subgroup" or all(one["tight"] for one in reports)
        assert np.count_nonzero(np.load(file.with_name("mask.npy"))) == remedy["supervised"]
    return remedies


def trains(elipps, setup_file, pairs="pairs"):
    elipps(f"simulate --setup {setup_file} --count 8 --orientation random --out {pairs}")
    elipps(f"train {pairs} {TRAIN} --out run")
    elipps(f"reconstruct run/model.pt {pairs} --out images")
    assert np.isfinite(np.load("images/images.npy")).all()


@pytest.mark.parametrize(
    "setup, generators, geometry, stride",
    [
        (beam(angles=36), ["flip_x", "flip_y"], "32 views in place of 36", 3),
        (beam(angles=30), ["rot180"], "32 views in place of 30", 3),
        (beam(angles=33), ["rot180"], "32 views in place of 33", None),
        (beam(angles=33, task="detector"), ["flip_x", "flip_y"], "32 views", None),
        (beam(angles=32, angle_offset=0.3), ["rot90"], "angle offset 0 ", None),
        (beam(angles=32, task="detector", bins=19), ["id"], "17 bins in place of 19", 3),
        (beam(angles=32, detector_offset=0.25), ["id"], "detector offset 0 ", None),
        (beam("fan_beam", angles=32, detector_offset=0.25), ["rot90"], "detector offset 0 ", None),
        (beam("fan_beam", angles=40), ["flip_x", "flip_y"], "32 views in place of 40", 5),
        (beam("fan_beam", angles=31, task="detector"), ["flip_x"], "32 views", None),
        (beam("fan_beam", angles=32, task="detector", bins=20), ["rot90"], "21 bins", None),
    ],
)
def test_a_scan_gets_its_subgroup_and_its_nearest_whole_group(
    elipps, setup, generators, geometry, stride
):
    remedies = remedies_of(elipps, setup)
    assert remedies["subgroup"]["generators"] == generators and "keys" in remedies["subgroup"]
    assert geometry in remedies["geometry"]["text"] and remedies["geometry"]["group_order"] == 8
    assert remedies.get("stride", {}).get("keys") == (stride and f'"stride": {stride}')


@pytest.mark.parametrize(
    "setup, pairs",
    [
        (beam("fan_beam", angles=32, detector_offset=0.25), "pairs.h5"),
        (beam(angles=33, detector_offset=-0.25), "pairs"),
    ],
)
def test_the_subgroup_trains_and_its_model_keeps_the_geometry(elipps, setup, pairs):
    checked(elipps, setup, 1)
    elipps.refuses("simulate --setup mine.json --out refused", '"generators"')
    subprocess.run([sys.executable, elipps.root / "ci/check_reports.py", "checked"], check=True)
    trains(elipps, "checked/remedies/subgroup/setup.json", pairs)
    other = elipps.report("checked/remedies/subgroup/setup.json")
    other["geometry"]["detector_offset"] = 0.5
    Path("other.json").write_text(json.dumps(other | {"generators": ["id"]}))
    elipps("simulate --setup other.json --count 2 --out other")
    elipps.refuses("reconstruct run/model.pt other --out wrong", "model")


def test_no_symmetry_is_said_plainly(elipps):
    Path("mine.json").write_text(json.dumps(beam(angles=32, detector_offset=0.25)))
    text = elipps("check mine.json", status=1)
    assert "No symmetry holds" in text and "S then takes 544 of the 544" in text


@pytest.mark.parametrize("key", ["support", "input_set"])
def test_a_lopsided_set_keeps_a_mirror_or_is_filled_up(elipps, key):
    mask = np.zeros((17, 17) if key == "support" else (16, 17))
    mask[2 : 8 if key == "support" else 3, 4:13] = 1
    np.save("set.npy", mask)
    remedies = remedies_of(elipps, {"geometry": {"image_size": 17, "angles": 16}, key: "set.npy"})
    assert remedies["subgroup"]["generators"] == ["flip_x" if key == "support" else "rot180"]
    assert remedies[key]["group_order"] == 8


def blur(weights):
    """A periodic blur of 6 x 6 images, with its rows shuffled and some of their signs changed."""
    units = np.eye(36).reshape(36, 6, 6)
    moved = sum(weight * np.roll(units, shift, (1, 2)) for shift, weight in weights.items())
    random = np.random.default_rng(0)
    matrix = random.permutation(moved.reshape(36, 36).T) * random.choice([-1, 1], (36, 1))
    np.save("a.npy", matrix.astype(np.float32))
    return {"forward": "a.npy", "image_shape": [6, 6], "input_set": [1] * 36}


@pytest.mark.parametrize(
    "weights, generators",
    [
        ({(0, 0): 1, (0, 1): 0.3, (0, -1): 0.3}, ["flip_x", "flip_y"]),
        ({(0, 0): 1, (0, 1): 0.3, (1, 0): 0.3}, ["transpose"]),  # a product of two that fail
        ({(0, 0): 1, (0, 1): 0.3, (1, 0): 0.2}, ["id"]),
    ],
)
def test_a_matrix_with_part_of_the_symmetry(elipps, weights, generators):
    remedies = remedies_of(elipps, blur(weights) | {"generators": ["rot90", "flip_x"]})
    assert [one["generators"] for one in remedies.values()] == [generators]


def test_rows_that_repeat_or_vanish_are_matched_so_that_the_input_set_is_kept(elipps):
    np.save("a.npy", np.vstack([np.eye(16), np.zeros((3, 16)), np.eye(16)[::-1]]))
    setup = {"forward": "a.npy", "image_shape": [4, 4], "generators": ["rot90", "flip_y"]}
    first = np.arange(16) % 3 == 0
    setup["input_set"] = [*first.tolist(), 1, 0, 0, *(~first)[::-1].tolist()]
    assert checked(elipps, setup, 0)["group_order"] == 8


def test_listed_maps_and_an_own_initial_get_their_subgroup(elipps):
    setup = elipps.report(elipps("example inpainting --out .").strip())
    initial = scipy.io.mmread("initial.mtx").toarray()
    initial[0, 0] = 2  # the flips keep this pixel in place, and the shifts do not
    np.save("b.npy", initial)
    remedies = remedies_of(elipps, setup | {"initial": "b.npy"})
    assert remedies["subgroup"]["generators"] == ["flip_down", "flip_across"]
    assert remedies["initial"]["group_order"] == 64


def test_the_scans_own_group_by_name_keeps_its_sector(elipps):
    plain = checked(elipps, beam(angles=16), 0, "plain")
    named = checked(elipps, beam(angles=16) | {"generators": ["shift_views(8)", "flip_y"]}, 0)
    assert named["group_order"] == 8 and named["coverage"] == plain["coverage"]


@pytest.mark.parametrize(
    "generators, order",
    [
        (["shift_views(8)"], 4),
        ([{"images": "rot90", "measurements": "shift_views(8)"}, "flip_x"], 8),
        ([{"images": "flip_y", "measurements": "shift_views(1)*flip_views"}], 2),
    ],
)
def test_a_ring_of_sensors_by_its_shift(elipps, generators, order):
    setup = elipps.report(elipps("example photoacoustic --out .").strip())
    setup |= {"measurement_shape": [32, 32], "generators": generators}
    assert checked(elipps, setup, 0)["group_order"] == order
    assert f"group of order {order}" in elipps("mask --setup mine.json --weighted")


@pytest.mark.parametrize(
    "setup, words",
    [
        (beam() | {"generators": ["rot45"]}, "none of rot90"),
        (beam() | {"generators": ["shift_views(3)"]}, "one is 64 views"),
        (beam() | {"generators": ["shift_views(x)"]}, "whole number"),
        (beam() | {"generators": ["phase"]}, "complex"),
        (beam(detector_offset=9), "detector_offset"),
        (
            {"problem": "mri", "geometry": {"rows": 8, "columns": 6}, "generators": ["rot90"]},
            "square",
        ),
    ],
)
def test_a_bad_name_or_offset_is_refused(elipps, setup, words):
    Path("mine.json").write_text(json.dumps(setup))
    elipps.refuses("check mine.json", "mine.json", words)
