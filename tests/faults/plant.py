"""Plants one-line faults in a copy of the source, and reports which test catches each.

The faults are those of faults.json, or mutants drawn at random. docs/faults.md has the method.
The exit status is 1 if a listed fault survives that is not recorded as harmless, and 2 if no count
can be given.
"""

import argparse
import json
import math
import os
import subprocess
import sys
from pathlib import Path

from fault import Fault, PlantingError, listed_faults, with_faults
from hunt import Hunt
from mutations import shuffled_mutants
from planted_copy import blamed_by_compiler, compiles, copy_source
from suites import listed_suites

ROOT = Path(__file__).resolve().parents[2]
FIRST_SAMPLED_SWITCH = 1000
SPARE = 0.3  # the share of further mutants that stand in for those that do not compile


def wilson_interval(caught: int, size: int) -> tuple[float, float]:
    """For a share, at 95%."""
    z = 1.959964
    half = z * math.sqrt(caught * (size - caught) / size + z * z / 4)
    return (caught + z * z / 2 - half) / (size + z * z), (caught + z * z / 2 + half) / (
        size + z * z
    )


def build(
    options: argparse.Namespace, listed: list[Fault], drawn: list[Fault]
) -> tuple[str, list[Fault]]:
    """Gives the digest of the source, and the first mutants that compile."""
    size, record = sum(options.sample), options.folder / "do-not-compile.txt"
    rejected = set(record.read_text().split() if record.exists() else [])
    while True:
        viable = [mutant for mutant in drawn if mutant.name not in rejected]
        spared = set(drawn[: round((1 + SPARE) * size)])
        planted = [one for rank, one in enumerate(viable) if rank < size or one in spared]
        if len(planted) < size:
            raise PlantingError(f"there are only {len(planted)} mutants")
        digest = copy_source(ROOT, options.folder, listed + planted)
        if compiles(options.folder, options.checks):
            return digest, planted[:size]
        if not (blamed := blamed_by_compiler(options.folder, planted)):
            raise PlantingError(f"the copy does not build: see {options.folder / 'build.log'}")
        rejected |= {mutant.name for mutant in blamed}
        record.write_text("\n".join(sorted(rejected)))


def outcome_of(fault: Fault, hunt: Hunt) -> dict[str, object]:
    catcher = hunt.catcher(fault)
    outcome = "caught" if catcher else "survives" if hunt.tests_reaching(fault) else "unreached"
    if not catcher:
        print(f"{fault.name}: {outcome.upper()} at {fault.file}:{fault.line}. {fault.harmless}")
    where = {"name": fault.name, "file": fault.file, "line": fault.line}
    change = {"old": " ".join(fault.old.split()), "new": fault.new}
    if catcher:
        return where | change | {"outcome": outcome, "by": catcher}
    tests = {"tests_reaching": hunt.tests_reaching(fault), "tests_run": hunt.tests_passed(fault)}
    return where | change | {"outcome": outcome, "by": None} | tests


def plant(options: argparse.Namespace) -> int:
    listed = listed_faults(ROOT)
    if options.fit:
        for file in {fault.file for fault in listed if fault.switchable}:
            with_faults((ROOT / file).read_text(), [one for one in listed if one.file == file])
        print(f"All {len(listed)} faults fit the source.")
        return 0
    if unknown := set(options.names) - {fault.name for fault in listed}:
        raise PlantingError(f"there is no fault {', '.join(sorted(unknown))}")
    if options.names or options.sample:
        listed = [fault for fault in listed if fault.name in options.names]
    switchable = [fault for fault in listed if fault.switchable]
    drawn = shuffled_mutants(ROOT, options.seed, FIRST_SAMPLED_SWITCH) if options.sample else []
    revision = ["git", "describe", "--always", "--dirty", "--exclude=*"]
    commit = subprocess.run(revision, cwd=ROOT, capture_output=True, text=True).stdout.strip()

    digest, mutants = build(options, switchable, drawn)
    journal = options.folder / "journal.json"
    if not options.resume:
        journal.unlink(missing_ok=True)
    hunt = Hunt(listed_suites(options.folder, options.checks), journal, digest, options.jobs)
    hunt.pursue(switchable + mutants, options.longest)
    for fault in listed:
        if not fault.switchable and not hunt.catcher(fault):
            build(options, [*switchable, fault], drawn)
            hunt.pursue([fault], options.longest)

    report: dict[str, object] = {"commit": commit}
    if listed:
        report["listed"] = [outcome_of(fault, hunt) for fault in listed]
        print(f"{sum(bool(hunt.catcher(one)) for one in listed)} of {len(listed)} faults caught.")
    samples = []
    for number, size in enumerate(options.sample, 1):
        outcomes = [outcome_of(mutant, hunt) for mutant in mutants[:size]]
        mutants = mutants[size:]
        caught = sum(outcome["outcome"] == "caught" for outcome in outcomes)
        low, high = wilson_interval(caught, size)
        print(f"Sample {number}: {caught} of {size} caught (95% interval {low:.0%} to {high:.0%}).")
        samples.append(outcomes)
    if samples:
        report |= {"seed": options.seed, "sites": len(drawn), "samples": samples}
    if options.out:
        options.out.write_text(json.dumps(report, indent=1) + "\n")
    return int(any(not hunt.catcher(fault) and not fault.harmless for fault in listed))


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be positive")
    return int(text)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", help="only these faults of faults.json")
    add("--fit", action="store_true", help="only check that faults.json fits the source")
    add("--sample", nargs="+", type=positive, default=[], metavar="N", help="disjoint samples")
    add("--seed", type=int, default=0, help="of the samples")
    add("--checks", nargs="+", default=[], metavar="SUITE", help="only these suites of ctest")
    add("--resume", action="store_true", help="keep the findings of suites that have not changed")
    add("--jobs", type=positive, default=1, help="suites that run at once")
    add("--longest", type=float, default=math.inf, metavar="SECONDS", help="of a test with faults")
    add("--folder", type=Path, default=ROOT / "build-faults", help="for the copy")
    add("--out", type=Path, help="a JSON file for each fault's outcome")
    options = parser.parse_args()
    options.folder = options.folder.resolve()
    os.environ.setdefault("ELIPPS_TEST_DATA", str(ROOT.parent / "shared/data"))
    try:
        return plant(options)
    except PlantingError as error:
        print(error, file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
