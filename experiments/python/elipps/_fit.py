"""From pairs to a model, through the `fit` that `elipps train` calls."""

import math
import operator
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, seed_from
from ._dose import Dose
from ._measurements import fingerprints_of, largest_of, measured_inputs, unpacked
from ._methods import METHODS, Method, Tuning
from ._model import Model, torch_part
from ._problem import Problem, check_setup
from ._symmetry import SignedPermutation

if TYPE_CHECKING:
    from typing_extensions import Unpack


class NetworkKeywords(TypedDict, total=False):
    steps: int
    learning_rate: float
    batch: int
    width: int
    depth: int
    loss: str
    output_form: str


@dataclass(frozen=True)
class Settings:
    """The library reads the attributes. All but the learning rate default as in `elipps train`."""

    leak: ClassVar[float] = 0.1
    seed: int
    loss: str
    output_form: str
    steps: int = 1000
    learning_rate: float = 2e-3
    batch: int = 1
    width: int = 8
    depth: int = 3

    def __post_init__(self) -> None:
        for name in "steps", "batch":
            if not isinstance(value := getattr(self, name), int | np.integer) or value < 1:
                raise ValueError(f"{name} must be a whole number of at least 1, not {value!r}")
        if not 0 < self.learning_rate < math.inf:
            raise ValueError(f"learning_rate must be positive, not {self.learning_rate}")

    @property
    def warmup_steps(self) -> int:
        return min(20, self.steps // 10)


def settings_for(method: Method, problem: Problem, seed: int, given: NetworkKeywords) -> Settings:
    if unknown := sorted(given.keys() - NetworkKeywords.__annotations__.keys()):
        known = ", ".join(["dose", "seed", *NetworkKeywords.__annotations__])
        raise TypeError(f'unknown keyword "{unknown[0]}"; fit takes {known}')
    if given and method.network is None:
        raise TypeError(
            f"the method {method.name} has no network, so no use for {', '.join(given)}"
        )
    form = "residual" if method.corrects_start else "direct"
    if method.corrects_start and given.get("output_form", form) != form:
        raise ValueError(f"the method {method.name} corrects its start, so its output is residual")
    given = {"loss": _core.usual_loss(method.name, problem._core), "output_form": form, **given}
    return Settings(seed=operator.index(seed_from(seed)), **given)


def require_usable(problem: Problem) -> None:
    if not isinstance(problem, Problem):
        raise TypeError(f"expected an elipps.Problem, not {type(problem).__name__}")
    if len(problem.image_shape) not in (2, 3):
        raise ValueError(
            "the problem needs an image_shape: [row, column] or [channel, row, column]"
        )
    first = problem.group.measurements[0]  # to which a pair's own target belongs
    if first != SignedPermutation.identity(first.shape):
        raise ValueError("the group must include the identity")


def measured_targets(
    targets: ArrayLike | None, problem: Problem, method: Method, count: int
) -> Array:
    if not method.reads_targets:
        return np.empty(0)
    if targets is None:
        raise ValueError(f"the method {method.name} needs targets")
    weights = _core.weights_of_targets(method.name, problem._core)
    measured = unpacked(targets, problem, weights, "target").reshape(-1, weights.size)
    if len(measured) != count:
        raise ValueError(f"there are {len(measured)} targets for {count} inputs")
    rest = (weights != 0) & (problem.supervision.ravel() == 0)
    if rest.any() and not measured[:, rest].any():
        raise ValueError(
            f"the targets are zero outside S, but {method.name} needs all measurements"
        )
    return measured


def fit(
    problem: Problem,
    inputs: ArrayLike,
    targets: ArrayLike | None = None,
    method: str = "elipps",
    *,
    dose: Dose | None = None,
    seed: int = 0,
    **network: "Unpack[NetworkKeywords]",
) -> Model:
    """Fits one of `METHODS` to inputs y_I and targets y_S, on the problem's `threads`.

    Entries outside I and S are not read, and may be left out. With the inputs' `dose`, total
    variation weights each reading by its inverse variance, and splitting shares out its photons.
    It warns if no theorem of the paper covers the problem.

    A method with a network needs PyTorch, trains with AdamW on the CPU, and also takes:

    steps, batch    1000 steps of 1 pair
    learning_rate   2e-3 at its peak, after which it falls as a cosine
    width, depth    of the U-Net, 8 and 3
    loss            "plain", or "ramp", which is for CT, learns faster, and is usual there on TV
    output_form     "direct", "residual" or "sigmoid"
    """
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    if not isinstance(dose, Dose | None):
        raise TypeError(f"dose must be an elipps.Dose, as from dose_of, not {type(dose).__name__}")
    parts = METHODS[method]
    require_usable(problem)
    settings = settings_for(parts, problem, seed, network)
    learner = None
    if parts.network is not None:
        learner = torch_part("_learner", f"the method {method}").Learner(problem, settings)
    measured = measured_inputs(inputs, problem).reshape(-1, problem.input_set.size)
    if len(measured) == 0:
        raise ValueError("there are no inputs")
    wanted = measured_targets(targets, problem, parts, len(measured))
    if not (report := check_setup(problem)):
        warnings.warn(f"no theorem of the paper covers this problem: {report!r}", stacklevel=2)
    largest_of(wanted, problem, "targets")
    scale, threads = largest_of(measured, problem), problem._threads
    fitted = _core.fit(
        problem._core, measured, wanted, scale, dose, method, settings, learner, threads
    )
    tuning = fitted.pop("tuning")
    if parts.learns_from != "nothing":
        fitted["fitted_inputs"] = tuple(sorted(set(fingerprints_of(measured))))
    trained = learner and learner.network()
    return Model(problem, network=trained, tuning=tuning and Tuning(*tuning), **fitted)
