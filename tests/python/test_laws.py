"""Each law on functions that keep it and that break it, and the usual causes."""

import subprocess
import sys

import elipps
import numpy as np
import pytest
import torch
from skimage.transform import iradon, radon

GEOMETRY = elipps.Geometry(image_size=17, angles=16, bins=21)
A, D4 = elipps.Projector(GEOMETRY), elipps.d4_symmetry(GEOMETRY)


@pytest.mark.parametrize("geometry", [GEOMETRY, elipps.fan.Geometry(16, 12, angle_offset=0.5)])
@pytest.mark.parametrize("dtype", [None, np.float32, torch.float64, torch.float32, torch.float16])
def test_our_projectors_keep_the_laws(geometry, dtype):
    kind = elipps.torch.Projector if isinstance(dtype, torch.dtype) else elipps.Projector
    ours, d4 = kind(geometry), elipps.d4_symmetry(geometry)
    checks = [
        elipps.check_linearity(ours.project, geometry.image_shape, dtype=dtype),
        elipps.check_adjoint(ours.project, ours.adjoint, geometry.image_shape, dtype=dtype),
        elipps.check_intertwining(ours.project, d4.images, d4.measurements, dtype=dtype),
        elipps.check_intertwining(ours.fbp, d4.measurements, d4.images, dtype=dtype),
    ]
    tolerance = {np.float32: 1e-4, torch.float32: 1e-4, torch.float16: 2**-7}.get(dtype, 1e-10)
    assert all(check.holds and check.tolerance == tolerance for check in checks), checks


def test_the_form_of_the_argument_is_found():
    weights = torch.ones(1, 1, 3, 3)
    blur = lambda x: torch.nn.functional.conv2d(x, weights, padding=1)  # noqa: E731
    for function in (blur, torch.nn.AvgPool2d(3, 1, 1), lambda x: x.add(x.flip(0, 1))):
        assert elipps.check_intertwining(function, D4.images, D4.images)
    assert elipps.check_adjoint(blur, blur, (5, 4)).tolerance == 1e-4
    assert not elipps.check_intertwining(torch.nn.Conv2d(1, 1, 3, padding=1), D4.images, D4.images)
    in_floats = lambda x: A.project(x.astype(np.float32)).astype(np.float64)  # noqa: E731
    assert elipps.check_adjoint(in_floats, A.adjoint, (17, 17))


