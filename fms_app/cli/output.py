"""Results on standard output, and everything else on standard error."""

import json
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from fms_app.cli.layout import tables
from fms_app.cli.layout.lines import wrapped
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.logs import without_passwords
from fms_app.progress import Progress, unwatched

if TYPE_CHECKING:
    from fms_app.presentation.content import Document, Table

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PIPED_WIDTH = 160
_collected = ContextVar[list[dict[str, Any]] | None]("collected", default=None)


def say(text: str) -> None:
    typer.echo(_plain(text))


def warn(text: str) -> None:
    print(_plain(without_passwords(text)), file=sys.stderr)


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
    titles, figures = [_plain(each.title) for each in table.columns], [bool(each.form) for each in table.columns]
    rows = [list(map(_plain, table.texts(row))) for row in range(len(table.rows))]
    heading, rule, *body = tables.table(titles, rows, figures, _width())
    _print_title(f"\n{table.title}")
    _print_bold(heading)
    typer.echo(rule)
    for row, text in enumerate(body):
        (_print_bold if row in table.marked else typer.echo)(text)
    if table.note:
        typer.echo("\n".join(wrapped(_plain(table.note), _width())))


def print_document(document: "Document", part: str = "tables") -> None:
    """Its words and whole tables, with what it rests on last. `part` can add its "excerpts", or keep to its "first
    page".
    """
    from fms_app.presentation.content import Excerpt, Facts, Figures, JobGrid, Paragraph, Table

    blocks = document.first_page if part == "first page" else document.blocks
    _print_title(f"{document.title}: {document.subject}")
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
    from rich.console import Console  # slow to import
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=1)
        yield lambda done: bar.update(task, completed=done)


def _print_pairs(title: str, items: tables.Pairs) -> None:
    _print_title(title)
    for row in tables.pairs([(_plain(label), _plain(text)) for label, text in items], _width()):
        typer.echo(row)


def _print_title(title: str) -> None:
    _print_bold("\n".join(wrapped(_plain(title), _width())))


def _width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPED_WIDTH


def _print_bold(text: str) -> None:
    typer.secho(text, bold=True)  # plain, unless it goes to a terminal


def _plain(text: str) -> str:
    """Users' text is never the terminal's control codes."""
    return _CONTROL.sub("?", text)
