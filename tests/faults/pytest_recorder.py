"""A pytest plugin. It runs the tests that wanted.json names, in that order, and notes in
events.jsonl when each starts and ends. Both files lie beside the switch board."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from switch_board import VARIABLE, take_reached

BOARD = Path(os.environ[VARIABLE])
shared: set[int] = set()  # reached by an import or a wide fixture, and so by any later test
own: set[int] = set()
failed: set[str] = set()


def note(**event: object) -> None:
    with BOARD.with_name("events.jsonl").open("a") as events:
        print(json.dumps(event), file=events)


def pytest_collection_modifyitems(items: list[Any]) -> None:
    shared.update(take_reached(BOARD))
    if wanted := json.loads(BOARD.with_name("wanted.json").read_text()):
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[name] for name in wanted]


@pytest.hookimpl(hookwrapper=True)  # type: ignore[misc, unused-ignore]
def pytest_fixture_setup(fixturedef: Any) -> Iterator[None]:
    own.update(take_reached(BOARD))
    yield
    if fixturedef.scope != "function":
        shared.update(take_reached(BOARD))


def pytest_runtest_logreport(report: Any) -> None:
    if report.failed:
        failed.add(report.nodeid)


@pytest.hookimpl(hookwrapper=True)  # type: ignore[misc, unused-ignore]
def pytest_runtest_protocol(item: Any) -> Iterator[None]:
    note(test=item.nodeid, passed=False)
    own.clear()
    before = sum(os.times()[:4])
    yield
    reached = sorted(shared | own | set(take_reached(BOARD)))
    seconds = sum(os.times()[:4]) - before
    note(test=item.nodeid, passed=item.nodeid not in failed, seconds=seconds, reached=reached)
