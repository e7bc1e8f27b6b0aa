"""The entry point. Exit 0 is success, exit 2 something that the user can put right, and exit 1 a fault in FMS."""

import gc
import io
import os
import sys
from contextlib import redirect_stderr
from typing import Annotated, Literal

import typer

from fms_app import __version__
from fms_app.cli import analyses, output, window
from fms_app.cli.admin import accounts, history
from fms_app.cli.budgets import plans
from fms_app.cli.deterioration import models
from fms_app.cli.inventory import entries, groups, imports, overview
from fms_app.cli.options import Globals
from fms_app.cli.policies import prices
from fms_app.errors import InputError
from fms_app.files import forget_inputs
from fms_app.language import set_language, system_language, tr
from fms_app.logs import log_fault, log_file
from fms_app.registry import ANALYSES

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"max_content_width": 120},
    pretty_exceptions_enable=False,
)
for module in (window, imports, overview, entries):
    app.add_typer(module.commands)
app.add_typer(analyses.commands(ANALYSES.values()))
for module in (models, prices, groups, plans, history, accounts):
    app.add_typer(module.commands)


@app.callback(invoke_without_command=True)
def start(
    context: typer.Context,
    db: Annotated[
        str | None,
        typer.Option(help="The database; otherwise FMS_DB, or one in your data folder.", metavar="FILE_OR_URL"),
    ] = None,
    user: Annotated[
        str | None,
        typer.Option(envvar="FMS_USER", help="Sign in as this user; the password is asked for.", metavar="ID"),
    ] = None,
    language: Annotated[
        Literal["en", "ja"] | None, typer.Option(envvar="FMS_LANGUAGE", help="Otherwise the system's language.")
    ] = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Plan the upkeep of tunnel luminaires. With no command, opens the window."""
    set_language(language or system_language())
    forget_inputs()
    context.obj = Globals(db, user, context.obj and context.obj.password)
    if version:
        print(f"FMS {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        window.open_window(db, language_given=language is not None)


def main(words: list[str] | None = None) -> None:
    # The matrices are small, so more threads only wait for one another.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # modules and records are many objects that stay, and the usual 700 keeps sweeping them
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe would get the system's code page, which lacks many names
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with redirect_stderr(output.WithoutPasswords(sys.stderr)):  # the parser repeats any word that it cannot place
            app(words, prog_name="fms")
    except InputError as error:
        output.warn(str(error))
        sys.exit(2)
    except Exception as error:
        log_fault(error)
        output.warn(
            tr("Something went wrong in FMS. Your records are unharmed. The details are in {file}.", file=log_file())
        )
        sys.exit(1)
