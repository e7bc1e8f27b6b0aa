"""Spending each year's budget on a group of tubes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.core.budgets.outcome import Course, Tally, year_figures
from fms_app.core.budgets.states import repair_job
from fms_app.core.budgets.tube_year import TubePlan, TubeRun
from fms_app.progress import Progress, unwatched


@dataclass(frozen=True)
class Scenario:
    """`budget` is by year from the first, and its last sum goes on. None is unlimited.

    With a `reserve`, which is the allocation period that the budget came from, unspent money carries over.
    """

    years: int
    paths: int
    seed: int
    budget: tuple[float, ...] | None = None
    inflation: float = 0.0
    early_visits: bool = False
    early_replacement: bool = False
    reserve: float | None = None

    @property
    def mean_budget(self) -> float:
        return sum(self.budget_in(year + 1) for year in range(self.years)) / self.years

    def budget_in(self, year: int) -> float:
        return math.inf if self.budget is None else self.budget[min(year, len(self.budget)) - 1]


@dataclass(frozen=True, eq=False)
class Simulated:
    scenario: Scenario
    group: Course
    tubes: list[Course]


def simulate(plans: Sequence[TubePlan], scenario: Scenario, progress: Progress = unwatched) -> Simulated:
    size = plans[0].space.grade_count
    group = Tally(sum(plan.costs.assets for plan in plans), size)
    tubes = [Tally(plan.costs.assets, size) for plan in plans] if len(plans) > 1 else []
    for figures in sample_years(plans, scenario, progress):
        group.add(np.sum(figures, axis=0))
        for tally, own in zip(tubes, figures, strict=False):
            tally.add(own)
    return Simulated(scenario, group.course(), [tally.course() for tally in tubes or [group]])


def sample_years(plans: Sequence[TubePlan], scenario: Scenario, progress: Progress) -> Iterator[list[Floats]]:
    """For each year, each tube's `year_figures`."""
    levels = scenario.budget is not None  # with no limit, nothing is ever left over
    tubes = [TubeRun(plan, scenario.paths, scenario.seed, levels and scenario.early_visits) for plan in plans]
    purse = np.zeros(scenario.paths)
    for year in range(1, scenario.years + 1):
        for place, tube in enumerate(tubes):
            progress((year - 1 + place / len(tubes)) / scenario.years)
            tube.begin(year, (1 + scenario.inflation) ** (year - 1))
        purse = (purse if scenario.reserve else np.zeros(scenario.paths)) + scenario.budget_in(year)
        for tube in tubes:
            tube.visit(tube.due, purse)
        _pay_for_jobs(tubes, purse)
        if levels and scenario.early_visits:
            _visit_early(tubes, purse)
        if levels and scenario.early_replacement:
            _replace_early(tubes, purse)
        yield [_figures(tube) for tube in tubes]


def _pay_for_jobs(tubes: list[TubeRun], purse: Floats) -> None:
    """By kind of job, then in the group's order. Money too small for one kind still goes to the next."""
    for job in range(tubes[0].plan.space.grade_count):
        for tube in tubes:
            tube.pay(job, purse)


def _nothing_deferred(tubes: list[TubeRun]) -> Flags:
    return ~np.any([tube.due | tube.deferred.any(axis=0) for tube in tubes], axis=0)


def _visit_early(tubes: list[TubeRun], purse: Floats) -> None:
    """Soonest due first, until one does not fit."""
    order = np.argsort([tube.to_visit for tube in tubes], axis=0, kind="stable")
    costs = np.array([tube.early_visit_cost() * ~tube.opened for tube in tubes])
    fits = np.empty(costs.shape, dtype=bool)
    np.put_along_axis(fits, order, np.take_along_axis(costs, order, axis=0).cumsum(axis=0) <= purse, axis=0)
    for tube, chosen in zip(tubes, fits & _nothing_deferred(tubes), strict=True):
        tube.visit(chosen & ~tube.opened, purse, early=True)
    _pay_for_jobs(tubes, purse)


def _replace_early(tubes: list[TubeRun], purse: Floats) -> None:
    paths, size = _nothing_deferred(tubes), tubes[0].plan.space.grade_count
    for grade in range(size - 1, max(size - 3, 0), -1):
        for tube in tubes:
            tube.upgrade(repair_job(grade, size), paths, purse)


def _figures(tube: TubeRun) -> Floats:
    cost = tube.finish()
    counts = (tube.found, tube.stock.by_grade(), cost, tube.needed, tube.deferred, np.array([tube.visited, tube.due]))
    return year_figures(*(np.asarray(each, dtype=float) for each in counts))
