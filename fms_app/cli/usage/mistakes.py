"""The parser's refusals, put into the user's language with their remedy."""

import re
from typing import Any, get_args

import typer
from typer.core import TyperArgument

from fms_app.cli.usage import pages, parameters
from fms_app.errors import InputError
from fms_app.language import later, listed, sentences, tr

# Typer tells these apart only by their words. One that is not here is shown as Typer words it.
_WORDINGS = {
    r"Option '(?P<name>.*)' requires an argument\.": later("{name} needs a value after it."),
    r"Option '(?P<name>.*)' does not take a value\.": later("{name} takes no value."),
    r"Got unexpected extra argument\(s\) \((?P<words>.*)\)": later("The command does not take these words: {words}"),
    r"Missing command\.": later("Name a command."),
}


class Mistake(InputError):
    """A command line that cannot be read. `advice` has the lines that a terminal shows before the message."""

    def __init__(self, error: typer.TyperException) -> None:
        super().__init__(_message(error))
        self.advice: list[str] = []
        if context := getattr(error, "ctx", None):
            self.advice = [*pages.usage(context), tr("For help: {command} --help", command=context.command_path), ""]


def _message(error: typer.TyperException) -> str:
    said = error.format_message()
    if isinstance(error, typer.BadParameter) and isinstance(error.param, parameters.Parameter):
        name = _name(error.param)
        if said.startswith("Missing"):
            return sentences(tr("{name} is missing.", name=name), _choose(error.param))
        return sentences(
            tr("The value of {name} cannot be used.", name=name), _choose(error.param) or _remedy(error.param)
        )
    if said.startswith("No such option"):
        return _unknown_option(error)
    for pattern, wording in _WORDINGS.items():
        if found := re.fullmatch(pattern, said):
            return tr(wording, **found.groupdict())
    return said


def _unknown_option(error: Any) -> str:
    name, root = error.option_name, error.ctx.find_root()
    if any(name in each.opts for each in root.command.params):
        return tr("{name} goes before the command, straight after fms.", name=name)
    return sentences(tr("No such option: {name}.", name=name), pages.suggestion(error.possibilities or ()))


def _name(parameter: parameters.Parameter) -> str:
    if isinstance(parameter, TyperArgument):
        return parameters.placeholder(parameter).removesuffix("...")
    flag = parameter.opts[0]
    return tr("{name} ({detail})", name=flag, detail=parameter.envvar) if parameter.envvar else flag


def _choose(parameter: parameters.Parameter) -> str:
    choices = parameters.choices(parameter)
    return tr("Give one of: {expected}.", expected=listed(choices)) if choices else ""


def _remedy(parameter: parameters.Parameter) -> str:
    declared = parameter.type_descriptor.annotation
    each = (get_args(declared) or (declared,))[0]
    if each not in (int, float):  # any word passes as text, so it is a path
        return tr("Check that you may read it.")
    return sentences(
        tr("Give a whole number.") if each is int else tr("Give a number."),
        "" if parameter.min is None else tr("Give {ge} or more.", ge=parameter.min),
        "" if parameter.max is None else tr("Give {le} or less.", le=parameter.max),
    )
