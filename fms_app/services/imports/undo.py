"""Undoing an import as a whole."""

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.runs import Run, log_run
from fms_app.store import runs, undoing
from fms_app.store.database import Database


def standing_imports(database: Database) -> list[tuple[Run, dict[str, int]]]:
    """Those not undone, newest first, each with its counts."""
    with database.read() as connection:
        standing = undoing.trails(connection)
        return [(run, runs.result(connection, run.id)) for run in runs.load(connection) if run.id in standing]


def undo_import(database: Database, run_id: int | None = None) -> Run:
    """Undo one import, or the latest. It is refused while later records rest on it, so that none of those is lost."""
    with database.write() as connection:
        trails, logged = undoing.trails(connection), {run.id: run for run in runs.load(connection)}
        if (run_id := run_id or max(trails, default=0)) not in trails:
            raise InputError(tr("There is no such import to undo."))
        mine = {*trails[run_id].tubes, *trails[run_id].new_tubes}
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
