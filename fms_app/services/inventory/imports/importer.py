"""Importing files: all or nothing, and repeatable."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from fms_app.errors import InputError
from fms_app.importing.profile import Profile
from fms_app.importing.rows import read_inventory
from fms_app.importing.scales import Vocabulary
from fms_app.importing.vocabulary.places import tunnel_key
from fms_app.names import retired_kind
from fms_app.progress import Progress, part, unwatched
from fms_app.services.inventory.imports.cautions import (
    duplicate_cautions,
    length_cautions,
    merge_cautions,
    row_cautions,
)
from fms_app.services.inventory.imports.changes import count_changes, write_changes
from fms_app.services.inventory.imports.checks import check_against_ledger
from fms_app.services.inventory.imports.merging import Conflicts
from fms_app.services.inventory.imports.outcome import ImportResult, summarise
from fms_app.services.inventory.imports.rounds import Listing
from fms_app.services.inventory.imports.tables import Table, merge_tables
from fms_app.services.inventory.imports.unlisted import grade_unlisted
from fms_app.services.inventory.recording import work_grades
from fms_app.services.runs import log_run
from fms_app.store.database import Database
from fms_app.store.records import inventory, undoing


@dataclass(frozen=True)
class ImportOptions:
    """How to read the files of an import, and what to do about their faults.

    `profiles` has one for each file, or one for all. A `dry_run` judges the rows and writes nothing. So does a
    `preview`, which also reports missing columns in its result instead of raising. Unless `skip_bad_rows`, one bad row
    stops it all.
    """

    profiles: Sequence[Profile] = (Profile(),)
    dry_run: bool = False
    skip_bad_rows: bool = False
    conflicts: Conflicts = "stop"
    preview: bool = False

    def profile_of(self, place: int) -> Profile:
        """The profile of the file at this place in the import."""
        return self.profiles[place % len(self.profiles)]


@contextmanager
def _uncollected() -> Iterator[None]:
    """Pause the garbage collector, which would walk the millions of rows again and again, and find nothing."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@_uncollected()
def import_files(
    database: Database, paths: Sequence[Path], options: ImportOptions, progress: Progress = unwatched
) -> ImportResult:
    """Read ledgers, inspections and works from files, and merge them into the inventory in one transaction.

    Bad rows are reported in the result. An import that changes something is logged, and can be undone; importing the
    same files again changes nothing (docs/files.md, "Bad rows and conflicts").
    """
    with database.read("viewer" if options.dry_run or options.preview else "editor") as connection:
        kinds = inventory.kinds(connection)
        scales, works = {k.name: k.grades for k in kinds}, {k.name: work_grades(connection, k) for k in kinds}
        vocabulary = Vocabulary(scales, works, frozenset(tunnel_key(t.facility) for t in inventory.tubes(connection)))
    files: list[Table] = []
    for place, path in enumerate(paths):
        reading = part(progress, 0.4 * place / len(paths), 0.4 * (place + 1) / len(paths))
        profile = options.profile_of(place)
        files += [Table(place, path, profile, file) for file in read_inventory(path, vocabulary, profile, reading)]
    faults = list(dict.fromkeys(each.file.fault for each in files if each.file.fault))
    if faults and not options.preview:
        raise InputError("\n".join(faults))
    works, dry_run = {kind: vocabulary.works_of(kind) for kind in vocabulary.scales}, options.dry_run or options.preview
    works |= {retired_kind(kind): own for kind, own in works.items()}
    # Judged inside the writing transaction, so that nobody can change the records in between.
    with database.read() if dry_run else database.write() as connection:
        merger, notices = merge_tables(
            connection, files, vocabulary.scales, works, options.conflicts, part(progress, 0.4, 0.7)
        )
        draft, listings = merger.draft, [Listing(each.file, each.assets, each.profile.unlisted) for each in files]
        summaries = [summarise(each.source, each.file, each.states, each.rejections()) for each in files]
        notices = [*grade_unlisted(draft, listings), *notices, *length_cautions(draft)]
        for each in files:
            notices += (
                each.file.warnings
                + row_cautions(each.file, each.assets)
                + duplicate_cautions(each.file, each.duplicates)
            )
        checks = check_against_ledger(draft, listings)
        refused = bool(faults) or (any(summary.rejected for summary in summaries) and not options.skip_bad_rows)
        result = ImportResult(
            summaries,
            count_changes(draft),
            list(dict.fromkeys([*(each.message for each in checks), *notices, *merge_cautions(merger)])),
            refused,
            not (refused or dry_run),
            checks,
            sum(len(each.duplicates) for each in files),
        )
        if result.written and result.changes:
            logged = replace(result, files=[]).to_json() | {"rejected": result.bad_rows}
            run_id = log_run(connection, "import", ", ".join(path.name for path in paths), logged)
            undoing.keep(connection, run_id, write_changes(connection, draft, works, run_id, part(progress, 0.7, 1)))
            result = replace(result, run=run_id)
    return result
