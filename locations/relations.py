"""A database's schemas, and the relations in them: tables, views, and whatever else has rows to give."""

from contextlib import suppress

import sqlalchemy as sql

from .dialects import MYSQL

# SQLAlchemy's own lists leave out PostgreSQL's foreign tables, and mix up DuckDB's schemas.
_POSTGRESQL = """
    SELECT relname FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND CASE WHEN CAST(:schema AS text) IS NULL
        THEN pg_catalog.pg_table_is_visible(c.oid) AND nspname <> 'pg_catalog'
        ELSE nspname = CAST(:schema AS text) END"""
_DUCKDB = """
    SELECT table_name FROM information_schema.tables
    WHERE table_catalog = current_database() AND table_schema = coalesce(:schema, current_schema())"""
_MYSQL = "SELECT table_name FROM information_schema.tables WHERE table_schema = coalesce(:schema, database())"
_RELATIONS = {"postgresql": _POSTGRESQL, "duckdb": _DUCKDB} | dict.fromkeys(MYSQL, _MYSQL)
_DUCKDB_SCHEMAS = "SELECT schema_name FROM duckdb_schemas() WHERE database_name = current_database()"
_DUCKDB_INDEXES = """
    SELECT index_name FROM duckdb_indexes()
    WHERE database_name = current_database() AND schema_name = current_schema() AND table_name = :name"""


def schemas(connection: sql.Connection) -> list[str]:
    if connection.dialect.name == "duckdb":
        return list(connection.scalars(sql.text(_DUCKDB_SCHEMAS)))
    return sql.inspect(connection).get_schema_names()


def relations(connection: sql.Connection, schema: str | None = None) -> list[str]:
    """With no schema, those that a bare name finds."""
    if query := _RELATIONS.get(connection.dialect.name):
        return sorted(connection.scalars(sql.text(query), {"schema": schema}))
    inspector = sql.inspect(connection)
    names = [*inspector.get_table_names(schema), *inspector.get_view_names(schema)]
    with suppress(NotImplementedError):
        names += inspector.get_materialized_view_names(schema)
    return sorted(set(names))


def index_names(connection: sql.Connection, name: str, schema: str | None) -> list[str | None]:
    if connection.dialect.name == "duckdb":
        return list(connection.scalars(sql.text(_DUCKDB_INDEXES), {"name": name}))
    return [index["name"] for index in sql.inspect(connection).get_indexes(name, schema)]
