"""What an import found and did."""

from fms_app.language import listed, tr, trn
from fms_app.presentation import wording
from fms_app.presentation.content import Column, Table
from fms_app.services.imports.importer import FileSummary, ImportResult


def headline(result: ImportResult, preview: bool = False) -> str:
    changes = result.changes
    if result.refused and preview:
        return tr(
            "Bad rows: {n:,}. Correct the file, or skip them. The others hold {counts}.",
            n=result.bad_rows,
            counts=counts(result),
        )
    if result.refused:
        return trn(
            "{n} row is bad, so nothing was imported. Correct it, or skip it (--skip-bad-rows).",
            "{n:,} rows are bad, so nothing was imported. Correct them, or skip them (--skip-bad-rows).",
            result.bad_rows,
        )
    skipped = tr("Bad rows skipped: {n:,}.", n=result.bad_rows) if result.bad_rows else ""
    if not changes:
        empty = not any(file.rows for file in result.files)
        same = tr("There are no rows below the header.") if empty else tr("There is nothing new.")
        return wording.sentences(same, skipped)
    done = (
        tr("Imported: {counts}.", counts=counts(result))
        if result.written
        else tr("To import: {counts}.", counts=counts(result))
    )
    return wording.sentences(done, skipped)


def counts(result: ImportResult) -> str:
    changes = result.changes
    parts = [
        trn("{n} tube", "{n:,} tubes", changes.tubes),
        trn("{n} asset", "{n:,} assets", changes.assets),
        trn("{n} inspection", "{n:,} inspections", changes.inspections),
        trn("{n} work", "{n:,} works", changes.works),
    ]
    amended = [trn("{n} stored record amended", "{n:,} stored records amended", changes.amended)]
    return listed(parts + amended * bool(changes.amended))


def taken_as(name: str | None) -> str:
    return wording.column_name(name) if name else tr("Attribute")


def columns_table(file: FileSummary) -> Table:
    title = tr("{file} ({encoding}, {rows:,} rows)", file=file.name, encoding=file.encoding, rows=file.rows)
    rows = [[column.heading, taken_as(column.name)] for column in file.columns]
    return Table(title, [Column(tr("Heading")), Column(tr("Taken as"))], rows)


def preview_table(file: FileSummary) -> Table:
    columns = [Column(f"{column.heading}\n→ {taken_as(column.name)}") for column in file.columns]
    rows = [[number, *cells] for number, cells in file.preview.items()]
    title = tr("{file} ({encoding}, {rows:,} rows)", file=file.name, encoding=file.encoding, rows=file.rows)
    return Table(title, [Column(tr("Row"), "d"), *columns], rows)


def bad_cells(file: FileSummary) -> dict[tuple[int, int], str]:
    """The message for each bad cell of `preview_table`, by row and column."""
    rows = {number: place for place, number in enumerate(file.preview)}
    columns = {column.heading: place for place, column in enumerate(file.columns, start=1)}
    return {(rows[each.row], columns.get(each.column, 0)): each.message for each in file.rejected if each.row in rows}


def rejected_table(result: ImportResult) -> Table:
    columns = [
        Column(tr("File")),
        Column(tr("Row"), "d"),
        Column(tr("Column")),
        Column(tr("Value")),
        Column(tr("Problem")),
    ]
    rows = [[each.file, each.row, each.column, each.value, each.message] for each in result.rejected]
    return Table(tr("Bad rows"), columns, rows)
