"""Runs the built program as a user does."""

import json
import os
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


class Program:
    """The program, in a scratch folder."""

    root = ROOT
    path = os.environ.get("ELIPPS", str(ROOT / "build/bin/elipps"))

    def __init__(self):
        self.children = []

    def start(self, command, variables=None, **options):
        """`command` is split at spaces, unless it is a list."""
        words = command.split() if isinstance(command, str) else map(str, command)
        child = subprocess.Popen(
            [self.path, *words],
            env=os.environ | (variables or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            **options,
        )
        self.children.append(child)
        return child

    def finish(self, child, status=0):
        out, messages = child.communicate(timeout=600)
        assert child.returncode == status, out + messages
        return out if status == 0 else out + messages

    def __call__(self, command, status=0, **options):
        return self.finish(self.start(command, **options), status)

    def messages(self, command):
        """What a command that succeeds prints to stderr."""
        child = self.start(command)
        messages = child.communicate(timeout=600)[1]
        assert child.returncode == 0, messages
        return messages

    def refuses(self, command, *words):
        message = self(command, status=2)
        for word in words:
            assert word in message

    def wait_for(self, child, pattern):
        """Until a running child has written or replaced a file."""

        def written():
            try:
                return {(file, file.stat().st_mtime_ns) for file in Path().glob(pattern)}
            except FileNotFoundError:
                return set()

        before = written()
        while not written() - before:
            assert child.poll() is None, child.communicate()
            time.sleep(0.002)

    def report(self, file):
        return json.loads(Path(file).read_text())

    def profile(self, name="tiny.json", **changes):
        """Writes a profile whose runs take a fraction of a second."""
        settings = {
            "base": "quick",
            "geometry": {"image_size": 17, "angles": 16},
            "data": {"train": 6, "test": 3},
            "network": {"width": 8, "depth": 1},
            "training": {"length": 8, "ablation_length": 8, "evaluate_every": 4},
        }
        for key, value in changes.items():
            settings[key] = settings.get(key, {}) | value if isinstance(value, dict) else value
        Path(name).write_text(json.dumps(settings))
        return f"reproduce --profile {name}"


@pytest.fixture
def elipps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program = Program()
    yield program
    for child in program.children:
        child.kill()


@pytest.fixture(scope="session")
def preloading(tmp_path_factory):
    """Compiles C functions, and gives the variables under which they replace the system's."""

    def compile_mock(source):
        library = tmp_path_factory.mktemp("mock") / "mock.so"
        compile_c = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", library]
        subprocess.run(compile_c, input=source, text=True, check=True)
        return {"LD_PRELOAD": str(library)}

    return compile_mock


@pytest.fixture
def real_data(elipps):
    """Links the public CT data, which is not part of the repository, to ./real."""
    folder = Path(os.environ.get("ELIPPS_TEST_DATA", ROOT.parent / "shared/data"))
    if not folder.is_dir():
        pytest.skip("no real CT data: set ELIPPS_TEST_DATA to its folder")
    Path("real").symlink_to(folder)
    return Path("real")
