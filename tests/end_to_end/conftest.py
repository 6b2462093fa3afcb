"""Runs the built program as a user does."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("ELIPPS", str(ROOT / "build/bin/elipps"))


@pytest.fixture
def elipps(tmp_path):
    """Calls the program in a scratch folder and requires the given exit status."""

    def run(*arguments, status=0, **options):
        result = subprocess.run(
            [PROGRAM, *map(str, arguments)],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
            **options,
        )
        assert result.returncode == status, result.stdout + result.stderr
        return result

    return run


@pytest.fixture
def real_data():
    """The folder of public CT data, which is not part of the repository."""
    folder = Path(os.environ.get("ELIPPS_TEST_DATA", ROOT.parent / "shared/data"))
    if not folder.is_dir():
        pytest.skip("no real CT data: set ELIPPS_TEST_DATA to its folder")
    return folder
