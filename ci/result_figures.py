"""Has the program draw the figures that the manual shows, from the reference reports."""

import re
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

LINK = re.compile(r"\]\(((?:docs/)?figures/(\w+)/([\w.-]+\.svg))\)")


@cache
def figures_of(reference: Path, program: Path) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(reference, Path(scratch, reference.name))
        done = subprocess.run([program.resolve(), "report", copy], capture_output=True, text=True)
        if done.returncode != 0:
            raise ValueError(f"{reference} cannot be drawn: {done.stderr.strip()}")
        return {file.name: file.read_bytes() for file in copy.glob("figures/*.svg")}


def drawn_figures(page: str, beside: Path, references: Path, program: Path) -> dict[Path, bytes]:
    """What each file that the page links should hold. The page lies in the folder `beside`."""
    return {
        beside / link: figures_of(references / reference, program)[name]
        for link, reference, name in LINK.findall(page)
    }
