"""What the check of a whole set-up finds."""

import math
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from . import _core

if TYPE_CHECKING:
    from ._problem import Problem


@dataclass(frozen=True)
class Condition:
    """One of the paper's conditions. Only the verdict "failed" keeps a theorem from applying."""

    id: str
    statement: str
    verdict: Literal["holds", "approximate", "failed", "not_run"]
    evidence: str
    residual: float | None
    witness: str | None
    advice: str | None


@dataclass(frozen=True)
class CoverageFacts:
    """How the copies of S cover the measurements. `histogram` counts the entries by coverage."""

    group_order: int
    histogram: dict[str, int]
    tight: bool
    lower: float
    upper: float
    uncovered_count: int
    uncovered_entries: list[int]
    stability_constant: float


@dataclass(frozen=True)
class Remedy:
    """A change after which a set-up that fails would pass. `problem` is the changed one.

    `id` is "subgroup", or the part that changes so that the whole group holds. The mask S that
    fits has `supervised` entries, of which `measured_twice` are also in I. `keys` make the same
    change in a set-up file, unless that takes arrays.
    """

    id: str
    text: str
    generators: list[str]
    group_order: int
    measurements: int
    supervised: int
    measured_twice: int
    keys: str | None
    problem: "Problem" = field(compare=False)


@dataclass(frozen=True, repr=False)
class CheckReport:
    """The report of `elipps check`. It is true if a theorem applies, so it can be asserted.

    `theorem` is that theorem's LaTeX label, and `report["closure"]` is the condition of that id.
    If none applies, `remedies` say what would qualify, with the largest subgroup first.
    """

    conditions: list[Condition]
    coverage: CoverageFacts | None
    theorem: str | None
    conclusion: str
    remedies: list[Remedy] = field(default_factory=list)

    @property
    def holds(self) -> bool:
        """Whether a theorem of the paper applies."""
        return self.theorem is not None

    @property
    def failures(self) -> list[Condition]:
        """The conditions that failed."""
        return [one for one in self.conditions if one.verdict == "failed"]

    @property
    def caveat(self) -> str:
        """Why the theorem that applies says little, if it does."""
        return "".join(one.witness or "" for one in self.conditions if one.id == "informative")

    def __bool__(self) -> bool:
        return self.holds

    def __getitem__(self, id: str) -> Condition:
        return {one.id: one for one in self.conditions}[id]

    def require(self) -> None:
        """Raises AssertionError with the whole report, unless a theorem applies."""
        __tracebackhide__ = True
        if not self.holds:
            raise AssertionError(f"\n{self}")

    def to_dict(self) -> dict[str, Any]:
        """The content of check.json, without its version and provenance."""
        report: dict[str, Any] = {
            "conditions": [
                {key: finite(value) for key, value in asdict(one).items() if value is not None}
                for one in self.conditions
            ]
        }
        if facts := self.coverage:
            report |= {
                "group_order": facts.group_order,
                "coverage": dict(facts.histogram),
                "tight": facts.tight,
                "frame_bounds": {"lower": facts.lower, "upper": facts.upper},
                "uncovered": {"count": facts.uncovered_count, "entries": facts.uncovered_entries},
                "stability_constant": finite(facts.stability_constant),
            }
        if self.remedies:
            report["remedies"] = [
                {
                    key: value
                    for key, value in vars(one).items()
                    if key != "problem" and value is not None
                }
                for one in self.remedies
            ]
        return report | {"applies": {"theorem": self.theorem, "text": self.conclusion}}

    def __str__(self) -> str:
        width = max(len(one.statement) for one in self.conditions)
        lines = [
            f"{one.statement:{width}}  {one.verdict:11}  {one.evidence}" for one in self.conditions
        ]
        lines += ["", self.conclusion]
        lines += [f"{one.id}: {one.witness}. {one.advice}" for one in self.conditions if one.advice]
        lines += [f"remedies[{index}]: {one.text}" for index, one in enumerate(self.remedies)]
        return _core.printable("\n".join(lines))

    def __repr__(self) -> str:  # short, since pytest cuts it at 240 characters
        if self.theorem is not None:
            return (
                f"<{_core.theorem_title(self.theorem)} applies{self.caveat and '. '}{self.caveat}>"
            )
        failures = (f'"{one.statement}" fails: {one.advice}' for one in self.failures)
        return f"<{' '.join(failures)}>"


def finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
