"""After every import, the views are held against the geometry that it assumed."""

import re

import numpy as np
import pytest
from scanner import BODY, fan_scan, half_turn, line_integrals, scan, warnings_of, with_noise

HALF, FULL = half_turn(120), 2 * half_turn(180)
FAN = "--range 360 --source-distance 50 --pixel-size 0.5 --detector-distance"


def said_of(elipps, views, options):
    np.save("y.npy", with_noise(views.reshape(len(views), -1, views.shape[-1]), 20000))
    return warnings_of(elipps, f"import y.npy --order angle,slice,bin {options} --out scan")


def parallel(theta, radius=48, axis=49.3):
    return scan(theta, axis=axis, rows=1, radius=radius)


def moved(theta):
    return np.concatenate([parallel(theta[:50]), parallel(theta[50:], axis=53.3)])


def tilted(theta):
    return np.concatenate([parallel(theta, axis=46 + 0.25 * row) for row in range(24)], 1)


def swelling(theta):
    return parallel(theta) * np.linspace(1, 1.5, len(theta))[:, None, None]


@pytest.mark.parametrize(
    "views, options, words",
    [
        (lambda: fan_scan(FULL), "--range 360", "fan or cone, with its source about 1[45]\\d "),
        (lambda: fan_scan(-FULL, radius=80), "--range 360", "fan or cone"),
        (lambda: fan_scan(HALF), "--range 180", "fan or cone"),
        (lambda: parallel(FULL), f"{FAN} 25", "beam is parallel"),
        (lambda: fan_scan(FULL), f"{FAN} 75", "1.7 times as wide"),
        (
            lambda: parallel(HALF * 200 / 180),
            "--range 180 --end-point no",
            "span (about 20[01]|more than 180)",
        ),
        (
            lambda: parallel(HALF * 150 / 180),
            "--range 180 --end-point no",
            "span about 1(49|50|51)",
        ),
        (lambda: parallel(HALF), "--range 360 --end-point no", "span about 180"),
        (lambda: parallel(FULL), "--range 180 --end-point no", "span about 360"),
        (lambda: parallel(FULL), "--range 360 --axis 47.5", "axis at column 49.3"),
        (lambda: moved(HALF), "--range 180", "object moved"),
        (lambda: tilted(FULL), "--range 360", "tilted"),
        (lambda: swelling(HALF), "--range 180", "fits no object"),
    ],
)
def test_the_likeliest_cause_is_named(elipps, views, options, words):
    assert re.search(words, said_of(elipps, views(), options))


@pytest.mark.parametrize("theta", [HALF, FULL, half_turn(20), 2 * half_turn(45)], ids=len)
def test_noise_hardening_and_rings_are_no_fault(elipps, theta):
    views = parallel(theta)
    views = views - 0.06 * views**2 + np.random.default_rng(0).normal(0, 0.01, 96)
    assert "fit" not in said_of(elipps, views, f"--range {round(theta[-1] / np.pi) * 180}")
    assert 0 < elipps.report("scan/scan.json")["misfit"] < 0.02


def test_a_truncated_half_turn_has_no_misfit_to_report(elipps):
    assert not said_of(elipps, parallel(HALF, radius=110), "--range 180")
    assert "misfit" not in elipps.report("scan/scan.json")


@pytest.mark.parametrize("views", [60, 150])
def test_the_views_decide_the_unit_of_angles_over_many_turns(elipps, views):
    theta = np.arange(views) * 1.942  # near the golden angle, but too far to be known by it
    np.savetxt("theta.txt", theta)
    assert "radians after all" in said_of(elipps, parallel(theta), "--theta theta.txt")
    (found,) = np.load("scan/sinograms.npy")
    s = (np.arange(found.shape[1]) - (found.shape[1] - 1) / 2) / 48
    first = np.radians(elipps.report("scan/scan.json")["sinograms"]["first_angle"])
    expected = line_integrals(BODY, first + half_turn(len(found)), s)
    assert np.linalg.norm(found - expected) < 0.03 * np.linalg.norm(expected)  # mostly the noise
