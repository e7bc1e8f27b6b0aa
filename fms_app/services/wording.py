"""Names and forms of figures that services put in their own sentences. Presentation shares them."""

from fms_app.language import later, tr, trn
from fms_app.names import COLUMN_NAMES as COLUMN_NAMES
from fms_app.names import column_name as column_name

KINDS = {
    "luminaire": (later("luminaire"), later("luminaires")),
    "lamp": (later("lamp"), later("lamps")),
    "ballast": (later("ballast"), later("ballasts")),
}
FAMILIES = {
    "markov": later("Markov hazard model"),
    "multistage": later("multi-stage Weibull model"),
    "weibull": later("Weibull lifetime"),
    "exponential": later("exponential lifetime"),
    "lognormal": later("log-normal lifetime"),
}


def noun(kind: str, plural: bool = False) -> str:
    """What an asset of this kind is called, for the middle of a sentence."""
    return tr(KINDS.get(kind, (later("asset"), later("assets")))[plural])


def family_name(family: str) -> str:
    """A family of models in words, for the middle of a sentence."""
    return tr(FAMILIES[family])


def duration(time: float, in_years: bool = True, form: str = ",.1f") -> str:
    """A time in the format `form`, followed by its unit if it is in years."""
    return trn("{n} year", "{n} years", format(time, form)) if in_years else format(time, form)


def life_form(life: float) -> str:
    """The format that gives a life of this size about three significant digits."""
    return ",.0f" if life >= 1000 else ",.1f" if life >= 10 else ",.2f" if life >= 0.5 else ".3g"


def sentences(*texts: str) -> str:
    """Join the sentences that are not empty. Japanese puts no space after a full stop."""
    return "".join(text if text.endswith("。") else f"{text} " for text in texts if text).strip()


STARTS = {"current": later("Today's records"), "new": later("All new"), "steady": later("The policy's steady state")}
