"""verify and audit, from the command line."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree


def test_the_audit_passes_and_its_links_are_true(elipps):
    elipps("audit --seed 1 --out out")
    report = elipps.report("out/audit.json")
    assert len(report["mutants"]) >= 40 and all(one["killed"] for one in report["mutants"])
    places = [place for claim in report["claims"] for place in claim["code"]]
    assert places
    for place in places:
        lines = (elipps.root / place["file"]).read_text().splitlines()
        assert lines[place["line"] - 1] in place["excerpt"]
        assert "@paper" in lines[place["line"] - 2]
    ran = {claim["id"]: {one["ran"] for one in claim["code"]} for claim in report["claims"]}
    assert ran["main-result"] == {False} and ran["psnr-definition"] == {True, False}

    page = Path("out/index.html").read_text().split('<section id="part1">')[1]
    card = page.split('id="claim-main-result"')[1].split('class="claim"')[0]
    assert "Corollary 2.29" in card and "Same label, not run" in card and "it ran" not in card
    prose = re.sub("<pre>.*?</pre>", "", page, flags=re.DOTALL)
    assert "<msub>" in prose and not re.findall(r"\$|\b(?:thm|cor|rem|sec|eq|cond):\w+", prose)
    assert page.index("claim-augmentation-measures") < page.index("claim-coverage-is-necessary")
    assert page.index('id="claim-coverage-is-necessary"') < page.index('id="claim-augmentation')

    junit = ElementTree.parse("out/audit.xml")
    assert len(junit.findall("*/testcase")) == len(report["claims"]) + len(report["mutants"]) + 1
    assert not junit.findall("*/*/failure")
    subprocess.run([sys.executable, elipps.root / "ci/check_reports.py", "out"], check=True)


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
