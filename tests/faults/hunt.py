"""Finds a test that catches each fault, among those that reach it, the cheapest first."""

import json
import math
import statistics
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fault import Fault, PlantingError
from suites import Result, Suite


def time_allowed(tests: list[Result]) -> float:
    """A test that takes longer is taken to run without end, and fails."""
    return 15 + 5 * sum(test.seconds for test in tests)


class Hunt:
    """What is known of a suite goes into a journal, and holds until its digest changes."""

    def __init__(self, suites: list[Suite], journal: Path, source_digest: str, jobs: int) -> None:
        self.suites, self.journal, self.jobs, self.saving = suites, journal, jobs, threading.Lock()
        self.known: dict[str, Any] = json.loads(journal.read_text()) if journal.exists() else {}

        def survey(suite: Suite) -> None:
            digest = source_digest + suite.digest()
            if self.known.get(suite.name, {}).get("digest") == digest:
                return
            tests = [asdict(result) for result in suite.survey()]
            self.known[suite.name] = {"digest": digest, "tests": tests, "tried": {}, "caught": {}}
            self.save()
            print(f"{suite.name} passes without a fault", flush=True)

        with ThreadPoolExecutor(jobs) as pool:
            list(pool.map(survey, suites))

    def save(self) -> None:
        with self.saving:
            draft = self.journal.with_suffix(".draft")
            draft.write_text(json.dumps(self.known))
            draft.replace(self.journal)

    def tests(self, suite: Suite) -> list[Result]:
        return [Result(**test) for test in self.known[suite.name]["tests"]]

    def catcher(self, fault: Fault) -> str | None:
        for suite in self.suites:
            if test := self.known[suite.name]["caught"].get(fault.name):
                return str(test if suite.is_pytest else f"{suite.name}::{test}")
        return None

    def tests_passed(self, fault: Fault) -> int:
        tried = [list(self.known[suite.name]["tried"].values()) for suite in self.suites]
        return sum(fault.name in names for of_suite in tried for names in of_suite)

    def tests_reaching(self, fault: Fault) -> int:
        tests = [test for suite in self.suites for test in self.tests(suite)]
        return sum(fault.switch in test.reached or not fault.switchable for test in tests)

    def pursue(self, faults: list[Fault], longest: float = math.inf) -> None:
        """A suite's tests of like cost go together, since starting it takes time too."""
        batches: dict[tuple[int, int], list[Result]] = {}
        for index, suite in enumerate(self.suites):
            for test in sorted(self.tests(suite), key=lambda one: one.seconds):
                if test.seconds >= longest:
                    break
                seconds = test.seconds + (2 if suite.is_pytest else 0.01)
                batches.setdefault((round(math.log(seconds, 3)), index), []).append(test)

        def mean_seconds(key: tuple[int, int]) -> tuple[int, float]:
            return key[0], statistics.fmean(test.seconds for test in batches[key])

        def exhaust(key: tuple[int, int]) -> None:
            while self.advance(self.suites[key[1]], batches[key], faults):
                self.save()

        with ThreadPoolExecutor(self.jobs) as pool:
            list(pool.map(exhaust, sorted(batches, key=mean_seconds)))

    def advance(self, suite: Suite, batch: list[Result], faults: list[Fault]) -> bool:
        """Runs the batch up to its first failure, with all open faults on. Faults that hide each
        other can only lower the count."""
        known = self.known[suite.name]
        alive = [fault for fault in faults if not self.catcher(fault)]
        pending = {
            test.test: [
                fault
                for fault in alive
                if fault.switch in test.reached or not fault.switchable
                if fault.name not in known["tried"].get(test.test, [])
            ]
            for test in batch
        }
        tests = [test for test in batch if pending[test.test]]
        if not tests:
            return False
        switches = [fault.switch for test in tests for fault in pending[test.test]]
        results = suite.run([test.test for test in tests], switches, time_allowed(tests))
        passed = sum(result.passed for result in results)
        if passed < len(tests):
            test = tests[passed]
            suspects = sorted(pending[test.test], key=self.tests_passed)
            caught = self.culprits(suite, test, suspects)
            if not any(one.passed for one in self.control(suite, test, caught)):
                raise PlantingError(f"{test.test} now fails without a fault; see {suite.log}")
            for fault in caught:
                known["caught"][fault.name] = test.test
                print(f"{fault.name}: caught by {self.catcher(fault)}", flush=True)
        for test in tests[: passed + 1]:
            known["tried"].setdefault(test.test, []).extend(one.name for one in pending[test.test])
        return True

    def control(self, suite: Suite, test: Result, caught: list[Fault]) -> list[Result]:
        """The test once more with no fault, in case the machine is to blame."""
        if any(not fault.switchable for fault in caught):
            return [test]  # that would take another build
        return suite.run([test.test], [], time_allowed([test]))

    def culprits(self, suite: Suite, test: Result, faults: list[Fault]) -> list[Fault]:
        """Narrows down a group whose likeliest come first. Only a fault that fails a test alone
        counts, and only if the test started."""

        def results(part: list[Fault]) -> list[bool]:
            found = suite.run([test.test], [one.switch for one in part], time_allowed([test]))
            return [result.passed for result in found]

        if len(faults) == 1:
            return faults if results(faults) == [False] else []
        caught: list[Fault] = []
        cut = math.ceil(len(faults) / 4)
        first, second = faults[:cut], faults[cut:]
        if len(first) == 1 or results(first) != [True]:
            caught = self.culprits(suite, test, first)
        if not caught or len(second) == 1 or results(second) != [True]:
            caught = caught + self.culprits(suite, test, second)
        return caught
