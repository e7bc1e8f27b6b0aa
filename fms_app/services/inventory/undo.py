"""Undoing an import, merge or deletion (docs/files.md, "Undoing an import" and "Deleting")."""

from dataclasses import dataclass, field
from typing import Any

from fms_app.errors import InputError
from fms_app.language import later, tr
from fms_app.services.runs import Run, log_run
from fms_app.services.selection import direction_name, place_name
from fms_app.store import runs
from fms_app.store.access import every_office, own_tubes, require_tube
from fms_app.store.database import Connection, Database
from fms_app.store.records import entries, restoring, retiring, undoing

_OWNERS = {
    "kinds": later("the kind {name}"),
    "offices": later("the office {name}"),
    "routes": later("the route {name}"),
    "facilities": later("the tunnel {name}"),
    "tubes": later("the tube {name}"),
    "assets": later("asset No. {name}"),
}
_SINCE = {
    "import": later("Import {run} ({files}) has since changed the same tubes. Undo that one first."),
    "merge": later("Merge {run} ({files}) has since changed the same tubes. Undo that one first."),
    "record": later("Run {run} has since recorded the conversion of {files}. Undo that one first."),
}


@dataclass(frozen=True)
class Undone:
    """The run that was undone. `gone` names the groups, plans and models that a restored tube could not rejoin.

    `kept` names an import's tubes that stay without its records, since they are in use or have been edited.
    """

    run: Run
    gone: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)


def standing_changes(database: Database, imports: bool) -> list[tuple[Run, dict[str, int]]]:
    """The imports, or else the deletions and merges, that have not been undone: newest first, each with its counts."""
    with database.read() as connection:
        standing = runs.load(connection, undoing.standing(connection))
        wanted = ("import",) if imports else ("delete ", "merge ")
        return [(run, runs.result(connection, run.id)) for run in standing if run.action.startswith(wanted)]


def undo_change(database: Database, run_id: int | None = None) -> Undone:
    """Undo one import, merge or deletion, or the latest of them. A refusal changes nothing."""
    with database.write() as connection:
        own = runs.load(connection, undoing.standing(connection))
        if (run := next((each for each in own if not run_id or each.id == run_id), None)) is None:
            raise InputError(tr("There is no such import or deletion to undo."))
        if run.action.startswith("delete "):
            action, undone = "undo deletion", Undone(run, _bring_back(connection, run))
        else:
            trail = _checked_trail(connection, run)
            kept = [place_name(tube.facility, tube.direction) for tube in undoing.undo(connection, run.id, trail)]
            gone = _bring_back(connection, run, trail.deleted) if trail.deleted else []
            action = "undo merge" if trail.deleted else "undo conversion" if trail.retired else "undo import"
            undone = Undone(run, gone, kept)
        log_run(connection, action, run.subject, {"run": run.id})
        return undone


def _bring_back(connection: Connection, run: Run, deleted: dict[str, Any] | None = None) -> list[str]:
    try:
        return restoring.restore(connection, run.id, deleted)
    except entries.Taken:
        message = tr(
            "{names} cannot be brought back, because an entry with the same name, number or date has been added "
            "since. Rename or delete that one first. Nothing was changed.",
            names=run.subject,
        )
        raise InputError(message) from None
    except restoring.Homeless as missing:
        name = direction_name(missing.name) if missing.table == "tubes" else missing.name
        message = tr(
            "{names} cannot be brought back, because {owner} has since been deleted, renamed or moved. "
            "Put that back first. Nothing was changed.",
            names=run.subject,
            owner=tr(_OWNERS[missing.table], name=name or "–"),
        )
        raise InputError(message) from None


def _checked_trail(connection: Connection, run: Run) -> undoing.Trail:
    """That of an import or merge, which cannot be undone while later records rest on it."""
    trails = undoing.trails(connection)
    mine = {*trails[run.id].tubes, *trails[run.id].new_tubes}
    with every_office(connection):
        present = mine & own_tubes(connection)
        logged = {each.id: each for each in runs.load(connection, trails)}
    require_tube(connection, present)
    if since := [other for other, trail in trails.items() if other > run.id and mine & set(trail.tubes)]:
        text = _SINCE[logged[max(since)].action.split()[0]]
        raise InputError(tr(text, run=max(since), files=logged[max(since)].subject))
    if count := undoing.later_records(connection, run.id):
        raise InputError(
            tr(
                "Records entered by hand ({count:,}) belong to assets of this import. Delete those first.",
                count=count,
            )
        )
    if trails[run.id].retired and retiring.has_others(connection, run.id, trails[run.id]):
        raise InputError(tr("Assets have since been added to this tube by hand. Delete those first."))
    return trails[run.id]
