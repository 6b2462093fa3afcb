"""Prints the tables of docs/performance.md. Arguments: build/bin, then the parts to run."""

import itertools
import json
import math
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from peers import (
    AstraVariation,
    astra_fan_projector,
    astra_operators,
    astra_projector,
    skimage_operators,
)
from printing import processor, row

PROGRAMS = Path(sys.argv[1])
SCANS = [(181, 64), (361, 128)]  # image size and views
OPERATORS = ("forward", "adjoint", "fbp")
TASKS = ("detector", "sparse")


def measure(pattern: str, repetitions: int = 1, seconds: float = 2) -> tuple[Any, float]:
    """The fastest repetition of each matching benchmark, and the process's peak memory in MB."""
    options = [f"filter={pattern}", f"repetitions={repetitions}", f"min_time={seconds}"]
    options += ["format=json", "enable_random_interleaving"]
    command = [str(PROGRAMS / "benchmarks"), *(f"--benchmark_{option}" for option in options)]
    child = subprocess.Popen(command, stdout=subprocess.PIPE)
    assert child.stdout
    runs = json.load(child.stdout)["benchmarks"]
    fastest = {}
    for run in sorted(runs, key=lambda run: -run["real_time"]):
        if run["run_type"] == "iteration":
            name = run["name"].removesuffix("/real_time").split("/iterations")[0]
            fastest[name] = run | {"seconds": run["real_time"] * 1e-9}
    return fastest, os.wait4(child.pid, 0)[2].ru_maxrss * 1024e-6