def test_a_functions_own_error_comes_through():
    with pytest.raises(ZeroDivisionError):
        elipps.check_linearity(lambda x: 1 // 0, 3)
    answers = iter([np.ones(3)] * 2)
    with pytest.raises(StopIteration):  # raised while C++ is calling
        elipps.check_linearity(lambda x: next(answers), 3)
    with pytest.raises(TypeError, match="NoneType"):
        elipps.check_linearity(lambda x: None, 3)


def test_broken_laws_fail():
    assert not elipps.check_linearity(np.abs, 5)
    assert not elipps.check_linearity(lambda x: x * np.nan, 5)
    assert not elipps.check_closure(elipps.Action(D4.images[:3]))
    assert "out of the set" in elipps.check_invariant_set(D4.images, np.tri(17)).witness
    assert not elipps.check_tight_coverage(D4.measurements, elipps.supervision_mask(GEOMETRY))
    assert not elipps.check_equal([1.0, 2.0], [1.0, 2 + 1e-8])
    assert not elipps.check_equal(np.ones((2, 3)), np.ones((3, 2)))
    assert elipps.check_equal(np.float32([1 / 3]), [1 / 3]) and elipps.check_closure(D4)
    assert elipps.check_invariant_set(D4.images, elipps.disc_mask(17))


def test_complex_operators():
    inverse = lambda k: np.fft.ifft2(k) * k.size  # noqa: E731
    for dtype in (None, complex):
        assert elipps.check_adjoint(np.fft.fft2, inverse, (4, 6), dtype=dtype)
        assert not elipps.check_adjoint(np.fft.fft2, np.fft.fft2, (4, 6), dtype=dtype)
    check = elipps.check_adjoint(torch.fft.fft2, torch.fft.ifft2, (4, 5), dtype=torch.complex64)
    assert "divide it by 0.05" in check.cause or "divide it by 0.04999" in check.cause
    assert elipps.check_intertwining(A.project, D4.images, D4.measurements, dtype=complex)


@pytest.mark.parametrize("factor", [np.pi / 32, -1, 1.001])
def test_an_adjoint_off_by_a_constant(factor):
    check = elipps.check_adjoint(A.project, lambda y: factor * A.adjoint(y), (17, 17))
    assert not check and f"constant factor: divide it by {factor:.7g}" in check.cause


def test_no_constant_is_blamed_for_another_fault():
    for adjoint in (A.fbp, lambda y: A.adjoint(y).T, lambda y: np.roll(A.adjoint(y), 1)):
        check = elipps.check_adjoint(A.project, adjoint, (17, 17))
        assert not check and "constant" not in check.cause


def test_swapped_and_reversed_axes_on_the_way_back():
    for change, cause in [(np.transpose, "axes swapped"), (np.flipud, "the other way")]:
        back = lambda y, change=change: change(A.adjoint(y))  # noqa: E731
        assert cause in elipps.check_adjoint(A.project, back, (17, 17)).cause
    with pytest.raises(ValueError) as error:
        elipps.check_intertwining(lambda y: A.fbp(y.swapaxes(0, 1)), D4.measurements, D4.images)
    assert "accepts shape (21, 16)" in error.value.__notes__[-1]
    square = elipps.Projector(elipps.Geometry(16, 16))
    d4 = elipps.d4_symmetry(square.geometry)
    check = elipps.check_intertwining(lambda y: square.fbp(y.T), d4.measurements, d4.images)
    assert "sinogram's axes are swapped" in check.cause


def pixel_driven(image, center=0.0, detector=0.0, first=0.0, step=np.pi / 16):
    rows, columns = np.indices(image.shape) - (len(image) - 1) / 2 - center
    angles = first + np.arange(16).reshape(-1, 1, 1) * step
    places = columns * np.cos(angles) - rows * np.sin(angles) + 10 + detector
    return np.einsum("arcb,rc->ab", np.maximum(0, 1 - abs(places[..., None] - range(21))), image)


IMAGE_CENTER = "image's centre is off by half a pixel"
DETECTOR_CENTER = "detector's centre is off by half a bin"


@pytest.mark.parametrize(
    "forward, causes",
    [
        (lambda x: pixel_driven(x, center=0.5), [IMAGE_CENTER]),
        (lambda x: pixel_driven(x, detector=-0.5), [DETECTOR_CENTER]),
        (lambda x: pixel_driven(x, step=-np.pi / 16), ["other way"]),
        (lambda x: pixel_driven(x, step=np.pi / 15), ["12° apart, not 11.25°: leave out the end"]),
        (lambda x: pixel_driven(x, step=np.pi / 8), ["22.5° apart"]),
        (lambda x: pixel_driven(x, first=np.pi / 2), ["first view is at 90°"]),
        (lambda x: np.roll(A.project(x), 2, 0), ["first view is at -22"]),
        (lambda x: A.project(x)[np.r_[0:16:2, 1:16:2] ^ 4], ["out of order"]),
        (lambda x: A.project(x[::-1]), ["other way"]),
        (lambda x: A.project(x.T), ["image's axes are swapped"]),
        (lambda x: A.project(x).T, ["sinogram's axes are swapped"]),
        (lambda x: pixel_driven(x[::-1], center=0.5).T, ["sinogram's", "other way", IMAGE_CENTER]),
        (lambda x: pixel_driven(x, center=1e-3), ["geometry is right to a tenth of a pixel"]),
        (lambda x: A.project(0.999 * x + 0.001 * np.roll(x, 1, 0)), ["geometry is right"]),
        (lambda x: A.project(x) * np.linspace(1, 1.1, 16)[:, None], []),
        (lambda x: A.project(x) * np.linspace(1, 1.005, 16)[:, None], []),  # small, but no rounding
        (lambda x: np.resize(x, (16, 21)), []),
    ],
)
def test_a_projectors_usual_causes_and_no_others(forward, causes):
    check = elipps.check_intertwining(forward, D4.images, D4.measurements)
    sentences = [one for one in check.cause.split(". ") if one]
    assert not check and len(sentences) == len(causes), check
    assert all(cause in one for cause, one in zip(causes, sentences, strict=True)), check


def test_causes_in_a_fan_beam_and_in_a_reconstruction():
    fan = elipps.fan.Geometry(24, 16)
    d4, ours = elipps.d4_symmetry(fan), elipps.Projector(fan)
    for change, cause in [(np.flipud, "The angles run"), (np.transpose, "The image's axes are")]:
        forward = lambda x, change=change: ours.project(change(x))  # noqa: E731
        assert elipps.check_intertwining(forward, d4.images, d4.measurements).cause.startswith(
            cause
        )
        for beam, group in (ours, d4), (A, D4):
            back = lambda y, change=change, beam=beam: change(beam.fbp(y))  # noqa: E731
            found = elipps.check_intertwining(back, group.measurements, group.images).cause
            assert found.startswith(cause) and "centre" not in found


@pytest.mark.parametrize("size", [33, 32])
def test_scikit_image_is_centred_only_at_odd_sizes(size):
    d4, degrees = elipps.d4_symmetry(elipps.Geometry(size, 16)), np.arange(16) * 180 / 16
    disc = np.pad(elipps.disc_mask(size - 4), 2)
    forward = elipps.check_intertwining(
        lambda x: radon(disc * x, degrees).T, d4.images, d4.measurements
    )
    back = elipps.check_intertwining(
        lambda y: disc * iradon(y.T, degrees), d4.measurements, d4.images
    )
    assert forward.holds == back.holds == (size == 33)
    if size == 32:
        assert IMAGE_CENTER in forward.cause and DETECTOR_CENTER in forward.cause
        assert back.cause.startswith("The centre is off")


def test_a_failure_reads_well_under_pytest(tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "import elipps\n"
        "scan = elipps.Geometry(17, 16)\n"
        "A, d4 = elipps.Projector(scan), elipps.d4_symmetry(scan)\n"
        "def twice(y): return 2 * A.adjoint(y)\n"
        "def test_a(): assert elipps.check_adjoint(A.project, twice, (17, 17))\n"
        "def test_b(): assert elipps.check_setup(scan, forward=lambda x: A.project(x.T))\n"
        "def test_c(): elipps.check_setup(scan, forward=lambda x: A.project(x[::-1])).require()\n"
    )
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    shown = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    for text in ["divide it by 2", "axes are swapped: it must be", "run the other way", "3 failed"]:
        assert text in shown
    assert "_report.py" not in shown
