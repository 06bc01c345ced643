"""Our tables in someone else's database. Each is known by an index, so no other is ever taken for one."""

import zlib
from typing import Any

import sqlalchemy as sql
from sqlalchemy.schema import CreateColumn

from ..schemas.problems import InputError, Problem

PREFIX = "sectorplan_"
KEY = "run"
_MARK = "made_by_{table}"  # Unlike a column, an index's name does not come along when a table is copied.
_KEY_LENGTH = 255  # Some databases cannot index text of any length.


class OwnTables:
    """Within one transaction, which no other publisher shares."""

    def __init__(self, connection: sql.Connection, url: str) -> None:
        self._connection, self._url = connection, url
        # Two that make one table at once would clash. In SQLite, the transaction locks the whole file.
        if connection.dialect.name == "postgresql":
            connection.execute(sql.select(sql.func.pg_advisory_xact_lock(zlib.crc32(PREFIX.encode()))))

    def ready(self, name: str, columns: dict[str, Any], one_row_a_run: bool = False) -> sql.Table:
        """Made if it is not there, and widened if it lacks some of `columns`, which are types by name."""
        table = sql.Table(
            PREFIX + name,
            sql.MetaData(),
            sql.Column(KEY, sql.String(_KEY_LENGTH), nullable=False, primary_key=one_row_a_run),
            *(sql.Column(column, kind) for column, kind in columns.items()),
            sql.Index(_MARK.format(table=PREFIX + name), KEY),
        )
        if not sql.inspect(self._connection).has_table(table.name):
            table.create(self._connection)
        elif self._is_ours(table.name):
            self._widen(table)
        else:
            fault = f"{table.name} was not made by sectorplan, so nothing is published."
            raise InputError([Problem(f"{fault} Rename it, or use another database or schema.", self._url)])
        return table

    def remove_run(self, run: str) -> None:
        for name in sql.inspect(self._connection).get_table_names():
            if name.startswith(PREFIX) and self._is_ours(name):
                table = sql.table(name, sql.column(KEY))
                self._connection.execute(table.delete().where(table.c[KEY] == run))

    def _is_ours(self, name: str) -> bool:
        indexes = sql.inspect(self._connection).get_indexes(name)
        return any(index["name"] == _MARK.format(table=name) for index in indexes)

    def _widen(self, table: sql.Table) -> None:
        dialect = self._connection.dialect
        present = {column["name"] for column in sql.inspect(self._connection).get_columns(table.name)}
        name = dialect.identifier_preparer.format_table(table)
        for column in table.columns:
            if column.name not in present:
                added = CreateColumn(column).compile(dialect=dialect)
                self._connection.exec_driver_sql(f"ALTER TABLE {name} ADD {added}")
