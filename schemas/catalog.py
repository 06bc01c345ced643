"""The input tables and their columns. The pandera models, the reader and the config all follow this."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Literal

ALL = "all"  # the one product, period, future or mode of a case that names none
BASE = "base"  # the one variant of a plant in a case that names none
STATUSES = ("optional", "required", "closed")
SOURCINGS = ("split", "single", "single_per_product")
LEGS = ("direct", "inbound", "between", "outbound")
CHOICES = {"status": STATUSES, "sourcing": SOURCINGS, "leg": LEGS}  # columns that take one of a few words
# Columns that hold names of another column's kind.
KIND_OF = {"origin": "plant", "destination": "plant", "component": "product", "previous": "variant"}

ABILITIES = ("production", "handling", "storage")  # a row in one of these makes a plant, and makes it work
# The tables from which the measures that `capacities` and `limits` name are read.
MEASURED = {
    "capacities": ABILITIES,
    "limits": (*ABILITIES, "lanes", "transfers", "freight", "supply", "supply_lanes", "variants"),
}
UNITS, SITES, KM = "units", "sites", "km"  # the built-in measures


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["key", "text", "number"]
    required: bool = True
    may_be_blank: bool = False
    default: float = math.nan  # for a number whose column is absent or whose cell is blank
    low: float = 0.0
    high: float = math.inf
    is_wildcard: bool = False  # a blank means "all", and gives way to a more specific row
    blank_name: str | None = None  # the name that a blank stands for
    is_measure: bool = False  # a column of the user's own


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
        return [name for name in self.keys if self[name].is_wildcard]

    @property
    def identity(self) -> list[str]:
        """The columns in which no two rows may be the same."""
        return self.keys + ["max_km"] * (self.name == "service")

    @property
    def numbers(self) -> list[str]:
        return [column.name for column in self.columns if column.kind == "number"]

    @property
    def body(self) -> str | None:
        """The column that the cells of a matrix hold."""
        first = next(iter(self.numbers), None)
        is_body = first and self.name != "service" and (self[first].required or first == "capacity")
        return first if is_body else None

    @property
    def cost(self) -> str | None:
        """The column that may be added up from several files."""
        costs = ("unit_cost", "fixed_cost", "cost_per_km", "cost")
        return next((name for name in costs if name in self.names and not self[name].is_measure), None)


def _key(name: str, required: bool = True) -> Column:
    return Column(name, "key", required)


def _wildcard(name: str) -> Column:
    return Column(name, "key", required=False, may_be_blank=True, is_wildcard=True)


def _open_key(name: str, blank_name: str | None = None) -> Column:
    """A key whose blank is a value like any other."""
    return Column(name, "key", required=False, may_be_blank=True, blank_name=blank_name)


def _text(name: str) -> Column:
    return Column(name, "text", required=False, may_be_blank=True)


def _number(name: str, low: float = 0.0) -> Column:
    return Column(name, "number", low=low)


def _extra(name: str, default: float = math.nan, low: float = 0.0, high: float = math.inf) -> Column:
    return Column(name, "number", required=False, may_be_blank=True, default=default, low=low, high=high)


_PLANT, _CUSTOMER, _SOURCE, _MATERIAL = _key("plant"), _key("customer"), _key("source"), _key("material")
_VARIANT, _PRODUCT, _PERIOD = _key("variant", False), _key("product", False), _key("period", False)
_ANY_PRODUCT, _ANY_PERIOD, _FUTURE = _wildcard("product"), _wildcard("period"), _wildcard("future")
_ANY_TIME = _ANY_PERIOD, _FUTURE
_ANY_BLOCK = _ANY_PRODUCT, *_ANY_TIME
_MODE = _open_key("mode", ALL)
_CAPACITY, _ANY_CAPACITY, _FREIGHT = _number("capacity"), _extra("capacity", math.inf), _number("unit_cost")
# The column may be left out, but a blank in it is more likely a gap in the data than a zero.
_PRICE = Column("unit_cost", "number", required=False, default=0.0)
_DISCOUNT = Column("discount_factor", "number", required=False, default=1.0)
_COORDINATES = _extra("latitude", low=-90, high=90), _extra("longitude", low=-180, high=180)
_BOUNDS = _extra("minimum", -math.inf), _extra("maximum", math.inf)

_COLUMNS = {
    "production": (_PLANT, _VARIANT, _PRODUCT, _PERIOD, _FUTURE, _CAPACITY, _PRICE, _extra("min_output", 0)),
    "handling": (_PLANT, _VARIANT, *_ANY_BLOCK, _ANY_CAPACITY, _PRICE),
    "storage": (_PLANT, _VARIANT, *_ANY_BLOCK, _ANY_CAPACITY, _PRICE, _extra("min_stock", 0)),
    "demand": (_CUSTOMER, _PRODUCT, _PERIOD, _FUTURE, _number("quantity"), _extra("shortage_cost")),
    "lanes": (_PLANT, _CUSTOMER, *_ANY_BLOCK, _MODE, _FREIGHT, _ANY_CAPACITY, _extra(KM)),
    "variants": (_PLANT, _VARIANT, _number("fixed_cost", low=-math.inf)),
    "plants": (_PLANT, _text("status"), _text("variant"), *_COORDINATES),
    "customers": (_CUSTOMER, *_COORDINATES, _text("sourcing")),
    "freight": (*_ANY_BLOCK, _open_key("leg"), _MODE, _number("cost_per_km"), _extra("max_km")),
    "periods": (_key("period"), _DISCOUNT),
    "resources": (_key("resource"), _number("limit")),
    "resource_use": (_PLANT, _VARIANT, _key("resource"), _number("amount", low=-math.inf)),
    "recipes": (_ANY_PRODUCT, _MATERIAL, *_ANY_TIME, _number("rate")),
    "supply": (_SOURCE, _MATERIAL, _PERIOD, _FUTURE, _CAPACITY, _PRICE),
    "supply_lanes": (_SOURCE, _PLANT, _wildcard("material"), *_ANY_TIME, _FREIGHT),
    "transfers": (_key("origin"), _key("destination"), *_ANY_BLOCK, _MODE, _FREIGHT, _ANY_CAPACITY),
    "capacities": (_PLANT, _VARIANT, _open_key("measure", UNITS), *_ANY_TIME, _CAPACITY),
    "opening_stock": (_PLANT, _ANY_PRODUCT, _number("quantity")),
    "components": (_key("product"), _key("component"), *_ANY_TIME, _number("rate")),
    "limits": (_key("measure"), _open_key("period"), *_BOUNDS, _extra("price", 0)),
    "service": (
        *map(_open_key, ("product", "period", "future")),
        _number("max_km"),
        Column("share", "number", high=1.0),
    ),
    "futures": (_key("future"), Column("probability", "number", high=1.0)),
    "changes": (_PLANT, _open_key("variant"), _open_key("previous"), _ANY_PERIOD, _number("cost", -math.inf)),
    "running_costs": (_PLANT, _VARIANT, *_ANY_TIME, _number("cost")),
}
TABLES = {name: TableSpec(name, columns) for name, columns in _COLUMNS.items()}
# The tables of whole networks. Folders from before them may hold other files of these names.
NETWORK_TABLES = ("handling", "storage", *list(TABLES)[list(TABLES).index("transfers") :])
KM_AS_MEASURE = ("transfers", "supply_lanes")  # These read a km column only when a limit names it.
# A measure cannot have the name of a column that means something else in a table that it is read from.
RESERVED = {name for table in MEASURED["limits"] for name in TABLES[table].names} - {KM}
# Columns whose meaning is plain in another table: the tables that they may stand in, their own, and they.
GUESTS = (
    ((*ABILITIES, "plants"), "variants", ("fixed_cost",)),
    ((*ABILITIES, "variants"), "plants", ("latitude", "longitude")),
    (("demand",), "customers", ("latitude", "longitude", "sourcing")),
    (("customers",), "demand", ("quantity", "shortage_cost")),
    (("plants", "variants"), "production", ("capacity", "unit_cost", "min_output")),
)


def kind_of(column: str) -> str:
    return KIND_OF.get(column, column)


def with_measures(spec: TableSpec, measures: Iterable[str]) -> TableSpec:
    """The table with a column for each of these measures that a user's column can feed."""
    own = sorted(set(measures) - RESERVED - {UNITS, SITES, *spec.names})
    if spec.name not in KM_AS_MEASURE:
        own = [name for name in own if name != KM]
    added = (replace(_extra(name, math.nan if name == KM else 0), is_measure=True) for name in own)
    return TableSpec(spec.name, (*spec.columns, *(column for column in added if column.name[0] != "_")))


def with_open_capacity(production: TableSpec) -> TableSpec:
    """Beside a `capacities` table, a product need not have a capacity of its own."""
    columns = (_ANY_CAPACITY if column == _CAPACITY else column for column in production.columns)
    return TableSpec(production.name, tuple(columns))


def with_guests(spec: TableSpec, names: Collection[str]) -> TableSpec:
    """The table with those of these columns that belong to another table, and may stand in this one."""
    guests = {
        name: replace(TABLES[home][name], required=False)
        for hosts, home, columns in GUESTS
        for name in names
        if spec.name in hosts and name in columns and name not in spec.names
    }
    return TableSpec(spec.name, (*spec.columns, *guests.values()))
