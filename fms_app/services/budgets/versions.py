"""A plan's figures as each version stores them. Released databases hold these fields, so they may only gain ones with
defaults.
"""

from collections.abc import Sequence
from datetime import date

from pydantic import BaseModel, ConfigDict

from fms_app.core.budgets.orders import Spending
from fms_app.core.budgets.outcome import Course
from fms_app.services.costs import LAMPS
from fms_app.services.prices import PriceList
from fms_app.services.records import Source
from fms_app.services.runs import Json
from fms_app.services.settings.files import parse_settings
from fms_app.services.settings.sections.budgets import RequestSettings
from fms_app.services.tubes.pins import Pins
from fms_app.services.tubes.tube import Tube

PLAN_YEARS = 5
PLAN_PATHS = 400


class _Kept(BaseModel):
    model_config = ConfigDict(frozen=True)


class PlannedYear(_Kept):
    """One fiscal year of a tube or of the whole plan, as means over sample paths. Costs are yen, and jobs are counts.

    `missed` visits could not be paid for. `found` and `left` are shares in the worst grade, before and after work.
    """

    fiscal_year: int
    visits: float
    missed: float
    renewal: bool = False
    replacements: float
    repairs: float
    deferred: float
    cost: float
    cost_high: float  # the 95th percentile
    found: float
    left: float
    lamps: float = 0.0  # the part of the cost that is for lamps and ballasts
    conversion: float = 0.0  # for conversion to LED, which has a budget of its own and is not in the cost


class PlannedTube(_Kept):
    """One tube's five years, with the fiscal years that were pinned for it."""

    id: int
    name: str
    assets: int
    pinned_visits: tuple[int, ...]
    pinned_renewal: int | None
    years: tuple[PlannedYear, ...]


class Spent(_Kept):
    """One tube's year, as planned and as it went. `unpriced` jobs had no cost recorded, and count at their price."""

    name: str
    planned: PlannedYear | None
    visited: bool
    replacements: int
    repairs: int
    unfinished: int
    unpriced: int
    cost: float


class ClosedYear(_Kept):
    """A fiscal year's account: plan against actual, tube by tube."""

    fiscal_year: int
    budget: float | None
    tubes: tuple[Spent, ...]


class Grounds(_Kept):
    """The records, models and prices that a version rests on.

    Each of `models` is the arguments of `NamedModel.saved`. A plan by benefit also keeps the fields of its
    `SpendingPlan`, with `visits` by tube, so that the work list ranks jobs as the plan did. `pins` are by tube, as are
    `digests`, which tell whether its policy, model or prices have changed since. `request` is the one that it was
    adopted from, if any.
    """

    kind: str
    source: Source
    models: tuple[tuple[str, str, Json, Json], ...]
    prices: str  # TOML
    repairs: tuple[str, ...]  # those in use
    traffic_control: tuple[float, ...]  # the prices paid, which go by length
    worth: tuple[float, ...] = ()
    visits: dict[int, tuple[int, ...]] = {}
    pins: dict[int, Pins] = {}
    digests: dict[int, dict[str, str]] = {}
    request: RequestSettings | None = None

    @property
    def price_list(self) -> PriceList:
        """The prices as they were."""
        return PriceList.of(self.kind, parse_settings(self.prices))


class Version(_Kept):
    """One version of a five-year plan. `budget` is yen by year, its last sum going on; `closed` is the year whose
    closing made it. The last five fields are those of `Terms`.
    """

    name: str
    number: int
    made: date
    worst_grade: str
    budget: tuple[float, ...] | None
    years: tuple[PlannedYear, ...]
    unpinned: tuple[PlannedYear, ...] | None  # the same years with nothing pinned
    tubes: tuple[PlannedTube, ...]
    warnings: tuple[str, ...]
    grounds: Grounds
    closed: ClosedYear | None = None
    spending: Spending = "policy"
    inflation: float = 0.0
    by_policy: tuple[PlannedYear, ...] | None = None  # of a plan by benefit: the adopted policies with the same money
    bound: float | None = None
    lamps: bool = False
    foresees: bool = False
    horizon: int = PLAN_YEARS
    paths: int = PLAN_PATHS
    seed: int = 1

    @property
    def first_year(self) -> int:
        """The open fiscal year, which the work list is for."""
        return self.years[0].fiscal_year

    def covers(self, year: int) -> bool:
        """Whether a fiscal year is one of its five."""
        return self.first_year <= year <= self.years[-1].fiscal_year

    def budget_in(self, year: int) -> float | None:
        """Yen for a fiscal year, or None if unlimited."""
        return self.budget[min(year - self.first_year, len(self.budget) - 1)] if self.budget else None


def planned_years(
    course: Course, first: int, renewal: int | None = None, tubes: Sequence[Tube] = ()
) -> tuple[PlannedYear, ...]:
    """Each year of a course that begins in the fiscal year `first`, with the conversions of these `tubes`.

    `renewal` is the year of a block renewal.
    """
    done = course.needed.mean - course.deferred.mean
    return tuple(
        PlannedYear(
            fiscal_year=first + year,
            visits=course.visits.mean[year, 0],
            missed=course.visits.mean[year, 1],
            renewal=first + year == renewal,
            replacements=done[year, 0],
            repairs=done[year, 1],
            deferred=course.deferred.mean[year, -1],
            cost=course.cost.mean[year, -1],
            cost_high=course.cost.high[year, -1],
            found=course.found.mean[year, -1],
            left=course.left.mean[year, -1],
            lamps=course.cost.mean[year, -2] * (LAMPS in course.cost_names),
            conversion=sum(tube.conversion_cost(first + year) for tube in tubes),
        )
        for year in range(len(done))
    )


def likely_visits(years: Sequence[PlannedYear]) -> list[bool]:
    """For one tube, the years by which its next visit is more likely made than not.

    A visit that waits for money falls in different years on different paths, and would otherwise be shown in none.
    """
    chance, likely = 0.0, []
    for year in years:
        likely.append(max(chance := chance + year.visits, year.visits) >= 0.5)
        chance = min(chance - 1, 0.0) if likely[-1] else chance
    return likely
