"""Tables as Parquet bytes, and their hashes."""

import hashlib

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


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


def parquet_frame(content: bytes) -> pd.DataFrame:
    return pq.read_table(pa.BufferReader(content)).to_pandas()


def parquet_files(folder: str, tables: dict[str, pd.DataFrame]) -> dict[str, bytes]:
    return {f"{folder}/{name}.parquet": parquet_bytes(frame) for name, frame in tables.items()}


def fingerprint(tables: dict[str, pd.DataFrame]) -> str:
    """The same for the same validated tables, however they were saved. Only periods have an order."""
    digest = hashlib.sha256()
    for name, frame in sorted(tables.items()):
        columns = sorted(frame.columns)
        rows = pd.util.hash_pandas_object(frame[columns], index=False).to_numpy()
        digest.update(repr((name, columns, len(rows))).encode())
        digest.update((rows if name == "periods" else np.sort(rows)).astype("<u8").tobytes())
    return digest.hexdigest()
