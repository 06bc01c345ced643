"""The stages as plain functions, the loop, and `solve` for Python callers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..schemas.problems import InputError
    from ..schemas.settings import Settings
    from .api import Result, solve
    from .audit import AuditError

__all__ = ["AuditError", "InputError", "Result", "Settings", "solve"]

_HOMES = {
    "AuditError": ".audit",
    "InputError": "..schemas.problems",
    "Result": ".api",
    "Settings": "..schemas.settings",
    "solve": ".api",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that commands which only read settings do not load the solver."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
