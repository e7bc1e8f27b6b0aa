"""What an import found and did."""

from datetime import UTC
from pathlib import Path

from fms_app.importing.layout.layouts import COUNT, IGNORED, TOTAL
from fms_app.importing.layout.layouts import Column as FileColumn
from fms_app.importing.vocabulary.headings import PROBLEM
from fms_app.language import current_language, later, listed, tr, trn
from fms_app.presentation import wording
from fms_app.presentation.content import Column, Table
from fms_app.presentation.spreadsheets import save_tables
from fms_app.services.inventory.imports.merging import State
from fms_app.services.inventory.imports.outcome import PREVIEW_ROWS, FileSummary, ImportResult
from fms_app.services.runs import Run

STATES: dict[State, str] = {
    "new": later("new"),
    "changed": later("changed"),
    "unchanged": later("unchanged"),
    "conflict": later("in conflict"),
    "bad": later("bad"),
}


def headline(result: ImportResult, preview: bool = False) -> str:
    if result.faults:
        return "\n".join(result.faults)
    if result.refused and preview:
        return tr("Correct the bad rows, or skip them. The others hold {counts}.", counts=counts(vars(result.changes)))
    if result.refused:
        return trn(
            "{n} row is bad, so nothing was imported. Correct it, or skip it (--skip-bad-rows).",
            "{n:,} rows are bad, so nothing was imported. Correct them, or skip them (--skip-bad-rows).",
            result.bad_rows,
        )
    skipped = tr("Bad rows skipped: {n:,}.", n=result.bad_rows) if result.bad_rows else ""
    if not result.changes:
        empty = not any(file.rows for file in result.files)
        return wording.sentences(
            tr("There are no rows below the header.") if empty else tr("There is nothing new."), skipped
        )
    added = counts(vars(result.changes))
    return wording.sentences(
        tr("Imported: {counts}.", counts=added) if result.written else tr("To import: {counts}.", counts=added), skipped
    )


def counts(numbers: dict[str, int]) -> str:
    parts = {
        "facilities": trn("{n} tunnel", "{n:,} tunnels", numbers.get("facilities", 0)),
        "tubes": trn("{n} tube", "{n:,} tubes", numbers.get("tubes", 0)),
        "assets": trn("{n} asset", "{n:,} assets", numbers.get("assets", 0)),
        "inspections": trn("{n} inspection", "{n:,} inspections", numbers.get("inspections", 0)),
        "works": trn("{n} work", "{n:,} works", numbers.get("works", 0)),
        "policies": trn("{n} adopted policy", "{n:,} adopted policies", numbers.get("policies", 0)),
        "amended": trn("{n} stored record amended", "{n:,} stored records amended", numbers.get("amended", 0)),
    }
    return listed([text for name, text in parts.items() if numbers.get(name)]) or tr("none")


def _heading(column: FileColumn) -> str:
    """A value that a title or the user gives has no heading in the file, only its key."""
    if column.constant:
        return tr("Values for every row") if column.stated else tr("From the titles")
    return column.label


def taken_as(column: FileColumn) -> str:
    special = {IGNORED: tr("Left out"), COUNT: tr("Count"), TOTAL: tr("Total"), None: tr("Attribute")}
    name = special.get(column.name) or wording.column_name(column.name or "")
    detail = column.mark.upper() or column.date or column.round.upper()
    return tr("{name} ({detail})", name=name, detail=detail) if detail and column.name else name


def differently_read(result: ImportResult) -> list[FileSummary]:
    """Of a file's tables that have the same columns, only the first."""
    alike = {(file.source, *((each.heading, each.name) for each in file.columns)): file for file in result.files[::-1]}
    return [file for file in result.files if any(file is each for each in alike.values())]


def columns_table(file: FileSummary) -> Table:
    title = trn(
        "{file} ({encoding}, {n} row)",
        "{file} ({encoding}, {n:,} rows)",
        file.rows,
        file=file.name,
        encoding=file.encoding,
    )
    return Table(
        title,
        [Column(tr("Heading")), Column(tr("Taken as"))],
        [[_heading(each), taken_as(each)] for each in file.columns],
    )


def preview(file: FileSummary, only: State | None) -> tuple[Table, dict[tuple[int, int], str]]:
    """The rows, and the message for each bad cell by its row and column."""
    shown = [(number, state, cells) for number, (state, cells) in file.cells.items() if only in (None, state)][
        : 5 * PREVIEW_ROWS
    ]
    columns = [Column(f"{_heading(each)}\n→ {taken_as(each)}") for each in file.columns]
    rows = [
        [number, None if file.fault else tr(STATES[state]), *cells[: len(columns)]] for number, state, cells in shown
    ]
    note = (
        tr("The first rows of each state, of {rows:,} in all.", rows=file.rows) if len(file.cells) < file.rows else ""
    )
    places = {row[0]: place for place, row in enumerate(rows)}
    headings = {each.label: place for place, each in enumerate(file.columns, start=2)}
    faults = {
        (places[each.row], headings.get(each.column, 1)): each.message for each in file.rejected if each.row in places
    }
    faults |= {(row, 1): message for (row, _), message in faults.items()}  # the cell itself may be out of view
    return Table(file.name, [Column(tr("Row"), "d"), Column(tr("State")), *columns], rows, note=note), faults


def rejected_table(result: ImportResult) -> Table:
    several = len(result.files) > 1
    columns = [*[Column(tr("File"))] * several, Column(tr("Row"), "d"), Column(tr("Column")), Column(tr("Problem"))]
    rows = []
    for file in result.files:
        labels = {each.heading: wording.column_name(each.heading) for each in file.columns if each.constant}
        rows += [
            [*[each.file] * several, each.row, labels.get(each.column, each.column), each.message]
            for each in file.rejected
        ]
    return Table(tr("Bad rows"), columns, rows)


def save_rejected(result: ImportResult, path: Path) -> list[Path]:
    """The bad rows with their reasons, in a form that can be mended and imported."""
    tables = []
    for file in (file for file in result.files if file.rejected):
        reasons: dict[int, list[str]] = {}
        for each in file.rejected:
            reasons.setdefault(each.row, []).append(str(each))
        kept = [place for place, column in enumerate(file.columns) if column.heading not in PROBLEM.values()]
        rows = [
            [" ".join(texts), *(file.cells[row][1][place] for place in kept), *file.cells[row][1][len(file.columns) :]]
            for row, texts in reasons.items()
        ]
        headings = [PROBLEM[current_language()], *(file.columns[place].heading for place in kept)]
        width = max(map(len, rows))
        padded = [row + [""] * (width - len(row)) for row in rows]
        tables.append(Table(file.name, [Column(name) for name in headings + [""] * (width - len(headings))], padded))
    return save_tables(tables, path) if tables else []


def imports_table(imports: list[tuple[Run, dict[str, int]]]) -> Table:
    columns = [Column(tr("No."), "d"), Column(tr("Time")), Column(tr("User")), Column(tr("File")), Column(tr("Added"))]
    rows = [
        [
            run.id,
            f"{run.time.replace(tzinfo=UTC).astimezone():%Y-%m-%d %H:%M}",
            run.user_name,
            run.subject,
            counts(numbers),
        ]
        for run, numbers in imports
    ]
    return Table(tr("Imports"), columns, rows, keys=[run.id for run, _ in imports])
