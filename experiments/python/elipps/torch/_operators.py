"""The library's operators on tensors. They run on the CPU, and answer on the tensor's device."""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor

from .. import _tomography
from .._arrays import Array, refuse_tracing
from .._problem import Problem
from .._scans import AnyGeometry

ArrayFunction = Callable[[Any], Array]


def uncompiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """`torch.compile` then ends its graph at a call, instead of tracing NumPy into the library."""
    is_compiling = getattr(getattr(torch, "compiler", None), "is_compiling", None)  # PyTorch 2
    if is_compiling is not None and is_compiling():
        function = torch.compiler.disable(function)
    return function


def computed(values: Tensor, map: ArrayFunction, _: ArrayFunction | None) -> Tensor:
    inexact = values.is_floating_point() or values.is_complex()
    dtype = values.dtype if inexact else torch.get_default_dtype()
    return torch.from_numpy(map(values)).to(values.device, dtype)


def differentiable(context: Any) -> tuple[ArrayFunction, ArrayFunction]:
    map, adjoint = context.maps
    if adjoint is None:
        raise RuntimeError(f"{map.__name__} has no gradient; apply it to data, or detach them")
    return map, adjoint


class ThroughLibrary(torch.autograd.Function):
    """The gradient of a linear map is its adjoint, whose gradient is the map again."""

    @staticmethod
    def forward(context: Any, values: Tensor, map: ArrayFunction, adjoint: Any) -> Tensor:
        context.maps = map, adjoint
        return computed(values, map, adjoint)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None, None]:
        map, adjoint = differentiable(context)
        return through_library(gradient, adjoint, map), None, None

    @staticmethod
    def jvp(context: Any, tangent: Tensor, *_: None) -> Tensor:
        return through_library(tangent, *differentiable(context))


class ThroughLibraryInTorch2(ThroughLibrary):
    """The same, in the form that `torch.func` needs and that PyTorch 1.13 does not know."""

    forward: Any = staticmethod(computed)

    @staticmethod
    def setup_context(context: Any, inputs: tuple[Any, ...], output: Tensor) -> None:
        context.maps = inputs[1:]

    @staticmethod
    def vmap(_: Any, axes: tuple[int, ...], values: Tensor, *maps: Any) -> tuple[Tensor, int]:
        return through_library(values.movedim(axes[0], 0), *maps), 0


def applied(values: Tensor, map: ArrayFunction, adjoint: ArrayFunction | None) -> Tensor:
    function = ThroughLibraryInTorch2 if hasattr(torch, "func") else ThroughLibrary
    return function.apply(values, map, adjoint)


def through_library(values: Tensor, map: ArrayFunction, adjoint: ArrayFunction | None) -> Tensor:
    if not isinstance(values, Tensor):
        raise TypeError(f"expected a tensor, not {type(values).__name__}")
    refuse_tracing()
    return uncompiled(applied)(values, map, adjoint)


class Projector(torch.nn.Module):
    """`elipps.Projector` under autograd, for a parallel or a fan beam. Calling it projects."""

    def __init__(self, geometry: AnyGeometry, threads: int = 1) -> None:
        super().__init__()
        self.geometry = geometry
        self._arrays = _tomography.Projector(geometry, threads)

    def forward(self, images: Tensor) -> Tensor:
        """The same as `project`."""
        return self.project(images)

    def project(self, images: Tensor) -> Tensor:
        """From [..., row, column] to [..., angle, bin]."""
        return through_library(images, self._arrays.project, self._arrays.adjoint)

    def adjoint(self, sinograms: Tensor) -> Tensor:
        """The transpose of `project`."""
        return through_library(sinograms, self._arrays.adjoint, self._arrays.project)

    def fbp(self, sinograms: Tensor) -> Tensor:
        """The filtered backprojection. It has no gradient, which the method does not need."""
        return through_library(sinograms, self._arrays.fbp, None)


class Operator(torch.nn.Module):
    """The forward operator A of any `elipps.Problem`, under autograd. Calling it applies A."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self.problem = problem

    def forward(self, images: Tensor) -> Tensor:
        """A, with any leading batch axes."""
        return through_library(images, self.problem.forward, self.problem.adjoint)

    def adjoint(self, measurements: Tensor) -> Tensor:
        """The transpose of A."""
        return through_library(measurements, self.problem.adjoint, self.problem.forward)

    def initial_image(self, measurements: Tensor) -> Tensor:
        """B y_I on the support. It has no gradient, which the method does not need."""
        return through_library(measurements, self.problem.initial_image, None)
