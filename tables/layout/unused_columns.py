"""The columns that no table reads: each is named, with a warning where it looks as if it matters."""

from collections import defaultdict
from collections.abc import Iterable

from ...schemas.catalog import KM, KM_AS_MEASURE, TABLES, TableSpec
from ...schemas.cell_range import column_letters
from ...schemas.input_settings import homes_of
from ...schemas.table import Findings
from ...schemas.unused import Unused, looks_like
from .columns import Matched
from .headings import resembles
from .saved_index import is_saved_index
from .stray_columns import column_of_ours

# Keys by which a planner may expect any table to vary. A `source` or a `measure` is more often a remark.
VARYING = ("plant", "customer", "variant", "product", "period", "future", "mode")
# Columns of ours whose names mean the same wherever they stand. A `cost` or a `minimum` could be anything.
TELLING = {
    "fixed_cost",
    "min_output",
    "min_stock",
    "shortage_cost",
    "discount_factor",
    "quantity",
    "capacity",
    "unit_cost",
    "latitude",
    "longitude",
    "status",
    "sourcing",
    "probability",
}


def report_unused_columns(sources: Iterable[Matched], findings: Findings) -> None:
    """A sheet may serve several tables. A column counts once, and only if none reads or ignores it."""
    sheets = defaultdict(list)
    for matched in sources:
        sheets[matched.sheet.origin, matched.sheet.notes.get("header_row")].append(matched)
    for sharing in sheets.values():
        settled = {at for matched in sharing for at in matched.header.keys() - matched.unread.keys()}
        settled |= {at for matched in sharing for at in matched.sheet.ignored}
        for matched in sharing:
            _report(matched, sorted(matched.unread.keys() - settled), findings)
            settled |= matched.unread.keys()


def _report(matched: Matched, positions: list[int], findings: Findings) -> None:
    origin, weighty = matched.sheet.origin, []
    for at in positions:
        heading = matched.header[at]
        if is_saved_index(matched, at):
            continue
        findings.unused.append(Unused("column", matched.title(at), str(origin)))
        if warning := _passed_over(matched, at, heading):
            findings.warnings.append(origin.warning(warning))
        elif (what := looks_like(heading)) and matched.sheet.cells[at].notna().any():
            weighty.append(f"{heading!r} ({what})")
    if weighty:
        they, them = ("These columns are", "them") if weighty[1:] else ("This column is", "it")
        message = (
            f"{they} ignored, but may change the answer: {', '.join(weighty)}. Work {them} into the columns "
            f"that are read, or list {them} in {matched.setting('ignore_columns')}."
        )
        findings.warnings.append(origin.warning(message))


def _passed_over(matched: Matched, position: int, heading: str) -> str | None:
    spec = matched.spec
    if not heading:
        has_header = any((matched.sheet.header or {}).values())
        return f"Column {column_letters(position)} has no heading, and is ignored." if has_header else None
    ignored, ours = f"The column {heading!r} is ignored.", column_of_ours(heading)
    if ours == KM and spec.name in KM_AS_MEASURE:
        return None
    if ours and ours not in matched.positions and (place := _where_it_belongs(ours, matched)):
        return f"{ignored} {place}"
    if matched.is_matrix and not ours:
        return f"The column {heading!r} holds text, and is ignored."
    if guess := next((name for name in spec.names if matched.lacks(name) and resembles(heading, name)), None):
        return f"{ignored} Did you mean {guess!r}?"
    if ours and ours not in spec.names and ours in TELLING and ours != "status":
        return f"{ignored} The {spec.name} table has no {ours}."
    return ignored if matched.source.rows else None


def _where_it_belongs(column: str, matched: Matched) -> str | None:
    spec = matched.spec
    if column in VARYING and column not in spec.names:
        return f"The {spec.name} table has no {column}, so each row holds whatever the {column}."
    homes = [name for name in homes_of(column) if column in TELLING and _can_move(matched, TABLES[name])]
    if not homes:
        return None
    place = f"the {homes[0]} table" + (f", or in {' or '.join(homes[1:3])}" if homes[1:] else "")
    return f"It belongs in {place}. Move it there, or list it in {matched.setting('ignore_columns')}."


def _can_move(matched: Matched, home: TableSpec) -> bool:
    """Whether these rows name all that a row of the other table needs. A transfer is no one plant's."""
    needed = {key for key in home.keys if home[key].required}
    return home.name != matched.spec.name and needed <= set(matched.spec.keys)
