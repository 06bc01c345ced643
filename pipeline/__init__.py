"""The stages as plain functions, the loop, and `solve` for Python callers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..audit.plan import AuditError
    from ..schemas.problems import InputError
    from ..schemas.settings import Settings
    from .api import solve
    from .publishing import PublishError
    from .result import Result

__all__ = ["AuditError", "InputError", "PublishError", "Result", "Settings", "solve"]

_HOMES = {
    "AuditError": "..audit.plan",
    "InputError": "..schemas.problems",
    "PublishError": ".publishing",
    "Result": ".result",
    "Settings": "..schemas.settings",
    "solve": ".api",
}


def _import_on_first_use(name: str) -> Any:
    """So that commands which only read settings do not load the solver."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


if not TYPE_CHECKING:  # To a type checker, this would make every misspelt name exist.
    __getattr__ = _import_on_first_use
