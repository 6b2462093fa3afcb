"""elipps.torch: gradients, symmetrisation, losses, and models against `elipps reconstruct`."""

import copy
import json
import runpy
import shutil
import sys
from pathlib import Path

import elipps
import numpy as np
import pytest
import scipy.io
import torch
from torch import nn

GEOMETRY = elipps.Geometry(5, 4)
EXAMPLES = Path(__file__).parents[2] / "experiments/python/examples"


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(0)


@pytest.mark.parametrize(
    "operator, shape",
    [
        (elipps.torch.Projector(GEOMETRY), (2, 5, 5)),
        (elipps.torch.Projector(elipps.fan.Geometry(5, 4)).adjoint, (4, 5)),
        (elipps.torch.Operator(elipps.Problem(elipps.MriScan(3, 4))), (2, 3, 4)),
    ],
)
def test_gradients_against_finite_differences(operator, shape):
    x = torch.randn(shape, dtype=torch.float64, requires_grad=True)
    assert torch.autograd.gradcheck(copy.deepcopy(operator), x, check_forward_ad=True)
    assert torch.autograd.gradgradcheck(lambda x: operator(x) ** 2, x)


@pytest.mark.skipif(not hasattr(torch, "func"), reason="torch.func came with PyTorch 2")
def test_the_jacobian_under_torch_func_is_the_matrix():
    projector = elipps.torch.Projector(GEOMETRY)
    matrix = projector(torch.eye(25).reshape(5, 5, 5, 5)).permute(2, 3, 0, 1)
    for jacobian in (torch.func.jacrev, torch.func.jacfwd):
        assert elipps.check_equal(jacobian(projector)(torch.ones(5, 5)), matrix)


def test_the_dtype_is_kept_and_a_missing_gradient_is_an_error():
    projector = elipps.torch.Projector(GEOMETRY)
    for dtype in (torch.bfloat16, torch.float16, torch.float32, torch.complex64):
        assert projector(torch.ones(5, 5, dtype=dtype)).dtype == dtype
    with pytest.raises(RuntimeError, match="fbp has no gradient"):
        projector.fbp(torch.ones(4, 5, requires_grad=True)).sum().backward()


def test_symmetrize_is_the_average_over_turns_and_flips():
    network, x = nn.Sequential(nn.Conv2d(2, 3, 3, padding=1), nn.Tanh()), torch.randn(4, 2, 6, 6)
    copies = [network(x.rot90(k, (2, 3))).rot90(-k, (2, 3)) for k in range(4)]
    copies += [network(x.mT.rot90(k, (2, 3))).rot90(-k, (2, 3)).mT for k in range(4)]
    expected, symmetrized = sum(copies) / 8, elipps.torch.symmetrize(network)
    with torch.inference_mode():
        assert elipps.check_equal(symmetrized(x), expected)
    weight = network[0].weight
    gradients = [
        torch.autograd.grad(y.square().sum(), weight)[0] for y in (symmetrized(x), expected)
    ]
    assert elipps.check_equal(*gradients)
    assert list(symmetrized.state_dict()) == ["network.0.weight", "network.0.bias"]
    assert symmetrized(torch.randn(1, 2, 3, 3)).shape == (1, 3, 3, 3)


def test_symmetrize_with_signs_and_batch_statistics():
    group = elipps.Problem(elipps.MriScan(5, 4)).group.images
    network = nn.Sequential(nn.Conv2d(2, 2, 3, padding=1), nn.BatchNorm2d(2), nn.ReLU())
    assert not elipps.check_intertwining(network, group, group)
    assert elipps.check_intertwining(elipps.torch.symmetrize(network, group), group, group)


def test_the_losses_are_their_formulas_and_read_only_the_mask():
    weights = elipps.weighted_supervision_mask(elipps.Geometry(7, 8))
    predicted = torch.randn(3, 8, 7, dtype=torch.float64, requires_grad=True)
    target = torch.randn(3, 8, 7, dtype=torch.float64)
    residual = np.sqrt(weights) * (predicted - target).detach().numpy()
    target[:, weights == 0] = torch.nan
    taps = [0.25 if lag == 0 else -(lag % 2) / (np.pi * lag) ** 2 for lag in range(-6, 7)]
    filtered = np.apply_along_axis(np.convolve, -1, residual, taps)[..., 6:13]
    for loss, other in (elipps.torch.masked_loss, residual), (elipps.torch.ramp_loss, filtered):
        each = (residual * other).sum((1, 2))
        for reduction, expected in ("none", each), ("sum", each.sum()), ("mean", each.mean()):
            assert elipps.check_equal(loss(predicted, target, weights, reduction), expected)
        (gradient,) = torch.autograd.grad(loss(predicted, target, weights), predicted)
        assert elipps.check_equal(gradient, 2 * np.sqrt(weights) * other)
        with pytest.raises(ValueError, match="the target"):
            loss(predicted[:, None], target, weights)


def assert_same_images(found, expected):
    assert np.ptp(expected) > 0
    elipps.check_equal(found, expected, tolerance=1e-5).require()  # float32 sums, in another order


def train_and_reconstruct(program, setup, options=""):
    Path("setup.json").write_text(json.dumps(setup))
    program("simulate --setup setup.json --count 2 --out pairs")
    # Large steps, which move the output layer and the biases well away from their start at zero.
    options += " --width 4 --depth 2 --steps 4 --validation 0 --threads 1"
    options += f" --learning-rate {0.001 if 'residual' in options else 0.05}"
    program(f"train pairs {options} --out run")
    program("reconstruct run/model.pt pairs --out images.npy --threads 1")
    return (
        elipps.torch.load_model("run/model.pt"),
        np.load("pairs/input.npy"),
        np.load("images.npy"),
    )


