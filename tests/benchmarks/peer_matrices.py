"""Runs `elipps check` on ASTRA's and scikit-image's matrices. Argument: the program."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import astra
import numpy as np
import scipy.io
from peers import astra_projector, skimage_operators

ANGLES = 16


def skimage_matrix(size: int) -> Any:
    """Only the columns of a disc: `radon` wants zeros outside its circle."""
    x, y = np.mgrid[:size, :size] - (size - 1) / 2
    units = np.eye(size**2).reshape(-1, size, size) * (np.hypot(x, y) < size // 2 - 1)
    return np.array([skimage_operators(ANGLES)["forward"](unit).ravel() for unit in units]).T


def main(program: str, folder: Path) -> None:
    for size in (33, 32):
        matrix = astra.matrix.get(astra.projector.matrix(astra_projector(size, ANGLES)))
        scipy.io.mmwrite(folder / "ASTRA.mtx", matrix)
        np.save(folder / "scikit-image.npy", skimage_matrix(size))
        for name in ("ASTRA.mtx", "scikit-image.npy"):
            geometry = {"image_size": size, "angles": ANGLES}
            setup, out = folder / "setup.json", folder / f"{name}-{size}"
            setup.write_text(json.dumps({"geometry": geometry, "task": "sparse", "forward": name}))
            subprocess.run([program, "check", setup, "--out", out], stdout=subprocess.PIPE)
            found = json.loads((out / "check.json").read_text())["conditions"][1]
            print(name, size, found["verdict"], found["evidence"], found.get("witness", ""))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
