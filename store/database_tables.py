"""Our tables in someone else's database. Each is known by an index, so no other is ever taken for one."""

import errno
import zlib
from typing import Any, NoReturn

import sqlalchemy as sql
from sqlalchemy.exc import DBAPIError
from sqlalchemy.schema import CreateColumn

from ..locations.database import may_pass
from ..locations.dialects import MYSQL, dialect_named
from ..locations.relations import index_names, relations
from ..schemas.problems import InputError, Problem

PREFIX = "sectorplan_"
RUNS = "runs"
KEY = "run"
_MARK = "made_by_{table}"  # Unlike a column, an index's name does not come along when a table is copied.
_KEY_LENGTH = 255  # Some databases cannot index text of any length.

# The first on the search path that we can publish to. A bare name might find its table in a later one.
_POSTGRESQL_SCHEMA = f"""
    SELECT name FROM unnest(current_schemas(false)) WITH ORDINALITY AS path(name, place)
    ORDER BY has_schema_privilege(name, 'CREATE')
        OR to_regclass(quote_ident(name) || '.{PREFIX}{RUNS}') IS NOT NULL DESC, place"""
_MYSQL_TURN = f"SELECT GET_LOCK(concat('{PREFIX}', crc32(database())), 3600)"  # held until we disconnect
_MYSQL_NO_ROLLBACK = """
    SELECT table_name FROM information_schema.tables JOIN information_schema.engines USING (engine)
    WHERE table_schema = database() AND transactions <> 'YES'"""
# A change that waits for a reader holds up all later readers, so it waits only for a moment.
_WAIT_BRIEFLY = {"postgresql": "SET LOCAL lock_timeout = '100ms'"}
_WAIT_BRIEFLY |= dict.fromkeys(MYSQL, "SET SESSION lock_wait_timeout = 1")


class TableInUseError(OSError):
    """It lacks a column, which cannot be added while someone reads it."""


class OwnTables:
    """Within one transaction, which no other publisher shares. All of them are in one schema."""

    def __init__(self, connection: sql.Connection, url: str, shapes: dict[str, dict[str, Any]]) -> None:
        """`shapes` are the tables to be written, each with its columns' types by name."""
        self.connection, self.url = connection, url
        self._kind = connection.dialect.name
        self.dialect = dialect_named(self._kind)
        self._wait_for_turn()
        self._schema = connection.scalar(sql.text(_POSTGRESQL_SCHEMA)) if self._kind == "postgresql" else None
        self.tables = {name: self._table(name, columns) for name, columns in shapes.items()}
        self._present = [
            name for name in relations(connection, self._schema) if name.lower().startswith(PREFIX)
        ]
        self._ours = [name for name in self._present if self._is_marked(name)]

    def run_row(self, run: str, *columns: str) -> sql.Row[Any] | None:
        table = self.tables[RUNS]
        if table.name not in self._ours:
            return None
        return self.connection.execute(sql.select(*table.c[columns]).where(table.c[KEY] == run)).one_or_none()

    def count(self, name: str, run: str) -> int:
        if PREFIX + name not in self._ours:
            return 0
        table = self._keyed(PREFIX + name)
        return self.connection.execute(sql.select(sql.func.count()).where(table.c[KEY] == run)).scalar_one()

    def remove_run(self, run: str) -> None:
        """A table is touched only if it has such rows, so a new run needs no right to delete."""
        for name in self._ours:
            if self.count(name.removeprefix(PREFIX), run):
                table = self._keyed(name)
                self.connection.execute(table.delete().where(table.c[KEY] == run))

    def reshape(self) -> bool:
        """Add the tables and columns that are missing. False if this transaction must end before any rows."""
        self._refuse_unfit()
        for table in self.tables.values():
            # A server keeps readers out of a widened table until the transaction ends.
            if table.name in self._ours and self._widen(table) and not self.dialect.is_file:
                return False
        absent = [table for table in self.tables.values() if table.name not in self._ours]
        for table in absent:
            self._create(table)
        return self.dialect.takes_tables_back or not absent

    def _wait_for_turn(self) -> None:
        """Two that make one table at once would clash. A database in a file is locked as a whole."""
        if self._kind == "postgresql":
            self.connection.execute(sql.select(sql.func.pg_advisory_xact_lock(zlib.crc32(PREFIX.encode()))))
        elif self._kind in MYSQL and not self.connection.scalar(sql.text(_MYSQL_TURN)):
            self._refuse("No turn to publish was given. The URL must name a database.")

    def _table(self, name: str, columns: dict[str, Any]) -> sql.Table:
        return sql.Table(
            PREFIX + name,
            sql.MetaData(self._schema),
            sql.Column(KEY, sql.String(_KEY_LENGTH), nullable=False, primary_key=name == RUNS),
            *(sql.Column(column, kind) for column, kind in columns.items()),
            sql.Index(_MARK.format(table=PREFIX + name), KEY),
        )

    def _keyed(self, name: str) -> sql.TableClause:
        return sql.table(name, sql.column(KEY), schema=self._schema)

    def _is_marked(self, name: str) -> bool:
        return _MARK.format(table=name) in index_names(self.connection, name, self._schema)

    def _refuse_unfit(self) -> None:
        names = [table.name for table in self.tables.values()]
        for name in self._present:
            if name in names and name not in self._ours:
                fault = f"{name} was not made by sectorplan, so nothing is published."
                self._refuse(f"{fault} Rename it, or use another database or schema.")
        for name in (
            self.connection.scalars(sql.text(_MYSQL_NO_ROLLBACK)).all() if self._kind in MYSQL else ()
        ):
            if name in self._ours:
                fault = f"{name} cannot take rows back after a failure, so nothing is published."
                self._refuse(f"{fault} Run: ALTER TABLE {name} ENGINE = InnoDB")

    def _refuse(self, message: str) -> NoReturn:
        raise InputError([Problem(message, self.url)])

    def _create(self, table: sql.Table) -> None:
        if self._kind not in MYSQL:
            return table.create(self.connection)
        # In one statement, since each commits, and a table without its index would not be known again.
        parts = [*map(self._definition, table.columns), f"INDEX {_MARK.format(table=table.name)} ({KEY})"]
        parts += [f"PRIMARY KEY ({KEY})"] if len(table.primary_key) else []
        self.connection.exec_driver_sql(
            f"CREATE TABLE {table.name} ({', '.join(parts)}) ENGINE = InnoDB CHARACTER SET utf8mb4"
        )

    def _widen(self, table: sql.Table) -> bool:
        name = self.connection.dialect.identifier_preparer.format_table(table)
        nothing = self.connection.exec_driver_sql(f"SELECT * FROM {name} WHERE 1 = 0")
        present = set(map(str.casefold, nothing.keys()))
        nothing.all()  # DuckDB takes no new rows while a result is unfinished.
        missing = [column for column in table.columns if column.name.casefold() not in present]
        if missing and self._kind in _WAIT_BRIEFLY:
            self.connection.exec_driver_sql(_WAIT_BRIEFLY[self._kind])
        for column in missing:
            try:
                self.connection.exec_driver_sql(f"ALTER TABLE {name} ADD {self._definition(column)}")
            except DBAPIError as error:
                if error.connection_invalidated or not may_pass(error):
                    raise
                cause = f"{table.name} needs the column {column.name}, but another transaction is using it"
                raise TableInUseError(errno.EBUSY, cause, self.url) from None
        return bool(missing)

    def _definition(self, column: sql.Column[Any]) -> str:
        return str(CreateColumn(column).compile(dialect=self.connection.dialect))
