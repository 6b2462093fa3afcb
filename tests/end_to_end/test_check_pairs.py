"""check on pairs. The noise is drawn here, and each fault is made with NumPy."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

SETUPS = {
    "sparse": {"geometry": {"image_size": 49, "angles": 48}, "task": "sparse"},
    "detector": {"geometry": {"image_size": 49, "angles": 64}, "task": "detector"},
    "fan": {"problem": "fan_beam", "geometry": {"image_size": 33, "angles": 64}, "task": "sparse"},
    "mri": {"problem": "mri", "geometry": {"image_size": 32}},
    "inpainting": {"problem": "inpainting", "geometry": {"image_size": 33}},
}
SHAPES = {"mri": (2, 32, 32), "inpainting": (33, 33)}
ON_OVERLAP = ["same_object", "same_frame", "gain_and_offset", "fresh_readings", "independent_noise"]
ON_DATA = ["conventions", *ON_OVERLAP, "invariant_inputs"]
DEVIATION = 0.01
CLEAN = {}


class Scan:
    """All clean measurements of 200 phantoms, and two noisy scans of them."""

    def __init__(self, elipps, name, orientation="random", photons=1000):
        self.elipps, self.name, self.photons = elipps, name, photons
        self.random = np.random.default_rng(0)
        if (name, orientation) not in CLEAN:
            Path("all.json").write_text(json.dumps(SETUPS[name] | {"stride": 1}))
            options = f"--count 200 --orientation {orientation} --deviation 0"
            elipps(f"simulate --setup all.json {options} --out clean --overwrite")
            stack = np.load("clean/input.npy").astype(float)
            CLEAN[name, orientation] = stack.reshape(200, *SHAPES.get(name, stack.shape[1:]))
        self.clean = CLEAN[name, orientation]
        self.rate = 2.76 / self.clean.max()
        self.inputs, self.targets = self.noisy(), self.noisy()

    def noisy(self, dose=1, clean=None):
        clean = self.clean if clean is None else clean
        if self.name in SHAPES:
            return clean + DEVIATION / dose**0.5 * self.random.standard_normal(clean.shape)
        counts = self.random.poisson(dose * self.photons * np.exp(-self.rate * clean))
        return -np.log(np.maximum(counts, 1) / (dose * self.photons)) / self.rate

    def store(self, targets, inputs=None, setup=None, stated=False):
        Path("pairs").mkdir(exist_ok=True)
        np.save("pairs/input.npy", np.float32(self.inputs if inputs is None else inputs))
        np.save("pairs/target.npy", np.float32(targets))
        description = {"version": 2, "setup": setup or SETUPS[self.name]}
        if stated and self.name not in SHAPES:
            description["dose"] = {"photons": stated * self.photons, "attenuation": self.rate}
        Path("pairs/pairs.json").write_text(json.dumps(description))
        return "pairs" + (f" --deviation {DEVIATION}" if stated and self.name in SHAPES else "")

    def check(self, targets, status, **options):
        return findings(self.elipps, self.store(targets, **options), status)

    def failure(self, targets, **options):
        """The one condition that fails."""
        [found] = with_verdict(self.check(targets, 1, **options), "failed").values()
        assert found["advice"]
        return found


def findings(elipps, pairs, status):
    Path("out/check.json").unlink(missing_ok=True)
    elipps(f"check {pairs} --out out", status=status)
    report = elipps.report("out/check.json")
    assert (report["applies"]["theorem"] is None) == (status == 1)
    return {one["id"]: one for one in report["conditions"] if one["id"] in ON_DATA}


def with_verdict(found, verdict):
    return {id: one for id, one in found.items() if one["verdict"] == verdict}


def with_first(stack, first):
    return np.concatenate([first, stack[len(first) :]])


@pytest.fixture(params=SETUPS)
def scan(request, elipps):
    return Scan(elipps, request.param)


def test_right_pairs_hold_and_say_what_would_have_shown(scan):
    found = scan.check(scan.targets, 0, stated=True)
    assert with_verdict(found, "holds") == found
    assert all(re.search(r"\d", found[id]["evidence"]) for id in ON_DATA[1:])
    assert "assuming" in found["independent_noise"]["evidence"]
    subprocess.run([sys.executable, scan.elipps.root / "ci/check_reports.py", "out"], check=True)


@pytest.mark.parametrize("name", ["sparse", "detector"])
def test_another_dose_and_the_bias_of_its_logarithm_are_no_fault(elipps, name):
    scan = Scan(elipps, name, photons=100)
    for targets in scan.clean, scan.noisy(dose=10), scan.noisy(dose=0.4):
        assert "witness" not in json.dumps(scan.check(targets, 0, stated=True))


def test_a_gain_of_five_per_cent_is_measured(scan):
    for gain in 0.95, 1.05:
        found = scan.failure(gain * scan.targets)
        assert found["id"] == "gain_and_offset" and "offset" not in found["witness"]
        assert found["residual"] == pytest.approx(gain - 1, abs=0.005)  # five standard errors


def test_offsets_and_gains_of_some_pairs_or_entries_are_named(elipps):
    scan = Scan(elipps, "sparse")
    offset = 0.03 * scan.clean.max()
    witness = scan.failure(scan.targets + offset)["witness"]
    assert float(re.search(r"an offset of ([\d.]+)", witness)[1]) == pytest.approx(offset, rel=0.1)
    witness = scan.failure(with_first(scan.targets, 1.2 * scan.targets[:2]))["witness"]
    assert "2 of 200 pairs (0, 1), the target has a gain" in witness
    targets = scan.targets.copy()
    targets[:, 4, 30] *= 1.1
    assert scan.failure(targets)["witness"].endswith(": (view 4, bin 30)")
    assert "logarithm" in scan.failure(np.exp(-scan.rate * scan.targets))["advice"]
    assert "another unit" in scan.failure(1000 * scan.targets)["advice"]


def test_mixed_up_pairs_are_listed(scan):
    found = scan.failure(with_first(scan.targets, scan.targets[[1, 0]]))
    assert found["id"] == "same_object" and "2 of 200 pairs (0, 1)" in found["witness"]
    assert "target 0 to input 1" in found["witness"]
    assert scan.failure(np.roll(scan.targets, 1, 0))["residual"] > 0.7
    others = scan.failure(scan.targets[100:], inputs=scan.inputs[:100])
    assert others["id"] == "same_object"


def test_objects_as_rough_as_noise_are_told_apart_and_raise_no_alarm(elipps):
    scan = Scan(elipps, "inpainting")
    rough = scan.random.random(scan.clean.shape)
    inputs, targets = scan.noisy(clean=rough), scan.noisy(clean=rough)
    assert "witness" not in json.dumps(scan.check(targets, 0, inputs=inputs))
    assert scan.failure(targets[::-1], inputs=inputs)["id"] == "same_object"
    np.save("rough.npy", scan.random.random((100, 49, 49)))
    elipps("simulate rough.npy --angles 48 --photons 100000 --out ct")
    found = findings(elipps, "ct/input.npy ct/target.npy --task detector", 0)
    assert found["independent_noise"]["verdict"] == "not_run"


def test_other_frames_are_named(scan):
    targets = scan.targets
    for name, moved in {
        r"shifted by (about )?\+(0.9|1)\S* (bin|column)": np.roll(targets, 1, -1),
        r"shifted by (about )?-(0.9|1)\S* (view|row)": np.roll(targets, -1, -2),
        "reversed along the (bins|columns)": targets[..., ::-1],
        "transposed": targets.swapaxes(-1, -2).reshape(targets.shape),
        r"of 200 pairs \(.*reversed": with_first(targets, targets[:30, ..., ::-1]),
    }.items():
        found = scan.failure(moved)
        assert found["id"] == "same_frame" and re.search(name, found["witness"])


def test_faint_changes_of_frame_are_found(elipps):
    scan = Scan(elipps, "sparse", photons=100)
    halfway = scan.noisy(clean=(scan.clean + np.roll(scan.clean, 1, -1)) / 2)
    assert scan.failure(halfway)["residual"] == pytest.approx(0.5, abs=0.1)  # its stated margin
    assert "reversed" in scan.failure(scan.targets[..., ::-1])["witness"]
    scan = Scan(elipps, "mri")
    values = scan.targets[:, 0] + 1j * scan.targets[:, 1]
    for name, moved in {"+0.1 radians": values * np.exp(0.1j), "conjugated": values.conj()}.items():
        assert name in scan.failure(np.stack([moved.real, moved.imag], 1))["witness"]


def test_reused_readings_are_caught_with_no_stated_noise(scan):
    some = scan.random.random(scan.inputs.shape) < 0.15
    for place, targets in {
        "on 100% of": scan.inputs,
        "in all pairs": np.where(some, scan.inputs, scan.targets),
        "in the pairs 0, 1": with_first(scan.targets, scan.inputs[:2]),
    }.items():
        found = scan.failure(targets)
        assert found["id"] == "fresh_readings" and place in found["witness"]


def test_partly_shared_noise_is_measured_under_a_named_assumption(scan):
    noise = 0.6 * (scan.inputs - scan.clean) + 0.8 * (scan.targets - scan.clean)
    found = scan.failure(scan.clean + noise, stated=True)
    assert found["id"] == "independent_noise" and "assuming the stated" in found["witness"]
    assert found["residual"] == pytest.approx(0.6, abs=0.1)  # the margin that a pass states
    if scan.name in SHAPES:
        assert scan.check(scan.clean + noise, 0)["independent_noise"]["verdict"] == "not_run"
    elif scan.name != "fan":  # whose 33 bins are too coarse
        assert "smooth" in scan.failure(scan.clean + noise)["witness"]


def test_a_dose_that_is_stated_too_low_is_not_taken_for_shared_noise(elipps):
    scan = Scan(elipps, "detector")
    assert "smooth" in scan.check(scan.targets, 0, stated=0.3)["independent_noise"]["evidence"]


def test_readings_without_noise_may_be_equal_if_that_is_stated(elipps):
    elipps("simulate --size 33 --angles 32 --count 20 --deviation 0 --out pairs")
    assert findings(elipps, "pairs", 0)["fresh_readings"]["verdict"] == "holds"


def test_upright_objects_and_uneven_noise_get_a_warning_with_its_cost(elipps):
    scan = Scan(elipps, "sparse", orientation="stored")
    [found] = with_verdict(scan.check(scan.targets, 0), "approximate").values()
    assert found["witness"].startswith("the objects are not equally likely")
    costs = []
    for run in "deep", "desk":
        cells = elipps.report(elipps.root / f"reports/reference/{run}/tables.json")["cells"]
        own = ("elipps", "plain", "none", "psnr")
        psnr = {
            (one["table"], one["task"]): one["mean"]
            for one in cells
            if (one["method"], one["loss"], one["variant"], one["metric"]) == own
        }
        costs += [psnr["main", task] - psnr["ablation", task] for task in ("detector", "sparse")]
    assert f"{min(costs):.1f} to {max(costs):.1f} dB" in found["advice"]

    scan = Scan(elipps, "sparse")
    inputs = np.concatenate([scan.inputs[:, :24], scan.noisy(dose=0.25)[:, 24:]], 1)
    [found] = with_verdict(scan.check(scan.targets, 0, inputs=inputs), "approximate").values()
    assert "input noise" in found["witness"]


def test_what_the_data_cannot_decide_is_not_run(elipps):
    scan = Scan(elipps, "inpainting")
    few = with_verdict(scan.check(scan.targets[:2], 0, inputs=scan.inputs[:2]), "not_run")
    assert "there are 2" in few["same_object"]["evidence"] and "invariant_inputs" in few
    alike = np.broadcast_to(scan.clean[0], scan.clean.shape)
    found = scan.check(scan.noisy(clean=alike), 0, inputs=scan.noisy(clean=alike))
    assert found["same_object"]["verdict"] == "not_run"
    assert "cannot decide same_object" in elipps.report("out/check.json")["applies"]["text"]

    row, column = np.abs(np.mgrid[-16:17, -16:17])
    apart = {"supervision": ((row % 4 > 0) & (column % 4 > 0)).ravel().astype(int).tolist()}
    found = scan.check(scan.targets, 0, setup=SETUPS["inpainting"] | apart)
    assert all("overlap in 0 entries" in found[id]["evidence"] for id in ON_OVERLAP)


def test_train_prints_only_what_fails_and_still_trains(elipps):
    scan = Scan(elipps, "sparse")

    def warnings(targets, out):
        pairs = scan.store(targets[:24], inputs=scan.inputs[:24])
        return elipps.messages(f"train {pairs} --method tuned_fbp --out {out}")

    assert not warnings(scan.targets, "right")
    [line] = warnings(1.1 * scan.targets, "spoilt").splitlines()
    assert line.startswith("warning: pairs: ") and "a gain of 1.1" in line


@pytest.mark.parametrize("task", ["sparse", "detector"])
def test_bare_arrays_are_checked_as_the_options_say(elipps, task):
    scan = f"--angles 16 --task {task} --stride 2"
    elipps(f"simulate --size 17 {scan} --weighted --count 12 --deviation 0.1 --out pairs")
    np.save(
        "kept.npy",
        np.load("pairs/input.npy")[:, :: 1 + (task == "sparse"), :: 1 + (task != "sparse")],
    )
    setup = {"geometry": {"image_size": 17, "angles": 16}, "task": task, "stride": 2}
    Path("setup.json").write_text(json.dumps(setup | {"supervision": "weighted"}))
    expected = elipps("check pairs")
    assert "weighted" in expected
    for told in f"{scan} --bins 17 --supervision weighted", "--setup setup.json":
        assert (
            elipps(f"check kept.npy --targets pairs/target.npy --deviation 0.1 {told}") == expected
        )


def test_bad_input_is_refused(elipps):
    elipps("simulate --size 17 --angles 16 --count 4 --out pairs.h5")
    assert findings(elipps, "pairs.h5", 0)["gain_and_offset"]["verdict"] == "holds"
    elipps.refuses("check pairs.h5 --deviation -1", "--deviation")
    Path("setup.json").write_text("{}")
    elipps.refuses("check setup.json --task sparse", "setup.json", "only --out")
    np.save("inputs.npy", np.random.default_rng(0).random((4, 16, 17)))
    elipps.refuses("check inputs.npy --task sparse", "inputs.npy", "no targets")
