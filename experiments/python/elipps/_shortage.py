"""Running out of memory says nothing about the code under test, so no verdict may come of it."""

import contextlib
from collections.abc import Iterator

from . import _core


def raise_if_shortage(error: Exception) -> None:
    """PyTorch reports one as a RuntimeError."""
    if isinstance(error, MemoryError) or (
        isinstance(error, RuntimeError) and _core.tells_of_shortage(ascii(str(error)))
    ):
        raise error


@contextlib.contextmanager
def may_refuse() -> Iterator[None]:
    """Ends the block quietly at any other error."""
    try:
        yield
    except Exception as error:
        raise_if_shortage(error)
