"""elipps.fit and its models: against the program, and total variation against another solver."""

import json
import pickle
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import elipps
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
import torch

CT = elipps.Problem(elipps.Geometry(15, 16), elipps.Sampling("sparse", 2))
CT_SETUP = {"geometry": {"image_size": 15, "angles": 16}, "task": "sparse", "stride": 2}
MRI = elipps.Problem(elipps.MriScan(13, 11, 5), elipps.Sampling(stride=2))
EVEN_MRI = elipps.Problem(elipps.MriScan(12, 10, 5), elipps.Sampling(stride=2))
NEW_METHODS = ["tuned_fbp", "tv", "splitting", "elipps_tv", "elipps_misfit"]
# Large steps, which move the output layer well away from its start at zero.
BRIEFLY = {"steps": 10, "width": 4, "depth": 1, "learning_rate": 0.05}


def pairs_for(problem, count=4, seed=0, photons=1000):
    """Images of discs, their inputs and targets with NaN elsewhere, and the dose in CT."""
    random = np.random.default_rng(seed)
    rows, columns = (np.linspace(-1, 1, side) for side in problem.image_shape[-2:])
    images = np.zeros((count, *problem.image_shape))
    for plane in images.reshape(-1, len(rows), len(columns)):
        for y, x, radius in random.uniform([-0.4, -0.4, 0.3], [0.4, 0.4, 0.7], (3, 3)):
            plane += (np.hypot(rows[:, None] - y, columns - x) < radius) / 3
    clean, dose = problem.forward(images * problem.support), None
    if isinstance(problem.scan, elipps.Geometry):
        counts, masks = elipps.CountModel(photons, 4), (problem.input_set, problem.supervision)
        pair = elipps.acquire(elipps.Acquisition(counts), clean / clean.max(), *masks, seed)
        noisy, dose = np.array(pair) * clean.max(), elipps.dose_of(counts, clean.max())
    else:
        noisy = clean + 0.05 * random.standard_normal((2, *clean.shape))
    inputs = np.where(problem.input_set != 0, noisy[0], np.nan)
    targets = np.where(problem.supervision != 0, noisy[1], np.nan)
    return images * problem.support, inputs, targets, dose


def quick_fit(problem, method, inputs, targets, dose=None):
    options = BRIEFLY if elipps.METHODS[method].network else {}
    return elipps.fit(problem, inputs, targets, method, dose=dose, **options)


