"""OpenDocument workbooks. Calamine reads the values, and the XML is searched for what it hides."""

import io
import re
from dataclasses import replace
from itertools import product
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from ...schemas.cell_range import parse_range
from ..cells.bad_cell import BadCell
from .grid import NOT_CALCULATED, CheckSize, Grid, NamedRange, error_cell
from .sheet import BYTES_PER_CELL

CONTENTS = "content.xml"
TABLE, OFFICE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
ADDRESS = re.compile(r"\$?(?P<sheet>.+?)\.(?P<first>[$\w]+):.*\.(?P<last>[$\w]+)")


class Ods:
    def __init__(self, data: bytes, archive: ZipFile, check_size: CheckSize) -> None:
        self._check_size = check_size
        self._grids: dict[str, Grid] = {}
        self._named: list[NamedRange] = []
        # Calamine lays out every sheet on opening, and a few bytes can repeat a cell a billion times.
        self._survey(archive)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names = list(self._grids)

    def grid(self, sheet: str) -> Grid:
        rows = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        return replace(self._grids[sheet], rows=rows)

    def named_ranges(self) -> list[NamedRange]:
        return self._named

    def _survey(self, archive: ZipFile) -> None:
        sheet = None
        top = height = width = earlier_cells = 0
        for event, element in iterparse(archive.open(CONTENTS), ("start", "end")):
            tag = element.tag.removeprefix(TABLE)
            if tag == "table":
                sheet = element.get(f"{TABLE}name") if event == "start" else None
                top, height, width, earlier_cells = 0, 0, 0, earlier_cells + height * width
                if sheet is not None:
                    self._grids[sheet] = Grid()
            elif (event, tag) == ("end", "table-row") and sheet is not None:
                rows = range(top, top := top + _count(element, "number-rows-repeated"))
                if cells := _filled_cells(element):
                    height, width = top, max(width, cells[-1][0].stop)
                    self._check_size((earlier_cells + height * width) * BYTES_PER_CELL)
                    _note_row(self._grids[sheet], rows, cells)
                element.clear()
            elif event == "end" and tag in ("named-range", "database-range"):
                self._named.append(_named_range(element, sheet))


def _count(element: Element, name: str) -> int:
    return int(element.get(TABLE + name, 1))


def _filled_cells(row: Element) -> list[tuple[range, Element]]:
    """Each with the columns that it is repeated in."""
    cells, left = [], 0
    for cell in row:
        columns = range(left, left := left + _count(cell, "number-columns-repeated"))
        if len(cell) or cell.get(f"{OFFICE}value-type") or cell.get(f"{TABLE}formula"):
            cells.append((columns, cell))
    return cells


def _note_row(grid: Grid, rows: range, cells: list[tuple[range, Element]]) -> None:
    for columns, cell in cells:
        if bad := _unusable(cell):
            grid.bad |= dict.fromkeys(product(rows, columns), bad)
        down, across = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
        if down * across > 1:
            grid.merged.append(((rows[0], columns[0]), (rows[0] + down - 1, columns[0] + across - 1)))


def _unusable(cell: Element) -> BadCell | None:
    formula, paragraphs = cell.get(f"{TABLE}formula"), cell.findall(f"{TEXT}p")
    text = "".join(piece for paragraph in paragraphs for piece in paragraph.itertext())
    if cell.get(CALC_TYPE) == "error" or (formula and ERROR.fullmatch(text)):
        return error_cell(text)
    if formula and not paragraphs and not any("value" in key and "type" not in key for key in cell.attrib):
        return BadCell("=" + formula.partition("=")[2], NOT_CALCULATED)
    return None


def _named_range(element: Element, scope: str | None) -> NamedRange:
    text = element.get(f"{TABLE}cell-range-address") or element.get(f"{TABLE}target-range-address") or ""
    address = ADDRESS.fullmatch(text)
    cells = parse_range(address.expand(r"\g<sheet>!\g<first>:\g<last>")) if address else None
    return NamedRange(element.get(f"{TABLE}name", ""), cells, scope)
