"""How often the candidate with the lowest loss on S is the best by PSNR, on simulated phantoms."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

PROGRAM = Path(__file__).resolve().parents[1] / "build/bin/elipps"
GRID = {"image_size": 49, "angles": 32}
PROBLEMS = {
    "parallel_beam": (GRID, "--photons 300"),
    "fan_beam": (GRID | {"angles": 64}, "--photons 300"),
    "mri": ({"image_size": 48}, "--deviation 0.03"),
}
CANDIDATES = [
    "fbp",
    "tuned_fbp",
    "tv",
    *(f"elipps --validation 0 --steps {steps}" for steps in (50, 150, 400)),
    "elipps_tv --validation 0 --steps 150",
]
TEST_PAIRS = 128
DRAWS = 1000


def run(folder: Path, command: str) -> None:
    subprocess.run([PROGRAM, *command.split()], cwd=folder, check=True, capture_output=True)


def table_row(folder: Path, problem: str) -> str:
    geometry, noise = PROBLEMS[problem]
    setup = {"problem": problem, "geometry": geometry, "task": "sparse"}
    (folder / "setup.json").write_text(json.dumps(setup))
    simulate = f"simulate --setup setup.json {noise} --orientation random"
    run(folder, f"{simulate} --count 64 --out pairs")
    run(folder, f"{simulate} --count {TEST_PAIRS} --split test --out new")
    names = [f"run{index}" for index in range(len(CANDIDATES))]
    for name, method in zip(names, CANDIDATES, strict=True):
        run(folder, f"train pairs --threads 1 --method {method} --out {name}")
    run(folder, f"evaluate new {' '.join(names)} --threads 1 --out ranking")
    candidates = json.loads((folder / "ranking/evaluate.json").read_text())["candidates"]
    losses = np.array([one["losses"] for one in candidates])
    psnr = np.array([one["psnr"] for one in candidates])
    cells = [f"`{problem}`"]
    for pairs in (8, 32):
        drawn = np.random.default_rng(0).integers(losses.shape[1], size=(DRAWS, pairs))
        lost = psnr.max() - psnr[losses[:, drawn].mean(2).argmin(0)]
        cells.append(f"{np.mean(lost == 0):.0%}, {lost.mean():.2f} dB")
    return f"| {' | '.join(cells)} | {psnr.max() - psnr.mean():.2f} dB |"


def main() -> None:
    print("| problem | 8 pairs | 32 pairs | a blind choice |\n|---|---|---|---|")
    for problem in sys.argv[1:] or PROBLEMS:
        with tempfile.TemporaryDirectory() as folder:
            print(table_row(Path(folder), problem), flush=True)


if __name__ == "__main__":
    main()
