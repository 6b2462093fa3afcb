"""Past a limit or out of memory, a command says so in one line, and gives no verdict."""

import json
import re
import resource
import sys
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs limits that are enforced")


def refusal(elipps, command, megabytes, kind=resource.RLIMIT_DATA, stack=None):
    def restrict():
        resource.setrlimit(kind, (megabytes * 10**6,) * 2)
        if stack:
            resource.setrlimit(resource.RLIMIT_STACK, (stack, stack))

    said = elipps(command, status=2, preexec_fn=restrict)
    (line,) = (one for one in said.splitlines() if not one.startswith(("data:", "note:")))
    assert len(line) < 250
    return line


def sparse_zeros(name, shape):
    np.lib.format.open_memmap(name, "w+", "f4", shape)


@pytest.mark.parametrize(
    ("command", "advice"),
    [
        ("check large.json", "image size"),
        ("mask --angles 8192 --bins 8191", "number of measurements"),
        ("simulate --size 65 --count 9000 --out pairs", "--count"),
        ("project stack.npy --angles 4000 --bins 4000 --out out.npy", "split the stack"),
        ("fbp stack.npy --size 4000 --out out.npy", "split the stack"),
    ],
)
def test_a_job_past_the_limit_is_refused_with_both_figures(elipps, command, advice):
    Path("large.json").write_text(json.dumps({"geometry": {"image_size": 6001}}))
    np.save("stack.npy", np.ones((8, 9, 9), "f4"))
    line = refusal(elipps, command, 300)
    assert re.search(r"needs at least [\d.]+ [MG]B of memory.* 300 MB \(ulimit -d\)", line)
    assert advice in line and len(list(Path().iterdir())) == 2


def test_a_network_past_the_limit_is_refused_before_any_report(elipps):
    elipps("simulate --size 257 --angles 16 --count 2 --out pairs")
    line = refusal(elipps, "train pairs --width 64 --threads 1 --out run", 900)
    assert "needs at least" in line and "--width" in line and not Path("run/train.json").exists()
    study = elipps.profile(geometry={"image_size": 129}, network={"width": 256})
    assert "network.width" in refusal(elipps, study + " --dry-run --threads 1", 900)
    study = elipps.profile(geometry={"image_size": 129}, data={"train": 200000})
    assert "data.train" in refusal(elipps, study + " --threads 1 --out study", 900)


def test_what_no_estimate_foresees_is_one_sentence_too(elipps):
    # Group normalisation keeps a second copy of every layer, which the estimate leaves out.
    elipps("simulate --size 257 --angles 16 --count 2 --out pairs")
    train = "train pairs --width 16 --normalization group --steps 1 --threads 1 --out run"
    assert refusal(elipps, train, 580).startswith("elipps: ran out of memory")
    sparse_zeros("stack.npy", (200, 1000, 1000))
    project = "project stack.npy --angles 4 --out out.npy"
    assert "no room in memory to map its 800 MB" in refusal(
        elipps, project, 700, resource.RLIMIT_AS
    )


def test_a_thread_that_cannot_start_is_no_failed_check(elipps):
    if resource.getrlimit(resource.RLIMIT_STACK)[1] != resource.RLIM_INFINITY:
        pytest.skip("the stack's limit cannot be raised")
    command = "simulate --size 17 --count 8 --threads 8 --out pairs"
    assert "lower --threads" in refusal(elipps, command, 300, stack=10**9)


def test_a_group_past_the_limit_is_not_called_open(elipps):
    # A cycle and a swap give all 5040 orders of seven entries.
    maps = [{"sources": one} for one in ([1, 2, 3, 4, 5, 6, 0], [1, 0, 2, 3, 4, 5, 6])]
    np.save("identity.npy", np.eye(7))
    setup = {
        "forward": "identity.npy",
        "input_set": [1] * 7,
        "supervision": {"indices": [0]},
        "generators": [{"images": one, "measurements": one} for one in maps],
    }
    Path("setup.json").write_text(json.dumps(setup))
    elipps.refuses("check setup.json --out out", "more than 4096 elements", "limit")
    assert not Path("out/check.json").exists()
