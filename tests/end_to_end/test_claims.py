"""verify and audit, from the command line."""

import json
import re
import shutil
import subprocess
import sys
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest

WITHOUT_COQ = {"PATH": "no-such-folder"}  # CI's own audit checks the real Coq files


def statuses(report, prover):
    proofs = [proof for claim in report["claims"] for proof in claim["proofs"]]
    return {proof["status"] for proof in proofs if proof["prover"].startswith(prover)}


def test_the_audit_passes_and_its_links_are_true(elipps):
    assert "coqc is not on the PATH" in " ".join(
        elipps("audit --seed 1 --out out", variables=WITHOUT_COQ).split()
    )
    report = elipps.report("out/audit.json")
    assert statuses(report, "Z3") == {"proved"} and statuses(report, "Coq") == {"not_run"}
    assert len(report["mutants"]) >= 40 and all(one["killed"] for one in report["mutants"])
    places = [place for claim in report["claims"] for place in claim["code"]]
    assert places
    for place in places:
        lines = (elipps.root / place["file"]).read_text().splitlines()
        assert lines[place["line"] - 1] in place["excerpt"]
        assert "@paper" in lines[place["line"] - 2]
    ran = {claim["id"]: {one["ran"] for one in claim["code"]} for claim in report["claims"]}
    assert ran["main-result"] == {False} and ran["psnr-definition"] == {True, False}

    whole = Path("out/index.html").read_text()
    page = whole.split('<section id="part1">')[1]
    card = page.split('id="claim-main-result"')[1].split('class="claim"')[0]
    assert "Corollary 2.29" in card and "Same label, not run" in card and "it ran" not in card
    prose = re.sub("<pre>.*?</pre>", "", page, flags=re.DOTALL)
    assert "<msub>" in prose and not re.findall(r"\$|\b(?:thm|cor|rem|sec|eq|cond):\w+", prose)
    assert page.index("claim-augmentation-measures") < page.index("claim-coverage-is-necessary")
    assert page.index('id="claim-coverage-is-necessary"') < page.index('id="claim-augmentation')

    graph = ElementTree.fromstring(re.search("<svg.*?</svg>", whole, re.DOTALL)[0])
    shown = {node.get("href")[7:]: node.get("data-status") for node in graph.findall("a")}
    assert list(shown) == [claim["id"] for claim in report["claims"]]
    assert shown["d4-closure"] == "proved" and shown["coverage-is-necessary"] == "refuted"
    assert shown["coverage-counts"] == shown["exact-learning"] == "tested"  # Coq did not run
    assert len(graph.findall("a/path")) == sum(len(claim["rests_on"]) for claim in report["claims"])
    corners = [[float(box.get(axis)) for axis in "xy"] for box in graph.findall("a/rect")]
    height = float(graph.find("a/rect").get("height"))
    assert all(a[0] != b[0] or abs(a[1] - b[1]) > height for a, b in combinations(corners, 2))

    index = {one["name"]: one for one in report["code_index"]}
    assert "psnr-definition" in index["psnr"]["claims"] and not index["encode_png"]["claims"]
    assert "projector-definition" in index["Projector::project"]["claims"]
    assert index["SignedPermutation::inverse"]["claims"] == ["group-algebra", "tiling-labels"]
    assert "weighted-mask-is-tight" in index["maps::within_edge"]["claims"]
    for one in report["code_index"]:
        lines = (elipps.root / one["file"]).read_text().splitlines()[one["line"] - 1 :]
        assert one["name"].split("::")[-1] in "".join(lines[:4]), one

    junit = ElementTree.parse("out/audit.xml")
    proofs = {proof["id"] for claim in report["claims"] for proof in claim["proofs"]}
    expected = len(report["claims"]) + len(proofs) + len(report["mutants"]) + 1
    assert len(junit.findall("*/testcase")) == expected and not junit.findall("*/*/failure")
    assert len(junit.findall("*/*/skipped")) == sum(name.startswith("coq-") for name in proofs)
    check = [sys.executable, elipps.root / "ci/check_reports.py", "out"]
    subprocess.run(check, check=True)
    strict = subprocess.run([*check, "--proved"], capture_output=True, text=True, check=False)
    assert strict.returncode == 1 and "coq-exact-learning is not_run" in strict.stdout


def test_an_audit_of_some_claims_runs_only_their_proofs_on_any_number_of_threads(elipps):
    chosen = {
        "d4-closure",
        "coverage-pattern",
        "extension-commutes",
        "loss-definition",
        "stability",
    }
    reports = []
    for threads in (1, 3):
        command = f"audit --claim {' '.join(chosen)} --cases 5 --threads {threads} --out {threads}"
        elipps(command, variables=WITHOUT_COQ)
        reports.append(elipps.report(f"{threads}/audit.json"))
        assert reports[-1].pop("provenance")["threads"] == threads
    assert reports[0] == reports[1] and reports[0]["partial"] and reports[0]["mutants"]
    assert {claim["id"] for claim in reports[0]["claims"]} == chosen
    traced = {one["name"] for one in reports[0]["code_index"] if one["claims"]}
    assert "maps::source_entry" in traced and "maps::in_input_set" not in traced
    elipps.refuses("audit --threads 0", "--threads")


