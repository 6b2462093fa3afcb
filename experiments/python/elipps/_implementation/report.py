"""What the check of an implementation finds."""

from typing import Literal

from .._report import CheckReport, Condition

STATEMENTS = {
    "readings": "acquire gives fresh, finite readings",
    "unbiased_target": "the target is unbiased (A4)",
    "independent_noise": "its noise is independent of the input's (A4)",
    "invariant_noise": "the input's noise is invariant (A6)",
    "equivariance_training": "the network commutes with the group in training",
    "equivariance_evaluation": "the network commutes with the group in evaluation",
    "loss_quadratic": "the loss is a quadratic form",
    "loss_entries": "it reads all of S and nothing else",
    "loss_weights": "it has the weights of S",
    "loss_operator": "it compares A x with the target",
    "loss_gradient": "its gradient is that of its values",
}


def passed(
    id: str,
    evidence: str,
    verdict: Literal["holds", "approximate"] = "holds",
    size: float | None = None,
) -> Condition:
    residual = None if size is None else abs(size)
    return Condition(id, STATEMENTS[id], verdict, evidence, residual, None, None)


def not_run(id: str, reason: str) -> Condition:
    return Condition(id, STATEMENTS[id], "not_run", reason, None, None, None)


def failed(id: str, witness: str, advice: str, size: float | None = None) -> Condition:
    evidence = "see below" if size is None else f"off by {abs(size):.2g}"
    residual = None if size is None else abs(float(size))
    return Condition(id, STATEMENTS[id], "failed", evidence, residual, witness, advice)


def percent(share: float) -> str:
    return f"{100 * share:.0f}%" if abs(share) >= 0.995 else f"{100 * share:.2g}%"


class ImplementationReport(CheckReport):
    """The report of `check_implementation`. It is true if something was tested and nothing failed.

    It says nothing of the set-up, so `coverage` and `theorem` are None.
    """

    @property
    def holds(self) -> bool:
        """Whether something was tested, and nothing failed."""
        return not self.failures and any(one.verdict != "not_run" for one in self.conditions)

    def __repr__(self) -> str:  # short, since pytest cuts it at 240 characters
        if not self.failures:
            return f"<{self.conclusion}>"
        first, *others = self.failures
        more = f" (and {len(others)} more)" if others else ""
        text = f"{first.id} fails{more}: {first.advice} Seen: {first.witness}"
        return f"<{text}>" if len(text) <= 236 else f"<{text[:233]}...>"


def report_of(found: list[Condition], reason: dict[str, str]) -> ImplementationReport:
    """`reason` says why a condition is not among those found."""
    by_id = {one.id: one for one in found}
    conditions = [by_id.get(id) or not_run(id, reason[id]) for id in STATEMENTS]
    tested = sum(one.verdict != "not_run" for one in conditions)
    faults = sum(one.verdict == "failed" for one in conditions)
    if not tested:
        conclusion = "Nothing was tested: pass acquire=, network= or loss=."
    elif faults:
        conclusion = f"Failed: {faults} of {tested} conditions tested."
    else:
        conclusion = f"No fault was found in the {tested} conditions tested, of {len(conditions)}."
    return ImplementationReport(conditions, None, None, conclusion)
