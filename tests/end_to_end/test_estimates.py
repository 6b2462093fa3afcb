"""What the program estimates or makes up is what it should be."""

import numpy as np
import pytest
from scanner import scan
from scipy import ndimage


@pytest.mark.parametrize("error", [-0.5, 0.5])
@pytest.mark.parametrize("end_point", [False, True])
def test_an_axis_half_a_column_off_does_not_hide_the_end_point(elipps, end_point, error):
    np.save("y.npy", scan(np.linspace(0, np.pi, 120, end_point)))
    elipps(f"import y.npy --range 180 --axis {47.5 + error} --out out")
    assert elipps.report("out/scan.json")["end_point"] == end_point


def test_each_phantom_has_two_lungs_and_a_vertebra(elipps):
    elipps("simulate --size 181 --angles 8 --count 6 --out pairs")
    for image in np.load("pairs/truth.npy"):
        body = ndimage.binary_fill_holes(image > 0.18)
        assert (body & (image < 0.15)).sum() > 0.1 * body.sum()
        # Only a vertebra's body is bone that holds a disc this wide.
        assert ndimage.distance_transform_edt(image > 0.275).max() > 0.06 * 181 / 2


@pytest.mark.parametrize("hit, flat", [(5000, 4250), (5001, 4000)])
def test_a_flat_loses_a_stray_hit_that_is_over_a_quarter_too_bright(elipps, hit, flat):
    np.save("y.npy", 2000 + np.arange(32.0) * np.ones((4, 1, 1)))
    np.save("flats.npy", np.reshape([4000, hit, 4000, 4000], (4, 1, 1)) * np.ones(32))
    elipps("import y.npy --range 180 --end-point no --axis 15.5 --keep-drift --out out")
    assert np.load("out/sinograms.npy")[0, 0, 0] == pytest.approx(np.log(flat / 2000), rel=1e-6)
