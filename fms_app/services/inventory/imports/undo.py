"""Undoing an import as a whole (docs/files.md, "Undoing an import")."""

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.runs import Run, log_run
from fms_app.store import runs
from fms_app.store.access import every_office, own_tubes, require_tube
from fms_app.store.database import Database
from fms_app.store.records import undoing


def standing_imports(database: Database) -> list[tuple[Run, dict[str, int]]]:
    """The imports that have not been undone, newest first, each with the counts of what it changed."""
    with database.read() as connection:
        standing = undoing.trails(connection)
        return [(run, runs.result(connection, run.id)) for run in runs.load(connection, standing)]


def undo_import(database: Database, run_id: int | None = None) -> Run:
    """Undo one import, or the latest. It is refused while later records rest on it, so that none of those is lost."""
    with database.write() as connection:
        trails = undoing.trails(connection)
        own = [run.id for run in runs.load(connection, trails)]
        with every_office(connection):
            logged = {run.id: run for run in runs.load(connection, trails)}
        if (run_id := run_id or max(own, default=0)) not in own:
            raise InputError(tr("There is no such import to undo."))
        mine = {*trails[run_id].tubes, *trails[run_id].new_tubes}
        with every_office(connection):
            present = mine & own_tubes(connection)
        require_tube(connection, present)
        if since := [other for other, trail in trails.items() if other > run_id and mine & set(trail.tubes)]:
            message = tr(
                "Import {run} ({files}) has since changed the same tubes. Undo that one first.",
                run=max(since),
                files=logged[max(since)].subject,
            )
            raise InputError(message)
        if count := undoing.later_records(connection, run_id):
            raise InputError(
                tr(
                    "Records entered by hand ({count:,}) belong to assets of this import. Delete those first.",
                    count=count,
                )
            )
        undoing.undo(connection, run_id, trails[run_id])
        log_run(connection, "undo import", logged[run_id].subject, {"run": run_id})
        return logged[run_id]
