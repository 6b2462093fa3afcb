"""What import says of a scan is true of it."""

import h5py
import numpy as np
import pytest
from scanner import expose, half_turn, line_integrals, scan, warnings_of
from test_refusals import save_scan


def test_every_figure_of_the_report_and_of_the_summary(elipps):
    theta = half_turn(48)
    views, flats, darks = expose(scan(theta, 64, rows=6, radius=28), beam=1 + 0.02 * np.cos(theta))
    views[5, 2, 20:25] = views[9, 3, 30:33] = 0  # too wide for a dead pixel
    views[7, 4, 40] = 65535
    save_scan("scan.h5", [views, flats, darks[:2]], theta)
    options = "--axis 31.5 --rows 2:6 --row-binning 2 --binning 2 --bins 29 --angles 16"
    summary = elipps(f"import scan.h5 {options} --task sparse --stride 2 --out out")
    report = elipps.report("out/scan.json")
    names = {"views": "data", "flats": "data_white", "darks": "data_dark"}
    origins = {f"{key}_from": f"scan.h5:exchange/{name}" for key, name in names.items()}
    sizes = {"views": 48, "rows": 6, "columns": 64, "flats": 4, "darks": 2}
    assert report["source"] == {"format": "data_exchange", **sizes, **origins}
    pixels = {"hot_pixels": 1, "unusable_pixels": 0, "clipped_pixels": 8}
    drift = pytest.approx(1.02 / 0.98 - 1, abs=1e-3)  # rounded counts
    assert report["corrections"] == {"logarithm": True, **pixels, "drift": drift}
    found = [report[key] for key in ("range", "end_point", "axis", "axis_error", "warnings")]
    assert found == [180, False, 31.5, None, []]
    grid = {"slices": 2, "angles": 48, "bins": 29, "binning": 2}
    assert report["sinograms"] == grid | {"first_row": 2, "row_binning": 2, "first_angle": 0}
    # The inputs take every sixth view, so that two targets lie between their neighbours.
    used = {*range(0, 48, 6), 47, 1, 3, 5, 7, 9}
    assert report["pairs"] == {
        **{"count": 2, "task": "sparse", "angles": 16, "stride": 2, "targets_from": "other_views"},
        "beyond_i_and_s": False,
        "input_angle_error": pytest.approx(0, abs=1e-4),  # float
        "target_angle_reach": pytest.approx(180 / 48, abs=1e-4),
        "held_out_views": sorted(set(range(48)) - used),
    }
    assert summary.splitlines()[:9] == [
        "Views:     48 of 6 x 64, from scan.h5:exchange/data",
        "Flats:     4, from scan.h5:exchange/data_white",
        "Darks:     2, from scan.h5:exchange/data_dark",
        "Pixels:    1 hot, 0 unusable and 8 without signal, over all views",
        "Drift:     4.1%, evened out",
        "Angles:    180 degrees, without the end point",
        "Axis:      column 31.50",
        "Sinograms: 2 of 48 angles x 29 bins",
        "Pairs:     2 for the sparse task, with 16 angles and stride 2",
    ]
    # Half a count, where the flat has about 20000.
    elipps("import scan.h5 --axis 31.5 --keep-drift --out fine")
    beam = flats[0, 2, 22].astype(float) - darks[0, 2, 22]
    assert np.load("fine/sinograms.npy")[2, 5, 22] == pytest.approx(np.log(2 * beam), rel=1e-6)


@pytest.mark.parametrize("first, nearest", [(1, 1), (2, 2), (4, -2), (-1, -1), (100, -2)])
def test_the_grid_starts_on_the_measured_view_nearest_to_zero(elipps, first, nearest):
    theta = half_turn(30) + np.radians(first)
    save_scan("scan.h5", expose(scan(theta, 32)), theta)
    elipps("import scan.h5 --axis 15.5 --out out")
    assert elipps.report("out/scan.json")["sinograms"]["first_angle"] == pytest.approx(nearest)
    expected = scan(half_turn(30) + np.radians(nearest), 32).swapaxes(0, 1)
    np.testing.assert_allclose(np.load("out/sinograms.npy"), expected, atol=1e-3)  # rounded counts


def test_a_full_turn_gives_just_the_bins_of_its_wider_side(elipps):
    theta = 2 * half_turn(60)
    save_scan("scan.h5", expose(scan(theta, 40, axis=9, radius=28)), theta)
    assert "middle 19 bins" in elipps("import scan.h5 --axis 9 --out out")
    assert np.load("out/sinograms.npy").shape == (3, 30, 61)


@pytest.mark.parametrize("slope", [-1, 0, 1])
def test_a_thin_crack_is_no_hot_pixel_in_any_direction(elipps, slope):
    truth = np.zeros((12, 5, 64))
    truth[..., 12:52] = 0.8
    for row in range(5):
        truth[:, row, 30 + slope * row] -= 0.5
    save_scan("scan.h5", expose(truth), half_turn(12))
    elipps("import scan.h5 --axis 31.5 --rows 1:4 --out out")
    np.testing.assert_allclose(
        np.load("out/sinograms.npy"), truth[:, 1:4].swapaxes(0, 1), atol=1e-3
    )


def test_a_second_scan_need_not_list_its_angles(elipps):
    frames = expose(scan(half_turn(16), 33))
    save_scan("listed.h5", frames, half_turn(16))
    save_scan("bare.h5", [part + 1 for part in frames])
    for first, second in ("listed", "bare"), ("bare", "listed"):
        told = "--range 180 --end-point no --axis 16 --task sparse"
        assert not warnings_of(
            elipps, f"import {first}.h5 --second-scan {second}.h5 {told} --out {first}"
        )
        assert elipps.report(f"{first}/scan.json")["pairs"]["targets_from"] == "second_scan"


def test_blank_views_and_missing_darks_are_named(elipps):
    views, flats, darks = expose(scan(half_turn(32), 32))
    views[[4, 9]] = 2000
    save_scan("scan.h5", [views, flats, darks], half_turn(32))
    said = warnings_of(elipps, "import scan.h5 --axis 15.5 --darks none --out out")
    assert "Interpolated views 4, 9, for being blank" in said
    assert any("No darks" in note for note in elipps.report("out/scan.json")["notes"])


@pytest.mark.parametrize("units", [7, np.bytes_("rad " * 2000), ["rad", "rad"]], ids=range(3))
def test_an_attribute_that_is_no_short_text_says_nothing(elipps, units):
    save_scan("scan.h5", expose(scan(half_turn(32), 32)), half_turn(32))
    with h5py.File("scan.h5", "a") as file:
        file["exchange/theta"].attrs["units"] = units
    assert "exchange/theta, in degrees" in elipps("import scan.h5 --axis 15.5 --out out")


def test_an_object_that_leaves_the_detector_is_not_taken_for_swapped_axes(elipps):
    """Its mass changes much more from view to view than from slice to slice."""
    plank = [(0.2, 0.1, 5, 0.3, 0.4, 1), (0, 0, 9, 9, 0, 0.002)]
    sinogram = line_integrals(plank, half_turn(48), np.linspace(-1, 1, 48))
    np.save("y.npy", [sinogram * (1 + 0.001 * row) for row in range(12)])
    assert "axes" not in warnings_of(elipps, "fbp y.npy --out x.npy")
