"""The options that several analyses offer, and how their text is read."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from fms_app.errors import InputError
from fms_app.language import later, tr
from fms_app.registry.analysis import Option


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


MODEL = Option("model.name", "A preset or saved model; otherwise the tube's own.", "NAME", flag="--model")
AT = Option("model.covariates", "Show this value of a covariate. Repeatable.", "NAME=VALUE", pairs, "--at", list[str])
WHERE = Option("selection.where", "Only assets with this attribute. Repeatable.", "NAME=VALUE", pairs, typed=list[str])
PREVENTIVE = Option(
    "search.preventive",
    "Also try the preventive rule, which waits to repair and replaces early.",
    flag="--preventive/--no-preventive",
)
RISK_HELP = "The share found in the worst grade, such as 0.1 or 10%."
# These are no settings, but things that the command does with the result.
SAVE = Option("then.save", "Save the model under this name.", "NAME", typed=str)


def adopting(help_text: str) -> Option:
    return Option("then.adopt", help_text, typed=bool)


def share_of(key: str, help_text: str, metavar: str = "SHARE", **more: Any) -> Option:
    """An option that is typed as 0.1 or 10%, and shown as a percentage."""
    return Option(key, help_text, metavar, share, unit="%", **more)


MARKUP = (
    share_of(
        "costs.overheads",
        "Added to every price, such as 25%; otherwise as saved.",
        label=later("Overheads"),
        tip=later("Added to every price, as a share of it."),
    ),
    share_of(
        "costs.tax",
        "Added after the overheads; otherwise as saved.",
        label=later("Tax"),
        tip=later("Added to every price and its overheads."),
    ),
)
