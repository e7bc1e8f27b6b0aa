"""The inventory as a file that Excel opens and FMS imports."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

from fms_app.files import check_target
from fms_app.presentation import outputs
from fms_app.presentation.content import Column, Table, guarded
from fms_app.services.inventory.exports import Export


def export_table(export: Export) -> Table:
    return Table(export.part, [Column(name) for name in export.columns], export.rows)


def write_csv(table: Table, stream: TextIO, line_end: str = "\r\n") -> None:
    def cell(value: object) -> object:
        return guarded(value) if isinstance(value, str) else f"{value:.15g}" if isinstance(value, float) else value

    writer = csv.writer(stream, lineterminator=line_end)
    writer.writerow(guarded(column.title) for column in table.columns)
    writer.writerows(map(cell, row) for row in table.rows)


def save_tables(tables: Sequence[Table], path: Path) -> list[Path]:
    """As one workbook if the name ends in .xlsx. Otherwise as a CSV file for each, marked as UTF-8 for Excel."""
    check_target(path)
    if path.suffix.lower() == ".xlsx":
        from fms_app.presentation.workbook import save_sheets

        save_sheets(tables, path)
        return [path]
    names = [table.title if table.title.isalpha() else str(number) for number, table in enumerate(tables, start=1)]
    paths = [path] if len(tables) == 1 else [path.with_name(f"{path.stem}-{name}{path.suffix}") for name in names]
    for each in paths[1:]:  # so that none is written if one is refused
        outputs.check_output(each, outputs.TABLES)
    for table, each in zip(tables, paths, strict=True):
        with (
            outputs.writing(each, outputs.TABLES) as draft,
            draft.open("w", encoding="utf-8-sig", newline="") as stream,
        ):
            write_csv(table, stream)
    return paths
