"""Opening an office's database."""

import os
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services import published
from fms_app.store import inventory, models, prices
from fms_app.store.database import Connection, Database

__all__ = ["Database", "open_database"]


def open_database(location: str | Path | None = None) -> Database:
    """Open or create the database at `location`, else at FMS_DB, else in the user's data folder."""
    named = str(location or os.environ.get("FMS_DB") or "").removeprefix("sqlite:///")
    if "://" in named:
        # Only the scheme is repeated, since a URL may hold a password.
        raise InputError(tr("{scheme} databases cannot be opened. Name a file.", scheme=named.partition("://")[0]))
    path = Path(named).expanduser() if named else user_data_path("FMS", appauthor=False) / "office.db"
    if not named:
        with suppress(OSError):  # opening the file then says what is wrong
            path.parent.mkdir(parents=True, exist_ok=True)
    return Database(path.absolute(), _fill)


def _fill(connection: Connection) -> None:
    for name, grades in published.scales().items():
        kind = inventory.add_kind(connection, name, grades)
        prices.save(connection, kind, published.prices(name).model_dump(include={"costs", "repairs"}))
    for name, definition in published.presets().items():
        models.save(connection, name, "preset", definition, {})
