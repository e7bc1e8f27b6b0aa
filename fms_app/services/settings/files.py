"""Settings and profiles from TOML, with messages that name the key, the value and the remedy."""

import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar, get_args

import tomli_w
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from fms_app.errors import InputError
from fms_app.files import read_bytes
from fms_app.importing.formats.decoding import decode
from fms_app.language import later, listed, tr
from fms_app.names import COLUMN_NAMES, resembling
from fms_app.services.settings.sections.base import Section
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.settings.whole import Settings

_REMEDIES = {
    "greater_than": later("Give a number above {gt}."),
    "greater_than_equal": later("Give {ge} or more."),
    "less_than": later("Give a number below {lt}."),
    "less_than_equal": later("Give {le} or less."),
    "literal_error": later("Give one of: {expected}."),
    "too_short": later("Give at least {min_length}."),
    "too_long": later("Give at most {max_length}."),
    "missing": later("It is missing. Add it."),
    "int": later("Give a whole number."),
    "float": later("Give a number."),
    "finite": later("Give a number."),
    "string": later("Give a name of 1 to 200 characters."),
    "tuple": later("Give a list in [brackets]."),
    "date": later("Give a date, written like 2021-04-01."),
    "bool": later("Give true or false."),
}
# The keys whose fields in the window can hold a value that the settings refuse. The other fields judge their own.
_LABELS = COLUMN_NAMES | {
    "name": later("Name"),
    "repairs": later("Repair methods"),
    "budget": later("Budget"),
    "compare": later("Budget"),
    "reserve": later("Allocation"),
    "first_year": later("First year"),
    "covariates": later("Covariates"),
    "by_grade": later("Covariates"),
}
M = TypeVar("M", bound=BaseModel)
_MOST_FAULTS = 10
_WIDE_SPACES = re.compile(
    "(?m)^[\u00a0\u3000]+|[\u00a0\u3000]+(?= *(?:[=#]|$))|(?<=[=,])[ \u00a0\u3000]*[\u00a0\u3000]"
)


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file of up to 1 MB, unchecked. Raises `InputError` if it is unreadable, empty or not TOML.

    It allows for the encodings and full-width spaces that a Japanese editor may leave.
    """
    content = read_bytes(path, most_megabytes=1)
    try:
        text, _ = decode(content, path.name)
    except InputError:
        raise InputError(tr("{file} is not text that can be read. Save it as UTF-8.", file=path.name)) from None
    if not text.strip():
        raise InputError(tr("{file} is empty. Put the settings in it, or leave it out.", file=path.name))
    try:
        return tomllib.loads(_WIDE_SPACES.sub(" ", re.sub("\r\n?", "\n", text)))
    except (ValueError, RecursionError) as error:
        raise InputError(tr("{file} is not valid TOML: {reason}. Correct it.", file=path.name, reason=error)) from None


def read_settings(path: Path) -> Settings:
    """Read and check a settings file. The path of `fit.table` is taken from the file's own folder."""
    values = read_toml(path)
    fit = values.get("fit")
    if isinstance(fit, dict) and isinstance(fit.get("table"), str):
        fit["table"] = str(path.parent / fit["table"])
    return checked(values, path.name)


def parse_settings(text: str) -> Settings:
    """Read back the settings in text that `as_toml` wrote, such as a stored run's."""
    return checked(tomllib.loads(text), keyed=True)


def checked(values: dict[str, Any], file: str | None = None, keyed: bool = False) -> Settings:
    """Make `Settings` from nested values, or raise `InputError` as `validated` does.

    Whoever fills in the window's fields has never seen their keys, so a key is named only for a `file` or if `keyed`.
    """
    return validated(Settings, values, file, keyed or file is not None)


class _Selected(Section):
    selection: Selection


def checked_selection(values: dict[str, Any]) -> Selection:
    """Make the one section, with the messages that `checked` has for its keys."""
    return validated(_Selected, {"selection": values}).selection


