"""The types of the flows' parameters, which Prefect's UI makes a form of."""

import os
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, create_model, model_validator

from ..schemas.settings import Settings
from .passwords import PLACES, WITHOUT_PASSWORD

# As a Path, a URL would lose a slash.
PathOrUrl = Annotated[
    str,
    BeforeValidator(lambda v: os.fspath(v) if isinstance(v, os.PathLike) else v),
    Field(json_schema_extra=WITHOUT_PASSWORD),
]


class Changes(BaseModel):
    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _from_settings(cls, value: Any) -> Any:
        return value.model_dump(exclude_unset=True) if isinstance(value, Settings) else value

    def given(self) -> dict[str, Any]:
        values = self.model_dump(exclude_unset=True)
        return {name: value for name, value in values.items() if value is not None}


def _optional(name: str) -> Any:
    field = Settings.model_fields[name]
    plain: Any = PathOrUrl if name == "warm_start" else field.annotation
    kind: Any = Annotated[plain, *field.metadata] if field.metadata else plain
    extra = WITHOUT_PASSWORD if name in PLACES else None
    return kind | None, Field(default=None, description=field.description, json_schema_extra=extra)


# The form fills in every default. Those of Settings would then beat the config file, so these are None.
Overrides = create_model(
    "Overrides",
    __base__=Changes,
    __module__=__name__,
    __doc__="Settings that beat the config file. One that is left empty changes nothing.",
    **{name: _optional(name) for name in Settings.model_fields},
)
