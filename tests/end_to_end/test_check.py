"""check, mask --setup and example."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from skimage.transform import radon


def failures(elipps, setup, status=1):
    Path("mine.json").write_text(json.dumps(setup))
    elipps("check mine.json --out checked", status=status)
    conditions = elipps.report("checked/check.json")["conditions"]
    return {one["id"]: one for one in conditions if one["verdict"] == "failed"}


@pytest.mark.parametrize("name", ["ct", "inpainting", "mri"])
def test_the_examples_meet_the_conditions(elipps, name):
    elipps(f"example {name} --out .")
    elipps("check setup.json --out out")
    report = elipps.report("out/check.json")
    assert report["tight"] and report["applies"]["theorem"] in ("thm:main", "rem:weights")
    subprocess.run([sys.executable, elipps.root / "ci/check_reports.py", "out"], check=True)
    for weighted in ["", "--weighted"]:
        elipps(f"mask --setup setup.json {weighted} --out supervision.npy --overwrite")
        assert "Theorem 2.11" in elipps("check setup.json")


def test_the_papers_setting_falls_under_the_stability_theorem(elipps):
    assert not failures(elipps, {"geometry": {"image_size": 361, "angles": 128}}, status=0)
    report = elipps.report("checked/check.json")
    assert report["applies"]["theorem"] == "thm:stability"
    assert (report["uncovered"]["count"], report["stability_constant"]) == (722, 8)


def test_a_failure_names_the_element_and_the_entry(elipps):
    setup = elipps.report(elipps("example inpainting --out .").strip())
    forward = scipy.io.mmread("forward.mtx").toarray()
    forward[5, 5] = 2
    np.save("forward.npy", forward)
    failed = failures(elipps, setup | {"forward": "forward.npy", "input_set": {"indices": [3]}})
    assert "shift_down" in failed["forward_intertwines"]["witness"]
    assert "(row, column) = (0, 5)" in failed["forward_intertwines"]["witness"]
    assert "whole orbits" in failed["input_set_invariant"]["advice"]


def test_a_mask_of_one_entry_is_not_green(elipps):
    setup = {"geometry": {"image_size": 33, "angles": 32}, "supervision": {"indices": [40]}}
    (failed,) = failures(elipps, setup).values()
    assert failed["id"] == "coverage" and "1048 of 1056" in failed["advice"]
    assert "(view, bin)" in failed["witness"]


def test_generators_are_not_a_group(elipps):
    setup = elipps.report(elipps("example mri --out .").strip())
    setup["elements"] = setup.pop("generators")
    assert set(failures(elipps, setup)) == {"closure"}


@pytest.mark.parametrize("size, centred", [(9, True), (8, False)])
def test_scikit_images_radon_intertwines_only_at_odd_sizes(elipps, size, centred):
    x, y = np.mgrid[:size, :size] - (size - 1) / 2
    units = np.eye(size * size).reshape(-1, size, size) * (np.hypot(x, y) < size // 2 - 1)
    np.save("a.npy", np.array([radon(unit, np.arange(8) * 22.5).T.ravel() for unit in units]).T)
    setup = {"geometry": {"image_size": size, "angles": 8}, "task": "sparse", "forward": "a.npy"}
    failed = failures(elipps, setup, status=0 if centred else 1)
    assert set(failed) == (set() if centred else {"forward_intertwines"})


def test_a_misspelt_key_gets_a_suggestion(elipps):
    Path("mine.json").write_text('{"geomtry": {}}')
    elipps.refuses("check mine.json", "mine.json", '"geometry"')
