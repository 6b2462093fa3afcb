"""Times a step of `elipps train` beside PyTorch's bare U-Net, and on two cores beside one."""

import argparse
import itertools
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

VIEWS = {89: 32, 181: 64, 361: 128}
WIDTHS = (8, 16, 32)
# PyTorch gets the settings that `elipps train` gives itself.
ALLOCATOR = (
    "glibc.malloc.mmap_max=0:glibc.malloc.trim_threshold=0x1000000000:glibc.malloc.hugetlb=1"
)


def row(*cells: object) -> None:
    texts = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)


def processor() -> str:
    fields = dict(re.findall(r"^(.*?)\t*: (.*)$", Path("/proc/cpuinfo").read_text(), re.M))
    name = fields.get("model name", os.uname().machine)
    return f"{name}, family {fields.get('cpu family', '?')}, model {fields.get('model', '?')}"


class Contest:
    def __init__(self, programs: Path, folder: Path, avx2: bool) -> None:
        self.elipps = str(programs / "elipps")
        self.folder = folder
        self.our_environment = dict(os.environ)
        self.their_environment = os.environ | {"GLIBC_TUNABLES": ALLOCATOR}
        if avx2:
            limits = {"ONEDNN_MAX_CPU_ISA": "AVX2", "ATEN_CPU_CAPABILITY": "avx2"}
            self.their_environment |= limits
            preloaded = (programs / "avx2_only.so").resolve(strict=True)
            self.our_environment |= limits | {"LD_PRELOAD": str(preloaded)}

    def pairs(self, size: int) -> Path:
        pairs = self.folder / f"pairs{size}"
        if not pairs.exists():
            options = f"--size {size} --angles {VIEWS[size]} --task sparse --count 4".split()
            command = [self.elipps, "simulate", *options, "--out", str(pairs)]
            subprocess.run(command, check=True, capture_output=True)
        return pairs

    def training_seconds(
        self, size: int, width: int, threads: int, steps: int
    ) -> tuple[float, float]:
        """Of a whole command: processor time outside the system's kernel, and time that passed."""
        options = f"--width {width} --threads {threads} --steps {steps} --evaluate-every {steps}"
        with tempfile.TemporaryDirectory() as out:
            command = [self.elipps, "train", str(self.pairs(size)), *options.split()]
            command += ["--validation", "0", "--learning-rate", "1e-4", "--out", out]
            used, start = os.times().children_user, time.perf_counter()
            subprocess.run(command, check=True, capture_output=True, env=self.our_environment)
            return os.times().children_user - used, time.perf_counter() - start

    def step_seconds(self, size: int, width: int, threads: int, turns: int) -> tuple[float, float]:
        """The same for one step. A long run minus a short one leaves out the start and the end."""
        extra = max(8, round(80 * (181 * 8 / (size * width)) ** 2))
        # SOAP renews its bases more often in its first 20 steps. Where those cannot be afforded,
        # that counts against us.
        short = min(20, max(3, extra // 4))
        lengths = (short, short + extra)
        runs = [
            [self.training_seconds(size, width, threads, steps) for steps in lengths]
            for _ in range(turns)
        ]
        used, passed = (
            (min(long[clock] for _, long in runs) - min(brief[clock] for brief, _ in runs)) / extra
            for clock in (0, 1)
        )
        return used, passed

    def pytorch_seconds(self, size: int, width: int) -> float:
        script = Path(__file__).with_name("torch_unet.py")
        command = [sys.executable, str(script), str(size), str(width)]
        return float(subprocess.check_output(command, env=self.their_environment))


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
        row("size", "width", "our step, s", "PyTorch, s", "times faster")
    else:
        row("size", "width", "one thread, s", "two threads, s", "times faster")
    with tempfile.TemporaryDirectory() as folder:
        contest = Contest(options.programs, Path(folder), options.avx2)
        for size, width in itertools.product(options.sizes, options.widths):
            if options.part == "train":
                ours = contest.step_seconds(size, width, 1, options.turns)[0]
                theirs = min(contest.pytorch_seconds(size, width) for _ in range(options.turns))
                row(size, width, ours, theirs, theirs / ours)
            else:
                one, two = (
                    contest.step_seconds(size, width, threads, options.turns)[1]
                    for threads in (1, 2)
                )
                row(size, width, one, two, one / two)


if __name__ == "__main__":
    main()
