"""Wherever a command's writing is cut short, its folder is left in order."""

import errno
import itertools
import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
from scanner import half_turn, scan

# Each file is brought to the disk by one fsync, and a chosen one meets a signal or a full disk.
MOCK = """
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
int fsync(int descriptor) {
  static _Atomic int calls;
  if (++calls != atoi(getenv("FAILING_CALL"))) return 0;
  if (getenv("RAISED")) return raise(atoi(getenv("RAISED")));
  errno = ENOSPC;
  return -1;
}
"""
FAULTS = [
    ({"RAISED": str(signal.SIGINT.value)}, 130),
    ({"RAISED": str(signal.SIGKILL.value)}, -signal.SIGKILL),
    ({}, 2),
]
SIMULATE = "simulate --size 17 --angles 16 --threads 1"
IMPORT = "import scan.npy --values line-integrals --range 180 --end-point no --axis 16"


@pytest.fixture(scope="module")
def failing_at(preloading):
    variables = preloading(MOCK)
    return lambda call: variables | {"FAILING_CALL": str(call)}


@pytest.fixture
def inputs(elipps):
    elipps(f"{SIMULATE} --count 3 --out pairs")
    elipps(f"{SIMULATE} --count 2 --seed 1 --out fewer")
    elipps("train pairs --method fbp --out run")
    np.save("scan.npy", scan(half_turn(48), columns=33))


def contents(folder="out"):
    """Of all files but the lock, which is empty and stays."""
    files = [file for file in Path(folder).rglob("*") if file.is_file() and file.name != ".lock"]
    return {str(file.relative_to(folder)): file.read_bytes() for file in files}


def cut_short(elipps, failing_at, command, start):
    """Yields what each fault at each write leaves, and shows that a rerun then makes all well."""

    def reset():
        shutil.rmtree("out", ignore_errors=True)
        shutil.copytree(start, "out")

    reset()
    elipps(command)
    whole = contents()
    for call in itertools.count(1):
        for fault, status in FAULTS:
            reset()
            child = elipps.start(command, failing_at(call) | fault)
            said = child.communicate(timeout=600)[1]
            if child.returncode == 0 and call > 1 and fault == FAULTS[0][0]:
                return  # it writes fewer files
            assert child.returncode == status, said
            assert fault or os.strerror(errno.ENOSPC) in said
            left = contents()
            unfinished = [name for name in left if "draft" in name or ".writer" in name]
            assert bool(unfinished) == (status == -signal.SIGKILL), unfinished
            elipps(command)
            assert contents() == whole
            yield {name: left[name] for name in left.keys() - unfinished}


@pytest.mark.parametrize(
    "earlier, command",
    [
        (f"{SIMULATE} --count 2 --orientation all --out out", f"{SIMULATE} --count 3 --out out"),
        (f"{SIMULATE} --count 2 --out out/x.h5", f"{SIMULATE} --count 3 --out out/x.h5"),
        ("reconstruct run/model.pt pairs --out out", "reconstruct run/model.pt fewer --out out"),
        ("example ct --out out", "example mri --out out"),
        (f"{IMPORT} --task sparse --starts 2 --out out", f"{IMPORT} --task detector --out out"),
        (
            "fbp pairs/truth.npy --out out/x.npy",
            "project pairs/truth.npy --angles 4 --out out/x.npy",
        ),
    ],
)
def test_a_result_is_replaced_whole_or_not_at_all(elipps, inputs, failing_at, earlier, command):
    elipps(command + " --overwrite")
    Path("out").rename("fresh")
    elipps(earlier)
    Path("out").rename("earlier")
    for left in cut_short(elipps, failing_at, command + " --overwrite", "earlier"):
        assert left == contents("earlier")
    assert contents() == contents("fresh")


@pytest.mark.parametrize(
    "command",
    ["train pairs --method fbp", "evaluate fewer run/model.pt", "check pairs"],
)
def test_a_report_is_completed_by_a_rerun(elipps, inputs, failing_at, command):
    Path("empty").mkdir()
    assert len(list(cut_short(elipps, failing_at, command + " --out out", "empty"))) >= 6


