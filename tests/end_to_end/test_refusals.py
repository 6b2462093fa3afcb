"""Each limit refuses what lies beyond it by its cause, and takes what lies on it."""

import json
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from scanner import expose, half_turn, scan

SMALL = "--size 9 --angles 8 --count 2"
SCAN = "import scan.h5 --axis 15.5"
FAN = "--source-distance 8 --detector-distance 0"
FLIP = {"images": {"sources": [1, 0, 3, 2]}, "measurements": {"sources": [1, 0, 3, 2]}}
OWN = {"forward": "eye.npy", "image_shape": [2, 2], "generators": [FLIP]}
OWN |= {"input_set": [1, 1, 1, 1], "supervision": [1, 0, 1, 0]}
CT = {"geometry": {"image_size": 9, "angles": 8}}


def save_scan(name, frames, theta=None):
    with h5py.File(name, "w") as file:
        for key, part in zip(["data", "data_white", "data_dark"], frames, strict=True):
            file[f"exchange/{key}"] = part
        if theta is not None:
            file["exchange/theta"] = np.degrees(theta)


@pytest.fixture(scope="module")
def made():
    return {}


@pytest.fixture
def files(elipps, made):
    """Sound inputs, and flawed ones whose names say how. They are made once."""
    if made:
        shutil.copytree(made["in"], ".", dirs_exist_ok=True)
        return
    theta = half_turn(32)
    views, flats, darks = expose(scan(theta, 32))
    save_scan("scan.h5", [views, flats, darks], theta)
    save_scan("turned.h5", [views + 1, flats, darks], theta + 0.1)
    save_scan("narrow.h5", [part[..., 1:] for part in (views, flats, darks)])
    save_scan("blank.h5", [0 * views, flats, darks], theta)
    save_scan("unlit.h5", [views, darks, darks], theta)
    save_scan("fields.h5", [views, flats[..., 1:], darks], theta)
    for name, array in {
        "eye": np.eye(4),
        "zeros": np.zeros((9, 9)),
        "five_axes": np.ones((2,) * 5),
        "scalar": np.float64(1),
        "empty": np.ones((0, 9)),
        "vector": np.ones(9),
        "infinite": np.full((9, 9), np.inf),
        "huge": np.full((9, 9), 3e38, "f4"),
        "text": np.array(["a"]),
        "records": np.zeros(2, "f4,f4"),
        "complex": np.ones(32, complex),
        "constant": np.full((2, 8, 9), 0.5),
        "oblong": np.random.default_rng(0).random((2, 9, 9, 3)),
    }.items():
        np.save(f"{name}.npy", array)
    Path("none.npy").touch()
    Path("own.json").write_text(json.dumps(OWN))
    Path("ct.json").write_text(json.dumps(CT | {"task": "sparse"}))
    elipps(f"simulate {SMALL} --out pairs")
    elipps(f"{SCAN} --out plain")
    np.save("one.npy", np.load("pairs/target.npy")[:1])
    Path("foreign").mkdir()
    Path("foreign/model.pt").touch()
    made["in"] = shutil.copytree(".", f"{Path.cwd()}-kept")


