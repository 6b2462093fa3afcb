"""The tables and numbers of docs/replication.md: the paper's results beside ours."""

import json
import math
import re
import statistics
from collections.abc import Callable
from pathlib import Path
from typing import Any

from result_text import METHODS, Json, cells_run, interval, markdown, read, signed, table, title_of
from scipy import stats

PRINTED = Path(__file__).resolve().parents[1] / "experiments/paper/printed.json"
TASKS = {"detector": "detector upscaling", "sparse": "sparse views"}
NEAR = 1.0  # dB: our aim for the distance from a printed score, since the images differ
LEVEL = 0.1  # dB: a smaller fall is no decline
SMOOTHED_POINTS = 10  # the highest of many noisy scores would overstate a peak

# Each of the paper's conclusions as a sum of PSNRs: its table, and the factor of each method.
TERMS = {
    "beats_naive": ("main", {"elipps": 1, "naive": -1}),
    "beats_naive_tta": ("main", {"elipps": 1, "naive_tta": -1}),
    "close_to_supervised": ("main", {"elipps": 1, "supervised": -1}),
    "training_over_averaging": ("main", {"elipps": 1, "naive_tta": -2, "naive": 1}),
    "survives_without_augmentation": ("ablation", {"elipps": 1, "naive_tta": -1}),
    "close_without_augmentation": ("ablation", {"elipps": 1, "supervised": -1}),
}


def rows(*lines: dict[str, str]) -> str:
    """A table whose rows may start alike."""
    if not lines:
        raise ValueError("a table has no results")
    return markdown([list(lines[0]), *(list(line.values()) for line in lines)])


def printed(folder: Path, *keys: str) -> str:
    """One of the numbers that the paper prints."""
    value: Any = json.loads(re.sub(r"(?m)^ *//.*", "", PRINTED.read_text(encoding="utf-8")))
    for key in keys:
        value = value[key]
    return str(value)


def over_trainings(cell: Json) -> str:
    """The mean, with half of its 95% t interval over the seeds if there are several."""
    digits, means = (2 if cell["metric"] == "psnr" else 3), cell["seed_means"]
    text = f"{cell['mean']:.{digits}f}"
    if len(means) == 1:
        return text
    half = stats.t.ppf(0.975, len(means) - 1) * statistics.stdev(means) / math.sqrt(len(means))
    return f"{text} ± {half:.{digits}f}"


def cells_of(report: Json, part: str, metric: str) -> dict[tuple[str, str], Json]:
    """Of one of the paper's tables, by task and method."""
    return {
        (cell["task"], cell["method"]): cell
        for cell in report["cells"]
        if (cell["table"], cell["metric"]) == (part, metric) and cell["mean"] is not None
    }


def against_paper(folder: Path, name: str, part: str) -> str:
    report = read(folder, name)
    psnr, ssim = (cells_of(report, part, metric) for metric in ("psnr", "ssim"))
    lines = []
    for (task, method), cell in sorted(psnr.items(), key=lambda item: item[0][0]):
        gap = cell["mean"] - cell["paper_mean"]
        lines.append(
            {
                "task": task,
                "method": METHODS[method],
                "their PSNR": f"{cell['paper_mean']:.2f}",
                "our PSNR": over_trainings(cell),
                "their SSIM": f"{ssim[task, method]['paper_mean']:.3f}",
                "our SSIM": over_trainings(ssim[task, method]),
                f"within {NEAR:g} dB": f"{'yes' if abs(gap) <= NEAR else '**no**'}, {signed(gap)}",
            }
        )
    return rows(*lines)


def near_paper(folder: Path, name: str) -> str:
    """How many of the paper's PSNRs lie within NEAR of ours."""
    cells = [cell for _, cell in cells_run(folder, name, "psnr") if cell["paper_mean"] is not None]
    return f"{sum(abs(c['mean'] - c['paper_mean']) <= NEAR for c in cells)} of {len(cells)}"


def verdict_of(conclusion: Json) -> str:
    verdict, reasons = conclusion["verdict"], "; ".join(conclusion["reasons"])
    return f"{verdict}: {reasons}" if verdict == "inconclusive" else f"**{verdict}**"


def verdicts(folder: Path, name: str, part: str) -> str:
    """The conclusions that the paper draws from a table, with its difference and ours."""
    report = read(folder, name)
    cells = cells_of(report, part, "psnr")
    lines = []
    for one in report["conclusions"]:
        source, factors = TERMS.get(one["id"], ("", {}))
        if source != part:
            continue
        theirs, ours = (
            sum(factor * cells[one["task"], method][key] for method, factor in factors.items())
            for key in ("paper_mean", "mean")
        )
        if not math.isclose(ours, one["difference"], abs_tol=1e-9):
            raise ValueError(f"the terms of {one['id']} do not give its difference in {name}")
        lines.append(
            {
                "statement": one["statement"],
                "task": one["task"],
                "theirs, dB": signed(theirs),
                "ours, dB": interval(one["difference"], one["low"], one["high"]),
                "verdict": verdict_of(one),
            }
        )
    return rows(*lines)


def further_rows(folder: Path, name: str) -> str:
    """The rows that the paper lacks, below ELIPPS."""
    entries = (
        (title, f"{cell['task']} {cell['metric'].upper()}", over_trainings(cell))
        for title, cell in cells_run(folder, name, "psnr", "ssim")
        if cell["table"] == "extra" or title == "ELIPPS"
    )
    return table("method", entries)


