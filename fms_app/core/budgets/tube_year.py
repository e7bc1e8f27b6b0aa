"""One tube through one year, on every path at once: its visit, its jobs and its bills."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.budgets.states import REPLACE, States, repair_job
from fms_app.core.budgets.stock import Cohort, Stock
from fms_app.core.policies.costs import TubeCosts
from fms_app.core.policies.policy import Policy

COSTS = ("replacement", "repairs", "inspection", "traffic_control")
_NOT_PLANNED = 10**6


@dataclass(frozen=True, eq=False)
class TubePlan:
    """`first_visit` and `first_renewal` count years from 1. `key` gives the tube random numbers of its own.

    The `pinned` years are its next visits, after which the interval resumes. If it is `seen`, its cohorts are what
    the first year's visit has already found.
    """

    key: int
    space: States
    policy: Policy
    costs: TubeCosts
    cohorts: Sequence[Cohort]
    first_visit: int
    first_renewal: int | None
    pinned: tuple[int, ...] = ()
    seen: bool = False

    @property
    def visit_cost(self) -> float:
        return self.costs.inspection + self.costs.traffic_control


class TubeRun:
    """Arrays are by path, or [job, path]. Methods that pay take the money from the `purse` that they are given."""

    def __init__(self, plan: TubePlan, paths: int, seed: int, foresees: bool) -> None:
        self.plan, self._seed = plan, seed
        self.stock = Stock(plan.space, plan.cohorts, paths, self._random(0))
        self.to_visit = np.full(paths, plan.first_visit)
        self._to_renewal = np.full(paths, plan.first_renewal or _NOT_PLANNED)
        self._base_prices = np.zeros(plan.space.grade_count)
        self._base_prices[REPLACE] = plan.costs.replacement
        for method in plan.space.methods:
            self._base_prices[repair_job(method.grade, plan.space.grade_count)] = method.cost
        # What the last visit leads one to expect of a visit 1, 2, ... years after it, at today's prices.
        self._outlook = np.zeros((max(plan.policy.interval, plan.first_visit) * foresees, paths))
        self._since_visit = np.zeros(paths, dtype=np.int64)
        self._foresee(np.ones(paths, dtype=bool))

    def begin(self, year: int, price_level: float) -> None:
        costs, paths = self.plan.costs, self.stock.paths
        self._level = price_level
        self._prices = _exact(self._base_prices * price_level)
        self._inspection, self._control = _exact(np.array([costs.inspection, costs.traffic_control]) * price_level)
        self._interval = next((pin - year for pin in self.plan.pinned if pin > year), self.plan.policy.interval)
        if year > 1 or not self.plan.seen:
            self.stock.age(self._random(year))
        self.found = self.stock.by_grade()
        self._all_jobs, self._known_jobs = self.stock.jobs()
        self.to_visit = np.minimum(self.to_visit, self._to_renewal) - 1
        self._to_renewal -= 1
        self._since_visit += 1
        self.visited, self.opened = np.zeros((2, paths), dtype=bool)
        self._paid, self._upgraded = np.zeros((2, *self._all_jobs.shape), dtype=np.int64)

    @property
    def due(self) -> Flags:
        return self.to_visit <= 0

    @property
    def needed(self) -> Ints:
        return np.where(self.visited, self._all_jobs, self._known_jobs)

    @property
    def deferred(self) -> Ints:
        return self.needed - self._paid

    def visit(self, wanted: Flags, purse: Floats, early: bool = False) -> None:
        paths = wanted & (purse >= self._inspection + self._control)
        if not paths.any():
            return
        purse -= paths * (self._inspection + self._control)
        self.visited |= paths
        self.opened |= paths
        self.to_visit[paths] = self._interval
        if (renewing := paths & (self._to_renewal <= early)).any():
            self._to_renewal[renewing] = self.plan.policy.cycle or _NOT_PLANNED
            self.stock.await_renewal(renewing)
            self._all_jobs, self._known_jobs = self.stock.jobs()

    def pay(self, job: int, purse: Floats) -> None:
        """In a tube that is not due, the first deferred job to be paid for also pays for traffic control."""
        reopened = ~self.opened & ~self.due & (self._known_jobs[job] > 0) & (purse >= self._control + self._prices[job])
        purse -= reopened * self._control
        self.opened |= reopened
        wanted = np.where(self.visited, self._all_jobs[job], self._known_jobs[job] * self.opened) - self._paid[job]
        self._paid[job] += _buy(wanted, self._prices[job], purse)

    def upgrade(self, job: int, paths: Flags, purse: Floats) -> None:
        self._upgraded[job] = _buy(self._paid[job] * paths, self._prices[REPLACE] - self._prices[job], purse)

    def early_visit_cost(self) -> Floats:
        """The visit and its expected works. A block renewal is brought forward only from next year."""
        years = np.minimum(self._since_visit, len(self._outlook)) - 1
        works = self._outlook[years, np.arange(self.stock.paths)] * self._level
        renewal = self.plan.costs.assets * self._prices[REPLACE]
        return self._inspection + self._control + np.where(self._to_renewal <= 1, renewal, works)

    def finish(self) -> Floats:
        """Do the work, and return [each of COSTS, path]."""
        self.stock.work(self.visited, self._paid, self._upgraded)
        self._foresee(self.visited)
        replacement = (self._paid[REPLACE] + self._upgraded.sum(axis=0)) * self._prices[REPLACE]
        repairs = self._prices[1:] @ (self._paid - self._upgraded)[1:]
        return np.array([replacement, repairs, self.visited * self._inspection, self.opened * self._control])

    def _foresee(self, paths: Flags) -> None:
        self._since_visit[paths] = 0
        for ahead in range(len(self._outlook) - 1) if paths.any() else ():
            self._outlook[ahead, paths] = (self._base_prices @ self.stock.expected_jobs(ahead + 1))[paths]

    def _random(self, year: int) -> np.random.Generator:
        """A stream for each tube and year, so that one budget's history does not shift another's later numbers."""
        return np.random.default_rng([self._seed, self.plan.key, year])


def _exact(prices: Floats) -> Floats:
    """Whole 1/1024ths of a yen add up with no rounding error, so no path can overspend by one."""
    return np.round(prices * 1024) / 1024


def _buy(wanted: Ints, price: float, purse: Floats) -> Ints:
    bought = wanted if price <= 0 else np.minimum(wanted, np.floor(purse / price)).astype(np.int64)
    purse -= bought * price
    return bought
