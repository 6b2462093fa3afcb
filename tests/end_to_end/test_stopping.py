"""A signal stops every phase, and a copied folder is free."""

import os
import resource
import shutil
import signal
import time
from pathlib import Path

import pytest

ENDLESS = "train pairs --depth 1 --threads 1 --steps 1000000 --out out"
AUDIT = "audit --claim frame-operator --cases 1 --out out"


def stop(elipps, child, number=signal.SIGINT):
    child.send_signal(number)
    child.wait(timeout=120)  # against a hang
    return elipps.finish(child, status=130)


def names(folder):
    return sorted(file.name for file in Path(folder).iterdir())


@pytest.fixture
def pairs(elipps):
    elipps("simulate --size 17 --angles 16 --count 4 --out pairs")


@pytest.mark.parametrize(
    "command, number",
    [
        ("verify --cases 1000000", signal.SIGINT),
        ("reproduce --profile desk --threads 1", signal.SIGTERM),
        ("sensitivity --threads 1", signal.SIGHUP),
    ],
)
def test_work_without_a_checkpoint_stops_and_leaves_nothing(elipps, command, number):
    child = elipps.start(
        command + " --out out", preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)
    )
    elipps.wait_for(child, "out/.writer*")
    assert "interrupted" in stop(elipps, child, number)
    assert not [*Path("out").rglob(".writer*"), *Path("out").rglob("*draft")]
    assert "index.html" not in names("out")


def test_nohup_is_heeded(elipps, pairs):
    child = elipps.start(
        ENDLESS + " --checkpoint-seconds 0",
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN),
    )
    elipps.wait_for(child, "out/train.json")
    child.send_signal(signal.SIGHUP)
    for _ in range(3):
        elipps.wait_for(child, "out/checkpoint.pt")


@pytest.fixture
def prover(elipps):
    """Gives the variables under which a script stands in for coqc."""

    def write(script):
        for folder in ("mock", "scratch"):
            Path(folder).mkdir(exist_ok=True)
        Path("mock/coqc").write_text(f"#!/bin/sh\n{script}\n")
        Path("mock/coqc").chmod(0o755)
        return {"PATH": f"mock:{os.environ['PATH']}", "TMPDIR": "scratch"}

    return write


@pytest.mark.parametrize("whole_group", [False, True])  # as kill sends it, and as Ctrl-C does
def test_the_prover_is_stopped_and_gives_no_verdict(elipps, prover, whole_group):
    variables = prover("echo $$ > ../../new; mv ../../new ../../pid; exec sleep 1000")
    child = elipps.start(AUDIT, variables, start_new_session=True)
    elipps.wait_for(child, "pid")
    (os.killpg if whole_group else os.kill)(child.pid, signal.SIGINT)
    elipps.finish(child, status=130)
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("pid").read_text()), 0)
    assert names("scratch") == [] and names("out") == [".lock"]


def test_a_killed_audits_scratch_folder_goes_and_a_full_one_fails_no_proof(elipps, prover):
    elipps(AUDIT, -signal.SIGKILL, variables=prover("kill -9 $PPID"))
    assert len(names("scratch")) == 1
    full = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))}
    assert "cannot write" in elipps(AUDIT, 2, variables=prover("exit 1"), **full)
    assert names("scratch") == [] and names("out") == [".lock"]


def test_a_rank_that_waits_for_the_others_stops(elipps, pairs):
    ranks = [
        elipps.start(ENDLESS + " --checkpoint-seconds 0", rank_variables(rank)) for rank in (0, 1)
    ]
    elipps.wait_for(ranks[0], "out/checkpoint.pt")
    ranks[1].send_signal(signal.SIGSTOP)
    os.waitpid(ranks[1].pid, os.WUNTRACED)
    assert "the same command continues" in stop(elipps, ranks[0])
    assert names("out") == [".lock", "checkpoint.pt", "train.json"]


def rank_variables(rank):
    # On one machine the port only names the job.
    return {"WORLD_SIZE": "2", "RANK": str(rank), "MASTER_PORT": str(1024 + os.getpid() % 60000)}


def test_stopped_ranks_resume_to_the_same_bits(elipps, pairs):
    def start(out, seconds):
        command = f"train pairs --batch 2 --depth 1 --steps 60 --checkpoint-seconds {seconds}"
        return [elipps.start(f"{command} --out {out}", rank_variables(rank)) for rank in (0, 1)]

    for child in start("unbroken", 60):
        elipps.finish(child)
    ranks = start("out", 0)
    elipps.wait_for(ranks[0], "out/checkpoint.pt")
    stop(elipps, ranks[1], signal.SIGTERM)
    assert "stopped after step" in elipps.finish(ranks[0], status=130)
    for child in start("out", 60):
        elipps.finish(child)
    assert Path("out/model.pt").read_bytes() == Path("unbroken/model.pt").read_bytes()


def test_a_copy_of_a_live_folder_is_free_but_a_link_to_it_is_not(elipps, pairs):
    child = elipps.start(ENDLESS)
    elipps.wait_for(child, "out/.writer*")
    while not Path("out/train.json").exists():
        assert child.poll() is None
        time.sleep(0.002)
    shutil.copytree("out", "copy")
    elipps("train pairs --method fbp --out copy")
    assert not list(Path("copy").glob(".writer*"))
    Path("link").symlink_to("out")
    Path("out/.lock").unlink()  # so that only the claim can refuse
    elipps.refuses("report link", f"process {child.pid} on")
