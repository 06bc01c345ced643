"""Excel's workbooks since 2007. Calamine reads the values, and the XML is searched for what it hides."""

import html
import io
import posixpath
import re
from collections.abc import Iterator
from itertools import product
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum

from ...schemas.cell_range import column_letters, column_position, parse_range
from ..cells.bad_cell import BadCell
from .grid import NOT_CALCULATED, CheckSize, Grid, NamedRange, Position, error_cell
from .sheet import BYTES_PER_CELL

CONTENTS = "xl/workbook.xml"
CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
ADDRESS = re.compile(rb"""\br=["']([A-Z]*)(\d+)["']""")
FILLED_ADDRESS = re.compile(rb"""\br=["']([A-Z]+)(\d+)["'][^>/]*>""")
UNADDRESSED = re.compile(rb"<(?:\w+:)?c(?![^>]*\sr=)[\s>/]")
ROW_OR_CELL = re.compile(rb"(<(?:\w+:)?(row|c))(?=[\s>/])([^>]*)")
FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/](?:[^<>]*(?<!/)>)?([^<]*)")
ARRAY = re.compile(rb"""<(?:\w+:)?f(?=[^>]*\st=["']array)[^>]*\sref=["']([\w:]+)""")
VALUE = re.compile(rb"<(?:\w+:)?[vt](?:\s[^>]*)?(?:/>|>([^<]*))")
ERROR_TYPE, TEXT_TYPE = re.compile(rb"""\bt=["']e["']"""), re.compile(rb"""\bt=["']str["']""")
RECALCULATES = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


class Xlsx:
    def __init__(self, data: bytes, archive: ZipFile, check_size: CheckSize) -> None:
        self._archive, self._check_size = archive, check_size
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._contents = archive.read(CONTENTS)
        self.names = [
            sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        ]

    def grid(self, sheet: str) -> Grid:
        xml = _with_addresses(self._archive.read(self._members()[sheet]))
        height, width = _extent(xml)
        self._check_size(height * width * BYTES_PER_CELL)  # one stray cell in a far corner makes billions
        found = self._book.get_sheet_by_name(sheet)
        grid = Grid(found.to_python(skip_empty_area=False), merged=found.merged_cell_ranges or [])
        if FORMULA.search(xml) or ERROR_TYPE.search(xml):
            _mark_unusable(grid, xml, recalculates=bool(RECALCULATES.search(self._contents)))
        return grid

    def named_ranges(self) -> list[NamedRange]:
        sheets, named = list(self._members()), []
        for entry in ElementTree.fromstring(self._contents).iterfind(".//{*}definedName"):
            scope = sheets[int(number)] if (number := entry.get("localSheetId")) else None
            named.append(NamedRange(entry.attrib["name"], parse_range(entry.text or ""), scope))
        return named + list(self._tables())

    def _tables(self) -> Iterator[NamedRange]:
        for sheet, member in self._members().items():
            for link in self._links(member, "/table").values():
                table = ElementTree.fromstring(self._archive.read(link))
                if cells := parse_range(table.attrib["ref"]):
                    bottom = cells.bottom - int(table.get("totalsRowCount", 0))
                    yield NamedRange(table.attrib["displayName"], cells._replace(bottom=bottom, sheet=sheet))

    def _members(self) -> dict[str, str]:
        """The file in the archive that holds each sheet."""
        links = self._links(CONTENTS)
        return {
            sheet.attrib["name"]: links.get(link, "")
            for sheet in ElementTree.fromstring(self._contents).iterfind(".//{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id")
        }

    def _links(self, member: str, kind: str = "") -> dict[str, str]:
        folder, name = posixpath.split(member)
        if (listing := f"{folder}/_rels/{name}.rels") not in self._archive.namelist():
            return {}
        return {
            link.attrib["Id"]: posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))[1:]
            for link in ElementTree.fromstring(self._archive.read(listing))
            if link.attrib["Type"].endswith(kind)
        }


def _with_addresses(xml: bytes) -> bytes:
    """A row or a cell may leave out its address, and then follows the one before it."""
    if not UNADDRESSED.search(xml):
        return xml
    row, column = 0, -1

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = ADDRESS.search(tag[3])
        if tag[2] == b"row":
            row, column = int(given[2]) if given else row + 1, -1
            return tag[0]
        column = column_position(given[1].decode()) if given else column + 1
        return tag[0] if given else tag[1] + f' r="{column_letters(column)}{row}"'.encode() + tag[3]

    return ROW_OR_CELL.sub(addressed, xml)


def _extent(xml: bytes) -> tuple[int, int]:
    height, columns = 0, set()
    for address in FILLED_ADDRESS.finditer(xml):
        columns.add(address[1])
        height = max(height, int(address[2]))
    return height, max((column_position(letters.decode()) + 1 for letters in columns), default=0)


def _mark_unusable(grid: Grid, xml: bytes, recalculates: bool) -> None:
    placeholders: dict[Position, BadCell] = {}
    is_calculated = False
    for cell in CELL.finditer(xml):
        formula, failed = FORMULA.search(cell[2]), ERROR_TYPE.search(cell[1])
        if not (formula or failed) or not (address := ADDRESS.search(cell[1])):
            continue
        at = int(address[2]) - 1, column_position(address[1].decode())
        saved = VALUE.search(cell[2])
        value = (saved and saved[1]) or b""
        text = "=" + html.unescape(formula[1].decode(errors="replace") if formula else "")
        covered = dict.fromkeys(_covered(at, cell[2], grid), BadCell(text, NOT_CALCULATED))
        if failed:
            grid.bad[at] = error_cell(value.decode(errors="replace") or text)
        elif not (value or (saved and TEXT_TYPE.search(cell[1]))):  # only a text can be saved empty
            grid.bad |= covered
        elif value in (b"", b"0", b"0.0"):
            placeholders |= covered
        else:
            is_calculated = True
    # Libraries that cannot calculate save 0 or "" for a formula, and ask for a recalculation on opening.
    if recalculates and is_calculated:
        grid.doubtful = list(placeholders)
    elif recalculates:
        grid.bad |= placeholders


def _covered(at: Position, content: bytes, grid: Grid) -> list[Position]:
    """The cells that a formula fills: its own, or those of its array."""
    if not (array := ARRAY.search(content)) or not (cells := parse_range(array[1].decode())):
        return [at]
    rows = range(cells.top - 1, min(cells.bottom, len(grid.rows)))
    columns = range(cells.left, min(cells.right + 1, len(grid.rows[0]) if grid.rows else 0))
    return [at, *product(rows, columns)]
