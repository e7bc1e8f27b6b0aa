"""Every setting of every analysis, with its limits. Sections and keys are those of a settings file."""

import math
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from fms_app.language import tr
from fms_app.services.settings.limits import (
    LONGEST_GAP,
    MOST_ASSETS,
    MOST_BUDGETS,
    MOST_CONVERTED,
    MOST_MONTHS,
    MOST_PATHS,
    MOST_REPEATS,
    MOST_YEARS,
    Age,
    AgeOrNever,
    Bands,
    Day,
    Discount,
    FiscalYear,
    Inflation,
    Kilometres,
    Life,
    Name,
    Number,
    Overheads,
    Periods,
    Seed,
    Share,
    Speed,
    Vehicles,
    Whole,
    Years,
    Yen,
)


class Section(BaseModel):
    """One section of a settings file: frozen, and refusing any key that it does not know.

    Its validator is built when it is first used. A section within another has a `default_factory`, since a default
    instance would have it built on import.
    """

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        str_strip_whitespace=True,
        validate_default=True,
        defer_build=True,
    )


class Selection(Section):
    """[selection]: which tubes and assets are meant. None means any; `where` keeps the assets with these attributes."""

    group: Name | None = None
    office: str | None = None
    route: str | None = None
    facility: str | None = None
    direction: str | None = None
    facility_type: str | None = None
    kind: Name = "luminaire"
    where: dict[str, Name] = {}

    @property
    def places(self) -> dict[str, str]:
        """The names given for group, office, route, facility, direction or facility type."""
        return self.model_dump(exclude={"kind", "where"}, exclude_none=True)


class ModelSettings(Section):
    """[model]: a saved model by name, or a model written out with a rate, in years, for each grade but the worst.

    `covariates` picks one case of a saved model. `spread` and `speed_spread` write out its uncertainty.
    """

    name: Name | None = None
    label: Name | None = None  # the saved model that a written-out one came from
    grades: tuple[Name, ...] | None = None
    shape: tuple[Number, ...] | None = None
    rate: tuple[Number, ...] | None = None
    distribution: Literal["weibull", "lognormal"] | None = None
    expected_life: Number | tuple[Number, ...] | None = None
    covariates: dict[str, float | str] = {}
    spread: tuple[Annotated[tuple[Number, ...], Field(min_length=1)], ...] | None = None
    speed_spread: Annotated[Number, Field(ge=0, le=5)] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.name or self.rate is None) and (self.rate or self.shape or self.grades or self.distribution):
            raise ValueError(tr("Give either a name, or a rate for each grade but the worst."))
        if self.spread and (len(self.spread) != 2 * len(self.rate or ()) or len(set(map(len, self.spread))) > 1):
            raise ValueError(tr("spread needs rows of one length: one for each rate, and then one for each shape."))
        return self


class PartSettings(ModelSettings):
    """[ballast], and the base of the other parts of the lighting system: its model, and the yen for a new one."""

    replacement: Yen = 0

    def as_model(self) -> ModelSettings:
        """The keys that choose its model."""
        return ModelSettings(**self.model_dump(include=set(ModelSettings.model_fields)))


class LampSettings(PartSettings):
    """[lamp]: the lamp's model and price. `type` and `circuit` choose a preset."""

    type: Literal["low-pressure", "high-pressure", "fluorescent"] | None = None
    circuit: Literal["day", "night", "late-night", "emergency", "sunny-1", "sunny-2", "cloudy-1", "cloudy-2"] | None = (
        None
    )


class BodySettings(PartSettings):
    """[body]: the luminaire body's model and price, and the yen to secure one against falling."""

    securing: Yen = 0


class ScheduleSettings(Section):
    """[schedule]: the day of the whole system's last renewal, from which a schedule's visits are dated."""

    renewed: Day | None = None


class TubeSettings(Section):
    """[tube]: one tube's size and traffic.

    With `assets` and no selection, it describes a tube outside the inventory.
    """

    assets: Annotated[Whole, Field(ge=1, le=MOST_ASSETS)] | None = None
    length_m: Annotated[Number, Field(gt=0, le=100_000)] | None = None
    daily_traffic: Vehicles | None = None
    heavy_share: Share | None = None
    detour_extra_km: Kilometres | None = None


