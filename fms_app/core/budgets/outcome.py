"""What a simulation reports, year by year."""

from dataclasses import dataclass, replace

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints

BAND = (0.05, 0.95)
JOBS = ("replacement", "repairs")


@dataclass(frozen=True, eq=False)
class Band:
    """Figures as [year, item]: the mean over sample paths, and the 5th and 95th percentiles."""

    mean: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Course:
    """How one tube, or a group, fares year by year.

    `cost`, `needed` and `deferred` end with their total. `max_cost` is the most that any path spends in a year.
    `risks` is each path's own figure for `risk`.
    """

    assets: int
    cost_names: tuple[str, ...]
    found: Band  # shares of each grade before work
    left: Band  # and after
    cost: Band  # yen, by each of `cost_names`
    needed: Band  # each of JOBS
    deferred: Band
    visits: Band  # made, missed for want of money, and closures with or without one
    max_cost: float
    risks: Floats

    @property
    def risk(self) -> float:
        """The mean share found in the worst grade over the years after the first, which no budget can change."""
        return float(self.risks.mean())

    def risk_at(self, confidence: float) -> float:
        """The risk that this share of the paths stay within."""
        return float(np.quantile(self.risks, confidence))

    def starting_with(self, first: "Course") -> "Course":
        """The same course with the cost, jobs and visits of another's first year."""

        def spliced(name: str) -> Band:
            band, year = getattr(self, name), getattr(first, name).mean[0]
            ends = year, np.minimum(band.low[0], year), np.maximum(band.high[0], year)
            return Band(*(np.vstack([end, rest[1:]]) for end, rest in zip(ends, vars(band).values(), strict=True)))

        cost, needed, deferred, visits = map(spliced, ("cost", "needed", "deferred", "visits"))
        return replace(self, cost=cost, needed=needed, deferred=deferred, visits=visits)

    @property
    def mean_cost(self) -> float:
        """Yen a year, averaged over years and paths."""
        return float(self.cost.mean[:, -1].mean())

    @property
    def worst_found(self) -> float:
        """The share in the worst grade before work, averaged over years and paths."""
        return float(self.found.mean[:, -1].mean())

    @property
    def worst_left(self) -> float:
        """The share in the worst grade after work, averaged over years and paths."""
        return float(self.left.mean[:, -1].mean())

    @property
    def mean_deferred(self) -> float:
        """Jobs deferred a year, averaged over years and paths."""
        return float(self.deferred.mean[:, -1].mean())

    @property
    def peak_left(self) -> float:
        """The mean share left in the worst grade in the worst year."""
        return float(self.left.mean[:, -1].max())


def year_figures(found: Ints, left: Ints, cost: Floats, needed: Ints, deferred: Ints, visits: Flags) -> Floats:
    """One tube's year as [figure, path], in the order of `Course`, so that tubes can be added together."""
    totalled = [rows for each in (cost, needed, deferred) for rows in (each, each.sum(axis=0, keepdims=True))]
    return np.concatenate([found, left, *totalled, visits])


class Tally:
    """Builds a `Course` a year at a time, keeping each year's mean and band and letting its paths go."""

    def __init__(self, assets: int, grade_count: int, cost_names: tuple[str, ...]) -> None:
        self._assets, self._grade_count, self._cost_names = assets, grade_count, cost_names
        self._years: list[Floats] = []
        self._max_cost = 0.0
        self._worst: Floats = np.zeros(0)  # by path, over the years after the first, or in the first if it is alone

    def add(self, figures: Floats) -> None:
        """Add the next year's `year_figures`. Its grades are shares of however many assets it has."""
        if (assets := figures[: self._grade_count, 0].sum()) != self._assets:
            figures = np.vstack(
                [figures[: 2 * self._grade_count] * self._assets / assets, figures[2 * self._grade_count :]]
            )
        self._worst = figures[self._grade_count - 1] + (self._worst if len(self._years) > 1 else 0)
        ordered = np.sort(figures, axis=1)
        last = ordered.shape[1] - 1
        self._years.append(np.array([figures.mean(axis=1), *(ordered[:, round(share * last)] for share in BAND)]))
        self._max_cost = max(self._max_cost, float(ordered[2 * self._grade_count + len(self._cost_names), -1]))

    def course(self) -> Course:
        """The years added so far."""
        sizes = [self._grade_count] * 2 + [len(self._cost_names) + 1] + [len(JOBS) + 1] * 2
        found, left, *others = np.split(np.array(self._years).transpose(1, 0, 2), np.cumsum(sizes), axis=2)
        cost, needed, deferred, visits = (Band(*each) for each in others)
        shares = Band(*(found / self._assets)), Band(*(left / self._assets))
        risks = self._worst / self._assets / max(len(self._years) - 1, 1)
        return Course(self._assets, self._cost_names, *shares, cost, needed, deferred, visits, self._max_cost, risks)
