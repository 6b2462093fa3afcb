"""Control codes in a user's names reach neither the terminal nor a page."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

CODES = "\x1b\x07\r\x7f\x9b\u202e\u2067"
NAME = f"a{CODES}z"
SPELT = r"a\u001b\u0007\u000d\u007f\u009b\u202e\u2067z"


def shown(data):
    text = data.decode()  # strictly
    assert not set(text) & set(CODES)
    return text


def terminal(elipps, *words, status=0):
    done = subprocess.run([elipps.path, *words], capture_output=True)
    assert done.returncode == status, done.stderr
    return shown(done.stdout + done.stderr)


def test_in_arguments_and_keys(elipps):
    name = NAME + os.fsdecode(b"\xff")
    assert SPELT + r"\xff" in terminal(elipps, "check", name, status=2)
    assert SPELT in terminal(elipps, "mask", "--angles", name, status=2)
    assert SPELT in terminal(elipps, "mask", name, status=2)
    Path("setup.json").write_text(json.dumps({NAME: 1}))
    assert SPELT in terminal(elipps, "check", "setup.json", status=2)


def test_in_a_candidates_name_which_may_be_given_again(elipps):
    name = NAME + os.fsdecode(b"\xff.npy")
    elipps("simulate --size 17 --angles 16 --count 4 --out pairs")
    shutil.copy("pairs/truth.npy", name)
    for _ in range(2):
        assert SPELT in terminal(elipps, "evaluate", "pairs", name, "--out", "out")
    assert SPELT in shown(Path("out/index.html").read_bytes())


@pytest.mark.parametrize("fixture", ["finished", "audited"])
def test_in_stored_reports(elipps, fixture):
    shutil.copytree(elipps.root / "tests/fixtures/v1" / fixture, "out")
    (file,) = Path("out").glob("*.json")
    report = elipps.report(file)
    if fixture == "finished":
        report["provenance"]["settings"]["name"] = NAME
    else:
        report["claims"][0]["statement"] = NAME
    file.write_text(json.dumps(report))
    terminal(elipps, "report", "out")
    written = [one for one in Path("out").rglob("*.*") if one != file and one.suffix != ".png"]
    pages = {one.name: shown(one.read_bytes()) for one in written}
    assert SPELT in pages["index.html"]
    if fixture == "finished":
        assert r"a\\u001b" in pages["tables.md"]
        assert all(r"a\textbackslash{}u001b" in pages[f"{n}.tex"] for n in ("tables", "figures"))
        caption = "".join(ElementTree.fromstring(pages["figure-3.1.svg"]).itertext())
        assert SPELT.replace(r"\u000d", " ") in caption  # its lines are broken at any white space
    else:
        (junit,) = (text for name, text in pages.items() if name.endswith(".xml"))
        assert SPELT in "".join(ElementTree.fromstring(junit).itertext())
