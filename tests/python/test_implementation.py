"""`check_implementation` on zoos of slips and of right implementations, and its manners."""

import copy
import os
import random
import re
import runpy
import threading
from pathlib import Path

import elipps
import numpy as np
import pytest
import torch
import zoo_acquisitions
import zoo_later
import zoo_losses
import zoo_networks
from elipps import check_implementation
from torch import nn
from zoo_acquisitions import at, normal, pair, scan
from zoo_networks import Wrap, average, layers
from zoo_problems import DETECTOR, FAN, GEOMETRY, INPAINTING, MATRIX, MRI

EXAMPLE = Path(__file__).parents[2] / "experiments/python/examples/own_implementation.py"
ZOOS = {"acquire": zoo_acquisitions, "network": zoo_networks, "loss": zoo_losses}
RIGHT = {name: (piece, case) for piece, zoo in ZOOS.items() for name, case in zoo.RIGHT.items()}
SLIPS = {
    f"{piece}: {name}": (piece, case)
    for piece, zoo in ZOOS.items()
    for name, case in zoo.SLIPS.items()
}
RIGHT |= zoo_later.RIGHT
SLIPS |= zoo_later.SLIPS


def report_on(piece, case):
    torch.manual_seed(0)
    made = case.make(np.random.default_rng(0)) if piece == "acquire" else case.make()
    return check_implementation(case.problem, draws=case.draws, **{piece: made})


@pytest.mark.filterwarnings("ignore:Lazy modules")
@pytest.mark.parametrize("name", RIGHT)
def test_a_right_implementation_passes(name):
    report_on(*RIGHT[name]).require()


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_fails_and_is_named(name):
    piece, case = SLIPS[name]
    report = report_on(piece, case)
    found = report[case.id]
    assert not report and found.verdict == "failed", str(report)
    assert all(word in f"{found.witness}. {found.advice}" for word in case.words), str(report)
    assert found.advice in str(report) and len(repr(report)) < 240


def test_false_alarms():
    """A failure is tried again, which shows in the calls. ELIPPS_RUNS makes this a measurement."""
    runs, retried, failed = 0, [], []
    cases = {name: case for name, (piece, case) in RIGHT.items() if piece == "acquire"}
    for seed in range(1, 1 + int(os.environ.get("ELIPPS_RUNS", 1))):
        for name, case in cases.items():
            acquire, calls = case.make(np.random.default_rng(seed)), []

            def counted(clean, acquire=acquire, calls=calls):
                calls.append(None)
                return acquire(clean)

            # Few draws are the hardest case for the bounds, and many for the model of the bias.
            draws = None if seed % 10 == 0 else 1
            report = check_implementation(case.problem, counted, draws=draws)
            runs += 1
            retried += [name] * (len(calls) > int(report["readings"].evidence.split()[0]) + 8)
            failed += [name] * (not report)
    print(f"{runs} runs; tried again: {retried}; failed: {failed}")
    assert not failed and len(retried) <= 1 + runs / 200


@pytest.mark.parametrize("noisy", [normal, scan, lambda r, c: scan(r, c, 200)])
def test_a_fault_of_the_size_that_a_pass_names_is_seen(noisy):
    def bias(gain=1, offset=0):
        acquire = pair(normal, lambda r, c: gain * noisy(r, c) + offset)(np.random.default_rng(0))
        return check_implementation(DETECTOR, acquire, draws=900)["unbiased_target"]

    sizes = re.search(r"gain of (\S+)% or an offset of (\S+),.* or (\S+)$", bias().evidence)
    gain, offset, in_one = map(float, sizes.groups())
    for fault in (
        bias(1 - gain / 100),
        bias(offset=-offset),
        bias(offset=at((2, 13), in_one, 0.0)),
    ):
        assert fault.verdict == "failed", fault.evidence


def test_the_bias_of_the_logarithm_is_reported_with_its_size():
    r, seen = np.random.default_rng(0), {}

    def acquire(clean):
        seen[clean.tobytes()] = clean[DETECTOR.supervision > 0]
        return scan(r, clean, 100), scan(r, clean, 100)

    found = check_implementation(DETECTOR, acquire, draws=3600)["unbiased_target"]
    assert found.verdict == "approximate" and "logarithm" in found.evidence
    exact = elipps.CountModel(100).exact_log_bias([*seen.values()]).mean()
    # Five standard errors of a mean of 3600 × 36 readings whose noise is 0.07.
    assert found.residual == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize("problem", [DETECTOR, FAN, MRI, INPAINTING, MATRIX])
