"""The options that several analyses offer."""

from typing import Any

from fms_app.language import later
from fms_app.registry.analysis import Option
from fms_app.services.settings.typed import pairs, share

MODEL = Option("model.name", "A preset or saved model; otherwise the tube's own.", "NAME", flag="--model")
AT = Option(
    "model.covariates",
    "Show the model for this value of a covariate. Repeatable.",
    "NAME=VALUE",
    pairs,
    "--at",
    list[str],
)
WHERE = Option("selection.where", "Only assets with this attribute. Repeatable.", "NAME=VALUE", pairs, typed=list[str])
PREVENTIVE = Option(
    "search.preventive",
    "Also try the preventive rule, which waits to repair and replaces early.",
    flag="--preventive/--no-preventive",
)
RISK_HELP = "The limit on the share found in the worst grade, such as 0.1 or 10%."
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
        "Overheads, added to every price, such as 25%; otherwise as saved.",
        label=later("Overheads"),
        tip=later("Added to every price, as a share of it."),
    ),
    share_of(
        "costs.tax",
        "Tax, added after the overheads, such as 10%; otherwise as saved.",
        label=later("Tax"),
        tip=later("Added to every price and its overheads."),
    ),
)
