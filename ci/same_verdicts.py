"""Fails unless two reports of verify give every claim the same verdict, and ran every claim."""

import argparse
import json
import sys
from pathlib import Path


def verdicts(report: Path) -> dict[str, str]:
    return {claim["id"]: claim["verdict"] for claim in json.loads(report.read_text())["claims"]}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reports", nargs=2, type=Path, metavar="verify.json")
    first, second = map(verdicts, parser.parse_args().reports)
    claims = first | second
    faults = [
        f"{claim}: {first.get(claim, 'missing')} and {second.get(claim, 'missing')}"
        for claim in claims
        if first.get(claim) != second.get(claim) or claims[claim] == "not_run"
    ]
    print(*faults, f"{len(claims) - len(faults)} of {len(claims)} verdicts agree", sep="\n")
    return 1 if faults or not claims else 0


if __name__ == "__main__":
    sys.exit(main())
