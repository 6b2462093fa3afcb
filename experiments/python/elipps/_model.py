"""A fitted method, and its file in each version that core/io/models/model_file.cpp reads."""

import importlib
import json
import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array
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


def start_images(
    problem: Problem, start: str, parameters: dict[str, float], gain: float, measured: Array
) -> Array:
    """[input, image of the start, *image_shape]."""
    flat = _core.start_images(problem._core, start, parameters, gain, measured, problem._threads)
    return flat.reshape(-1, START_IMAGES[start], *problem.image_shape)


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

    def __call__(self, measurements: ArrayLike, any_scale: bool = False) -> Array:
        """Images [..., *problem.image_shape] in float32, from measurements with any batch axes.

        Entries outside I are not read, and may be left out. Inputs of a scale far from the training
        data's are refused, unless `any_scale` is set.
        """
        problem, module = self.problem, self._module if self.network else None
        scale = None if any_scale else self.measurement_scale
        measured = measured_inputs(measurements, problem, scale)
        starts = start_images(problem, self.start, self.parameters, self.initial_gain, measured)
        images = starts[:, 0].astype(np.float32)
        if module is not None:
            for index in range(len(starts)):  # one at a time, to bound the memory
                images[index] = module._finished(starts[index : index + 1])[0].numpy()
        if not np.isfinite(images).all():
            raise RuntimeError("the reconstruction is not finite")
        batch = measured.shape[: -len(problem.measurement_shape)]
        return images.reshape(batch + problem.image_shape)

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
        if self.network:
            metadata |= {key: getattr(self.network, key) for key in NETWORK_KEYS}
            tensors |= self.network.weights
        text = json.dumps(metadata, allow_nan=False, default=np.generic.item)
        write_tensor_file(Path(file), text, tensors)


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
    )
