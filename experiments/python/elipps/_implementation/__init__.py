"""Tests a user's own acquisition, network and loss against the paper's conditions."""

import contextlib
import operator
import random
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._problem import Problem
from .._report import Condition
from .._threads import GLOBAL_STATE
from .acquisition import check_acquisition
from .draws import Acquire
from .loss import check_loss
from .report import STATEMENTS, ImplementationReport, report_of


@contextlib.contextmanager
def global_random_states_kept() -> Iterator[None]:
    with GLOBAL_STATE, contextlib.ExitStack() as stack:
        stack.callback(random.setstate, random.getstate())
        stack.callback(np.random.set_state, np.random.get_state())
        if torch := sys.modules.get("torch"):
            devices = range(torch.cuda.device_count()) if torch.cuda.is_initialized() else []
            stack.enter_context(torch.random.fork_rng(devices))
        yield


def check_implementation(
    problem: Problem,
    acquire: Acquire | None = None,
    network: Any = None,
    loss: Callable[[Any, Any], Any] | None = None,
    *,
    draws: int | None = None,
) -> ImplementationReport:
    """Tests your own pieces as black boxes. The report is true if all that you give is right.

    acquire   takes A x, scaled to a maximum of 1, as a NumPy array of `measurement_shape`, and
              returns one noisy (y_I, y_S) in that shape. Values outside I and S are ignored.
    network   a `torch.nn.Module` on [batch, channel, row, column]. A copy is tested, with random
              values in all parameters that require a gradient.
    loss      takes an image [1, channel, row, column] and one y_S, and returns a number. It is
              given tensors if it accepts them, and otherwise NumPy arrays.
    draws     about how often `acquire` is called: by default a few thousand times, or a few
              hundred for a large problem, which is also the least. Four times as many calls show
              a fault of half the size.

    The global random states of Python, NumPy and PyTorch are restored, so calls from several
    threads take turns. `check_setup` tests the problem itself.
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"expected an elipps.Problem, not {type(problem).__name__}")
    for name, function in (("acquire", acquire), ("loss", loss)):
        if function is not None and not callable(function):
            raise TypeError(f"{name} must be a function, not {type(function).__name__}")
    torch = sys.modules.get("torch")
    if network is not None and not (torch and isinstance(network, torch.nn.Module)):
        raise TypeError(f"network must be a torch.nn.Module, not {type(network).__name__}")
    if draws is not None and operator.index(draws) < 1:
        raise ValueError(f"draws must be at least 1, not {draws}")

    found: list[Condition] = []
    with global_random_states_kept():
        if acquire is not None:
            found += check_acquisition(problem, acquire, draws)
        if network is not None:
            from .network import check_network  # only this needs PyTorch

            found += check_network(problem, network)
        if loss is not None:
            found += check_loss(problem, loss)

    given = {"acquire": acquire, "network": network, "loss": loss}
    reasons = {}
    for id in STATEMENTS:
        piece = {"equivariance": "network", "loss": "loss"}.get(id.split("_")[0], "acquire")
        absent = given[piece] is None
        reasons[id] = f"no {piece}= was given" if absent else "mend the failure first"
    return report_of(found, reasons)
