"""A fault, and how it is written into a source file."""

import json
from dataclasses import dataclass
from pathlib import Path


class PlantingError(Exception):
    """No honest count can be given."""


@dataclass(frozen=True)
class Fault:
    """In C++, `old` is an expression, or a statement with its `;`."""

    name: str
    file: str
    old: str
    new: str
    start: int  # of `old` in the file
    line: int
    switch: int  # the number that turns it on
    harmless: str = ""  # why it changes no result

    @property
    def end(self) -> int:
        return self.start + len(self.old)

    @property
    def switchable(self) -> bool:
        return self.file.endswith(".cpp")

    def wrapping(self) -> tuple[str, str]:
        """What goes before and after `old`. It adds no line."""
        if self.old.endswith(";"):
            return f"{{ if (planted({self.switch})) {{ {self.new} }} else {{ ", " } }"
        return f"(planted({self.switch}) ? ({self.new}) : (", "))"


def with_faults(text: str, faults: list[Fault]) -> str:
    """One fault may lie within another. C++ gains a first line."""
    if not faults[0].switchable:
        (fault,) = faults
        return text[: fault.start] + fault.new + text[fault.end :]
    insertions = []
    for fault in faults:
        for other in faults:
            if fault.start < other.start < fault.end < other.end:
                raise PlantingError(f"{fault.name} and {other.name} overlap in {fault.file}")
        before, after = fault.wrapping()
        insertions.append((fault.start, 1, -fault.end, fault.switch, before))
        insertions.append((fault.end, 0, -fault.start, -fault.switch, after))
    for place, *_, insertion in sorted(insertions, reverse=True):
        text = text[:place] + insertion + text[place:]
    return '#include "elipps/core/planted.h"\n' + text


def listed_faults(root: Path) -> list[Fault]:
    """Those of faults.json. The text of each must occur exactly once in its file."""
    faults, misfits = [], []
    for switch, entry in enumerate(json.loads((root / "tests/faults/faults.json").read_text())):
        file = root / entry["file"]
        text = file.read_text() if file.is_file() else ""
        if (count := text.count(entry["old"])) != 1:
            misfits.append(f"{entry['name']}: its text occurs {count} times in {entry['file']}")
            continue
        start = text.index(entry["old"])
        line = text.count("\n", 0, start) + 1
        faults.append(Fault(**entry, start=start, line=line, switch=switch))
    if misfits:
        raise PlantingError("\n".join(misfits))
    return faults
