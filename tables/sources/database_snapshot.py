"""Notice what a snapshot does not hide: a table that is truncated or swapped after it looks empty."""

import errno

import sqlalchemy as sql

from ...locations.dialects import dialect_named

# Each relation that we have read is locked by now, through whatever view, query or partition. The rows of
# pg_class are those of our snapshot, while the functions look at the catalog as it is. The
# system's own relations have numbers below 16384.
_REPLACED = """
    SELECT CAST(CAST(relation AS regclass) AS text)
    FROM pg_catalog.pg_locks
    LEFT JOIN pg_catalog.pg_class c ON c.oid = relation
    LEFT JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace
    WHERE pid = pg_backend_pid() AND relation >= 16384 AND (
        c.oid IS NULL
        OR relfilenode <> pg_relation_filenode(relation)
        OR CAST(ARRAY[nspname, relname] AS text[])
            <> (pg_identify_object_as_address(c.tableoid, c.oid, 0)).object_names
    ) ORDER BY relation LIMIT 1"""


def require_unreplaced(connection: sql.Connection) -> None:
    """Of all that the transaction has read so far."""
    if connection.dialect.name == "postgresql" and (name := connection.scalar(sql.text(_REPLACED))):
        raise _reloaded(name)


def require_still_empty(connection: sql.Connection, query: str, name: str) -> None:
    """For what no catalog of ours shows, such as the table behind a foreign one."""
    if dialect_named(connection.dialect.name).is_file:
        return
    with connection.engine.connect() as later:
        options = {"stream_results": True, "no_parameters": True}
        if later.exec_driver_sql(query, execution_options=options).first():
            raise _reloaded(name)


def _reloaded(name: str) -> OSError:
    """A fault that passes, so the tables are read again."""
    return OSError(errno.EAGAIN, f"{name} was reloaded while the tables were being read")
