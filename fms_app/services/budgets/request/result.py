"""A request's figures, from which its JSON, its pages and its plan are all made."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fms_app.core.budgets.outcome import Course
from fms_app.core.policies.curve import Outcome
from fms_app.services.budgets.request.basis import Basis
from fms_app.services.budgets.request.estimate import Estimate
from fms_app.services.budgets.scenarios import long_run
from fms_app.services.budgets.simulation import Simulation
from fms_app.services.budgets.versions import Version
from fms_app.services.settings.sections.budgets import RequestSettings

CUTS = (0.1, 0.2)
_FEW_JOBS = 0.01  # for each asset


class Reactive(NamedTuple):
    """Replacing only what has failed, at visits so many years apart: with no limit on money, and `within` the sum."""

    interval: int
    course: Course
    within: Course


class ByBenefit(NamedTuple):
    """Beside the adopted rules: the `risk` by benefit at the same sum, and the `budget` that holds their risk."""

    risk: float
    budget: float | None = None


class Sure(NamedTuple):
    """The yen a year that hold `risk` with this `confidence`, allowing for the model; None if no sum does."""

    confidence: float
    risk: float
    budget: float | None


class Statutory(NamedTuple):
    """The least yen a year that pay for every statutory visit, and the risk that they give."""

    budget: float
    risk: float


@dataclass(frozen=True, eq=False)
class Comparisons:
    """What a sum is set beside. `cuts` are for each of `CUTS`.

    `sure` is for a model too uncertain to ignore, and `statutory` for a sum that misses statutory visits.
    """

    cuts: list[Estimate]
    reactive: Reactive
    by_benefit: ByBenefit | None = None
    sure: Sure | None = None
    statutory: Statutory | None = None


@dataclass(frozen=True, eq=False)
class Proposal:
    """A sum and what it buys. `asked` has the limit that it was found for, if any.

    The main run of `simulation` has the means of the paths in its first year, and that of `estimate` the whole jobs.
    The `comparisons`, and the simulation's curve, take several runs more and are added last.
    """

    basis: Basis
    asked: RequestSettings
    simulation: Simulation
    estimate: Estimate
    comparisons: Comparisons | None = None
    raised: bool = field(default=False, kw_only=True)  # above what the limit needs, for the statutory visits

    @property
    def year(self) -> int:
        """The fiscal year that it is for."""
        return self.basis.setup.fiscal_years[0]

    @property
    def budget(self) -> float:
        """Yen a year: the mean, if the years differ."""
        return self.estimate.run.scenario.mean_budget

    @property
    def course(self) -> Course:
        """All the tubes, year by year."""
        return self.estimate.run.group

    @property
    def shown(self) -> Simulation:
        """Its simulation as the pages show it, with the first year's whole jobs."""
        cuts = self.comparisons.cuts if self.comparisons else []
        return replace(self.simulation, runs=[each.run for each in (self.estimate, *cuts)])

    @property
    def long_run(self) -> list[Outcome]:
        """Each tube's figures in the long run, under its policy."""
        return list(map(long_run, self.basis.setup.tubes))

    @property
    def within(self) -> bool:
        """Whether its risk is within the limit, if it has one."""
        return self.asked.risk_limit is None or self.course.risk <= self.asked.risk_limit

    @property
    def worst_year(self) -> int:
        """The place, from 0, of the year after the first in which most are found in the worst grade."""
        later = self.course.found.mean[1:, -1]
        return 1 + int(later.argmax()) if len(later) else 0

    @property
    def backlog_years(self) -> int:
        """For how many years from the first more than a few jobs are left waiting."""
        waiting = self.course.deferred.mean[:, -1] > max(1, _FEW_JOBS * self.course.assets)
        return int(np.append(waiting, False).argmin())

    @property
    def last_year(self) -> float | None:
        """Yen for the year before: as given; as in the request adopted for this year; or else as it was planned."""
        earlier = [each for each in self.basis.plan.versions if each.first_year < self.year]
        planned = earlier[-1].budget_in(self.year - 1) if earlier and earlier[-1].covers(self.year - 1) else None
        planned = planned and planned + earlier[-1].years[self.year - 1 - earlier[-1].first_year].conversion
        adopted = self.saved and self.saved.grounds.request
        known = self.asked.last_year, adopted.last_year if adopted else None, planned
        return next((each for each in known if each is not None), None)

    @property
    def saved(self) -> Version | None:
        """The plan that is now saved for the same year, which adopting would replace."""
        return next((each for each in self.basis.plan.versions[-1:] if each.first_year == self.year), None)