@pytest.mark.parametrize("stream", ["full", "closed", "unread"])
def test_output_that_cannot_be_printed_is_reported(elipps, inputs, stream):
    if stream == "full" and not Path("/dev/full").exists():
        pytest.skip("this system has no /dev/full")
    reader, writer = os.pipe()
    os.close(reader)

    def redirect():
        os.dup2(os.open("/dev/full", os.O_WRONLY) if stream == "full" else writer, 1)
        if stream == "closed":
            os.close(1)

    for command in ["--version", "mask --angles 8 --bins 9 --json", "check pairs --out out"]:
        assert "standard output: cannot write" in elipps(command, 2, preexec_fn=redirect)
    os.close(writer)
    assert sorted(contents()) == ["check.json", "index.html"]
    assert Path("out/.lock").stat().st_size == 0


def test_a_set_up_goes_with_its_pairs_unless_it_was_edited(elipps):
    elipps("example ct --out own")
    for edit in ["", "// mine\n"]:
        elipps("simulate --setup own/setup.json --count 2 --overwrite --out out")
        with open("out/setup/setup.json", "a") as file:
            file.write(edit)
        elipps(f"{SIMULATE} --count 2 --overwrite --out out")
        assert Path("out/setup").exists() == bool(edit)


def test_imported_pairs_get_no_simulated_truth(elipps, inputs):
    elipps(f"{SIMULATE} --count 2 --orientation all --out out/pairs")
    elipps(f"{IMPORT} --task sparse --overwrite --out out")
    assert sorted(contents("out/pairs")) == ["input.npy", "pairs.json", "target.npy"]


def test_only_previews_are_removed_and_only_on_request(elipps, inputs):
    elipps("reconstruct run/model.pt pairs --out out")
    for name in ["images.npy", "images-0000.png", "images-0001.png"]:
        Path("out", name).unlink()
    Path("out/images-2024.png").write_text("mine")
    command = "reconstruct run/model.pt fewer --out out"
    elipps.refuses(command, "images-0002.png", "--overwrite")
    assert len(contents()) == 2
    elipps(command + " --overwrite")
    assert sorted(contents()) == [f"images-{n:04}.png" for n in (0, 1, 2024)] + ["images.npy"]


def test_remedies_of_an_earlier_check_are_removed(elipps):
    elipps("example ct --out out/remedies/earlier")
    geometry = '{"image_size": 17, "angles": 18, "bins": 17}'
    Path("mine.json").write_text(
        f'{{"problem": "parallel_beam", "task": "sparse", "geometry": {geometry}}}'
    )
    elipps("check mine.json --out out", 1)
    remedies = {remedy["id"] for remedy in elipps.report("out/check.json")["remedies"]}
    assert {folder.name for folder in Path("out/remedies").iterdir()} == remedies


def test_merge_refuses_damaged_files_before_it_writes(elipps):
    elipps(elipps.profile(tables=["main"], tasks=["sparse"]) + " --shard 0/1 --out whole")
    run = "main-sparse-elipps-seed0"
    other = Path("whole/runs/main-sparse-naive-seed0.json").read_bytes()

    def flipped(data, at):
        return data[:at] + bytes([data[at] ^ 0x20]) + data[at + 1 :]

    centre = -4 * (17 * 17 // 2) - 1  # the byte with the exponent of the middle pixel
    for name, damage in [
        (f"runs/{run}.pt", lambda data: data[:-100]),
        (f"runs/{run}.pt", lambda data: flipped(data, len(data) // 2)),
        (f"runs/{run}.json", lambda data: data[:-100]),
        (f"runs/{run}.json", lambda data: other),
        (f"pictures/{run}.npy", lambda data: data[:-100]),
    ]:
        file = Path("whole", name)
        sound = file.read_bytes()
        file.write_bytes(damage(sound))
        elipps.refuses("merge whole --out out", file.name)
        assert not contents()
        file.write_bytes(sound)
    assert "warning" not in elipps.messages("merge whole --out sound")
    for name in run, "truth":
        file = Path(f"whole/pictures/{name}.npy")
        sound = file.read_bytes()
        file.write_bytes(flipped(sound, centre))
        said = elipps.messages(f"merge whole --out {name}")
        assert f"{run}.npy: does not give its run's PSNR" in said
        file.write_bytes(sound)
    Path(f"whole/runs/{run}.pt").unlink()
    assert f"{run}.pt: is missing" in elipps.messages("merge whole --out out")
