"""The smallest constant budget that is enough, by bisection with the same random numbers in every trial."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from fms_app.core.budgets.simulation import Scenario, Simulated, planned, sample_years, simulate
from fms_app.core.budgets.start import Start
from fms_app.core.budgets.states import REPLACE
from fms_app.progress import Progress, part, unwatched

_TOLERANCE = 0.01
_USUAL_TRIALS = 12
_FURTHEST_BELOW = 0.25
_SLACK = 1e-12
# Levelling can use more money than the policies ask for.
_LEVELLED_MULTIPLES = (1, 2, 4, 16)


@dataclass(frozen=True, eq=False)
class LeastBudget:
    """The least yen a year that holds `limit`, and its simulation.

    If none does, `run` is the best that money can do.
    """

    limit: float
    budget: float | None
    run: Simulated


class _Trials:
    def __init__(self, starts: Sequence[Start], scenario: Scenario, progress: Progress) -> None:
        self._starts, self._scenario, self._progress, self._count = starts, scenario, progress, 0

    def run(self, budget: float | None) -> Simulated:
        return simulate(self._starts, self._with(budget), self._watched())

    def worst_left(self, budget: float) -> Iterator[float]:
        """The mean share left in the worst grade, a year at a time, so that a trial can stop once it has failed."""
        assets, row = sum(start.costs.assets for start in self._starts), 2 * self._starts[0].space.grade_count - 1
        starts, _, progress = planned(self._starts, scenario := self._with(budget), self._watched())
        for year in sample_years(starts, scenario, progress):
            yield sum(tube[row].mean() for tube in year) / assets

    def _with(self, budget: float | None) -> Scenario:
        return replace(self._scenario, budget=None if budget is None else (budget,))

    def _watched(self) -> Progress:
        self._count += 1
        return part(self._progress, *(min(each / _USUAL_TRIALS, 1) for each in (self._count - 1, self._count)))


def least_budget(
    starts: Sequence[Start], scenario: Scenario, limit: float, progress: Progress = unwatched
) -> LeastBudget:
    """The least constant budget, to 1 %, at which the mean share left in the worst grade is within `limit` every
    year.
    """
    trials = _Trials(starts, scenario, progress)

    def holds(budget: float) -> bool:
        return all(share <= limit + _SLACK for share in trials.worst_left(budget))

    if scenario.spending == "benefit":
        return _least_by_benefit(starts, trials, holds, limit)
    unlimited = trials.run(None)
    ample: float | None = round_up(most := unlimited.group.max_cost)
    if scenario.early_visits or scenario.early_replacement:
        sums = [round_up(most * multiple) for multiple in _LEVELLED_MULTIPLES]
        if (ample := next(filter(holds, sums), None)) is None:
            return LeastBudget(limit, None, trials.run(sums[-1]))
    elif unlimited.group.peak_left > limit + _SLACK:
        return LeastBudget(limit, None, unlimited)
    budget = _least(holds, ample or 0, starts)
    return LeastBudget(limit, budget, trials.run(budget))


def _least_by_benefit(
    starts: Sequence[Start], trials: _Trials, holds: Callable[[float], bool], limit: float
) -> LeastBudget:
    """More money is never worse here, so bisection alone will do, from a bracket around the cost of upkeep."""
    visits = sum(start.visit_cost + max(start.lamps, default=0) for start in starts)
    most = round_up(visits + sum(start.costs.assets * start.job_prices.max() for start in starts))
    upkeep = sum(start.costs.assets * start.job_prices[REPLACE] / start.space.model.expected_life for start in starts)
    low, high = 0.0, min(round_up(visits + upkeep), most)
    while not holds(high):
        if high >= most:
            return LeastBudget(limit, None, trials.run(most))
        low, high = high, min(round_up(2 * high), most)
    budget = 0.0 if low == 0 and holds(0) else _bisected(holds, low, high)[1]
    return LeastBudget(limit, budget, trials.run(budget))


def sufficient_budget(
    starts: Sequence[Start], scenario: Scenario, margin: float, progress: Progress = unwatched
) -> float:
    """The least that leaves, over the years, at most `margin` more in the worst grade than unlimited money does.

    The mean cost is not enough: quiet years' money lapses, and busy years then leave a backlog.
    """
    trials = _Trials(starts, scenario, progress)
    unlimited = trials.run(None).group
    allowed = (unlimited.worst_left + margin) * scenario.years

    def holds(budget: float) -> bool:
        return all(total <= allowed for total in accumulate(trials.worst_left(budget)))

    return _least(holds, round_up(unlimited.max_cost), starts)


def round_up(amount: float, digits: int = 3) -> float:
    """Round a sum up to so many significant digits."""
    unit = 10.0 ** (math.floor(math.log10(amount)) + 1 - digits) if amount > 0 else 1
    return math.ceil(amount / unit) * unit


def _bisected(holds: Callable[[float], bool], low: float, ample: float) -> tuple[float, float]:
    high = ample
    while high - low > _TOLERANCE * low and high > 1e-6 * ample:
        middle = round_up((low + high) / 2, 4)
        low, high = (low, middle) if holds(middle) else (middle, high)
    return low, high


def _least(holds: Callable[[float], bool], ample: float, starts: Sequence[Start]) -> float:
    low, high = (0.0, 0.0) if holds(0) else _bisected(holds, 0.0, ample)
    # A smaller budget can do better: what is too little for one more replacement goes on many cheap repairs.
    # So look below, until a stretch as long as the price of a replacement has failed.
    stretch, trial = max(start.costs.price_of("replacement") for start in starts), high
    while high - trial < min(stretch, _FURTHEST_BELOW * high) and trial > 1e-6 * ample:
        trial = round_up(trial * (1 - _TOLERANCE), 4)
        if (trial > low or high - trial < stretch) and holds(trial):
            high = trial
    return high
