"""The columns that a table has only because other tables ask for them."""

from collections.abc import Mapping
from collections.abc import Set as AbstractSet

from ...schemas.catalog import MEASURED, TableSpec, with_measures, with_open_capacity
from ..cells.identifiers import identifier
from .columns import Matched


def measures_named(matched: Matched) -> set[str]:
    """In `capacities` or `limits`: the measure column, or the headings of a matrix of measures."""
    if "measure" in matched.positions:
        cells = matched.sheet.cells[matched.positions["measure"][0]].tolist()
    else:
        cells = list(matched.others.values()) if matched.source.across == "measure" else []
    return set(filter(None, map(identifier, cells)))


def widened(spec: TableSpec, named: Mapping[str, AbstractSet[str]]) -> TableSpec:
    """`named` holds the measures that `capacities` and `limits` name, for those of them that there are."""
    if spec.name == "production" and "capacities" in named:
        spec = with_open_capacity(spec)
    return with_measures(spec, (m for table in named if spec.name in MEASURED[table] for m in named[table]))
