"""Files as people save them, to a validated case."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .reading import read_case

__all__ = ["read_case"]


def __getattr__(name: str) -> Any:
    """Import on first use, so that `places` can be had without pandas."""
    if name != "read_case":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .reading import read_case

    return read_case
