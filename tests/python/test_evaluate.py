"""elipps.evaluate: against NumPy and SciPy, and against the program."""

import itertools
from pathlib import Path

import elipps
import numpy as np
import pytest
import scipy.stats
from test_methods import CT, CT_SETUP, MRI, pairs_for, quick_fit, simulated

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # a test must expect each of ours

WEIGHTED = elipps.Problem(CT.scan, elipps.Sampling("sparse", 2), supervision="weighted")


def losses_of(problem, inputs, targets, images, loss):
    residuals = np.nan_to_num(problem.forward(np.float64(images) * problem.support) - targets)
    residuals *= np.sqrt(problem.supervision) / np.nanmax(np.abs(inputs))
    filtered = residuals
    if loss == "ramp":  # Ram and Lakshminarayanan's taps
        lags = np.abs(np.subtract.outer(*2 * [np.arange(residuals.shape[-1])]))
        filtered = residuals @ np.where(lags == 0, 1 / 4, -(lags % 2) / (np.pi * lags.clip(1)) ** 2)
    return (residuals * filtered).reshape(len(images), -1).sum(1)


@pytest.mark.parametrize(
    "problem, given, loss",
    [(CT, None, "ramp"), (WEIGHTED, "plain", "plain"), (MRI, None, "plain")],
    ids=["ct", "weighted", "mri"],
)
def test_losses_and_intervals_equal_numpys_and_scipys(problem, given, loss):
    truth, inputs, targets, _ = pairs_for(problem, 19)  # more than the library takes at once
    inputs = inputs.astype(float)  # as a function is given them
    model = elipps.fit(problem, inputs, method="fbp")
    noise = np.random.default_rng(1).standard_normal(truth.shape)
    stacks = {"dim": 0.7 * truth, "near": truth + 1e-4 * noise, "truth": truth}
    candidates = stacks | {"model": model, "function": lambda y: 1.2 * problem.initial_image(y)}
    found = elipps.evaluate(problem, inputs, targets, candidates, truth=truth + 0.01, loss=given)

    images = {name: one(inputs) if callable(one) else one for name, one in candidates.items()}
    losses = {name: losses_of(problem, inputs, targets, one, loss) for name, one in images.items()}
    order = sorted(losses, key=lambda name: losses[name].mean())
    assert (found.loss, found.pairs, found.objects) == (loss, 19, 19)
    assert [one.name for one in found.candidates] == order
    for name in order:  # doubles, summed in another order
        assert found[name].losses == pytest.approx(losses[name], rel=1e-10)
        assert found[name].loss == pytest.approx(losses[name].mean(), rel=1e-10)
        assert (found[name].asymmetry is None) == (name in stacks)
    for one, names in zip(found.comparisons, itertools.combinations(order, 2), strict=True):
        differences = losses[one.worse] - losses[one.better]
        mean, error = differences.mean(), scipy.stats.sem(differences)
        low, high = scipy.stats.t.interval(0.95, 18, mean, error)
        assert (one.better, one.worse) == names and one.told_apart == (low > 0)
        # The library integrates Student's density in 20000 steps.
        assert (one.low, one.difference, one.high) == pytest.approx(
            (low, mean, high), rel=0, abs=1e-5 * error
        )
    assert "cannot be told apart from" in str(found) and " is better than dim" in str(found)
    if problem is CT:
        expected = np.mean([elipps.psnr(one + 0.01, 0.7 * one) for one in truth])
        assert found["dim"].psnr == pytest.approx(expected, rel=1e-10)


def test_copies_of_an_object_do_not_narrow_an_interval():
    truth, inputs, targets, _ = pairs_for(CT, 4)

    def compared(rows, objects):
        stacks = [truth[rows], 0.7 * truth[rows]]
        found = elipps.evaluate(CT, inputs[rows], targets[rows], stacks, objects=objects)
        return found.comparisons[0]

    once, thrice = compared([0, 1, 2, 3], None), compared(3 * [0, 1, 2, 3], list(3 * "abcd"))
    assert (thrice.low, thrice.high) == pytest.approx((once.low, once.high), rel=1e-10)  # rounding
    alone = compared([0, 1], [7, 7])
    assert not alone.told_apart and "no interval" in str(alone)


