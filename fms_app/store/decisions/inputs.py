"""The saved inputs of an analysis that does not belong to one kind of asset."""

from sqlalchemy import Connection, delete, insert, select

from fms_app.store import tables as t
from fms_app.store.access import require_every_office


def load(connection: Connection, analysis: str) -> str:
    """As TOML; empty if none have been saved."""
    return connection.execute(select(t.saved_inputs.c.settings).filter_by(analysis=analysis)).scalar() or ""


def save(connection: Connection, analysis: str, settings: str) -> None:
    require_every_office(connection)
    connection.execute(delete(t.saved_inputs).filter_by(analysis=analysis))
    connection.execute(insert(t.saved_inputs).values(analysis=analysis, settings=settings))
