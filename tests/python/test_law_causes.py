"""Counterexamples, and the usual causes in MRI, in a fan beam and in a reconstruction."""

import re

import elipps
import numpy as np
import pytest
from numpy.fft import fft2, fftshift, ifft2, ifftshift

GEOMETRY = elipps.Geometry(image_size=17, angles=16, bins=21)
A, D4 = elipps.Projector(GEOMETRY), elipps.d4_symmetry(GEOMETRY)
PAIR = r"= \((\d+), (\d+)\)"


def unit(shape, row, column):
    array = np.zeros(shape)
    array[int(row), int(column)] = 1
    return array


def one_bad_pixel(image):
    return A.project(image + image[5, 11] * unit((17, 17), 5, 11) / 20)


def test_a_counterexample_is_one_pixel_and_can_be_repeated():
    witness = elipps.check_intertwining(one_bad_pixel, D4.images, D4.measurements).witness
    name, *places, first, after = re.search(
        rf"under (\w+),.*\(17, 17\) that is 1 at \(row, column\) {PAIR} and 0 elsewhere.*"
        rf"\(16, 21\) at \(view, bin\) {PAIR} is (\S+) .* but (\S+)",
        witness,
    ).groups()
    element, x = D4.images.names.index(name), unit((17, 17), *places[:2])
    sides = one_bad_pixel(D4.images[element](x)), D4.measurements[element](one_bad_pixel(x))
    found = [side[int(places[2]), int(places[3])] for side in sides]
    assert found == pytest.approx([float(first), float(after)], rel=1e-3)  # four digits


def test_every_witness_gives_positions():
    witness = elipps.check_adjoint(one_bad_pixel, A.adjoint, (17, 17)).witness
    assert "1 at (row, column) = (5, 11) and 0" in witness and "1 at (view, bin)" in witness
    check = elipps.check_linearity(lambda x: A.project(x).clip(0), (17, 17))
    assert "1 at (row, column)" in check.witness and "clips" in check.cause
    assert "affine" in elipps.check_linearity(lambda x: x + 1, 4).cause
    one = unit((16, 21), 2, 3)
    assert "(view, bin) = (2, 3)" in elipps.check_invariant_set(D4.measurements, one).witness
    assert "(view, bin)" in elipps.check_tight_coverage(D4.measurements, one).witness
    assert "(2, 3) (imaginary part)" in elipps.check_equal(1 + 1j * one, 1 + 0 * one).witness
    matrix = np.array([one_bad_pixel(x).ravel() for x in np.eye(289).reshape(-1, 17, 17)]).T
    witness = elipps.check_setup(GEOMETRY, forward=matrix)["forward_intertwines"].witness
    assert "1 at (row, column)" in witness and "(view, bin)" in witness


def fourier(before=ifftshift, transform=fft2, after=fftshift, norm="ortho"):
    return lambda x: after(transform(before(x), norm=norm))


def same(x):
    return x


@pytest.mark.parametrize("shape", [(9, 9), (11, 8), (8, 8)])
@pytest.mark.parametrize(
    "slip, words, shows_at_even_sizes",
    [
        ({"before": fftshift}, "use ifftshift there", False),
        ({"after": ifftshift}, "use fftshift there", False),
        ({"before": same}, "ifftshift is missing", False),
        ({"after": same}, ": fftshift is missing", False),
        ({"after": lambda k: fftshift(k).T}, "transposed", True),
        ({"after": lambda k: fftshift(k).conj()}, "conjugates", True),
        ({"before": lambda x: ifftshift(x).real}, "drops the imaginary part", True),
    ],
)
def test_a_fourier_transforms_causes(shape, slip, words, shows_at_even_sizes):
    problem = elipps.Problem(elipps.MriScan(*shape), elipps.Sampling("sparse"))
    group, lines = problem.group, problem.input_set[0]
    forward, inverse = fourier(**slip), fourier(transform=ifft2, **slip)
    for map in forward, lambda k: inverse(lines * k):
        check = elipps.check_intertwining(map, group.images, group.measurements, dtype=complex)
        if shape[0] % 2 == 0 and not shows_at_even_sizes:
            assert check
        else:
            assert not check and words in check.cause and ". " not in check.cause, check