COMMANDS = f"""
project five_axes.npy --angles 4 | one to four axes
project scalar.npy --angles 4 | one to four axes
project empty.npy --angles 4 | is empty
project none.npy --angles 4 | is empty
project missing.npy --angles 4 | missing.npy
project vector.npy --angles 4 | not that of a matrix
project infinite.npy --angles 4 | infinite value at row 0, column 0
project huge.npy --angles 4 | overflows
project text.npy --angles 4 | numbers are needed
project records.npy --angles 4 | holds records
project own.json --angles 4 | own.json: is
project eye.npy:other --angles 4 | none named "other"
project scan.h5 --angles 4 | name one as in
project scan.h5:other --angles 4 | "other"
project eye.npy --angles 4x | not a whole number
project eye.npy --angles 0 | angles
project eye.npy --angles 4 --bins 0 | bins
project eye.npy --angles 4 --angle-offset 1 | angle offset must lie in [0, 1)
project eye.npy --angles 4 --bin-spacing 0 | spacing
project eye.npy --angles 4 --threads 0 | --threads
project eye.npy --angles 4 --source-distance 9 --detector-distance -1 | detector's distance
project eye.npy --angles 4 --source-distance 9 --detector-distance 0 --bin-spacing 1e9 | bin spacing
mask --angles 8 | either --angles and --bins
mask --angles 8 --bins 9 --setup own.json | either --angles and --bins
example other | the examples are
simulate --setup own.json --size 9 | --setup takes the place
simulate --setup own.json --angles 8 | --setup takes the place
simulate --setup own.json --task sparse | --setup takes the place
simulate --setup own.json --stride 2 | --setup takes the place
simulate --setup own.json --weighted | --setup takes the place
simulate {SMALL} --photons 9 --deviation 1 | --deviation excludes --photons
simulate {SMALL} --deviation -1 | --deviation must be
simulate {SMALL} --photons 0 | photon
simulate {SMALL} --orientation some | --orientation takes
simulate {SMALL} --split other | --split takes
simulate {SMALL} --seed -1 | nonnegative whole number
simulate {SMALL} --task other | sparse
simulate {SMALL} --stride 3 | reversing the detector
simulate {SMALL} --stride 3 --task sparse | a quarter turn
simulate --size 9 --angles 8 --count 0 | --count must be positive
simulate zeros.npy --angles 8 | is constant
simulate oblong.npy --angles 8 | oblong.npy: has shape
simulate nowhere --angles 8 | no such file or folder
train pairs/input.npy --method fbp | does not say how it was measured
train pairs --method fbp --stride 2 | --stride contradicts
train pairs --method fbp --angles 16 | --angles contradicts
train pairs --method fbp --bins 17 | --bins contradicts
train pairs --method fbp --supervision weighted | --supervision contradicts
train pairs --method fbp --setup ct.json | contradicts the description
train pairs --method fbp --setup ct.json --task sparse | a set-up takes the place
train pairs --method fbp --setup ct.json --stride 4 | a set-up takes the place
train pairs --method fbp --setup ct.json --angles 8 | a set-up takes the place
train pairs --method fbp --setup ct.json --bins 9 | a set-up takes the place
train pairs --method fbp --setup ct.json --supervision weighted | a set-up takes the place
train pairs one.npy --method tv | has 1 targets for 2 inputs
train constant.npy --task sparse --method fbp | is constant
train pairs --method fbp --checkpoint-seconds -1 | must not be negative
train pairs --method fbp --cache-gb 1e7 | --cache-gb must be
train pairs --method fbp --feed-threads 1025 | --feed-threads must be
train pairs --method best --warm-start foreign/model.pt | excludes --method best
train pairs --leak 0.6 | --leak
reconstruct eye.npy pairs | eye.npy
evaluate pairs pairs/truth.npy --loss other | --loss takes
evaluate pairs/input.npy pairs/truth.npy --task detector | give them with --targets
merge nowhere | nowhere
{SCAN} --values other | --values takes
{SCAN} --end-point other | --end-point takes
{SCAN} --angle-unit other | --angle-unit takes
{SCAN} --task other | --task takes
{SCAN} --binning 0 | --binning must be
{SCAN} --row-binning 0 | --row-binning must be
{SCAN} --bins 1 | --bins must be
{SCAN} --bins 33 | only 32 bins
{SCAN} --angles 0 | --angles must be
{SCAN} --task sparse --stride 0 | --stride must be
{SCAN} --task sparse --starts -1 | --starts must be
{SCAN} --task detector --angles 7 --stride 1 | angles
{SCAN} --range 89 | --range is in degrees
{SCAN} --range 36001 | --range is in degrees
{SCAN} --theta a.txt --range 180 | --theta gives every angle
{SCAN} --theta a.txt --end-point no | --theta gives every angle
{SCAN} --theta complex.npy | no list of angles
{SCAN} --end-point no | --end-point needs --range
{SCAN} --values line-integrals --flats none | apply to intensities
{SCAN} --values line-integrals --darks none | apply to intensities
{SCAN} --stride 2 | give --task
{SCAN} --weighted | give --task
{SCAN} --starts 1 | give --task
{SCAN} --second-scan scan.h5 | give --task
{SCAN} --columns 12:19 | at least 8
{SCAN} --columns 16: | --axis must be a column from 16 to 31
{SCAN} --row-binning 4 | more than the 3 rows
{SCAN} --task sparse --second-scan turned.h5 | same angles and frame size
{SCAN} --task sparse --second-scan narrow.h5 | same angles and frame size
import blank.h5 | every view is blank
import unlit.h5 | most pixels are NaN
import fields.h5 | but the scan's are 3 x 32
import scan.h5 scan.h5 | several HDF5 files
"""


@pytest.mark.parametrize("line", COMMANDS.strip().splitlines())
def test_a_command(elipps, files, line):
    command, cause = line.split(" | ")
    elipps.refuses(f"{command} --out out", cause)


def test_a_folder_that_holds_something_else(elipps, files):
    elipps.refuses("report eye.npy", "is not a folder")
    elipps.refuses("held-out plain", "has no pairs")
    elipps.refuses("train pairs --method fbp --out foreign", "unknown origin")
    elipps.refuses("reproduce --only tv --out out", "--only takes fbp")
    elipps.refuses("reproduce", "--out is required")


