"""`train --method`, and the rows of the methods that the paper lacks."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch

SCAN = "--size 33 --angles 32 --task sparse --photons 100 --orientation random"
NEW = ["tuned_fbp", "tv", "splitting", "elipps_tv", "elipps_misfit"]


def simulate(elipps, options=SCAN, count=24):
    elipps(f"simulate {options} --count {count} --out pairs")
    elipps(f"simulate {options} --split test --count 8 --out new")
    Path("pairs/truth.npy").unlink()


def images(elipps, run, inputs="new"):
    elipps(f"reconstruct {run}/model.pt {inputs} --overwrite --out {run}/x.npy")
    return np.load(f"{run}/x.npy")


def psnr(elipps, run):
    truth = np.load("new/truth.npy")
    errors = ((images(elipps, run) - truth) ** 2).reshape(len(truth), -1).mean(1)
    return np.mean(-10 * np.log10(errors))


def scores(elipps, methods, options=""):
    for method in methods:
        elipps(f"train pairs --method {method} {options} --out {method}")
    return {method: psnr(elipps, method) for method in methods}


def describe(**changes):
    file = Path("pairs/pairs.json")
    file.write_text(json.dumps(json.loads(file.read_text()) | changes))


def test_each_method_beats_the_simpler_one_and_commutes_with_the_group(elipps):
    simulate(elipps, count=96)
    score = scores(elipps, ["fbp", *NEW], "--steps 250")
    assert score["fbp"] + 3 < score["tuned_fbp"] < score["tv"] - 0.5 < score["elipps_tv"] - 0.7
    assert score["tv"] + 0.2 < score["elipps_misfit"]
    assert score["splitting"] > score["fbp"] + 3
    views = np.load("new/input.npy")
    np.save("turned.npy", np.concatenate([views[:, 16:, ::-1], views[:, :16]], 1))
    for method in NEW:
        upright = np.rot90(images(elipps, method), axes=(1, 2))
        # Rounding in float, amplified by the iteration or the network.
        np.testing.assert_allclose(images(elipps, method, "turned.npy"), upright, atol=1e-3)
    folders = [str(Path(method)) for method in NEW]
    subprocess.run([sys.executable, elipps.root / "ci/check_reports.py", *folders], check=True)


@pytest.mark.parametrize("example", ["fan_beam", "mri_fft", "inpainting_grid", "ct", "mri"])
def test_every_problem_takes_every_method(elipps, example):
    elipps(f"example {example} --out example")
    simulate(elipps, "--setup example/setup.json --orientation random", count=3)
    score = scores(elipps, ["fbp", *NEW], "--steps 3 --learning-rate 1e-4")
    least_gain = -0.5 if example == "mri" else 0  # its 8 × 8 pixels hold no flat region
    assert min(score["tv"], score["elipps_tv"]) > score["fbp"] + least_gain
    tuning = elipps.report("tv/train.json")["tuning"]
    assert tuning["chosen_by"] == ("ramp" if example == "fan_beam" else "plain")
    assert ("photons" in tuning["parameters"]) == (example == "fan_beam")


def test_methods_without_a_network_need_no_libtorch(elipps):
    simulate(elipps, count=4)
    elipps("train pairs --method tv --threads 2 --out beside")
    elipps.path = shutil.copy(elipps.path, Path.cwd())
    assert "ramp loss on S" in elipps("train pairs --method tv --threads 1 --out alone")
    assert "Already trained" in elipps("train pairs --method tv --out alone")
    assert Path("alone/model.pt").read_bytes() == Path("beside/model.pt").read_bytes()
    assert images(elipps, "alone").any()
    stored = torch.load("alone/model.pt", weights_only=True)
    assert json.loads(stored["metadata"])["network"] is None
    elipps.refuses("train pairs --method tuned_fbp --out alone", "different run", "method")


def test_a_model_that_pytorch_saved_again_still_opens(elipps):
    simulate(elipps, count=2)
    elipps("train pairs --method elipps_tv --steps 2 --out run")
    before = images(elipps, "run")
    torch.save(torch.load("run/model.pt", weights_only=True), "run/model.pt")
    np.testing.assert_array_equal(images(elipps, "run"), before)


def test_the_dose_weights_the_readings_where_the_pairs_state_it(elipps):
    simulate(elipps)
    elipps("train pairs --method tv --out simulated")
    record = elipps.report("pairs/pairs.json")["simulation"]
    per_unit = record["attenuation"] / record["sinogram_maximum"]
    describe(simulation={}, dose={"photons": 100, "attenuation": per_unit})
    elipps("train pairs --method tv --out stated")
    np.testing.assert_array_equal(images(elipps, "stated"), images(elipps, "simulated"))
    describe(dose=None)
    elipps.refuses("train pairs --method tv --out stated", "different run", "dose")
    elipps("train pairs --method tv --out even")
    assert "photons" not in elipps.report("even/train.json")["tuning"]["parameters"]
    assert psnr(elipps, "stated") > psnr(elipps, "even")
    describe(dose={"photon": 100})
    elipps.refuses("train pairs --method tv --out bad", "pairs.json", '"dose.photons"?')


@pytest.mark.parametrize("method", ["tuned_fbp", "tv"])
def test_the_unit_of_the_data_does_not_matter(elipps, method):
    simulate(elipps, count=4)
    describe(dose=None)
    elipps(f"train pairs --method {method} --out pixels")
    expected = images(elipps, "pixels", "pairs")
    for name in ["input", "target"]:
        np.save(f"pairs/{name}.npy", np.load(f"pairs/{name}.npy") * 2.0**-40)
    elipps(f"train pairs --method {method} --out small")
    np.testing.assert_allclose(images(elipps, "small", "pairs") * 2.0**40, expected, atol=1e-4)


@pytest.mark.parametrize("dose", [{}, {"dose": None}])
def test_splitting_reads_no_target(elipps, dose):
    simulate(elipps, count=4)
    describe(**dose)
    elipps("train pairs --method splitting --steps 8 --out with")
    Path("pairs/target.npy").unlink()
    elipps("train pairs --method splitting --steps 8 --threads 1 --out without")
    assert Path("with/model.pt").read_bytes() == Path("without/model.pt").read_bytes()
    elipps.refuses("train pairs --method tv --out tv", "has no targets")


def test_the_papers_baselines_are_methods_too(elipps):
    elipps(f"simulate {SCAN} --count 4 --out pairs")
    for method in ["naive", "naive_tta", "elipps"]:
        elipps(f"train pairs --method {method} --steps 4 --out {method}")
    elipps("train pairs --steps 4 --out default")
    assert Path("default/model.pt").read_bytes() == Path("elipps/model.pt").read_bytes()
    plain, averaged = (torch.load(f"{run}/model.pt") for run in ["naive", "naive_tta"])
    assert torch.equal(plain["tensors"]["output.weight"], averaged["tensors"]["output.weight"])
    assert not np.allclose(images(elipps, "naive", "pairs"), images(elipps, "naive_tta", "pairs"))

    command = "--method supervised --steps 4 --out supervised"
    elipps.refuses(f"train pairs {command}", "target.npy", "all measurements")
    np.save("zeros.npy", np.nan_to_num(np.load("pairs/target.npy")))
    elipps.refuses(f"train pairs zeros.npy {command}", "zeros.npy", "zero outside S")
    elipps("project pairs/truth.npy --angles 32 --out whole.npy")
    elipps(f"train pairs whole.npy {command}")


def test_a_wrong_method_is_refused_and_an_idle_option_is_named(elipps):
    simulate(elipps, count=2)
    elipps.refuses("train pairs --method elips_tv --out run", "--method", '"elipps_tv"?')
    assert "no use for --steps" in elipps.messages("train pairs --method tv --steps 5 --out tv")
    elipps.refuses("train pairs --warm-start tv/model.pt --out run", "has no network")


def test_a_search_heeds_a_signal_and_the_same_command_ends_it(elipps):
    simulate(elipps, "--size 65 --angles 64 --task sparse", count=16)
    command = "train pairs --method tv --threads 1 --out run"
    child = elipps.start(command)
    elipps.wait_for(child, "run/train.json")
    child.send_signal(signal.SIGINT)
    assert "same command" in elipps.finish(child, status=130)
    assert not Path("run/model.pt").exists()
    elipps(command)


def test_the_new_methods_are_rows_of_a_study(elipps):
    stage = {"image_size": 9, "angles": 16, "photons": 50, "length": 2, "learning_rate": 1e-3}
    command = elipps.profile(
        tables=["main"], tasks=["sparse"], extra=NEW, training={"warm_start": [stage]}
    )
    assert "extra-sparse-tv-seed0" in elipps(f"{command} --dry-run")
    text = " ".join(elipps(f"{command} --out out").split())
    assert "ramp loss on S" in text and "against total variation" in text
    assert "reports/reference/deep" in text  # the run that decides what phantoms cannot
    report = elipps.report("out/tables.json")
    assert {cell["method"] for cell in report["cells"] if cell["table"] == "extra"} == set(NEW)
    assert {"beats_tv", "tv_start_helps"} < {one["id"] for one in report["conclusions"]}
    tuned = {run["method"] for run in report["runs"] if "tuning" in run}
    assert tuned == set(NEW) - {"splitting"}
    subprocess.run([sys.executable, elipps.root / "ci/check_reports.py", "out"], check=True)
    elipps("simulate --size 17 --angles 16 --task sparse --count 2 --out new")
    elipps("reconstruct out/runs/extra-sparse-tv-seed0.pt new --out images")


def test_an_image_scale_of_auto_in_a_profile_scales_the_images(elipps):
    command = elipps.profile(tables=["main"], tasks=["sparse"], training={"image_scale": "auto"})

    def scale_in(folder):
        elipps(f"{command} --out {folder}")
        stored = torch.load(f"{folder}/runs/main-sparse-elipps-seed0.pt", weights_only=True)
        return json.loads(stored["metadata"])["image_scale"]

    scale = scale_in("out")
    plan = elipps.report("out/plan.json")
    assert scale == 3 * plan["data"]["train"]["sinogram_scale"] / 17
    del plan["scales_images"]  # as a release wrote it that took "auto" for 1
    Path("begun").mkdir()
    Path("begun/plan.json").write_text(json.dumps(plan))
    assert scale_in("begun") == 1


@pytest.mark.parametrize("method", ["tv", "elipps_tv"])
def test_models_of_version_4_give_their_stored_images(elipps, method):
    fixtures = elipps.root / "tests/fixtures"
    elipps(
        ["reconstruct", fixtures / f"v4/{method}.pt", fixtures / "v4/input.npy", "--out", "x.npy"]
    )
    # Another processor rounds differently, and the iteration amplifies that.
    np.testing.assert_allclose(np.load("x.npy"), np.load(fixtures / f"v4/{method}.npy"), atol=1e-3)


def test_total_variation_at_the_papers_geometry_and_dose(elipps, real_data):
    scan = f"{real_data}/chest-ct --task sparse"
    elipps(f"simulate {scan} --count 358 --out all")
    Path("pairs").mkdir()
    shutil.copy("all/pairs.json", "pairs")
    for name in ["input", "target"]:
        np.save(f"pairs/{name}.npy", np.load(f"all/{name}.npy")[::120])
    elipps(f"simulate {scan} --split test --out new")
    elipps("train pairs --method tv --out run")
    truth = np.load("new/truth.npy")
    errors = ((images(elipps, "run").clip(0, 1) - truth) ** 2).mean((1, 2))
    assert np.mean(10 * np.log10(np.ptp(truth, (1, 2)) ** 2 / errors)) > 29.0
