"""`train` holds pairs out, stops by them, and compares its network with untrained methods."""

import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch
from test_distributed import start_ranks

SMALL = "--size 17 --angles 16 --task sparse --stride 2 --photons 100"
OVERFITS = "train pairs --depth 1 --loss ramp --steps 3000"


def weights(run):
    return torch.load(f"{run}/model.pt", weights_only=True)["tensors"]


def same_weights(one, other):
    return all(torch.equal(value, weights(other)[name]) for name, value in weights(one).items())


def keep(folder, indices):
    shutil.copytree("pairs", folder)
    for name in ["input", "target", "truth"]:
        np.save(f"{folder}/{name}.npy", np.load(f"pairs/{name}.npy")[indices])


def network_in(elipps, run):
    return elipps.report(f"{run}/train.json")["validation"]["networks"][0]


def test_a_few_noisy_pairs_give_a_network_near_total_variation(elipps):
    scan = "--size 57 --angles 32 --task sparse --photons 200"
    elipps(f"simulate {scan} --count 30 --orientation random --out pairs")
    elipps(f"simulate {scan} --split test --count 16 --out new")
    Path("pairs/truth.npy").unlink()
    for method in ["elipps", "tv", "best"]:
        elipps(f"train pairs --method {method} --out {method}")
    elipps("evaluate new elipps tv best --out ranking")
    psnr = {
        one["name"]: one["psnr"] for one in elipps.report("ranking/evaluate.json")["candidates"]
    }
    assert psnr["elipps"] > psnr["tv"] - 1.5 and psnr["best"] > psnr["tv"] - 0.2
    tried = elipps.report("best/train.json")["validation"]["evaluation"]["candidates"]
    assert {one["name"] for one in tried} == {"fbp", "tuned_fbp", "tv", "elipps", "elipps_tv"}
    assert not list(Path().glob("*/checkpoint*"))
    check = [sys.executable, elipps.root / "ci/check_reports.py", "elipps", "best", "ranking"]
    subprocess.run(check, check=True)


def test_it_stops_and_hands_over_its_best_weights_even_if_it_is_killed(elipps):
    elipps(f"simulate {SMALL} --count 10 --out pairs")
    messages = elipps.messages(f"{OVERFITS} --out whole")
    network = network_in(elipps, "whole")
    best = min(network["held_out"], key=lambda point: point["loss"])
    assert best["step"] == network["chosen_step"] < network["history"][-1]["step"] < 3000
    assert f"step {best['step']}: held-out loss {best['loss']:.5g}" in messages

    keep("spared", [8, 9])
    elipps("evaluate spared whole --out ranking")
    loss = elipps.report("ranking/evaluate.json")["candidates"][0]["loss"]
    largest = [
        float(np.nanmax(np.abs(np.load(f"{name}/input.npy")))) for name in ["spared", "pairs"]
    ]
    assert loss * (largest[0] / largest[1]) ** 2 == pytest.approx(best["loss"], rel=1e-9)  # double

    command = f"{OVERFITS} --checkpoint-seconds 0.02 --out killed"
    child = elipps.start(command)
    for line in child.stderr:
        if "held-out" in line and f"elipps step {best['step']}:" not in line:
            if line.endswith(f"at step {best['step']}\n"):
                break
    child.send_signal(signal.SIGKILL)
    child.wait()
    assert "resuming" in elipps.messages(command)
    assert network_in(elipps, "killed") == network and same_weights("killed", "whole")


def test_two_ranks_make_the_choice_of_one(elipps):
    elipps(f"simulate {SMALL} --count 10 --out pairs")
    command = "train pairs --depth 1 --batch 2 --optimizer adam --steps 20 --method best --out "
    elipps(command + "one")
    for child in start_ranks(elipps, [command + "two"] * 2):
        elipps.finish(child)
    one, two = (elipps.report(f"{run}/train.json") for run in ["one", "two"])
    assert one["method"] == two["method"]
    for ours, theirs in zip(
        one["validation"]["networks"], two["validation"]["networks"], strict=True
    ):
        assert ours["chosen_step"] == theirs["chosen_step"]
        # The sum over ranks is rounded in another order.
        assert ours["held_out"][-1]["loss"] == pytest.approx(theirs["held_out"][-1]["loss"], 1e-2)


def test_held_out_pairs_teach_nothing_and_copies_stay_together(elipps):
    elipps(f"simulate {SMALL} --count 4 --orientation all --out pairs")
    command = "train pairs --depth 1 --steps 6 --evaluate-every 0 --out "
    assert "Trained on 24 pairs" in elipps(command + "first")
    assert elipps.report("first/train.json")["validation"]["held_out_pairs"] == list(range(24, 32))
    targets = np.load("pairs/target.npy")
    targets[24:] *= 1.1
    np.save("pairs/target.npy", targets)
    elipps(command + "second")
    assert same_weights("first", "second")
    assert network_in(elipps, "first")["held_out"] != network_in(elipps, "second")["held_out"]

    np.save("pairs/objects.npy", np.arange(32) % 4)
    elipps.refuses(command + "second", "different run")
    elipps(command + "third")
    assert elipps.report("third/train.json")["validation"]["held_out_pairs"] == [*range(3, 32, 4)]
    for ids, cause in [(np.arange(31), "each of the 32 pairs"), (np.arange(32) / 2, "0.5 is not")]:
        np.save("pairs/objects.npy", ids)
        elipps.refuses(command + "fourth", "objects.npy", cause)


def test_ids_travel_in_an_hdf5_file(elipps):
    elipps(f"simulate {SMALL} --count 3 --orientation all --out pairs.h5")
    assert "Trained on 16 pairs" in elipps("train pairs.h5 --depth 1 --steps 2 --out run")


def test_it_says_when_it_cannot_validate_and_when_it_is_beaten(elipps):
    elipps(f"simulate {SMALL} --count 10 --out pairs")
    messages = elipps.messages("train pairs --steps 3 --out <b>")
    assert "beats the network" in messages and "elipps train pairs --method best" in messages
    page = Path("<b>/index.html").read_text()
    assert page.count("<img") == 8 and page.count('r="4" fill="#ffffff"') == 1  # the ring
    assert 'stroke-width="1.2" stroke-dasharray' in page  # an untrained method's level
    assert "&lt;b&gt;" in page
    keep("few", slice(5))
    assert "too few pairs" in elipps.messages("train few --steps 3 --out few-run")
    assert "too few" not in elipps.messages("train few --steps 3 --validation 0 --out none")
    assert same_weights("few-run", "none")
    assert "validation" not in elipps.report("none/train.json")
    assert "only the untrained" in elipps.messages("train few --method best --out few-best")
    assert elipps.report("few-best/train.json")["method"] in ["tv", "tuned_fbp"]
    elipps.refuses("train pairs --validation 0.9 --out x", "--validation", "0.9")


def test_a_checkpoint_of_version_2_keeps_its_best_weights(elipps):
    shutil.copytree(elipps.root / "tests/fixtures/validated", ".", dirs_exist_ok=True)
    stopped = torch.load("stopped/checkpoint.pt", weights_only=True)
    assert '"version":2' in stopped["metadata"] and "best/down.0.0.weight" in stopped["tensors"]
    elipps("train pairs --width 2 --depth 1 --optimizer adam --steps 2000 --out stopped")
    first = network_in(elipps, "stopped")["held_out"][0]
    assert str(first["loss"]) in stopped["metadata"]  # carried over to the last bit
    elipps("report ranking")
    assert "tuned has the lowest loss" in Path("ranking/index.html").read_text()
