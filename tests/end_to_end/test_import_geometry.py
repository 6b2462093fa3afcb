"""import finds how the object turned, and corrects what the detector did."""

import h5py
import numpy as np
import pytest
from scanner import expose, half_turn, scan, warnings_of


def save(frames, theta=None):
    with h5py.File("scan.h5", "w") as file:
        for key, part in zip(["data", "data_white", "data_dark"], frames, strict=True):
            file[f"exchange/{key}"] = part
        if theta is not None:
            file["exchange/theta"] = np.degrees(theta)


def misfit(expected):
    found = np.load("out/sinograms.npy").swapaxes(0, 1)
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


# Interpolating between columns rounds the object's edges by about this much. A quarter of a bin
# in the axis, or a view's step in the angles, costs more.
RESAMPLING = 0.008


@pytest.mark.parametrize("radius", [48, 110], ids=["whole", "truncated"])
@pytest.mark.parametrize("end_point", [False, True])
@pytest.mark.parametrize("degrees, views", [(180, 120), (180, 121), (360, 150), (360, 151)])
def test_the_axis_is_found_to_a_quarter_bin_and_the_end_point_is_seen(
    elipps, degrees, views, end_point, radius
):
    theta = np.linspace(0, np.radians(degrees), views, end_point)
    for photons, axis in (1000, 52.3), (1000, 63.75), (20000, 71.1):
        drift = 1 + 0.03 * np.sin(theta)
        save(expose(scan(theta, 128, axis, 8, radius), photons, beam=drift, seed=int(axis)))
        said = warnings_of(elipps, f"import scan.h5 --range {degrees} --out out --overwrite")
        report = elipps.report("out/scan.json")
        assert abs(report["axis"] - axis) < 0.25
        # At the lower dose one step can drown in the noise, and then the report must not be sure.
        if photons > 1000 or "as the data show" in report["notes"][-1]:
            assert report["end_point"] == end_point
        assert not said


@pytest.mark.parametrize(
    "theta, angles",
    [
        (half_turn(60), 60),
        (np.linspace(0, np.pi, 61), 60),
        (2 * half_turn(120), 60),
        (np.linspace(0, 2 * np.pi, 76), 75),  # these fold between each other
    ],
    ids=["180", "180 closed", "360", "360 closed"],
)
def test_the_range_is_found_and_folded(elipps, theta, angles):
    save(expose(scan(theta, axis=44.3, radius=48)))
    said = warnings_of(elipps, "import scan.h5 --out out")
    assert ("--range" in said) == (theta[-1] < 4)  # a half turn is assumed, and not shown
    assert misfit(scan(half_turn(angles), 90, radius=48)) < RESAMPLING


@pytest.mark.parametrize(
    "theta",
    [
        half_turn(90) - np.pi / 2,
        -2 * half_turn(180),
        half_turn(90)[np.random.default_rng(0).permutation(90)],
        np.arange(233) * np.pi * (5**0.5 - 1) / 2 % np.pi,
        np.radians(np.arange(0, 220, 2)),
        half_turn(90) + np.random.default_rng(0).normal(0, 0.002, 90),
    ],
    ids=["from -90", "clockwise", "shuffled", "golden", "220", "jitter"],
)
def test_listed_angles_keep_the_orientation(elipps, theta):
    save(expose(scan(theta, axis=44.3, radius=48)), theta)
    assert not warnings_of(elipps, "import scan.h5 --angles 90 --out out")
    first = np.radians(elipps.report("out/scan.json")["sinograms"]["first_angle"])
    assert abs(first) < np.pi / 180
    assert misfit(scan(half_turn(90) + first, 90, radius=48)) < RESAMPLING


@pytest.mark.parametrize("views", [120, 121])
def test_a_full_turn_about_an_axis_near_the_edge_gives_the_whole_object(elipps, views):
    theta = 2 * half_turn(views)
    save(expose(scan(theta, 64, axis=12.2, radius=56)), theta)
    elipps("import scan.h5 --out out")
    assert elipps.report("out/scan.json")["axis"] == pytest.approx(12.2, abs=0.25)
    _, angles, bins = np.load("out/sinograms.npy").shape
    assert bins > 100 and misfit(scan(half_turn(angles), bins, radius=56)) < RESAMPLING


