"""The input tables and their columns. The pandera models, the reader and the config all follow this."""

import math
from dataclasses import dataclass
from typing import Literal

ALL = "all"  # the one product, or the one period, of a case that names none
BASE = "base"  # the one variant of a plant in a case that names none
STATUSES = ("optional", "required", "closed")


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["key", "text", "number"]
    required: bool = True
    may_be_blank: bool = False
    default: float = math.nan  # for a number whose column is absent or whose cell is blank
    low: float = 0.0
    high: float = math.inf


@dataclass(frozen=True)
class TableSpec:
    name: str
    columns: tuple[Column, ...]

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]

    @property
    def keys(self) -> list[str]:
        return [column.name for column in self.columns if column.kind == "key"]

    @property
    def wildcards(self) -> list[str]:
        """The keys in which a blank cell means "all"."""
        return [name for name in self.keys if self[name].may_be_blank]

    @property
    def numbers(self) -> list[str]:
        return [column.name for column in self.columns if column.kind == "number"]

    @property
    def measure(self) -> str | None:
        """The column that the cells of a matrix hold."""
        return self.numbers[0] if self.numbers and self[self.numbers[0]].required else None

    @property
    def cost(self) -> str | None:
        """The column that may be added up from several files."""
        return next((name for name in ("unit_cost", "fixed_cost", "cost_per_km") if name in self.names), None)


def _key(name: str, required: bool = True) -> Column:
    return Column(name, "key", required)


def _wildcard(name: str) -> Column:
    return Column(name, "key", required=False, may_be_blank=True)


def _number(name: str, low: float = 0.0) -> Column:
    return Column(name, "number", low=low)


def _extra(name: str, default: float = math.nan, low: float = 0.0, high: float = math.inf) -> Column:
    return Column(name, "number", required=False, may_be_blank=True, default=default, low=low, high=high)


_PLANT, _CUSTOMER, _SOURCE, _MATERIAL = _key("plant"), _key("customer"), _key("source"), _key("material")
_VARIANT, _PRODUCT, _PERIOD = _key("variant", False), _key("product", False), _key("period", False)
_ANY_PRODUCT, _ANY_PERIOD = _wildcard("product"), _wildcard("period")
_CAPACITY, _FREIGHT = _number("capacity"), _number("unit_cost")
# The column may be left out, but a blank in it is more likely a gap in the data than a zero.
_PRICE = Column("unit_cost", "number", required=False, default=0.0)
_DISCOUNT = Column("discount_factor", "number", required=False, default=1.0)
_RULES = tuple(Column(name, "text", required=False, may_be_blank=True) for name in ("status", "variant"))
_COORDINATES = _extra("latitude", low=-90, high=90), _extra("longitude", low=-180, high=180)

_COLUMNS = {
    "production": (_PLANT, _VARIANT, _PRODUCT, _PERIOD, _CAPACITY, _PRICE, _extra("min_output", 0.0)),
    "demand": (_CUSTOMER, _PRODUCT, _PERIOD, _number("quantity"), _extra("shortage_cost")),
    "lanes": (_PLANT, _CUSTOMER, _ANY_PRODUCT, _ANY_PERIOD, _FREIGHT),
    "variants": (_PLANT, _VARIANT, _number("fixed_cost", low=-math.inf)),
    "plants": (_PLANT, *_RULES, *_COORDINATES),
    "customers": (_CUSTOMER, *_COORDINATES),
    "freight": (_ANY_PRODUCT, _ANY_PERIOD, _number("cost_per_km"), _extra("max_km")),
    "periods": (_key("period"), _DISCOUNT),
    "resources": (_key("resource"), _number("limit")),
    "resource_use": (_PLANT, _VARIANT, _key("resource"), _number("amount", low=-math.inf)),
    "recipes": (_ANY_PRODUCT, _MATERIAL, _ANY_PERIOD, _number("rate")),
    "supply": (_SOURCE, _MATERIAL, _PERIOD, _CAPACITY, _PRICE),
    "supply_lanes": (_SOURCE, _PLANT, _wildcard("material"), _ANY_PERIOD, _FREIGHT),
}
TABLES = {name: TableSpec(name, columns) for name, columns in _COLUMNS.items()}
