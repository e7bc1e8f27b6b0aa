"""Saved deterioration models, and the tubes that they are assigned to."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, insert, select, update

from fms_app.names import name_key
from fms_app.store import tables as t
from fms_app.store.access import require_tube
from fms_app.store.records.inventory import Kind


class ModelRow(NamedTuple):
    id: int
    name: str
    origin: str
    definition: dict[str, Any]
    evidence: dict[str, Any]
    run_id: int | None


def load(connection: Connection) -> list[ModelRow]:
    query = select(*(t.models.c[field] for field in ModelRow._fields)).order_by(t.models.c.id)
    return [ModelRow(*row) for row in connection.execute(query)]


def save(
    connection: Connection,
    name: str,
    origin: str,
    definition: dict[str, Any],
    evidence: dict[str, Any],
    run_id: int | None = None,
) -> None:
    """Add a model, or put it in the place of one with the same name, whose tubes it keeps."""
    _require_unshared(connection, t.models.c.key == name_key(name))
    values = {"origin": origin, "definition": definition, "evidence": evidence, "run_id": run_id}
    if not connection.execute(update(t.models).filter_by(key=name_key(name)).values(values)).rowcount:
        connection.execute(insert(t.models).values(name=name, key=name_key(name), **values))


def remove(connection: Connection, model_id: int) -> None:
    _require_unshared(connection, t.models.c.id == model_id)
    connection.execute(delete(t.models).filter_by(id=model_id))


def assigned(connection: Connection, kind: Kind) -> dict[int, int]:
    """The model's id by tube."""
    return {row.tube_id: row.model_id for row in connection.execute(select(t.tube_models).filter_by(kind_id=kind.id))}


def assign(connection: Connection, kind: Kind, tube_ids: Sequence[int], model_id: int | None) -> None:
    """With no model, the tubes go back to the kind's preset."""
    for tube_id in tube_ids:
        connection.execute(delete(t.tube_models).filter_by(tube_id=tube_id, kind_id=kind.id))
        if model_id is not None:
            connection.execute(insert(t.tube_models).values(tube_id=tube_id, kind_id=kind.id, model_id=model_id))


def _require_unshared(connection: Connection, which: ColumnElement[bool]) -> None:
    """An account for one office may not change a model that other offices' tubes use."""
    require_tube(
        connection, connection.execute(select(t.tube_models.c.tube_id).join(t.models).where(which)).scalars().all()
    )
