"""A SQL database at a SQLAlchemy URL. A URL holds no password, so none can reach a manifest or a log."""

import errno
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib.metadata import entry_points
from typing import TYPE_CHECKING
from urllib.parse import unquote

from ..schemas.problems import InputError, Problem
from .dialects import dialect_named
from .paths import locate, without_secrets

if TYPE_CHECKING:
    from sqlalchemy import URL, Connection, Engine
    from sqlalchemy.exc import DBAPIError

PASSWORD_VARIABLE = "SECTORPLAN_DATABASE_PASSWORD"

_SCHEME = re.compile(r"(?P<dialect>[a-z]\w+)(\+\w+)?://")
_DIALECTS = {"sqlite", "postgresql", "postgres", "mysql", "mariadb", "mssql", "oracle"}  # SQLAlchemy's own
_ADDED_DIALECTS = {  # with the package that adds each
    "bigquery": "sqlalchemy-bigquery",
    "duckdb": "duckdb-engine",
    "redshift": "sqlalchemy-redshift",
    "snowflake": "snowflake-sqlalchemy",
}
_SECRET_OPTION = re.compile(r"(?i)(passw(or)?d|pwd|token|secret|private_key|credentials_\w+)=")
_PASSWORD_ADVICE = f"Give the password in {PASSWORD_VARIABLE}, or as the driver takes it, as in PGPASSWORD."

# Drivers share no error codes, and give none at all before they are connected. They do use the same words.
_BAD_PASSWORD = re.compile(r"(?i)password|authenticat|access denied|login failed")
_UNANSWERED = re.compile(
    r"(?i)refused|time(d )?out|can't connect|could not connect|unreachable|no route|resolve|translate host"
    r"|closed the connection|reset by peer|starting up|shutting down|too many|server running"
)
_BUSY = re.compile(
    r"(?i)is locked|deadlock|could not serialize|could not set lock|lock (wait )?timeout"
    r"|definition has changed"  # MySQL, of a table that was truncated after the snapshot
)
_DUCKDB_TURN = threading.RLock()  # Its lock on the file keeps only other processes out.


def is_database(location: object) -> bool:
    if not (isinstance(location, str) and (scheme := _SCHEME.match(location))):
        return False
    dialect = scheme["dialect"]
    return (
        dialect in {*_DIALECTS, *_ADDED_DIALECTS}
        or dialect in entry_points(group="sqlalchemy.dialects").names
    )


def has_secret_option(text: str) -> bool:
    return bool(_SECRET_OPTION.search(unquote(text.partition("?")[2])))


def checked_url(text: str) -> str:
    """The URL to record, with a file's whole path. Raises InputError if it cannot be used."""
    return _parse(text).render_as_string()


def absolute(location: str) -> str:
    """A database's URL, or a path or URL, that means the same from any working folder."""
    return checked_url(location) if is_database(location) else str(locate(location).absolute())


def require_driver(text: str, writing: bool = True) -> None:
    """Raises InputError for what is wrong with the URL, without connecting."""
    _engine(_parse(text), writing)


@contextmanager
def transaction(text: str, *, writing: bool = False) -> Iterator["Connection"]:
    """One transaction, committed at the end if `writing`. One that reads sees a single snapshot.

    A fault that may pass is an OSError, as for a file, and any other is an InputError.
    """
    from sqlalchemy.exc import DBAPIError

    url = _parse(text)
    engine, shown = _engine(url, writing), url.render_as_string()
    if not writing and _is_path(url) and not os.path.isfile(str(url.database)):
        raise InputError([Problem("There is no such file.", shown)])  # Connecting would make it.
    with _DUCKDB_TURN if engine.name == "duckdb" else nullcontext():
        try:
            connection = engine.connect()
        except DBAPIError as error:
            raise _not_connected(error, shown) from None
        try:
            with connection:
                yield connection
                if writing:
                    connection.commit()
        except DBAPIError as error:
            cause = driver_message(error)
            if may_pass(error):
                raise OSError(errno.EAGAIN, f"The database broke off: {cause}", shown) from None
            raise InputError([Problem(f"The database refuses: {cause}.", shown)]) from None


def may_pass(error: "DBAPIError") -> bool:
    """Was the connection lost, or the database busy? Then the statement itself is not at fault."""
    return error.connection_invalidated or bool(_BUSY.search(driver_message(error)))


def driver_message(error: "DBAPIError") -> str:
    """Its first line, without SQLAlchemy's additions."""
    line = without_secrets(str(error.orig)).strip().partition("\n")[0]
    return " ".join(line.split()).rstrip(".") or type(error.orig).__name__


def _parse(text: str) -> "URL":
    from sqlalchemy import make_url
    from sqlalchemy.exc import ArgumentError

    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        examples = "sqlite:///plans.db or postgresql://user@host/name"
        raise InputError([Problem(f"This is no database URL. Give one such as {examples}.")]) from None
    if url.password is not None or has_secret_option(text):
        raise InputError([Problem(f"A database URL must hold no password. {_PASSWORD_ADVICE}")])
    name = url.get_backend_name()
    if dialect_named(name).is_file and (url.host or url.database in (None, "", ":memory:")):
        raise InputError([Problem(f"Give a file after three slashes, as in {name}:///plans.db.", text)])
    return url.set(database=os.path.abspath(str(url.database))) if _is_path(url) else url


def _engine(url: "URL", writing: bool) -> "Engine":
    from .engines import make_engine

    name = url.get_backend_name()
    if writing and not dialect_named(name).takes_rows_back:
        message = (
            f"Publishing to {name} is refused, since a failure there might leave half a run. "
            "Publish to PostgreSQL, MySQL, DuckDB or SQLite, or load the run's Parquet files."
        )
        raise InputError([Problem(message, url.render_as_string())])
    return make_engine(url, writing, os.getenv(PASSWORD_VARIABLE), _ADDED_DIALECTS.get(name))


def _is_path(url: "URL") -> bool:
    """Not SQLite's own kind of URI, nor a hosted DuckDB."""
    is_file = dialect_named(url.get_backend_name()).is_file
    return is_file and "uri" not in url.query and not str(url.database).startswith(("md:", "motherduck:"))


def _not_connected(error: "DBAPIError", shown: str) -> Exception:
    cause = driver_message(error)
    if _BUSY.search(cause):
        return OSError(errno.EBUSY, f"The database is in use: {cause}", shown)
    if _BAD_PASSWORD.search(cause):
        return InputError([Problem(f"The database refuses the login: {cause}. {_PASSWORD_ADVICE}", shown)])
    if _UNANSWERED.search(cause):
        return OSError(errno.EHOSTUNREACH, f"The database does not answer: {cause}", shown)
    return InputError([Problem(f"Cannot be opened: {cause}.", shown)])
