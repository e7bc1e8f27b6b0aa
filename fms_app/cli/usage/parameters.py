"""How an option or an argument is named and described."""

import re
from collections.abc import Iterator
from pathlib import Path

from typer.core import TyperArgument, TyperOption

from fms_app.language import in_context, listed, sentences, tr

Parameter = TyperArgument | TyperOption
# The catalogue's contexts for the texts that commands declare.
HELP, PLACEHOLDER = "help of a command", "stands for a value in the help"
_WORD = re.compile("[A-Z][A-Z_]+")
_BY_TYPE = {int: "N", float: "VALUE", Path: "FILE"}


def translated(help_text: str | None) -> str:
    return tr(in_context(HELP, " ".join(help_text.split()))) if help_text else ""


def texts(parameter: Parameter) -> Iterator[tuple[str, str]]:
    """What the catalogue must hold for it, each after its context."""
    if parameter.help:
        yield HELP, parameter.help
    for word in _WORD.findall(_placeholder(parameter)):
        yield PLACEHOLDER, word


def choices(parameter: Parameter) -> list[str]:
    return list(map(str, parameter.type_descriptor.choices or ()))


def placeholder(parameter: Parameter) -> str:
    """What stands for its value, such as NAME=VALUE. Words in capitals are translated; others are typed as they are."""
    return _WORD.sub(lambda word: tr(in_context(PLACEHOLDER, word[0])), _placeholder(parameter))


def term(parameter: Parameter) -> str:
    if isinstance(parameter, TyperArgument):
        return placeholder(parameter)
    return f"{' / '.join(parameter.opts + parameter.secondary_opts)} {placeholder(parameter)}".rstrip()


def meaning(parameter: Parameter) -> str:
    """Its help, and then in brackets whatever else the parser knows of it."""
    notes = []
    if isinstance(parameter, TyperArgument) and choices(parameter):
        notes.append(tr("one of: {choices}", choices=listed(choices(parameter))))
    if parameter.envvar:
        notes.append(tr("environment variable: {name}", name=parameter.envvar))
    if parameter.default not in (None, False, ""):
        notes.append(tr("default: {value}", value=parameter.default))
    if parameter.required:
        notes.append(tr("required"))
    return sentences(translated(parameter.help), f"[{'; '.join(notes)}]" if notes else "")


def _placeholder(parameter: Parameter) -> str:
    if parameter.metavar:
        return parameter.metavar
    if isinstance(parameter, TyperArgument):
        return parameter.name.upper()
    if parameter.is_flag:
        return ""
    return "|".join(choices(parameter)) or _BY_TYPE.get(parameter.type_descriptor.annotation, "NAME")
