"""Connections and transactions that behave alike on SQLite and PostgreSQL."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import sqlalchemy as sa

from models_store.errors import DatabaseUnavailable

# A server that vanishes without closing its sockets is noticed within seconds.
_POSTGRES_TIMEOUTS = {
    "connect_timeout": 3,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 10_000,
}


class Database:
    """A pool of connections to the one database that all processes share."""

    def __init__(self, url: str) -> None:
        try:
            self.url = sa.make_url(url)
        except (sa.exc.ArgumentError, ValueError):  # their messages may quote the password
            raise DatabaseUnavailable(
                "its URL is malformed; percent-encode a password's special characters"
            ) from None
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        if self.is_sqlite:
            self.engine = sa.create_engine(
                self.url, max_overflow=-1, connect_args={"timeout": 30, "isolation_level": "IMMEDIATE"}
            )
            sa.event.listen(self.engine, "connect", _enforce_foreign_keys)
        else:
            self.url = self.url.set(drivername="postgresql+psycopg")
            timeouts = {key: value for key, value in _POSTGRES_TIMEOUTS.items() if key not in self.url.query}
            self.engine = sa.create_engine(
                self.url, pool_pre_ping=True, pool_timeout=10, connect_args=timeouts
            )

    @property
    def location(self) -> str:
        """The URL without its password or options, fit for a log."""
        return self.url.set(query={}).render_as_string(hide_password=True)

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A connection whose every statement sees the latest commit."""
        with outages(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self, lock: str | None = None) -> Iterator[sa.Connection]:
        """One transaction. Those that name the same lock run one after another, across all processes."""
        with outages(), self.engine.begin() as connection:
            if self.is_sqlite:
                # The driver would begin only at the first change, leaving earlier reads and DDL outside.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            if lock is not None:
                take_lock(connection, lock)
            yield connection

    def close(self) -> None:
        self.engine.dispose()


def take_lock(connection: sa.Connection, name: str) -> None:
    """Hold a lock across all processes until the transaction ends. SQLite has one writer at a time anyway."""
    if connection.dialect.name == "postgresql":
        key = sa.literal(zlib.crc32(f"waverom {name}".encode()), sa.BigInteger)
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(key)))


@contextmanager
def outages() -> Iterator[None]:
    """Turn the many ways of losing a database into one error."""
    try:
        yield
    except (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError) as error:
        raise DatabaseUnavailable(str(getattr(error, "orig", error)).partition("\n")[0]) from error


def _enforce_foreign_keys(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
