"""Measures how often `elipps check` raises a false alarm on right pairs.

Usage: ci/pair_study.py PROGRAM [SEEDS [DATA]]. DATA is a folder with chest-ct and measured/rods.
"""

import itertools
import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

SETUPS: dict[str, dict[str, object]] = {
    "sparse": {"geometry": {"image_size": 49, "angles": 48}, "task": "sparse"},
    "detector": {"geometry": {"image_size": 49, "angles": 64}, "task": "detector"},
    "fan": {"problem": "fan_beam", "geometry": {"image_size": 33, "angles": 64}, "task": "sparse"},
    "mri": {"problem": "mri", "geometry": {"image_size": 32}},
    "inpainting": {"problem": "inpainting", "geometry": {"image_size": 33}},
}
PHOTONS = ["--photons 30", "--photons 1000", "--photons 300 --single-scan", "--photons 1000000"]
DEVIATIONS = ["--deviation 0.001", "--deviation 0.01", "--deviation 0.1 --single-scan"]
COUNTS = [3, 10, 40, 200]
FIRST_SEED = 1000  # the tests' thresholds were set on smaller ones


def run(program: str, arguments: str, folder: Path) -> None:
    done = subprocess.run([program, *arguments.split()], cwd=folder, capture_output=True, text=True)
    if done.returncode > 1:
        sys.exit(f"{arguments}: {done.stderr}")


def alarms(program: str, pairs: str, folder: Path) -> list[str]:
    """The conditions on the data that fail or warn."""
    (folder / "out/check.json").unlink(missing_ok=True)
    run(program, f"check {pairs} --out out", folder)
    conditions = json.loads((folder / "out/check.json").read_text())["conditions"]
    ids = [one["id"] for one in conditions]
    on_data = conditions[ids.index("coverage") + 1 :]
    return [f"{one['id']}: {one['witness']}" for one in on_data if "witness" in one]


def simulated(program: str, seeds: int, images: str, folder: Path) -> Iterator[tuple[str, str]]:
    """Each set has a seed of its own. Every other one does not state its noise."""
    seed = itertools.count(FIRST_SEED)
    for _, (name, setup), count in itertools.product(range(seeds), SETUPS.items(), COUNTS):
        (folder / "setup.json").write_text(json.dumps(setup))
        for noise in DEVIATIONS if name in ("mri", "inpainting") else PHOTONS:
            options = f"--count {count} {noise} --seed {next(seed)}"
            command = f"simulate {images} --setup setup.json --orientation random {options}"
            run(program, f"{command} --out pairs --overwrite", folder)
            yield f"{name} {options}", "pairs"
            yield (
                f"{name} {options}, unstated",
                "pairs/input.npy pairs/target.npy --setup setup.json",
            )


def measured(program: str, seeds: int, rods: Path, folder: Path) -> Iterator[tuple[str, str]]:
    grids = ["--binning 4 --bins 145 --angles 64", "--binning 2 --bins 289 --angles 128"]
    grids += ["--binning 4 --bins 145"]
    for seed, grid, task in itertools.product(range(seeds), grids, ["sparse", "detector"]):
        rows = f"--rows {52 + seed % 4 * 12}:{88 + seed % 4 * 12}"
        options = f"{grid} --task {task} {rows} --starts 4 --mirror --seed {FIRST_SEED + seed}"
        with tempfile.TemporaryDirectory(dir=folder) as scan:
            run(program, f"import {rods} --range 360 {options} --out {scan}/scan", folder)
            yield options, f"{scan}/scan/pairs"


def main(program: str, seeds: str = "2", data: str = "") -> None:
    program = str(Path(program).resolve())
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        sources = {"phantoms": simulated(program, int(seeds), "", folder)}
        if data:
            root = Path(data).resolve()
            sources["chest CT"] = simulated(program, int(seeds), str(root / "chest-ct"), folder)
            sources["measured rods"] = measured(program, int(seeds), root / "measured/rods", folder)
        for source, sets in sources.items():
            tally: Counter[bool] = Counter()
            for name, pairs in sets:
                found = alarms(program, pairs, folder)
                tally[bool(found)] += 1
                for alarm in found:
                    print(f"  {name}: {alarm}", flush=True)
            print(f"{source}: {tally[True]} of {tally.total()} checks raise an alarm", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
