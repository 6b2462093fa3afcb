"""ci/result_tables.py keeps the manual's results equal to the reference reports."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def copy_of_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "README.md", ".")
    for folder in ("docs", "reports/reference"):
        shutil.copytree(ROOT / folder, folder)


def run(*options, status=0):
    command = [sys.executable, ROOT / "ci/result_tables.py", "--root", ".", *options]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == status, result.stderr
    return result.stderr


def pages():
    return {str(file): file.read_text(encoding="utf-8") for file in Path().rglob("*.md")}


def change(name, edit):
    file = Path("reports/reference", name, "tables.json")
    report = json.loads(file.read_text(encoding="utf-8"))
    edit(report)
    file.write_text(json.dumps(report))


def test_a_changed_score_fails_the_check_until_the_pages_are_rewritten():
    run("--check")
    before = pages()
    change("deep", lambda report: report["cells"][0].update(mean=12.34))
    message = run("--check", status=1)
    assert "README.md" in message and "replication.md" in message and "method.md" not in message
    assert pages() == before
    run()
    assert "| 12.34 (" in pages()["README.md"]
    assert "| **no**, −12.00 |" in pages()["docs/replication.md"]
    run("--check")


def test_a_figure_is_stale_when_its_curve_changes(elipps):
    def lift(report):
        next(run for run in report["runs"] if run["history"])["history"]["ssim"][-1] += 0.1

    program = ["--program", elipps.path]
    change("deep", lift)
    run()
    message = run("--check", *program, status=1)
    assert message.count("is stale") == 1 and "deep/figure-3.2.svg" in message
    run(*program)
    run("--check", *program)


def test_a_peak_is_that_of_the_smoothed_curve_and_a_stop_is_at_the_least_loss():
    def draw_hill(report):
        for history in (run["history"] for run in report["runs"] if run["history"]):
            history["psnr"] = [20 - abs(epoch - 705) / 1000 for epoch in history["epoch"]]
            history["psnr"][150] += 0.9  # higher than the hill, but alone
            history["held_out_loss"] = [abs(epoch - 1000) for epoch in history["epoch"]]

    change("decline", draw_hill)
    run()
    page = pages()["docs/replication.md"]
    # Over ten points, the hill is 0.025 below its top, and the last are 1.25 below.
    assert re.search(r"\| ELIPPS \| 705 \| 19\.9[78] \| 1\.2[23] \| \*\*declines", page)
    assert "| ELIPPS | −0.27 at epoch 1000 |" in page


def test_a_changed_verdict_changes_the_count():
    def contradict(report):
        for conclusion in report["conclusions"]:
            conclusion["verdict"] = "contradicted"

    change("deep", contradict)
    run()
    assert "<!-- supported deep -->0 of 12<" in pages()["README.md"]


def test_a_new_row_is_shown_unless_it_was_not_run():
    def add_rows(report):
        cell = report["cells"][0] | {"table": "extra"}
        report["cells"] = [
            cell | {"method": "tv", "mean": 12.34},
            cell | {"method": "splitting", "mean": None},
        ]

    change("mri", add_rows)
    Path("docs/new.md").write_text("<!-- psnr mri --><!-- end -->")
    run()
    assert "| Total variation (TV) | 12.34 |" in pages()["docs/new.md"]
    assert "Splitting" not in pages()["docs/new.md"]


@pytest.mark.parametrize(
    "text", ["<!-- psnr desk -->", "<!-- pnsr desk --><!-- end -->", "<!-- psnr x --><!-- end -->"]
)
def test_a_bad_marker_is_refused_and_nothing_is_written(text):
    change("deep", lambda report: report["cells"][0].update(mean=12.34))
    Path("docs/new.md").write_text(text)
    before = pages()
    assert "new.md" in run(status=2)
    assert pages() == before
