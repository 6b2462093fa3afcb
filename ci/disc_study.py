"""Trains and scores seven methods on measured fan-beam scans of discs, and writes discs.json.

Usage: ci/disc_study.py PROGRAM DISCS OUT. DISCS holds the full scans of the Helsinki Tomography
Challenge 2022, htc2022_*_full.mat. The same command resumes in OUT.
"""

import hashlib
import itertools
import json
import shutil
import subprocess
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from scipy import stats

Array: TypeAlias = np.ndarray[Any, Any]
Json = dict[str, Any]

CREDIT = (
    "Helsinki Tomography Challenge 2022 (Meaney et al., Finnish Inverse Problems Society), "
    "doi:10.5281/zenodo.8041800"
)
SCANNER = "--range 360 --source-distance 410.66 --detector-distance 143.08 --pixel-size 0.2"
UNTRAINED = ["fbp", "tuned_fbp", "tv"]
NETWORKS = ["splitting", "naive", "elipps", "elipps_tv"]


@dataclass(frozen=True)
class Settings:
    """All were fixed before any test disc was scored. What is not here is the program's default."""

    test_names_end_in: str = "c"  # one disc of each level of difficulty, and one teaching disc
    grid: str = "--binning 4 --bins 136 --task sparse --angles 240 --stride 4"
    copies: str = "--starts 4 --mirror"  # of each training disc
    training: str = "--steps 600 --loss ramp --validation 0"
    refinements: int = 8  # of the image that fits all views


class Study:
    def __init__(self, program: Path, discs: Path, out: Path, settings: Settings) -> None:
        self.program, self.out, self.settings = program.resolve(), out, settings
        files = sorted(discs.resolve().glob("htc2022_*_full.mat"))
        self.files = {file.name[len("htc2022_") : -len("_full.mat")]: file for file in files}
        self.test = [name for name in self.files if self.is_test(name)]
        self.train = [name for name in self.files if not self.is_test(name)]
        if len(self.test) < 2 or not self.train:
            sys.exit(f"{discs}: has too few files htc2022_*_full.mat to train and to test on")
        out.mkdir(parents=True, exist_ok=True)

    def is_test(self, name: str) -> bool:
        return name != "solid_disc" and name.endswith(self.settings.test_names_end_in)

    def run(self, arguments: str, *paths: str) -> str:
        command = [str(self.program), *arguments.split(), *paths]
        done = subprocess.run(command, cwd=self.out, capture_output=True, text=True)
        if done.returncode > (1 if arguments.startswith("check") else 0):
            sys.exit(f"{arguments}: {done.stderr}")
        return done.stdout

    def read(self, file: str) -> Any:
        path = self.out / file
        return np.load(path) if path.suffix == ".npy" else json.loads(path.read_text())

    def make_pairs(self, part: str, names: list[str], copies: str) -> None:
        """One import for each disc, and their pairs together, with the discs in turn."""
        for seed, name in enumerate(names):
            if (self.out / f"scans/{name}/scan.json").exists():
                continue
            options = f"{SCANNER} {self.settings.grid} {copies} --seed {seed} --out scans/{name}"
            self.run(f"import {options}", f"{self.files[name]}:CtDataFull/sinogram")
        folder = self.out / part
        folder.mkdir(exist_ok=True)
        for file in ("input.npy", "target.npy"):
            stack = np.stack([self.read(f"scans/{name}/pairs/{file}") for name in names], 1)
            np.save(folder / file, stack.reshape(-1, *stack.shape[2:]))
        np.save(folder / "objects.npy", np.tile(np.arange(len(names)), len(stack)))
        shutil.copy(self.out / f"scans/{names[0]}/pairs/pairs.json", folder)

    def findings(self, part: str) -> list[Json]:
        self.run(f"check {part} --out checks/{part}")
        conditions: list[Json] = self.read(f"checks/{part}/check.json")["conditions"]
        return conditions

    def apply(self, operator: str, stack: Array) -> Array:
        """`fbp` or `project` with all measured views. Images vanish outside their disc."""
        beam = self.read("test/pairs.json")["setup"]["geometry"]
        keys = ("source_distance", "detector_distance", "bin_spacing")
        options = " ".join(f"--{key.replace('_', '-')} {beam[key]}" for key in keys)
        if operator == "project":
            views = self.read(f"scans/{self.test[0]}/scan.json")["sinograms"]["angles"]
            options += f" --angles {views}"
        np.save(self.out / "given.npy", stack.astype("f4"))
        self.run(f"{operator} given.npy {options} --out result.npy --overwrite")
        result: Array = self.read("result.npy").astype("f8")
        return result if operator == "project" else result * disc_of(result)

    def sinograms(self, names: list[str]) -> Array:
        return np.concatenate([self.read(f"scans/{name}/sinograms.npy") for name in names])

    def fitted(self, sinograms: Array) -> tuple[Array, Array]:
        """The x that repeated FBP of the residual gives, and y − Ax. Both are linear in y."""
        rest = sinograms.astype("f8")
        corrections = []
        for _ in range(self.settings.refinements):
            corrections.append(self.apply("fbp", rest))
            rest = rest - self.apply("project", corrections[-1])
        return np.sum(corrections, axis=0), rest

    def hardening(self) -> Json:
        """The misfit to A on the test discs, also of y + a·y², with a from the training discs."""
        views = {name: self.sinograms([name]).shape[1] for name in self.files}
        alike = [name for name in self.train if views[name] == views[self.test[0]]]
        y = self.sinograms(alike + self.test)
        plain, squared = self.fitted(y)[1], self.fitted(y**2)[1]

        def misfit(a: float, discs: slice) -> Array:
            return norms(plain[discs] + a * squared[discs]) / norms(y[discs] + a * y[discs] ** 2)

        train, test = slice(len(alike)), slice(len(alike), None)
        a = min(np.linspace(-0.2, 1, 121), key=lambda one: float(misfit(one, train).mean()))
        bends = np.diff(y[test], 2, axis=1) / 6**0.5  # which the object's own motion raises
        return {
            "coefficient": round(float(a), 2),
            "misfit": summary(misfit(0, test)),
            "corrected_misfit": summary(misfit(a, test)),
            "noise_at_most": summary(norms(bends) / norms(y[test])),
        }

    def scores(self, method: str, references: dict[str, Array]) -> Json:
        options = self.settings.training if method in NETWORKS else "--validation 0"
        if not (self.out / f"{method}.npy").exists():
            print(f"training {method}", flush=True)
            self.run(f"train train --method {method} {options} --out models/{method}")
            self.run(f"reconstruct models/{method}/model.pt test --out {method}.npy")
        images = self.read(f"{method}.npy")
        errors = []
        for name, image in zip(self.test, images, strict=True):
            np.save(self.out / "one.npy", image[None])
            held_out = json.loads(self.run(f"held-out scans/{name} one.npy --json"))
            errors.append(held_out["errors"][1]["error"])
        return {"method": method, "held_out": summary(np.array(errors))} | {
            score: summary(psnr(images, reference)) for score, reference in references.items()
        }

    def report(self) -> Json:
        self.make_pairs("train", self.train, self.settings.copies)
        self.make_pairs("test", self.test, "")
        full = self.sinograms(self.test)
        references = {"psnr": self.apply("fbp", full), "psnr_fitted": self.fitted(full)[0]}
        rows = [self.scores(method, references) for method in UNTRAINED + NETWORKS]
        models = " ".join(f"models/{row['method']}" for row in rows)
        self.run(f"evaluate test {models} --out ranking")
        ranking = self.read("ranking/evaluate.json")
        ranked = {Path(one["name"]).name: one for one in ranking["candidates"]}
        for row in rows:
            row["loss_on_s"] = summary(np.array(ranked[row["method"]]["losses"]))
        scans = {name: self.read(f"scans/{name}/scan.json") for name in self.files}
        data = hashlib.sha256(b"".join(file.read_bytes() for file in self.files.values()))
        body = {
            "credit": CREDIT,
            "training_discs": self.train,
            "test_discs": self.test,
            "held_out_views": len(scans[self.test[0]]["pairs"]["held_out_views"]),
            "import_warnings": [one for scan in scans.values() for one in scan["warnings"]],
            "methods": rows,
            "differences": differences(rows),
            "ranking": list(ranked),
            "ranking_warnings": ranking["warnings"],
            "checks": {part: self.findings(part) for part in ("train", "test")},
            "hardening": self.hardening(),
        }
        provenance = ranking["provenance"] | {
            "command": ["ci/disc_study.py", "PROGRAM", "DISCS", "OUT"],
            "settings": {"scanner": SCANNER} | asdict(self.settings),
            "seeds": [0],
            "data_hash": data.hexdigest(),
        }
        return {"schema_version": 1, "provenance": provenance} | body


