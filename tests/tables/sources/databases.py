"""A case in a database."""

import sqlalchemy as sa


def loaded(url, frames):
    """Gives a function that runs statements in one transaction, on a connection of its own."""
    engine = sa.create_engine(url.replace("postgresql:", "postgresql+psycopg:"), poolclass=sa.NullPool)

    def run(*statements):
        with engine.begin() as connection:
            if engine.name == "mysql":
                connection.exec_driver_sql("SET sql_mode = 'ANSI_QUOTES', default_storage_engine = InnoDB")
            for statement in statements:
                connection.exec_driver_sql(statement, execution_options={"no_parameters": True})

    if engine.name == "sqlite":  # so that a writer need not wait for a reader
        run("PRAGMA journal_mode = WAL")
    statements = []
    for name, frame in frames.items():
        kinds = {"O": "text", "i": "bigint", "f": "double precision"}
        columns = ", ".join(f"{heading} {kinds[cells.dtype.kind]}" for heading, cells in frame.items())
        rows = ", ".join(map(str, frame.itertuples(False, None)))
        statements += [f"create table {name} ({columns})", f"insert into {name} values {rows}"]
    run(*statements)
    return run
