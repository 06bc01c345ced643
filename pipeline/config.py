"""Settings from a YAML file, and what overrides it."""

from collections.abc import Iterator
from typing import Any

from ..locations.database import checked_url, is_database
from ..locations.paths import AnyPath, Location, cause_of, is_passing, locate, refuse_secrets
from ..schemas.problems import InputError, Problem
from ..schemas.settings import Settings, parse_settings
from .config_text import ConfigTextError, parse_config

DEFAULT_NAME = "sectorplan.yaml"
NOT_NAMES = Settings.model_fields.keys() - {"warm_start"}


def config_beside(data: Location) -> AnyPath | None:
    """sectorplan.yaml in the DATA folder, or beside the workbook, if it is there."""
    if is_database(data):
        return None
    place = locate(data)
    try:
        path = (place if place.is_dir() else place.parent) / DEFAULT_NAME
        return path if place.exists() and path.is_file() else None
    except OSError as error:
        if is_passing(error):
            raise
        raise InputError([Problem(f"Cannot be read: {cause_of(error)}.", str(place))]) from None


def read_settings(config: Location | None, overrides: dict[str, Any]) -> Settings:
    values = _read_yaml(locate(config)) if config else {}
    # The file is checked alone first, so that each fault is blamed on the place it came from.
    parse_settings({k: v for k, v in values.items() if k not in overrides}, origin=str(config))
    settings = parse_settings(values | overrides)
    for text in _texts(settings.model_dump(mode="json")):
        (checked_url if is_database(text) else refuse_secrets)(text)
    return settings


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _texts(part)


def _read_yaml(path: AnyPath) -> dict[str, Any]:
    try:
        return parse_config(path.read(), NOT_NAMES)
    except OSError as error:
        if is_passing(error):
            raise
        fault = f"cannot be read: {cause_of(error)}"
    except ConfigTextError as error:
        fault = str(error)
    raise InputError([Problem(message=f"The config file {path} {fault}.")])