def disc_of(images: Array) -> Array:
    side = images.shape[-1]
    place = np.arange(side) - (side - 1) / 2
    inside: Array = np.hypot(place, place[:, None]) <= (side - 1) / 2
    return inside


def psnr(images: Array, reference: Array) -> Array:
    inside = disc_of(reference)
    squares = ((images - reference)[:, inside] ** 2).mean(1)
    decibels: Array = 10 * np.log10(np.ptp(reference[:, inside], axis=1) ** 2 / squares)
    return decibels


def norms(stack: Array) -> Array:
    lengths: Array = np.sqrt((stack**2).mean((1, 2)))
    return lengths


def summary(values: Array) -> Json:
    """The mean over the test discs, with its 95% t interval."""
    mean = float(values.mean())
    reach = float(stats.t.ppf(0.975, len(values) - 1) * stats.sem(values))
    return {"mean": mean, "low": mean - reach, "high": mean + reach, "values": values.tolist()}


def differences(rows: list[Json]) -> list[Json]:
    """Of every two methods, disc by disc: the second's score less the first's."""
    return [
        {"first": first["method"], "second": second["method"]}
        | {
            score: summary(np.subtract(second[score]["values"], first[score]["values"]))
            for score in ("held_out", "psnr", "psnr_fitted", "loss_on_s")
        }
        for first, second in itertools.combinations(rows, 2)
    ]


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    program, discs, out = map(Path, sys.argv[1:])
    report = Study(program, discs, out, Settings()).report()
    (out / "discs.json").write_text(json.dumps(report, indent=1) + "\n")
    print(f"wrote {out / 'discs.json'}")
