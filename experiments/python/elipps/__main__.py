"""`python -m elipps` becomes the program that the package carries, which has no LibTorch."""

import os
import sys
from pathlib import Path

from . import _core

BAD_USAGE = 2


def main() -> int:
    program = Path(_core.__file__).parent / "program/elipps"
    if not program.exists():
        print(
            "elipps: this package was built without the program, which needs more libraries; "
            "run ci/setup in the checkout, and install the package again",
            file=sys.stderr,
        )
        return BAD_USAGE
    try:
        os.execv(program, [str(program), *sys.argv[1:]])
    except OSError as error:
        print(f"elipps: {program}: cannot be started: {error.strerror}", file=sys.stderr)
        return BAD_USAGE


if __name__ == "__main__":
    sys.exit(main())
