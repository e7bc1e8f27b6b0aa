"""Opening an office's database."""

import os
import re
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from fms_app.services import published
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import models, prices
from fms_app.store.engines.backend import Backend
from fms_app.store.engines.postgresql import ServerBackend, wrong_address
from fms_app.store.engines.sqlite import FileBackend
from fms_app.store.records import inventory

__all__ = ["Database", "backend_at", "open_database", "refuse_address"]

# A server's address in some other form than a URL, such as dbname=fms password=… or fms:secret@server/fms.
_ADDRESS = re.compile(
    r"(?:^|[\s;])(?:dbname|host|hostaddr|password|user|service|server|database|pwd)\s*=|^[^/\\]+:[^/\\]+@",
    re.IGNORECASE,
)


def open_database(location: str | Path | None = None, create: bool = True) -> Database:
    """Open or `create` the database at `location`, else at FMS_DB, else in the user's data folder."""
    return Database(backend_at(location), _fill if create else None)


def refuse_address(name: str) -> None:
    """Keep a server's address, and so its password, from becoming the name of a new file."""
    if _ADDRESS.search(name) and not os.path.lexists(name):
        raise wrong_address()


def backend_at(location: str | Path | None) -> Backend:
    """The PostgreSQL server or SQLite file that `location` names, else FMS_DB, else the user's own office.db.

    It is not yet opened, but the folder of that default file is made.
    """
    named = str(location or os.environ.get("FMS_DB") or "").removeprefix("sqlite:///")
    if "://" in named or re.match(r"postgres\S*:", named):
        return ServerBackend(named)
    refuse_address(named)
    path = Path(named).expanduser() if named else user_data_path("FMS", appauthor=False) / "office.db"
    if not named:
        with suppress(OSError):  # opening the file then says what is wrong
            path.parent.mkdir(parents=True, exist_ok=True)
    return FileBackend(path.absolute())


def _fill(connection: Connection) -> None:
    """Give a new database the published kinds, prices and models."""
    for name, grades in published.scales().items():
        kind = inventory.add_kind(connection, name, grades)
        prices.save(connection, kind, published.prices(name).model_dump(include={"costs", "repairs"}))
    for name, definition in published.presets().items():
        models.save(connection, name, "preset", definition, {})
