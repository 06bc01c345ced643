"""Named what-ifs: the `scenarios:` section of the config."""

from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from .catalog import TABLES
from .problems import did_you_mean

BASE_RUN = "base"
SCALABLE = {name: spec for name, spec in TABLES.items() if name not in ("plants", "customers")}


def _not_yes_or_no(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("YAML reads this as yes or no. If it is a name, put it in quotes.")
    return value


def _as_text(value: Any) -> Any:
    """YAML reads the period 2027 as a number, and 2027-01-01 as a date."""
    return value if _not_yes_or_no(value) is None or isinstance(value, list | dict) else str(value)


T = TypeVar("T")
Name = Annotated[str, BeforeValidator(_as_text)]
Amount = Annotated[float, BeforeValidator(_not_yes_or_no), Field(ge=0, allow_inf_nan=False)]
OneOrMore = Annotated[list[T], BeforeValidator(lambda v: v if isinstance(v, list | tuple) else [v])]


class Scaling(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    table: str = Field(description="The table to change. `lanes` includes the lanes made from `freight`.")
    column: OneOrMore[str] = Field(
        [], description="One or more columns. Unless set, the table's first number."
    )
    by: Amount = Field(description="The factor: 1.1 is a tenth more.")
    where: dict[str, OneOrMore[Name]] = Field(
        {}, description="Key columns, each with one or more names. Unless set, every row."
    )

    @model_validator(mode="after")
    def _known_names(self) -> Self:
        if self.table not in SCALABLE:
            raise ValueError(f"{self.table!r} is not a table to scale.{did_you_mean(self.table, SCALABLE)}")
        spec = SCALABLE[self.table]
        for setting, given, known in (
            ("column", self.column, spec.numbers),
            ("where", self.where, spec.keys),
        ):
            if unknown := [name for name in given if name not in known]:
                raise ValueError(f"{setting} for {self.table} takes {', '.join(known)}, not {unknown[0]!r}.")
        return self

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(self.column)) or SCALABLE[self.table].numbers[:1]


class Scenario(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    scale: OneOrMore[Scaling] = Field([], description="Multiply numbers in some rows of a table.")
    close: OneOrMore[Name] = Field([], description="Plants that take no variant, at no cost.")
    pin: dict[Name, Name] = Field({}, description="Plants, each with the variant that it must take.")
    limit: dict[Name, Amount] = Field({}, description="Resources, each with its new limit.")
    freeze: Name | None = Field(
        None,
        description="`base`, or a run folder: keep its selection and only re-route. `close` and `pin` win.",
    )

    @model_validator(mode="after")
    def _one_rule_a_plant(self) -> Self:
        if both := [plant for plant in self.close if plant in self.pin]:
            raise ValueError(f"plant {both[0]!r} is both closed and pinned.")
        return self


def _not_base(name: Any) -> Any:
    if name == BASE_RUN:
        raise ValueError(f"{BASE_RUN!r} is the name of the unchanged case. Give the scenario another.")
    return _as_text(name)


Scenarios = dict[Annotated[str, BeforeValidator(_not_base)], Scenario]
