"""SQLAlchemy's engine for a URL, set up so that its transactions do what `dialects.py` says."""

import os
from collections.abc import Callable
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event
from sqlalchemy.exc import NoSuchModuleError

from ..schemas.problems import InputError, Problem
from .dialects import dialect_named

CONNECT_SECONDS = 15  # psycopg alone waits over two minutes for a host that drops its packets.

_DRIVER_PACKAGES = {"psycopg": "psycopg[binary]", "psycopg2": "psycopg2-binary", "MySQLdb": "mysqlclient"}
_CALENDAR_TYPES = ("date", "time", "timetz", "timestamp", "timestamptz", "interval")


def make_engine(url: URL, writing: bool, password: str | None, package: str | None) -> Engine:
    """It does not connect. `package` is the one that adds the dialect, if SQLAlchemy lacks it."""
    shown, dialect = url.render_as_string(), dialect_named(url.get_backend_name())
    # The default driver differs between versions of SQLAlchemy.
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
    if password and not dialect.is_file:
        url = url.set(password=password)
    try:
        engine = create_engine(url, poolclass=NullPool, hide_parameters=True, **_options(url, writing))
    except ImportError as error:
        module = (error.name or url.get_driver_name()).partition(".")[0]
        raise _missing_driver(_DRIVER_PACKAGES.get(module, module), shown) from None
    except NoSuchModuleError:
        if package:
            raise _missing_driver(package, shown) from None
        raise InputError([Problem(f"SQLAlchemy knows no database {url.drivername!r}.", shown)]) from None
    if engine.dialect.is_async:
        raise InputError(
            [Problem(f"This driver is for asyncio. Begin the URL with {engine.name}://.", shown)]
        )
    if prepare := _ON_CONNECTING.get(engine.driver):
        event.listen(engine, "connect", lambda driver, record: prepare(driver))

    def begin(connection: Connection) -> None:
        for statement in dialect.writing if writing else dialect.reading:
            connection.exec_driver_sql(statement)

    event.listen(engine, "begin", begin)
    return engine


def _options(url: URL, writing: bool) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if "+psycopg" in url.drivername and not (
        "connect_timeout" in url.query or os.getenv("PGCONNECT_TIMEOUT")
    ):
        options["connect_args"] = {"connect_timeout": CONNECT_SECONDS}
    if url.get_backend_name() == "postgresql":
        # Whatever the server's default, a writer that has waited its turn must see what the last one wrote.
        options["isolation_level"] = "READ COMMITTED" if writing else "REPEATABLE READ"
    if url.get_backend_name() == "duckdb":
        options["connect_args"] = {"read_only": not writing}
    return options


def _missing_driver(package: str, shown: str) -> InputError:
    return InputError([Problem(f"The database's driver is missing: pip install '{package}'.", shown)])


def _leave_beginning_to_us(driver: Any) -> None:
    driver.isolation_level = None


def _keep_odd_dates_as_text(driver: Any) -> None:
    """Python has no 'infinity', year BC or 24:00, and psycopg would refuse the whole table for one."""
    from psycopg import DataError, adapters
    from psycopg.adapt import Loader
    from psycopg.pq import Format

    class DateOrText(Loader):
        def __init__(self, oid: int, context: Any = None) -> None:
            super().__init__(oid, context)
            usual: Any = adapters.get_loader(oid, Format.TEXT)
            self._usual = usual(oid, context)

        def load(self, data: Any) -> Any:
            try:
                return self._usual.load(data)
            except (DataError, NotImplementedError):
                return bytes(data).decode()

    for name in _CALENDAR_TYPES:
        driver.adapters.register_loader(name, DateOrText)


_ON_CONNECTING: dict[str, Callable[[Any], None]] = {
    "psycopg": _keep_odd_dates_as_text,
    **dict.fromkeys(("pysqlite", "pysqlcipher"), _leave_beginning_to_us),
}
