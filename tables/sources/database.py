"""DATA as the tables and views of a SQL database, all read in one transaction."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from ...locations.database import driver_message, may_pass
from ...schemas.catalog import TableSpec
from ...schemas.input_settings import Limits, Source
from ...schemas.problems import did_you_mean
from ...schemas.table import Origin
from ..formats.frames import BYTES_PER_VALUE, read_frame
from ..formats.sheet import Sheet, check_size, refuse
from .data import Data
from .files import Files

CHUNK_ROWS = 5_000  # fetched at a time, and so the most by which a limit is overrun
READ_ONLY = {"sqlite": "PRAGMA query_only = ON", "postgresql": "SET TRANSACTION READ ONLY"}
DTYPES = {"string": "str", "floating": "float64"}  # Whole numbers may be names, too long for a float.


class Database(Data):
    def __init__(self, connection: sa.Connection, limits: Limits) -> None:
        self._connection = connection
        if statement := READ_ONLY.get(connection.dialect.name):
            connection.exec_driver_sql(statement)
        super().__init__("database table", self._names(None), limits)

    def place(self, source: Source, entry: str) -> Source:
        return source.model_copy(update={"table": entry})

    def entry_of(self, source: Source) -> str | None:
        return source.table

    def _load(self, spec: TableSpec, source: Source) -> Sheet:
        if source.file:
            files = Files(".", self.limits)
            files._fingerprints = self._fingerprints
            return files._load(spec, source)
        origin = Origin(source.table or self.unique_name(f"input.tables.{spec.name}.query"))
        options = {"stream_results": True, "no_parameters": True}  # % and : in a query are then only text
        try:
            # PostgreSQL would refuse every statement after a faulty one, but for the savepoint.
            with self._connection.begin_nested():
                query = source.query.strip().rstrip(";") if source.query else self._select(origin)
                with self._connection.exec_driver_sql(query, execution_options=options) as result:
                    return read_frame(self._fetch(result, origin), origin, "database")
        except DBAPIError as error:
            if may_pass(error):
                raise
            refuse(origin, f"The database refuses to give these rows: {driver_message(error)}.")

    def _names(self, schema: str | None) -> list[str]:
        inspector = sa.inspect(self._connection)
        names = [*inspector.get_table_names(schema), *inspector.get_view_names(schema)]
        with suppress(NotImplementedError):
            names += inspector.get_materialized_view_names(schema)
        return sorted(names)

    def _select(self, origin: Origin) -> str:
        """Only a name that the database itself has listed gets into the statement, and in quotes."""
        schema, name, names = None, origin.file, self.entries
        head, _, tail = name.partition(".")
        if name not in names and head in sa.inspect(self._connection).get_schema_names():
            schema, name, names = head, tail, self._names(head)
        alike = [name] if name in names else [own for own in names if own.casefold() == name.casefold()]
        if len(alike) != 1:
            refuse(origin, f"The database has no such table or view.{did_you_mean(name, names)}")
        preparer = self._connection.dialect.identifier_preparer
        quoted = ".".join(preparer.quote(step) for step in (schema, alike[0]) if step)
        doubles_percents = self._connection.dialect.paramstyle in ("format", "pyformat")
        return f"SELECT * FROM {quoted.replace('%%', '%') if doubles_percents else quoted}"

    def _fetch(self, result: sa.CursorResult[Any], origin: Origin) -> pd.DataFrame:
        if not result.returns_rows:
            refuse(origin, "The query gives no table. It must be a SELECT.")
        headings, chunks = list(result.keys()), []
        digest, height, size = hashlib.sha256(repr(headings).encode()), 0, 0
        for rows in result.partitions(CHUNK_ROWS):
            columns = list(zip(*rows, strict=True))
            text = repr(columns).encode()
            digest.update(text)
            height, size = (
                height + len(rows),
                size + max(len(text), len(rows) * len(columns) * BYTES_PER_VALUE),
            )
            self._check_limits(origin, height, size)
            chunks.append(pd.DataFrame(dict(enumerate(map(_series, columns)))))
        self.remember(origin.file, digest.hexdigest(), size)
        frame = pd.concat(chunks, ignore_index=True) if chunks else pd.DataFrame(columns=range(len(headings)))
        return frame.set_axis(headings, axis=1)

    def _check_limits(self, origin: Origin, height: int, size: int) -> None:
        check_size(origin, size, self.limits, "max_unpacked_mb", state="Its first rows alone take")
        if height > self.limits.max_lanes:
            advice = "To raise the limit, set input.limits.max_lanes in the config."
            refuse(origin, f"It has more than {self.limits.max_lanes:,} rows. {advice}")


def _series(cells: Sequence[Any]) -> pd.Series:
    column = pd.Series(cells, dtype=object)
    return column.astype(DTYPES.get(pd.api.types.infer_dtype(column), object))
