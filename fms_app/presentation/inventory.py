"""The inventory as a file that Excel opens and FMS imports."""

import csv
from pathlib import Path
from typing import TextIO

from fms_app.files import replacing
from fms_app.presentation.content import Column, Table, guarded
from fms_app.services.exports import Export


def export_table(export: Export) -> Table:
    return Table(export.part, [Column(name) for name in export.columns], export.rows)


def write_csv(table: Table, stream: TextIO, line_end: str = "\r\n") -> None:
    def cell(value: object) -> object:
        return guarded(value) if isinstance(value, str) else f"{value:.15g}" if isinstance(value, float) else value

    writer = csv.writer(stream, lineterminator=line_end)
    writer.writerow(guarded(column.title) for column in table.columns)
    writer.writerows(map(cell, row) for row in table.rows)


def save_table(table: Table, path: Path) -> None:
    """As a workbook if the name ends in .xlsx, else as CSV with the mark that tells Excel it is UTF-8."""
    if path.suffix.lower() == ".xlsx":
        from fms_app.presentation.workbook import save_tables

        save_tables([table], path)
    else:
        with replacing(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as stream:
            write_csv(table, stream)
