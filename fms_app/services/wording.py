"""Names and forms of figures that services put in their own sentences. Presentation shares them."""

from fms_app.language import in_context, later, tr, trn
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


STARTS = {"current": later("Today's records"), "new": later("All new"), "steady": later("The policy's steady state")}


def budget(amount: float) -> str:
    """A sum for the budget meeting, to the thousand yen."""
    return tr("{yen:,.0f} yen", yen=round(amount, -3), thousands=amount / 1000)


def percent(share: float) -> str:
    """A share to a tenth of a point, or finer if it is tiny."""
    return f"{share:.1%}" if share >= 0.001 or share == 0 else "<0.1%" if share < 0.0001 else f"{share:.2%}"


def limit_percent(share: float) -> str:
    """A share that the user gave, with the digits that it was given in."""
    return f"{share * 100:.6g}%"


def fiscal_year(year: int) -> str:
    """In Japanese, with the era's year beside it."""
    era, count = _era(year)
    return tr("FY{year}", year=year, era=era, count=count)


def short_fiscal_year(year: int) -> str:
    """For an axis or a narrow column."""
    era, count = _era(year)
    return tr(
        in_context("short fiscal year; {era} and {count} give the era's year", "{year}"),
        year=year,
        era="R" if era == "令和" else "H",
        count=count,
    )


def _era(year: int) -> tuple[str, int]:
    return ("令和", year - 2018) if year >= 2019 else ("平成", year - 1988)
