"""Rewrites the results in README.md and docs/ from the reports in reports/reference.

A page asks for a table or a number with two comments, such as `<!-- psnr full residual -->` and
`<!-- end -->`. The first word names one of WRITERS, and the others are its arguments.
With `--program`, the drawings that a page links as `figures/REFERENCE/NAME.svg` are renewed too.
"""

import argparse
import re
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

import replication
from result_figures import drawn_figures
from result_text import METHODS, NOT_LEVEL, Json, cells_run, interval, read, table

# The README's rows: the title there, and the row's title in the reference `deep`.
HEADLINE = {
    "Filtered backprojection (FBP)": "FBP",
    "FBP with a tuned window": "FBP with a window",
    "Total variation (TV), with no network": "Total variation (TV)",
    "Naive: a plain network, trained on the same eighth": "Naive",
    "Naive, averaged over the symmetries at test time": "Naive + TTA",
    "ELIPPS": "ELIPPS",
    "Supervised": "Supervised",
    "Ours: ELIPPS with a start from TV and a ramp loss": "ELIPPS on TV and its misfit, ramp loss",
    "Supervised, with that start and loss": "Supervised on TV and its misfit, ramp loss",
}


def beside_paper(cell: Json) -> str:
    digits = 2 if cell["metric"] == "psnr" else 3
    paper = "" if cell["paper_mean"] is None else f" ({cell['paper_mean']:.{digits}f})"
    return f"{cell['mean']:.{digits}f}{paper}"


def headline(folder: Path) -> str:
    """PSNR of the rows in HEADLINE, beside the paper's."""
    scores = cells_run(folder, "deep", "psnr")
    entries = []
    for title, row in HEADLINE.items():
        cells = [cell for found, cell in scores if found == row]
        if not cells:
            raise ValueError(f"the reference deep has no row {row}")
        entries += [(title, replication.TASKS[cell["task"]], beside_paper(cell)) for cell in cells]
    return table("method", entries)


def psnr(folder: Path, *names: str) -> str:
    """PSNR, with a column for each reference and task."""
    entries = (
        (row, f"`{name}`, {cell['task']}", f"{cell['mean']:.2f}")
        for name in names
        for row, cell in cells_run(folder, name, "psnr")
    )
    return table("method", entries)


def conclusions(folder: Path, *names: str) -> str:
    """Differences and verdicts, with a column for each reference and task."""
    forms = {"supported": "**{}**", "inconclusive": "{}", "contradicted": "{}, contradicted"}
    entries = (
        (
            c["statement"] + ("" if c["in_paper"] else " (ours)"),
            f"`{name}`, {c['task']}",
            forms[c["verdict"]].format(interval(c["difference"], c["low"], c["high"]))
            + ("†" if NOT_LEVEL in c.get("reasons", []) else ""),
        )
        for name in names
        for c in read(folder, name)["conclusions"]
    )
    return table("statement", entries)


def supported(folder: Path, name: str) -> str:
    """How many verdicts on the paper's own conclusions are `supported`."""
    verdicts = [c["verdict"] for c in read(folder, name)["conclusions"] if c["in_paper"]]
    return f"{verdicts.count('supported')} of {len(verdicts)}"


def choices(folder: Path) -> dict[str, Json]:
    return {c["id"]: c for c in read(folder, "sensitivity", "sensitivity.json")["choices"]}


def margin(folder: Path, choice: str) -> str:
    """By how many dB ELIPPS beats naive training under one open choice."""
    differences = {c["id"]: c["difference"] for c in choices(folder)[choice]["conclusions"]}
    return f"{differences['beats_naive']:.2f}"


def sensitivity(folder: Path) -> str:
    """The PSNR of the unchanged profile, and the effect of each open choice."""
    entries = (
        (
            choice["title"],
            METHODS[e["method"]],
            interval(e["effect"], e["low"], e["high"])
            if choice["compared_with"]
            else f"{e['psnr']:.2f}",
        )
        for choice in choices(folder).values()
        for e in choice["effects"]
    )
    return table("choice", entries)


def over_discs(score: Json, factor: float = 1) -> str:
    """A mean over the test discs, with half of its t interval."""
    spread = factor * (score["high"] - score["low"]) / 2
    return f"{factor * score['mean']:.2f} ± {spread:.2f}"