@pytest.mark.parametrize(
    "command",
    [
        "project eye.npy --angles 1 --bins 1",
        f"project eye.npy --angles 4 {FAN} --bin-spacing {2**-14}",
        f"project eye.npy --angles 4 {FAN} --bin-spacing {2**14}",
        "simulate --size 9 --angles 8 --count 1 --deviation 0",
        "train pairs --method fbp --checkpoint-seconds 0 --cache-gb 1e6 --feed-threads 1024",
        "train pairs --method fbp --passes-at-once 1 --cache-gb 0 --feed-threads 0 --leak 0.5",
        f"{SCAN} --bins 2 --angles 1 --row-binning 3",
        f"{SCAN} --bins 32",
        f"{SCAN} --columns 12:20",
    ],
)
def test_a_limit_itself_is_allowed(elipps, files, command):
    elipps(f"{command} --out out")


def with_map(**images):
    return OWN | {"generators": [FLIP | {"images": images}]}


SETUPS = [
    ({"image_shape": [2, 2]}, '"forward" is missing'),
    (OWN | {"forward": "zeros.npy"}, "is zero everywhere"),
    (CT | {"forward": "eye.npy"}, "has shape (4, 4), not (72, 81)"),
    (OWN | {"initial": "zeros.npy"}, "has shape (9, 9), not (4, 4)"),
    (OWN | {"initial": "eye.npy", "cgls_steps": 2}, 'excludes "initial"'),
    (OWN | {"cgls_steps": 0}, "cgls_steps"),
    (OWN | {"tolerance": 0.2}, "tolerance"),
    (OWN | {"image_shape": [4]}, "must be [rows, columns]"),
    (OWN | {"image_shape": [1, 1, 2, 2]}, "must be [rows, columns]"),
    (OWN | {"image_shape": [65, 1, 1]}, "up to 64 channels"),
    (OWN | {"image_shape": [64, 1, 1]}, "has 64 values"),
    (OWN | {"image_shape": [2, 2.5]}, "not a whole number"),
    (CT | {"image_shape": [3, 27]}, 'contradicts "geometry"'),
    (OWN | {"elements": [FLIP]}, 'excludes "generators"'),
    (OWN | {"generators": []}, "1 to 256 maps"),
    (OWN | {"generators": [FLIP] * 257}, "1 to 256 maps"),
    (OWN | {"generators": FLIP}, "1 to 256 maps"),
    (with_map(sources=[1, 0, 3]), "has 3 entries, not 4"),
    (with_map(sources=[1, 0, 3, 4]), "from 0 to 3"),
    (with_map(sources=[1, 0, 3, -1]), "from 0 to 3"),
    (with_map(sources=[1, 0, 3, 3]), "repeats index 3"),
    (with_map(sources=[1, 0, 3, 2], signs=[1]), "has 1 signs"),
    (with_map(sources=[1, 0, 3, 2], signs=[1, 1, 0, 1]), "neither 1 nor -1"),
    (OWN | {"input_set": 1}, "must be a list"),
    (OWN | {"input_set": [1, 1, 1, "1"]}, "only numbers"),
    (OWN | {"input_set": [1, 1]}, "there are 4 measurements"),
    (OWN | {"support": [1, 1]}, "there are 4 image values"),
    (OWN | {"input_set": [1, 1, 2, 1]}, "not 0 or 1"),
    (OWN | {"input_set": {"indices": [4]}}, "from 0 to 3"),
    (OWN | {"supervision": [1, 1, -1, 1]}, "nonnegative weight"),
    (OWN | {"supervision": [0, 0, 0, 0]}, "is empty"),
    (OWN | {"stride": 2}, 'needs "geometry"'),
    (CT | {"task": "sparse", "input_set": {"indices": [0]}}, 'excludes "input_set"'),
    ({key: OWN[key] for key in OWN if key != "supervision"}, "supervision"),
    ({"problem": "mri", "geometry": {"image_size": 2}}, "from 3 to 2048"),
    ({"problem": "mri", "geometry": {"image_size": 8, "center_lines": 2}}, "must be odd"),
    ({"problem": "mri", "geometry": {"image_size": 8, "center_lines": 9}}, "from 1 to 8"),
    ({"problem": "mri", "geometry": {"image_size": 8, "rows": 8}}, "in place of"),
    ({"problem": "mri", "geometry": {"image_size": 8}, "task": "detector"}, '"task"'),
    ({"geometry": {"image_size": 9, "angles": 8, "angle_offset": 0.25}}, "falls between views"),
    ([], "expected a JSON object"),
]


@pytest.mark.parametrize("setup, cause", SETUPS, ids=[cause for _, cause in SETUPS])
def test_a_set_up(elipps, files, setup, cause):
    Path("setup.json").write_text(json.dumps(setup))
    elipps.refuses("simulate --setup setup.json --count 1 --out out", "setup.json", cause)


def test_a_report_keeps_the_plain_settings_of_a_set_up(elipps, files):
    setup = CT | {"image_shape": [9, 9], "task": "sparse", "tolerance": 0.1, "support": [True] * 81}
    Path("setup.json").write_text(json.dumps(setup))
    subprocess.run([elipps.path, "check", "setup.json", "--out", "out"], check=False)
    del setup["support"]  # an array enters through the hash
    assert elipps.report("out/check.json")["provenance"]["settings"] == setup
