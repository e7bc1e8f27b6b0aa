"""Deleting entries of the inventory, or a kind of asset, in a way that can be undone (docs/files.md, "Deleting")."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fms_app.language import listed, tr
from fms_app.services.inventory.browsing import Entry, Level
from fms_app.services.inventory.editing import as_seen
from fms_app.services.inventory.kinds import own_kind
from fms_app.services.runs import log_run
from fms_app.services.selection import place_name
from fms_app.store.database import Connection, Database
from fms_app.store.records import deletions, entries, undoing

# The tables whose rows are counted for the user, each with its key in `--json` and in the history.
COUNTED = {
    **{name: name for name in ("kinds", "offices", "routes", "facilities", "tubes", "assets", "inspections", "works")},
    "adopted_policies": "policies",
    "tube_models": "model_assignments",
    "group_members": "group_places",
    "plan_tubes": "plan_places",
}


@dataclass(frozen=True)
class Deletion:
    """What a deletion takes. `names` are those of the things asked for, and `asked` is their key in `counts`.

    `counts` has them and all that goes with them, and `assets` has the assets again, by kind.
    """

    asked: str
    names: list[str]
    counts: dict[str, int]
    assets: dict[str, int]


def consequences(database: Database, chosen: Sequence[Entry]) -> Deletion:
    """What would go if these entries, which are of one level, were deleted."""
    with database.read() as connection:
        return deletion_of(connection, chosen)


def delete_entries(database: Database, chosen: Sequence[Entry]) -> Deletion:
    """Delete entries of one level with all that they hold.

    It is refused if someone else has changed any of them since they were listed.
    """
    with database.write() as connection:
        going, old = deletion_of(connection, chosen), [as_seen(connection, entry) for entry in chosen]
        run_id = log_run(connection, f"delete {chosen[0].level}", listed(going.names, 3), {"old": old, **going.counts})
        trail = deletions.remove(connection, entries.target(chosen), lambda: entries.remove(connection, chosen))
        undoing.keep(connection, run_id, trail)
    return going


def kind_consequences(database: Database, name: str) -> Deletion:
    """What would go if one of the office's own kinds were deleted."""
    with database.read() as connection:
        kind = own_kind(connection, name)
        return _deletion(connection, entries.kind_target(kind), [kind.name])


def delete_kind(database: Database, name: str) -> Deletion:
    """Delete one of the office's own kinds, with its assets, their records, and its prices, policies and plans."""
    with database.write() as connection:
        kind = own_kind(connection, name)
        going = _deletion(connection, target := entries.kind_target(kind), [kind.name])
        run_id = log_run(connection, "delete kind", kind.name, {"grades": kind.grades, **going.counts})
        undoing.keep(
            connection, run_id, deletions.remove(connection, target, lambda: entries.remove_kind(connection, kind))
        )
    return going


def deletion_of(connection: Connection, chosen: Sequence[Entry]) -> Deletion:
    """Like `consequences`, within a transaction."""
    names = [entry_name(entry.level, as_seen(connection, entry)) for entry in chosen]
    return _deletion(connection, entries.target(chosen), names)


def _deletion(connection: Connection, target: deletions.Target, names: list[str]) -> Deletion:
    found = deletions.counts(connection, target)
    counts = {key: found[table] for table, key in COUNTED.items() if table in found}
    return Deletion(target[0].name, names, counts, deletions.assets_by_kind(connection, target))


def entry_name(level: Level, values: dict[str, Any]) -> str:
    """What to call an entry, from its values."""
    if level in ("office", "route", "facility"):
        return str(values[level])
    name = place_name(values["facility"], values["direction"])
    if "number" in values:
        name = tr("{tube} No. {number}", tube=name, number=f"{values['lane']} {values['number']}".strip())
    return tr("{asset} on {date}", asset=name, date=values["date"]) if "date" in values else name
