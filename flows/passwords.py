"""Keep passwords out of Prefect's records. It stores a run's parameters before the flow can look at them."""

import re
from collections.abc import Iterator
from typing import Any

from prefect import Flow

from ..locations.database import PASSWORD_VARIABLE, has_secret_option, is_database
from ..locations.paths import refuse_secrets
from ..schemas.problems import InputError, Problem

# In a URL, or as a connection string gives it. A JSON schema needs JavaScript's syntax.
PASSWORD = r"^\s*[\w+.:-]+://[^/:]*:[^@]*@|(^|[\s?&;])(ssl)?([Pp]assword|PASSWORD|passwd|[Pp]wd|PWD)\s*="
# For a parameter's JSON schema, by which the server refuses to store a deployment or a run of one.
WITHOUT_PASSWORD: dict[str, Any] = {"pattern": rf"^(?![\s\S]*?(?:{PASSWORD}))"}
PLACES = ("data", "out", "config", "run_dir", "publish", "dask", "warm_start", "file")
HIDDEN = "<hidden: it holds a secret>"


class DiscreetFlow(Flow[..., Any]):
    """A run with a secret is recorded without it, and fails. A deployment with one is refused."""

    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        return _hidden(super().serialize_parameters(parameters))

    def validate_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        self._refuse_secrets(parameters)  # first, since Prefect logs all parameters if one has a wrong type
        return super().validate_parameters(parameters)

    def to_deployment(self, *args: Any, **kwargs: Any) -> Any:
        self._refuse_secrets(kwargs.get("parameters") or {})
        return super().to_deployment(*args, **kwargs)

    async def ato_deployment(self, *args: Any, **kwargs: Any) -> Any:
        self._refuse_secrets(kwargs.get("parameters") or {})
        return await super().ato_deployment(*args, **kwargs)

    def with_options(self, **options: Any) -> "DiscreetFlow":
        return discreet(super().with_options(**options))

    def _refuse_secrets(self, parameters: dict[str, Any]) -> None:
        for name, text in _texts(super().serialize_parameters(parameters)):
            if name in PLACES and _holds_secret(text):
                advice = (
                    f"Give a database's in {PASSWORD_VARIABLE} or PGPASSWORD, and a store's as it takes them."
                )
                raise InputError([Problem(f"`{name}` must hold no password or other secret. {advice}")])


def discreet(flow: Flow[..., Any]) -> DiscreetFlow:
    """Prefect's decorator and `with_options` make only its own class."""
    flow.__class__ = DiscreetFlow
    assert isinstance(flow, DiscreetFlow)
    return flow


def _holds_secret(text: str) -> bool:
    if re.search(PASSWORD, text):
        return True
    if is_database(text):
        return has_secret_option(text)
    try:
        refuse_secrets(text)
    except InputError:
        return True
    return False


def _texts(value: Any, name: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, str):
        yield name, value
    elif isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else ((name, part) for part in value):
            yield from _texts(part, key)


def _hidden(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _hidden(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(_hidden, value))
    return HIDDEN if isinstance(value, str) and _holds_secret(value) else value
