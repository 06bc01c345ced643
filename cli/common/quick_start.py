"""What keeps the command's start quick."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def hide_test_tools() -> None:
    """Where hypothesis is installed, pandera would spend half a second loading it, and pytest with it."""
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]


@contextmanager
def quick_imports() -> Iterator[None]:
    """Imports make a million objects that live to the end, which it is wasted time to sweep."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
