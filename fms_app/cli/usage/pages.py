"""Commands and groups whose --help is in the user's language."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup

from fms_app.cli.layout.lines import wrapped
from fms_app.cli.layout.tables import Pairs, definitions
from fms_app.cli.usage import parameters
from fms_app.errors import InputError
from fms_app.language import later, listed, sentences, tr

Context = Any  # Typer exports only a subclass of the context that its own methods are given
# An option names one of these as its `rich_help_panel`, or is listed before them.
SELECTION, OUTPUT = later("Selection:"), later("Output:")
_NARROWEST, _WIDEST = 50, 120


class Command(TyperCommand):
    def get_help(self, ctx: Context) -> str:
        return _page(ctx)

    def parse_args(self, ctx: Context, args: list[str]) -> list[str]:
        with _placing_mistakes(ctx):
            return super().parse_args(ctx, args)


class Group(TyperGroup):
    def get_help(self, ctx: Context) -> str:
        return _page(ctx)

    def listing(self) -> dict[str, Sequence[str]]:
        """The names of its commands, under their headings."""
        return {tr("Commands:"): list(self.commands)}

    def list_commands(self, ctx: Context) -> list[str]:
        return [name for names in self.listing().values() for name in names]

    def parse_args(self, ctx: Context, args: list[str]) -> list[str]:
        if self.no_args_is_help and not args:
            raise InputError(_page(ctx))
        with _placing_mistakes(ctx):
            return super().parse_args(ctx, args)

    def resolve_command(self, ctx: Context, args: list[str]) -> tuple[str, Any, list[str]]:
        if (command := self.get_command(ctx, args[0])) is None:
            close = get_close_matches(args[0], self.list_commands(ctx))
            ctx.fail(sentences(tr("No such command: {name}.", name=args[0]), suggestion(close)))
        return args[0], command, args[1:]


def built(commands: typer.Typer) -> dict[str, Any]:
    """The parsers of these commands and groups, by name."""

    def give_classes(group: typer.Typer) -> None:
        for command in group.registered_commands:
            command.cls = Command
        for inner in group.registered_groups:
            assert inner.typer_instance
            inner.cls = Group
            give_classes(inner.typer_instance)

    give_classes(commands)
    return dict(typer.main.get_group(commands).commands)


def contexts(context: Context) -> Iterator[Context]:
    """This context, and one for every command below it."""
    yield context
    if isinstance(group := context.command, Group):
        for name in group.list_commands(context):
            command: Any = group.get_command(context, name)
            yield from contexts(typer.Context(command, context, name))


def texts(context: Context) -> Iterator[tuple[str, str]]:
    """What the catalogue must hold for one command's page, each after its context."""
    yield parameters.HELP, " ".join(context.command.help.split())
    for parameter in context.command.get_params(context):
        yield from parameters.texts(parameter)


def suggestion(close: Sequence[str]) -> str:
    return tr("Did you mean {known}?", known=listed(close)) if close else ""


def usage(context: Context) -> list[str]:
    words = [context.command_path, tr("[OPTIONS]")]
    for each in context.command.params:
        if isinstance(each, TyperArgument):
            words.append(parameters.placeholder(each) if each.required else f"[{parameters.placeholder(each)}]")
    if isinstance(context.command, Group):
        words.append(tr("COMMAND [ARGUMENTS]..."))
    return wrapped(tr("Usage: {line}", line=" ".join(words)), _width())


def _width() -> int:
    """Short of the last column, in which some terminals begin a new line by themselves."""
    return min(max(shutil.get_terminal_size().columns, _NARROWEST), _WIDEST) - 2


@contextmanager
def _placing_mistakes(context: Context) -> Iterator[None]:
    """Some of the parser's errors do not say in which command they arose."""
    try:
        yield
    except typer.TyperException as error:
        error.ctx = context  # type: ignore[attr-defined]
        raise


def _page(context: Context) -> str:
    command = context.command
    lines = [*usage(context), "", *(f"  {line}" for line in wrapped(parameters.translated(command.help), _width() - 2))]
    if isinstance(command, Group):
        lines += definitions(_commands(command, context), _width())
    return "\n".join(lines + definitions(_parameters(context), _width()))


def _commands(group: Group, context: Context) -> dict[str, Pairs]:
    def row(name: str) -> tuple[str, str]:
        command: Any = group.get_command(context, name)
        return name, parameters.translated(command.help)

    return {heading: list(map(row, names)) for heading, names in group.listing().items()}


def _parameters(context: Context) -> dict[str, Pairs]:
    arguments, options = later("Arguments:"), later("Options:")
    lists: dict[str, list[tuple[str, str]]] = {arguments: [], options: [], SELECTION: [], OUTPUT: []}
    for each in context.command.get_params(context):
        heading = arguments if isinstance(each, TyperArgument) else each.rich_help_panel or options
        lists[heading].append((parameters.term(each), parameters.meaning(each)))
    return {tr(heading): rows for heading, rows in lists.items() if rows}