def test_a_wrong_range_or_axis_is_noticed(elipps):
    save(expose(scan(2 * half_turn(120)), seed=0))
    assert "full turn" in warnings_of(elipps, "import scan.h5 --range 180 --out a")
    save(expose(scan(half_turn(120)), seed=0))
    assert "check --range" in warnings_of(elipps, "import scan.h5 --range 360 --out b")
    assert "axis" in warnings_of(elipps, "import scan.h5 --range 180 --axis 44 --out c")
    save(expose(0 * scan(half_turn(120)), seed=0))
    assert "do not fix the axis" in warnings_of(elipps, "import scan.h5 --range 180 --out d")


def test_binning_and_cropping(elipps):
    theta = half_turn(40)
    save(expose(scan(theta, 200, axis=95.5, rows=7, radius=80)), theta)
    elipps(
        "import scan.h5 --binning 4 --bins 37 --rows 2:7 --row-binning 2 --columns 10: --out out"
    )
    assert elipps.report("out/scan.json")["axis"] == pytest.approx(95.5, abs=0.25)
    fine = scan(theta, 4 * 37, rows=6, radius=80)[:, 2:]
    assert misfit(fine.reshape(40, 2, 2, 37, 4).mean((2, 4))) < RESAMPLING
    elipps.refuses("import scan.h5 --binning 4 --bins 60 --out x", "only 48 bins")


def test_bad_pixels_and_drift_are_removed_and_thin_features_stay(elipps):
    theta = half_turn(60)
    truth = scan(theta, rows=5)
    truth[:, :, 50] -= 0.5  # a crack and a wire, one column wide
    truth[:, :, 40] += 1
    views, flats, darks = expose(truth, beam=0.9 + 0.05 * np.cos(5 * theta))
    views[7, 2, 30] = views[9, 0, 60] = views[:, 3, 5] = views[:, :, 90] = 65535
    views[11, 1:3, 55:57] += 5000
    views[13, 4, 33] = 0
    flats[1, 2, 44] = 65535
    views[:, 1, 36] = flats[:, 1, 36] = darks[:, 1, 36] = 60000
    save([views, flats, darks], theta)
    elipps("import scan.h5 --axis 47.5 --out out")
    bad = np.zeros(truth.shape, bool)
    bad[7, 2, 30] = bad[9, 0, 60] = bad[11, 1:3, 55:57] = bad[13, 4, 33] = bad[:, 1, 36] = True
    for view, row in np.ndindex(60, 5):
        good = np.flatnonzero(~bad[view, row])
        truth[view, row] = -np.log(np.interp(range(96), good, np.exp(-truth[view, row, good])))
    # Counts of at least 1000 are rounded to whole numbers.
    np.testing.assert_allclose(np.load("out/sinograms.npy"), truth.swapaxes(0, 1), atol=1e-3)
    done = elipps.report("out/scan.json")["corrections"]
    assert (done["hot_pixels"], done["unusable_pixels"]) == (2 + 60 + 300 + 4 + 1, 60)
    assert done["drift"] == pytest.approx(0.95 / 0.85 - 1, abs=1e-3)
    elipps("import scan.h5 --axis 47.5 --keep-drift --keep-hot-pixels --out raw")
    assert np.load("raw/sinograms.npy")[2, 7, 30] < -1
    assert np.load("raw/sinograms.npy")[0, 0, 0] == pytest.approx(-np.log(0.95), abs=1e-3)


@pytest.mark.parametrize("radius", [62, 75, 150])
def test_an_object_in_the_margins_is_not_taken_for_drift(elipps, radius):
    theta = half_turn(60)
    truth = scan(theta, radius=radius)
    save(expose(truth), theta)
    elipps("import scan.h5 --axis 47.5 --out out")
    assert misfit(truth) < 1e-3  # rounded counts


def test_the_tooth_takes_one_import_and_one_fbp(elipps, real_data):
    assert not warnings_of(elipps, "import real/measured/tooth.h5 --out out")
    assert not warnings_of(elipps, "fbp out/sinograms.npy --out x.npy")
    # A wrong axis draws arcs of negative values, so the right one has the least of them.
    axis = elipps.report("out/scan.json")["axis"]
    negative = []
    for shift in -1, 0, 1:
        elipps(
            f"import real/measured/tooth.h5 --axis {axis + shift} --bins 500 --out o --overwrite"
        )
        elipps("fbp o/sinograms.npy --out x.npy --overwrite")
        negative.append(np.square(np.minimum(np.load("x.npy")[:, 75:-75, 75:-75], 0)).sum())
    assert np.argmin(negative) == 1


