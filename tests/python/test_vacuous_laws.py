"""No law passes in silence on nothing, and a function that misbehaves is told how."""

import elipps
import numpy as np
import pytest
import torch

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # a test must expect each of ours

GEOMETRY = elipps.Geometry(image_size=17, angles=16, bins=21)
A, D4 = elipps.Projector(GEOMETRY), elipps.d4_symmetry(GEOMETRY)


def only_identity(shape):
    return elipps.Action([elipps.SignedPermutation.identity(shape)])


def every_law_on(make):
    """`make` gives a new projector each time, since one may keep state."""
    return [
        elipps.check_linearity(make(), (17, 17)),
        elipps.check_adjoint(make(), A.adjoint, (17, 17)),
        elipps.check_intertwining(make(), D4.images, D4.measurements),
    ]


def into_buffer(operation):
    buffer = np.zeros((16, 21))
    return lambda x: operation(A.project(x), buffer)


def scribbling(x):
    result = A.project(x)
    x[3, 4] = 0
    return result


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: lambda x: np.ones((16, 21)), "constant"),
        (lambda: into_buffer(lambda y, buffer: np.add(y, buffer, out=buffer)), "accumulates"),
        (lambda: lambda x: np.random.default_rng().normal(A.project(x)), "is random"),
        (lambda: scribbling, "(row, column) = (3, 4)"),
        (lambda: lambda x: A.project(x) * np.nan, "returns NaN"),
        (lambda: lambda x: A.project(np.log(x)), "finite on positive inputs"),
    ],
)
def test_a_projector_that_misbehaves_fails_everywhere_with_the_cause(make, words):
    for check in [*every_law_on(make), elipps.check_setup(GEOMETRY, forward=make())]:
        assert not check and words in str(check), check


def test_zeros_fail_and_a_reused_buffer_passes():
    zero, back = lambda x: np.zeros((16, 21)), lambda y: np.zeros((17, 17))
    for check in [*every_law_on(lambda: zero), elipps.check_adjoint(zero, back, (17, 17))]:
        assert not check and "only zeros" in check.cause
    assert all(every_law_on(lambda: into_buffer(lambda y, buffer: np.add(y, 0, out=buffer))))
    assert elipps.check_intertwining(lambda x: 1e-30 * A.project(x), D4.images, D4.measurements)
    assert elipps.check_intertwining(lambda x: elipps.disc_mask(17) * x, D4.images, D4.images)


def test_a_network_whose_last_layer_is_zero():
    layers = torch.nn.Sequential(torch.nn.Conv2d(1, 2, 3, padding=1), torch.nn.Conv2d(2, 1, 1))
    torch.nn.init.zeros_(layers[1].weight)
    for network in layers, lambda x: x + layers(x), lambda x: (x + layers(x)).relu():
        check = elipps.check_intertwining(network, D4.images, D4.images)
        assert not check and check.vacuous and "last layer" in check.cause
    disc = torch.tensor(elipps.disc_mask(17), dtype=torch.float32)
    with pytest.warns(UserWarning, match="Conv2d.weight is zero"):
        assert elipps.check_intertwining(lambda x: disc * (x + layers(x)), D4.images, D4.images)


@pytest.mark.parametrize(
    "law, arguments, words",
    [
        (elipps.check_intertwining, (lambda x: x, D4.images, D4.images), "is the identity"),
        (elipps.check_intertwining, (lambda x: 2 * x + 1, D4.images, D4.images), "2 times"),
        (elipps.check_intertwining, (np.tanh, D4.images, D4.images), "random shuffle"),
        (elipps.check_equal, (np.zeros(3), np.zeros(3)), "zero everywhere"),
        (elipps.check_equal, (np.ones(3),) * 2, "same memory"),
        (elipps.check_equal, ([1.2], [1], 0.5), "errors of 50%"),
        (elipps.check_closure, (only_identity(4),), "trivial"),
        (elipps.check_invariant_set, (only_identity(2), [0, 1]), "trivial"),
        (elipps.check_invariant_set, (D4.images, np.zeros((17, 17))), "empty"),
        (elipps.check_invariant_set, (D4.images, np.ones((17, 17))), "every entry"),
        (elipps.check_tight_coverage, (D4.images, np.ones((17, 17))), "every entry"),
        (elipps.check_linearity, (lambda x: np.fft.fft(x.conj()), 5), "real factors only"),
        (elipps.check_adjoint, (np.fft.fft, lambda k: 5 * np.fft.ifft(k).real, 5), "only real"),
    ],
)
def test_what_is_true_but_says_little_holds_with_a_warning(law, arguments, words):
    with pytest.warns(UserWarning, match=words) as caught:
        check = law(*arguments)
    assert check and words in str(check) and caught[0].filename == __file__


def test_a_trivial_group_or_a_huge_tolerance_tests_nothing():
    assert elipps.check_intertwining(np.cumsum, only_identity(4), only_identity(4)).vacuous
    assert elipps.check_linearity(np.abs, 9, tolerance=1e9).vacuous
    assert not elipps.check_equal([np.nan], [1], np.inf) and not elipps.check_equal([5], [1], 10)
    assert not elipps.check_setup(GEOMETRY, tolerance=10)


def test_a_mask_that_leaves_most_uncovered_fails():
    one = np.zeros((16, 21))
    one[1, 3] = 1
    sector = elipps.supervision_mask(GEOMETRY)
    for mask, words in (one, "328 of 336"), (one + 1e-9 * sector, "stability constant"):
        report = elipps.check_setup(GEOMETRY, supervision=mask)
        assert [one.id for one in report.failures] == ["coverage"] and words in repr(report)
        assert "(view, bin)" in report["coverage"].witness
    assert "42 of 336 measurements (12.5%)" in elipps.check_setup(GEOMETRY).conclusion


def test_a_theorem_that_says_little_comes_with_a_warning():
    faint = elipps.weighted_supervision_mask(GEOMETRY)
    faint[1, 15] *= 1e-9
    trivial = elipps.Symmetry(only_identity((17, 17)), only_identity((16, 21)))
    for scan, parts, words in [
        (GEOMETRY, {"supervision": faint}, "stability constant is enormous"),
        (GEOMETRY, {"group": trivial, "supervision": np.ones((16, 21))}, "trivial"),
        (elipps.Geometry(9, 4), {}, "Over a third"),
        (elipps.MriScan(8), {"forward": np.fft.fft2}, "fftshift is missing"),
    ]:
        with pytest.warns(UserWarning, match=words):
            report = elipps.check_setup(scan, **parts)
        assert report and words in report.conclusion


def test_operators_that_are_zero_where_it_matters_fail():
    outside = 1 - elipps.input_set(GEOMETRY, elipps.Sampling())
    blind = elipps.check_setup(GEOMETRY, forward=lambda x: outside * A.project(x))
    assert "zero on all of I" in blind["forward_intertwines"].witness and not blind
    matrix = A.fbp(np.diag(outside.ravel()).reshape(-1, 16, 21)).reshape(-1, 289).T
    assert "only zeros" in repr(elipps.check_setup(GEOMETRY, initial=matrix))
