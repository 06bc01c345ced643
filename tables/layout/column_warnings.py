"""Warnings about the columns that are passed over, and about the units and formulas of the others."""

from collections.abc import Iterator

from ...schemas.catalog import KM, KM_AS_MEASURE
from ...schemas.cell_range import column_letters
from ...schemas.problems import counted
from .columns import Matched
from .headings import resembles, states_multiple
from .stray_columns import column_of_ours, where_it_belongs

MOST_CELLS_NAMED = 10


def warn_about_columns(matched: Matched, unread: dict[int, str], labels: dict[int, str]) -> None:
    """`labels` are the columns of a matrix's body."""
    passed_over = (_passed_over(matched, at, heading, bool(labels)) for at, heading in unread.items())
    for warning in sorted(
        {*filter(None, passed_over), *_unscaled(matched, labels), *_doubtful(matched, labels)}
    ):
        matched.warn(warning)


def _passed_over(matched: Matched, position: int, heading: str, is_matrix: bool) -> str | None:
    if not heading:
        has_header = any((matched.sheet.header or {}).values())
        is_expected = not has_header or _is_saved_index(matched, position)
        return None if is_expected else f"Column {column_letters(position)} has no heading, and is ignored."
    ignored = f"The column {heading!r} is ignored."
    ours = column_of_ours(heading)
    if ours == KM and matched.spec.name in KM_AS_MEASURE:
        return None
    if ours and ours not in matched.positions:
        return f"{ignored} {where_it_belongs(ours, matched.spec)}"
    absent = [name for name in matched.spec.names if matched.lacks(name)]
    if is_matrix:
        return f"The column {heading!r} holds text, and is ignored."
    if guess := next((name for name in absent if resembles(heading, name)), None):
        return f"{ignored} Did you mean {guess!r}?"
    return ignored if matched.source.rows else None


def _is_saved_index(matched: Matched, position: int) -> bool:
    is_leading = not any(heading for other, heading in matched.header.items() if other < position)
    return (
        is_leading
        and matched.sheet.cells[position].head(100).dropna().astype(str).str.fullmatch(r"\d+(\.0)?").all()
    )


def _unscaled(matched: Matched, labels: dict[int, str]) -> Iterator[str]:
    for name in set(matched.spec.numbers) - set(matched.source.scale):
        for at in matched.positions.get(name, list(labels)[:1] if name == matched.spec.body else ()):
            unit = matched.sheet.units.get(at)
            heading = matched.header[at] + (f" ({unit.strip('()[]')})" if unit else "")
            if states_multiple(heading) and (unit or at not in labels):
                yield f"The column {heading!r} is read unscaled. To scale it, set {matched.setting('scale')}."


def _doubtful(matched: Matched, labels: dict[int, str]) -> Iterator[str]:
    read, rows = matched.used | labels.keys(), matched.sheet.cells.index
    cells = [f"{column_letters(at)}{row}" for row, at in matched.sheet.doubtful if at in read and row in rows]
    if cells:
        named = ", ".join(cells[:MOST_CELLS_NAMED]) + (" and others" if cells[MOST_CELLS_NAMED:] else "")
        yield (
            f"The saved value of {counted(len(cells), 'formula')} is 0 or empty, and may be a placeholder: "
            f"{named}. The workbook asks to be recalculated. Open it in a spreadsheet program and save it."
        )