def distance(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def assert_same_images(found, expected):
    assert np.ptp(expected) > 0
    elipps.check_equal(found, expected, tolerance=1e-5).require()  # float32 sums, in another order


def matrix_of(problem):
    shape = problem.image_shape
    return problem.forward(np.eye(np.prod(shape)).reshape(-1, *shape)).reshape(np.prod(shape), -1).T


def without_scan(problem, **operators):
    masks = {name: getattr(problem, name) for name in ("input_set", "supervision", "support")}
    return elipps.Problem(group=problem.group, **masks, **operators)


def simulated(program, setup):
    Path("setup.json").write_text(json.dumps(setup))
    program("simulate --setup setup.json --count 3 --out pairs")
    return np.load("pairs/input.npy"), np.load("pairs/target.npy")


def reconstructed(program, model, inputs):
    program(f"reconstruct {model} {inputs} --out images.npy --overwrite --threads 1")
    return np.load("images.npy")


@pytest.mark.parametrize("method", ["tuned_fbp", "tv"])
def test_a_fit_equals_the_programs(program, method):
    inputs, targets = simulated(program, CT_SETUP)
    program(f"train pairs --method {method} --validation 0 --threads 1 --out run")
    model = elipps.fit(CT, inputs, targets, method, dose=elipps.stated_dose("pairs"))
    assert model.parameters == pytest.approx(elipps.load_model("run/model.pt").parameters, 1e-9)
    assert model.tuning == elipps.Tuning(
        model.start, model.parameters, "ramp", 3, model.tuning.loss
    )
    assert_same_images(model(inputs), reconstructed(program, "run/model.pt", "pairs"))


@pytest.mark.parametrize(
    "method, setup",
    [(method, CT_SETUP) for method in NEW_METHODS]
    + [("elipps_tv", {"problem": "mri", "geometry": {"rows": 8, "columns": 7}})],
)
def test_files_go_both_ways(program, method, setup):
    inputs, targets = simulated(program, setup)
    options = "--steps 4 --width 4 --depth 1" if elipps.METHODS[method].network else ""
    program(f"train pairs --method {method} {options} --validation 0 --threads 1 --out run")
    theirs, images = (
        elipps.load_model("run/model.pt"),
        reconstructed(program, "run/model.pt", "pairs"),
    )
    assert_same_images(theirs(inputs), images)
    assert_same_images(elipps.torch.load_model("run/model.pt")(inputs), images)

    theirs.save("again.pt")
    first, again = (torch.load(file, weights_only=True) for file in ("run/model.pt", "again.pt"))
    assert json.loads(again["metadata"]) == json.loads(first["metadata"])
    torch.testing.assert_close(again["tensors"], first["tensors"], rtol=0, atol=0)

    ours = quick_fit(theirs.problem, method, inputs, targets, elipps.stated_dose("pairs"))
    ours.save("ours.pt")
    assert_same_images(ours(inputs), reconstructed(program, "ours.pt", "pairs"))


@pytest.mark.parametrize("problem", [CT, EVEN_MRI], ids=["ct", "mri"])
@pytest.mark.parametrize("method", [*NEW_METHODS, "naive"])
def test_a_model_commutes_with_the_group(problem, method):
    _, inputs, targets, dose = pairs_for(problem, 2)
    model, group = quick_fit(problem, method, inputs, targets, dose), problem.group
    image = model(inputs[0])
    if model.network:  # one whose output layer is still zero would commute for nothing
        assert distance(image, replace(model, network=None)(inputs[0])) > 0.01
    moved = model([element(inputs[0]) for element in group.measurements])
    off = distance(moved, np.array([element(image) for element in group.images]))
    # Rounding in float32, over the steps of an iteration. The naive network is the control.
    assert off > 0.01 if method == "naive" else off < 1e-4


WITHOUT_TORCH = """
import sys
sys.modules["torch"] = None  # so that importing it fails
import elipps, numpy
problem = elipps.Problem(elipps.Geometry(15, 16), elipps.Sampling("sparse", 2))
inputs, targets = numpy.load("pairs.npy")
for method in "fbp", "tuned_fbp", "tv":
    elipps.fit(problem, inputs, targets, method).save("model.pt")
    numpy.save(method, elipps.load_model("model.pt")(inputs))
model = elipps.load_model("network.pt")
for call in lambda: elipps.fit(problem, inputs, targets), lambda: model(inputs):
    try:
        call()
    except ImportError as error:
        print(error)
"""


def test_only_networks_need_pytorch(program):
    _, inputs, targets, _ = pairs_for(CT, 2)
    np.save("pairs.npy", [inputs, targets])
    quick_fit(CT, "elipps", inputs, targets).save("network.pt")
    said = subprocess.check_output([sys.executable, "-c", WITHOUT_TORCH], text=True)
    assert said.count("has a network, which needs PyTorch") == 2
    assert_same_images(np.load("fbp.npy"), CT.initial_image(inputs))
    for method in "tuned_fbp", "tv":
        assert_same_images(
            np.load(f"{method}.npy"), elipps.fit(CT, inputs, targets, method)(inputs)
        )


@pytest.mark.parametrize("method", ["elipps", "splitting"])
def test_a_short_fit_beats_its_start_on_new_images(method):
    _, inputs, targets, _ = pairs_for(CT, 16, photons=30)
    truth, new_inputs, _, _ = pairs_for(CT, 8, seed=1, photons=30)
    targets = targets if elipps.METHODS[method].reads_targets else None
    options = {"steps": 150, "depth": 1, "learning_rate": 0.005, "output_form": "residual"}
    model = elipps.fit(CT, inputs, targets, method, loss="ramp", **options)
    # The network begins as the identity, at 1. The two reach 0.73 and 0.86.
    assert distance(model(new_inputs), truth) < 0.92 * distance(CT.initial_image(new_inputs), truth)


def test_a_correction_begins_at_zero_and_the_seed_decides_the_rest():
    _, inputs, targets, _ = pairs_for(MRI, 2)
    model = elipps.fit(MRI, inputs, targets, "elipps_tv", steps=1, learning_rate=1e-12)
    assert_same_images(model(inputs), replace(model, network=None)(inputs))
    state = torch.get_rng_state()
    one, same, other = (elipps.fit(MRI, inputs, targets, seed=s, **BRIEFLY) for s in (1, 1, 2))
    assert np.array_equal(one(inputs), same(inputs)) and distance(other(inputs), one(inputs)) > 0.01
    assert torch.equal(state, torch.get_rng_state())


def test_a_costly_start_is_computed_once_for_each_input():
    _, inputs, targets, _ = pairs_for(MRI, 2)
    calls = []
    problem = elipps.Problem(
        MRI.scan, elipps.Sampling(stride=2), initial=lambda y: calls.append(1) or MRI.adjoint(y)
    )

    def calls_of(method, steps):
        calls.clear()
        elipps.fit(problem, inputs, targets, method, **BRIEFLY | {"steps": steps})
        return len(calls)

    assert calls_of("elipps_tv", 6) == calls_of("elipps_tv", 2)
    assert calls_of("splitting", 6) > calls_of("splitting", 2)


def test_a_users_matrix(program):
    small = elipps.Problem(elipps.MriScan(7, 5, 3), elipps.Sampling(stride=2))
    _, inputs, targets, _ = pairs_for(small)
    matrix = matrix_of(small)
    problem = without_scan(small, forward=matrix, initial=scipy.sparse.coo_matrix(5 * matrix.T))
    in_set = small.input_set != 0
    model = elipps.fit(problem, inputs[:, in_set], targets, "tv")
    assert model.initial_gain == pytest.approx(0.2)
    assert_same_images(model(inputs), elipps.fit(small, inputs, targets, "tv")(inputs))
    model.save("model.pt")
    np.save("inputs.npy", inputs[:, in_set])
    assert_same_images(reconstructed(program, "model.pt", "inputs.npy"), model(inputs))
    assert_same_images(elipps.load_model("model.pt")(inputs), model(inputs))
    assert_same_images(pickle.loads(pickle.dumps(model))(inputs), model(inputs))


@pytest.mark.parametrize("method", ["tv", "elipps"])
def test_functions_in_other_units_take_the_place_of_a_scans_projector(program, method):
    _, inputs, targets, _ = pairs_for(CT, 2)
    matrix, lattice = 10 * matrix_of(CT), (CT.scan, elipps.Sampling("sparse", 2))
    functions = {"forward": lambda x: 10 * CT.forward(x), "adjoint": lambda y: 10 * CT.adjoint(y)}
    model = quick_fit(elipps.Problem(*lattice, threads=2, **functions), method, inputs, targets)
    expected = quick_fit(elipps.Problem(*lattice, forward=matrix), method, inputs, targets)
    assert distance(model(inputs), expected(inputs)) < 1e-3
    with pytest.raises(ValueError, match="forward is a function"):
        model.save("model.pt")
    assert not list(Path().iterdir())


def test_a_signal_ends_a_long_call():
    _, inputs, targets, _ = pairs_for(CT, 2)
    model = elipps.fit(CT, inputs, targets, "tv")
    slow = replace(model, parameters=model.parameters | {"steps": 5000})
    large = elipps.Problem(elipps.Geometry(161, 128))
    many = pairs_for(large, 16)[1:3]
    earlier = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        for call in lambda: slow([inputs] * 200), lambda: elipps.fit(large, *many, "tv"):
            start = time.process_time()
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.7)
            with pytest.raises(KeyboardInterrupt):
                call()
            assert time.process_time() - start < 3  # either would take several times as long
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)


