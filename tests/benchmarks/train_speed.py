"""Times a step of `elipps train` beside PyTorch's bare U-Net, and on two cores beside one."""

import argparse
import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from printing import processor, row

VIEWS = {89: 32, 181: 64, 361: 128}
WIDTHS = (8, 16, 32)
# PyTorch gets the settings that `elipps train` gives itself.
ALLOCATOR = (
    "glibc.malloc.mmap_max=0:glibc.malloc.trim_threshold=0x1000000000:glibc.malloc.hugetlb=1"
)

Clock = Callable[[], float]


def user_seconds() -> float:
    """Processor time of finished commands, without the erratic cost of faulting in fresh memory."""
    return os.times().children_user


class Contest:
    """Each measurement runs once more, and answers from the fastest runs so far."""

    def __init__(self, programs: Path, folder: Path, avx2: bool) -> None:
        self.elipps = str(programs / "elipps")
        self.folder = folder
        self.fastest: dict[object, float] = {}
        self.our_environment = dict(os.environ)
        self.their_environment = os.environ | {"GLIBC_TUNABLES": ALLOCATOR}
        if avx2:
            limits = {"ONEDNN_MAX_CPU_ISA": "AVX2", "ATEN_CPU_CAPABILITY": "avx2"}
            self.their_environment |= limits
            preloaded = (programs / "avx2_only.so").resolve(strict=True)
            self.our_environment |= limits | {"LD_PRELOAD": str(preloaded)}
            self.our_environment["OPENBLAS_CORETYPE"] = "Haswell"

    def pairs(self, size: int) -> Path:
        pairs = self.folder / f"pairs{size}"
        if not pairs.exists():
            options = f"--size {size} --angles {VIEWS[size]} --task sparse --count 4".split()
            command = [self.elipps, "simulate", *options, "--out", str(pairs)]
            subprocess.run(command, check=True, capture_output=True)
        return pairs

    def keep_fastest(self, seconds: float, *case: object) -> float:
        self.fastest[case] = min(seconds, self.fastest.get(case, seconds))
        return self.fastest[case]

    def command_seconds(
        self, size: int, width: int, threads: int, steps: int, clock: Clock
    ) -> float:
        options = f"--width {width} --threads {threads} --steps {steps} --evaluate-every {steps}"
        with tempfile.TemporaryDirectory() as out:
            command = [self.elipps, "train", str(self.pairs(size)), *options.split()]
            command += ["--validation", "0", "--learning-rate", "1e-4", "--out", out]
            start = clock()
            subprocess.run(command, check=True, capture_output=True, env=self.our_environment)
            return self.keep_fastest(clock() - start, size, width, threads, steps)

    def step_seconds(self, size: int, width: int, threads: int, clock: Clock) -> float:
        """A long run minus a short one, which leaves out the command's start and end."""
        extra = max(8, round(80 * (181 * 8 / (size * width)) ** 2))
        # SOAP renews its bases more often in its first 20 steps. Where those cannot be afforded,
        # that counts against us.
        first = min(20, max(3, extra // 4))
        short, long = (
            self.command_seconds(size, width, threads, steps, clock)
            for steps in (first, first + extra)
        )
        return (long - short) / extra

    def pytorch_seconds(self, size: int, width: int) -> float:
        script = Path(__file__).with_name("torch_unet.py")
        command = [sys.executable, str(script), str(size), str(width)]
        printed = subprocess.check_output(command, env=self.their_environment)
        return self.keep_fastest(float(printed), size, width, "PyTorch")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="build/bin")
    parser.add_argument("part", choices=("train", "scaling"))
    parser.add_argument("--sizes", type=int, nargs="+", choices=VIEWS, default=(181, 361))
    parser.add_argument("--widths", type=int, nargs="+", default=WIDTHS)
    parser.add_argument("--turns", type=int, default=3, help="of which the fastest counts")
    parser.add_argument("--avx2", action="store_true", help="keep both sides from AVX-512")
    options = parser.parse_args()
    print(processor() + (", limited to AVX2" if options.avx2 else ""))
    if options.part == "train":
        row("size", "width", "PyTorch, s", "our step, s", "times faster")
    else:
        row("size", "width", "one thread, s", "two threads, s", "times faster")
    with tempfile.TemporaryDirectory() as folder:
        contest = Contest(options.programs, Path(folder), options.avx2)
        for size, width in itertools.product(options.sizes, options.widths):
            for _ in range(options.turns):  # in turns, so that a slow spell hits both alike
                if options.part == "train":
                    slower = contest.pytorch_seconds(size, width)
                    faster = contest.step_seconds(size, width, 1, user_seconds)
                else:
                    slower = contest.step_seconds(size, width, 1, time.perf_counter)
                    faster = contest.step_seconds(size, width, 2, time.perf_counter)
            row(size, width, slower, faster, slower / faster)


if __name__ == "__main__":
    main()
