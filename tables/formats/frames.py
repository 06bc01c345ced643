"""DataFrames and Parquet, to cells."""

from itertools import accumulate
from pathlib import PurePosixPath
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pyarrow as pa

from ...schemas.input_settings import Limits
from ...schemas.problems import listed
from ...schemas.table import Origin
from ..cells.identifiers import identifier
from .sheet import Sheet, check_size, refuse, refuse_whole

BYTES_PER_VALUE = 8
HIVE_BLANK = "__HIVE_DEFAULT_PARTITION__"


def read_frame(frame: pd.DataFrame, origin: Origin, kind: str = "DataFrame") -> Sheet:
    """Rows are numbered from 1. The caller's frame is not changed."""
    if not isinstance(frame, pd.DataFrame):
        refuse(origin, f"Expected a pandas DataFrame, not {type(frame).__name__}.")
    if frame.columns.nlevels > 1:
        refuse(origin, "The columns have several levels. Stack or flatten them to one.")
    frame = _with_index_as_columns(frame)
    header = {position: identifier(name) or "" for position, name in enumerate(frame.columns)}
    columns = {position: _blanks_as_null(frame.iloc[:, position]) for position in header}
    cells = pd.DataFrame(columns, index=frame.index).set_axis(pd.RangeIndex(1, len(frame) + 1))
    return Sheet(origin, cells, {"format": kind}, header)


def _with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    names = frame.index.names
    is_row_count = names == [None] and isinstance(frame.index, pd.RangeIndex)
    if is_row_count or all(name is not None and name in frame.columns for name in names):
        return frame.reset_index(drop=True)
    index = pd.DataFrame({level: frame.index.get_level_values(level) for level in range(len(names))})
    index.columns = [name or "" for name in names]
    return pd.concat([index, frame.reset_index(drop=True)], axis=1)


def _blanks_as_null(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.remove_categories([name for name in column.cat.categories if not identifier(name)])
    if column.dtype == object:
        return column.mask(
            np.array([isinstance(cell, str) and not cell.strip() for cell in column], dtype=bool)
        )
    if pd.api.types.is_string_dtype(column.dtype):
        return column.mask(column.str.strip().eq("").fillna(False))
    if pd.api.types.is_float_dtype(column.dtype) and getattr(column.dtype, "itemsize", 8) < 8:
        return column.astype(str).astype(float)  # 0.1 in single precision is 0.1, not 0.10000000149
    return column


def read_parquet(parts: dict[str, bytes], name: str, limits: Limits) -> Sheet:
    """One file, or the parts of a folder in the order given."""
    import pyarrow.parquet as pq

    frames: list[pd.DataFrame] = []
    unpacked = 0
    for part, data in parts.items():
        try:
            file = pq.ParquetFile(pa.BufferReader(data))
            groups = [file.metadata.row_group(number) for number in range(file.num_row_groups)]
            # Runs of one value pack to almost nothing, so the stated byte size alone is no guide.
            unpacked += sum(
                max(g.total_byte_size, g.num_rows * g.num_columns * BYTES_PER_VALUE) for g in groups
            )
            check_size(Origin(name), unpacked, limits, "max_unpacked_mb")
            frame = file.read().to_pandas(integer_object_nulls=True)
        except (pa.ArrowException, OSError):
            refuse_whole(
                Origin(part), "This is not a readable Parquet file: it is damaged, or in another format."
            )
        frames.append(frame.assign(**_partition_keys(part, name)))
        if differing := set(frames[0].columns) ^ set(frame.columns).union(_partition_keys(part, name)):
            refuse(
                Origin(part), f"This part and the first differ in their columns: {listed(sorted(differing))}."
            )
    if name in parts:
        return read_frame(frames[0], Origin(name), "parquet")
    starts = accumulate(map(len, frames), initial=0)
    return read_frame(
        pd.concat(frames), Origin(name, parts=tuple(zip(map(Origin, parts), starts, strict=False))), "parquet"
    )


def _partition_keys(part: str, folder: str) -> dict[str, str | None]:
    """Folders named as period=2027 hold a column that the files in them lack."""
    steps = PurePosixPath(part).relative_to(folder).parent.parts
    pairs = (step.split("=", 1) for step in steps if "=" in step)
    return {key: None if value == HIVE_BLANK else unquote(value) for key, value in pairs}
