"""ASTRA's and scikit-image's operators in this project's conventions, and TV on ASTRA."""

from collections.abc import Callable
from typing import Any

import astra
import numpy as np
from scipy.ndimage import gaussian_filter
from skimage.transform import iradon, radon

Operators = dict[str, Callable[[Any], Any]]


def astra_projector(size: int, angles: int, spacing: int = 1) -> Any:
    bins = (size - 1) // spacing + 1
    views = astra.create_proj_geom("parallel", spacing, bins, np.arange(angles) * np.pi / angles)
    return astra.create_projector("linear", views, astra.create_vol_geom(size, size))


def astra_fan_projector(size: int, angles: int) -> Any:
    """The source at 2n, the detector at n, and n bins that just cover the inscribed disc."""
    spacing = 6 * np.tan(np.arcsin(1 / 4))
    turn = np.arange(angles) * 2 * np.pi / angles
    views = astra.create_proj_geom("fanflat", spacing, size, turn, 2 * size, size)
    return astra.create_projector("line_fanflat", views, astra.create_vol_geom(size, size))


def astra_operators(projector: Any) -> Operators:
    def released(identifier: int, result: Any) -> Any:
        astra.data2d.delete(identifier)
        return result

    def fbp(sinogram: Any) -> Any:
        views = astra.data2d.create(
            "-sino", astra.projector.projection_geometry(projector), sinogram
        )
        image = astra.data2d.create("-vol", astra.projector.volume_geometry(projector))
        arrays = {"ProjectionDataId": views, "ReconstructionDataId": image}
        algorithm = astra.algorithm.create({"type": "FBP", "ProjectorId": projector} | arrays)
        astra.algorithm.run(algorithm)
        astra.algorithm.delete(algorithm)
        astra.data2d.delete(views)
        return released(image, astra.data2d.get(image))

    return {
        "forward": lambda image: released(*astra.create_sino(image, projector)),
        "adjoint": lambda sinogram: released(*astra.create_backprojection(sinogram, projector)),
        "fbp": fbp,
    }


def skimage_operators(angles: int) -> Operators:
    degrees = np.arange(angles) * 180 / angles
    return {
        "forward": lambda image: radon(image, degrees).T,
        "fbp": lambda sinogram: iradon(sinogram.T, degrees),
    }


class AstraVariation:
    """The iteration of core/methods/starts/total_variation.cpp, on ASTRA and NumPy in float32.

    ASTRA projects only the measured views and bins, between arrays that are linked to it once.
    """

    def __init__(self, size: int, angles: int, task: str, parameters: dict[str, float]) -> None:
        self.parameters = parameters
        self.stride = stride = int(parameters["stride"])
        self.sparse = task == "sparse"
        self.fbp = astra_operators(astra_projector(size, angles))["fbp"]
        coarse = (angles // stride, 1) if self.sparse else (angles, stride)
        projector = astra_projector(size, *coarse)
        views = astra.projector.projection_geometry(projector)
        grid = astra.projector.volume_geometry(projector)
        self.ahead, self.pull = np.zeros((2, size, size), np.float32)
        self.misfit = np.zeros(astra.geom_size(views), np.float32)
        shared = {
            "ProjectorId": projector,
            "ProjectionDataId": astra.data2d.link("-sino", views, self.misfit),
        }
        ahead, pull = (astra.data2d.link("-vol", grid, x) for x in (self.ahead, self.pull))
        self.forward = astra.algorithm.create(shared | {"type": "FP", "VolumeDataId": ahead})
        self.adjoint = astra.algorithm.create(shared | {"type": "BP", "ReconstructionDataId": pull})
        x, y = np.mgrid[:size, :size] - (size - 1) / 2
        self.support = (4 * (x * x + y * y) <= size * size).astype(np.float32)
        self.reached = np.maximum(gaussian_filter(self.support, 2), 1e-6)
        self.pull[:] = 1
        for _ in range(16):  # power iteration
            self.ahead[:] = self.support * self.pull / np.linalg.norm(self.support * self.pull)
            astra.algorithm.run(self.forward)
            astra.algorithm.run(self.adjoint)
        self.squared_norm = 1.1 * float(np.linalg.norm(self.support * self.pull))

    def first_image(self, readings: Any) -> Any:
        lines = np.vstack([readings, readings[0, ::-1]]) if self.sparse else readings.T
        shares = (np.arange(self.stride, dtype=np.float32) / self.stride)[:, None]
        between = lines[:-1, None] + shares * np.diff(lines, axis=0)[:, None]
        filled = between.reshape(-1, lines.shape[1])
        filled = filled if self.sparse else np.vstack([filled, lines[-1]]).T
        image = gaussian_filter(self.support * self.fbp(np.ascontiguousarray(filled)), 2)
        self.ahead[:] = self.support * image / self.reached
        astra.algorithm.run(self.forward)
        return self.ahead * (np.vdot(self.misfit, readings) / np.vdot(self.misfit, self.misfit))

    def add_variation_gradient(self, epsilon: float) -> None:
        sides = ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1]))
        steps = [self.ahead[after] - self.ahead[before] for after, before in sides]
        squares = np.full_like(self.ahead, 2 * epsilon**2)
        for step, (after, before) in zip(steps, sides, strict=True):
            square = step * step
            squares[after] += square
            squares[before] += square
        conductance = np.divide(0.5**0.5, np.sqrt(squares, out=squares), out=squares)
        for step, (after, before) in zip(steps, sides, strict=True):
            step *= conductance[after] + conductance[before]
            self.pull[after] += step
            self.pull[before] -= step

    def __call__(self, sinogram: Any) -> Any:
        photons, attenuation, smoothing, weight, steps = (
            self.parameters[name]
            for name in ("photons", "attenuation", "smoothing", "weight", "steps")
        )
        readings = sinogram[:: self.stride] if self.sparse else sinogram[:, :: self.stride]
        counts = np.clip(photons * np.exp(-attenuation * readings), 1, photons)
        weights = counts * (attenuation**2 * smoothing / weight)
        curvature = self.squared_norm * float(weights.max())
        targets = readings / smoothing
        image = np.maximum(self.first_image(readings) / smoothing, 0)
        self.ahead[:] = image
        pace = 1.0
        for step in range(int(steps)):
            epsilon = 30 ** max(0, 1 - step / (0.6 * steps))
            astra.algorithm.run(self.forward)
            self.misfit -= targets
            self.misfit *= weights
            astra.algorithm.run(self.adjoint)
            self.add_variation_gradient(epsilon)
            self.pull *= -1 / (8 / epsilon + curvature)
            self.pull += self.ahead
            np.maximum(self.pull, 0, out=self.pull)
            previous, image = image, self.pull * self.support
            last_pace, pace = pace, (1 + (1 + 4 * pace * pace) ** 0.5) / 2
            np.subtract(image, previous, out=self.ahead)
            self.ahead *= (last_pace - 1) / pace
            self.ahead += image
        return smoothing * image
