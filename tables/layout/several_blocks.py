"""Sheets that hold several tables, as blocks with empty cells around them."""

import numpy as np

from ...schemas.cell_range import CellRange
from ...schemas.problems import Problem
from ..cells.identifiers import identifier
from ..formats.sheet import Sheet
from .header_rows import is_figure

MOST_CELLS = 1_000_000  # A larger sheet is an export, and no layout made by hand.
MOST_SUGGESTED = 8


def is_searchable(sheet: Sheet) -> bool:
    return sheet.header is None and "range" not in sheet.notes and sheet.cells.size <= MOST_CELLS


def several_blocks(sheet: Sheet, table: str) -> Problem | None:
    """What may lie behind the faults in this sheet."""
    from scipy import ndimage

    filled = sheet.cells.notna().to_numpy()
    labels, _ = ndimage.label(filled, structure=np.ones((3, 3)))
    blocks = [_block(sheet, rows, columns) for rows, columns in ndimage.find_objects(labels)]
    if len(ranges := [str(block) for block in blocks if block]) < 2:
        return None
    return sheet.origin.problem(
        f"The sheet looks like {len(ranges)} blocks: {', '.join(ranges[:MOST_SUGGESTED])}. Give each table "
        f"its cells, as `range: {ranges[0]}` in input.tables.{table}, and pick among their rows with `where`."
    )


def _block(sheet: Sheet, rows: slice, columns: slice) -> CellRange | None:
    """The cells without their title, if they have a heading above a figure."""
    texts = [
        [identifier(cell) or "" for cell in row]
        for row in sheet.cells.iloc[rows, columns].head(20).to_numpy()
    ]
    top = next((number for number, row in enumerate(texts) if sum(map(bool, row)) > 1), len(texts))
    for column in zip(*texts[top:], strict=True):
        if column[0] and not is_figure(column[0]) and any(map(is_figure, column[1:])):
            return CellRange(rows.start + top + 1, columns.start, rows.stop, columns.stop - 1)
    return None
