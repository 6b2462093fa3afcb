"""Remedies, named generators and offset detectors."""

from dataclasses import replace

import elipps
import numpy as np
import pytest

QUARTER = elipps.fan.Geometry(17, 32, detector_offset=0.25)
SPARSE = elipps.Sampling("sparse")


def lines_of(scan):
    """A point on each ray and its direction, as x + iy, from where source and bin stand."""
    places = (np.arange(scan.bins) - (scan.bins - 1) / 2 + scan.detector_offset) * scan.bin_spacing
    views = (np.arange(scan.angles)[:, None] + scan.angle_offset) / scan.angles
    if scan.kind == "parallel_beam":
        turn = np.exp(1j * np.pi * views)
        return turn * places, 1j * turn * np.ones(scan.bins)
    turn = np.exp(2j * np.pi * views)
    source, bins = -1j * scan.source_distance * turn, (places + 1j * scan.detector_distance) * turn
    return bins, (bins - source) / abs(bins - source)


def pixels_of(scan):
    steps = np.arange(scan.image_size) - (scan.image_size - 1) / 2
    return steps - 1j * steps[:, None]


@pytest.mark.parametrize("kind", [elipps.Geometry, elipps.fan.Geometry])
@pytest.mark.parametrize("size, angles, offset", [(9, 16, 0.25), (10, 7, -1.5), (9, 12, 3.0)])
def test_an_offset_detector_has_josephs_matrix(kind, size, angles, offset):
    scan = kind(size, angles, bins=12, angle_offset=angles % 2 * 0.3, detector_offset=offset)
    points, directions = (one.reshape(-1, 1) for one in lines_of(scan))
    distance = abs(((pixels_of(scan).ravel() - points) * directions.conj()).imag)
    width = np.maximum(abs(directions.real), abs(directions.imag))
    matrix = np.maximum(0, 1 - distance / width) / width
    projector = elipps.Projector(scan)
    columns = projector.project(np.eye(size**2).reshape(-1, size, size)).reshape(size**2, -1)
    rows = projector.adjoint(np.eye(angles * 12).reshape(-1, angles, 12)).reshape(-1, size**2)
    # Rounding in double, on positions of some ten pixels.
    assert abs(columns.T - matrix).max() < 1e-12 and abs(rows - matrix).max() < 1e-12


@pytest.mark.parametrize("scan", [elipps.Geometry(65, 96, 81), elipps.fan.Geometry(65, 192)])
@pytest.mark.parametrize("offset", [0.25, -2.4])
def test_fbp_with_an_offset_is_as_good_as_without(scan, offset):
    def error(measured, assumed):
        points, directions = lines_of(measured)
        miss = ((6 + 9j - points) * directions.conj()).imag
        integrals = np.sqrt(2 * np.pi) * 3 * np.exp(-(miss**2) / 18)
        bell = np.exp(-(abs(pixels_of(scan) - 6 - 9j) ** 2) / 18)
        return abs(elipps.Projector(assumed).fbp(integrals) - bell)[abs(pixels_of(scan)) < 26].max()

    shifted = replace(scan, detector_offset=offset)
    # Linear interpolation loses a quarter of 1/3² at a bell's peak, at worst.
    assert max(error(scan, scan), error(shifted, shifted)) < 1 / 36
    assert offset == 0.25 or error(shifted, scan) > 0.1


@pytest.mark.parametrize(
    "name, function",
    {
        "rot90": np.rot90,
        "rot180": lambda image: np.rot90(image, 2),
        "rot270": lambda image: np.rot90(image, 3),
        "flip_x": np.fliplr,
        "flip_y": np.flipud,
        "transpose": np.transpose,
        "antitranspose": lambda image: image[::-1, ::-1].T,
        "negate": np.negative,
        "shift_x(2)": lambda image: np.roll(image, 2, 1),
        "shift_y(1) * rot90": lambda image: np.roll(np.rot90(image), -1, 0),
    }.items(),
)
def test_a_name_means_what_numpy_does(name, function):
    problem = elipps.Problem(
        forward=lambda image: image, image_shape=(5, 5), input_set=np.ones((5, 5)), generators=name
    )
    expected = elipps.SignedPermutation.of(function, (5, 5))
    assert problem.group.images[1] == expected == problem.group.measurements[1]


@pytest.mark.parametrize("size", [8, 9])
def test_mri_has_its_own_group_by_name(size):
    named = elipps.Problem(elipps.MriScan(size), generators=["flip_x", "flip_y", "phase"])
    own = elipps.Problem(elipps.MriScan(size))
    assert set(named.group.measurements) == set(own.group.measurements)


def test_each_remedy_is_a_problem_that_passes():
    report = elipps.check_setup(elipps.Geometry(17, 36), SPARSE)
    subgroup, geometry, stride = report.remedies
    assert all(elipps.check_setup(one.problem) for one in report.remedies)
    assert [one.problem.group.images.order for one in report.remedies] == [4, 8, 8]
    assert geometry.problem.scan.angles == 32 and stride.problem.input_set[:, 0].sum() == 12
    twice = subgroup.problem.supervision * subgroup.problem.input_set
    assert np.count_nonzero(twice) == subgroup.measured_twice and subgroup.text in str(report)


def test_a_projector_with_a_hidden_offset_keeps_the_turns():
    projector = elipps.Projector(QUARTER)
    centred = replace(QUARTER, detector_offset=0)
    for parts in {}, {"group": elipps.d4_symmetry(centred)}:
        (remedy,) = elipps.check_setup(centred, SPARSE, forward=projector.project, **parts).remedies
        assert remedy.group_order == 4 and elipps.check_setup(remedy.problem)


def test_a_bad_name_is_refused():
    with pytest.raises(ValueError, match="none of rot90"):
        elipps.check_setup(QUARTER, generators=["rot9"])
    with pytest.raises(ValueError, match="detector offset"):
        elipps.d4_symmetry(QUARTER)


@pytest.mark.parametrize("has_scan", [True, False])
def test_a_model_file_keeps_names_and_offset_both_ways(program, has_scan):
    problem = elipps.Problem(QUARTER, SPARSE, generators="rot90", supervision="weighted")
    images = np.random.default_rng(0).random((4, 17, 17)) * problem.support
    data = problem.forward(images)
    if not has_scan:
        matrix = problem.forward(np.eye(289).reshape(-1, 17, 17)).reshape(289, -1).T
        parts = {"image_shape": (17, 17), "input_set": problem.input_set, "generators": "rot90"}
        problem = elipps.Problem(forward=matrix, **parts)
    inputs, targets = data * problem.input_set, data * (problem.supervision > 0)
    model = elipps.fit(problem, inputs, targets, "elipps", steps=2, width=4, depth=1)
    model.save("model.pt")
    loaded = elipps.load_model("model.pt")
    assert (loaded.problem.scan, loaded.problem.group) == (problem.scan, problem.group)
    np.save("inputs.npy", inputs if has_scan else inputs.reshape(4, -1))
    program("reconstruct model.pt inputs.npy --out images.npy")
    # Both compute in float32, in different orders.
    assert np.allclose(np.load("images.npy"), model(inputs), atol=1e-4)
