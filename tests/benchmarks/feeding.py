"""Prints the figures on feeding a GPU. Arguments: build/bin, then the parts to run."""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from printing import row

PROGRAMS = Path(sys.argv[1])
SMALL = {
    "base": "quick",
    "tasks": ["sparse"],
    "tables": ["main"],
    "data": {"train": 24, "test": 6},
}
# A network of almost nothing, on many views: making the examples is most of the work.
HOST_BOUND = SMALL | {
    "geometry": {"image_size": 33, "angles": 512},
    "network": {"width": 8, "depth": 0},
    "training": {"optimizer": "adam", "learning_rate": 1e-3, "length": 100},
}
STAGE = {"image_size": 25, "angles": 16, "photons": 40, "length": 60, "learning_rate": 6e-3}
PROFILES: dict[str, dict[str, Any]] = {
    "quick, shortened": SMALL
    | {"tables": ["main", "ablation"], "training": {"length": 40, "ablation_length": 40}},
    "literal step, warm start": SMALL
    | {
        "geometry": {"image_size": 33},
        "training": {"step": "literal", "length": 30, "warm_start": [STAGE]},
    },
    "MRI": SMALL | {"base": "mri", "seeds": 1, "training": {"length": 20}},
    "host-bound, fresh noise": HOST_BOUND | {"conventions": {"noise": "fresh"}},
    "host-bound, cached": HOST_BOUND,
}


def counters(name: str) -> Any:
    options = [f"--benchmark_filter=^{name}/", "--benchmark_format=json"]
    return json.loads(subprocess.check_output([PROGRAMS / "benchmarks", *options]))["benchmarks"][0]


def steps() -> None:
    row("run", "epoch", "fetching, ms", "loading", "issuing the loss", "sum", "cache, GB")
    for method in ("elipps", "supervised"):
        found = counters(f"feeding/{method}")
        for epoch in ("serial", "first", "second", "third"):
            parts = [found[f"{epoch}_{part}"] for part in ("fetching", "loading", "issuing")]
            row(method, epoch, *parts, sum(parts), found["cached_bytes"] / 1e9)
    found = counters("sector")
    row("ATen projection and gradient, ms: whole, sector", found["whole"], found["sector"])
    row("reads from the device in a step", counters("reads")["reads"])


def dry_runs() -> None:
    """Against the processor time of the real run, on one thread."""
    row("profile", "dry run, s", "real run, s", "ratio")
    for name, settings in PROFILES.items():
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "profile.json").write_text(json.dumps(settings))
            command = [str(PROGRAMS / "elipps"), "reproduce", "--threads", "1"]
            command += ["--profile", f"{folder}/profile.json", "--out", f"{folder}/out"]
            text = subprocess.check_output([*command, "--dry-run"], text=True)
            estimate = float(re.findall(r"\((\S+) seconds\)", text)[0])
            before = os.times()
            subprocess.run(command, check=True, capture_output=True)
            after = os.times()
        real = after.children_user - before.children_user
        real += after.children_system - before.children_system
        row(name, estimate, real, estimate / real)


if __name__ == "__main__":
    PARTS = {"steps": steps, "dry": dry_runs}
    for chosen in sys.argv[2:] or PARTS:
        PARTS[chosen]()
