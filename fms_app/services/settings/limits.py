"""The types of value that settings take, each with its limits and the message for a value beyond them."""

import math
from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

from fms_app.core.policies.policy import OLDEST_AGE
from fms_app.language import later, tr

MOST_ASSETS = 10_000_000
MOST_CONVERTED = 20_000  # new luminaires in one tube
LONGEST_CYCLE = 100
MOST_REPEATS = 100
HIGHEST_PRICE = 1e12
MOST_YEARS = 200
MOST_PATHS = 20_000
MOST_BUDGETS = 8
MOST_MONTHS = 240
LONGEST_GAP = 10
FISCAL_YEARS = range(1990, 2201)


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(tr("Give a number."))
    return value


def _rising(bands: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    bounds = [bound for bound, _ in bands]
    if bounds != sorted(set(bounds)):
        raise ValueError(tr("Put the bands in rising order, as [[up to, value], …]."))
    return bands


def _between(least: float, most: float, remedy: str) -> Any:
    """The bounds of a number, with a `remedy` that shows how to write it."""

    def check(value: float) -> float:
        if not least <= value <= most:
            raise ValueError(tr(remedy))
        return value

    return AfterValidator(check), Field(ge=least, le=most)


def _one_band(value: Any) -> Any:
    return ((math.inf, value),) if isinstance(value, int | float | str) else value


def _as_name(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _not_a_number(value: Any) -> Any:
    if isinstance(value, int | float):
        raise ValueError(tr("Give a date, written like 2021-04-01."))
    return value


def _whole_or_never(age: float) -> float:
    if age != math.inf and not (0 <= age <= OLDEST_AGE and age.is_integer()):
        raise ValueError(tr("Give a whole number of years from 0 to {most}, or inf for never.", most=OLDEST_AGE))
    return age if age == math.inf else int(age)


Day = Annotated[date, BeforeValidator(_not_a_number)]
Number = Annotated[float, BeforeValidator(_not_a_flag)]
Whole = Annotated[int, BeforeValidator(_not_a_flag)]
Name = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_as_name)]
Yen = Annotated[Number, Field(ge=0, le=HIGHEST_PRICE)]
Share = Annotated[Number, *_between(0, 1, later("Give a share from 0 to 1, such as 0.15 for 15%."))]
Overheads = Annotated[Number, *_between(0, 3, later("Give a share from 0 to 3, such as 0.4 for 40%."))]
Age = Annotated[Number, Field(ge=0, le=1000)]
Years = Annotated[Whole, Field(ge=1, le=LONGEST_CYCLE)]
AgeOrNever = Annotated[
    float,
    Field(allow_inf_nan=True),
    BeforeValidator(_not_a_flag),
    AfterValidator(_whole_or_never),
    PlainSerializer(lambda age: "inf" if age == math.inf else age),  # JSON has no number for it
]
Speed = Annotated[Number, Field(ge=1, le=300)]
Kilometres = Annotated[Number, Field(ge=0, le=1000)]
Vehicles = Annotated[Number, Field(ge=0, le=1e6)]
Seed = Annotated[Whole, Field(ge=0, le=2**63 - 1)]
Life = Annotated[Number, Field(ge=0.01, le=1e9)]
_Bound = Annotated[float, Field(ge=0, allow_inf_nan=True)]
Bands = Annotated[tuple[tuple[_Bound, Yen], ...], BeforeValidator(_one_band), AfterValidator(_rising)]
Inflation = Annotated[Number, *_between(-0.1, 0.2, later("Give a rate from -0.1 to 0.2, such as 0.02 for 2%."))]
Discount = Annotated[Number, *_between(0, 0.5, later("Give a rate from 0 to 0.5, such as 0.04 for 4%."))]
FiscalYear = Annotated[Whole, Field(ge=FISCAL_YEARS[0], le=FISCAL_YEARS[-1])]
Periods = Annotated[
    tuple[Annotated[Number, Field(ge=1, le=1000)], ...],
    BeforeValidator(lambda value: (value,) if isinstance(value, int | float) else value),
    Field(min_length=1),
]
