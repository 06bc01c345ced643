"""What differs between kinds of database. One that is not listed is trusted with nothing."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dialect:
    is_file: bool = False
    # The statements that each transaction begins with.
    reading: tuple[str, ...] = ()
    writing: tuple[str, ...] = ()
    read_only: bool = False  # A reader sees one snapshot, and the database refuses it any change.
    one_statement: bool = False  # The driver refuses a query that holds a second statement.
    takes_rows_back: bool = True  # on a rollback
    takes_tables_back: bool = False  # Elsewhere, making or altering a table commits.


_MYSQL = Dialect(
    # TRUNCATE and the like end the transaction before they act, so it is the session that must be read-only.
    reading=("SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY", "START TRANSACTION"),
    writing=("START TRANSACTION",),
    read_only=True,
)
_DIALECTS = {
    # Python's driver begins a transaction only before a change to rows, not a read or a new table.
    "sqlite": Dialect(
        is_file=True,
        reading=("PRAGMA query_only = ON", "BEGIN"),
        writing=("BEGIN IMMEDIATE",),
        read_only=True,
        one_statement=True,
        takes_tables_back=True,
    ),
    "postgresql": Dialect(
        reading=("SET TRANSACTION READ ONLY",), read_only=True, one_statement=True, takes_tables_back=True
    ),
    "duckdb": Dialect(is_file=True, read_only=True, takes_tables_back=True),
    "mysql": _MYSQL,
    "mariadb": _MYSQL,
    "mssql": Dialect(takes_tables_back=True),
    "oracle": Dialect(),
}
MYSQL = ("mysql", "mariadb")


def dialect_named(name: str) -> Dialect:
    return _DIALECTS.get("postgresql" if name == "postgres" else name, Dialect(takes_rows_back=False))