def test_bad_arguments(program):
    _, y, z, _ = pairs_for(CT, 2)
    flat = elipps.Action(elipps.SignedPermutation(one.sources.ravel()) for one in CT.group.images)
    shapeless = elipps.Problem(
        forward=matrix_of(CT),
        group=elipps.Symmetry(flat, CT.group.measurements),
        input_set=CT.input_set,
        supervision=CT.supervision,
    )
    no_adjoint = without_scan(CT, forward=CT.forward, initial=CT.initial_image)
    for arguments, keywords, error, words in [
        ((CT, y, z, "TV"), {}, ValueError, "one of fbp, .*not 'TV'"),
        ((CT, y, None, "tv"), {}, ValueError, "tv needs targets"),
        ((CT, y, z[:1], "tv"), {}, ValueError, "1 targets for 2 inputs"),
        ((CT, y[:0], z[:0], "tv"), {}, ValueError, "no inputs"),
        ((CT, y.swapaxes(1, 2), z), {}, ValueError, "the input has shape .* looks transposed"),
        ((CT, y, z[..., 1:]), {}, ValueError, "the target has shape"),
        ((CT, y, y), {}, ValueError, "target 0 is not finite"),
        ((CT, y, np.nan_to_num(z), "supervised"), {}, ValueError, "zero outside S"),
        ((CT, y, z), {"epochs": 3}, TypeError, 'unknown keyword "epochs"'),
        ((CT, y, z, "tv"), {"steps": 3}, TypeError, "no network, so no use for steps"),
        ((CT, y, z, "tv"), {"dose": 1000}, TypeError, "elipps.Dose"),
        ((CT, y, z), {"batch": 0}, ValueError, "batch must be"),
        ((CT, y, z), {"depth": 9}, ValueError, "depth 0 to 8"),
        ((CT, y, z), {"loss": "l1"}, ValueError, "one of plain, ramp"),
        ((CT, y, z), {"output_form": "tanh"}, ValueError, "output_form must be"),
        ((CT, y, z, "elipps_tv"), {"output_form": "direct"}, ValueError, "is residual"),
        ((CT, y, z), BRIEFLY | {"learning_rate": 1e20}, RuntimeError, "diverged"),
        ((MRI, *pairs_for(MRI)[1:3]), {"loss": "ramp"}, ValueError, "no views"),
        ((CT.scan, y, z), {}, TypeError, "expected an elipps.Problem"),
        ((shapeless, y, z, "tv"), {}, ValueError, "image_shape"),
        ((no_adjoint, y, z, "tv"), {}, ValueError, "needs the adjoint"),
    ]:
        with pytest.raises(error, match=words):
            elipps.fit(*arguments, **keywords)
    with pytest.raises(ValueError, match="photons"):
        elipps.Dose(0)
    with pytest.warns(UserWarning, match="no theorem"):
        lopsided = elipps.Problem(CT.scan, input_set=CT.supervision)
        model = elipps.fit(lopsided, z, method="fbp")
    Path("taken").mkdir()
    with pytest.raises(IsADirectoryError):
        model.save("taken")
    assert list(Path().iterdir()) == [Path("taken")]


