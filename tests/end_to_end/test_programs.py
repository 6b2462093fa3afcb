"""`elipps` loads LibTorch only by becoming `elipps-torch`, for the commands that need it."""

import shutil
import subprocess
from pathlib import Path


def test_the_program_alone_links_no_libtorch_and_names_its_missing_half(elipps):
    assert "torch" not in subprocess.check_output(["ldd", elipps.path], text=True)
    elipps.path = shutil.copy(elipps.path, Path.cwd())
    assert "coverage" in elipps("mask --angles 8 --bins 9 --json")
    elipps.refuses("train pairs --out run", str(Path.cwd() / "elipps-torch"), "copy it")


def test_a_link_to_the_program_has_every_command_that_it_lists(elipps):
    Path("link").symlink_to(elipps.path)
    elipps.path = "./link"
    listed = elipps("--help").partition("Subcommands:")[2] or elipps("--help").split("COMMANDS:")[1]
    names = [line.split()[0] for line in listed.splitlines() if line[2:3].isalpha()]
    assert {"verify", "reproduce", "train", "merge", "fbp"} <= set(names)
    for name in names:
        assert f"{name} [OPTIONS]" in elipps(f"{name} --help")
