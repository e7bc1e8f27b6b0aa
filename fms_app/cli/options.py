"""The options that commands share, and turning them into settings."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from fms_app.cli import asking
from fms_app.cli.output import warn
from fms_app.cli.usage import pages
from fms_app.errors import InputError
from fms_app.files import note_input, same_file
from fms_app.language import tr
from fms_app.services.settings.typed import pairs

if TYPE_CHECKING:
    from fms_app.services.settings.sections.selection import Selection
    from fms_app.services.settings.whole import Settings
    from fms_app.services.workspace import Database


def _selecting(help_text: str, metavar: str = "NAME") -> Any:
    return typer.Option(help=help_text, metavar=metavar, rich_help_panel=pages.SELECTION)


def _writing(name: str, help_text: str) -> Any:
    return typer.Option(name, help=help_text, metavar="FILE", rich_help_panel=pages.OUTPUT)


Group = Annotated[str | None, _selecting("Only the tubes of this group.")]
Office = Annotated[str | None, _selecting("Only this office.")]
Route = Annotated[str | None, _selecting("Only this route.")]
Facility = Annotated[str | None, _selecting("Only this tunnel.")]
Direction = Annotated[str | None, _selecting("Only this tube: up, down, two-way or its own name.")]
Kind = Annotated[str | None, _selecting("The kind of asset; luminaire unless given.")]
Where = Annotated[list[str] | None, _selecting("Only assets with this attribute. Repeatable.", "NAME=VALUE")]
SettingsFile = Annotated[Path | None, typer.Option("--settings", help="A TOML settings file.", metavar="FILE")]
Sheet = Annotated[str | None, typer.Option(help='A workbook\'s sheet, by name or number; "*" for all.', metavar="NAME")]
Encoding = Annotated[
    str | None, typer.Option(help="The file's encoding, such as cp932; detected unless given.", metavar="NAME")
]
Decimal = Annotated[Literal["point", "comma"] | None, typer.Option(help="The decimal mark, where it is ambiguous.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.", rich_help_panel=pages.OUTPUT)]
Pdf = Annotated[Path | None, _writing("--pdf", "Write the result as a PDF of A4 pages.")]
Xlsx = Annotated[Path | None, _writing("--xlsx", "Write the result as an Excel workbook.")]
ChartFile = Annotated[Path | None, _writing("--chart", "Write the main chart, as .png or .svg.")]


# By name, each with its annotation and default.
Options = dict[str, tuple[Any, Any]]
_PLACES = {"group": Group, "office": Office, "route": Route, "facility": Facility, "direction": Direction, "kind": Kind}
PLACE: Options = {name: (annotation, None) for name, annotation in _PLACES.items()}
TUBES: Options = {name: PLACE[name] for name in ("office", "route", "facility", "direction")}
OUTPUT: Options = {
    "settings_file": (SettingsFile, None),
    "pdf": (Pdf, None),
    "xlsx": (Xlsx, None),
    "chart": (ChartFile, None),
    "as_json": (Json, False),
}


_INPUTS = ("files", "profile", "settings_file", "table")
_TABLE_OUTPUTS = {"import": ["rejected"], "export": ["path"], "work": ["sheet"]}  # by command


def only(*names: str) -> Options:
    return {name: PLACE[name] for name in names}


def also(*sets: Options) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these options too. It need not name them, since they are read from its context."""

    def extended(command: Callable[..., None]) -> Callable[..., None]:
        own = inspect.signature(command).parameters
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
            for each in sets
            for name, (annotation, default) in each.items()
            if name not in own
        ]

        @wraps(command)
        def called(**given: Any) -> None:
            command(**{name: given[name] for name in own})

        called.__signature__ = inspect.Signature([*own.values(), *added])  # type: ignore[attr-defined]
        called.__annotations__ = command.__annotations__ | {each.name: each.annotation for each in added}
        return called

    return extended


@dataclass
class Globals:
    """What stands before the command."""

    db: str | None = None
    user: str | None = None
    password: str | None = field(default=None, repr=False)  # only a Python caller gives it here
    opened: "Database | None" = None


def database(context: typer.Context, create: bool = True) -> "Database":
    """Opened once, and signed in to if it has accounts. Its notices are given when the command ends."""
    from fms_app.services.admin.accounts import needs_sign_in, sign_in
    from fms_app.services.workspace import open_database

    given: Globals = context.obj
    if given.opened is None:
        check_outputs(context)
        opened = open_database(given.db, create)
        context.call_on_close(lambda: list(map(warn, opened.notices)))
        if needs_sign_in(opened) and (name := given.user or asking.user_id()):
            sign_in(opened, name, given.password or asking.password())
        given.opened = opened
    return given.opened


def check_outputs(context: typer.Context) -> None:
    """Refuse a file that could not be written before anything is changed, and not once the work is done."""
    from fms_app.presentation import outputs

    given, taken = context.params, list[Path]()
    for name in _INPUTS:
        for each in given.get(name) or () if name == "files" else filter(None, [given.get(name)]):
            note_input(Path(each))
    kinds = {"pdf": outputs.PDF, "xlsx": outputs.WORKBOOK, "chart": outputs.CHART}
    kinds |= dict.fromkeys(_TABLE_OUTPUTS.get(context.info_name or "", ()), outputs.TABLES)
    for path, endings in ((Path(given[name]), endings) for name, endings in kinds.items() if given.get(name)):
        outputs.check_output(path, endings)
        if any(same_file(path, other) for other in taken):
            raise InputError(tr("{file} is named for two outputs. Give each its own name.", file=path))
        taken.append(path)


def selection(context: typer.Context) -> "Selection":
    """The selection of `settings`. Without a settings file, the other sections' validators need not be built for it."""
    from fms_app.services.settings.files import checked_selection

    return settings(context).selection if context.params.get("settings_file") else checked_selection(_selected(context))


def _selected(context: typer.Context) -> dict[str, Any]:
    flags = {name: context.params.get(name) for name in PLACE} | {"where": pairs(context.params.get("where")) or None}
    return {name: value for name, value in flags.items() if value is not None}


def settings(
    context: typer.Context, prices_of: Callable[[str], str | None] = lambda kind: kind, **sections: dict[str, Any]
) -> "Settings":
    """The command's selection and these sections of its flags, over its settings file.

    `prices_of` gives the kind whose stored prices the command uses, in case the file is one that `fms prices` printed.
    """
    from fms_app.services.prices import read_back
    from fms_app.services.settings.files import checked, read_settings

    given = context.params
    sections["selection"] = _selected(context) | sections.get("selection", {})
    values = {name: {key: value for key, value in each.items() if value is not None} for name, each in sections.items()}
    flags = checked({name: each for name, each in values.items() if each}, keyed=True)
    if not given.get("settings_file"):
        return flags
    file = read_settings(path := Path(given["settings_file"]))
    if printed_for := file.prices.kind:
        file, own = read_back(database(context), file, prices_of(flags.over(file).selection.kind))
        if not own:
            warn(
                tr(
                    "The prices in {file} are for {kind}. This analysis keeps its own.",
                    file=path.name,
                    kind=printed_for,
                )
            )
    return flags.over(file)
