"""A model's network as an ONNX file, which runs without this package."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from ._files import replacing
from ._model import Model, is_model, torch_part

if TYPE_CHECKING:
    from .torch import Model as TorchModel


def export_onnx(model: "Model | TorchModel", file: str | os.PathLike[str]) -> None:
    """Writes all that a model does after its start, the average over the group included.

    The graph's input "start" is `model.start_images(measurements)`, of shape [batch, image,
    *problem.image_shape]. Its output "image" is `model(measurements)`, of shape [batch,
    *problem.image_shape]. Both are float32 in the data's own units, and the batch has any size.

    The model may come from `fit` or from either `load_model`. PyTorch 2 needs the package onnx.
    """
    if not is_model(model):
        raise TypeError(f"expected a model from fit or load_model, not {type(model).__name__}")
    if model.network is None:
        raise ValueError("this model has no network to export: its images are those of its start")
    graph = torch_part("_onnx", "this model").graph_of
    content = graph(model._module if isinstance(model, Model) else model)
    with replacing(Path(file)) as stream:
        stream.write(content)
