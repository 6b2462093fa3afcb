"""Two processes on loopback."""

import os
import socket
import subprocess
import sys

import pytest
import torch

TRAIN = "train pairs --batch 3 --depth 1 --optimizer adam"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return str(probe.getsockname()[1])


def start_ranks(elipps, commands, size="WORLD_SIZE", rank="RANK"):
    shared = {size: "2", "MASTER_ADDR": "127.0.0.1", "MASTER_PORT": free_port()}
    return [elipps.start(one, shared | {rank: str(i)}) for i, one in enumerate(commands)]


@pytest.fixture(autouse=True)
def pairs(elipps):
    elipps("simulate --size 17 --angles 16 --count 4 --out pairs")


def assert_same_weights(first, second):
    first, second = (torch.load(f"{run}/model.pt", weights_only=True) for run in (first, second))
    gaps = [(one - second["tensors"][name]).flatten() for name, one in first["tensors"].items()]
    # The sum over ranks is rounded in another order. A wrong gradient moves most weights by
    # about the learning rate, 5e-3.
    assert torch.cat(gaps).abs().mean() < 1e-6


@pytest.mark.parametrize(
    "names",
    [("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"), ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID")],
)
def test_two_ranks_train_as_one(elipps, names):
    elipps(TRAIN + " --steps 4 --out one")  # every other batch leaves rank 1 without an example
    for child in start_ranks(elipps, [TRAIN + " --steps 4 --out two"] * 2, *names):
        elipps.finish(child)
    assert_same_weights("one", "two")
    alone, together = (elipps.report(f"{run}/train.json")["history"] for run in ("one", "two"))
    assert [s["loss"] for s in together] == pytest.approx([s["loss"] for s in alone], rel=1e-4)


def test_torchrun_starts_the_ranks(elipps):
    elipps(TRAIN + " --steps 4 --out one")
    launcher = "-m torch.distributed.run --nproc_per_node 2 --master_addr 127.0.0.1 --no_python"
    # Debian's torchrun fails on its own defaults for these two under Python 3.11.
    logging = "--redirects 1 --tee 1"
    launcher = f"{launcher} {logging} --log_dir logs --master_port {free_port()}".split()
    command = f"{TRAIN} --steps 4 --out two".split()
    python = os.environ.get("ELIPPS_TORCH_PYTHON", sys.executable)  # of the linked release
    subprocess.run([python, *launcher, elipps.path, *command], check=True, timeout=300)
    assert_same_weights("one", "two")


def test_reproduce_shares_its_runs(elipps):
    command = elipps.profile(tables=["main"], training={"batch": 16, "optimizer": "adam"})
    elipps(command + " --out one")
    for child in start_ranks(elipps, [command + " --out two"] * 2):
        elipps.finish(child)
    alone, together = (elipps.report(f"{run}/tables.json")["cells"][:20] for run in ("one", "two"))
    # As above; eight steps of training move a score by hundredths of a dB or more.
    assert [c["mean"] for c in together] == pytest.approx([c["mean"] for c in alone], abs=1e-3)


@pytest.mark.parametrize("dead", [0, 1])
def test_a_dead_rank_ends_the_job(elipps, dead):
    ranks = start_ranks(elipps, [TRAIN + " --steps 1000000 --checkpoint-seconds 0 --out out"] * 2)
    elipps.wait_for(ranks[0], "out/checkpoint.pt")
    ranks[dead].kill()
    assert "lost another rank" in elipps.finish(ranks[1 - dead], status=1)


def test_ranks_with_other_settings_are_refused(elipps):
    for child in start_ranks(elipps, [f"{TRAIN} --steps {n} --out out" for n in (2, 3)]):
        assert "disagree" in elipps.finish(child, status=2)
