"""Settings from a YAML file and from flags."""

import sys
from pathlib import Path
from typing import Any

import yaml

from ..schemas.problems import InputError, Problem
from ..schemas.settings import Settings, parse_settings

DEFAULT_NAME = "sectorplan.yaml"


def load_settings(config: Path | None, data: Path | None, **flag_overrides: Any) -> Settings:
    """A flag beats the file, and a flag that is None was not given."""
    config = config or _config_beside(data)
    values = _read_yaml(config) if config else {}
    flags = {name: value for name, value in flag_overrides.items() if value is not None}
    # The file is checked alone first, so that each fault is blamed on the place it came from.
    parse_settings({k: v for k, v in values.items() if k not in flags}, origin=str(config))
    return parse_settings(values | flags, origin="command line")


def _config_beside(data: Path | None) -> Path | None:
    if data is None or not data.exists():
        return None
    path = (data if data.is_dir() else data.parent) / DEFAULT_NAME
    if not path.is_file():
        return None
    print(f"Using the settings in {path}", file=sys.stderr)
    return path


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


def _read_yaml(path: Path) -> dict[str, Any]:
    try:
        values = yaml.load(path.read_bytes(), Loader=_UniqueKeyLoader)
    except OSError as error:
        fault = f"cannot be read: {error.strerror}"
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