def test_acquire_is_given_arrays_whose_maximum_is_one(problem):
    def acquire(clean):
        assert clean.shape == problem.measurement_shape and clean.max() == 1 == abs(clean).max()
        return clean, clean

    assert check_implementation(problem, acquire, draws=1)


def test_nothing_of_the_users_is_changed():
    captured = layers(nn.BatchNorm2d(4), nn.Dropout())
    network = Wrap(lambda m, x: average(m.net, x) + average(captured, x), layers(nn.BatchNorm2d(4)))
    network.lock, network.generator = threading.Lock(), torch.Generator()
    network.net[1].eval()
    network(torch.ones(2, 1, 17, 17)).sum().backward()
    both = nn.ModuleList([network, captured])
    factor = torch.ones((), requires_grad=True)
    loss = zoo_losses.case(lambda *arguments: factor * zoo_losses.squares(*arguments)).make()

    def state():
        tensors = [*both.state_dict().values(), *(one.grad for one in both.parameters())]
        modules = [(one.training, sorted(vars(one))) for one in both.modules()]
        generators = (
            torch.get_rng_state().tolist(),
            np.random.get_state()[1].tolist(),
            np.random.get_state()[2],
            random.getstate(),
        )
        return copy.deepcopy(([one.tolist() for one in tensors], modules, generators, factor.grad))

    before = state()
    with torch.no_grad():
        check_implementation(DETECTOR, pair(normal)(np.random), network, loss, draws=1).require()
    assert state() == before


def test_a_report_on_nothing_is_false():
    report = check_implementation(DETECTOR)
    assert not report and {one.verdict for one in report.conditions} == {"not_run"}
    with pytest.raises(AssertionError, match="Nothing was tested"):
        report.require()


def test_a_group_that_moves_nothing_tests_no_network():
    alone = elipps.Action([elipps.SignedPermutation.identity((4, 4))])
    ones = np.ones((4, 4))
    problem = elipps.Problem(
        forward=np.eye(16), group=elipps.Symmetry(alone, alone), input_set=ones, supervision=ones
    )
    assert "Nothing was tested" in repr(check_implementation(problem, network=layers()))
    report = check_implementation(problem, pair(normal)(np.random.default_rng(0)), draws=1)
    assert report and report["invariant_noise"].verdict == "not_run"


def test_a_problem_of_functions_needs_no_adjoint():
    project = elipps.Projector(GEOMETRY).project
    problem = elipps.Problem(GEOMETRY, forward=project)

    def loss(image, target):
        return np.sum(problem.supervision * (project(image[0, 0]) - np.asarray(target)) ** 2)

    check_implementation(
        problem, pair(normal)(np.random.default_rng(0)), loss=loss, draws=1
    ).require()


@pytest.mark.parametrize(
    "arguments, error, words",
    [
        ({"acquire": lambda c: c}, TypeError, "must return"),
        ({"acquire": lambda c: (c[:, ::2], c)}, ValueError, "input in shape"),
        ({"acquire": lambda c: (c, None)}, TypeError, "target from acquire"),
        ({"acquire": 3}, TypeError, "must be a function"),
        ({"network": lambda x: x}, TypeError, "torch.nn.Module"),
        ({"network": Wrap(lambda m, x: (x, x))}, TypeError, "one tensor"),
        ({"loss": lambda x, y: y}, ValueError, "one number"),
        ({"loss": lambda x, y: 1 / 0}, ZeroDivisionError, "division"),
        ({"draws": 0}, ValueError, "at least 1"),
    ],
)
def test_bad_arguments_are_named(arguments, error, words):
    with pytest.raises(error, match=words):
        check_implementation(DETECTOR, **arguments)


def test_the_example_passes_its_test_and_learns(capsys):
    example = runpy.run_path(str(EXAMPLE))
    example["test_my_implementation"]()
    example["train"](100)
    fbp, network = (float(line.split()[1]) for line in capsys.readouterr().out.splitlines())
    assert network > fbp
