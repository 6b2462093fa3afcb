"""Whether a user's network commutes with the group, whatever its weights."""

import contextlib
import copy
import math
from dataclasses import dataclass, field

import numpy as np
import torch

from .._arrays import Array
from .._problem import Problem
from .._report import Condition
from .._shortage import may_refuse
from .forms import SINGLE, image_batch_shape
from .network_causes import Asymmetry, cause_of
from .network_copy import WEIGHT_DRAWS, Buffers, NetworkCopy
from .places import Places
from .report import failed, passed, percent
from .same_law import LawComparison, generators
from .statistics import confirmed

IDS = {True: "equivariance_training", False: "equivariance_evaluation"}
SMALL = 100**2  # Up to this many pixels, more elements, images and weights cost little.
SETTLING_CALLS = 40  # for state that converges, such as that of spectral normalisation


@dataclass
class Progress:
    """What the trials in one mode have shown so far."""

    varied: Array  # the pixels at which the output has followed the input
    trials: int = 0
    error: float = 0
    influences: dict[str, float] = field(default_factory=dict)  # in units of the tolerance
    output: Array | None = None  # of the last trial, unless it is random
    in_law: str | None = None
    fault: Asymmetry | Condition | None = None

    @property
    def idle_weights(self) -> list[str]:
        return [name for name, influence in self.influences.items() if influence < 10]


