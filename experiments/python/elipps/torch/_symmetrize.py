"""The average of a network over a group, which is equivariant whatever its weights."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from torch import Tensor

from .._arrays import batch_axes
from .._symmetry import Action, SignedPermutation, Symmetry, require_action

# The elements of `d4_on_images`, in its order: whether one transposes, and the axes it then flips.
SQUARE: tuple[tuple[bool, list[int]], ...] = (
    (False, []),
    (True, [-2]),
    (False, [-2, -1]),
    (True, [-1]),
    (False, [-1]),
    (True, []),
    (False, [-2]),
    (True, [-2, -1]),
)
SQUARE_INVERSES = (0, 3, 2, 1, 4, 5, 6, 7)


def moved_on_square(values: Tensor, element: int) -> Tensor:
    """A new contiguous tensor, which a network may view or overwrite."""
    transposes, axes = SQUARE[element]
    values = values.transpose(-2, -1) if transposes else values
    if axes:
        return values.flip(axes).contiguous()
    return values.clone(memory_format=torch.contiguous_format)


class Move(torch.nn.Module):
    """A signed permutation whose tables follow the module to its device."""

    sources: Tensor
    signs: Tensor | None

    def __init__(self, map: SignedPermutation) -> None:
        super().__init__()
        self.shape = map.shape
        sources = torch.from_numpy(map.sources.ravel().astype(np.int64))
        signs = torch.from_numpy(map.signs.flatten()) if (map.signs < 0).any() else None
        self.register_buffer("sources", sources, persistent=False)
        self.register_buffer("signs", signs, persistent=False)
        self.originals = sources, signs

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.__dict__.setdefault("originals", (self.sources, self.signs))  # pickled by release 0.1

    def tables_on(self, device: torch.device) -> tuple[Tensor, Tensor | None]:
        sources, signs = self.originals
        return sources.to(device), None if signs is None else signs.to(device)

    def _apply(self, convert: Callable[[Tensor], Tensor], *_: Any, **__: Any) -> "Move":
        """Takes only the device, since no state_dict would refill what `to_empty` wipes."""
        device = convert(self.sources.new_empty(0)).device
        with torch.inference_mode(False):  # the tables may later serve in training
            self.sources, self.signs = self.tables_on(device)
        return self

    def forward(self, values: Tensor, name: str) -> Tensor:
        batch = batch_axes(values.shape, self.shape, name)
        sources, signs = self.sources, self.signs
        if sources.device != values.device:
            sources, signs = self.tables_on(values.device)
        moved = values.flatten(len(batch)).index_select(-1, sources)
        return (moved if signs is None else moved * signs).reshape(values.shape)


class Symmetrized(torch.nn.Module):
    """f = (1/L) Σ S⁻¹ ∘ network ∘ S. See `symmetrize`."""

    def __init__(self, network: torch.nn.Module, group: Action | Symmetry | None = None) -> None:
        super().__init__()
        self.network = network
        self.follows_input = group is None
        self.moves, self.returns = torch.nn.ModuleList(), torch.nn.ModuleList()
        self.shape: tuple[int, ...] = ()
        if group is None:
            return
        action = group.images if isinstance(group, Symmetry) else require_action(group)
        self.shape = action.shape
        with torch.inference_mode(False):
            self.moves.extend(Move(element) for element in action)
            self.returns.extend(Move(element.inverse()) for element in action)
        stored = next(itertools.chain(self.parameters(), self.buffers()))  # the network's are first
        self.moves.to(stored.device)
        self.returns.to(stored.device)

    def forward(self, images: Tensor, *arguments: Any, **keywords: Any) -> Tensor:
        """Runs the network once for each element. Further arguments reach it unchanged."""
        if self.follows_input and (images.ndim < 2 or images.shape[-1] != images.shape[-2]):
            raise ValueError(f"shape {tuple(images.shape)} is not square, so give a group")
        order = len(SQUARE) if self.follows_input else len(self.moves)
        total = None
        for element in range(order):
            if self.follows_input:
                output = self.network(moved_on_square(images, element), *arguments, **keywords)
                batch_axes(output.shape, tuple(images.shape[-2:]), "the network's output")
                restored = moved_on_square(output, SQUARE_INVERSES[element])
            else:
                moved = self.moves[element](images, "the input")
                output = self.network(moved, *arguments, **keywords)
                restored = self.returns[element](output, "the network's output")
            total = restored if total is None else total + restored
        assert isinstance(total, Tensor)
        return total / order


def symmetrize(network: torch.nn.Module, group: Action | Symmetry | None = None) -> Symmetrized:
    """Makes any module equivariant, by averaging it over a group. The two share their weights.

    The group acts on the last axes of the module's input and output. The default is D4, on square
    images of any size. A module that draws random numbers, as dropout does in training, is
    equivariant only in distribution. A call changes no state, so threads may share the result, and
    `torch.compile` takes it as one graph.
    """
    return Symmetrized(network, group)