def further_verdicts(folder: Path, name: str) -> str:
    entries = (
        (c["statement"], c["task"], f"{interval(c['difference'], c['low'], c['high'])}, {verdict}")
        for c in read(folder, name)["conclusions"]
        if not c["in_paper"]
        for verdict in [c["verdict"] if c["reasons"] else verdict_of(c)]
    )
    return table("statement", entries)


def curves_of(report: Json) -> dict[tuple[str, str], Json]:
    """Each training's history in the mean over its seeds, by task and title."""
    histories: dict[tuple[str, str], list[Json]] = {}
    for run in report["runs"]:
        if run["history"]:
            histories.setdefault((run["task"], title_of(run)), []).append(run["history"])
    return {
        row: {
            key: [*map(statistics.mean, zip(*(one[key] for one in seeds), strict=True))]
            for key in seeds[0]
        }
        for row, seeds in histories.items()
    }


def curve_facts(folder: Path, name: str, part: str) -> str:
    """What the paper reads off its curves, measured on ours."""
    curves = curves_of(read(folder, name))
    entries = []
    for task, column in TASKS.items():
        ours, naive, reference = (
            curves[task, title_of({"method": m, "loss": "plain", "variant": "none", "table": part})]
            for m in ("elipps", "naive", "supervised")
        )
        for metric in ("psnr", "ssim"):
            leads = [a > b for a, b in zip(ours[metric], naive[metric], strict=True)]
            fact = f"points at which ELIPPS is above naive training in {metric.upper()}"
            entries.append((fact, column, f"{sum(leads)} of {len(leads)}"))
        gaps = [signed(ours["psnr"][at] - reference["psnr"][at]) for at in (0, -1)]
        fact = "ELIPPS less supervised at the first and the last point, dB"
        entries.append((fact, column, ", ".join(gaps)))
        fall = max(ours["psnr"]) - ours["psnr"][-1]
        entries.append(("ELIPPS's best point less its last, dB", column, f"{fall:.2f}"))
    return table("on our curves", entries)


def running_mean(values: list[float]) -> list[float]:
    starts = range(len(values) - SMOOTHED_POINTS + 1)
    if not starts:
        raise ValueError(f"a curve has fewer than {SMOOTHED_POINTS} points")
    return [statistics.mean(values[start : start + SMOOTHED_POINTS]) for start in starts]


def peak_of(history: Json) -> tuple[float, float, float]:
    """The epoch and the PSNR of the smoothed curve's peak, and its fall from there to the end."""
    psnr = running_mean(history["psnr"])
    return running_mean(history["epoch"])[psnr.index(max(psnr))], max(psnr), max(psnr) - psnr[-1]


def peaks(folder: Path, name: str) -> str:
    lines = []
    for (task, title), history in sorted(curves_of(read(folder, name)).items()):
        epoch, best, fall = peak_of(history)
        lines.append(
            {
                "task": task,
                "training": title.replace(", not augmented", ""),
                "peak at epoch": f"{epoch:.0f}",
                "PSNR there": f"{best:.2f}",
                "fall until the end, dB": f"{fall:.2f}",
                "verdict": "**declines**" if fall >= LEVEL else "does not decline",
            }
        )
    return rows(*lines)


def stops(folder: Path, name: str) -> str:
    """The checkpoint with the least held-out loss, and its test PSNR against the peak's."""
    lines = []
    for (task, title), history in sorted(curves_of(read(folder, name)).items()):
        if not title.startswith("ELIPPS"):
            continue
        _, best, fall = peak_of(history)
        line = {"task": task, "training": title.replace(", not augmented", "")}
        for key, column in ("held_out_loss", "plain"), ("held_out_ramp_loss", "ramp"):
            at = history[key].index(min(history[key]))
            gap = signed(history["psnr"][at] - best)
            line[f"stopped by the {column} loss"] = f"{gap} at epoch {history['epoch'][at]:.0f}"
        lines.append(line | {"not stopped": signed(-fall)})
    return rows(*lines)


def runs_made(folder: Path, *names: str) -> str:
    """The size of each reference, and the commits of its runs."""
    lines = []
    for name in names:
        report = read(folder, name)
        settings, data = report["provenance"]["settings"], report["data"]
        grid, seeds = settings["geometry"], len(report["provenance"]["seeds"])
        fewer = min(seeds, settings.get("seeds_outside_main", seeds))
        commits = {run["commit"][:7] + " with changes" * run["dirty"] for run in report["runs"]}
        lines.append(
            {
                "profile": f"`{name}`",
                "grid, views, photons": f"{grid['image_size']}², {grid['angles']}, "
                f"{settings['dose']['photons']:g}",
                "training and test images": f"{data['train']['images']}, {data['test']['images']}",
                "seeds": str(seeds) if fewer == seeds else f"{seeds} in Table 3.1, else {fewer}",
                "commit": ", ".join(sorted(commits)),
            }
        )
    return rows(*lines)


def departures(folder: Path, name: str) -> str:
    """Where the run's settings are not the paper's, as its report lists them."""
    return re.sub(r"\b[a-z]+\.[a-z_]+", r"`\g<0>`", "; ".join(read(folder, name)["departures"]))


WRITERS: list[Callable[..., str]] = [
    printed,
    runs_made,
    departures,
    against_paper,
    near_paper,
    verdicts,
    curve_facts,
    peaks,
    stops,
    further_rows,
    further_verdicts,
]
