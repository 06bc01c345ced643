"""Files as people save them, to a validated case."""

from .reading import read_case

__all__ = ["read_case"]
