"""Two processes, on loopback or in network namespaces of their own."""

import ctypes
import ipaddress
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import torch

TRAIN = "train pairs --batch 3 --depth 1 --optimizer adam"
ENDLESS = TRAIN + " --steps 1000000 --checkpoint-seconds 0 --out out"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return str(probe.getsockname()[1])


def start_ranks(elipps, commands, size="WORLD_SIZE", rank="RANK", own=({}, {})):
    shared = {size: "2", "MASTER_ADDR": "127.0.0.1", "MASTER_PORT": free_port()}
    return [elipps.start(one, shared | {rank: str(i)} | own[i]) for i, one in enumerate(commands)]


def listening(child):
    """The (address, port) pairs on which a process accepts TCP connections."""
    own = set()
    for descriptor in Path(f"/proc/{child.pid}/fd").iterdir():
        own.add(os.path.basename(os.path.realpath(descriptor)))
    found = set()
    for table in Path(f"/proc/{child.pid}/net").glob("tcp*"):
        for row in map(str.split, table.read_text().splitlines()[1:]):
            if row[3] == "0A" and f"socket:[{row[9]}]" in own:
                words, port = row[1].split(":")
                packed = b"".join(
                    int(words[i : i + 8], 16).to_bytes(4, sys.byteorder)
                    for i in range(0, len(words), 8)
                )
                found.add((str(ipaddress.ip_address(packed)), int(port, 16)))
    return found


@pytest.fixture
def start_on_machine(elipps):
    """Starts rank i in the i-th of two namespaces, joined by 10.0.0.x on a0 and 10.0.1.x on a1."""
    if subprocess.run(["unshare", "--net", "true"], check=False).returncode != 0:
        pytest.skip("may not create network namespaces")
    hold = ["unshare", "--net", "sh", "-c", "echo; exec cat"]
    hosts = [subprocess.Popen(hold, stdin=subprocess.PIPE, stdout=subprocess.PIPE) for _ in "ab"]
    elipps.children += hosts
    for host in hosts:
        assert host.stdout.readline()

    def entering(rank):
        def enter():
            namespace = os.open(f"/proc/{hosts[rank].pid}/ns/net", os.O_RDONLY)
            assert ctypes.CDLL(None).setns(namespace, 0) == 0

        return enter

    for rank in (0, 1):
        lines = ["link set lo up"]
        for n in (0, 1):
            if rank == 0:
                lines.append(f"link add a{n} type veth peer name a{n} netns {hosts[1].pid}")
            lines += [f"address add 10.0.{n}.{rank + 1}/24 dev a{n}", f"link set a{n} up"]
        script = "\n".join(lines).encode()
        subprocess.run(["ip", "-batch", "-"], input=script, preexec_fn=entering(rank), check=True)
    job = {"WORLD_SIZE": "2", "MASTER_ADDR": "10.0.0.1", "GLOO_SOCKET_IFNAME": "a0,a1"}
    return lambda rank, command: elipps.start(
        command, job | {"RANK": str(rank)}, preexec_fn=entering(rank)
    )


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
    ranks = start_ranks(elipps, [ENDLESS] * 2)
    elipps.wait_for(ranks[0], "out/checkpoint.pt")
    ranks[dead].kill()
    assert "lost another rank" in elipps.finish(ranks[1 - dead], status=1)


def test_ranks_with_other_settings_are_refused(elipps):
    for child in start_ranks(elipps, [f"{TRAIN} --steps {n} --out out" for n in (2, 3)]):
        message = elipps.finish(child, status=2)
        assert "disagree" in message and "settings, seeds or data" in message


def test_a_rank_that_never_comes_is_reported(elipps):
    (alone,) = start_ranks(elipps, [ENDLESS], own=[{"ELIPPS_RANK_TIMEOUT": "1"}])
    assert "could not meet the others" in elipps.finish(alone, status=1)


def test_ranks_on_unlike_processors_keep_the_same_weights(elipps):
    older = {"OPENBLAS_CORETYPE": "Nehalem", "MKL_CBWR": "COMPATIBLE"}
    older["ATEN_CPU_CAPABILITY"] = "default"
    command = "train pairs --batch 2 --depth 1 --optimizer soap --steps 5 --out "
    elipps(command + "newer")
    elipps(command + "older", variables=older)
    if Path("newer/model.pt").read_bytes() == Path("older/model.pt").read_bytes():
        pytest.skip("this machine rounds both ways alike")
    # After the last step, the ranks compare their weights and fail if a bit differs.
    for child in start_ranks(elipps, [command + "two"] * 2, own=[{}, older]):
        elipps.finish(child)


def test_a_job_on_one_machine_listens_on_loopback_only(elipps):
    # As under srun, where the address is the node's name. It is never looked up.
    node = {"MASTER_ADDR": "node1.invalid", "SLURM_STEP_NUM_NODES": "1", "GLOO_SOCKET_IFNAME": ""}
    ranks = start_ranks(elipps, [ENDLESS] * 2, "SLURM_STEP_NUM_TASKS", "SLURM_PROCID", [node] * 2)
    elipps.wait_for(ranks[0], "out/checkpoint.pt")
    assert {address for child in ranks for address, _ in listening(child)} <= {"127.0.0.1"}


def test_two_machines_train_as_one(elipps, start_on_machine):
    elipps(TRAIN + " --steps 4 --out one")
    for child in [start_on_machine(rank, TRAIN + " --steps 4 --out two") for rank in (0, 1)]:
        elipps.finish(child)
    assert_same_weights("one", "two")


def test_two_machines_open_the_documented_ports(elipps, start_on_machine):
    ranks = [start_on_machine(rank, ENDLESS) for rank in (0, 1)]
    elipps.wait_for(ranks[0], "out/checkpoint.pt")
    first, second = map(listening, ranks)
    (store,) = first & {("::", 29500), ("0.0.0.0", 29500)}
    assert {address for address, _ in first - {store}} <= {"10.0.0.1", "10.0.1.1"}
    assert {address for address, _ in second} <= {"10.0.0.2", "10.0.1.2"}
