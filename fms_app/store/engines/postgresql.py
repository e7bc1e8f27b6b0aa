"""A database on a PostgreSQL server."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import quote, unquote

from platformdirs import user_data_path
from sqlalchemy import URL, Connection, NullPool, create_engine, func, make_url, select, text
from sqlalchemy.exc import ArgumentError, DBAPIError

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.store.engines import backend

_DRIVER = "postgresql+psycopg"
_WRITERS_LOCK = int.from_bytes(b"FMS1")
_UNWRITABLE = ("25006", "42501", "53100")  # read-only; no right to write; disk full
_HOLDER = text(
    "SELECT application_name FROM pg_locks JOIN pg_stat_activity USING (pid) "
    "WHERE locktype = 'advisory' AND granted AND datname = current_database()"
)


def server_url(host: str, port: int, name: str, user: str, password: str) -> str:
    return URL.create(_DRIVER, user or None, password or None, host, port, name).render_as_string(hide_password=False)


class ServerBackend(backend.Backend):
    def __init__(self, address: str) -> None:
        url = _parsed(address)
        self._secrets = [
            str(each) for each in (url.password, *(v for k, v in url.query.items() if "password" in k)) if each
        ]
        shown = url._replace(password=None).difference_update_query([key for key in url.query if "password" in key])
        self.location, self.name = shown.render_as_string(), f"{url.database}@{url.host or 'localhost'}"
        self.backups = user_data_path("FMS", appauthor=False) / f"{re.sub(r'[^-.0-9A-Za-z]', '_', self.name)}-backups"
        options = {"connect_timeout": 10, "client_encoding": "utf8"}
        try:
            self.engine = create_engine(url, poolclass=NullPool, hide_parameters=True, connect_args=options)
        except ImportError:
            raise InputError(
                tr('PostgreSQL needs its driver. In the folder of FMS, run: pip install ".[postgresql]"')
            ) from None
        self.own_errors()

    def reading(self, connection: Connection) -> None:
        connection.exec_driver_sql(
            "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL datestyle = ISO"
        )

    @contextmanager
    def writing(self, connection: Connection, who: str, migrating: bool) -> Iterator[None]:
        """One writer at a time, as in a file: each service reads what it is about to change, and relies on it."""
        wait = max(round(1000 * backend.BUSY_WAIT_S), 1)
        settings = {"datestyle": "ISO", "lock_timeout": str(wait), "application_name": quote(who, safe=" ()@")}
        connection.execute(select(*(func.set_config(name, value, True) for name, value in settings.items())))
        connection.execute(select(func.pg_advisory_xact_lock(_WRITERS_LOCK)))
        yield

    def explain(self, error: BaseException) -> InputError | None:
        state = getattr(error, "sqlstate", None) or ""
        if state == "55P03":
            with suppress(DBAPIError), self.engine.connect() as connection:
                return self.busy(unquote(connection.execute(_HOLDER).scalar() or ""))
            return self.busy("")
        if state[:2] in ("23", "42") and state != "42501":  # faults of the program's own, unlike a lack of rights
            return None
        reason = str(error).strip().partition("\n")[0]
        for secret in self._secrets:
            reason = reason.replace(secret, "***")
        message = tr(
            "{server} cannot be used ({reason}). Check the address, the password and the server. Nothing was changed.",
            server=self.location,
            reason=reason,
        )
        return backend.Unwritable(message) if state in _UNWRITABLE else InputError(message)


def _parsed(address: str) -> URL:
    """No message repeats the address, which may hold a password."""
    scheme = re.split("[^a-z0-9+]", address.lower())[0][:20]
    if scheme not in (_DRIVER, "postgresql", "postgres"):
        raise InputError(tr("{scheme} databases cannot be opened. Name a file, or a PostgreSQL server.", scheme=scheme))
    with suppress(ArgumentError, ValueError):
        url = make_url(address)
        if url.database and "@" not in f"{url.host}{url.database}{url.query}":
            return url.set(drivername=_DRIVER)
    raise wrong_address()


def wrong_address() -> InputError:
    return InputError(
        tr("Write the address as postgresql+psycopg://USER@HOST/DATABASE. In a password, write @ as %40.")
    )
