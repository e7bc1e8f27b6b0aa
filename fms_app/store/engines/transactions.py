"""Transactions on either engine, with the driver's errors explained."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from fms_app.store.engines.backend import Backend


@contextmanager
def reading(backend: Backend) -> Iterator[Connection]:
    with _explained(backend), backend.engine.begin() as connection:
        backend.reading(connection)
        yield connection


@contextmanager
def writing(backend: Backend, who: str, migrating: bool = False) -> Iterator[Connection]:
    """All or nothing. Each has its own connection, so any thread may start one."""
    with _explained(backend), backend.engine.begin() as connection, backend.writing(connection, who, migrating):
        yield connection


@contextmanager
def _explained(backend: Backend) -> Iterator[None]:
    try:
        yield
    except (DBAPIError, backend.engine.dialect.loaded_dbapi.Error) as error:
        original = getattr(error, "orig", error)
        if (explained := getattr(original, "backend", backend).explain(original)) is None:
            raise
        raise explained from None
