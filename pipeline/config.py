"""Settings from a YAML file, and what overrides it."""

from collections.abc import Iterator
from typing import Any

import yaml

from ..schemas.problems import InputError, Problem
from ..schemas.settings import Settings, parse_settings
from ..tables.places import Location, Place, cause_of, is_passing, locate, refuse_secrets

DEFAULT_NAME = "sectorplan.yaml"


def config_beside(data: Location) -> Place | None:
    """sectorplan.yaml in the DATA folder, or beside the workbook, if it is there."""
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
        refuse_secrets(text)
    return settings


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _texts(part)


class _UniqueKeyLoader(yaml.SafeLoader):
    """PyYAML keeps the last of two equal keys in silence."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"{key.value!r} is set twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def _read_yaml(path: Place) -> dict[str, Any]:
    try:
        values = yaml.load(path.read(), Loader=_UniqueKeyLoader)
    except OSError as error:
        if is_passing(error):
            raise
        fault = f"cannot be read: {cause_of(error)}"
    except yaml.MarkedYAMLError as error:
        line = f" at line {error.problem_mark.line + 1}" if error.problem_mark else ""
        fault = f"is not valid YAML{line}: {error.problem}"
    except (yaml.YAMLError, ValueError) as error:
        fault = f"is not valid YAML in UTF-8: {error}"
    else:
        if values is None or isinstance(values, dict):
            return values or {}
        fault = "must hold settings by name, such as 'time_limit: 60'"
    raise InputError([Problem(message=f"The config file {path} {fault}.")])
