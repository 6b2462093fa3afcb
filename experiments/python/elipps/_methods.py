"""The methods of the C++ table, as values. Code asks one for its parts, and never for its name."""

from dataclasses import dataclass
from typing import Literal

from . import _core


@dataclass(frozen=True)
class Method:
    """How an image is got from y_I. `elipps.METHODS` holds them all, by name.

    The `start` gives `start_images` images, which the `network` refines if there is one. With
    `corrects_start`, the network's output is added to the first of them.
    """

    name: str
    start: str
    start_images: int
    network: str | None
    averaging: Literal["never", "at_test_time", "always"]
    learns_from: Literal["nothing", "supervision", "rest_of_input", "everything"]
    loss: str
    corrects_start: bool
    reads_targets: bool


@dataclass(frozen=True)
class Tuning:
    """The `parameters` that were chosen for a `start`, by the loss on S named in `chosen_by`.

    `loss` is that of the choice, as a mean over so many `pairs`.
    """

    start: str
    parameters: dict[str, float]
    chosen_by: str
    pairs: int
    loss: float


METHODS = {parts["name"]: Method(**parts) for parts in _core.named_methods()}
START_IMAGES = {method.start: method.start_images for method in METHODS.values()}
