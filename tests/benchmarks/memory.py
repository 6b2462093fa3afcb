"""Holds each command's estimate of its memory against its measured peak.

Argument: the program. A job that fits is never refused as long as every ratio is below 1.
"""

import json
import os
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

PROGRAM = os.path.abspath(sys.argv[1])
TRAIN = "--steps 1 --threads 1"
JOBS = [
    "mask --angles 2048 --bins 2049",
    "check parallel.json",
    "simulate --size 257 --angles 16 --count 40 --orientation all --out many",
    f"train pairs361 {TRAIN} --out run361",
    f"train pairs513 {TRAIN} --out run513",
    f"train pairs257 --width 32 {TRAIN} --out wide",
    "reconstruct run513/model.pt pairs513 --threads 1 --out images",
]


def run(job: str, limit: int = resource.RLIM_INFINITY) -> tuple[str, int]:
    """The messages, and the peak in bytes."""
    child = subprocess.Popen(
        [PROGRAM, *job.split()],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (limit, limit)),
    )
    assert child.stderr is not None
    return child.stderr.read(), 1024 * os.wait4(child.pid, 0)[2].ru_maxrss


def estimate_of(job: str) -> float:
    """The last refusal's figure, as the limit is raised past one after the other."""
    # The first limit leaves room for the program itself.
    estimate = least = {"train": 350e6, "reconstruct": 250e6}.get(job.split()[0], 120e6)
    while said := re.search(r"at least (\S+) ([MG])B", run(job, int(1.01 * estimate))[0]):
        estimate = float(said[1]) * {"M": 1e6, "G": 1e9}[said[2]]
    return estimate if estimate > least else float("nan")


def main() -> None:
    Path("parallel.json").write_text(json.dumps({"geometry": {"image_size": 1025, "angles": 16}}))
    for side in (257, 361, 513):
        run(f"simulate --size {side} --angles 16 --task sparse --count 2 --out pairs{side}")
    print("estimate    peak  ratio")
    for job in JOBS:
        estimate, peak = estimate_of(job), run(job)[1]
        print(f"{estimate / 1e6:5.0f} MB {peak / 1e6:4.0f} MB  {estimate / peak:5.2f}  {job}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main()
