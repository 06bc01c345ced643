"""Columns of ours that stand in another table, such as fixed_cost beside a plant's capacity."""

from collections.abc import Collection
from dataclasses import replace

from ...schemas.catalog import ABILITIES, TABLES, TableSpec
from ...schemas.input_settings import homes_of
from .columns import Matched
from .headings import loose

OURS = {loose(name): name for spec in TABLES.values() for name in spec.names}
COORDINATES = ("latitude", "longitude")
# Where the meaning is plain: the tables that the columns may stand in, their own table, and the columns.
PLAIN = (
    ((*ABILITIES, "plants"), "variants", ("fixed_cost",)),
    ((*ABILITIES, "variants"), "plants", COORDINATES),
    (("demand",), "customers", (*COORDINATES, "sourcing")),
    (("customers",), "demand", ("quantity", "shortage_cost")),
    (("plants", "variants"), "production", ("capacity",)),
)


def column_of_ours(heading: str) -> str | None:
    return OURS.get(loose(heading))


def where_it_belongs(column: str, spec: TableSpec) -> str:
    homes = [name for name in homes_of(column) if name != spec.name]
    if homes and column in TABLES[homes[0]].keys and column not in spec.names:
        return f"The {spec.name} table has no {column}, so each row holds whatever the {column}."
    if not homes:
        return f"Name it in input.tables.{spec.name}.columns to read it."
    place = f"the {homes[0]} table" + (f", or in {' or '.join(homes[1:3])}" if homes[1:] else "")
    return f"It belongs in {place}. Move it there, or list it in input.tables.{spec.name}.ignore_columns."


def plain_strays(host: Matched, present: Collection[str]) -> dict[str, Matched]:
    """The host's sheet as each other table that it also is. Tables that are `present` have their own."""
    found: dict[str, Matched] = {}
    if host.must_be_matrix or host.lacks(host.spec.keys[0]):
        return found
    for hosts, home, columns in PLAIN:
        # In `plants` a variant is a rule, and no key.
        is_plain = host.spec.name in hosts and not (host.spec.name == "plants" and not host.lacks("variant"))
        if is_plain and home not in present and (stray := as_table(host, TABLES[home], columns)):
            found[home] = stray
    return found


def as_table(host: Matched, spec: TableSpec, columns: Collection[str]) -> Matched | None:
    """The host's sheet as this table, if it has one of these columns of it to spare and all that it needs."""
    spare: dict[str, list[int]] = {}
    for position, heading in host.others.items():
        name = column_of_ours(heading)
        # A plant's status or variant is too common a heading to be taken for a rule.
        if name and name in spec.names and (spec[name].kind != "text" or name in columns):
            spare.setdefault(name, []).append(position)
    positions = {key: host.positions[key] for key in spec.keys if key in host.positions} | spare
    if not (spare.keys() & set(columns) and set(spec.required) <= positions.keys()):
        return None
    if any(len(found) > 1 for found in spare.values()):
        return None
    host.elsewhere.update(found[0] for found in spare.values())
    own = {
        name: {key: value for key, value in getattr(host.source, name).items() if key in positions}
        for name in ("columns", "constants", "scale", "prefix")
    }
    source = host.source.model_copy(update=own | {"repeats": None})
    sheet = replace(host.sheet, warnings=[])
    return Matched(spec, source, sheet, host.header, {}, (), positions, set(host.header))
