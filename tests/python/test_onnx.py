"""Exported networks in ONNX Runtime, and what must refuse to be traced."""

import io
from dataclasses import replace
from pathlib import Path

import elipps
import numpy as np
import onnxruntime
import pytest
import torch
from test_methods import CT, EVEN_MRI, MRI, assert_same_images, distance, pairs_for, quick_fit

FAN = elipps.Problem(elipps.fan.Geometry(15, 16), elipps.Sampling("sparse", 2))


def run_exported(file, starts):
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(str(file), options, ["CPUExecutionProvider"])
    return session.run(["image"], {"start": starts})[0]


@pytest.mark.parametrize(
    "problem, method",
    [(CT, "elipps"), (CT, "naive"), (FAN, "elipps_tv"), (MRI, "elipps"), (EVEN_MRI, "elipps_tv")],
    ids=["ct", "ct_naive", "fan_tv", "mri", "even_mri_tv"],
)
def test_the_graph_gives_our_images_for_new_inputs(tmp_path, problem, method):
    _, inputs, targets, _ = pairs_for(problem, 2)
    model = quick_fit(problem, method, 50 * inputs, 50 * targets)  # units that the graph must keep
    elipps.export_onnx(model, tmp_path / "model.onnx")
    new = 50 * pairs_for(problem, 3, seed=1)[1]  # the export saw one start, of zeros
    images, starts = model(new), model.start_images(new)
    assert starts.shape == (3, elipps.METHODS[method].start_images, *problem.image_shape)
    assert distance(images, starts[:, 0]) > 0.01  # or else the identity would pass
    found = run_exported(tmp_path / "model.onnx", starts)
    assert found.shape == images.shape and found.dtype == np.float32
    assert_same_images(found, images)


def test_a_module_is_exported_with_its_present_weights_and_left_as_it_was(tmp_path):
    torch.manual_seed(0)
    unet = elipps.torch.UNet(4, 1, output_form="sigmoid", normalization="group", clamps_input=True)
    inputs = pairs_for(CT, 2)[1]
    model = elipps.torch.Model(
        CT, elipps.torch.symmetrize(unet, CT.group), np.nanmax(inputs), 0.5
    ).double()
    elipps.export_onnx(model, tmp_path / "model.onnx")
    assert unet.training and unet.output.weight.dtype == torch.float64
    found = run_exported(tmp_path / "model.onnx", model.start_images(inputs))
    assert_same_images(found, model(inputs).detach().numpy())


def test_a_model_of_the_program(program):
    folder = program.root / "tests/fixtures/v1"
    model = elipps.torch.load_model(folder / "model.pt")
    elipps.export_onnx(model, "model.onnx")
    found = run_exported("model.onnx", model.start_images(np.load(folder / "pairs/input.npy")))
    assert_same_images(found, np.load(folder / "images.npy"))


class Calling(torch.nn.Module):
    def __init__(self, function):
        super().__init__()
        self.function = function

    def forward(self, values):
        return torch.as_tensor(self.function(values))


@pytest.mark.filterwarnings("ignore")
def test_what_leaves_pytorch_refuses_to_be_traced(program):
    images, inputs, targets, _ = pairs_for(CT, 2)
    quick_fit(CT, "elipps", inputs, targets).save("model.pt")
    operator = elipps.torch.Operator(CT)
    for module, example in [
        (elipps.torch.load_model("model.pt"), inputs),
        (Calling(elipps.load_model("model.pt")), inputs),
        (Calling(operator.initial_image), inputs),
        (operator, images),
        (elipps.torch.Projector(CT.scan), images),
    ]:
        arguments = (torch.tensor(example),)
        with pytest.raises(RuntimeError, match="elipps.export_onnx"):
            torch.onnx.export(module, arguments, io.BytesIO())
        if hasattr(torch.jit, "trace"):  # PyTorch 2.16 has none
            with pytest.raises(RuntimeError, match="elipps.export_onnx"):
                torch.jit.trace(module, arguments)
        assert module(*arguments).any()


@pytest.mark.filterwarnings("ignore")
def test_a_users_symmetrized_module_can_be_traced(tmp_path):
    torch.manual_seed(0)
    module = elipps.torch.symmetrize(torch.nn.Conv2d(1, 1, 3, padding=1))
    seen, new = torch.randn(2, 1, 1, 5, 5)
    file = str(tmp_path / "model.onnx")
    torch.onnx.export(module, (seen,), file, input_names=["start"], output_names=["image"])
    assert_same_images(run_exported(file, new.numpy()), module(new).detach().numpy())


def test_a_failed_export_leaves_no_file(program):
    model = quick_fit(MRI, "naive", *pairs_for(MRI, 2)[1:3])
    with pytest.raises(ValueError, match="no network"):
        elipps.export_onnx(replace(model, network=None), "model.onnx")
    with pytest.raises(TypeError, match="expected a model .* not UNet"):
        elipps.export_onnx(elipps.torch.UNet(), "model.onnx")
    Path("taken").mkdir()
    with pytest.raises(IsADirectoryError):
        elipps.export_onnx(model, "taken")
    assert list(Path().iterdir()) == [Path("taken")]
