"""Python's warning filters and PyTorch's global hooks belong to all threads at once."""

import contextlib
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any

# Held while such state is changed, so that each thread restores what it found.
GLOBAL_STATE = threading.RLock()


def on_this_thread(hook: Callable[..., None]) -> Callable[..., None]:
    """`hook`, which does nothing when another thread calls it."""
    owner = threading.get_ident()
    return lambda *arguments: hook(*arguments) if threading.get_ident() == owner else None


@contextlib.contextmanager
def caught_warnings() -> Iterator[list[str]]:
    """The texts of this thread's warnings, which are not shown. Those of other threads are."""
    owner, texts = threading.get_ident(), []
    with GLOBAL_STATE, warnings.catch_warnings():
        show = warnings.showwarning

        def note(message: Warning | str, *details: Any) -> None:
            if threading.get_ident() == owner:
                texts.append(str(message))
            else:
                show(message, *details)

        warnings.showwarning = note  # type: ignore[assignment]
        warnings.simplefilter("always")
        yield texts
