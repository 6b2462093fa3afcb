"""A stray value is named, and sets no scale."""

import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

GRID = "--size 17 --angles 16 --task sparse --orientation random"


def spoil(name, place, value=1e6):
    array = np.load(name)
    assert np.isfinite(array[place])
    array[place] = value
    np.save(name, array)


@pytest.fixture
def copies(elipps):
    elipps(f"simulate {GRID} --count 12 --out clean")
    shutil.copytree("clean", "spoilt")


def settings_of(model):
    """The JSON in a model's pickle."""
    with zipfile.ZipFile(model) as archive:
        (name,) = (one for one in archive.namelist() if one.endswith("data.pkl"))
        text = archive.read(name).decode("latin-1")
    return json.JSONDecoder().raw_decode(text, text.index('{"'))[0]


def test_a_model_has_the_scales_of_the_other_values(elipps, copies):
    spoil("spoilt/input.npy", (5, 4, 1))
    assert "stray" not in elipps.messages("train clean --method tv --out sound")
    said = elipps.messages("train spoilt --method tv --out run")
    assert "sinogram 5 has 1e+06 at angle 4, bin 1" in said
    sound, found = settings_of("sound/model.pt"), settings_of("run/model.pt")
    assert found["sinogram_scale"] == np.nanmax(np.load("clean/input.npy"))
    # One pair less moves the best weight a little. The stray value would move it a thousandfold.
    assert found["parameters"] == pytest.approx(sound["parameters"], rel=0.5)


@pytest.mark.parametrize("side", ["input", "target"])
def test_check_names_it_and_blames_nothing_else(elipps, copies, side):
    view, bin = np.argwhere(
        np.isfinite(np.load("clean/input.npy") + np.load("clean/target.npy"))[0]
    )[3]
    spoil(f"spoilt/{side}.npy", (7, view, bin), -9999)
    said = elipps("check spoilt --out out", status=1)
    assert f"among the {side}s, sinogram 7 has -9999 at angle {view}, bin {bin}" in " ".join(
        said.split()
    )
    conditions = elipps.report("out/check.json")["conditions"]
    assert [one["id"] for one in conditions if one["verdict"] == "failed"] == ["no_strays"]


def test_previews_keep_their_grey_scale(elipps, copies):
    elipps("train clean --method fbp --out run")
    elipps("reconstruct run/model.pt clean --out sound")
    darkest = np.load("sound/images.npy").max((1, 2)).argmin()
    spoil("spoilt/input.npy", (darkest, 0, 8))
    assert f"sinogram {darkest} has" in elipps.messages(
        "reconstruct run/model.pt spoilt --out seen"
    )
    differing = [
        one.name
        for one in Path("sound").glob("*.png")
        if one.read_bytes() != Path("seen", one.name).read_bytes()
    ]
    assert differing == [f"images-{darkest:04}.png"]


def test_evaluate_names_one_in_a_candidate_and_in_the_truth(elipps, copies):
    shutil.copy("clean/truth.npy", "mine.npy")
    spoil("mine.npy", (2, 8, 9))
    spoil("spoilt/truth.npy", (3, 7, 8))
    said = elipps.messages("evaluate spoilt mine.npy")
    assert "In mine.npy, image 2 has 1e+06 at row 8, column 9" in said
    assert "clean images, image 3 has 1e+06 at row 7, column 8" in said


def test_simulate_and_fbp_name_one(elipps, copies):
    spoil("spoilt/truth.npy", (3, 7, 8), 500)
    elipps.refuses("simulate spoilt/truth.npy --out new", "image 3: has 500 at row 7, column 8")
    Path("setup.json").write_text('{"problem": "inpainting", "geometry": {"image_size": 17}}')
    command = "simulate spoilt/truth.npy --setup setup.json --photons 1000 --out new"
    elipps.refuses(command, "image 3 has 500 at row 7, column 8", "dose")
    elipps("project clean/truth.npy --angles 16 --out views.npy")
    spoil("views.npy", (1, 2, 3))
    assert "sinogram 1 has 1e+06 at angle 2, bin 3" in elipps.messages("fbp views.npy --out x.npy")


@pytest.mark.parametrize("count", [1, 4, 40])
def test_the_centre_of_k_space_is_no_stray(elipps, count):
    np.save("flat.npy", 0.9 + 0.05 * np.random.default_rng(0).random((count, 2, 16, 16)))
    Path("setup.json").write_text('{"problem": "mri", "geometry": {"image_size": 16}}')
    elipps("simulate flat.npy --setup setup.json --out pairs")
    assert "stray" not in elipps.messages("train pairs --method fbp --out run")
    assert settings_of("run/model.pt")["sinogram_scale"] > 14  # 16 times a pixel
