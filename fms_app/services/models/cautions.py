"""Cautions: the ways in which records mislead a fit, as a saved model keeps them (docs/records.md)."""

from collections.abc import Iterable
from typing import NamedTuple

from fms_app.language import later, tr
from fms_app.services.runs import Json

# By code, what a page that rests on the model says: if nothing was done about it, and if it was remedied.
_REMINDERS = {
    "survivors": (
        later("The model was fitted to a ledger that lacks the replaced assets, so its life is probably far too long."),
        later("The model allows for a ledger that lacks the replaced assets."),
    ),
    "unrecorded-work": (
        later("The model was fitted to records that lack some work, so its life is probably too long."),
        later("The model allows for work that was not recorded."),
    ),
    "grading-error": (
        later("The model was fitted to grades that seem to be a step out at times, so its life may be too short."),
        later("The model allows for grades that are a step out."),
    ),
    "defects-only": (later("The model was fitted to rounds that list only defects, so its life may be too short."), ""),
    "no-events": (
        later("Some of the assets that the model was fitted to have shown no wear yet, so its life may not suit them."),
        later("The model leaves out assets that have shown no wear yet, and is probably too cautious for them."),
    ),
    "one-round": (
        later("The model rests on one inspection of each asset. If any work went unrecorded, its life is too long."),
        "",
    ),
    "poor-fit": (later("The model does not match the records that it was fitted to."), ""),
}


class Caution(NamedTuple):
    """One kind of misleading record: what was seen, which way it bends the life, and what to do or what was done."""

    code: str
    message: str
    remedied: bool = False


def cautions_json(cautions: Iterable[Caution]) -> list[Json]:
    """As `--json` prints them."""
    return [each._asdict() for each in cautions]


def reminders(fit_details: Iterable[Json]) -> list[Caution]:
    """Each caution that any of these saved fits has, as one sentence in today's language."""
    kept = dict.fromkeys(each for details in fit_details for each in details.get("cautions", {}).items())
    return [Caution(code, tr(_REMINDERS[code][remedied]), remedied) for code, remedied in kept if code in _REMINDERS]