def test_warnings_of_known_pairs_and_of_a_lack_of_symmetry(program):
    _, inputs, targets, _ = pairs_for(CT, 5)
    quick_fit(CT, "elipps", inputs[:3], targets[:3]).save("model.pt")
    for model in Path("model.pt"), elipps.torch.load_model("model.pt"):
        with pytest.warns(UserWarning, match="ours has 2 of these 4 pairs"):
            elipps.evaluate(CT, inputs[1:], targets[1:], {"ours": model})
    assert not elipps.evaluate(CT, inputs[3:], targets[3:], ["model.pt"]).warnings
    naive = quick_fit(CT, "naive", inputs[:3], targets[:3])
    with pytest.warns(UserWarning, match="candidate 0 does not commute"):
        assert len(elipps.evaluate(CT, inputs[3:], targets[3:], [naive]).warnings) == 1


def test_it_agrees_with_the_program_and_each_knows_the_others_training_pairs(program):
    inputs, targets = simulated(program, CT_SETUP)
    program("train pairs --steps 4 --width 4 --depth 1 --validation 0 --threads 1 --out run")
    elipps.fit(CT, inputs, targets, "tv").save("tv.pt")
    np.save("fbp.npy", CT.initial_image(inputs))
    files = ["run/model.pt", "fbp.npy", "tv.pt"]
    program(f"evaluate pairs {' '.join(files)} --out judged")
    with pytest.warns(UserWarning, match="has 3 of these 3 pairs"):
        ours = elipps.evaluate(CT, inputs, targets, files)
    theirs = program.report("judged/evaluate.json")
    assert len(ours.warnings) == 2 and list(ours.warnings) == theirs["warnings"]
    for one, other in zip(ours.candidates, theirs["candidates"], strict=True):
        # The images differ by 1e-5 in float32, and a residual is a tenth of the signal or more.
        assert one.name == other["name"] and one.losses == pytest.approx(other["losses"], rel=2e-4)


def test_other_layouts_of_a_stack():
    for problem, other in (MRI, lambda x: x[:, 0] + 1j * x[:, 1]), (CT, lambda x: x[:, None]):
        truth, inputs, targets, _ = pairs_for(problem, 2)
        first, second = elipps.evaluate(problem, inputs, targets, [truth, other(truth)]).candidates
        assert first.losses == second.losses


def test_bad_arguments(program):
    x, y, z, _ = pairs_for(CT, 3)
    Path("empty.npy").touch()

    def fbp(problem, unit=1):
        return elipps.fit(problem, unit * pairs_for(problem, 1)[1], method="fbp")

    for candidate, error, words in [
        (x[:2], ValueError, "mine: there are 2 images for 3 inputs"),
        (x[0], ValueError, r"mine: the stack has shape \(15, 15\), not \(3, 15, 15\)"),
        (y, ValueError, "mine: the stack has shape"),
        (1000 * x, ValueError, "mine: has the wrong scale"),
        (np.nan * x, ValueError, "mine: image 0 is not finite"),
        (1j * x, ValueError, "mine: the images must be real"),
        (None, TypeError, "mine: the images must be an array of numbers"),
        (lambda y: x[:1], ValueError, "mine: there are 1 images for 3 inputs"),
        (lambda y: 1 / 0, ZeroDivisionError, "division"),
        (fbp(MRI), ValueError, "mine: was fitted for"),
        (fbp(elipps.Problem(CT.scan, elipps.Sampling("sparse", 4))), ValueError, "another input"),
        (fbp(CT, 100), ValueError, "mine: the input reaches .* any_scale=True"),
        ("empty.npy", ValueError, "empty.npy: is truncated"),
        ("absent.pt", FileNotFoundError, "absent.pt"),
    ]:
        with pytest.raises(error, match=words):
            elipps.evaluate(CT, y, z, {"mine": candidate})
    assert elipps.evaluate(CT, y, z, [fbp(CT, 100)], any_scale=True).candidates[0].loss > 0
    for changes, error, words in [
        ({"candidates": []}, ValueError, "1 to 64 candidates"),
        ({"candidates": x}, TypeError, "a dict or a list"),
        ({"targets": z[:2]}, ValueError, "2 targets for 3 inputs"),
        ({"inputs": y[:0]}, ValueError, "no inputs"),
        ({"truth": x[:2]}, ValueError, "truth: there are 2 images"),
        ({"truth": np.nan * x}, ValueError, "truth: .* not finite"),
        ({"objects": [1, 2]}, ValueError, "one id for each of 3 pairs"),
        ({"loss": "l1"}, ValueError, "one of plain, ramp"),
    ]:
        with pytest.raises(error, match=words):
            elipps.evaluate(CT, **{"inputs": y, "targets": z, "candidates": [x]} | changes)
