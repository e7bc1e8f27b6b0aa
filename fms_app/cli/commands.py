"""The `fms` command itself: its own options, and the list of its commands, of which it loads only the one asked for."""

import os
from collections.abc import Sequence
from importlib import import_module
from itertools import pairwise
from typing import Annotated, Any, Literal

import typer

from fms_app import __version__
from fms_app.cli import window
from fms_app.cli.options import Globals
from fms_app.cli.usage import pages
from fms_app.cli.usage.mistakes import Mistake
from fms_app.files import forget_inputs
from fms_app.language import LANGUAGES, set_language, system_language, tr

# The module of `fms_app.cli` whose `commands` hold each. Any other command is an analysis, from the registry.
_MODULES = {
    "demo": "demo",
    "import": "inventory.imports",
    "overview": "inventory.overview",
    "plan": "budgets.plans",
    "inventory": "inventory.entries",
    "export": "inventory.imports",
    "templates": "inventory.imports",
    "profiles": "inventory.imports",
    "undo": "inventory.imports",
    "kind": "inventory.entries",
    "model": "deterioration.models",
    "prices": "policies.prices",
    "group": "policies.groups",
    "history": "admin.history",
    "backup": "admin.accounts",
    "restore": "admin.accounts",
    "copy": "admin.accounts",
    "user": "admin.accounts",
}
_MAIN_JOB = ("demo", "import", "overview", "request", "plan")


class _Fms(pages.Group):
    def get_command(self, ctx: pages.Context, cmd_name: str) -> Any:
        if cmd_name not in self.commands:
            if cmd_name in _MODULES:
                declared = import_module(f"fms_app.cli.{_MODULES[cmd_name]}").commands
            else:
                from fms_app.cli import analyses

                declared = analyses.commands(cmd_name)
            self.commands.update(pages.built(declared))
        return self.commands.get(cmd_name)

    def listing(self) -> dict[str, Sequence[str]]:
        from fms_app.cli import analyses

        others = [name for name in _MODULES if name not in _MAIN_JOB]
        admin = [name for name in others if _MODULES[name].startswith("admin.")]
        return {
            tr("The main job, in order:"): _MAIN_JOB,
            tr("Further analyses:"): [name for name in analyses.names() if name not in _MAIN_JOB],
            tr("Records, models and prices:"): [name for name in others if name not in admin],
            tr("Administration:"): admin,
        }

    def parse_args(self, ctx: pages.Context, args: list[str]) -> list[str]:
        set_language(_language_asked(args))
        return super().parse_args(ctx, args)


def _language_asked(words: list[str]) -> str:
    """Found ahead of the parser, which may stop at --help or at a mistake before it comes to --language."""
    parts = [part for word in words for part in word.split("=", 1)]
    asked = [os.environ.get("FMS_LANGUAGE"), *(value for flag, value in pairwise(parts) if flag == "--language")]
    return next((each for each in reversed(asked) if each in LANGUAGES), system_language())


_app = typer.Typer(cls=_Fms, add_completion=False)


@_app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    db: Annotated[
        str | None,
        typer.Option(help="The database; otherwise FMS_DB, or one in your data folder.", metavar="FILE|URL"),
    ] = None,
    user: Annotated[
        str | None,
        typer.Option(envvar="FMS_USER", help="Sign in as this user; the password is asked for.", metavar="ID"),
    ] = None,
    language: Annotated[
        Literal["en", "ja"] | None,
        typer.Option(envvar="FMS_LANGUAGE", help="English or Japanese; otherwise the system's language."),
    ] = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Plan the upkeep of tunnel luminaires. With no command, opens the window. Each command has its own --help."""
    set_language(language or system_language())
    forget_inputs()
    context.obj = Globals(db, user, context.obj.password)
    if version:
        print(f"FMS {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        window.open_window(db, language_given=language is not None)


def run(words: list[str] | None, password: str | None = None) -> int:
    """Run a command line, or else the program's own, and return its exit code."""
    try:
        fms = typer.main.get_group(_app)
        return fms.main(words, "fms", standalone_mode=False, obj=Globals(password=password)) or 0
    except typer.TyperException as error:
        raise Mistake(error) from None


def every_command() -> list[pages.Context]:
    """A context for `fms` and for each command below it."""
    return list(pages.contexts(typer.Context(typer.main.get_group(_app), info_name="fms")))


def help_texts() -> list[tuple[str, str]]:
    """Every text that the commands declare, after its context in the catalogue."""
    return [text for context in every_command() for text in pages.texts(context)]
