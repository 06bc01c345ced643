"""What pydantic finds wrong with settings, in the user's words."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from .problems import did_you_mean

EXPECTED = {
    "model_type": "Expected settings by name, each as `name: value`",
    "dict_type": "Expected names with their values, each as `name: value`",
    "list_type": "Expected a list, as [a, b]",
    "tuple_type": "Expected a list, as [a, b]",
    "string_type": "Expected a name or other text",
    "float_type": "Expected a number",
    "float_parsing": "Expected a number",
    "int_type": "Expected a whole number",
    "int_parsing": "Expected a whole number",
    "int_from_float": "Expected a whole number",
    "bool_type": "Expected true or false",
    "bool_parsing": "Expected true or false",
    "too_short": "It must not be empty",
    "string_too_short": "It must not be empty",
    "string_too_long": "It is too long",
}


def setting_faults(error: ValidationError, model: type[BaseModel], values: dict[str, Any]) -> list[str]:
    """One sentence for each fault. A setting that takes several types fails once for each of them."""
    faults: dict[str, str] = {}
    for detail in error.errors():
        key = ".".join(_path(detail, values))
        faults.setdefault(key, _describe(detail, key, model))
    # pydantic also calls a list too short when it has refused the items.
    return [fault for key, fault in faults.items() if not any(k.startswith(f"{key}.") for k in faults)]


def _path(detail: Any, values: Any) -> Iterator[str]:
    """The steps that the user wrote, without those that name one of pydantic's types."""
    for step in detail["loc"]:
        in_list = isinstance(values, list | tuple) and isinstance(step, int) and step < len(values)
        if in_list or (isinstance(values, dict) and step in values):
            values = values[step]
            yield str(step)
        elif detail["type"] in ("missing", "extra_forbidden") and step == detail["loc"][-1]:
            yield str(step)


def _describe(detail: Any, key: str, model: type[BaseModel]) -> str:
    kind = detail["type"]
    if kind == "extra_forbidden":
        known = model.model_fields if len(detail["loc"]) == 1 else sorted(set(_inner_names(model)))
        return f"unknown setting {key!r}.{did_you_mean(str(detail['loc'][-1]), known)}"
    if kind == "value_error":
        return f"{key}: {detail['ctx']['error']}" if key else str(detail["ctx"]["error"])
    if kind == "missing":
        return f"{key} is missing."
    given = "empty" if detail["input"] is None else repr(detail["input"])
    return f"{key} is {given}. {EXPECTED.get(kind, detail['msg'])}."


def _inner_names(annotation: Any) -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name
            yield from _inner_names(field.annotation)
    for inner in get_args(annotation):
        yield from _inner_names(inner)
