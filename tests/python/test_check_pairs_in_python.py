"""check_pairs. The tests of the program try each fault; these try what Python adds."""

import json
import warnings

import elipps as package
import numpy as np
import pytest

PROBLEM = package.Problem(package.Geometry(33, 32, 33), package.Sampling("detector"))


@pytest.fixture
def pairs(elipps):
    def simulate(orientation):
        elipps(f"simulate --size 33 --angles 32 --count 60 --orientation {orientation} --out pairs")
        return np.load("pairs/input.npy"), np.load("pairs/target.npy")

    return simulate


def test_the_report_is_that_of_the_program(elipps, pairs):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        report = package.check_pairs(PROBLEM, *pairs("random"), dose=package.stated_dose("pairs"))
    elipps("check pairs --out out")
    stored = elipps.report("out/check.json")
    assert report and report.to_dict()["applies"] == stored["applies"]
    assert [one.evidence for one in report.conditions[-7:]] == [
        one["evidence"] for one in stored["conditions"][-7:]
    ]
    json.dumps(report.to_dict(), allow_nan=False)


def test_a_fault_makes_it_false_and_is_named(pairs):
    inputs, targets = pairs("random")
    report = package.check_pairs(PROBLEM, inputs, 1.05 * targets)
    assert not report and [one.id for one in report.failures] == ["gain_and_offset"]
    assert "divide the targets by 1.05" in repr(report)
    with pytest.raises(AssertionError, match="a gain of 1.05"):
        report.require()


def test_upright_objects_warn_unless_they_are_too_few(pairs):
    inputs, targets = pairs("stored")
    with pytest.warns(UserWarning, match="not equally likely.* dB"):
        assert package.check_pairs(PROBLEM, inputs, targets)
    report = package.check_pairs(PROBLEM, inputs, targets, objects=np.arange(60) % 3)
    assert report["invariant_inputs"].verdict == "not_run"


def test_complex_pairs_and_a_stated_deviation():
    problem, random = package.Problem(package.MriScan(16, 16)), np.random.default_rng(0)
    clean, first, second = random.normal(size=(3, 50, 16, 16, 2)) @ [1, 1j]
    inputs, targets = 10 * clean + first, 10 * clean + second
    assert package.check_pairs(problem, inputs, targets, deviation=1)
    assert not package.check_pairs(problem, inputs, inputs)
    with pytest.raises(ValueError, match="deviation"):
        package.check_pairs(problem, inputs, targets, deviation=-1)
    with pytest.raises(ValueError, match="49 targets for 50 inputs"):
        package.check_pairs(problem, inputs, targets[1:])


def test_a_stray_value_is_named_and_sets_no_scale(pairs):
    inputs, targets = pairs("random")
    largest = np.nanmax(inputs)
    inputs[6, 3, 0] = 1e6
    report = package.check_pairs(PROBLEM, inputs, targets)
    assert [one.id for one in report.failures] == ["no_strays"]
    with pytest.warns(UserWarning, match="sinogram 6 has 1e.06 at angle 3, bin 0"):
        assert package.fit(PROBLEM, inputs, targets, method="fbp").measurement_scale == largest
