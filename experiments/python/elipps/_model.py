"""A fitted method, and its file in each version that core/io/models/model_file.cpp reads."""

import importlib
import json
import os
import sys
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, as_numbers
from ._measurements import measured_inputs
from ._methods import START_IMAGES, Tuning
from ._problem import Problem
from ._stored_problem import PROBLEM_PREFIX, stored_form, stored_problem
from ._tensor_file import read_tensor_file, write_tensor_file

MODEL_VERSION = 4
PAPERS_START, PAPERS_NETWORK = "initial_image", "unet"  # all that versions before 4 can hold


def torch_part(module: str, user: str) -> Any:
    """A module of `elipps.torch`, on first use."""
    try:
        importlib.import_module("torch")
    except ImportError as error:
        raise ImportError(f"{user} has a network, which needs PyTorch: {error}") from error
    return importlib.import_module(f".torch.{module}", __package__)


def starts_of(
    model: Any, parameters: dict[str, float], measurements: ArrayLike, any_scale: bool
) -> Array:
    """[..., image of the start, *image_shape], for a model of this module or of `elipps.torch`."""
    problem, start, gain = model.problem, model.start, model.initial_gain
    measured = measured_inputs(
        measurements, problem, None if any_scale else model.measurement_scale
    )
    flat = _core.start_images(problem._core, start, parameters, gain, measured, problem._threads)
    batch = measured.shape[: -len(problem.measurement_shape)]
    return flat.reshape(*batch, START_IMAGES[start], *problem.image_shape)


@dataclass(frozen=True, eq=False)
class Network:
    """A U-Net, under the keys of a model file."""

    width: int
    depth: int
    leak: float
    output: str = "residual"  # as in the first release
    normalization: str = "none"
    clamps_input: bool = False
    weights: dict[str, Array] = field(default_factory=dict, repr=False)


NETWORK_KEYS = [key for key in Network.__annotations__ if key != "weights"]


@dataclass(frozen=True, eq=False)
class Model:
    """A fitted method, from `fit` or `load_model`. It maps y_I to images, in the data's own units.

    It applies its `start` with the `parameters`, and then its `network` if it has one, which is
    `averaged` over the group or not. `tuning` says how `fit` chose the parameters; a file does not
    keep it. `dataclasses.replace(model, parameters=...)` gives a model with others.
    `fitted_inputs` holds fingerprints of the training inputs, by which `evaluate` knows them.
    """

    problem: Problem
    start: str
    parameters: dict[str, float]
    network: Network | None
    averaged: bool
    measurement_scale: float
    image_scale: float = 1.0
    initial_gain: float = 1.0
    tuning: Tuning | None = None
    fitted_inputs: tuple[str, ...] = field(default=(), repr=False)

    def __call__(self, measurements: ArrayLike, any_scale: bool = False) -> Array:
        """Images [..., *problem.image_shape] in float32, from measurements with any batch axes.

        Entries outside I are not read, and may be left out. Inputs of a scale far from the training
        data's are refused, unless `any_scale` is set.
        """
        measurements = as_numbers(measurements, "the input")  # refuses a trace before all else
        problem, module = self.problem, self._module if self.network else None
        whole = starts_of(self, self.parameters, measurements, any_scale)
        batch = whole.shape[: -1 - len(problem.image_shape)]
        starts = whole.reshape(-1, *whole.shape[len(batch) :])
        images = starts[:, 0].astype(np.float32)
        if module is not None:
            for index in range(len(starts)):  # one at a time, to bound the memory
                images[index] = module._finished(starts[index : index + 1])[0].numpy()
        if not np.isfinite(images).all():
            raise RuntimeError("the reconstruction is not finite")
        return images.reshape(batch + problem.image_shape)

    def start_images(self, measurements: ArrayLike, any_scale: bool = False) -> Array:
        """What the network is given, and so the input of a graph from `export_onnx`.

        It is float32 [..., image, *problem.image_shape], in the data's own units.
        """
        return starts_of(self, self.parameters, measurements, any_scale).astype(np.float32)

    @cached_property
    def _module(self) -> Any:
        return torch_part("_model", "this model").module_of(self)

    def save(self, file: str | os.PathLike[str]) -> None:
        """Writes a model.pt for `elipps reconstruct`, which cannot hold a problem's functions."""
        metadata, tensors = stored_form(self.problem)
        is_papers = self.start == PAPERS_START and self.network is not None
        metadata |= {
            "format": "elipps-model",
            "version": 3 if is_papers else MODEL_VERSION,
            "symmetrized": self.averaged,
            "sinogram_scale": self.measurement_scale,
            "image_scale": self.image_scale,
            "initial_gain": self.initial_gain,
        }
        if not is_papers:
            network = PAPERS_NETWORK if self.network else None
            metadata |= {"start": self.start, "parameters": self.parameters, "network": network}
        if self.fitted_inputs:
            metadata["fitted_inputs"] = self.fitted_inputs
        if self.network:
            metadata |= {key: getattr(self.network, key) for key in NETWORK_KEYS}
            tensors |= self.network.weights
        text = json.dumps(metadata, allow_nan=False, default=np.generic.item)
        write_tensor_file(Path(file), text, tensors)


def is_model(value: object) -> bool:
    """Also true of a model of `elipps.torch`, which it does not import."""
    in_torch = sys.modules.get(f"{__package__}.torch._model")
    return isinstance(value, Model) or (in_torch is not None and isinstance(value, in_torch.Model))


def load_model(file: str | os.PathLike[str], *, threads: int = 1) -> Model:
    """Loads a model.pt of any version and any kind of problem, which is given the `threads`."""
    file = os.fspath(file)
    text, tensors = read_tensor_file(file)
    metadata = json.loads(text)
    if metadata.get("format") != "elipps-model":
        raise ValueError(f"{file}: is a checkpoint, not a model; let its training finish")
    if metadata["version"] > MODEL_VERSION:
        raise ValueError(f"{file}: was written by a later release of elipps")
    start, kind = metadata.get("start", PAPERS_START), metadata.get("network", PAPERS_NETWORK)
    for name, known in (start, START_IMAGES.keys()), (kind, {PAPERS_NETWORK, None}):
        if name not in known:
            raise ValueError(f'{file}: needs "{name}", which a later release of elipps has')
    network = None
    if kind is not None:
        weights = {key: one for key, one in tensors.items() if not key.startswith(PROBLEM_PREFIX)}
        network = Network(
            **{k: metadata[k] for k in NETWORK_KEYS if k in metadata}, weights=weights
        )
    return Model(
        stored_problem(metadata, tensors, threads),
        start,
        metadata.get("parameters", {}),
        network,
        metadata["symmetrized"],
        metadata["sinogram_scale"],
        metadata["image_scale"],
        metadata.get("initial_gain", 1.0),
        fitted_inputs=tuple(metadata.get("fitted_inputs", ())),
    )
