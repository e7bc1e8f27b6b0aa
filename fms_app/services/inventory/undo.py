"""Undoing an import or a deletion as a whole (docs/files.md, "Undoing an import" and "Deleting")."""

from dataclasses import dataclass, field

from fms_app.errors import InputError
from fms_app.language import later, tr
from fms_app.services.runs import Run, log_run
from fms_app.services.selection import direction_name
from fms_app.store import runs
from fms_app.store.access import every_office, own_tubes, require_tube
from fms_app.store.database import Connection, Database
from fms_app.store.records import entries, restoring, undoing

_OWNERS = {
    "kinds": later("the kind {name}"),
    "offices": later("the office {name}"),
    "routes": later("the route {name}"),
    "facilities": later("the tunnel {name}"),
    "tubes": later("the tube {name}"),
    "assets": later("asset No. {name}"),
}


@dataclass(frozen=True)
class Undone:
    """The run that was undone. `gone` names the groups, plans and models that a restored tube could not rejoin."""

    run: Run
    gone: list[str] = field(default_factory=list)


def standing_changes(database: Database, imports: bool) -> list[tuple[Run, dict[str, int]]]:
    """The imports, or else the deletions, that have not been undone: newest first, each with its counts."""
    with database.read() as connection:
        standing = runs.load(connection, undoing.standing(connection))
        return [(run, runs.result(connection, run.id)) for run in standing if (run.action == "import") == imports]


def undo_change(database: Database, run_id: int | None = None) -> Undone:
    """Undo one import or deletion, or the latest of either. A refusal changes nothing."""
    with database.write() as connection:
        own = runs.load(connection, undoing.standing(connection))
        if (run := next((each for each in own if not run_id or each.id == run_id), None)) is None:
            raise InputError(tr("There is no such import or deletion to undo."))
        return _undo_import(connection, run) if run.action == "import" else _undo_deletion(connection, run)


def _undo_deletion(connection: Connection, run: Run) -> Undone:
    try:
        gone = restoring.restore(connection, run.id)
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
    log_run(connection, "undo deletion", run.subject, {"run": run.id})
    return Undone(run, gone)


def _undo_import(connection: Connection, run: Run) -> Undone:
    """It is refused while later records rest on it, so that none of those is lost."""
    trails = undoing.trails(connection)
    mine = {*trails[run.id].tubes, *trails[run.id].new_tubes}
    with every_office(connection):
        present = mine & own_tubes(connection)
        logged = {each.id: each for each in runs.load(connection, trails)}
    require_tube(connection, present)
    if since := [other for other, trail in trails.items() if other > run.id and mine & set(trail.tubes)]:
        message = tr(
            "Import {run} ({files}) has since changed the same tubes. Undo that one first.",
            run=max(since),
            files=logged[max(since)].subject,
        )
        raise InputError(message)
    if count := undoing.later_records(connection, run.id):
        raise InputError(
            tr(
                "Records entered by hand ({count:,}) belong to assets of this import. Delete those first.",
                count=count,
            )
        )
    undoing.undo(connection, run.id, trails[run.id])
    log_run(connection, "undo import", run.subject, {"run": run.id})
    return Undone(run)
