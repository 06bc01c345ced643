"""A SQL database at a SQLAlchemy URL. A URL holds no password, so none can reach a manifest or a log."""

import errno
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import entry_points
from typing import TYPE_CHECKING, Any

from ..schemas.problems import InputError, Problem
from .paths import locate, without_secrets

if TYPE_CHECKING:
    from sqlalchemy import URL, Connection, Engine
    from sqlalchemy.exc import DBAPIError

PASSWORD_VARIABLE = "SECTORPLAN_DATABASE_PASSWORD"
CONNECT_SECONDS = 15  # psycopg alone waits over two minutes for a host that drops its packets.

_SCHEME = re.compile(r"(?P<dialect>[a-z]\w+)(\+\w+)?://")
_DIALECTS = {"sqlite", "postgresql", "postgres", "mysql", "mariadb", "mssql", "oracle"}  # SQLAlchemy's own
_ADDED_DIALECTS = {  # with the package that adds each
    "bigquery": "sqlalchemy-bigquery",
    "duckdb": "duckdb-engine",
    "redshift": "sqlalchemy-redshift",
    "snowflake": "snowflake-sqlalchemy",
}
_DRIVER_PACKAGES = {"psycopg": "psycopg[binary]", "psycopg2": "psycopg2-binary", "MySQLdb": "mysqlclient"}
_SECRET_OPTION = re.compile(r"(?i)(passw(or)?d|pwd|token|secret|private_key|credentials_\w+)=")
_PASSWORD_ADVICE = f"Give the password in {PASSWORD_VARIABLE}, or as the driver takes it, as in PGPASSWORD."

# Drivers share no error codes, and give none at all before they are connected. They do use the same words.
_BAD_PASSWORD = re.compile(r"(?i)password|authenticat|access denied|login failed")
_UNANSWERED = re.compile(
    r"(?i)refused|time(d )?out|can't connect|could not connect|unreachable|no route|resolve|translate host"
    r"|closed the connection|reset by peer|starting up|shutting down|too many|server running"
)
_BUSY = re.compile(r"(?i)is locked|deadlock|could not serialize")


def is_database(location: object) -> bool:
    if not (isinstance(location, str) and (scheme := _SCHEME.match(location))):
        return False
    dialect = scheme["dialect"]
    return (
        dialect in {*_DIALECTS, *_ADDED_DIALECTS}
        or dialect in entry_points(group="sqlalchemy.dialects").names
    )


def checked_url(text: str) -> str:
    """The URL to record, with a SQLite file's whole path. Raises InputError if it cannot be used."""
    return _parse(text).render_as_string()


def absolute(location: str) -> str:
    """A database's URL, or a path or URL, that means the same from any working folder."""
    return checked_url(location) if is_database(location) else str(locate(location).absolute())


def require_driver(text: str) -> None:
    """Raises InputError for what is wrong with the URL, without connecting."""
    _engine(_parse(text), writing=True)


@contextmanager
def transaction(text: str, *, writing: bool = False) -> Iterator["Connection"]:
    """One transaction, committed at the end if `writing`. One that reads sees a single snapshot.

    A fault that may pass is an OSError, as for a file, and any other is an InputError.
    """
    from sqlalchemy.exc import DBAPIError

    url = _parse(text)
    engine, shown = _engine(url, writing), url.render_as_string()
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
        if may_pass(error):
            raise OSError(errno.EAGAIN, f"The database broke off: {driver_message(error)}", shown) from None
        raise InputError([Problem(f"The database refuses: {driver_message(error)}.", shown)]) from None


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
    if url.password is not None or any(_SECRET_OPTION.search(f"{k}={v}") for k, v in url.query.items()):
        raise InputError([Problem(f"A database URL must hold no password. {_PASSWORD_ADVICE}")])
    if url.get_backend_name() != "sqlite":
        return url
    if url.host or url.database in (None, "", ":memory:"):
        raise InputError([Problem("Give a SQLite file after three slashes, as in sqlite:///plans.db.", text)])
    return url if "uri" in url.query else url.set(database=os.path.abspath(str(url.database)))


def _engine(url: "URL", writing: bool) -> "Engine":
    from sqlalchemy import NullPool, create_engine
    from sqlalchemy.exc import NoSuchModuleError

    shown, options = url.render_as_string(), dict[str, Any]()
    # The default driver differs between versions of SQLAlchemy.
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
    dialect = url.get_backend_name()
    if dialect != "sqlite" and (password := os.getenv(PASSWORD_VARIABLE)):
        url = url.set(password=password)
    if "+psycopg" in url.drivername and not (
        "connect_timeout" in url.query or os.getenv("PGCONNECT_TIMEOUT")
    ):
        options["connect_args"] = {"connect_timeout": CONNECT_SECONDS}
    if not writing and dialect in ("postgresql", "mysql", "mariadb"):
        options["isolation_level"] = "REPEATABLE READ"
    try:
        engine = create_engine(url, poolclass=NullPool, hide_parameters=True, **options)
    except ImportError as error:
        module = (error.name or url.get_driver_name()).partition(".")[0]
        raise _missing_driver(_DRIVER_PACKAGES.get(module, module), shown) from None
    except NoSuchModuleError:
        if dialect in _ADDED_DIALECTS:
            raise _missing_driver(_ADDED_DIALECTS[dialect], shown) from None
        raise InputError([Problem(f"SQLAlchemy knows no database {url.drivername!r}.", shown)]) from None
    if engine.dialect.is_async:
        raise InputError([Problem(f"This driver is for asyncio. Begin the URL with {dialect}://.", shown)])
    if dialect == "sqlite":
        _prepare_sqlite(engine, writing)
    return engine


def _prepare_sqlite(engine: "Engine", writing: bool) -> None:
    from sqlalchemy import event

    if not (writing or "uri" in engine.url.query or os.path.isfile(str(engine.url.database))):
        raise InputError([Problem("There is no such file.", str(engine.url))])  # Connecting would make it.
    # Python's driver begins a transaction only before a change to rows, not a read or a new table.
    begin = "BEGIN IMMEDIATE" if writing else "BEGIN"
    event.listen(engine, "connect", lambda driver, record: setattr(driver, "isolation_level", None))
    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql(begin))


def _missing_driver(package: str, shown: str) -> InputError:
    return InputError([Problem(f"The database's driver is missing: pip install '{package}'.", shown)])


def _not_connected(error: "DBAPIError", shown: str) -> Exception:
    cause = driver_message(error)
    if _BAD_PASSWORD.search(cause):
        return InputError([Problem(f"The database refuses the login: {cause}. {_PASSWORD_ADVICE}", shown)])
    if _UNANSWERED.search(cause):
        return OSError(errno.EHOSTUNREACH, f"The database does not answer: {cause}", shown)
    return InputError([Problem(f"Cannot be opened: {cause}.", shown)])