def through_elipps(array: Any, *command: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/in.npy", array)
        files = [f"{folder}/in.npy", "--out", f"{folder}/out.npy"]
        subprocess.run([str(PROGRAMS / "elipps"), *command, *files], check=True)
        return np.load(f"{folder}/out.npy")


def ellipses(size: int) -> tuple[Any, Any]:
    """An image, and the disc that holds it."""
    x, y = (np.mgrid[:size, :size] - size // 2) * 361 / size
    disc = np.hypot(x, y) < 175
    image = np.float32(((x - 40) / 90) ** 2 + ((y + 25) / 50) ** 2 < 1) + np.float32(0.2 * disc)
    return image, disc


def difference(theirs: Any, ours: Any, region: Any = 1) -> str:
    return f"{np.linalg.norm((theirs - ours) * region) / np.linalg.norm(ours):.1e}"


def in_turns(pattern: str, peers: Mapping[str, Callable[[], Any]]) -> dict[str, float]:
    """The least processor time of our matching benchmarks and of the peers, in seconds.

    They take turns for some seconds, so that a slow spell of the machine hits all alike.
    """
    times: dict[str, float] = defaultdict(lambda: math.inf)
    end = time.monotonic() + 6
    for turn in itertools.count():
        if turn >= 2 and time.monotonic() > end:
            break
        for name, run in measure(pattern, 3, 0.01)[0].items():
            times[name] = min(times[name], run["cpu_time"] * 1e-9)
        for name, call in peers.items():
            times[name] = min(times[name], timeit.timeit(call, timer=time.process_time, number=1))
    return dict(times)


def operator_table(beam: str, projector: Any, cases: list[tuple[int, int]], *options: str) -> None:
    row(f"{beam} beam", "views", "operator", "ms", "ASTRA, ms", "times faster", "difference")
    for size, angles in cases:
        image, disc = ellipses(size)
        filled = [option.format(n=size, twice_n=2 * size) for option in options]
        sinogram = through_elipps(image, "project", "--angles", str(angles), *filled)
        peer = astra_operators(projector(size, angles))
        calls = {"forward": partial(peer["forward"], image)}
        calls["adjoint"] = partial(peer["adjoint"], sinogram)
        differences = {"forward": difference(calls["forward"](), sinogram)}
        if beam == "parallel":  # ASTRA has no fan-beam FBP for the CPU
            calls["fbp"] = partial(peer["fbp"], sinogram)
            differences["fbp"] = difference(calls["fbp"](), through_elipps(sinogram, "fbp"), disc)
        theirs = in_turns(f"^{beam}_beam/[a-z]*/{size}/{angles}/1/1", calls)
        ours = {n: theirs[f"{beam}_beam/{n}/{size}/{angles}/1/1"] for n in OPERATORS}
        for times in (ours, theirs):
            times["forward + adjoint"] = times["forward"] + times["adjoint"]
        for name, seconds in ours.items():
            against = (1e3 * theirs[name], theirs[name] / seconds) if name in theirs else ("", "")
            row(f"{size}²", angles, name, 1e3 * seconds, *against, differences.get(name, ""))


def operators() -> None:
    operator_table("parallel", astra_projector, [*SCANS, (361, 127)])


def fan() -> None:
    cases = [(size, views) for size, angles in SCANS for views in (angles, angles - 1)]
    distances = ["--source-distance", "{twice_n}", "--detector-distance", "{n}"]
    operator_table("fan", astra_fan_projector, cases, *distances)


def tv() -> None:
    """One whole start, with its first image. Neither side counts what it prepares once a model."""
    row("TV", "task", "steps", "ms", "on ASTRA, ms", "times faster", "difference")
    for (size, angles), (number, task) in itertools.product(SCANS, enumerate(TASKS)):
        name = f"total_variation/{size}/{angles}/{number}"
        with tempfile.TemporaryDirectory() as folder:
            os.environ["SAVE_ARRAYS_IN"] = folder
            (run,) = measure(name, 1, 0.01)[0].values()
            del os.environ["SAVE_ARRAYS_IN"]
            sinogram, ours = (np.load(f"{folder}/{array}.npy") for array in ("sinogram", "image"))
        peer = AstraVariation(size, angles, task, run)
        results: list[Any] = []
        times = in_turns(name, {"peer": partial(keep_result, results, peer, sinogram)})
        seconds = [1e3 * times[name], 1e3 * times["peer"], times["peer"] / times[name]]
        row(f"{size}²", task, int(run["steps"]), *seconds, difference(results[0], ours))


def keep_result(results: list[Any], call: Callable[[Any], Any], argument: Any) -> None:
    results.append(call(argument))


def growth() -> None:
    """At 361² × 128: against scikit-image, on two threads, and on thirty times the work."""
    image, disc = ellipses(361)
    sinogram = through_elipps(image, "project", "--angles", "128")
    ours = {"forward": (sinogram, 1), "fbp": (through_elipps(sinogram, "fbp"), disc)}
    given = {"forward": image, "fbp": sinogram}
    calls = {name: partial(call, given[name]) for name, call in skimage_operators(128).items()}
    times = in_turns("^parallel_beam/.*/(361/128|1141/400)/1/1", calls)
    stacks = measure("^parallel_beam/.*/16/", 5, 0.01)[0]
    row("operator", "times faster than scikit-image", "2 threads", "time a ray step at 1141² × 400")
    for name in OPERATORS:
        one, large = (times[f"parallel_beam/{name}/{scan}/1/1"] for scan in ("361/128", "1141/400"))
        alone, two = (stacks[f"parallel_beam/{name}/361/128/16/{n}"]["seconds"] for n in (1, 2))
        against = ""
        if name in calls:
            against = f"{times[name] / one:.0f} ({difference(calls[name](), *ours[name])})"
        row(name, against, alone / two, large / one * 361**2 * 128 / (1141**2 * 400))
    small, large = (
        measure(f"parallel_beam/fbp/{case}/1/1", 1, 0.05)[1] for case in ("361/128", "1141/400")
    )
    arrays = 4e-6 * (1141 * (1141 + 400) - 361 * (361 + 128))
    row("memory growth over that of image plus sinogram", (large - small) / arrays)


def training() -> None:
    for size in (89, 361):
        found = measure(f"step/fused/{size}/8/|(two_runs|copies)/{size}", 2, 1)[0]
        alone, fused = (found[f"step/fused/{size}/8/{threads}"] for threads in (1, 2))
        row(size, "two threads in a run, over one", alone["seconds"] / fused["seconds"])
        row(
            size,
            "two runs side by side, over one",
            2 * alone["seconds"] / found[f"two_runs/{size}"]["seconds"],
        )
        singly, batched = (found[f"copies/{size}/{count}"]["seconds"] for count in (1, 8))
        row(size, "eight copies at once, over one by one", singly / batched)
        os.environ["PLAIN_ALLOCATOR"] = "1"
        (untuned,) = measure(f"step/fused/{size}/8/1", 2, 1)[0].values()
        del os.environ["PLAIN_ALLOCATOR"]
        row(size, "tuned allocator, over the default", untuned["seconds"] / alone["seconds"])
    for name, run in measure("gemm|step/(aten/89|fused/.*)/8/1/", 2, 1)[0].items():
        row(name, "GFLOP/s on one core", run["flop"] / run["seconds"] / 1e9)
    for name, run in measure("outside")[0].items():
        row(name, "% of a step", 100 * run["share"])


def paper() -> None:
    found, megabytes = measure("step/paper", 1, 0.01)
    (run,) = found.values()
    row(
        "the paper's step on two threads: s, GFLOP/s, GB",
        run["seconds"],
        run["flop"] / run["seconds"] / 1e9,
        megabytes / 1e3,
    )


if __name__ == "__main__":
    parts = {
        "operators": operators,
        "fan": fan,
        "tv": tv,
        "growth": growth,
        "training": training,
        "paper": paper,
    }
    (run,) = measure("^parallel_beam/forward/181/", 1, 0.001)[0].values()
    print(f"{processor()}; projectors on Highway's target {run['label']}", flush=True)
    for part in sys.argv[2:] or parts:
        parts[part]()
