"""An office's own kinds of asset, each with its scale of grades."""

from collections.abc import Sequence

from fms_app.errors import InputError
from fms_app.importing.scales import checked_scale
from fms_app.importing.vocabulary import words
from fms_app.importing.vocabulary.values import parse_name
from fms_app.language import tr
from fms_app.services import published
from fms_app.services.runs import log_run
from fms_app.services.selection import Kind, find_kind
from fms_app.store.database import Connection, Database
from fms_app.store.records import entries, inventory


def add_kind(database: Database, name: str, grades: Sequence[str]) -> Kind:
    """Define a kind of asset with its `grades`, best first. Raises `InputError` if the name is blank or taken."""
    with database.write() as connection:
        kind = inventory.add_kind(connection, _free_name(connection, name), checked_scale(tuple(grades)))
        log_run(connection, "add kind", kind.name, {"grades": kind.grades})
        return kind


def rename_kind(database: Database, name: str, new_name: str) -> Kind:
    """Rename one of the office's own kinds.

    Its grades stay as they are, since its records, models and policies are written in them.
    """
    with database.write() as connection:
        kind = own_kind(connection, name)
        renamed = Kind(kind.id, _free_name(connection, new_name, kind.id), kind.grades)
        entries.rename_kind(connection, kind, renamed.name)
        log_run(connection, "rename kind", renamed.name, {"from": kind.name})
        return renamed


def own_kind(connection: Connection, name: str) -> Kind:
    """The kind of this name. Raises `InputError` if it is built in."""
    if (kind := find_kind(connection, name)).name in published.scales():
        raise InputError(tr("{name!r} is built in, and cannot be renamed or deleted.", name=name))
    return kind


def _free_name(connection: Connection, name: str, own_id: int | None = None) -> str:
    name = parse_name(name)
    if not name or any(
        words.kind_key(kind.name) == words.kind_key(name) and kind.id != own_id for kind in inventory.kinds(connection)
    ):
        raise InputError(tr("The name {name!r} is blank or taken. Choose another.", name=name))
    return name
