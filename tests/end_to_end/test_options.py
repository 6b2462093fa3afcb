"""Every option of every command has a test, and those that have no other home are tested here."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import torch
from scanner import BODY, line_integrals

FOLDERS = ["tests/end_to_end", "tests/second_implementation"]
PAIRS = "--size 17 --angles 16 --task sparse"


def accounts(root):
    """The lines of tests/settings.txt, as owners, settings and test."""
    lines = (root / "tests/settings.txt").read_text().splitlines()
    rows = [line.split("|") for line in lines if line and not line.startswith("#")]
    return [(owners.split(), settings.split(), test.strip()) for owners, settings, test in rows]


def test_every_option_is_accounted_for(elipps):
    commands = re.findall(r"^  ([a-z][\w-]*) ", elipps("--help"), re.MULTILINE)
    offered = {
        f"{command} {option}"
        for command in commands
        for names in re.findall(r"^  (-\S+)", elipps(f"{command} --help"), re.MULTILINE)
        for option in re.findall(r"--[\w-]+", names)
        if option != "--help"
    }
    listed = {
        f"{owner} {setting}"
        for owners, settings, _ in accounts(elipps.root)
        for owner in owners
        for setting in settings
        if owner != "profile"  # which profile_test.cpp checks
    }
    assert sorted(offered - listed) == [], "test these, and name the test in tests/settings.txt"
    assert sorted(listed - offered) == [], "tests/settings.txt lists options that do not exist"


def test_each_account_names_a_test_whose_file_uses_the_setting(elipps):
    for _, settings, test in accounts(elipps.root):
        name, function = test.split("::")
        (file,) = (one for folder in FOLDERS for one in (elipps.root / folder).glob(name))
        text = file.read_text()
        assert re.search(rf"\b{function}[()]", text), f"{test} does not exist"
        for word in settings:
            assert word.lstrip("-").split(".")[-1] in text, f"{name} never uses {word}"


def blob(size):
    """Off the centre. Its line integrals are Gaussians too."""
    y, x = np.mgrid[:size, :size] - (size - 1) / 2
    return np.exp(-((x - 5) ** 2 + (-y - 3) ** 2) / (2 * 4**2))


@pytest.mark.parametrize("fan", ["", "--source-distance 70 --detector-distance 35"])
def test_the_bins_and_the_views_lie_where_the_options_put_them(elipps, fan):
    angle = (np.arange(48)[:, None] + 0.5) * np.pi / 48 * (2 if fan else 1)
    place = 0.75 * (np.arange(120) - 59.5)
    if fan:
        gamma = np.arctan(place / 105)
        angle, place = angle - gamma, 70 * np.sin(gamma)
    miss = place - 5 * np.cos(angle) - 3 * np.sin(angle)
    sinogram = 4 * (2 * np.pi) ** 0.5 * np.exp(-(miss**2) / (2 * 4**2))
    np.save("x.npy", blob(45))
    np.save("y.npy", sinogram)
    told = f"{fan} --bin-spacing 0.75 --angle-offset 0.5"
    elipps(f"project x.npy --angles 48 --bins 120 {told} --out projected.npy")
    elipps(f"fbp y.npy --size 35 {told} --out image.npy")
    # A linear interpolation errs by an eighth of the second derivative, which is 0.8% of the peak.
    # Half a view's step would move the blob by 0.19 pixels, or 2.9%.
    assert np.abs(np.load("projected.npy") - sinogram).max() < 0.008 * sinogram.max()
    assert np.abs(np.load("image.npy") - blob(35)).max() < 0.008


@pytest.mark.parametrize(
    "first, second",
    [
        ("fbp y.npy --size 5", "fbp y.npy --size 7"),
        ("mask --angles 8 --bins 5", "mask --angles 8 --bins 7"),
        ("reconstruct run/model.pt pairs", "reconstruct run/model.pt half.npy"),
    ],
)
def test_only_overwrite_replaces_another_result(elipps, first, second):
    np.save("y.npy", line_integrals(BODY, np.arange(8) * np.pi / 8, np.linspace(-1, 1, 9)))
    elipps(f"simulate {PAIRS} --count 1 --out pairs")
    np.save("half.npy", np.load("pairs/input.npy") / 2)
    elipps("train pairs --method fbp --out run")
    elipps(f"{second} --out expected.npy")
    elipps(f"{first} --out x.npy")
    before = Path("x.npy").read_bytes()
    elipps.refuses(f"{second} --out x.npy", "--overwrite")
    assert Path("x.npy").read_bytes() == before
    elipps(f"{second} --out x.npy --overwrite")
    assert Path("x.npy").read_bytes() == Path("expected.npy").read_bytes() != before


def test_any_scale_lets_a_model_take_other_units(elipps):
    elipps(f"simulate {PAIRS} --count 3 --out pairs")
    elipps("train pairs --method fbp --out run")
    elipps("reconstruct run/model.pt pairs --out usual.npy")
    elipps("evaluate pairs run --out usual")
    for name in "input", "target":
        np.save(f"pairs/{name}.npy", 64 * np.load(f"pairs/{name}.npy"))
    Path("pairs/truth.npy").unlink()
    for command in "reconstruct run/model.pt pairs --out x.npy", "evaluate pairs run --out scaled":
        elipps.refuses(command, "--any-scale")
        elipps(f"{command} --any-scale")
    np.testing.assert_array_equal(np.load("x.npy"), 64 * np.load("usual.npy"))
    usual, scaled = (elipps.report(f"{one}/evaluate.json") for one in ("usual", "scaled"))
    assert scaled["candidates"][0]["losses"] == usual["candidates"][0]["losses"]


def test_evaluate_takes_the_problem_of_bare_arrays_from_a_set_up(elipps):
    on_s = np.arange(16) % 3
    setup = {"problem": "inpainting", "geometry": {"image_size": 4}, "stride": 1}
    Path("setup.json").write_text(json.dumps(setup | {"supervision": on_s.tolist()}))
    arrays = 1 + np.random.default_rng(0).random((3, 5, 4, 4))
    for name, array in zip(["inputs", "targets", "images"], arrays, strict=True):
        np.save(f"{name}.npy", array)
    elipps("evaluate inputs.npy images.npy --targets targets.npy --setup setup.json --out out")
    expected = ((arrays[2] - arrays[1]).reshape(5, 16) / arrays[0].max()) ** 2 @ on_s
    found = elipps.report("out/evaluate.json")["candidates"][0]["losses"]
    np.testing.assert_allclose(found, expected, rtol=1e-6)  # float


@pytest.mark.parametrize("amount, held_out", [(0.25, 5), (3, 3)])
def test_validation_is_a_share_or_a_number(elipps, amount, held_out):
    elipps("simulate --size 9 --angles 8 --count 20 --out pairs")
    elipps(f"train pairs --validation {amount} --steps 1 --depth 0 --out run")
    validation = elipps.report("run/train.json")["validation"]
    assert validation["held_out_pairs"] == list(range(20 - held_out, 20))


@pytest.mark.parametrize("weighted", ["", "--weighted"])
def test_a_designed_mask_covers_evenly(elipps, weighted):
    report = json.loads(elipps(f"mask --angles 8 --bins 6 --design {weighted} --json --out s.npy"))
    circle = np.concatenate([np.load("s.npy"), np.load("s.npy")[:, ::-1]])
    views = [(sign * np.arange(8) + turn) % 16 for sign in (1, -1) for turn in (0, 4, 8, 12)]
    coverage = sum(circle[each] for each in views)
    assert report["tight"] and coverage.min() == coverage.max() > 0
    assert np.count_nonzero(np.load("s.npy")) < 8 * 6


def test_only_fbp_gives_that_row_at_the_papers_scan(elipps):
    data = {"train": 1, "test": 2}
    elipps(elipps.profile(data=data, seeds=2) + " --only fbp --seed 4 --out only")
    scan = {"geometry": {"image_size": 361, "angles": 128}, "dose": {"photons": 1000}}
    elipps(elipps.profile(data=data, seeds=2, tables=[], **scan) + " --seed 4 --out stated")
    only, stated = (elipps.report(f"{one}/tables.json")["runs"] for one in ("only", "stated"))
    assert {(run["method"], run["seed"]) for run in stated} == {("fbp", 4), ("fbp", 5)}
    scores = {run["id"]: run["scores"] for run in stated}
    assert only and all(run["scores"] == scores[run["id"]] for run in only)


def pictures(folder):
    return (np.load(f"{folder}/pictures/{one}.npy") for one in ("main-sparse-fbp-seed0", "truth"))


def test_the_distances_of_a_profile_place_its_fan_beam(elipps):
    geometry = {"source_distance": 14, "detector_distance": 3, "stride": 1}
    study = {"problem": "fan_beam", "tables": [], "tasks": ["sparse"], "dose": {"deviation": 0}}
    elipps(elipps.profile(geometry=geometry, **study) + " --out out")
    found, _ = pictures("out")
    fan = "--source-distance 14 --detector-distance 3"
    elipps(f"project out/pictures/truth.npy --angles 16 {fan} --out y.npy")
    elipps(f"fbp y.npy {fan} --out x.npy")
    disc = np.hypot(*np.mgrid[-8:9, -8:9]) <= 8.5
    np.testing.assert_allclose(found, np.load("x.npy").clip(0, 1) * disc, atol=1e-5)  # float
    # The bins cover the disc wherever the detector stands, so only a model shows its distance.
    short = {"length": 1, "learning_rate": 1e-12}
    elipps(
        elipps.profile(geometry=geometry, training=short, **study | {"tables": ["main"]})
        + " --out m"
    )
    stored = torch.load("m/runs/main-sparse-naive-seed0.pt", weights_only=True)["metadata"]
    assert re.search(r'"detector_distance": ?3\b', stored)


def write_profile(**settings):
    Path("own.json").write_text(json.dumps({"base": "quick", **settings}))
    return "reproduce --profile own.json"


def test_the_center_lines_of_a_profile_are_measured(elipps):
    command = write_profile(
        problem="mri",
        geometry={"image_size": 12, "stride": 4, "center_lines": 5},
        data={"train": 1, "test": 2},
        network={"depth": 0, "output": "residual"},
        training={"batch": 16, "length": 1, "learning_rate": 1e-12},
        tables=["main"],
    )
    elipps(f"{command} --out out")
    full = np.random.default_rng(0).normal(size=(12, 12, 2)) @ [1, 1j]
    np.save("full.npy", full)
    elipps("reconstruct out/runs/main-sparse-naive-seed0.pt full.npy --any-scale --out x.npy")
    kept = np.isin(np.arange(12) - 6, [-4, -2, -1, 0, 1, 2, 4])[:, None]
    expected = np.fft.fftshift(np.fft.ifft2(np.fft.ifftshift(full * kept), norm="ortho"))
    np.testing.assert_allclose(np.load("x.npy"), [expected.real, expected.imag], atol=1e-5)  # float


def test_the_deviation_of_a_profile_is_that_of_its_noise(elipps):
    Path("data").mkdir()
    for split in "train", "test":
        np.save(f"data/{split}.npy", np.random.default_rng(0).uniform(0.3, 0.6, (2, 60, 60)))
    geometry = {"image_size": 60, "stride": 1}
    study = {"dose": {"deviation": 0.04}, "data": {"train": 2, "test": 2}, "tables": []}
    elipps(
        write_profile(problem="inpainting", geometry=geometry, **study) + " --data data --out out"
    )
    found, truth = pictures("out")
    noise = (found - truth)[truth > 0.25]
    assert noise.std() == pytest.approx(
        0.04, rel=5 / (2 * noise.size) ** 0.5
    )  # five standard errors


@pytest.mark.parametrize(
    "key", ["projector", "fbp", "angular_wrap", "resize", "unet", "scored_image"]
)
def test_a_fixed_convention_takes_no_other_value(elipps, key):
    elipps.refuses(elipps.profile(conventions={key: "other"}) + " --out out", f"conventions.{key}")


def test_the_seed_and_the_cases_reach_the_claims(elipps):
    """An audit takes minutes. It hands these options to the claims by the same lines as verify."""
    found = []
    for seed, cases in (1, 7), (2, 7), (1, 9):
        options = f"--seed {seed} --cases {cases} --out {seed}-{cases}"
        elipps(f"verify --claim psnr-definition {options}")
        found += elipps.report(f"{seed}-{cases}/verify.json")["claims"]
    assert found[0]["worst_residual"] != found[1]["worst_residual"]
    assert found[2]["cases"] == found[0]["cases"] + 2
    elipps.refuses("audit --cases 0", "--cases")
