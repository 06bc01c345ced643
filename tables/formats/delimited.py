"""CSV and TSV text, to cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ...schemas.input_settings import Dialect, Limits
from ...schemas.table import Origin
from .decoding import CODE_PAGES, to_utf8
from .sheet import BYTES_PER_CELL, EmptyError, Sheet, check_size, refuse

HEAD_ROWS = 100  # titles and the header lie within these
CHUNK_ROWS = 50_000
Block = tuple[list[pa.Array], np.ndarray]  # columns of text, and the number of cells in each row


def read_delimited(
    data: bytes, origin: Origin, dialect: Dialect, limits: Limits, count_names: Callable[[list[str]], int]
) -> Sheet:
    """`count_names` says how many cells of a row are column names, which shows the right delimiter."""
    data, encoding = to_utf8(data, dialect.encoding, origin)
    data = data.removesuffix(b"\x1a")  # the end-of-file mark of old Windows programs
    delimiter = dialect.delimiter
    if declared := re.match(rb'"?sep=([\t -~])"?[,;\t ]*(?:\r\n|\r|\n)', data, re.IGNORECASE):
        # Spreadsheets hide this line, so it has no row number.
        data, delimiter = data[declared.end() :], delimiter or declared[1].decode()
    delimiter = delimiter or _find_delimiter(data, origin.file.lower().endswith(".tsv"), count_names)

    blocks = _blocks(data, delimiter, origin, limits)
    widths = np.concatenate([counts for _, counts in blocks])
    columns = {}
    for position in range(widths.max()):
        pieces = [
            texts[position] if position < len(texts) else _blanks(len(counts)) for texts, counts in blocks
        ]
        text = pc.utf8_trim_whitespace(pa.chunked_array(pieces))
        columns[position] = pd.array(pc.if_else(pc.equal(text, ""), None, text), dtype="str")
    cells = pd.DataFrame(columns, index=pd.RangeIndex(1, len(widths) + 1))
    sheet = Sheet(origin, cells, {"format": "text", "encoding": encoding, "delimiter": delimiter})
    sheet.widths = pd.Series(widths, cells.index)
    if encoding in CODE_PAGES and not dialect.encoding:
        sheet.warnings.append(origin.warning(f"Read as {encoding}. If names look wrong, set input.encoding."))
    return sheet


def _blanks(count: int) -> pa.Array:
    return pa.nulls(count, pa.string())


def _lines(data: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")


def _find_delimiter(data: bytes, is_tsv: bool, count_names: Callable[[list[str]], int]) -> str:
    head = [line[:100_000] for line in islice(_lines(data), HEAD_ROWS)]

    def fit(delimiter: str) -> tuple[int, int]:
        rows = [next(csv.reader([line], delimiter=delimiter), []) for line in head]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        named = max((count_names(row) for row in rows), default=0)
        return named, max(widths.values(), default=0)

    return max("\t,;|" if is_tsv else ",;\t|", key=fit)


def _blocks(data: bytes, delimiter: str, origin: Origin, limits: Limits) -> list[Block]:
    reader = csv.reader(_lines(data), delimiter=delimiter, strict=True, skipinitialspace=delimiter != " ")
    rows = _checked(reader, origin)
    head = list(islice(rows, HEAD_ROWS))
    if not any(head):
        raise EmptyError([origin.problem("The file is empty.")])
    blocks, width, height = [_block(head)], max(map(len, head)), len(head)
    if len(head) == HEAD_ROWS:
        start = sum(len(line.encode()) for line in islice(_lines(data), reader.line_num))
        if rest := _regular_blocks(data, start, delimiter, len(head[-1])):
            height += sum(len(counts) for _, counts in rest)
            check_size(origin, (width - len(head[-1])) * height * BYTES_PER_CELL, limits, "max_unpacked_mb")
            return blocks + rest
    filled = sum(map(len, head))
    while chunk := list(islice(rows, CHUNK_ROWS)):
        # One very long row would make every other row as long.
        width, height, filled = (
            max(width, *map(len, chunk)),
            height + len(chunk),
            filled + sum(map(len, chunk)),
        )
        check_size(origin, (width * height - filled) * BYTES_PER_CELL, limits, "max_unpacked_mb")
        blocks.append(_block(chunk))
    return blocks


def _checked(reader: Iterable[list[str]], origin: Origin) -> Iterator[list[str]]:
    count = 0
    try:
        for row in reader:
            count += 1
            yield row
    except csv.Error:
        refuse(origin, "A quotation mark in this row is not closed where its cell ends.", count + 1)


def _block(rows: list[list[str]]) -> Block:
    columns = [pa.array(column, pa.string()) for column in zip_longest(*rows)]
    return columns, np.array([len(row) for row in rows], dtype=np.int32)


def _regular_blocks(data: bytes, start: int, delimiter: str, width: int) -> list[Block]:
    """The rest of the file by Arrow, many times faster, or nothing if its rows need a closer look."""
    quoted = data.find(b'"', start) >= 0
    if width == 0 or delimiter == " " or (quoted and data.find(b' "', start) >= 0):
        return []
    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(data).slice(start)),
            pyarrow.csv.ReadOptions(column_names=names, block_size=2**23),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=quoted, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return []
    # Arrow lets a stray quotation mark swallow the rows after it.
    if quoted and any(pc.any(pc.match_substring_regex(column, "[\r\n]")).as_py() for column in table.columns):
        return []
    return [(batch.columns, np.full(len(batch), width, dtype=np.int32)) for batch in table.to_batches()]