def test_the_rods_need_no_option(elipps, real_data):
    assert not warnings_of(elipps, "import real/measured/rods --rows 112:128 --out out")
    report = elipps.report("out/scan.json")
    assert report["axis"] == pytest.approx(399.2, abs=0.25)
    assert (report["range"], report["end_point"], report["sinograms"]["angles"]) == (360, True, 375)
    assert (report["source"]["flats"], report["source"]["darks"]) == (10, 10)


@pytest.mark.parametrize("option", ["--keep-drift", "--keep-hot-pixels"])
def test_each_correction_is_left_out_on_its_own(elipps, option):
    theta = half_turn(20)
    truth, beam = scan(theta), 0.9 + 0.05 * np.cos(5 * theta)
    views, flats, darks = expose(truth, beam=beam)
    views[7, 1, 30] = 65535
    save([views, flats, darks], theta)
    elipps(f"import scan.h5 --axis 47.5 {option} --out out")
    errors = np.load("out/sinograms.npy").swapaxes(0, 1) - truth
    if option == "--keep-drift":
        errors += np.log(beam)[:, None, None]
    assert (errors[7, 1, 30] < -1) == (option == "--keep-hot-pixels")
    errors[7, 1, 30] = 0
    assert np.abs(errors).max() < 1e-3  # rounded counts


def test_what_the_options_say_overrules_the_data(elipps):
    truth = scan(half_turn(30))
    told = (
        "--order angle,slice,bin --axis 47.5 --keep-drift --keep-hot-pixels --overwrite --out out"
    )
    np.save("y.npy", 3 - truth)  # bright margins, as of intensities
    elipps(f"import y.npy --range 180 --end-point no --values line-integrals {told}")
    assert misfit(3 - truth) < 1e-6  # float
    elipps(f"import y.npy --range 180 --end-point yes --values line-integrals {told}")
    assert np.load("out/sinograms.npy").shape[1] == 29
    np.testing.assert_allclose(
        np.load("out/sinograms.npy")[:, 1:], 3 - truth[1:29].swapaxes(0, 1), 1e-6
    )

    dark_margins = np.minimum(0.5 + truth, 1)
    np.save("y.npy", dark_margins)
    elipps(f"import y.npy --range 180 --end-point no --values intensities {told}")
    assert misfit(-np.log(dark_margins)) < 1e-6


def test_the_unit_of_listed_angles_is_asked_for_and_heeded(elipps):
    theta = np.arange(90) * np.pi / 30  # a turn and a half
    np.save("y.npy", scan(theta))
    np.save("listed.npy", theta)
    command = "import y.npy --theta listed.npy --axis 47.5 --out out"
    elipps.refuses(command, "--angle-unit")
    elipps.refuses(f"{command} --angle-unit degrees", "limited angle")
    elipps(f"{command} --angle-unit radians")
    assert misfit(scan(half_turn(30))) < 1e-6  # float


def test_columns_leave_out_an_unlit_border(elipps):
    theta = half_turn(20)
    truth = scan(theta, radius=36)
    views, flats, darks = expose(truth)
    views[..., :6] = views[..., -10:] = 0
    save([views, flats, darks], theta)
    elipps("import scan.h5 --columns 6:86 --axis 47.5 --out out")
    assert misfit(truth[..., 10:86]) < 1e-3  # rounded counts


def test_a_slice_and_a_bin_are_the_means_of_their_rows_and_columns(elipps):
    values = np.random.default_rng(0).random((6, 9, 24))
    np.save("y.npy", values)
    told = "--values line-integrals --range 180 --end-point no --axis 11.5"
    elipps(f"import y.npy {told} --rows 1:8 --row-binning 3 --binning 2 --bins 10 --out out")
    assert misfit(values[:, 1:7, 2:22].reshape(6, 2, 3, 10, 2).mean((2, 4))) < 1e-6  # float