def discs(folder: Path) -> str:
    """Each method's scores on the measured discs, and its place without ground truth."""
    report = read(folder, "discs", "discs.json")
    entries = (
        (METHODS[row["method"]], column, text)
        for row in report["methods"]
        for column, text in (
            ("error on held-out views, %", over_discs(row["held_out"], 100)),
            ("PSNR against the full FBP, dB", over_discs(row["psnr"])),
            ("against the fitted image, dB", over_discs(row["psnr_fitted"])),
            ("place by `evaluate`", str(report["ranking"].index(row["method"]) + 1)),
        )
    )
    return table("method", entries)


def disc_error(folder: Path, method: str) -> str:
    """One method's error on the held-out views, in percent."""
    rows = {row["method"]: row for row in read(folder, "discs", "discs.json")["methods"]}
    return f"{100 * rows[method]['held_out']['mean']:.2f}"


def disc_lead(folder: Path, score: str, method: str, other: str) -> str:
    """By how many dB one method's `score` exceeds another's, disc by disc."""
    signs = {(other, method): 1, (method, other): -1}
    for one in read(folder, "discs", "discs.json")["differences"]:
        if sign := signs.get((one["first"], one["second"])):
            return interval(sign * one[score]["mean"], one[score]["low"], one[score]["high"])
    raise ValueError(f"the discs do not compare {method} with {other}")


def disc_agreement(folder: Path, score: str) -> str:
    """In how many pairs of methods the loss on S prefers the one with the better `score`."""
    pairs = read(folder, "discs", "discs.json")["differences"]
    sign = 1 if score == "held_out" else -1
    agreed = sum(sign * one[score]["mean"] * one["loss_on_s"]["mean"] > 0 for one in pairs)
    return f"{agreed} of {len(pairs)}"


def disc_misfit(folder: Path, name: str) -> str:
    """One of the misfits to A, in percent."""
    return over_discs(read(folder, "discs", "discs.json")["hardening"][name], 100)


WRITERS: list[Callable[..., str]] = [
    headline,
    psnr,
    conclusions,
    supported,
    margin,
    sensitivity,
    discs,
    disc_error,
    disc_lead,
    disc_agreement,
    disc_misfit,
    *replication.WRITERS,
]


def rewritten(page: str, folder: Path) -> str:
    writers = {writer.__name__: writer for writer in WRITERS}

    def fill(match: re.Match[str]) -> str:
        writer, *arguments = match[1].split()
        return f"<!-- {match[1]} -->{writers[writer](folder, *arguments)}<!-- end -->"

    page, pairs = re.subn(r"<!-- ([\w ]+) -->(?:(?!<!--).)*<!-- end -->", fill, page, flags=re.S)
    if page.count("<!--") != 2 * pairs:
        raise ValueError("a comment is not one of a pair of markers")
    return page


def write_atomically(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    partial = file.with_name(f".{file.name}.partial")
    try:
        partial.write_bytes(content)
        if file.exists():
            shutil.copymode(file, partial)
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="only exit with 1 if a file is stale")
    parser.add_argument("--root", type=Path, default=Path(__file__).resolve().parents[1])
    parser.add_argument("--program", type=Path, help="elipps, to draw the figures")
    options = parser.parse_args()

    references = options.root / "reports/reference"
    wanted = {}
    for file in [options.root / "README.md", *sorted(options.root.glob("docs/*.md"))]:
        try:
            page = rewritten(file.read_text(encoding="utf-8"), references)
            wanted[file] = page.encode()
            if options.program:
                wanted |= drawn_figures(page, file.parent, references, options.program)
        except (KeyError, OSError, TypeError, ValueError) as error:
            cause = f"unknown name {error}" if isinstance(error, KeyError) else error
            print(f"{file}: {cause}", file=sys.stderr)
            return 2

    stale = {f: new for f, new in wanted.items() if not f.exists() or f.read_bytes() != new}
    for file, content in stale.items():
        if options.check:
            command = "ci/result_tables.py --program build/bin/elipps"
            print(f"{file} is stale: run python3 {command}", file=sys.stderr)
        else:
            write_atomically(file, content)
            print(f"rewrote {file}")
    return 1 if options.check and stale else 0


if __name__ == "__main__":
    sys.exit(main())
