"""A copy of the source with faults in it, and its build."""

import hashlib
import os
import re
import stat
import subprocess
from collections.abc import Sequence
from pathlib import Path

from fault import Fault, PlantingError, with_faults
from suites import preparations
from switch_board import HEADER

MARK = "core/planted.h"
ERROR = re.compile(r"([\w./-]+\.cpp):(\d+):\d+: +(?:error|required from|in .constexpr. expansion)")


def copy_source(root: Path, folder: Path, faults: list[Fault]) -> str:
    """Gives a digest of all but tests and docs. A file that is already right is left alone, so that
    a second run builds little."""
    if folder.exists() and any(folder.iterdir()) and not (folder / MARK).exists():
        raise PlantingError(f"{folder} holds other files")
    listing = ["git", "ls-files", "-z", "-co", "--exclude-standard"]
    names = subprocess.check_output(listing, cwd=root, text=True).split("\0")
    contents = {MARK: HEADER.encode()}
    for file in sorted(name for name in names if (root / name).is_file()):
        contents[file] = (root / file).read_bytes()
        if own := [fault for fault in faults if fault.file == file]:
            contents[file] = with_faults(contents[file].decode(), own).encode()
    copied = folder / "copied.txt"
    for file in set(copied.read_text().splitlines() if copied.exists() else []) - set(contents):
        (folder / file).unlink(missing_ok=True)
    digest = hashlib.sha256()
    for file, content in contents.items():
        copy = folder / file
        if not copy.exists() or copy.read_bytes() != content:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
        if file != MARK:
            copy.chmod(stat.S_IMODE((root / file).stat().st_mode) | stat.S_IWUSR)
        if not file.startswith(("tests/", "docs/")):
            digest.update(content)
    copied.write_text("\n".join(contents))
    return digest.hexdigest()


def compiles(folder: Path, wanted: Sequence[str]) -> bool:
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", "2")  # a job takes up to 2 GB
    with (folder / "build.log").open("w") as log:

        def succeeds(command: Sequence[str], **variables: str) -> bool:
            environment = os.environ | {"CMAKE_BUILD_PARALLEL_LEVEL": jobs} | variables
            done = subprocess.run(command, cwd=folder, env=environment, stdout=log, stderr=log)
            return done.returncode == 0

        return (
            succeeds(["cmake", "-GNinja", "-S.", "-Bbuild"])
            and succeeds(["cmake", "--build", "build", "--", "-k0"])
            # Faults cause warnings.
            and all(succeeds(step, CXXFLAGS="-w") for step in preparations(folder, wanted))
        )


def blamed_by_compiler(folder: Path, faults: list[Fault]) -> set[Fault]:
    blamed = set()
    for file, number in ERROR.findall((folder / "build.log").read_text(errors="replace")):
        line = int(number) - 1  # for the line that planting adds
        around = [
            fault
            for fault in faults
            if file.endswith(fault.file) and 0 <= line - fault.line <= fault.old.count("\n")
        ]
        blamed.update(sorted(around, key=lambda fault: len(fault.old))[:1])
    return blamed
