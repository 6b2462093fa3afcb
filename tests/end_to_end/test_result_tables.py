"""ci/result_tables.py keeps the manual's results equal to the reference reports."""

import json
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
    assert "README.md" in message and "results.md" in message and "method.md" not in message
    assert pages() == before
    run()
    assert "| 12.34 (" in pages()["README.md"]
    run("--check")


def test_a_changed_verdict_changes_the_count():
    def contradict(report):
        for conclusion in report["conclusions"]:
            conclusion["verdict"] = "contradicted"

    change("desk", contradict)
    run()
    assert "<!-- supported desk -->0 of 12<" in pages()["README.md"]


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
