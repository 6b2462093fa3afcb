"""Validates reports, demands an audit's proofs, and compares a quick run with its reference."""

import argparse
import json
import math
import statistics
import sys
from pathlib import Path
from typing import Any

import jsonschema
from scipy import stats

SCHEMAS = Path(__file__).resolve().parents[1] / "reports/schemas"
FALSE_ALARMS = 0.01  # a run, over all cells, if another CPU acted like another seed
PROVED = """d4-closure coverage-counts weighted-mask-is-tight input-set-invariant orbit-identity
frame-operator symmetrized-network exact-learning subclasses stability""".split()


def read(file: Path) -> Any:
    return json.loads(file.read_text())


def schema_faults(folder: Path) -> list[str]:
    schemas = {file.name: read(file) for file in SCHEMAS.iterdir()}
    reports = [file for file in folder.glob("*.json") if f"{file.stem}.schema.json" in schemas]
    faults = [] if reports else [f"{folder}: holds no report"]
    for file in reports:
        schema = schemas[f"{file.stem}.schema.json"]
        resolver = jsonschema.RefResolver("", schema, store=schemas)
        validator = jsonschema.Draft202012Validator(schema, resolver=resolver)
        for error in validator.iter_errors(read(file)):
            faults.append(f"{file}: {error.json_path}: {error.message[:200]}")
    return faults


def unproved(audit: Any) -> list[str]:
    """The claims of PROVED must have proofs, and no proof may have failed or been left out."""
    proofs = {claim["id"]: claim.get("proofs", []) for claim in audit["claims"]}
    return [f"{claim}: has no proof" for claim in PROVED if not proofs.get(claim)] + [
        f"{claim}: {proof['id']} is {proof['status']}: {proof['reason']}"
        for claim, listed in proofs.items()
        for proof in listed
        if proof["status"] != "proved"
    ]


def protocol_of(provenance: Any) -> Any:
    """The settings that decide a seed's scores. A run that states no weight decay had none."""
    settings = provenance["settings"]
    training = {"weight_decay": 0} | settings["training"]
    return settings | {"training": training, "seeds": None, "name": None, "base": None}


def drift(found: Any, reference: Any) -> list[str]:
    """Each cell must lie near the reference's for the same seed.

    The spread over seeds is pooled over the cells of a metric, since a few seeds give too rough
    an estimate for one cell. Two draws differ by √2 of it. The naive rows stay out of the pool:
    their wider spread comes from the initial weights, which the same seed repeats.
    """
    ours, theirs = found["provenance"], reference["provenance"]
    if protocol_of(ours) != protocol_of(theirs):
        return ["the reference was made with other settings"]
    place = theirs["seeds"].index(ours["seeds"][0])
    faults = []
    for cell, expected in zip(found["cells"], reference["cells"], strict=True):
        variances = [
            statistics.variance(other["seed_means"])
            for other in reference["cells"]
            if other["metric"] == cell["metric"] and other["method"] in ("elipps", "supervised")
        ]
        freedom = len(variances) * (len(theirs["seeds"]) - 1)
        quantile = stats.t.isf(FALSE_ALARMS / 2 / len(found["cells"]), freedom)
        tolerance = quantile * math.sqrt(2 * statistics.mean(variances))
        if cell["method"] == "fbp":  # no training amplifies rounding, so its own spread does
            tolerance = quantile * statistics.stdev(expected["seed_means"])
        wanted = expected["seed_means"][place]
        if not abs(cell["seed_means"][0] - wanted) <= tolerance:
            name = " ".join(cell[key] for key in ("table", "task", "method", "metric"))
            faults.append(f"{name}: {cell['mean']:.4f} is not {wanted:.4f} ± {tolerance:.4f}")
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--reference", type=Path, help="for the first folder; has several seeds")
    parser.add_argument("--proved", action="store_true", help="the first folder's audit proves all")
    options = parser.parse_args()
    faults = [fault for folder in options.folders for fault in schema_faults(folder)]
    if options.reference and not faults:
        faults = drift(
            *(read(one / "tables.json") for one in (options.folders[0], options.reference))
        )
    if options.proved and not faults:
        faults = unproved(read(options.folders[0] / "audit.json"))
    print("\n".join(faults) or "The reports are as expected.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
