"""Nothing is lost to a signal, a full disk, another run or a second writer."""

import json
import resource
import shutil
import signal
import time
from pathlib import Path

import pytest


@pytest.fixture(params=["adam", "soap"])
def study(elipps, request):
    training = {"length": 100, "evaluate_every": 25, "optimizer": request.param}
    if request.param == "soap":
        training["warm_start"] = [{"image_size": 9, "angles": 8, "length": 50}]
    command = elipps.profile(training=training, tables=["main"], tasks=["sparse"])
    elipps(command + " --out unbroken")
    return command + " --checkpoint-seconds 0 --out out"


def assert_as_unbroken(elipps):
    assert elipps.report("out/tables.json")["runs"] == elipps.report("unbroken/tables.json")["runs"]
    assert sorted(file.name for file in Path("out/runs").iterdir()) == sorted(
        file.name for file in Path("unbroken/runs").iterdir()
    )


def test_sigint_then_sigkills(elipps, study):
    child = elipps.start(study)
    elipps.wait_for(child, "out/runs/*.*.pt")
    child.send_signal(signal.SIGINT)
    assert "the same command continues" in elipps.finish(child, status=130)
    for delay in [0, 0.003, 0.007, 0.02]:  # every step is checkpointed, so some fall into a write
        child = elipps.start(study)
        elipps.wait_for(child, "out/runs/*.checkpoint.pt")
        time.sleep(delay)
        child.kill()
        elipps.finish(child, status=-signal.SIGKILL)
    elipps(study)
    assert_as_unbroken(elipps)


def test_a_full_disk(elipps, study):
    child = elipps.start(study)
    elipps.wait_for(child, "out/runs/*.checkpoint.pt")
    resource.prlimit(child.pid, resource.RLIMIT_FSIZE, (1000, 1000))  # writes now stop half way
    assert "cannot write" in elipps.finish(child, status=2)
    elipps(study)
    assert_as_unbroken(elipps)


def test_a_folder_keeps_its_plan_when_the_base_changes(elipps):
    def command(**training):
        return elipps.profile(tasks=["sparse"], tables=["main"], training=training)

    elipps(command(learning_rate=3e-3) + " --out old")
    elipps.refuses(command() + " --out old", "different run", "learning_rate")
    runs = elipps.report("old/tables.json")["runs"]
    plan = elipps.report("old/plan.json")
    del plan["request"]["changes"]["training"]["learning_rate"]  # as if the base had given it
    Path("old/plan.json").write_text(json.dumps(plan))
    Path("old/runs/main-sparse-elipps-seed0.json").unlink()
    elipps(command() + " --out old")
    assert elipps.report("old/tables.json")["runs"] == runs


def test_a_wide_file_loads_on_its_present_base(elipps):
    def command(width):
        Path("wide.json").write_text(f'{{"base": "full", "network": {{"width": {width}}}}}')
        return (
            "reproduce --profile wide.json --data slices.npy --shard 0/100 --out out"  # no training
        )

    shutil.copy(elipps.root / "tests/fixtures/v1/slices.npy", ".")
    elipps(command(128))
    settings = elipps.report("out/plan.json")["provenance"]["settings"]
    base = (elipps.root / "experiments/paper/profiles/full.json").read_text()
    base = json.loads(base[base.index("{") :])
    assert settings["network"]["depth"] == base["network"]["depth"]
    assert settings["training"] | base["training"] == settings["training"]
    elipps.refuses(command(256), "wide.json", "2048")


def test_finished_runs_are_reused_and_others_refused(elipps):
    command = elipps.profile() + " --out out"
    elipps(command)
    written = {file: file.stat().st_mtime_ns for file in Path("out/runs").iterdir()}
    elipps(command)
    elipps.refuses(command + " --seed 1", "different run", "seeds")
    elipps.refuses(elipps.profile(dose={"photons": 500}) + " --out out", "photons")
    assert written == {file: file.stat().st_mtime_ns for file in Path("out/runs").iterdir()}


def test_a_second_writer_and_a_damaged_checkpoint_are_refused(elipps):
    command = elipps.profile(training={"length": 10**6}) + " --checkpoint-seconds 0 --out out"
    child = elipps.start(command + " --threads 1")
    elipps.wait_for(child, "out/runs/*.checkpoint.pt")
    elipps.refuses(command, "another elipps")
    child.terminate()
    elipps.finish(child, status=130)
    (checkpoint,) = Path("out/runs").glob("*.checkpoint.pt")
    checkpoint.write_bytes(checkpoint.read_bytes()[:-500])
    elipps.refuses(command, checkpoint.name, "truncated")
