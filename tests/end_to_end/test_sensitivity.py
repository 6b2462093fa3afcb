"""`elipps sensitivity`: each choice is a reproduction of its own, and the report sums them up."""

import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

STAGE = {"image_size": 9, "angles": 8, "photons": 40, "length": 4, "learning_rate": 6e-3}


def lengths(steps, every, stage):
    keys = ["length", "ablation_length", "evaluate_every", "warm_start"]
    values = [steps, steps, every, [STAGE | {"length": stage}]]
    return {f"training.{key}": value for key, value in zip(keys, values, strict=True)}


# What each choice changes in a profile of 8 steps with SOAP at the rate 6e-3. The second
# implementation shows what these keys do.
CHANGES = {
    "residual": {"network.output": "residual"},
    "sigmoid": {"network.output": "sigmoid"},
    "normalization": {"network.normalization": "group"},
    "adam": {
        "training.optimizer": "adam",
        "training.learning_rate": 3e-3,
        "training.warm_start": [STAGE | {"learning_rate": 3e-3}],
    },
    "quarter_steps": lengths(2, 1, 1),
    "fourfold_steps": lengths(32, 16, 16),
    "clamped_input": {"conventions.initial_image": "clamped"},
    "cgls": {"conventions.initial_image": "cgls"},
    "least_squares": {"conventions.initial_image": "least_squares"},
    "no_disc": {"conventions.image_in_loss": "not_masked"},
    "fresh_noise": {"conventions.noise": "fresh"},
}


def command_for(elipps, **changes):
    return elipps.profile(tables=["main"], **changes).replace("reproduce", "sensitivity")


def psnr_of(tables, method):
    return np.array([run["scores"]["psnr"] for run in tables["runs"] if run["method"] == method])


def test_every_choice_changes_what_it_says(elipps):
    command = command_for(elipps, seeds=2, training={"warm_start": [STAGE]})
    summary = elipps(command + " --out out")
    choices = {one["id"]: one for one in elipps.report("out/sensitivity.json")["choices"]}
    # The profile has the direct form, SOAP and few images already.
    assert list(choices) == ["unchanged", *CHANGES]
    tables = {name: elipps.report(f"out/{name}/tables.json") for name in choices}
    settings = {name: one["provenance"]["settings"] for name, one in tables.items()}

    def differences(name):
        return {
            f"{section}.{key}": value
            for section, part in settings[name].items()
            if part != settings["unchanged"][section]
            for key, value in part.items()
            if value != settings["unchanged"][section][key]
        }

    assert {name: differences(name) for name in list(choices)[1:]} == CHANGES
    for name, choice in list(choices.items())[1:]:
        assert choice["title"] in summary and choice["conclusions"] == tables[name]["conclusions"]
        assert (psnr_of(tables[name], "fbp") == psnr_of(tables["unchanged"], "fbp")).all()
        for row in choice["effects"]:
            ours, before = (psnr_of(tables[one], row["method"]) for one in (name, "unchanged"))
            assert row["seed_means"] == pytest.approx(ours.mean(1))
            assert row["effect"] == pytest.approx((ours - before).mean()) and row["effect"] != 0
            assert row["low"] < row["effect"] < row["high"]
            assert row["psnr"] == pytest.approx(ours.mean())

    dots = ElementTree.parse("out/sensitivity.svg").findall(".//{*}circle")
    assert len(dots) == 4 * len(choices) + 5  # and the legend
    subprocess.run([sys.executable, elipps.root / "ci/check_reports.py", "out"], check=True)


def test_choices_can_be_added_but_no_other_run_replaces_them(elipps):
    command = command_for(elipps, data={"train": 40})
    elipps(command + " --choice fresh_noise --out out")
    assert "reusing" in elipps.messages(command + " --choice sigmoid --out out")
    choices = elipps.report("out/sensitivity.json")["choices"]
    assert [(one["id"], one["compared_with"]) for one in choices] == [
        ("unchanged", None),
        ("sigmoid", "unchanged"),
        ("few_images", "unchanged"),
        ("fresh_noise", "few_images"),
    ]
    stored = Path("out/sensitivity.json").read_bytes()
    elipps.refuses(command + " --choice sigmoid --seed 1 --out out", "different run")
    Path("copy").mkdir()
    shutil.copy("out/sensitivity.json", "copy")
    elipps.refuses(command + " --choice sigmoid --seed 1 --out copy", "different run")
    assert all(Path(out, "sensitivity.json").read_bytes() == stored for out in ("out", "copy"))


def test_the_other_choices_are_reproductions_on_the_given_data_and_seed(elipps):
    Path("data").mkdir()
    for split, count in ("train", 40), ("test", 3):
        np.save(f"data/{split}.npy", np.random.default_rng(count).random((count, 17, 17)))
    base = {"data": {"train": 40}, "network": {"output": "residual"}, "tasks": ["sparse"]}
    base["training"] = {"optimizer": "adam", "learning_rate": 1e-3, "length": 2}
    given = "--data data --seed 3"
    elipps(f"{command_for(elipps, **base)} {given} --choice direct soap few_images --out out")
    choices = {one["id"]: one for one in elipps.report("out/sensitivity.json")["choices"]}
    for name, changes in {
        "direct": {"network": {"output": "direct"}},
        "soap": {"training": {"optimizer": "soap", "learning_rate": 2e-3, "length": 2}},
        "few_images": {"data": {"train": 32}},
    }.items():
        elipps(f"{elipps.profile(tables=['main'], **base | changes)} {given} --out {name}")
        alone = elipps.report(f"{name}/tables.json")
        for row in choices[name]["effects"]:
            assert row["psnr"] == pytest.approx(psnr_of(alone, row["method"]).mean(), abs=1e-9)


def test_bad_requests_are_refused_before_any_work(elipps):
    elipps.refuses("sensitivity --choice sigmod --out out", "sigmod", '"sigmoid"')
    elipps.refuses("sensitivity --profile mri --out out", "mri", "another problem")
    assert not Path("out").exists()


def test_the_stored_reference_renders_with_its_text_as_text(elipps):
    text = (elipps.root / "reports/reference/sensitivity/sensitivity.json").read_text()
    Path("sensitivity.json").write_text(text.replace("Sigmoid output", "<script>x</script>"))
    elipps("report .")
    for file in ("index.html", "sensitivity.svg"):
        page = Path(file).read_text()
        assert "<script>" not in page and "&lt;script&gt;" in page


def test_one_wide_interval_does_not_stretch_the_plot(elipps):
    shutil.copy(elipps.root / "reports/reference/sensitivity/sensitivity.json", ".")
    elipps("report .")
    choices = elipps.report("sensitivity.json")["choices"]
    lowest = min(one["low"] for choice in choices for one in choice["conclusions"])
    labels = [text.text for text in ElementTree.parse("sensitivity.svg").findall(".//{*}text")]
    assert min(int(label) for label in labels if label.lstrip("-").isdigit()) > lowest / 2