def validated(model: type[M], values: dict[str, Any], file: str | None = None, keyed: bool = True) -> M:
    """Make a pydantic `model` from nested values.

    Raises `InputError` with a line for each of the first ten faults, naming the `file`, the key, the value and the
    remedy. If not `keyed`, a line has the remedy after the field's label.
    """
    try:
        return model.model_validate(values)
    except ValidationError as error:
        faults = error.errors()
        # A list whose only item is bad is also reported as too short.
        faults = [f for f in faults if f["type"] != "too_short"] or faults
        faults = [fault for fault in faults if not _is_other_form(fault)]
        lines = dict.fromkeys(_explain(model, fault) if keyed else _labelled(fault) for fault in faults[:_MOST_FAULTS])
        raise InputError("\n".join(f"{file}: {line}" if file else line for line in lines)) from None


def as_toml(settings: Settings, *sections: str, **keys: tuple[str, ...]) -> str:
    """Write settings as TOML: the named `sections` in full, and the given `keys` of others.

    Defaults are written out too, so that the text does not depend on them.
    """
    wanted: dict[str, Any] = dict.fromkeys(sections, True) | {name: set(each) for name, each in keys.items()}
    values = settings.model_dump(include=wanted, exclude_none=True)
    return tomli_w.dumps(_without_empty_tables(values))


def _without_empty_tables(values: dict[str, Any]) -> dict[str, Any]:
    pruned = {key: _without_empty_tables(value) if isinstance(value, dict) else value for key, value in values.items()}
    return {key: value for key, value in pruned.items() if value != {}}


def _is_other_form(fault: ErrorDetails) -> bool:
    """A key that takes a number or a list is faulted as both. Only the form that was meant matters."""
    form = next((part for part in fault["loc"] if isinstance(part, str) and "[" in part), None)
    return form is not None and (
        fault["type"] == "tuple_type" or (fault["type"] == "float_type" and isinstance(fault["input"], list | tuple))
    )


def _key(fault: ErrorDetails) -> str:
    """Such as repairs[2].cost, counting from 1."""
    parts = [part for part in fault["loc"] if isinstance(part, int) or "[" not in part]
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in parts).lstrip(".")


def _explain(model: type[BaseModel], fault: ErrorDetails) -> str:
    key, kind = _key(fault), fault["type"]
    if kind == "extra_forbidden":
        known = _keys_beside(model, fault["loc"])
        if close := resembling(str(fault["loc"][-1]), known):
            return tr("{key} is not a known key. Did you mean {known}?", key=key, known=close)
        return tr("{key} is not a known key. The keys here are: {known}.", key=key, known=listed(known))
    remedy = _remedy(fault)
    if kind == "missing" or isinstance(fault["input"], dict):
        return f"{key}: {remedy}" if key else remedy
    return f"{key} = {repr(fault['input'])[:80]}: {remedy}"


def _labelled(fault: ErrorDetails) -> str:
    """The remedy, after the label of the field if it has one. A rule about several fields names them itself."""
    key = next((part for part in reversed(fault["loc"]) if part in _LABELS), None)
    if not isinstance(key, str) or isinstance(fault["input"], dict):
        return _remedy(fault)
    return tr("{name}: {text}", name=tr(_LABELS[key]), text=_remedy(fault))


def _remedy(fault: ErrorDetails) -> str:
    kind, context = fault["type"], fault.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    limits = {name: int(v) if isinstance(v, float) and v.is_integer() else v for name, v in context.items()}
    if kind == "literal_error":  # pydantic joins the choices in English
        limits["expected"] = listed(re.findall("'[^']*'|True|False", context["expected"]))
    fallback = later("Write it as a [section] of keys.")
    return tr(_REMEDIES.get(kind) or _REMEDIES.get(kind.partition("_")[0], fallback), **limits)


def _keys_beside(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    section: Any = model
    for part in location[:-1]:
        if isinstance(part, str):
            declared = section.model_fields[part].annotation
            choices = (declared, *get_args(declared))
            section = next(each for each in choices if isinstance(each, type) and issubclass(each, BaseModel))
    return list(section.model_fields)


def sections_toml(keys: dict[str, tuple[str, ...]] | None = None, **sections: Any) -> str:
    """A settings file of these sections: each in full, or only the `keys` listed for it."""
    return as_toml(Settings(**sections), *sections, **(keys or {}))
