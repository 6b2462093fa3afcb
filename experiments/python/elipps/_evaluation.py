"""What `evaluate` finds."""

import math
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Score:
    """One candidate's `loss` on S, which is the mean of its `losses` by pair.

    `asymmetry` is the largest relative change of an image when the group moves before the method
    and not after; stored images have none. `psnr` and `ssim` need the truth, and decide nothing.
    """

    name: str
    loss: float
    losses: tuple[float, ...] = field(repr=False)
    asymmetry: float | None
    psnr: float | None
    ssim: float | None


@dataclass(frozen=True)
class Comparison:
    """The `worse` candidate's loss less the `better` one's, with a paired 95% interval.

    They are `told_apart` if `low` is above zero. With a single object, `low` and `high` are NaN.
    """

    better: str
    worse: str
    difference: float
    low: float
    high: float
    told_apart: bool

    def __str__(self) -> str:
        verdict = "is better than" if self.told_apart else "cannot be told apart from"
        interval = f"95% interval {self.low:.3g} to {self.high:.3g}"
        if math.isnan(self.low):
            interval = "one object gives no interval"
        return f"{self.better} {verdict} {self.worse}: {self.difference:.3g} lower ({interval})."


@dataclass(frozen=True)
class Evaluation:
    """The `candidates`, best first, and `comparisons` of every two. `evaluation[name]` is one.

    `loss` names the loss, and the intervals take the `objects` as independent. The `warnings` are
    about single candidates, and the `limits` say what no estimate from these `pairs` can see.
    """

    loss: str
    pairs: int
    objects: int
    candidates: tuple[Score, ...]
    comparisons: tuple[Comparison, ...]
    warnings: tuple[str, ...]
    limits: tuple[str, ...]

    def __getitem__(self, name: str) -> Score:
        return {one.name: one for one in self.candidates}[name]

    def __str__(self) -> str:
        width = max(len(one.name) for one in self.candidates)
        lines = [f"The {self.loss} loss on S (pairs: {self.pairs}, objects: {self.objects}):"]
        for one in self.candidates:
            psnr = "" if one.psnr is None else f"  PSNR {one.psnr:.2f} dB"
            ssim = "" if one.ssim is None else f"  SSIM {one.ssim:.3f}"
            lines.append(f"  {one.name:{width}}  {one.loss:.4e}{psnr}{ssim}")
        lines += [str(one) for one in self.comparisons if one.better == self.candidates[0].name]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join([*lines, *self.limits])
