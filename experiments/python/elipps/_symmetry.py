"""Finite groups of signed permutations, and how their copies of a mask cover the measurements."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import (
    Array,
    Shape,
    as_numbers,
    batch_axes,
    doubles,
    is_tensor,
    mask_like,
    shape_from,
    whole_numbers,
)


class SignedPermutation:
    """The map (T v)[i] = signs[i] · v[sources[i]], on arrays of the shape of `sources`.

    Indices count an array's entries row by row, from 0. No signs means all +1.
    """

    def __init__(self, sources: ArrayLike, signs: ArrayLike | None = None) -> None:
        self.sources: Array = np.atleast_1d(
            whole_numbers(sources, "sources", -(2**31), 2**31 - 1).astype(np.int32)
        )
        given = np.ones(self.shape) if signs is None else mask_like(signs, self.shape, "signs")
        self.signs: Array = whole_numbers(given, "signs", -1, 1).astype(np.int8)
        _core.validate_permutation(self)
        self.signs = self.signs.reshape(self.shape)
        self.sources.flags.writeable = self.signs.flags.writeable = False

    @classmethod
    def identity(cls, shape: int | Sequence[int]) -> "SignedPermutation":
        """The map that moves nothing."""
        return cls.of(lambda array: array, shape)

    @classmethod
    def of(
        cls, function: Callable[[Array], ArrayLike], shape: int | Sequence[int]
    ) -> "SignedPermutation":
        """The map that a function such as `numpy.rot90` performs on arrays of this shape."""
        shape = shape_from(shape)
        labels = np.arange(1.0, math.prod(shape) + 1).reshape(shape)
        moved = doubles(function(labels), "the function's result")
        if moved.shape != shape:
            raise ValueError(f"the function turns shape {shape} into {moved.shape}")
        return cls(np.abs(moved) - 1, np.sign(moved))

    @property
    def shape(self) -> Shape:
        """Of the arrays that it acts on."""
        return self.sources.shape

    @property
    def size(self) -> int:
        """The number of entries that it acts on."""
        return self.sources.size

    def inverse(self) -> "SignedPermutation":
        """The map that undoes this one."""
        return permutation_from(_core.inverse(self), self.shape)

    def __mul__(self, first: "SignedPermutation") -> "SignedPermutation":
        """(a * b)(v) = a(b(v))."""
        return permutation_from(_core.product(self, first), self.shape)

    def __call__(self, values: Any) -> Any:
        """Acts on the last axes of an array, or of a tensor, which stays under autograd."""
        if not is_tensor(values):
            values = as_numbers(values, "the array")
        flat = values.reshape(*batch_axes(values.shape, self.shape, "the array"), self.size)
        sources, signs = self.sources.flatten(), self.signs.flatten()
        moved = flat[..., sources.astype(np.int64)]
        if (signs < 0).any():
            moved = moved * (values.new_tensor(signs) if is_tensor(values) else signs)
        return moved.reshape(values.shape)

    def __reduce__(self) -> tuple[type["SignedPermutation"], tuple[Array, Array]]:
        return type(self), (self.sources, self.signs)  # so that a copy is read-only too

    def _key(self) -> tuple[bytes, bytes]:
        return self.sources.tobytes(), self.signs.tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SignedPermutation) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return f"<SignedPermutation on shape {self.shape}>"


class Action:
    """Signed permutations of one space: the action of a group, if `check_closure` holds.

    No names means g0, g1, and so on.
    """

    def __init__(self, elements: Iterable[SignedPermutation], names: Iterable[str] = ()) -> None:
        self.elements = tuple(elements)
        if not all(isinstance(element, SignedPermutation) for element in self.elements):
            raise TypeError("each element of an action must be a SignedPermutation")
        self.names = tuple(map(str, names))
        self.names = tuple(_core.action_names(self))

    @property
    def order(self) -> int:
        """The number of elements, L."""
        return len(self.elements)

    @property
    def dimension(self) -> int:
        """The number of entries that it acts on."""
        return self.elements[0].size

    @property
    def shape(self) -> Shape:
        """Of the arrays that it acts on."""
        return self.elements[0].shape

    def name(self, index: int) -> str:
        """The name of an element."""
        return self.names[index]

    def find(self, element: SignedPermutation) -> int | None:
        """The index of an element, if it is one."""
        return self.elements.index(element) if element in self.elements else None

    def __len__(self) -> int:
        return self.order

    def __getitem__(self, index: int) -> SignedPermutation:
        return self.elements[index]

    def __iter__(self) -> Iterator[SignedPermutation]:
        return iter(self.elements)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Action) and self.elements == other.elements

    def __hash__(self) -> int:
        return hash(self.elements)

    def __repr__(self) -> str:
        return f"<Action of {self.order} elements on shape {self.shape}>"


@dataclass(frozen=True)
class Symmetry:
    """One group on both domains: `images[l]` is S_l, and `measurements[l]` is T_l."""

    images: Action
    measurements: Action

    def __post_init__(self) -> None:
        if require_action(self.images).order != require_action(self.measurements).order:
            raise ValueError("the two actions differ in order")


def require_action(action: Action) -> Action:
    if isinstance(action, Action):
        return action
    hint = "; take its .images or .measurements" if isinstance(action, Symmetry) else ""
    raise TypeError(f"expected an Action, not {type(action).__name__}{hint}")


def permutation_from(flat: "_core.FlatPermutation", shape: Shape) -> SignedPermutation:
    return SignedPermutation(flat[0].reshape(shape), flat[1])


def action_from(flat: "_core.FlatAction", shape: Shape) -> Action:
    return Action([permutation_from(element, shape) for element in flat[0]], flat[1])


@overload
def generate_group(generators: Action, max_order: int = 4096) -> Action: ...
@overload
def generate_group(generators: Symmetry, max_order: int = 4096) -> Symmetry: ...
def generate_group(generators: Action | Symmetry, max_order: int = 4096) -> Action | Symmetry:
    """All products of the generators, the identity first, each named by a shortest word."""
    if not isinstance(generators, Symmetry):
        flat = _core.generate_group(require_action(generators), max_order)
        return action_from(flat, generators.shape)
    images, measurements = _core.generate_symmetry(generators, max_order)
    return Symmetry(
        action_from(images, generators.images.shape),
        action_from(measurements, generators.measurements.shape),
    )


def missing_product(action: Action) -> tuple[int, int] | None:
    """A pair (a, b) whose product is no element. A finite family without one is a group."""
    return _core.missing_product(require_action(action))


def orbits(action: Action) -> list[list[int]]:
    """The flat indices that the action exchanges, each orbit ascending."""
    return _core.orbits(require_action(action))


def stabilizer(action: Action, coordinate: int) -> list[int]:
    """The elements that keep a flat index in place, with either sign."""
    if coordinate < 0:
        raise ValueError(f"coordinate {coordinate} is not among {action.dimension}")
    return _core.stabilizer(require_action(action), coordinate)


def coverage(action: Action, mask: ArrayLike) -> Array:
    """How often the copies of a mask, or of nonnegative weights, reach each entry."""
    shape = require_action(action).shape
    masks = doubles(mask, "the mask")
    if masks.ndim > len(shape) and masks.shape[-len(shape) :] == shape:
        counts = [_core.coverage(action, one) for one in masks.reshape(-1, action.dimension)]
        return np.reshape(counts, masks.shape)
    return _core.coverage(action, mask_like(masks, shape, "the mask")).reshape(masks.shape)


@dataclass(frozen=True)
class FrameBounds:
    """The least and the largest coverage among the covered entries, c₁ and c₂."""

    lower: float
    upper: float
    uncovered: int
    tight: bool


def frame_bounds(coverage: ArrayLike) -> FrameBounds:
    """The bounds of one coverage, which is tight if it is one positive constant."""
    return FrameBounds(*_core.frame_bounds(doubles(coverage, "the coverage")))


def stability_constant(action: Action, bounds: FrameBounds) -> float:
    """L / c₁: by how much an excess of masked risk can grow into error on the covered entries."""
    return _core.stability_constant(require_action(action), bounds.lower)


def smallest_weighted_mask(action: Action) -> Array:
    """Weights on one entry of each orbit of a group, which make the coverage 1."""
    return _core.smallest_weighted_mask(require_action(action)).reshape(action.shape)


def smallest_unweighted_mask(action: Action) -> Array:
    """The smallest mask of zeros and ones with even coverage. It may be every entry."""
    return _core.smallest_unweighted_mask(require_action(action)).reshape(action.shape)
