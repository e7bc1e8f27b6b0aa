"""What a simulation reports, year by year."""

from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.budgets.tube_year import COSTS

BAND = (0.05, 0.95)
JOBS = ("replacement", "repairs")


@dataclass(frozen=True, eq=False)
class Band:
    """[year, item]: the mean over paths, and the 5th and 95th percentiles."""

    mean: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Course:
    """One tube's years, or a group's. `cost`, `needed` and `deferred` end with their total."""

    assets: int
    found: Band  # shares of each grade before work
    left: Band  # and after
    cost: Band  # each of COSTS
    needed: Band  # each of JOBS
    deferred: Band
    visits: Band  # made, and missed for want of money
    max_cost: float

    @property
    def mean_cost(self) -> float:
        return float(self.cost.mean[:, -1].mean())

    @property
    def worst_found(self) -> float:
        return float(self.found.mean[:, -1].mean())

    @property
    def worst_left(self) -> float:
        return float(self.left.mean[:, -1].mean())

    @property
    def mean_deferred(self) -> float:
        return float(self.deferred.mean[:, -1].mean())

    @property
    def peak_left(self) -> float:
        return float(self.left.mean[:, -1].max())


def year_figures(found: Floats, left: Floats, cost: Floats, needed: Floats, deferred: Floats, visits: Floats) -> Floats:
    """[figure, path], in a form that can be added up over tubes."""
    jobs = [(each[0], each[1:].sum(axis=0), each.sum(axis=0)) for each in (needed, deferred)]
    return np.vstack([found, left, cost, cost.sum(axis=0), *jobs[0], *jobs[1], visits])


class Tally:
    """Keeps each year's mean and band, and lets its paths go."""

    def __init__(self, assets: int, grade_count: int) -> None:
        self._assets, self._grade_count = assets, grade_count
        self._years: list[Floats] = []
        self._max_cost = 0.0

    def add(self, figures: Floats) -> None:
        ordered = np.sort(figures, axis=1)
        last = ordered.shape[1] - 1
        self._years.append(np.array([figures.mean(axis=1), *(ordered[:, round(share * last)] for share in BAND)]))
        self._max_cost = max(self._max_cost, float(ordered[2 * self._grade_count + len(COSTS), -1]))

    def course(self) -> Course:
        sizes = [self._grade_count] * 2 + [len(COSTS) + 1] + [len(JOBS) + 1] * 2
        found, left, *others = np.split(np.array(self._years).transpose(1, 0, 2), np.cumsum(sizes), axis=2)
        cost, needed, deferred, visits = (Band(*each) for each in others)
        shares = Band(*(found / self._assets)), Band(*(left / self._assets))
        return Course(self._assets, *shares, cost, needed, deferred, visits, self._max_cost)
