"""Named what-ifs: the `scenarios:` section of the config."""

from collections.abc import Iterator
from functools import reduce
from operator import getitem
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from .catalog import MEASURED, TABLES
from .problems import did_you_mean
from .sweeps import Swept, amount_or_sweep, is_range, not_yes_or_no

BASE_RUN = "base"
CHANGEABLE = {name: spec for name, spec in TABLES.items() if name not in ("plants", "customers")}
MAIN_COLUMNS = {"limits": "maximum", "service": "share"}  # In other tables it is the first number.


def _as_text(value: Any) -> Any:
    """From Python, the period 2027 may come as a number, and 2027-01-01 as a date."""
    return value if not_yes_or_no(value) is None or isinstance(value, list | dict) else str(value)


T = TypeVar("T")
Name = Annotated[str, BeforeValidator(_as_text)]
OneOrMore = Annotated[list[T], BeforeValidator(lambda v: v if isinstance(v, list | tuple) else [v])]


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Cells(_Section):
    """Some numbers of a table."""

    table: str = Field(description="The table to change. Routes include those made from `freight`.")
    column: OneOrMore[str] = Field(
        [], description="One or more columns, which may be measures. Unless set, the table's main number."
    )
    where: dict[str, OneOrMore[Name]] = Field(
        {}, description="Key columns, each with one or more names. Unless set, every row."
    )

    @model_validator(mode="after")
    def _known_names(self) -> Self:
        if self.table not in CHANGEABLE:
            raise ValueError(
                f"{self.table!r} is not a table to change.{did_you_mean(self.table, CHANGEABLE)}"
            )
        spec = CHANGEABLE[self.table]
        measures = self.measures if self.table in MEASURED["limits"] else []
        for setting, given, known in (
            ("column", [name for name in self.column if name not in measures], spec.numbers),
            ("where", self.where, spec.keys),
        ):
            if unknown := [name for name in given if name not in known]:
                raise ValueError(f"{setting} for {self.table} takes {', '.join(known)}, not {unknown[0]!r}.")
        return self

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(self.column)) or [
            MAIN_COLUMNS.get(self.table, TABLES[self.table].numbers[0])
        ]

    @property
    def measures(self) -> list[str]:
        """The columns that can only be the user's own."""
        return [name for name in self.column if name not in TABLES[self.table].names]


class Scaling(Cells):
    by: Swept = Field(description="For `scale`, the factor: 1.1 is a tenth more.")


class Setting(Cells):
    value: Swept = Field(description="For `set`, the number to put there.")


class Bounds(_Section):
    minimum: Swept | None = Field(None, description="The least that the measure may be.")
    maximum: Swept | None = Field(None, description="The most.")
    exactly: Swept | None = Field(None, description="Both at once.")
    period: OneOrMore[Name] = Field(
        [], description="It holds in each of these. Unless set, over the horizon."
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.exactly is None) == (self.minimum is None and self.maximum is None):
            raise ValueError("give `exactly`, or else a `minimum`, a `maximum` or both.")
        return self


def _limit(value: Any) -> Any:
    if value is None or isinstance(value, Bounds):
        return value
    is_bounds = isinstance(value, dict) and not is_range(value)
    return Bounds.model_validate(value) if is_bounds else amount_or_sweep(value)


class ServiceLevel(_Section):
    max_km: Swept = Field(description="The longest lane that counts as near.")
    share: Swept = Field(description="The share of demand, up to 1, that must arrive near in each period.")
    product: Name | None = Field(None, description="Unless set, all products together.")


class Sweep(NamedTuple):
    label: str  # what is swept, in words
    path: tuple[str | int, ...]  # where it is in the scenario
    values: tuple[float, ...]


class Scenario(_Section):
    scale: OneOrMore[Scaling] = Field([], description="Multiply numbers in some rows of a table.")
    set: OneOrMore[Setting] = Field([], description="Replace numbers in some rows of a table.")
    close: OneOrMore[Name] = Field([], description="Plants that take no variant, at no cost.")
    pin: dict[Name, Name] = Field({}, description="Plants, each with the variant that it must take.")
    limit: dict[Name, Annotated[float | tuple[float, ...] | Bounds | None, BeforeValidator(_limit)]] = Field(
        {}, description="Resources or measures, each with its new maximum, or `null` for no limit."
    )
    price: dict[Name, Swept] = Field({}, description="Measures, each with its one price for every period.")
    service: OneOrMore[ServiceLevel] = Field(
        [], description="Service levels, in place of the case's own for the same products."
    )
    sourcing: Literal["split", "single", "single_per_product"] | None = Field(
        None, description="`split`, `single` or `single_per_product`, for every customer."
    )
    freeze: Name | None = Field(
        None,
        description="`base`, or a run folder: keep its selection and only re-route. `close` and `pin` win.",
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if both := [plant for plant in self.close if plant in self.pin]:
            raise ValueError(f"plant {both[0]!r} is both closed and pinned.")
        if len(sweeps := list(self._sweeps())) > 1:
            raise ValueError(
                f"a scenario sweeps one number, not both {sweeps[0].label} and {sweeps[1].label}."
            )
        return self

    @property
    def sweep(self) -> Sweep | None:
        return next(self._sweeps(), None)

    @property
    def measures(self) -> list[str]:
        """Names that may be columns of the user's own, which the case itself need not use."""
        columns = [name for cells in (*self.scale, *self.set) for name in cells.measures]
        return [*self.limit, *self.price, *columns]

    def at(self, sweep: Sweep, value: float) -> "Scenario":
        """The scenario with one of its sweep's values."""
        fields = self.model_dump()
        reduce(getitem, sweep.path[:-1], fields)[sweep.path[-1]] = value  # type: ignore[arg-type, index]
        return Scenario.model_validate(fields)

    def _sweeps(self) -> Iterator[Sweep]:
        return (Sweep(*found) for found in self._numbers() if isinstance(found[2], tuple))

    def _numbers(self) -> Iterator[tuple[str, tuple[str | int, ...], Any]]:
        for number, scaling in enumerate(self.scale):
            yield f"factor on {scaling.table} {scaling.columns[0]}", ("scale", number, "by"), scaling.by
        for number, setting in enumerate(self.set):
            yield f"{setting.table} {setting.columns[0]}", ("set", number, "value"), setting.value
        for name, limit in self.limit.items():
            yield f"limit on {name}", ("limit", name), limit
            if isinstance(limit, Bounds):
                yield f"least {name}", ("limit", name, "minimum"), limit.minimum
                yield f"limit on {name}", ("limit", name, "maximum"), limit.maximum
                yield f"number of {name}", ("limit", name, "exactly"), limit.exactly
        for name, price in self.price.items():
            yield f"price of {name}", ("price", name), price
        for number, level in enumerate(self.service):
            yield "service distance in km", ("service", number, "max_km"), level.max_km
            yield "share served near", ("service", number, "share"), level.share


def _not_base(name: Any) -> Any:
    if name == BASE_RUN:
        raise ValueError(f"{BASE_RUN!r} is the name of the unchanged case. Give the scenario another.")
    return _as_text(name)


Scenarios = dict[Annotated[str, BeforeValidator(_not_base)], Scenario]
