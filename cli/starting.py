"""What keeps the command's start quick."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

# To see whether it is installed, numba imports all of scipy.linalg, for a convolution that no kernel does.
_ONLY_PROBED = ("scipy.linalg.cython_blas",)


def hide_test_tools() -> None:
    """Where hypothesis is installed, pandera would spend half a second loading it, and pytest with it."""
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]


@contextmanager
def quick_imports() -> Iterator[None]:
    """Imports also make a million objects that live to the end, which it is wasted time to sweep."""
    hidden = [name for name in _ONLY_PROBED if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
        for name in hidden:
            del sys.modules[name]
