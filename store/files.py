"""Files that appear whole or not at all, and their hashes."""

import hashlib
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq


def write_whole(path: Path, content: bytes) -> str:
    """Write beside the target and rename, so that no reader sees half a file. Returns the SHA-256."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    return hashlib.sha256(content).hexdigest()


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def parquet_bytes(frame: pd.DataFrame) -> bytes:
    """Identifiers are stored as plain text, whatever pandas held them in, and also when there are none."""
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    table = table.cast(pa.schema([(field.name, _stored_type(field.type)) for field in table.schema]))
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, store_schema=False)
    return sink.getvalue().to_pybytes()


def _stored_type(kind: pa.DataType) -> pa.DataType:
    if pa.types.is_dictionary(kind):
        return pa.dictionary(kind.index_type, pa.string())
    return pa.string() if pa.types.is_null(kind) else kind
