"""Tables and documents as Excel workbooks. Numbers stay numbers, and text never becomes a formula."""

import io
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.presentation import colours, outputs
from fms_app.presentation.content import (
    Approval,
    Axis,
    Column,
    Document,
    Excerpt,
    Facts,
    Figures,
    Formula,
    JobGrid,
    Paragraph,
    Plot,
    Table,
)
from fms_app.presentation.wording import without_flags

_MOST_ROWS = 1_048_000
_A4 = 9
_MARKERS = {"o": "circle", "s": "square", "d": "diamond", "t": "triangle", "t1": "triangle"}
_DASHES = {"solid": "solid", "dash": "dash", "dot": "round_dot", "dash-dot": "dash_dot"}


def save_sheets(tables: Sequence[Table], path: Path) -> None:
    book = _Book()
    for table in tables:
        book.add_table(table)
    book.save(path)


def save_workbook(document: Document, path: Path) -> None:
    """A sheet of the document's words, then one for each table and plot."""
    book = _Book()
    book.add_summary(document)
    extras = list(document.extras())
    for block in document.blocks:
        if isinstance(block, Table):
            book.add_table(block)
        elif isinstance(block, Excerpt) and (whole := [each for each in extras if each.title == block.table.title]):
            book.add_table(whole[0])
            extras.remove(whole[0])
        elif isinstance(block, Plot):
            book.add_plot(block)
        elif isinstance(block, JobGrid):
            book.add_job_grid(block)
    for table in extras:
        book.add_table(table)
    book.save(path)


class _Book:
    def __init__(self) -> None:
        import xlsxwriter  # slow to import

        self._content = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._content, {"in_memory": True, "nan_inf_to_errors": True})
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def save(self, path: Path) -> None:
        self._book.close()
        outputs.save(path, outputs.WORKBOOK, self._content.getvalue())

    def add_summary(self, document: Document) -> None:
        sheet, wrapped = self._sheet(tr("Summary")), self._format(text_wrap=True, valign="top")
        lines = [(document.title, document.subject)]
        for block in document.blocks:
            if isinstance(block, Paragraph):
                lines.append(("", without_flags(block.text)))
            elif isinstance(block, Figures | Facts | Approval):
                lines += block.items
        sheet.set_column(0, 0, 30)
        sheet.set_column(1, 1, 100)
        for row, (label, text) in enumerate(lines):
            sheet.write_string(row, 0, label, self._format(bold=True, text_wrap=True, valign="top"))
            _write_text(sheet, row, 1, text, wrapped)

    def add_table(self, table: Table) -> Any:
        if len(table.rows) > _MOST_ROWS:
            raise InputError(tr("{rows:,} rows are more than a sheet holds. Save them as CSV.", rows=len(table.rows)))
        sheet = self._sheet(table.title)
        heading = self._format(bold=True, bottom=1, bg_color="#E8ECF0", text_wrap=True, valign="top")
        for place, column in enumerate(table.columns):
            _write_text(sheet, 0, place, column.title, heading)
            widest = max((_width(column.text(row[place])) for row in table.rows[:500]), default=0)
            sheet.set_column(place, place, min(max(widest, min(_width(column.title), 18)) + 2, 60))
            forms = [self._format(num_format=_number_format(column), bold=bold) for bold in (False, True)]
            for row, values in enumerate(table.rows):
                if isinstance(value := values[place], str) and value:
                    _write_text(sheet, row + 1, place, value, forms[row in table.marked])
                elif isinstance(value, Formula):
                    sheet.write_formula(row + 1, place, value.text, forms[row in table.marked], float(value))
                elif value not in (None, ""):
                    sheet.write_number(row + 1, place, value, forms[row in table.marked])
        if table.note:
            sheet.write_string(len(table.rows) + 2, 0, table.note)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        return sheet

    def add_job_grid(self, grid: JobGrid) -> None:
        sheet = self.add_table(grid.table())
        sheet.set_column(1, len(grid.spans), 36)
        for row, jobs in enumerate(grid.jobs, start=1):
            sheet.set_row(row, 34)
            for place, (text, weight) in enumerate(jobs, start=1):
                ground, ink = colours.JOBS[weight]
                style = self._format(bg_color=ground, font_color=ink, border=1, text_wrap=True, valign="vcenter")
                _write_text(sheet, row, place, text, style)

    def add_plot(self, plot: Plot) -> None:
        """The plot's numbers, with a chart of Excel's own beside them."""
        series = [each for each in plot.series if np.size(each.x) and each.base is None]
        if not series or any(each.bars for each in plot.series):
            return  # bands and bars are in the tables
        forms = [".2%" if axis.percent else "g" if axis.ticks else ",.2f" for axis in (plot.x, plot.y)]
        rows = [
            (each.label, x, y)
            for each in series
            for x, y in zip(np.asarray(each.x).tolist(), np.asarray(each.y).tolist(), strict=True)
        ]
        columns = [Column(tr("Series")), Column(plot.x.title, forms[0]), Column(plot.y.title, forms[1])]
        sheet = self.add_table(Table(tr("Chart - {title}", title=plot.title), columns, rows))
        chart, first = self._book.add_chart({"type": "scatter", "subtype": "straight_with_markers"}), 1
        for each in series:
            last, style = first + np.size(each.x) - 1, each.style
            line = {"color": style.colour, "width": 1.5, "dash_type": _DASHES[style.dash or "solid"]}
            marker = {
                "type": _MARKERS.get(style.marker or "", "x") if style.marker else "none",
                "size": max(round(style.size * 0.75), 2),
                "border": {"color": style.colour},
                "fill": {"color": style.fill} if style.fill else {"none": True},
            }
            chart.add_series(
                {
                    "name": [sheet.name, first, 0],
                    "categories": [sheet.name, first, 1, last, 1],
                    "values": [sheet.name, first, 2, last, 2],
                    "line": line if style.dash else {"none": True},
                    "marker": marker,
                }
            )
            first = last + 1
        chart.set_title({"none": True})
        chart.set_x_axis(_axis(plot.x, [sheet.name, 0, 1]))
        chart.set_y_axis(_axis(plot.y, [sheet.name, 0, 2]))
        chart.set_legend(
            {"position": "bottom", "delete_series": [n for n, each in enumerate(series) if not each.label]}
        )
        chart.set_size({"width": 760, "height": 440})
        sheet.insert_chart(1, 4, chart)

    def _sheet(self, title: str) -> Any:
        name = re.sub(r"[\[\]:*?/\\']", " ", title)[:31].strip() or "1"
        taken = {sheet.name.casefold() for sheet in self._book.worksheets()}
        sheet = self._book.add_worksheet(f"{name[:26]} {len(taken) + 1}" if name.casefold() in taken else name)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        return sheet

    def _format(self, **properties: Any) -> Any:
        if (key := tuple(properties.items())) not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # the library would take this for its own markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _axis(axis: Axis, title_cell: list[Any]) -> dict[str, Any]:
    low = 0 if axis.percent else axis.low
    return {
        "name": title_cell,
        "min": low,
        "max": axis.high,
        "num_format": "0%" if axis.percent else "0" if axis.ticks else "#,##0",
    }


def _number_format(column: Column) -> str:
    if not (form := re.fullmatch(r"\+?(,?)(?:\.(\d+))?([df%])", column.form)):
        return "General"
    decimals = "." + "0" * int(form[2]) if form[2] not in (None, "0") else ""
    return f"{'#,##0' if form[1] else '0'}{decimals}{'%' * (form[3] == '%')}"


def _width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in text)
