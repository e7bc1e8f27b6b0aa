"""Importing files: all or nothing, and repeatable."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from fms_app.importing.columns import Column
from fms_app.importing.rows import CheckedFile, ReadOptions, Row, Vocabulary, read_inventory
from fms_app.importing.sheet import Rejection
from fms_app.importing.words import INSTALLATION, REPLACEMENT
from fms_app.progress import Progress, part, unwatched
from fms_app.services.imports.changes import Changes, count_changes, write_changes
from fms_app.services.imports.doubts import merge_doubts, row_doubts
from fms_app.services.imports.draft import AssetDraft, Draft, Objection
from fms_app.services.imports.merging import Conflicts, Merger
from fms_app.services.recording import work_grades
from fms_app.services.runs import log_run
from fms_app.store import inventory
from fms_app.store.database import Database

PREVIEW_ROWS = 200


@dataclass(frozen=True)
class ImportOptions:
    reading: ReadOptions = field(default_factory=ReadOptions)
    dry_run: bool = False
    skip_bad_rows: bool = False
    conflicts: Conflicts = "stop"


@dataclass(frozen=True)
class FileSummary:
    """`preview` holds the cells of the first rows and of the first bad ones, by row number."""

    name: str
    encoding: str
    rows: int
    columns: list[Column]
    preview: dict[int, list[str]]
    rejected: list[Rejection]


@dataclass(frozen=True)
class ImportResult:
    """`changes` is what the good rows make, whether or not they were `written`. `refused` means bad rows stopped it."""

    files: list[FileSummary]
    changes: Changes
    warnings: list[str]
    conflicts: int
    refused: bool
    written: bool

    @property
    def rejected(self) -> list[Rejection]:
        return [rejection for file in self.files for rejection in file.rejected]

    @property
    def bad_rows(self) -> int:
        return sum(len({rejection.row for rejection in file.rejected}) for file in self.files)

    def to_json(self) -> dict[str, Any]:
        files = [
            {
                "file": file.name,
                "encoding": file.encoding,
                "rows": file.rows,
                "columns": {column.heading: column.name or "attribute" for column in file.columns},
            }
            for file in self.files
        ]
        return {
            **asdict(Changes() if self.refused else self.changes),
            "written": self.written,
            "rejected": [dict(vars(rejection)) for rejection in self.rejected],
            "warnings": self.warnings,
            "files": files,
        }


def import_files(
    database: Database, paths: Sequence[Path], options: ImportOptions, progress: Progress = unwatched
) -> ImportResult:
    with database.read() as connection:
        kinds = inventory.kinds(connection)
        works = {kind.name: work_grades(connection, kind) for kind in kinds}
    methods = {kind: tuple(n for n in names if n not in (REPLACEMENT, INSTALLATION)) for kind, names in works.items()}
    vocabulary = Vocabulary({kind.name: kind.grades for kind in kinds}, methods)
    files = [
        read_inventory(
            path, vocabulary, options.reading, part(progress, 0.4 * n / len(paths), 0.4 * (n + 1) / len(paths))
        )
        for n, path in enumerate(paths)
    ]
    # Judged inside the writing transaction, so that nobody can change the records in between.
    with database.read() if options.dry_run else database.write() as connection:
        draft = Draft(connection, dict.fromkeys(row.place for file in files for row in file.rows))
        merger = Merger(draft, works, options.conflicts)
        taken, objections = _merge(merger, files, part(progress, 0.4, 0.7))
        summaries = list(map(_summary, files, objections))
        warnings = [
            text for file, rows in zip(files, taken, strict=True) for text in file.warnings + row_doubts(file, rows)
        ]
        refused = any(summary.rejected for summary in summaries) and not options.skip_bad_rows
        result = ImportResult(
            files=summaries,
            changes=count_changes(draft),
            warnings=warnings + merge_doubts(merger),
            conflicts=merger.settled + sum(objection.conflict for each in objections for objection in each.values()),
            refused=refused,
            written=not (refused or options.dry_run),
        )
        if result.written and result.changes:
            logged = result.to_json() | {"rejected": result.bad_rows}
            run_id = log_run(connection, "import", ", ".join(path.name for path in paths), logged)
            write_changes(connection, draft, works, run_id, part(progress, 0.7, 1))
    return result


def _merge(
    merger: Merger, files: list[CheckedFile], progress: Progress
) -> tuple[list[list[tuple[Row, AssetDraft]]], list[dict[int, Objection]]]:
    """The rows taken from each file, and the objections to the rest.

    A row that meets an objection is tried again at the end, since a later row or file may answer it.
    """
    taken: list[list[tuple[Row, AssetDraft]]] = [[] for _ in files]
    objections: list[dict[int, Objection]] = [{} for _ in files]
    total, done = sum(len(file.rows) for file in files), 0
    lanes = [file.column("lane") is not None for file in files]
    for retry in (False, True):
        # Files with lanes go first, so that those without can find their assets.
        for place in sorted(range(len(files)), key=lambda place: not lanes[place]):
            waiting = [row for row in files[place].rows if row.row in objections[place]] if retry else files[place].rows
            objections[place] = {}
            for row in waiting:
                if (done := done + 1) % 10_000 == 0:
                    progress(min(done / total, 1))
                try:
                    taken[place].append((row, merger.merge(row, lanes[place])))
                except Objection as objection:
                    objections[place][row.row] = objection.with_traceback(None)
    return taken, objections


def _summary(file: CheckedFile, objections: dict[int, Objection]) -> FileSummary:
    sheet, rejected = file.sheet, list(file.rejections)
    for row, objection in objections.items():
        column = file.column(objection.column) or file.columns[0]
        value = sheet.columns[column.place][bisect_left(sheet.rows, row)]
        rejected.append(Rejection(sheet.file, row, column.heading, value, str(objection)))
    rejected.sort(key=lambda rejection: rejection.row)
    shown = sorted({*sheet.rows[:PREVIEW_ROWS], *(rejection.row for rejection in rejected[:PREVIEW_ROWS])})
    preview = {row: [sheet.columns[c.place][bisect_left(sheet.rows, row)] for c in file.columns] for row in shown}
    return FileSummary(sheet.file, sheet.encoding, len(sheet.rows), file.columns, preview, rejected)
