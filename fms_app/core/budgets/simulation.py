"""Sample paths of a group of tubes under a budget."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import methodcaller

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.budgets.allocator import allocate
from fms_app.core.budgets.benefit import SpendingPlan, following, plan_spending
from fms_app.core.budgets.orders import ORDERS, Spending
from fms_app.core.budgets.outcome import Course, Tally
from fms_app.core.budgets.paths import TubePaths, cost_names
from fms_app.core.budgets.start import Start
from fms_app.core.cores import on_two_cores
from fms_app.progress import Progress, part, unwatched

_TUBES_AT_A_TIME = 8  # between reports of progress, which come from the caller's thread alone
_ASSET_PATHS_WORTH_SHARING = 10**6  # in one tube


@dataclass(frozen=True)
class Scenario:
    """What is simulated: the years, the sample paths, and the money.

    `budget` is yen by year from the first, and its last sum goes on; None is unlimited. `inflation` raises prices by
    that share a year. With a `reserve`, which is the allocation period in years that the budget came from, unspent
    money carries over. Spending by benefit is planned for `horizon` years, if that is more than are simulated.
    """

    years: int
    paths: int
    seed: int
    budget: tuple[float, ...] | None = None
    inflation: float = 0.0
    early_visits: bool = False
    early_replacement: bool = False
    reserve: float | None = None
    spending: Spending = "policy"
    horizon: int = 0

    @property
    def mean_budget(self) -> float:
        """Yen a year, averaged over the years."""
        return sum(self.budget_in(year + 1) for year in range(self.years)) / self.years

    @property
    def budgets(self) -> Floats:
        """Yen for each year that is planned for."""
        return np.array([self.budget_in(year + 1) for year in range(max(self.years, self.horizon))], dtype=float)

    @property
    def levelling(self) -> tuple[bool, bool]:
        """Whether what is left goes on early visits, and on early replacement."""
        # With no limit nothing is ever left over, and spending by benefit has already used what is worth using.
        levels = self.budget is not None and self.spending == "policy"
        return levels and self.early_visits, levels and self.early_replacement

    def budget_in(self, year: int) -> float:
        """Yen for `year`, counted from 1; infinite if unlimited."""
        return math.inf if self.budget is None else self.budget[min(year, len(self.budget)) - 1]


@dataclass(frozen=True, eq=False)
class Simulated:
    """The result of one scenario: the course of the whole group, and of each tube in its order."""

    scenario: Scenario
    group: Course
    tubes: list[Course]
    plan: SpendingPlan | None = None


def simulate(starts: Sequence[Start], scenario: Scenario, progress: Progress = unwatched) -> Simulated:
    """Follow a group of tubes through a scenario on every sample path (thesis 7.3.3). `starts` are in its order."""
    starts, plan, progress = planned(starts, scenario, progress)
    size, names = starts[0].space.grade_count, cost_names(starts[0])
    group = Tally(sum(start.costs.assets for start in starts), size, names)
    tubes = [Tally(start.costs.assets, size, names) for start in starts] if len(starts) > 1 else []
    for figures in sample_years(starts, scenario, progress):
        group.add(reduce(np.add, figures))
        for tally, own in zip(tubes, figures, strict=False):
            tally.add(own)
    return Simulated(scenario, group.course(), [tally.course() for tally in tubes or [group]], plan)


def planned(
    starts: Sequence[Start], scenario: Scenario, progress: Progress
) -> tuple[Sequence[Start], SpendingPlan | None, Progress]:
    """The tubes ready for `sample_years`, the plan that they follow if they spend by benefit, and the progress left."""
    if scenario.spending == "policy":
        return starts, None, progress
    plan = plan_spending(starts, scenario.budgets, scenario.inflation, part(progress, 0, 0.5))
    return following(starts, plan, scenario.budgets, scenario.inflation), plan, part(progress, 0.5, 1)


def sample_years(starts: Sequence[Start], scenario: Scenario, progress: Progress) -> Iterator[list[Floats]]:
    """For each year in turn, each tube's `year_figures`."""
    early_visits, early_replacement = scenario.levelling
    tubes = [TubePaths(start, scenario.paths, scenario.seed, early_visits) for start in starts]
    purse = np.zeros(scenario.paths)
    for year in range(1, scenario.years + 1):
        for place, tube in enumerate(tubes):
            if year > tube.start.ends and tube.start.successor:
                tubes[place] = TubePaths(tube.start.successor, scenario.paths, scenario.seed, early_visits)
        watched = part(progress, (year - 1) / scenario.years, year / scenario.years)
        _begin(tubes, year, (1 + scenario.inflation) ** (year - 1), watched)
        purse = (purse if scenario.reserve else np.zeros(scenario.paths)) + scenario.budget_in(year)
        allocate(tubes, purse, ORDERS[scenario.spending], early_visits, early_replacement)
        yield [tube.finish() for tube in tubes]


def _begin(tubes: Sequence[TubePaths], year: int, price_level: float, progress: Progress) -> None:
    """Age the tubes into a year. Each has random numbers of its own, so it does not matter which thread takes it."""
    for first in range(0, len(tubes), _TUBES_AT_A_TIME):
        progress(first / len(tubes))
        some = tubes[first : first + _TUBES_AT_A_TIME]
        if worthwhile := sum(map(_slow_to_age, some)) > 1:
            for tube in some:  # tubes may share their tables, which must not grow while another thread reads them
                tube.start.space.tabulate(tube.stock.states)
        on_two_cores(methodcaller("begin", year, price_level), some, worthwhile)


def _slow_to_age(tube: TubePaths) -> bool:
    """Whether its draws are long enough for another thread to get some work done during each."""
    return tube.start.space.varies_by_path or tube.start.costs.assets * tube.stock.paths >= _ASSET_PATHS_WORTH_SHARING
