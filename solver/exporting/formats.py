"""A named program as free MPS, or in CPLEX's LP format. OR-Tools' own writers keep only six digits."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_matrix, vstack

from ..common.arrays import Array
from ..network.form.coding import places_within
from .named_program import NamedProgram

MARK = "Written by sectorplan export"  # in a comment on the first line
TERMS_ON_A_LINE = 4  # Some readers stop at 255 characters.


def text(values: Any) -> Any:
    """A number gets the fewest digits that read back as exactly itself."""
    if isinstance(values, str):
        return pa.scalar(values, pa.large_string())
    array = values if isinstance(values, pa.Array) else pa.array(values)
    return (array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array).cast(pa.large_string())


def joined(*parts: Any) -> bytes:
    """For each line of the parts in turn, its piece of every part. A part that is one string repeats."""
    lines = pc.binary_join_element_wise(*map(text, parts), text(""))
    if not len(lines):
        return b""
    offsets = np.frombuffer(lines.buffers()[1], np.int64)
    return lines.buffers()[2][offsets[0] : offsets[len(lines)]].to_pybytes()


def picked(words: list[str], which: Array) -> Any:
    return text(words).take(which.astype(np.int8))


def plain_zeros(values: Array) -> Array:
    """Adding 0 turns -0 into 0."""
    return values + 0.0


def as_mps(program: NamedProgram) -> bytes:
    columns, rows = text(program.columns["name"]), text(program.rows["name"])
    every = np.arange(len(program.cost))  # A cost of 0 is written too, so that each column is declared.
    costs = csr_matrix((plain_zeros(program.cost), every, [0, len(every)]), (1, len(every)))
    entries = vstack([costs, program.matrix], "csr").tocsc()
    column = np.repeat(every, np.diff(entries.indptr))
    cost_and_rows = pa.concat_arrays([text(["cost"]), rows])

    def entry_lines(span: slice) -> bytes:
        names = columns.take(column[span]), " ", cost_and_rows.take(entries.indices[span])
        return joined("    ", *names, " ", entries.data[span], "\n")

    stated = np.flatnonzero(program.limit)
    integer_entries = entries.indptr[program.integers]
    return b"".join(
        [
            f"* {MARK}\nNAME sectorplan\nROWS\n N cost\n".encode(),
            joined(" ", picked(["G", "E", "L"], program.sense + 1), " ", rows, "\n"),
            b"COLUMNS\n    MARKER 'MARKER' 'INTORG'\n",
            entry_lines(slice(integer_entries)),
            b"    MARKER 'MARKER' 'INTEND'\n",
            entry_lines(slice(integer_entries, None)),
            b"RHS\n",
            joined("    RHS ", rows.take(stated), " ", program.limit[stated], "\n"),
            b"BOUNDS\n",
            joined(" UP BOUND ", columns, " ", plain_zeros(program.upper), "\n"),
            b"ENDATA\n",
        ]
    )


def as_lp(program: NamedProgram) -> bytes:
    columns = text(program.columns["name"])
    binaries, integers, matrix = program.binaries, program.integers, program.matrix
    relation = picked([" >= ", " = ", " <= "], program.sense + 1)
    ends = pc.binary_join_element_wise(relation, text(plain_zeros(program.limit)), text(""))
    # A row with no terms, such as a demand with no lane, needs one to be read.
    empty = matrix.indptr[:-1][np.diff(matrix.indptr) == 0]
    terms = np.insert(matrix.data, empty, 0.0), columns.take(np.insert(matrix.indices, empty, 0))
    return b"".join(
        [
            f"\\ {MARK}\nMinimize\n".encode(),
            sums(text(["cost"]), np.array([len(columns)]), program.cost, columns, text([""])),
            b"Subject To\n",
            sums(text(program.rows["name"]), np.maximum(np.diff(matrix.indptr), 1), *terms, ends),
            b"Bounds\n",
            joined(" 0 <= ", columns[binaries:], " <= ", plain_zeros(program.upper[binaries:]), "\n"),
            b"Binary\n",
            joined(" ", columns[:binaries], "\n"),
            b"General\n" if integers > binaries else b"",
            joined(" ", columns[binaries:integers], "\n"),
            b"End\n",
        ]
    )


def sums(names: Any, counts: Array, values: Array, columns: Any, ends: Any) -> bytes:
    """Each name, its count of terms, and its end."""
    row = np.repeat(np.arange(len(counts)), counts)
    place = places_within(counts)
    heads = pc.binary_join_element_wise(text(" "), names, text(":"), text(""))
    tails = pc.binary_join_element_wise(ends, text("\n"), text(""))
    wrap = picked(["", "\n   "], place % TERMS_ON_A_LINE == 0)
    before = pc.if_else(place == 0, heads.take(row), wrap)
    after = pc.if_else(place == counts[row] - 1, tails.take(row), text(""))
    return joined(before, picked([" + ", " - "], values < 0), abs(values), " ", columns, after)


WRITERS = {".mps": as_mps, ".lp": as_lp}