def minimizer(problem, readings, parameters, positions):
    """Of ½ Σ_I w (Ax − y)² + weight · Σ_pixels √(smoothing² + ½ Σ_neighbours (x − x')²).

    A pixel's channels share one root. The second term is averaged over the image's `positions`.
    """
    rows, columns = problem.image_shape[-2:]
    in_set, free = problem.input_set.ravel() != 0, problem.support.ravel() != 0
    A, y = matrix_of(problem)[in_set], readings.ravel()[in_set]
    w = np.ones_like(y)
    if "photons" in parameters:  # Var(−log(N / photons) / μ) = 1 / (μ² N)
        photons, mu = parameters["photons"], parameters["attenuation"]
        w = mu**2 * np.clip(photons * np.exp(-mu * y), 1, photons)
    places = np.indices((rows, columns)).reshape(2, -1).T
    pixel, neighbour = (np.abs(places[:, None] - places).sum(-1) == 1).nonzero()
    unit = scipy.sparse.eye(len(places), format="csr")
    owner, difference = unit[pixel].T, unit[pixel] - unit[neighbour]
    share = parameters["weight"] / len(positions)

    def objective(x):
        misfit = A @ x - y
        value, gradient = w @ misfit**2 / 2, A.T @ (w * misfit)
        for move in positions:
            sources, signs = move.sources.ravel(), move.signs.ravel()
            jumps = difference @ (signs * x[sources]).reshape(-1, len(places)).T
            roots = np.sqrt(parameters["smoothing"] ** 2 + owner @ (jumps**2).sum(1) / 2)
            value += share * roots.sum()
            slopes = difference.T @ (jumps / roots[pixel, None]) / 2
            gradient[sources] += share * signs * slopes.T.ravel()
        return value, gradient

    lowest = 0 if parameters["nonnegative"] else None
    bounds = [(lowest, None) if inside else (0, 0) for inside in free]
    options = {"ftol": 1e-15, "gtol": 0, "maxiter": 5000}
    found = scipy.optimize.minimize(
        objective, np.zeros(len(free)), jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    assert found.nit < options["maxiter"]
    return found.x.reshape(problem.image_shape)


@pytest.mark.parametrize(
    "problem, with_dose",
    [(CT, True), (CT, False), (MRI, False), (EVEN_MRI, False)],
    ids=["ct_with_dose", "ct", "mri", "even_mri"],
)
def test_total_variation_reaches_the_minimum_that_another_solver_finds(problem, with_dose):
    _, inputs, targets, dose = pairs_for(problem)
    model = elipps.fit(problem, inputs, targets, "tv", dose=dose if with_dose else None)
    chosen = model.parameters
    assert ("photons" in chosen) == with_dose
    as_it_is = [elipps.SignedPermutation.identity(problem.image_shape)]
    positions = problem.group.images if problem is EVEN_MRI else as_it_is
    minimum = minimizer(problem, inputs[0], chosen, positions)
    patient = replace(model, parameters=chosen | {"steps": 10000})(inputs[0])
    # As tuned, the iteration need only be well inside the noise, which is a tenth of the image.
    assert distance(model(inputs[0]), minimum) < 0.02
    # What is left is the rounding of float32 over so many steps, measured at up to 2e-5.
    assert distance(patient, minimum) < 1e-4

    # Each of these objectives is near the stated one, and is 30 tolerances or more away from it.
    others = [(chosen | {"weight": 1.2 * chosen["weight"]}, positions)]
    if with_dose:  # even weights of the same mean
        counts = dose.photons * np.exp(-dose.attenuation * inputs[0])
        even = {key: chosen[key] for key in chosen.keys() - {"photons", "attenuation"}}
        even["weight"] /= dose.attenuation**2 * np.nanmean(counts)
        others.append((even, positions))
    if problem is EVEN_MRI:
        others.append((chosen, as_it_is))
    for other in others:
        assert distance(patient, minimizer(problem, inputs[0], *other)) > 3e-3
