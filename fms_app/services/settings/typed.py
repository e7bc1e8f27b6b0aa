"""Reading the text of a flag as a setting's value."""

from collections.abc import Sequence
from datetime import date

from fms_app.errors import InputError
from fms_app.language import tr


def share(text: str | None) -> float | None:
    from fms_app.importing.vocabulary.numbers import parse_number

    return None if text is None else parse_number(text, units={"%": 0.01})


def amount(text: str | None) -> float | None:
    from fms_app.importing.vocabulary.values import parse_amounts

    if text is not None and len(parse_amounts(text)) != 1:
        raise InputError(tr("--budget {value!r}: give one sum. For a sum each year, use --budget-by-year.", value=text))
    return None if text is None else parse_amounts(text)[0]


def day(text: str | None, option: str) -> date | None:
    if text is None:
        return None
    from fms_app.importing.vocabulary.dates import parse_date

    try:
        return parse_date(text)
    except InputError:
        raise InputError(
            tr("{option} {value!r} is not a date. Write it like 2021-04-01.", option=option, value=text)
        ) from None


def pairs(texts: Sequence[str] | None) -> dict[str, str]:
    for text in texts or ():
        if "=" not in text:
            raise InputError(tr("{value!r} needs an equals sign, as in lighting=basic.", value=text))
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts or ())}
