"""The options that say how a command uses the machine, and that change no result."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch
from scanner import half_turn, scan

COUNTER = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <unistd.h>
int pthread_create(void* thread, void* attributes, void* start, void* argument) {
  int (*create)(void*, void*, void*, void*) = dlsym(RTLD_NEXT, "pthread_create");
  return write(2, "\a", 1) == 1 ? create(thread, attributes, start, argument) : 1;
}
"""
# In a small process, since a child's peak starts at the size of its parent.
PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""
TRAINING = {"optimizer": "adam", "length": 2, "batch": 16}
STUDY = {"tasks": ["sparse"], "tables": ["main"], "training": TRAINING}
# Each writes to the path that stands for {}, and the second word is the result there.
COMMANDS = {
    "project": ("project pairs/truth.npy --angles 16 --out {}/y.npy", "y.npy"),
    "fbp": ("fbp scan/sinograms.npy --out {}/x.npy", "x.npy"),
    "simulate": ("simulate --size 17 --angles 16 --count 4 --out {}", "input.npy"),
    "import": ("import scan.npy --range 180 --task sparse --out {}", "sinograms.npy"),
    "held-out": ("held-out scan --json", None),
    "reconstruct": ("reconstruct fbp/model.pt pairs --out {}", "images.npy"),
    "evaluate": ("evaluate pairs fbp", None),
    "train": ("train pairs --steps 2 --batch 4 --depth 1 --optimizer adam --out {}", "model.pt"),
    "reproduce": ("reproduce --profile tiny.json --out {}", "runs/main-sparse-elipps-seed0.pt"),
    "sensitivity": (
        "sensitivity --profile tiny.json --choice direct --out {}",
        "unchanged/runs/main-sparse-elipps-seed0.pt",
    ),
}
TRAINERS = ["train", "reproduce", "sensitivity"]


@pytest.fixture(scope="module")
def counter(tmp_path_factory):
    """A library that prints a bell for each thread that starts."""
    library = tmp_path_factory.mktemp("counter") / "counter.so"
    compile_c = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", library]
    subprocess.run(compile_c, input=COUNTER, text=True, check=True)
    return {"LD_PRELOAD": str(library), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@pytest.fixture
def run(elipps, counter):
    """Gives a command's result, and the number of threads that it started."""
    elipps.profile(**STUDY)
    np.save("scan.npy", scan(half_turn(48), 33, rows=4))
    for command, out in ("simulate", "pairs"), ("import", "scan"):
        elipps(COMMANDS[command][0].format(out))
    elipps("train pairs --method fbp --out fbp")

    def result_and_threads(name, options):
        (command, result), out = COMMANDS[name], options.replace(" ", "").strip("-")
        child = elipps.start(f"{command.format(out)} {options}", counter)
        printed, messages = child.communicate(timeout=600)
        assert child.returncode == 0, messages
        return Path(out, result) if result else printed, messages.count("\a")

    return result_and_threads


def content(result):
    return result.read_bytes() if isinstance(result, Path) else result


@pytest.mark.parametrize("name", COMMANDS)
def test_threads_are_started_and_change_no_result(run, name):
    plain = "--feed-threads 0 " * (name in TRAINERS)
    (alone, few), (shared, many) = (run(name, f"{plain}--threads {count}") for count in (1, 3))
    assert few < many and content(alone) == content(shared)
    if name in TRAINERS:
        fed, feeders = run(name, "--feed-threads 2 --threads 1 --cache-gb 0")
        assert feeders >= few + 2 and content(fed) == content(alone)
        chunked, _ = run(name, "--passes-at-once 32 --threads 1")
        first, second = (torch.load(one)["tensors"]["output.weight"] for one in (alone, chunked))
        assert not torch.equal(first, second)
        torch.testing.assert_close(first, second, rtol=1e-3, atol=0)  # float sums, through Adam


@pytest.mark.parametrize("name", [*TRAINERS, "reconstruct", "evaluate", "verify"])
def test_the_device_is_asked_for(elipps, run, name):
    command = name if name == "verify" else COMMANDS[name][0].format("out")
    hidden = {"CUDA_VISIBLE_DEVICES": ""}
    assert "CUDA" in elipps(f"{command} --device cuda --precision tf32", status=2, variables=hidden)
    assert "needs --device cuda" in elipps(f"{command} --precision tf32", status=2)
    assert "exact or tf32" in elipps(f"{command} --precision half", status=2)


def test_reports_record_device_and_precision_and_two_precisions_never_mix(elipps, run):
    def recorded(file):
        provenance = json.loads(Path(file).read_text())["provenance"]
        return provenance["device"], provenance["precision"]

    elipps("verify --claim d4-closure --out claims")
    elipps("evaluate pairs fbp --out ranking")
    command = COMMANDS["reproduce"][0].format("study")
    elipps(command)
    for file in "claims/verify", "ranking/evaluate", "fbp/train", "scan/scan", "study/tables":
        assert recorded(f"{file}.json") == ("cpu", "exact")

    # As if release 0.1 had begun the study on a GPU, and one run had ended there.
    plan_file = Path("study/plan.json")
    plan = json.loads(plan_file.read_text())
    del plan["provenance"]["device"], plan["provenance"]["precision"]
    plan["provenance"]["command"] += ["--device", "cuda"]
    plan_file.write_text(json.dumps(plan))
    run_file = Path("study/runs/main-sparse-elipps-seed0.json")
    run_file.write_text(json.dumps(json.loads(run_file.read_text()) | {"device": "cuda:1"}))
    assert 'precision is "tf32" there and "exact" here' in elipps(command, status=2)
    elipps("merge study --out merged")
    assert recorded("merged/tables.json") == ("cpu, cuda:1", "tf32")


@pytest.mark.parametrize("name", TRAINERS)
def test_checkpoints_come_as_often_as_asked(elipps, run, name):
    """By default there is none in the first minute, which these runs do not last."""
    elipps.profile(**STUDY | {"training": {"length": 1000}})
    command = COMMANDS[name][0].format("out").replace("--steps 2", "--steps 1000")
    child = elipps.start(f"{command} --checkpoint-seconds 0 --threads 1")
    elipps.wait_for(child, "out/**/*checkpoint.pt")
    assert child.poll() is None


def test_the_cache_takes_no_more_than_it_is_given(elipps):
    elipps("simulate --size 65 --angles 8 --task sparse --count 1 --out one")
    for name in "input", "target":
        np.save(f"{name}.npy", np.load(f"one/{name}.npy").repeat(1000, 0))
    network = "--method naive --depth 0 --optimizer adam --learning-rate 1e-9"
    command = f"train input.npy target.npy --task sparse {network} --batch 8 --steps 126"

    def peak_bytes(gigabytes):
        options = f"--validation 0 --threads 1 --cache-gb {gigabytes} --out {gigabytes}"
        words = [sys.executable, "-Sc", PEAK, elipps.path, *f"{command} {options}".split()]
        return 1024 * int(subprocess.check_output(words).split()[-1])

    images = 1000 * 65 * 65 * 4
    assert peak_bytes(1) - peak_bytes(images / 4e9) > images / 2
