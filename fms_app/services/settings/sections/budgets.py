"""The sections for simulations, requests, networks and conversions."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fms_app.language import tr
from fms_app.services.settings.limits import (
    MOST_ASSETS,
    MOST_BUDGETS,
    MOST_CONVERTED,
    MOST_PATHS,
    MOST_YEARS,
    Discount,
    FiscalYear,
    Inflation,
    Name,
    Number,
    Periods,
    Seed,
    Share,
    Whole,
    Years,
    Yen,
)
from fms_app.services.settings.sections.base import Section


class SimulationSettings(Section):
    """[simulation]: the years, sample paths and money of a simulation.

    `budget` is yen a year: one sum, or one for each year of which the last goes on. `level` is both kinds of levelling.
    `doubt` lets each path draw its own model, which shows the uncertainty of a fit.
    """

    years: Annotated[Whole, Field(ge=1, le=MOST_YEARS)] = 30
    paths: Annotated[Whole, Field(ge=1, le=MOST_PATHS)] = 500
    seed: Seed = 1
    start: Literal["current", "new", "steady"] | None = None
    spending: Literal["policy", "benefit"] = "policy"
    found_jobs: bool = True  # whether jobs found and not done wait in the first year, or for the tube's next visit
    first_year: FiscalYear | None = None
    budget: Yen | Annotated[tuple[Yen, ...], Field(min_length=1, max_length=MOST_YEARS)] | None = None
    least_budget: Share | None = None
    reserve: Periods | None = None
    compare: Annotated[tuple[Yen, ...], Field(max_length=MOST_BUDGETS - 1)] = ()
    inflation: Inflation = 0
    lamps: bool = False  # whether the budget also pays for the adopted lamp policies and schedules
    curve: bool = False  # whether to add the curve of budget against the share found in the worst grade
    level: bool = False
    early_visits: bool = False
    early_replacement: bool = False
    doubt: bool | None = None  # a report draws a model for each path unless told not to; a simulation only if asked

    @property
    def yearly_sums(self) -> tuple[float, ...] | None:
        """The budget by year, or None if it is unlimited."""
        return self.budget if self.budget is None or isinstance(self.budget, tuple) else (self.budget,)

    @model_validator(mode="after")
    def _one_budget(self) -> Self:
        if sum(each is not None for each in (self.budget, self.least_budget, self.reserve)) > 1:
            raise ValueError(tr("Give only one of budget, least_budget and reserve."))
        if len(self.reserve or ()) + len(self.compare) >= MOST_BUDGETS:
            raise ValueError(tr("Give at most {max_length}.", max_length=MOST_BUDGETS - 1))
        return self


class BudgetOrLimit(Section):
    """A `budget` in yen a year, or else a `risk_limit` for the tubes together."""

    budget: Yen | None = None
    risk_limit: Share | None = None

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if self.budget is not None and self.risk_limit is not None:
            raise ValueError(tr("Give budget or risk_limit, not both."))
        return self


class RequestSettings(BudgetOrLimit):
    """[request]: its sum or its limit; and for its first page, the yen of the year before and the author.

    With `statutory`, the sum for a limit is raised until it pays for the statutory visits. That is so unless the limit
    is given here.
    """

    statutory: bool | None = None
    last_year: Yen | None = None
    author: Name | None = None


class NetworkSettings(BudgetOrLimit):
    """[network]: the budget or the limit to be shared, and `tube_risk_limit` for each tube."""

    tube_risk_limit: Share | None = None
    simulate: bool = False


class ConversionFigures(Section):
    """A tube's lighting before and after conversion to LED. Watts are for one luminaire, and hours for one day.

    The contract is priced for the whole tube, or by `price_each` new luminaire.
    """

    watts: Annotated[Number, Field(gt=0, le=5000)] | None = None
    hours_lit: Annotated[Number, Field(gt=0, le=24)] | None = None
    new_watts: Annotated[Number, Field(gt=0, le=5000)] | None = None
    price_each: Yen | None = None
    years_of_work: Annotated[Whole, Field(ge=1, le=20)] | None = None


class ConversionTube(ConversionFigures):
    """[[conversion.tubes]]: a tube of the inventory by its `name`, or one that is described by `assets` and `upkeep`.

    `start` pins the fiscal year in which its work begins, and `keep` leaves it as it is.
    """

    name: Name
    route: str | None = None
    direction: str | None = None
    assets: Annotated[Whole, Field(ge=1, le=MOST_ASSETS)] | None = None
    upkeep: Yen | None = None
    new_assets: Annotated[Whole, Field(ge=1, le=MOST_CONVERTED)] | None = None
    new_hours_lit: Annotated[Number, Field(gt=0, le=24)] | None = None
    new_upkeep: Yen | None = None
    price: Yen | None = None
    start: FiscalYear | None = None
    keep: bool | None = None

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if (self.price is not None and self.price_each is not None) or (self.keep and self.start):
            raise ValueError(tr("Give either the tube's price or that of each luminaire, and either a year or keep."))
        return self


class ConversionSettings(ConversionFigures):
    """[conversion]: the programme's money and years, and the figures of any tube that lacks its own.

    `electricity` is yen a kWh, and `co2_per_kwh` kg. `life` is the years that a new system lasts; its luminaires wear
    by the saved `model`, or else to that life. `pins` are starts by the tubes' names.
    """

    first_year: FiscalYear | None = None
    years: Annotated[Whole, Field(ge=2, le=60)] = 20
    budget: Yen | None = None
    deadline: FiscalYear | None = None
    discount_rate: Discount = 0.04
    electricity: Annotated[Number, Field(ge=0, le=1000)] | None = None
    co2_per_kwh: Annotated[Number, Field(ge=0, le=10)] = 0.423
    life: Years = 20
    model: Name | None = None
    pins: dict[str, FiscalYear] = {}
    tubes: Annotated[tuple[ConversionTube, ...], Field(max_length=2000)] = ()
