"""Complex measurements, in each form that they are stored in."""

import elipps
import numpy as np
import pytest
from elipps._measurements import unpacked


def test_the_parts_may_come_first_or_last():
    problem = elipps.Problem(elipps.MriScan(9, 7))
    mask = problem.input_set.reshape(2, 9, 7)
    first = np.random.default_rng(0).normal(size=(3, 2, 9, 7))
    last = np.moveaxis(first, 1, -1)
    measured_rows = last[:, mask[0, :, 0] != 0]
    for form in first, first[:, 0] + 1j * first[:, 1], last, measured_rows, last.reshape(3, -1, 2):
        np.testing.assert_array_equal(unpacked(form, problem, mask, "input"), first * mask)
    with pytest.raises(ValueError, match=r"must end in \(2, 9, 7\)"):
        unpacked(last[..., :1], problem, mask, "input")
