"""Results on standard output, and everything else on standard error.

Rich is imported where it is used, since JSON and the window do without it.
"""

import json
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.logs import without_passwords
from fms_app.progress import Progress, unwatched

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

    from fms_app.presentation.content import Document, Table

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PIPED_WIDTH = 160
_collected = ContextVar[list[dict[str, Any]] | None]("collected", default=None)


def say(text: str) -> None:
    _console().print(_plain(text), soft_wrap=True)


def warn(text: str) -> None:
    print(_CONTROL.sub("?", without_passwords(text)), file=sys.stderr)


def print_json(values: dict[str, Any]) -> None:
    text = json.dumps(values, ensure_ascii=False, allow_nan=False)
    if (collected := _collected.get()) is None:
        print(text)
    else:
        collected.append(json.loads(text))


@contextmanager
def collecting() -> Iterator[list[dict[str, Any]]]:
    """Gathers the JSON in place of printing it."""
    collected: list[dict[str, Any]] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def conclude(as_json: bool, values: dict[str, Any], text: str) -> None:
    if as_json:
        print_json(values)
    else:
        say(text)


def print_table(table: "Table") -> None:
    from rich import box
    from rich.table import Table as Grid

    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, column in enumerate(table.columns):
        widest = max((len(column.text(row[place])) for row in table.rows), default=0) if column.form else None
        grid.add_column(
            _plain(column.title), justify="right" if column.form else "left", overflow="fold", min_width=widest
        )
    for row in range(len(table.rows)):
        grid.add_row(*map(_plain, table.texts(row)), style="bold" if row in table.marked else None)
    _console().print(_plain(f"\n{table.title}", "bold"), grid, *([_plain(table.note)] if table.note else []), sep="\n")


def print_document(document: "Document", part: str = "tables") -> None:
    """Its words and whole tables, with what it rests on last. `part` can add its "excerpts", or keep to its "first
    page".
    """
    from fms_app.presentation.content import Excerpt, Facts, Figures, JobGrid, Paragraph, Table

    console, blocks = _console(), document.first_page if part == "first page" else document.blocks
    console.print(_plain(f"{document.title}: {document.subject}", "bold"))
    for block in blocks:
        if isinstance(block, Paragraph) and block.tone != "warning":
            say(block.text)
        elif isinstance(block, Table):
            print_table(block)
        elif isinstance(block, JobGrid):
            print_table(block.table())
        elif isinstance(block, Excerpt) and part != "tables":
            print_table(block.table)
        elif isinstance(block, Figures):
            _print_pairs("", block.items)
    for block in blocks:
        if isinstance(block, Facts):
            _print_pairs(f"\n{block.title}", block.items)


def deliver(
    context: typer.Context, values: Callable[[], dict[str, Any]], document: "Document", part: str = "tables"
) -> None:
    """Write the files that --pdf, --xlsx and --chart ask for, then print the JSON or that `part` of the document."""
    from fms_app.presentation.content import Chart, Paragraph

    asked = context.params
    for block in document.blocks:
        if isinstance(block, Paragraph) and block.tone == "warning":
            warn(block.text)
    if asked.get("pdf"):
        from fms_app.presentation.qt.printing import save_pdf

        save_pdf(document, Path(asked["pdf"]))
    if asked.get("xlsx"):
        from fms_app.presentation.workbook import save_workbook

        save_workbook(document, Path(asked["xlsx"]))
    if asked.get("chart"):
        from fms_app.presentation.qt.application import application
        from fms_app.presentation.qt.charts import save_chart

        application()
        if (chart := next((block for block in document.blocks if isinstance(block, Chart)), None)) is None:
            raise InputError(tr("There is no chart to save."))
        save_chart(chart, Path(asked["chart"]))
    for name in filter(None, map(asked.get, ("pdf", "xlsx", "chart"))):
        warn(tr("Wrote {file}.", file=name))
    if asked["as_json"]:
        print_json(values())
    else:
        print_document(document, part)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield unwatched
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=1)
        yield lambda done: bar.update(task, completed=done)


def _print_pairs(title: str, items: Sequence[tuple[str, str]]) -> None:
    from rich.table import Table as Grid

    grid = Grid.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in items:
        grid.add_row(_plain(label), _plain(text))
    _console().print(_plain(title, "bold"), grid, sep="\n")


def _console() -> "Console":
    from rich.console import Console

    return Console(highlight=False, width=None if sys.stdout.isatty() else _PIPED_WIDTH)


def _plain(text: str, style: str = "") -> "Text":
    """Users' text is neither Rich's markup nor the terminal's control codes."""
    from rich.text import Text

    return Text(_CONTROL.sub("?", text), style=style)
