"""Numbers in merged cells, which a sheet shows once and the table would hold several times."""

from collections.abc import Collection, Iterator

from ...schemas.cell_range import CellRange
from ...schemas.problems import Problem
from ..cells.identifiers import identifier
from .columns import Matched
from .header_rows import is_figure

# Merged over several rows, one of these could be for each row or for all of them together.
AMOUNTS = ("quantity", "capacity", "min_output", "min_stock", "fixed_cost", "cost", "amount", "limit")


def merge_faults(matched: Matched, labels: Collection[int]) -> Iterator[Problem]:
    """`labels` are the columns of a matrix's body, which all hold the same kind of number."""
    sheet, body = matched.sheet, str(matched.spec.body)
    meanings = {at: (name, at) for name, ats in matched.positions.items() for at in ats}
    meanings |= dict.fromkeys(labels, (body, -1))
    shared = []
    for cells, value in sheet.merged:
        columns = [at for at in range(cells.left, cells.right + 1) if at in meanings]
        first, end = sheet.cells.index.searchsorted([cells.top, cells.bottom + 1])
        if not columns or first == end or not is_figure(identifier(value) or ""):
            continue
        names, is_one = [meanings[at][0] for at in columns], len({meanings[at] for at in columns}) == 1
        is_lost = isinstance(value, str) and len(columns) > 1  # Text stays in the first column.
        is_moved = cells.left in matched.header and cells.left not in meanings
        is_repeated = names[0] in AMOUNTS and (end - first) * len(columns) > 1
        if not is_one or is_lost or is_moved or (is_repeated and matched.source.repeats):
            message = f"The cells {cells} are merged. Unmerge them, and write each number where it holds."
            yield sheet.origin.problem(message, cells.top, matched.title(columns[0]), identifier(value))
        elif is_repeated:
            shared.append((cells, names[0]))
    if shared:
        matched.warn(_counted_for_each(*shared[0], len(shared)))


def _counted_for_each(cells: CellRange, name: str, count: int) -> str:
    others = f" So it is in {count - 1:,} more places." if count > 1 else ""
    return f"The {name} in the merged cells {cells} counts in full for each of them.{others}"
