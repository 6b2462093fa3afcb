"""verify and audit, from the command line."""

import re
import subprocess
import sys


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
    subprocess.run([sys.executable, elipps.root / "ci/check_reports.py", "out"], check=True)


def test_a_failure_prints_a_command_that_replays_it(elipps):
    first = elipps("verify --claim projector-intertwines --mutant no-detector-flip --seed 5", 1)
    again = elipps(re.search("replay: elipps (.*)", first)[1], 1)
    assert "shrunk input" in first and again == first


def test_no_setting_can_empty_a_run(elipps):
    command = "verify --claim projector-intertwines --cases 3 --out out"
    elipps(command, variables={"RC_PARAMS": "max_success=0"})
    assert elipps.report("out/verify.json")["claims"][0]["cases"] >= 3
    elipps.refuses("verify --cases 0", "--cases")
    elipps.refuses("verify --claim projector-intertwine", "projector-intertwines")
