"""The cells that `range` picks, and the rows that `where` keeps."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...schemas.cell_range import CellRange
from ...schemas.problems import did_you_mean, listed
from ..cells.bad_cell import BadCell
from ..cells.identifiers import distinct, name_of
from ..formats.sheet import Sheet, refuse


def within(sheet: Sheet, cells: CellRange, header_row: int | None) -> Sheet:
    """Rows and columns keep their numbers. The header may lie above the range."""
    rows, columns = sheet.cells.index, sheet.cells.columns
    if header_row and header_row > cells.bottom:
        refuse(sheet.origin, f"The header_row, {header_row}, lies below the range.")
    picked = sheet.cells.loc[
        ((rows >= cells.top) & (rows <= cells.bottom)) | (rows == header_row),
        (columns >= cells.left) & (columns <= cells.right),
    ]
    used = cells._replace(
        bottom=max(cells.top, min(cells.bottom, len(rows))),
        right=max(cells.left, min(cells.right, len(columns) - 1)),
    )
    if not picked.notna().any(axis=None):
        refuse(sheet.origin, f"The range {used} is empty.")
    widths = sheet.widths if picked.shape[1] == len(columns) else None
    return replace(sheet, cells=picked, widths=widths, notes=sheet.notes | {"range": str(used)})


def wanted_cells(
    sheet: Sheet, cells: pd.Series, column: str, values: tuple[str, ...], keeps_blanks: bool = False
) -> np.ndarray:
    """Which cells hold one of the values. It adds a warning to the sheet where a slip is likely."""
    codes, found = distinct(cells)
    for code, cell in enumerate(found):
        if isinstance(cell, BadCell):
            refuse(sheet.origin, cell.complaint, int(cells.index[np.argmax(codes == code)]), cell.text)
    names = [name_of(column, cell) or "" for cell in found] + [""]
    wanted = {name_of(column, value) or "" for value in values}
    kept = np.array([name in wanted or (keeps_blanks and not name) for name in names])[codes]
    if absent := sorted(wanted - set(names)):
        message = (
            f"`where` asks for {column} {listed(absent)}, which no row has.{did_you_mean(absent[0], names)}"
        )
        if not kept.any():
            refuse(sheet.origin, message)
        sheet.warnings.append(sheet.origin.warning(message))
    folded = {name.casefold() for name in wanted}
    if twins := [name for name in names if name not in wanted and name.casefold() in folded]:
        message = f"`where` leaves out the rows with {column} {listed(twins)}, as the letter case differs."
        sheet.warnings.append(sheet.origin.warning(message))
    return kept
