"""Copy a finished run into a database, in one transaction: a row for it, and its plan's tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
import sqlalchemy as sql

from ..locations.database import checked_url, transaction
from ..locations.paths import retried
from ..schemas.problems import InputError, Problem
from .database_tables import KEY, OwnTables
from .stored import BrokenRunError, StoredRun

_BATCH_ROWS = 20_000  # Rows are Python objects on their way, so they go a few megabytes at a time.
_RUN_COLUMNS: dict[str, Any] = {  # fields of the manifest, but for the first two
    "resumes": sql.Integer,
    "method": sql.Text,
    **dict.fromkeys(("run_dir", "scenario", "status", "stop_reason"), sql.Text),
    **dict.fromkeys(("total_cost", "lower_bound", "gap", "seconds"), sql.Double),
    "iterations": sql.Integer,
    **dict.fromkeys(("started", "finished"), sql.DateTime(timezone=True)),
    **dict.fromkeys(("data", "input_fingerprint", "solver_fingerprint", "flow_run_id"), sql.Text),
}


@dataclass(frozen=True)
class Publication:
    run: str  # the key of its rows
    url: str
    rows: dict[str, int]  # written, by table; none if the run was there already


def publish(run: StoredRun, url: str) -> Publication:
    """A run that is there stays as it is, unless it has been resumed since: then its rows are replaced."""
    url = checked_url(url)
    if run.manifest.status is None:
        raise BrokenRunError(
            run.folder, "The run has not finished, so there is nothing to publish. Resume it."
        )
    plan = {
        name: pq.read_table(pa.BufferReader(run.read(f"plan/{name}.parquet"))) for name in run.names("plan")
    }
    row = _run_row(run)
    return Publication(row[KEY], url, retried(lambda: _write(url, row, plan), url))


def _run_row(run: StoredRun) -> dict[str, Any]:
    manifest = run.manifest
    return manifest.model_dump(include=set(_RUN_COLUMNS)) | {
        # The name that it was written under, on any system, so that a copy of the folder is the same run.
        KEY: PureWindowsPath(str(manifest.run_dir)).name,
        "resumes": len(manifest.earlier),
        "method": manifest.settings.get("method"),
    }


def _write(url: str, row: dict[str, Any], plan: dict[str, pa.Table]) -> dict[str, int]:
    with transaction(url, writing=True) as connection:
        own = OwnTables(connection, url)
        runs = own.ready("runs", _RUN_COLUMNS, one_row_a_run=True)
        there = connection.execute(runs.select().where(runs.c[KEY] == row[KEY])).first()
        if there and there.input_fingerprint != row["input_fingerprint"]:
            raise InputError([Problem(f"A run of other tables is already published as {row[KEY]!r}.", url)])
        if there and there.resumes >= row["resumes"]:
            return {}
        if there:
            own.remove_run(row[KEY])
        connection.execute(runs.insert(), row)
        written = {runs.name: 1}
        for name, content in plan.items():
            table = own.ready(name, {field.name: _column_type(field.type) for field in content.schema})
            for rows in _batches(content, row[KEY]):
                connection.execute(table.insert(), rows)
            written[table.name] = content.num_rows
        return written


def _column_type(kind: pa.DataType) -> Any:
    """Numbers are all floating: a column that is whole in one run need not be in the next."""
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return sql.Double
    return sql.Boolean if pa.types.is_boolean(kind) else sql.Text


def _batches(content: pa.Table, run: str) -> Iterator[list[dict[str, Any]]]:
    for batch in content.to_batches(_BATCH_ROWS):
        if batch.num_rows:
            yield [{KEY: run} | row for row in batch.to_pylist()]
