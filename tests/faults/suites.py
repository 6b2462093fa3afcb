"""The suites that ctest lists, run test by test with some faults turned on."""

import contextlib
import hashlib
import json
import os
import re
import resource
import signal
import subprocess
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fault import PlantingError
from switch_board import VARIABLE, take_reached, turn_on

WHOLE = "all"  # the one test of a suite that is neither pytest nor GoogleTest
MOST_BYTES = 8 << 30  # of memory and of a file, for a fault that grows one without end
SECONDS_WITHOUT_FAULT = 3600


@dataclass
class Result:
    """Of a test that started."""

    test: str
    passed: bool
    seconds: float = 0  # of processor time
    reached: list[int] = field(default_factory=list)


@dataclass
class Suite:
    name: str
    command: list[str]
    directory: str
    variables: dict[str, str]
    is_googletest: bool
    folder: Path  # of the copy

    @property
    def scratch(self) -> Path:
        own = self.folder / "build-checks" / threading.current_thread().name
        own.mkdir(parents=True, exist_ok=True)
        return own

    @property
    def is_pytest(self) -> bool:
        return "pytest" in self.command

    @property
    def board(self) -> Path:
        return self.scratch / "board"

    @property
    def log(self) -> Path:
        return self.scratch / "last.log"

    def digest(self) -> str:
        """Of its program or scripts."""
        named = [Path(word) for word in self.command if word.startswith(str(self.folder))]
        files = [one for path in named for one in (path, *sorted(path.glob("*.py")))]
        return hashlib.sha256(b"".join(f.read_bytes() for f in files if f.is_file())).hexdigest()

    def run(self, tests: Sequence[str], switches: Sequence[int], seconds: float) -> list[Result]:
        """Runs these tests, or all, up to the first that fails or takes more than `seconds`.
        The list also ends before a test that could not start."""
        if self.is_pytest:
            return self._run_pytest(tests, switches, seconds)
        results = []
        for test in tests or self.tests_of_program():
            only = [f"--gtest_filter={test}"] if self.is_googletest else []
            status, spent = self._execute(only, switches, seconds)
            if status in (126, 127) or only and b"[ RUN " not in self.log.read_bytes():
                break
            results.append(Result(test, status == 0, spent, take_reached(self.board)))
            if status != 0:
                break
        return results

    def survey(self) -> list[Result]:
        """Every test with no fault, which must all pass."""
        results = self.run([], [], SECONDS_WITHOUT_FAULT)
        if failed := [result.test for result in results if not result.passed]:
            raise PlantingError(f"{self.name}: {failed[0]} fails without a fault; see {self.log}")
        if not results or not self.is_pytest and len(results) < len(self.tests_of_program()):
            raise PlantingError(f"{self.name} does not start; see {self.log}")
        return results

    def tests_of_program(self) -> list[str]:
        if not self.is_googletest:
            return [WHOLE]
        self._execute(["--gtest_list_tests"], [], SECONDS_WITHOUT_FAULT)
        groups = re.findall(r"^(\S+\.).*\n((?:  .*\n)+)", self.log.read_text(), re.MULTILINE)
        return [group + line.split()[0] for group, lines in groups for line in lines.splitlines()]

    def _run_pytest(
        self, tests: Sequence[str], switches: Sequence[int], seconds: float
    ) -> list[Result]:
        events = self.scratch / "events.jsonl"
        events.write_text("")
        (self.scratch / "wanted.json").write_text(json.dumps(tests))
        options = ["-x", "-ppytest_recorder", "--tb=short", f"--basetemp={self.scratch}/pytest"]
        self._execute(options, switches, seconds)
        results = [Result(**json.loads(line)) for line in events.read_text().splitlines()]
        return list({result.test: result for result in results}.values())

    def _execute(
        self, options: list[str], switches: Sequence[int], seconds: float
    ) -> tuple[int, float]:
        """Gives the exit status and the processor time."""
        turn_on(self.board, switches)
        own = {VARIABLE: str(self.board), "PYTHONPATH": str(Path(__file__).parent)}
        with self.log.open("w") as log:
            try:
                child = subprocess.Popen(
                    self.command + options,
                    cwd=self.directory,
                    env=os.environ | own | self.variables,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
            except OSError as error:
                print(error, file=log)
                return 127, 0
        limits = {resource.RLIMIT_DATA: MOST_BYTES, resource.RLIMIT_FSIZE: MOST_BYTES}
        limits |= {resource.RLIMIT_CPU: round(seconds), resource.RLIMIT_CORE: 0}
        for kind, limit in limits.items():
            resource.prlimit(child.pid, kind, (limit, resource.getrlimit(kind)[1]))

        def end_all() -> None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)

        watch = threading.Timer(8 * seconds, end_all)  # a deadlock takes no processor time
        watch.start()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        watch.cancel()
        end_all()
        return child.returncode, usage.ru_utime + usage.ru_stime


def listed_by_ctest(folder: Path, wanted: Sequence[str]) -> list[dict[str, Any]]:
    """With their properties as keys. No name means all."""
    command = ["ctest", "--test-dir", str(folder / "build"), "--show-only=json-v1"]
    if wanted:
        command += ["-R", f"^({'|'.join(wanted)})$"]
    return [
        test | {one["name"]: one["value"] for one in test["properties"]}
        for test in json.loads(subprocess.check_output(command))["tests"]
    ]


def preparations(folder: Path, wanted: Sequence[str]) -> list[list[str]]:
    """What ctest runs before the wanted suites, such as the build of the Python package."""
    return [test["command"] for test in listed_by_ctest(folder, wanted) if "FIXTURES_SETUP" in test]


def listed_suites(folder: Path, wanted: Sequence[str]) -> list[Suite]:
    suites = []
    for test in listed_by_ctest(folder, wanted):
        if "command" not in test:
            raise PlantingError(f"{test['name']} does not start: ctest finds no program for it")
        if "FIXTURES_SETUP" in test:
            continue
        variables = dict(one.split("=", 1) for one in test.get("ENVIRONMENT", []))
        is_unit, directory = "unit" in test.get("LABELS", []), test["WORKING_DIRECTORY"]
        suites.append(Suite(test["name"], test["command"], directory, variables, is_unit, folder))
    if unknown := set(wanted) - {suite.name for suite in suites}:
        raise PlantingError(f"ctest lists no suite {', '.join(sorted(unknown))}")
    return suites
