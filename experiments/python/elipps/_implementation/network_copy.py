"""A copy of a user's module, which can be given random weights and run without a trace."""

import contextlib
import copy
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from .._arrays import Array, as_numbers
from .._shortage import raise_if_shortage
from .._threads import caught_warnings, on_this_thread

# Each is a gain for fresh weights, or None to stay near the given ones, and whether they lean
# to the positive. The later ones are there to wake what the first two leave dead or saturated.
WEIGHT_DRAWS = [
    (1.0, False),
    (None, False),
    (0.3, True),
    (3.0, False),
    (0.3, False),
    (1.0, True),
    (30.0, False),
    (0.03, True),
]


Buffers = list[tuple[nn.Module, str, Tensor]]


class Stranger(Exception):
    """The copy was about to call a module of the user's, as through a closure."""


class NetworkCopy:
    def __init__(self, network: nn.Module, stack: contextlib.ExitStack) -> None:
        """`stack` undoes what is needed to keep the copy from calling the user's own modules."""
        self.copies: dict[int, Any] = {}
        self.network, self.stack = self.copy_of(network), stack
        tensors = [*self.network.parameters(), *self.network.buffers()]
        stored = next((one for one in tensors if one.is_floating_point()), torch.empty(0))
        self.dtype, self.device = stored.dtype, stored.device

    def copy_of(self, module: nn.Module) -> nn.Module:
        for part in module.modules():  # deepcopy refuses computed tensors, as of weight_norm
            for value in [*vars(part).values(), *part.buffers(recurse=False)]:
                if isinstance(value, Tensor) and not value.is_leaf:
                    self.copies.setdefault(id(value), value.detach().clone())
                elif not isinstance(value, Tensor | nn.Module | dict | list | tuple):
                    self.copy_attribute(value)
        try:
            return copy.deepcopy(module, self.copies)
        except Exception as error:
            raise TypeError(f"the network must allow copy.deepcopy, which says: {error}") from error

    def copy_attribute(self, value: Any) -> None:
        if isinstance(value, torch.Generator):
            self.copies.setdefault(
                id(value), torch.Generator(value.device).set_state(value.get_state())
            )
        elif not callable(value):
            try:
                copy.deepcopy(value)
            except Exception:  # a lock or a file holds no weights, so it can be shared
                self.copies.setdefault(id(value), value)

    def settle_in(self, images: Array) -> None:
        """A first call, which builds lazy layers and finds the modules that were not copied."""
        redirected: set[int] = set()

        def refuse_strangers(module: nn.Module, _: Any) -> None:
            if id(module) not in own | redirected and not isinstance(
                module, torch.jit.ScriptModule
            ):
                # The limit ends the search where each call builds new layers.
                if len(redirected) < 100 and (module.state_dict() or id(module) in self.copies):
                    raise Stranger(module)

        while True:
            own = {id(one) for one in self.modules()}
            hook = nn.modules.module.register_module_forward_pre_hook(
                on_this_thread(refuse_strangers)
            )
            try:
                self.set_mode(False)
                self(images)
                break
            except Stranger as stranger:
                (module,) = stranger.args
                redirected.add(id(module))
                twin, attributes = self.copy_of(module), vars(module)
                if "forward" in attributes:
                    self.stack.callback(attributes.update, forward=attributes["forward"])
                else:
                    self.stack.callback(attributes.pop, "forward")
                attributes["forward"] = twin.forward
            finally:
                hook.remove()

        whole = nn.ModuleList([self.network, *self.modules()])
        named = {
            name.partition(".")[2]: one
            for name, one in whole.named_parameters()
            if not nn.parameter.is_lazy(one)
        }
        named = {n: p for n, p in named.items() if p.is_floating_point() or p.is_complex()}
        # A frozen parameter may be a mask or a fixed filter, but zeros would hide the network.
        learned = {name: one for name, one in named.items() if one.requires_grad}
        self.weights = learned or {name: one for name, one in named.items() if not one.any()}
        self.given = {name: one.detach().clone() for name, one in self.weights.items()}
        self.given_buffers = self.buffers()

    def modules(self) -> list[nn.Module]:
        """Also those that a plain list or a closure holds."""
        copied = [one for one in self.copies.values() if isinstance(one, nn.Module)]
        return list(nn.ModuleList([self.network, *copied]).modules())[1:]

    def buffers(self) -> Buffers:
        return [
            (module, name, value.detach().clone())
            for module in self.modules()
            for name, value in module.named_buffers(recurse=False)
            if not nn.parameter.is_lazy(value) and value.layout == torch.strided
        ]

    def restore(self, buffers: Buffers) -> bool:
        """Whether any had changed."""
        changed = False
        for module, name, value in buffers:
            now = getattr(module, name, None)
            if isinstance(now, Tensor) and now.shape == value.shape and not torch.equal(now, value):
                setattr(module, name, value.clone())
                changed = True
        return changed

    def set_mode(self, training: bool) -> None:
        for module in reversed(self.modules()):  # a parent's own train() has the last word
            module.train(training)

    def draw_weights(self, draw: int) -> None:
        gain, positive = WEIGHT_DRAWS[draw]
        random = np.random.default_rng(draw)
        self.restore(self.given_buffers)
        for name, weight in self.weights.items():
            given, shape = self.given[name], tuple(weight.shape)

            def tensor(values: Any, like: Tensor = given) -> Tensor:
                return torch.as_tensor(values).to(like)

            if weight.ndim > 1:
                fresh = random.normal(size=shape) * math.sqrt(2 / max(1, math.prod(shape[1:])))
            else:  # away from zero, since it may be a gate
                fresh = random.uniform(0.1, 0.4, shape) * random.choice([-1, 1], shape)
            fresh = tensor((np.abs(fresh) - 0.3 * fresh if positive else fresh) * (gain or 1))
            if weight.is_complex():
                fresh = fresh * tensor(np.exp(2j * np.pi * random.random(shape)))
            # A scale, a width or a threshold keeps its sign and its order of magnitude.
            is_bias = "bias" in name.rpartition(".")[2]
            if gain is None or (weight.ndim < 2 and not is_bias and draw % 2 == 0):
                fresh = torch.where(
                    given == 0, fresh, given * tensor(random.uniform(0.6, 1.4, shape))
                )
            with torch.no_grad():
                weight.copy_(fresh)

    def run(self, images: Array) -> Tensor:
        output = self.network(torch.tensor(images, dtype=self.dtype, device=self.device))
        if not isinstance(output, Tensor):
            raise TypeError(f"the network must return one tensor, not {type(output).__name__}")
        return output

    def __call__(self, images: Array) -> Array:
        with torch.no_grad():
            output = as_numbers(self.run(images), "the network's output")
        return np.array(output, np.result_type(output, float))

    def influences(self, images: Array) -> dict[str, float] | None:
        """How much each weight changes the difference between the outputs for two images.

        It is None where autograd cannot tell. Weights that it does not reach are left out.
        """
        weights = {n: w for n, w in self.weights.items() if w.requires_grad and w.ndim > 1}
        weights = {name: one for name, one in weights.items() if "bias" not in name}
        if not weights or len(images) < 2:
            return None
        try:
            output = self.run(images[:2])
            probe = torch.tensor(np.random.default_rng(0).normal(size=output.shape[1:])).to(output)
            along = ((output[0] - output[1]) * probe).sum() / math.sqrt(probe.numel())
            gradients = torch.autograd.grad(along, list(weights.values()), allow_unused=True)
        except RuntimeError as error:
            raise_if_shortage(error)
            return None
        return {
            name: float(gradient.norm() * weight.detach().abs().mean())
            for (name, weight), gradient in zip(weights.items(), gradients, strict=True)
            if gradient is not None
        }

    @contextlib.contextmanager
    def without_dropout(self) -> Iterator[None]:
        layers = [one for one in self.modules() if "Dropout" in type(one).__name__ and one.training]
        for layer in layers:
            layer.training = False
        yield
        for layer in layers:
            layer.training = True

    @contextlib.contextmanager
    def in_double_precision(self) -> Iterator[None]:
        kept = self.network, self.dtype, self.copies
        self.copies = {}
        try:
            with caught_warnings():  # TorchScript warns of its own copies
                self.network, self.dtype = self.copy_of(self.network).double(), torch.float64
            yield
        finally:
            self.network, self.dtype, self.copies = kept