def test_a_complex_function_needs_no_dtype():
    scan = elipps.MriScan(9, 7)
    group = elipps.Problem(scan).group
    assert elipps.check_intertwining(fourier(), group.images, group.measurements)
    assert elipps.check_setup(scan, forward=fourier(), adjoint=fourier(transform=ifft2))
    assert "use ifftshift" in repr(elipps.check_setup(scan, forward=fourier(fftshift)))
    check = elipps.check_linearity(lambda x: fft2(x.real + abs(x.imag)), (4, 5))
    assert not check and "holds on real inputs" in check.cause


COIL = np.exp(1j * np.linspace(0.5, 1.5, 8))
LINES = np.arange(8)[:, None] % 2


@pytest.mark.parametrize(
    "forward, adjoint, words",
    [
        (fourier(), fourier(), "lacks the complex conjugate"),
        (fourier(), fourier(transform=ifft2, norm=None), 'norm="ortho"'),
        (fourier(), fourier(same, ifft2), "centre of k-space"),
        (fourier(), fourier(ifftshift, ifft2, same), "centre of the image"),
        (fourier(), lambda k: fourier(transform=ifft2)(k.T), "transposes"),
        (lambda x: COIL * x.real, lambda y: COIL.conj() * y, "drops the imaginary part"),
        (lambda x: COIL * x, lambda y: COIL * y, "plain transpose"),
        (lambda x: fft2(COIL * x), lambda k: 64 * COIL * ifft2(k), "conjugate of a coil"),
        (lambda x: LINES * fft2(x), lambda k: 64 * ifft2(k), "lacks the mask"),
    ],
)
def test_a_complex_adjoints_causes(forward, adjoint, words):
    check = elipps.check_adjoint(forward, adjoint, (8, 8))
    assert not check and words in check.cause, check


def fan_matrix(size=24, center=0.0, detector=0.0, first=0.0, turn=2 * np.pi):
    """A pixel-driven fan beam of 24 views and 25 bins, [view, bin, row, column]."""
    rows, columns = np.indices((size, size)) - (size - 1) / 2 - center
    angles = first + turn * np.arange(24).reshape(-1, 1, 1) / 24
    across = columns * np.cos(angles) - rows * np.sin(angles)
    depth = 2 * size - columns * np.sin(angles) - rows * np.cos(angles)
    places = 2 * size * across / depth + 12 + detector
    return np.maximum(0, 1 - abs(places[:, None] - np.arange(25).reshape(-1, 1, 1)))


@pytest.mark.parametrize(
    "slip, words",
    [
        ({"center": 0.5}, "image's centre is off by half a pixel"),
        ({"detector": 0.5}, "detector's centre is off by half a bin"),
        ({"turn": -2 * np.pi}, "other way"),
        ({"turn": np.pi}, "a full turn for a fan beam"),
        ({"turn": 2 * np.pi * 24 / 23}, "leave out the end point"),
        ({"first": np.pi / 2}, "first view is at 90°"),
        ({"turn": 2 * np.pi * np.pi / 180}, "read as degrees"),
    ],
)
def test_a_fan_beams_causes_both_ways(slip, words):
    d4 = elipps.d4_symmetry(elipps.fan.Geometry(24, 24, 25))

    def checks(matrix):
        yield elipps.check_intertwining(lambda x: np.tensordot(matrix, x), *vars(d4).values())
        yield elipps.check_intertwining(
            lambda y: np.tensordot(y, matrix), d4.measurements, d4.images
        )

    assert all(checks(fan_matrix()))
    for check in checks(fan_matrix(**slip)):
        sentences = check.cause.removeprefix("The centre is off. ").split(". ")
        assert not check and len(sentences) == 1 and words in sentences[0], check


@pytest.mark.parametrize("geometry", [GEOMETRY, elipps.fan.Geometry(33, 48)])
def test_a_backprojections_causes(geometry):
    ours, d4 = elipps.Projector(geometry), elipps.d4_symmetry(geometry)
    for adjoint, words in (ours.fbp, "filters"), (lambda y: ours.adjoint(y[:, ::-1]), "detector"):
        assert words in elipps.check_adjoint(ours.project, adjoint, geometry.image_shape).cause
    gains = np.linspace(1, 1.1, geometry.angles)[:, None]  # no slip of geometry
    check = elipps.check_intertwining(lambda y: ours.fbp(gains * y), d4.measurements, d4.images)
    assert not check and not check.cause
