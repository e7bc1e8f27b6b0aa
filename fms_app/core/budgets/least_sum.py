"""The least yearly sum whose risk is within a limit, in few trials, since each plans the spending afresh."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from fms_app.core.arrays import Flags
from fms_app.core.budgets.least_budget import round_up
from fms_app.core.budgets.simulation import Scenario, Simulated, simulate
from fms_app.core.budgets.start import Start
from fms_app.core.budgets.states import REPLACE
from fms_app.core.policies.policy import STATUTORY_INTERVAL
from fms_app.progress import Progress, part

_STEP = 1.01
_USUAL_SLOPE = -2.5  # of log risk on log budget
_LONGEST_STRIDE = math.log(3)
_SECANT_TRIALS = 6  # after so many, every other trial halves the bracket
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Sums:
    """The same tubes and random numbers under any constant yearly sum. Each run is made once."""

    starts: Sequence[Start]
    scenario: Scenario
    _runs: dict[float, Simulated] = field(default_factory=dict)

    def run(self, budget: float, progress: Progress) -> Simulated:
        """The simulation at so many yen a year."""
        if budget not in self._runs:
            self._runs[budget] = simulate(self.starts, replace(self.scenario, budget=(budget,)), progress)
        return self._runs[budget]

    @property
    def floor(self) -> float:
        """Yen a year for the lamps and for visits every five years, with no work. No search goes below it."""
        overdue = sum(each.visit_cost for each in self.starts if 1 - each.last_visit >= STATUTORY_INTERVAL)
        visits = [each.visit_cost for each in self.starts]
        return round_up(self._lamps + max(overdue, max(visits), sum(visits) / STATUTORY_INTERVAL, 1))

    @property
    def ceiling(self) -> float:
        """Yen a year to visit every tube and replace every asset, beyond which money buys nothing."""
        most = sum(
            each.visit_cost + max(stage.costs.assets for stage in each.stages) * each.job_prices.max()
            for each in self.starts
        )
        lamps = sum(max(each.lamps, default=0) for each in self.starts)
        return max(round_up((most + lamps) * max(1 + self.scenario.inflation, 1) ** self.scenario.years), self.floor)

    def least(
        self, limit: float, progress: Progress, confidence: float | None = None, guess: float | None = None
    ) -> float | None:
        """The least sum, to 1 %, whose risk is within `limit`: on average, or else with that `confidence`."""

        def risk(run: Simulated) -> float:
            return run.group.risk if confidence is None else run.group.risk_at(confidence)

        return least_sum(self._trying(risk, progress), limit, guess or self._upkeep, self.floor, self.ceiling)

    def least_for_visits(self, short: float, progress: Progress) -> float | None:
        """The least sum, to 1 %, that misses no statutory visit, above one that is `short` of that."""
        missed = self._trying(lambda run: 1 + math.log1p(self.overdue(run).sum()) / 4, progress)
        return least_sum(missed, 1.01, short, short, self.ceiling)

    def overdue(self, run: Simulated) -> Flags:
        """As [tube, year], where a statutory visit is more often missed for want of money than made."""
        visits = np.array([course.visits.mean for course in run.tubes])
        years, last = np.arange(visits.shape[1]) + 1, np.array([[each.last_visit] for each in self.starts])
        recent = [np.convolve(made, np.ones(STATUTORY_INTERVAL))[: len(years)] for made in visits[:, :, 0]]
        for place, start in enumerate(self.starts):
            if start.successor:  # new assets are not due for five years
                recent[place][int(start.ends) : int(start.ends) + STATUTORY_INTERVAL - 1] = 1
        return np.asarray((years - last >= STATUTORY_INTERVAL) & (np.array(recent) < 0.5) & (visits[:, :, 1] >= 0.5))

    def _trying(self, measure: Callable[[Simulated], float], progress: Progress) -> Callable[[float], float]:
        trials = count()

        def tried(budget: float) -> float:
            left = 0.75 ** next(trials)
            return measure(self.run(budget, part(progress, 1 - left, 1 - 0.75 * left)))

        return tried

    @property
    def _lamps(self) -> float:
        return sum(each.lamps[0] for each in self.starts if each.lamps)

    @property
    def _upkeep(self) -> float:
        lives = (each.costs.assets * each.job_prices[REPLACE] / each.space.model.expected_life for each in self.starts)
        return self.floor + float(sum(lives))


def least_sum(risk: Callable[[float], float], limit: float, guess: float, floor: float, ceiling: float) -> float | None:
    """A sum of three significant digits that holds `limit`, where one within 1 % below does not; None if none holds.

    It is the secant method on logarithms, kept inside the bracket of sums that have failed and held.
    """
    failed, held, points = 0.0, math.inf, list[tuple[float, float]]()
    trial = min(max(round_up(guess), floor), ceiling)
    while True:
        found = risk(trial)
        failed, held = (failed, trial) if found <= limit else (trial, held)
        points.append((math.log(trial), math.log((found + _TINY) / (limit + _TINY))))
        if failed >= ceiling:
            return None
        if held <= max(floor, failed * _STEP * (1 + _TINY)):
            return held
        aim = _secant(points)
        if (
            failed
            and held < math.inf
            and not (failed < aim < held and (len(points) < _SECANT_TRIALS or len(points) % 2))
        ):
            aim = math.sqrt(failed * held)
        # A trial just inside either end of the bracket can close it.
        highest = ceiling if held == math.inf else round_up(held / _STEP * (1 - _TINY))
        trial = max(min(round_up(max(aim, failed * (1 + _STEP) / 2)), highest), floor)


def _secant(points: list[tuple[float, float]]) -> float:
    (x0, y0), (x1, y1) = points[-2:] if len(points) > 1 else points * 2
    slope = (y1 - y0) / (x1 - x0) if x1 != x0 else _USUAL_SLOPE
    stride = -y1 / slope if slope < 0 else math.copysign(_LONGEST_STRIDE, y1 or -1)
    return math.exp(x1 + max(min(stride, _LONGEST_STRIDE), -_LONGEST_STRIDE))
