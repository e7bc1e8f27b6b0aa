"""The options that commands share, and turning them into settings."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from fms_app.cli import asking
from fms_app.errors import InputError
from fms_app.language import tr

if TYPE_CHECKING:
    from fms_app.services.settings.whole import Settings
    from fms_app.services.workspace import Database


def _selecting(help_text: str, metavar: str = "NAME") -> Any:
    return typer.Option(help=help_text, metavar=metavar, rich_help_panel="Selection")


def _writing(name: str, help_text: str) -> Any:
    return typer.Option(name, help=help_text, metavar="FILE", rich_help_panel="Output")


Group = Annotated[str | None, _selecting("Only the tubes of this group.")]
Office = Annotated[str | None, _selecting("Only this office.")]
Route = Annotated[str | None, _selecting("Only this route.")]
Facility = Annotated[str | None, _selecting("Only this tunnel.")]
Direction = Annotated[str | None, _selecting("Only this tube: up, down, two-way or its own name.")]
Kind = Annotated[str | None, _selecting("The kind of asset; luminaire unless given.")]
Where = Annotated[list[str] | None, _selecting("Only assets with this attribute. Repeatable.", "NAME=VALUE")]
Model = Annotated[str | None, typer.Option(help="A preset or saved model; otherwise the tube's own.", metavar="NAME")]
Save = Annotated[str | None, typer.Option(help="Save the model under this name.", metavar="NAME")]
At = Annotated[list[str] | None, typer.Option(help="Show this value of a covariate. Repeatable.", metavar="NAME=VALUE")]
SettingsFile = Annotated[Path | None, typer.Option("--settings", help="A TOML settings file.", metavar="FILE")]
Sheet = Annotated[str | None, typer.Option(help='A workbook\'s sheet, by name or number; "*" for all.', metavar="NAME")]
Encoding = Annotated[str | None, typer.Option(help="Such as cp932; detected unless given.", metavar="NAME")]
Decimal = Annotated[Literal["point", "comma"] | None, typer.Option(help="The decimal mark, where it is in doubt.")]
RiskLimit = Annotated[
    str | None, typer.Option(help="The share found in the worst grade, such as 0.1 or 10%.", metavar="SHARE")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.", rich_help_panel="Output")]
Pdf = Annotated[Path | None, _writing("--pdf", "Write A4 pages.")]
Xlsx = Annotated[Path | None, _writing("--xlsx", "Write a workbook.")]
ChartFile = Annotated[Path | None, _writing("--chart", "Write the main chart, as .png or .svg.")]


# By name, each with its annotation and default.
Options = dict[str, tuple[Any, Any]]
PLACE: Options = {
    name: (annotation, None)
    for name, annotation in {
        "group": Group,
        "office": Office,
        "route": Route,
        "facility": Facility,
        "direction": Direction,
        "kind": Kind,
    }.items()
}
OUTPUT: Options = {
    "settings_file": (SettingsFile, None),
    "pdf": (Pdf, None),
    "xlsx": (Xlsx, None),
    "chart": (ChartFile, None),
    "as_json": (Json, False),
}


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


def database(context: typer.Context) -> "Database":
    """Opened once, and signed in to if it has accounts."""
    from fms_app.services.admin.accounts import needs_sign_in, sign_in
    from fms_app.services.workspace import open_database

    given: Globals = context.obj
    if given.opened is None:
        opened = open_database(given.db)
        if needs_sign_in(opened) and (name := given.user or asking.user_id()):
            sign_in(opened, name, given.password or asking.password())
        given.opened = opened
    return given.opened


def settings(context: typer.Context, **sections: dict[str, Any]) -> "Settings":
    """The command's flags over its settings file. Selection and --model are taken from the command's parameters."""
    from fms_app.services.settings.files import checked, read_settings

    given = context.params
    selection = {name: given.get(name) for name in ("group", "office", "route", "facility", "direction", "kind")}
    selection["where"] = pairs(given.get("where")) or None
    sections = {"selection": selection, "model": {"name": given.get("model")}, **sections}
    values = {name: {key: value for key, value in each.items() if value is not None} for name, each in sections.items()}
    flags = checked({name: each for name, each in values.items() if each})
    return flags.over(read_settings(Path(given["settings_file"]))) if given.get("settings_file") else flags


def share(text: str | None) -> float | None:
    from fms_app.importing.vocabulary.numbers import parse_number

    return None if text is None else parse_number(text, units={"%": 0.01})


def amount(text: str | None) -> float | None:
    from fms_app.importing.vocabulary.values import parse_amounts

    if text is not None and len(parse_amounts(text)) != 1:
        raise InputError(tr("--budget {value!r}: give one sum. For a sum each year, use --budget-by-year.", value=text))
    return None if text is None else parse_amounts(text)[0]


def day(text: str | None, option: str) -> date | None:
    from fms_app.importing.vocabulary.dates import parse_date

    try:
        return None if text is None else parse_date(text)
    except InputError:
        raise InputError(
            tr("{option} {value!r} is not a date. Write it like 2021-04-01.", option=option, value=text)
        ) from None


def pairs(texts: Sequence[str] | None) -> dict[str, str]:
    for text in texts or ():
        if "=" not in text:
            raise InputError(tr("{value!r} needs an equals sign, as in lighting=basic.", value=text))
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts or ())}
