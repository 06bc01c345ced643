"""The formulas of an .xls workbook, from its records as Microsoft's MS-XLS describes them."""

import io
import struct
from collections.abc import Iterator
from typing import NamedTuple

import xlrd

from .grid import Position

SHEET_ENTRY, FORMULA, UNCALCULATED, CALCULATED_BY = 0x0085, 0x0006, 0x005E, 0x01C1
WORKSHEET = 0
ALWAYS, ON_LOADING = 0x0001, 0x0002  # a formula's flags: when to recalculate it
EXCEL_97 = 80  # Before this version the tokens had other sizes.
EMPTY_TEXT = (3, 0xFFFF)  # the first byte and the last two of a result
# Tokens, each with its size in bytes. Those from 0x20 on come in three classes, 0x20 apart.
SIZES = dict.fromkeys(range(0x03, 0x17), 1) | {0x1C: 2, 0x1D: 2, 0x1E: 3, 0x1F: 9}
SIZES |= {0x20: 8, 0x21: 3, 0x22: 4, 0x23: 5, 0x24: 5, 0x25: 9, 0x26: 7, 0x27: 7, 0x28: 7, 0x29: 3}
SIZES |= {0x2A: 5, 0x2B: 9, 0x2C: 5, 0x2D: 9, 0x39: 7, 0x3A: 7, 0x3B: 11, 0x3C: 7, 0x3D: 11}
BRACKETS, TEXT, ATTRIBUTE, CHOOSE = 0x15, 0x17, 0x19, 0x04
GIVE_NUMBERS = {0x03, 0x04, 0x05, 0x06, 0x07, 0x13, 0x14, 0x1E, 0x1F}  # arithmetic, and numbers themselves


class Formula(NamedTuple):
    sheet: int
    at: Position
    is_zero: bool
    is_empty: bool
    asks_to_recalculate: bool
    gives_number: bool  # whatever its cells hold
    has_empty_text: bool  # a "" among its tokens, or a token that is not known here


def read_formulas(data: bytes, version: int) -> list[Formula]:
    document = xlrd.compdoc.CompDoc(data, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book") or b""
    sheets: dict[int, int] = {}  # each one's number, by where it starts
    formulas, sheet, is_stale, is_by_program = [], 0, False, False
    for offset, kind, record in _records(stream):
        if offset in sheets:
            sheet, is_stale = sheets[offset], False
        if kind == SHEET_ENTRY and record[5] == WORKSHEET:
            sheets[struct.unpack_from("<I", record)[0]] = len(sheets)
        elif kind == CALCULATED_BY:  # Excel and LibreOffice write this record.
            is_by_program = True
        elif kind == UNCALCULATED:
            is_stale = True
        elif kind == FORMULA:
            # A spreadsheet program marks such formulas as OFFSET with ALWAYS, and means its empty texts.
            flags = record[14] & (ON_LOADING if is_by_program else ALWAYS | ON_LOADING)
            formula = _formula(record, sheet, is_stale or bool(flags), version)
            formulas.append(formula._replace(is_empty=False) if is_by_program else formula)
    return formulas


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    offset = 0
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        yield offset, kind, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size


def _formula(record: bytes, sheet: int, asks_to_recalculate: bool, version: int) -> Formula:
    row, column, result, size = struct.unpack_from("<HH2x8s6xH", record)
    tokens = _tokens(record[22 : 22 + size]) if version >= EXCEL_97 else None
    operations = [kind for kind, _ in tokens or () if kind not in (BRACKETS, ATTRIBUTE)]
    return Formula(
        sheet,
        (row, column),
        is_zero=result == bytes(8),
        is_empty=struct.unpack("<B5xH", result) == EMPTY_TEXT,
        asks_to_recalculate=asks_to_recalculate,
        gives_number=bool(operations) and operations[-1] in GIVE_NUMBERS,
        has_empty_text=tokens is None or (TEXT, 3) in tokens,
    )


def _tokens(code: bytes) -> list[tuple[int, int]] | None:
    """The kind and size of each, operands before their operator. None if one is unknown or cut short."""
    tokens, at = [], 0
    while at < len(code):
        kind = code[at] if code[at] < 0x20 else code[at] & 0x1F | 0x20
        head = code[at + 1 : at + 4].ljust(3, b"\0")
        if kind == TEXT:
            size = 3 + head[0] * (1 + (head[1] & 1))
        elif kind == ATTRIBUTE:
            size = 4 + (2 * (int.from_bytes(head[1:], "little") + 1) if head[0] & CHOOSE else 0)
        elif not (size := SIZES.get(kind, 0)):
            return None
        tokens.append((kind, size))
        at += size
    return tokens if at == len(code) else None