@pytest.mark.parametrize(
    ("script", "status", "reason"),
    [
        ("exit 0", "failed", "gives no answer"),
        ("echo Closed under the global context", "failed", "gives no answer"),
        (r"printf 'Error: \377' >&2; exit 3", "failed", "exit status 3"),
        ("kill -9 $$", "failed", "signal 9"),
        ("echo Cannot find a physical path bound to mathcomp >&2; exit 1", "not_run", "MathComp"),
    ],
)
def test_only_coqs_word_on_each_name_proves(elipps, script, status, reason):
    for folder in ("mock", "scratch room"):
        Path(folder).mkdir()
    Path("mock/coqc").write_text(f"#!/bin/sh\n{script}\n")
    Path("mock/coqc").chmod(0o755)
    variables = {"PATH": "mock", "TMPDIR": "scratch room"}
    failed = status == "failed"
    elipps("audit --claim frame-operator --cases 1 --out out", int(failed), variables=variables)
    (proof,) = elipps.report("out/audit.json")["claims"][0]["proofs"]
    assert proof["status"] == status and reason in proof["reason"]
    assert len(ElementTree.parse("out/audit.xml").findall("*/*/failure")) == failed
    assert ('data-status="failed"' in Path("out/index.html").read_text()) == failed
    assert not list(Path("scratch room").iterdir())


def test_the_command_line_says_what_rests_on_a_function(elipps):
    file = elipps.root / "core/metrics/image_quality.cpp"
    lines = file.read_text().splitlines()
    line = next(n for n, text in enumerate(lines, 1) if text.startswith("double psnr("))
    for name in ("psnr", f"image_quality.cpp:{line + 1}", file, "core/metrics/"):
        said = elipps(f"audit --claim psnr-definition --code {name}")
        assert f"image_quality.cpp:{line} psnr\n  is run by\n    Table 3.1, psnr-definition" in said
    assert "encode_png: no statement" in elipps("audit --claim psnr-definition --code png.cpp")
    elipps.refuses("audit --code psnrr", "psnrr", '"psnr"')


def test_a_failure_prints_a_command_that_replays_it(elipps):
    first = elipps("verify --claim projector-intertwines --mutant no-detector-flip --seed 5", 1)
    again = elipps(re.search("replay: elipps (.*)", first)[1], 1)
    assert "shrunk input" in first and again == first


def test_a_printed_number_selects_its_claims_and_junit_shows_their_failure(elipps):
    elipps("verify --claim Equation 3.3 --cases 3 --mutant no-detector-flip --out out", 1)
    claims = elipps.report("out/verify.json")["claims"]
    assert all("Equation (3.3)" in claim["paper_numbers"] for claim in claims)
    suite = ElementTree.parse("out/verify.xml").find("testsuite")
    failed = {case.get("name").split()[-1]: case.findtext("failure") for case in suite}
    assert int(suite.get("tests")) == len(claims)
    assert int(suite.get("failures")) == sum(claim["verdict"] == "failed" for claim in claims)
    assert "replay: elipps verify" in failed["projector-intertwines"]
    assert failed["projector-definition"] is None
    elipps.refuses("verify --claim Lemma 2.11", "no claim", "Lemma 2.11")


def test_neither_report_hides_a_failure_of_the_other(elipps):
    elipps("verify --claim projector-intertwines --mutant no-detector-flip --out failed", 1)
    passed = elipps.root / "tests/fixtures/v1/audited/audit.json"
    for names in (["verify.json", "audit.json"], ["audit.json", "verify.json"]):
        Path("out").mkdir(exist_ok=True)
        shutil.copyfile("failed/verify.json", f"out/{names[0]}")
        shutil.copyfile(passed, f"out/{names[1]}")
        elipps("report out")
        page = Path("out/index.html").read_text()
        for name, failures in zip(names, (1, 0), strict=True):
            commit = json.loads(Path("out", name).read_text())["provenance"]["commit"]
            assert re.search(f"<li>{name}, commit {commit[:12]}[^<]* {failures} failed", page)
        assert "<code>elipps verify --claim projector-intertwines" in page
        ids = re.findall(r'<details class="claim" id="(.*?)"', page)
        assert len(ids) == len(set(ids))


def test_no_setting_can_empty_a_run(elipps):
    command = "verify --claim projector-intertwines --cases 3 --out out"
    elipps(command, variables={"RC_PARAMS": "max_success=0"})
    assert elipps.report("out/verify.json")["claims"][0]["cases"] >= 3
    elipps.refuses("verify --cases 0", "--cases")
    elipps.refuses("verify --claim projector-intertwine", "projector-intertwines")
