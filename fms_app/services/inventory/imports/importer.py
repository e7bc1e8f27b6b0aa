"""Importing files: all or nothing, and repeatable."""

import gc
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from fms_app.errors import InputError
from fms_app.importing.profile import Profile
from fms_app.importing.rows import CheckedFile, Row, read_inventory
from fms_app.importing.scales import Vocabulary
from fms_app.importing.sheet import Rejection
from fms_app.progress import Progress, part, unwatched
from fms_app.services.inventory.imports.cautions import length_cautions, merge_cautions, row_cautions
from fms_app.services.inventory.imports.changes import count_changes, write_changes
from fms_app.services.inventory.imports.draft import AssetDraft, Draft, Objection
from fms_app.services.inventory.imports.merging import Conflicts, Merger, State
from fms_app.services.inventory.imports.outcome import ImportResult, summarise
from fms_app.services.inventory.imports.unlisted import Listing, grade_unlisted
from fms_app.services.inventory.recording import work_grades
from fms_app.services.runs import log_run
from fms_app.store.database import Database
from fms_app.store.records import inventory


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


@dataclass
class _Merged:
    """What became of one file's rows."""

    source: int
    file: CheckedFile
    assets: list[AssetDraft | None]
    states: dict[int, State] = field(default_factory=dict)
    objections: dict[int, Objection] = field(default_factory=dict)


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
        vocabulary = Vocabulary({k.name: k.grades for k in kinds}, {k.name: work_grades(connection, k) for k in kinds})
    files = []
    for place, path in enumerate(paths):
        reading = part(progress, 0.4 * place / len(paths), 0.4 * (place + 1) / len(paths))
        checked = read_inventory(path, vocabulary, options.profile_of(place), reading)
        files += [_Merged(place, file, [None] * len(file.rows)) for file in checked]
    faults = [each.file.fault for each in files if each.file.fault]
    if faults and not options.preview:
        raise InputError("\n".join(faults))
    works, dry_run = {kind: vocabulary.works_of(kind) for kind in vocabulary.scales}, options.dry_run or options.preview
    # Judged inside the writing transaction, so that nobody can change the records in between.
    with database.read() if dry_run else database.write() as connection:
        draft = Draft(
            connection, dict.fromkeys(row.place for each in files for row in each.file.rows), vocabulary.scales
        )
        merger = Merger(draft, works, options.conflicts)
        _merge(merger, files, part(progress, 0.4, 0.7))
        summaries = [summarise(each.source, each.file, each.states, _rejections(each)) for each in files]
        warnings = [text for each in files for text in each.file.warnings + row_cautions(each.file, each.assets)]
        listings = [Listing(each.file, each.assets, options.profile_of(each.source).unlisted) for each in files]
        warnings = grade_unlisted(draft, listings) + length_cautions(draft) + warnings
        refused = bool(faults) or (any(summary.rejected for summary in summaries) and not options.skip_bad_rows)
        result = ImportResult(
            summaries,
            count_changes(draft),
            warnings + merge_cautions(merger),
            refused,
            not (refused or dry_run),
        )
        if result.written and result.changes:
            logged = replace(result, files=[]).to_json() | {"rejected": result.bad_rows}
            run_id = log_run(connection, "import", ", ".join(path.name for path in paths), logged)
            write_changes(connection, draft, works, run_id, part(progress, 0.7, 1))
            result = replace(result, run=run_id)
    return result


def _merge(merger: Merger, files: list[_Merged], progress: Progress) -> None:
    """Merge every row into the draft, noting what became of it.

    A row that meets an objection is tried again at the end, since a later row or file may answer it.
    """
    total, done = sum(len(each.assets) for each in files), 0
    for retry in (False, True):
        # Files with lanes go first, so that those without can find their assets.
        for each in sorted(files, key=lambda each: each.file.column("lane") is None):
            rows, has_lanes, last_new = each.file.rows, each.file.column("lane") is not None, 0
            waiting, each.objections = list(each.objections) if retry else range(len(rows)), {}
            for place in waiting:
                if (done := done + 1) % 10_000 == 0:
                    progress(min(done / total, 1))
                row = rows[place]
                try:
                    each.assets[place], state = merger.merge(row, has_lanes, not each.file.is_work_list)
                except Objection as objection:
                    each.objections[place] = objection.with_traceback(None)
                    continue
                # A row of several inspections is new if any of them is.
                if state == "new":
                    last_new = row.row
                    if each.states and each.states.get(row.row) != "conflict":
                        each.states.pop(row.row, None)
                elif state == "conflict" or (
                    row.row != last_new and each.states.get(row.row, "unchanged") == "unchanged"
                ):
                    each.states[row.row] = state


def _rejections(merged: _Merged) -> list[Rejection]:
    file, sheet = merged.file, merged.file.sheet

    def rejection(row: Row, objection: Objection) -> Rejection:
        column = file.column(objection.column, row.date) or file.columns[0]
        value = sheet.columns[column.place][bisect_left(sheet.rows, row.row)]
        return Rejection(sheet.file, row.row, column.heading, value, str(objection), objection.conflict)

    return list(dict.fromkeys(rejection(file.rows[place], objection) for place, objection in merged.objections.items()))
