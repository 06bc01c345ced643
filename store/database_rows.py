"""Arrow's rows into a database's table."""

import math
from typing import Any

import pyarrow as pa
import sqlalchemy as sql

from ..locations.dialects import MYSQL

_BATCH_ROWS = 20_000  # Rows are Python objects on their way, so they go a few megabytes at a time.


def insert_rows(
    connection: sql.Connection, table: sql.Table, keys: dict[str, str], content: pa.Table
) -> None:
    """Each row also gets the values in `keys`."""
    for name, value in keys.items():
        content = content.append_column(name, pa.repeat(value, content.num_rows))
    if connection.dialect.name == "duckdb":  # It reads Arrow itself, and takes rows one by one very slowly.
        driver: Any = connection.connection.driver_connection
        driver.register("new_rows", content)
        connection.exec_driver_sql(f"INSERT INTO {table.name} BY NAME SELECT * FROM new_rows")
        return
    for batch in content.to_batches(_BATCH_ROWS):
        if rows := batch.to_pylist():
            is_mysql = connection.dialect.name in MYSQL
            connection.execute(table.insert(), list(map(_finite, rows)) if is_mysql else rows)


def _finite(row: dict[str, Any]) -> dict[str, Any]:
    """MySQL has no infinity."""
    return {k: None if isinstance(v, float) and not math.isfinite(v) else v for k, v in row.items()}