class PricesSettings(Section):
    """[prices]: marks a file that `fms prices` printed, with the kind of asset that its prices are for."""

    kind: Name | None = None


class Costs(Section):
    """[costs]: prices in yen, and hours of closure. Bands go by length in metres, or for jobs by their number.

    The office's stored values fill whatever is not given, so the zeros here are never used. `overheads` are a share of
    every price, and `tax` a share of both together.
    """

    replacement: Yen = 0
    inspection_per_km: Yen = 0
    traffic_control: Bands = ()
    inspection_hours: Bands = ()
    replacement_hours: Bands = ()
    block_hours: Bands = ()
    inspection_per_asset: Yen = 0
    overheads: Overheads = 0
    tax: Share = 0

    @property
    def markup(self) -> float:
        """What is paid for each yen of a price."""
        return (1 + self.overheads) * (1 + self.tax)


class Repair(Section):
    """[[repairs]]: a method that treats `grade` and leaves `restores`, for `cost` yen, at most `limit` times in a
    row.
    """

    name: Name
    grade: Name
    restores: Name
    cost: Yen
    limit: Annotated[Whole, Field(ge=1, le=MOST_REPEATS)] = 1
    closure_hours: Bands = ()


class Search(Section):
    """[search]: which policies the optimisers try, and the limit that chooses among them.

    Times are years unless named.
    """

    repair_clock: Literal["age", "restart"] = "age"
    intervals: Annotated[tuple[Years, ...], Field(min_length=1)] = (1, 2, 3, 4, 5)
    cycles: tuple[Years, ...] = tuple(range(5, 31))
    preventive: bool = False  # whether to try the preventive rule too, at these ages or else at any
    repair_from: tuple[AgeOrNever, ...] = ()
    replace_from: tuple[AgeOrNever, ...] = ()
    risk_limit: Share | None = None
    cost_limit: Yen | None = None
    confidence: Annotated[Share, Field(ge=0.5, le=0.99)] = 0.9
    cautious: bool = False  # whether to choose the policy that meets the limit with that confidence
    interval: Years = 1  # for repair rules
    # For lamps.
    longest_interval_months: Annotated[Whole, Field(ge=1, le=MOST_MONTHS // 2)] = 24
    longest_use_months: Annotated[Whole, Field(ge=1, le=MOST_MONTHS)] = 60
    exceedance: Annotated[Share, Field(gt=0, lt=1)] = 0.05
    # For the whole lighting system.
    step: Annotated[Number, Field(ge=0.08, le=LONGEST_GAP)] = 0.5
    longest_gap: Annotated[Number, Field(ge=0.08, le=LONGEST_GAP)] = 5
    ballast_cycles: tuple[Years, ...] = ()
    body_rules: Annotated[tuple[Literal["replace", "secure"], ...], Field(min_length=1)] = ("replace", "secure")
    discount_rate: Discount = 0.04
    lamp_risk_limit: Share = 0.32
    body_risk_limit: Share = 0.65

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if self.risk_limit is not None and self.cost_limit is not None:
            raise ValueError(tr("Give risk_limit or cost_limit, not both."))
        return self

    def without_limit(self) -> Self:
        """The same policies, with none to be chosen."""
        return self.model_copy(update={"risk_limit": None, "cost_limit": None, "cautious": False})


class VehiclePrices(Section):
    """What delay and detours cost one vehicle, in yen."""

    time_cost_per_min: Yen = 0
    running_cost_per_km: Yen = 0


class VehicleSettings(VehiclePrices):
    """[[traffic.vehicles]]: a class of vehicle, with how many pass in an hour."""

    per_hour: Vehicles


class TrafficSettings(Section):
    """[traffic]: what closures cost road users. `vehicles` gives the traffic outright; otherwise `light` and `heavy`
    price the ledger's.
    """

    speed_kmh: Speed = 80
    restricted_speed_kmh: Speed = 50
    detour_extra_km: Kilometres | None = None
    vehicles: tuple[VehicleSettings, ...] = ()
    light: VehiclePrices = Field(default_factory=VehiclePrices)
    heavy: VehiclePrices = Field(default_factory=VehiclePrices)


class PolicySettings(Section):
    """[practice]: a policy written out. Visit every `interval` years, make `repairs`, and under the block rule renew
    all every `cycle`. The preventive rule's ages are `repair_from`, 0 unless given, and `replace_from`, never unless
    given.
    """

    rule: Literal["sequential", "block", "preventive"] = "sequential"
    interval: Years
    cycle: Years | None = None
    repairs: tuple[Name, ...] = ()
    repair_from: AgeOrNever | None = None
    replace_from: AgeOrNever | None = None

    @model_validator(mode="after")
    def _ages_fit(self) -> Self:
        ages = {"repair_from": self.repair_from, "replace_from": self.replace_from}
        for key, age in ages.items():
            if age is not None and self.rule != "preventive":
                raise ValueError(tr('{key} belongs to the preventive rule. Add rule = "preventive".', key=key))
            if age is not None and age != math.inf and age % self.interval:
                message = tr(
                    "{key} = {age:g} falls between visits. Give a multiple of the interval, {interval}.",
                    key=key,
                    age=age,
                    interval=self.interval,
                )
                raise ValueError(message)
        first, second = self.repair_from or 0, math.inf if self.replace_from is None else self.replace_from
        if first >= second:
            message = tr(
                "repair_from = {first:g} is not below replace_from = {second:g}. Lower the one or raise the other.",
                first=first,
                second=second,
            )
            raise ValueError(message)
        return self

    @model_validator(mode="after")
    def _cycle_fits(self) -> Self:
        if (self.rule == "block") != (self.cycle is not None) or (self.cycle or 0) % self.interval:
            raise ValueError(
                tr("A block rule needs a cycle that is a multiple of its interval; the other rules have none.")
            )
        return self


class SimulatedPolicy(PolicySettings):
    """[policy]: a policy to simulate in place of the adopted ones, with its repair clock."""

    repair_clock: Literal["age", "restart"] | None = None


class JobCase(Section):
    """One of a tube's `jobs`: the `work` that an asset must get in a fiscal year. With no `work`, it must get none."""

    year: FiscalYear
    lane: str = ""
    number: Name
    work: Name | None = None


class TubeCase(Section):
    """[[tubes]]: one tube of the inventory as a run is to take it, in place of what the database now says. Years are
    fiscal.
    """

    office: str = ""
    route: str = ""
    facility: Name
    direction: str = ""
    model: ModelSettings = Field(default_factory=ModelSettings)
    policy: SimulatedPolicy | None = None
    repairs: tuple[Repair, ...] = ()  # methods of its own, besides the office's
    next_visit: Whole | None = None
    next_renewal: Whole | None = None
    later_visits: Annotated[tuple[FiscalYear, ...], Field(max_length=MOST_YEARS)] | None = None
    renewal_begun: FiscalYear | None = None
    jobs: tuple[JobCase, ...] | None = None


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


class ForecastSettings(Section):
    """[forecast]: the ages, in years, that a forecast is given for, and the day that remaining lives look ahead to."""

    ages: Annotated[tuple[Age, ...], Field(max_length=1001)] | None = None
    lasting_years: Annotated[tuple[Annotated[Age, Field(gt=0)], ...], Field(max_length=20)] = (5,)
    matrix_age: Age = 0
    matrix_years: Annotated[Whole, Field(ge=1, le=1000)] = 1
    next_visit: Day | None = None


class FitSettings(Section):
    """[fit]: which family of model is fitted, to which records or table, and how.

    `covariates` act on every grade, and those of `by_grade` on one; with `select`, both are only candidates. Lives are
    left-truncated at `watched_from`, and right-censored at `watched_until`. Up to the day `cleared`, assets found in
    the worst grade were replaced and their records lost. Where that, `grading_error` or `installation` is not given,
    the family `best` goes by the records.
    """

    family: Literal["best", "markov", "multistage", "weibull", "exponential", "lognormal", "poisson"] = "best"
    table: str | None = None
    grades: tuple[Name, ...] | None = None
    encoding: str | None = None
    sheet: Name | None = None
    decimal: Literal["point", "comma"] | None = None
    covariates: Annotated[tuple[Name, ...], Field(max_length=20)] = ()
    link: Literal["log", "linear"] = "log"
    installation: bool = True
    by_grade: dict[str, Annotated[tuple[Name, ...], Field(max_length=20)]] = {}
    categorical: tuple[Name, ...] = ()
    select: bool = False
    signs: dict[str, Literal["faster", "slower"]] = {}
    replaced_when_found: bool = False
    cleared: Day | Literal[False] | None = None
    grading_error: bool | None = None
    watched_from: Day | None = None
    watched_until: Day | None = None
    time_unit: Literal["years", "months", "days", "hours"] | None = None
    by: Name | None = None
    bayes: bool = False
    seed: Seed = 1

    @property
    def every_covariate(self) -> tuple[str, ...]:
        """The covariates named for all grades or for any one."""
        return (*self.covariates, *(name for names in self.by_grade.values() for name in names))

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.watched_from and self.watched_until and self.watched_from >= self.watched_until:
            raise ValueError(tr("watched_from must be before watched_until."))
        return self


class PriorSettings(Section):
    """[prior]: what a Bayesian update starts from: a saved model, or an expected life in years. With neither, it is
    vague.
    """

    model: Name | None = None
    confidence: Literal["high", "medium", "low"] | None = None
    life: Life | None = None
    life_range: Annotated[tuple[Life, ...], Field(min_length=2, max_length=2)] | None = None

    @property
    def informs(self) -> bool:
        """Whether any prior other than the vague one is given."""
        return bool(self.model or self.confidence or self.life or self.life_range)

    @model_validator(mode="after")
    def _life_in_range(self) -> Self:
        if (ends := self.life_range) and not ends[0] < (self.life or sum(ends) / 2) < ends[1]:
            raise ValueError(tr("Give a range from a shorter to a longer life, with the expected life inside it."))
        return self


class CompareSettings(Section):
    """[compare]: `against` is the other side of a Chow test, and `since` the first day that a back-test holds out."""

    against: Selection | None = None
    since: Day | None = None


class AllSections(Section):
    """The sections that a settings file may have, by name."""

    selection: Selection = Field(default_factory=Selection)
    model: ModelSettings = Field(default_factory=ModelSettings)
    lamp: LampSettings = Field(default_factory=LampSettings)
    ballast: PartSettings = Field(default_factory=PartSettings)
    body: BodySettings = Field(default_factory=BodySettings)
    schedule: ScheduleSettings = Field(default_factory=ScheduleSettings)
    tube: TubeSettings = Field(default_factory=TubeSettings)
    tubes: tuple[TubeCase, ...] = ()
    prices: PricesSettings = Field(default_factory=PricesSettings)
    costs: Costs = Field(default_factory=Costs)
    repairs: Annotated[tuple[Repair, ...], Field(max_length=50)] = ()
    search: Search = Field(default_factory=Search)
    traffic: TrafficSettings = Field(default_factory=TrafficSettings)
    practice: PolicySettings | None = None
    policy: SimulatedPolicy | None = None
    simulation: SimulationSettings = Field(default_factory=SimulationSettings)
    request: RequestSettings = Field(default_factory=RequestSettings)
    network: NetworkSettings = Field(default_factory=NetworkSettings)
    conversion: ConversionSettings = Field(default_factory=ConversionSettings)
    forecast: ForecastSettings = Field(default_factory=ForecastSettings)
    fit: FitSettings = Field(default_factory=FitSettings)
    prior: PriorSettings = Field(default_factory=PriorSettings)
    compare: CompareSettings = Field(default_factory=CompareSettings)
