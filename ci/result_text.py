"""Reads the reference reports, and words their rows and numbers for the manual."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

Json = dict[str, Any]

METHODS = {
    "fbp": "FBP",
    "tuned_fbp": "FBP with a window",
    "tv": "Total variation (TV)",
    "naive": "Naive",
    "naive_tta": "Naive + TTA",
    "splitting": "Splitting",
    "elipps": "ELIPPS",
    "elipps_tv": "ELIPPS on TV",
    "elipps_misfit": "ELIPPS on TV and its misfit",
    "supervised": "Supervised",
    "supervised_tta": "Supervised + TTA",
    "supervised_misfit": "Supervised on TV and its misfit",
}
# What a cell's table, loss and variant add to the title of its row.
SUFFIXES = {
    "main": "",
    "extra": "",
    "ablation": ", not augmented",
    "plain": "",
    "ramp": ", ramp loss",
    "none": "",
    "random_orientation": ", one random orientation",
    "weighted_mask": ", weighted mask",
    "thinning": ", one thinned scan",
    "bias_corrected": ", bias-corrected target",
    "fresh_targets": ", not augmented, fresh target noise",
}
NOT_LEVEL = "the scores had not levelled off"


def read(folder: Path, name: str, file: str = "tables.json") -> Any:
    return json.loads((folder / name / file).read_text(encoding="utf-8"))


def markdown(cells: list[list[str]]) -> str:
    """A table, whose first row is its header."""
    lines = ["|" + "".join(f" {text} |" if text else " |" for text in line) for line in cells]
    lines.insert(1, "|---" * len(cells[0]) + "|")
    return "\n\n" + "\n".join(lines) + "\n\n"


def table(corner: str, entries: Iterable[tuple[str, str, str]]) -> str:
    """Markdown for (row, column, text) entries, with rows and columns in the order of first use."""
    texts: dict[tuple[str, str], str] = {}
    for row, column, text in entries:
        texts.setdefault((row, column), text)
    if not texts:
        raise ValueError("a table has no results")
    rows = dict.fromkeys(row for row, _ in texts)
    columns = dict.fromkeys(column for _, column in texts)
    cells = [[corner, *columns]]
    cells += [[row, *(texts.get((row, column), "") for column in columns)] for row in rows]
    return markdown(cells)


def title_of(row: Json) -> str:
    """Of a cell or a run."""
    return METHODS[row["method"]] + "".join(SUFFIXES[row[k]] for k in ("loss", "variant", "table"))


def cells_run(folder: Path, name: str, *metrics: str) -> list[tuple[str, Json]]:
    """The cells that were run, each with its row's title. The ablation repeats the main FBP."""
    return [
        (title_of(c), c)
        for c in read(folder, name)["cells"]
        if c["mean"] is not None
        and c["metric"] in metrics
        and (c["table"], c["method"]) != ("ablation", "fbp")
    ]


def signed(value: float) -> str:
    return f"{value:+.2f}".replace("-", "−")


def interval(mean: float, low: float | None, high: float | None) -> str:
    """A t interval, which is symmetric about its mean."""
    return signed(mean) + ("" if low is None or high is None else f" ± {(high - low) / 2:.2f}")
