"""One tube as a budget finds it. The simulation, the plan and the work list all begin from this."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.budgets.states import States
from fms_app.core.budgets.stock import Cohort
from fms_app.core.budgets.values import Values
from fms_app.core.policies.costs import TubeCosts
from fms_app.core.policies.policy import Policy


@dataclass(frozen=True, eq=False)
class Recorded:
    """What is already on record for the first year. It has happened, so it is paid for whatever the budget.

    `states` are those of the assets with a record in that year, which do not age in it, and `found` their grades
    before work. `jobs` and `cost` are the number and the yen of the replacements, then of the repairs.
    """

    states: Ints
    found: Ints
    visited: bool
    jobs: tuple[int, int]
    cost: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Start:
    """A tube's assets, costs and calendar at the start of a budget. Years count from 1.

    `cohorts` are its assets a year before the first. `visit` and `renewal` are the years of the next visit and block
    renewal. After its `later_visits` the policy's interval resumes. Of those visits, the office has fixed the `pinned`
    ones; the last before them all was in the year `last_visit`. `key` gives the tube random numbers of its own.

    `decided` are assets whose first-year job the office has fixed, as (state, job), with `NO_JOB` to forbid any. They
    are in neither `cohorts` nor `recorded`. `values` are given to a tube that is to spend by benefit.

    `lamps` is the yen by year, repeating, that its lamps take before anything else. Every tube of a group has some, if
    only zeros, or none has.

    A tube that is converted to LED `ends` with the year in which that work does. Its `successor` then `begins` with new
    assets, and counts its years from the same first one.
    """

    key: int
    space: States
    policy: Policy
    costs: TubeCosts
    cohorts: Sequence[Cohort]
    visit: int
    renewal: int | None
    later_visits: tuple[int, ...] = ()
    recorded: Recorded | None = None
    pinned: tuple[int, ...] = ()
    last_visit: int = 0
    decided: Sequence[tuple[int, int]] = ()
    values: Values | None = None
    lamps: tuple[float, ...] = ()
    begins: int = 1
    successor: "Start | None" = None

    @property
    def ends(self) -> float:
        """The last year of these assets; infinite unless it has a successor."""
        return self.successor.begins - 1 if self.successor else math.inf

    @property
    def sparing(self) -> bool:
        """Whether it follows a conversion. Money left over is then not to go on replacing what is nearly new."""
        return self.begins > 1

    @property
    def stages(self) -> "list[Start]":
        """Itself, and any successor."""
        return [self, *([self.successor] if self.successor else [])]

    def lasting(self, years: int) -> Flags:
        """For each of so many years from the first, whether these assets are in place."""
        return np.asarray((self.begins <= (each := np.arange(1, years + 1))) & (each <= self.ends))

    @property
    def visit_cost(self) -> float:
        """Yen for one visit, before any work."""
        return self.costs.price_of("visit", "closure")

    @property
    def job_prices(self) -> Floats:
        """Yen for one asset, by job."""
        return np.array(
            [self.costs.price_of("replacement"), *(each.cost * self.costs.markup for each in self.space.methods)]
        )

    @property
    def opened(self) -> bool:
        """Whether a closure is already on record for the first year."""
        return bool(self.recorded and (self.recorded.visited or any(self.recorded.jobs)))

    @property
    def spent(self) -> float:
        """Yen already spent in the first year: on a visit, on work, and on the closure that either needed."""
        if (done := self.recorded) is None:
            return 0.0
        return (
            sum(done.cost) + self.costs.price_of("visit") * done.visited + self.costs.price_of("closure") * self.opened
        )