class NetworkTest:
    def __init__(self, problem: Problem, network: NetworkCopy) -> None:
        self.network, self.action = network, problem.group.images
        self.shape, self.places = image_batch_shape(problem)[1:], Places.of(problem.image_shape)
        self.support = problem.support.ravel() > 0
        self.is_small = math.prod(self.shape[1:]) <= SMALL
        self.generators = generators(self.action)
        self.all_elements = sorted({*self.generators, *range(min(self.action.order, 16))})
        self.random, self.batch = np.random.default_rng(0), 3 if self.is_small else 2
        try:
            network.settle_in(self.images(0))
        except Exception:
            self.batch = 1
            network.settle_in(self.images(0))
        epsilon = max(float(torch.finfo(network.dtype).eps), SINGLE)
        # Positions on a grid of n pixels a side, as in grid_sample, are rounded by about n ε.
        self.tolerance = max(1e-4, 8 * epsilon, 2 * SINGLE * max(self.shape))

    def images(self, draw: int) -> Array:
        """Signed noise, noise from 0 to 1, and a slope such as may decide an orientation."""
        images = self.random.normal(size=(3, *self.shape))
        images[1] = self.random.random(self.shape)
        slope = np.tensordot(self.random.normal(size=3), np.indices(self.shape), 1)
        images[2] = images[2] / 4 + slope / max(self.shape)
        return images[: self.batch] * (1, 3, 0.1, 30)[draw % 4]

    def moved(self, images: Array, index: int, back: bool = False) -> Array:
        element = self.action[index].inverse() if back else self.action[index]
        moved: Array = element(images.reshape(len(images), *element.shape)).reshape(images.shape)
        return moved

    def outputs(self, inputs: list[Array]) -> tuple[list[Array], bool]:
        """Each from the same state, and whether a call changes that state."""
        buffers, outputs, changes = self.network.buffers(), [], False
        for images in inputs:
            changes |= self.network.restore(buffers)
            outputs.append(self.network(images))
        return outputs, changes

    def asymmetry(self, images: Array, elements: list[int]) -> Asymmetry:
        elements = [k for k in elements if (self.moved(images, k) != images).any()]
        (output, *others), changes = self.outputs(
            [images, *(self.moved(images, k) for k in elements)]
        )
        scale = np.abs(output).max() + 1e-300
        errors, unmoved = {}, True
        for k, other in zip(elements, others, strict=True):
            errors[k] = (self.moved(other, k, back=True) - output).reshape(len(images), -1) / scale
            unmoved &= bool(np.abs(other - output).max() <= self.tolerance * scale)
        return Asymmetry(output, errors, self.tolerance, changes, unmoved)

    def is_random(self, images: Array, found: Asymmetry, buffers: Buffers) -> bool:
        """It takes several calls, since a module with few outcomes may repeat itself."""
        k, state = found.worst_element, torch.get_rng_state()
        for call in range(12):
            self.network.restore(buffers)
            again = self.asymmetry(images, [k])
            if np.abs(again.errors[k] - found.errors[k]).max() > found.error / 10:
                return True
            if call >= (5 if self.is_small else 1) and torch.equal(state, torch.get_rng_state()):
                break
        return False

    def exact_trial(self, images: Array) -> Asymmetry:
        elements = self.all_elements if self.is_small else self.generators
        buffers = self.network.buffers()
        found = self.asymmetry(images, elements)
        if found.is_fault:
            found.is_random = self.is_random(images, found, buffers)
        if found.is_fault and found.changes_state:
            for _ in range(SETTLING_CALLS if self.is_small else 4):
                self.network(images)
            found = self.asymmetry(images, elements)
        if found.is_fault and self.network.dtype != torch.float64:
            # A deep or a discontinuous network may magnify its rounding.
            with may_refuse(), self.network.in_double_precision():
                if self.asymmetry(images, [found.worst_element]).error <= self.tolerance:
                    found = self.asymmetry(images, elements)
        if found.is_fault:
            if not self.is_small:
                found = self.asymmetry(images, self.all_elements)
            with may_refuse():
                alone = self.asymmetry(images[:1], [found.worst_element])
                found.needs_batch = alone.error <= self.tolerance and len(found.wrong_images) > 1
        return found

    def trial_in_law(self, id: str, images: Array) -> Condition:
        """For a module that draws random numbers."""
        with may_refuse():
            self.network(images[:1])
            images = images[:1]
        count, positions = 64 if self.is_small else 32, [None, *self.generators]
        samples = np.empty((len(positions), len(images), images[0].size, count))
        for draw in range(count):
            for position in self.random.permutation(len(positions)):
                k = positions[position]
                output = self.network(images if k is None else self.moved(images, k))
                output = output if k is None else self.moved(output, k, back=True)
                samples[position, ..., draw] = output.reshape(len(images), -1)
        samples /= np.abs(samples).max() + 1e-300
        pixels, signal = np.arange(images[0].size), images.reshape(len(images), -1)
        for k, moved in zip(self.generators, samples[1:], strict=True):
            comparison = LawComparison(
                samples[0], moved, signal, pixels, self.places, self.tolerance
            )
            if found := comparison.difference():
                return failed(
                    id,
                    f'under "{self.action.names[k]}", {found.text} in {found.region}, as at '
                    f"{self.places.name(found.entry)}",
                    "The network is random, and not even its law commutes with the group. Put "
                    "dropout inside the average, and draw any element of the group evenly.",
                    found.size,
                )
        return passed(id, f"it is random, so its law was tested, which {comparison.sensitivity()}")

    def trial(self, images: Array, training: bool, progress: Progress) -> None:
        self.network.set_mode(training)
        found = self.exact_trial(images)
        if not math.isfinite(found.error):  # it may take a root or a logarithm of the image
            found = self.exact_trial(images := np.abs(images))
        if not math.isfinite(found.error):
            return
        if is_random := found.is_random:
            with self.network.without_dropout():  # exact, and so far sharper than a test of the law
                found = self.exact_trial(images)
        progress.trials += 1
        progress.output = None if is_random else found.output
        if found.is_fault:
            progress.fault = found
            return
        progress.error = max(progress.error, 0 if found.is_random else found.error)
        margin = self.tolerance * np.abs(found.output).max() + 1e-300
        outputs = (
            found.output if self.batch > 1 else np.stack([found.output, self.network(images / 2)])
        )
        varied = np.ptp(outputs.reshape(len(outputs), -1), axis=0) > 10 * margin
        progress.varied |= varied
        for name, influence in (self.network.influences(images) or {}).items():
            progress.influences[name] = max(progress.influences.get(name, 0), influence / margin)
        if progress.in_law is None and varied.any() and is_random:
            (result,) = confirmed(lambda: [self.trial_in_law(IDS[training], images[:2])])
            progress.in_law = result.evidence
            progress.fault = result if result.verdict == "failed" else None

    def ignores_mode(self, images: Array, training: Progress) -> bool:
        """Then a large network need not be tested twice."""
        if self.is_small or training.output is None:
            return False
        self.network.set_mode(False)
        return np.array_equal(self.network(images), training.output)

    def is_done(self, progress: Progress) -> bool:
        enough = progress.trials >= (2 if self.is_small else 1)
        awake = (
            progress.varied[self.support].mean() >= (1 if self.is_small else 0.9)
            and not progress.idle_weights
        )
        return progress.fault is not None or (enough and bool(awake))

    def verdict(self, training: bool, modes: dict[bool, Progress]) -> Condition:
        id, progress = IDS[training], modes[training]
        if isinstance(fault := progress.fault, Asymmetry):
            k = fault.worst_element
            pixel = np.abs(fault.errors[k]).max(0).argmax()
            witness = (
                f'under "{self.action.names[k]}", the output is off by {percent(fault.error)} of '
                f"its largest value at {self.places.name(pixel)}"
            )
            alone = training if modes[not training].fault is None else None
            return failed(
                id, witness, cause_of(fault, self.action, self.places, alone), fault.error
            )
        if fault is not None:
            return fault
        if not progress.trials:
            return failed(
                id,
                "no output was finite",
                "The network gives NaN or infinity, so nothing was tested.",
            )
        idle = progress.idle_weights
        if not progress.varied.any() or (idle and len(idle) == len(progress.influences)):
            what = "weights" if progress.varied.any() else "input"
            return failed(
                id,
                f"in {progress.trials} trials, the output never followed the {what}",
                "The network is dead or saturated, so nothing was tested. Look for a factor or a "
                "frozen layer that is zero.",
            )
        evidence = progress.in_law or (
            f"off by {progress.error:.1g} of the output; would see {self.tolerance:.1g} in a pixel"
        )
        evidence += f"; sets of random weights: {progress.trials if self.network.weights else 0}"
        if idle:
            return passed(
                id,
                f"{evidence}; not tested, as without effect: {', '.join(idle[:3])}",
                "approximate",
            )
        return passed(id, evidence)

    def conditions(self) -> list[Condition]:
        found, wanted = self.network(self.images(0)), (self.batch, *self.shape)
        if not self.generators:
            witness, advice = (
                "the group moves no pixel",
                "Nothing was tested: give the problem a group.",
            )
        elif found.shape != wanted or found.dtype.kind == "c":
            witness = f"shape {wanted} gives {found.dtype.name} of shape {found.shape}"
            advice = "The output must be a real image of the input's shape. Crop any padding."
        else:
            modes = {training: Progress(np.zeros_like(self.support)) for training in IDS}
            for draw in range(len(WEIGHT_DRAWS) if self.is_small else 4):
                self.network.draw_weights(draw)
                images = self.images(draw)
                if not self.is_done(modes[True]):  # first, since it sets running statistics
                    self.trial(images, True, modes[True])
                    if modes[True].trials == modes[False].trials + 1 and self.ignores_mode(
                        images, modes[True]
                    ):
                        modes[False] = copy.deepcopy(modes[True])
                        continue
                if not self.is_done(modes[False]):
                    self.trial(images, False, modes[False])
            return [self.verdict(training, modes) for training in IDS]
        return [failed(id, witness, advice) for id in IDS.values()]


def check_network(problem: Problem, network: torch.nn.Module) -> list[Condition]:
    with contextlib.ExitStack() as stack:
        stack.enter_context(torch.inference_mode(False))
        stack.enter_context(torch.enable_grad())
        stack.enter_context(np.errstate(invalid="ignore"))
        return NetworkTest(problem, NetworkCopy(network, stack)).conditions()
