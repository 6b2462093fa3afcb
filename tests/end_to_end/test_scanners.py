"""The tables of docs/scanners.md, against `check` and the stored reports."""

import json
import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def rows_under(heading):
    section = (ROOT / "docs/scanners.md").read_text().split(f"## {heading}\n")[1].split("\n## ")[0]
    lines = [line for line in section.splitlines() if line.startswith("|")]
    assert len(lines) > 2
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines[2:]]


def largest_subgroup(elipps, setup):
    """As the tables give it. A mask of one entry fails, so the check always names the subgroup."""
    Path("mine.json").write_text(json.dumps(setup | {"supervision": {"indices": [0]}}))
    elipps("check mine.json --out checked", status=1)
    found = elipps.report("checked/check.json")["remedies"][0]
    shares = [found[key] / found["measurements"] for key in ("supervised", "measured_twice")]
    names = ", ".join(f"`{name}`" for name in found["generators"])
    return [names, str(found["group_order"]), *(f"{share:.1%}" for share in shares)]


@pytest.mark.parametrize("row", rows_under("Built-in scans"), ids=lambda row: row[0])
def test_a_scan_has_the_stated_group_and_shares(elipps, row):
    problem, *keys = re.findall("`(.*?)`", row[1])
    geometry = {"image_size": 65} | json.loads("{" + ", ".join(keys) + "}")
    setup = {"problem": problem, "task": geometry.pop("task", "sparse"), "geometry": geometry}
    assert largest_subgroup(elipps, setup) == row[2:]


@pytest.mark.parametrize("row", rows_under("Photoacoustics and multi-coil MRI"), ids=lambda r: r[0])
def test_an_example_states_the_largest_group_that_the_check_finds(elipps, row):
    setup = elipps.report(elipps(f"example {row[0].strip('`')} --out .").strip())
    elipps("check setup.json")
    is_complex = len(setup["image_shape"]) == 3
    tried = ["rot90", "flip_x"] + ["phase", "conjugate"] * is_complex
    assert largest_subgroup(elipps, setup | {"generators": tried}) == row[2:]
    assert re.findall("`(.*?)`", row[2]) == setup["generators"]


@pytest.mark.parametrize("column, name", [(1, "photoacoustic"), (2, "multi_coil_mri")])
def test_the_scores_are_those_of_the_stored_run_of_this_example(elipps, column, name):
    stored = elipps.report(ROOT / f"reports/reference/{name}/tables.json")
    means = {one["method"]: one["mean"] for one in stored["cells"] if one["metric"] == "psnr"}
    shown = {re.findall("`(.*?)`", row[0])[0]: row[column] for row in rows_under("A reduced run")}
    assert shown == {method: f"{mean:.2f}" for method, mean in means.items()}
    elipps(f"example {name} --out .")
    shutil.copy(ROOT / "experiments/paper/profiles/example.json", ".")
    elipps("reproduce --profile example.json --dry-run")