OWN_INPUT_SET = {"input_set": [int(i // 9 % 2 == 0) for i in range(72)], "cgls_steps": 3}


@pytest.mark.parametrize(
    "setup, options",
    [
        ({"geometry": {"image_size": 11, "angles": 8, "bins": 13, "bin_spacing": 0.9}}, ""),
        ({"geometry": {"image_size": 9, "angles": 8}} | OWN_INPUT_SET, "--output-form residual"),
        (
            {"problem": "fan_beam", "geometry": {"image_size": 10, "angles": 16}, "task": "sparse"},
            "",
        ),
        ({"problem": "mri", "geometry": {"rows": 10, "columns": 7}}, "--leak 0"),
        (
            {"geometry": {"image_size": 9, "angles": 8}},
            "--output-form sigmoid --normalization group",
        ),
        ({"problem": "inpainting", "geometry": {"rows": 9, "columns": 14}}, ""),
    ],
)
def test_a_model_of_a_built_in_scan(program, setup, options):
    model, inputs, images = train_and_reconstruct(program, setup, options)
    assert_same_images(model(inputs), images)
    in_set = model.problem.input_set != 0
    whole = np.where(in_set, inputs[1].reshape(in_set.shape), np.nan)
    layouts = [whole, whole.ravel(), torch.tensor(whole[in_set])]
    if setup.get("problem") == "mri":
        layouts.append((whole[0] + 1j * whole[1])[in_set[0, :, 0]])
    for one in layouts:
        assert_same_images(model(one), images[1])


@pytest.mark.parametrize("name, initial", [("mri", True), ("ct", False)])
def test_a_model_of_a_users_matrices(program, name, initial):
    setup = program.report(program(f"example {name} --out example").strip())
    shutil.copytree("example", ".", dirs_exist_ok=True)
    assert "forward" in setup
    if initial:
        scipy.io.mmwrite(setup["initial"], 5 * scipy.io.mmread(setup["initial"]))
    else:
        setup.pop("initial", None)
    model, inputs, images = train_and_reconstruct(program, setup)
    assert model.initial_gain == pytest.approx(0.2 if initial else 1)
    assert_same_images(model(inputs), images)


@pytest.mark.parametrize("initial", ["clamped", "least_squares"])
def test_a_model_keeps_its_initial_image(program, initial):
    settings = {"tasks": ["sparse"], "tables": ["main"], "conventions": {"initial_image": initial}}
    program(program.profile(**settings) + " --out out")
    Path("setup.json").write_text(
        '{"geometry": {"image_size": 17, "angles": 16}, "task": "sparse"}'
    )
    program("simulate --setup setup.json --count 2 --out pairs")
    file = "out/runs/main-sparse-elipps-seed0.pt"
    program(f"reconstruct {file} pairs/input.npy --out images.npy")
    model = elipps.torch.load_model(file)
    assert_same_images(model(np.load("pairs/input.npy")), np.load("images.npy"))
    metadata = json.loads(torch.load(file, weights_only=True)["metadata"])
    assert metadata["clamps_input"] == (initial == "clamped")
    assert ("input_set" in metadata["setup"]) == (initial == "least_squares")


@pytest.fixture
def stored(program):
    shutil.copytree(program.root / "tests/fixtures", ".", dirs_exist_ok=True)
    return np.load("v1/pairs/input.npy")


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_models_of_earlier_versions_through_the_example(stored, version, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["", f"{version}/model.pt", "v1/pairs/input.npy", "x.npy"])
    runpy.run_path(str(EXAMPLES / "apply_model.py"))
    assert_same_images(np.load("x.npy"), np.load(f"{version}/images.npy"))


def test_bad_files_get_the_programs_words(program, stored):
    content = torch.load("v1/model.pt", weights_only=True)
    weights = content["tensors"]["down.0.0.weight"].numpy().tobytes()
    whole = Path("v1/model.pt").read_bytes()
    Path("short.pt").write_bytes(whole[: len(whole) // 2])
    Path("changed.pt").write_bytes(whole.replace(weights, bytes(len(weights))))
    for file in ("short.pt", "changed.pt", "v1/stopped/checkpoint.pt", "v1/images.npy"):
        with pytest.raises(ValueError) as error:
            elipps.torch.load_model(file)
        program.refuses(f"reconstruct {file} v1/pairs --out x.npy", str(error.value))


def test_a_model_refuses_other_data(stored):
    model = elipps.torch.load_model("v1/model.pt")
    for inputs, words in [
        (100 * stored, "convert the units"),
        (stored.swapaxes(1, 2), "looks transposed"),
        (stored * np.nan, "not finite"),
    ]:
        with pytest.raises(ValueError, match=words):
            model(inputs)
    assert model(100 * stored, any_scale=True).isfinite().all()


def test_the_example_of_an_audit(capsys):
    runpy.run_path(str(EXAMPLES / "audit_projector.py"))
    before, _, after = capsys.readouterr().out.partition("centre is off by half a pixel")
    assert "No theorem" in before and "applies" in after


def test_the_example_of_a_training(capsys):
    runpy.run_path(str(EXAMPLES / "train_network.py"))
    fbp, network = (float(line.split()[1]) for line in capsys.readouterr().out.splitlines())
    assert network > fbp
