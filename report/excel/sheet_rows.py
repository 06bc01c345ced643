"""A table's rows as a sheet's XML, made a column at a time.

XlsxWriter makes the rest of a workbook. It takes several microseconds for each cell, and a plan can have
ten million, so the rows are made here and put into its file afterwards.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_rowcol_to_cell

CELL_LETTERS = 32_767  # Excel's limit
ROWS_AT_ONCE = 20_000  # so that a sheet's XML is never in memory whole
TEXTS_FILE = "xl/sharedStrings.xml"
BLANK = "<c/>"  # Cells have no addresses, which would double the file. So a blank one must keep its place.
# A workbook writes a character that XML cannot hold as _x001B_, so text that looks like that is escaped too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Rows:
    frame: pd.DataFrame
    styles: Mapping[str, int]  # for each column of numbers, the index of its format in the workbook


class _Texts:
    """The workbook's list of texts, in which a cell names its own by number."""

    def __init__(self, xml: str) -> None:
        self._start = re.sub(r' (count|uniqueCount)="\d+"', "", xml[: xml.rindex("</sst>")], count=2)
        self._before, self._numbers = xml.count("<si>"), dict[str, int]()

    def cell(self, text: str) -> str:
        return f'<c t="s"><v>{self._numbers.setdefault(text, self._before + len(self._numbers))}</v></c>'

    def xml(self) -> str:
        added = (f'<si><t xml:space="preserve">{_escaped(text)}</t></si>' for text in self._numbers)
        return f"{self._start}{''.join(added)}</sst>"


def fitted(text: str) -> str:
    return text if len(text) <= CELL_LETTERS else text[: CELL_LETTERS - 6] + " [cut]"


def with_rows(workbook: bytes, sheets: Mapping[int, Rows]) -> bytes:
    """The workbook with these rows under the headers. Sheets are numbered from 0."""
    files = {f"xl/worksheets/sheet{number + 1}.xml": rows for number, rows in sheets.items()}
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        texts = _Texts(source.read(TEXTS_FILE).decode())
        for name in source.namelist():
            if name in files:
                with target.open(name, "w") as file:
                    for piece in _sheet(source.read(name).decode(), files[name], texts):
                        file.write(piece)
            elif name != TEXTS_FILE:
                target.writestr(name, source.read(name))
        target.writestr(TEXTS_FILE, texts.xml())
    return buffer.getvalue()


def _sheet(xml: str, rows: Rows, texts: _Texts) -> Iterator[bytes]:
    frame = rows.frame
    corner = xl_rowcol_to_cell(len(frame), frame.shape[1] - 1)
    xml = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', xml, count=1)
    end = xml.index("</sheetData>")
    yield xml[:end].encode()
    text_cells = {name: _text_cells(frame[name], texts) for name in frame if name not in rows.styles}
    for start in range(0, len(frame), ROWS_AT_ONCE):
        part = frame.iloc[start : start + ROWS_AT_ONCE]
        cells = [
            text_cells[name][start : start + len(part)].dictionary_decode()
            if name in text_cells
            else _number_cells(part[name].to_numpy(float), rows.styles[name], texts)
            for name in frame
        ]
        numbers = pa.array(np.arange(len(part)) + start + 2).cast(pa.string())
        lines = pc.binary_join_element_wise('<row r="', numbers, '">', *cells, "</row>", "")
        yield pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_buffer().to_pybytes()
    yield xml[end:].encode()


def _text_cells(column: pd.Series, texts: _Texts) -> pa.DictionaryArray:
    """Never a formula, a link or a number, whatever they look like."""
    codes, distinct = pd.factorize(column)
    return pa.DictionaryArray.from_arrays(codes + 1, [BLANK, *(texts.cell(str(text)) for text in distinct)])


def _number_cells(values: np.ndarray, style: int, texts: _Texts) -> pa.Array:
    digits = pa.array(values).cast(pa.string())
    cells = pc.binary_join_element_wise(f'<c s="{style}"><v>', digits, "</v></c>", "")
    if (finite := np.isfinite(values)).all():
        return cells
    return pc.if_else(finite, cells, pc.if_else(np.isinf(values), texts.cell("no limit"), BLANK))


def _escaped(text: str) -> str:
    return escape(_UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", fitted(text)))
