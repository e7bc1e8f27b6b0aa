"""One tube through one year, on every sample path at once: its visit, its jobs and its bills."""

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.budgets.outcome import year_figures
from fms_app.core.budgets.starts import Start
from fms_app.core.budgets.states import NEW, REPLACE, repair_job
from fms_app.core.budgets.stock import Stock, first_of
from fms_app.core.policies.costs import REPAIRS, TubeCosts

_NOT_PLANNED = 10**6


def cost_names(costs: TubeCosts) -> tuple[str, ...]:
    """The names that a year's cost is divided under: those of replacement, then all repairs as one, then the rest."""
    first = [item.name for item in costs.items if item.per == "replacement"]
    return tuple(dict.fromkeys([*first, REPAIRS, *(item.name for item in costs.items)]))


class TubePaths:
    """A tube's assets and calendar on each sample path. A year is `begin`, the allocator's payments, then `finish`.

    Arrays are by path, or [job, path]. Methods that pay take the money from the `purse` that they are given. On a path
    the tube is `opened` once its closure is paid for, and `inspected` once a visit has shown every asset's job.
    """

    def __init__(self, start: Start, paths: int, seed: int, foresees: bool = False) -> None:
        self.start, self._seed = start, seed
        self.stock = Stock(start.space, start.cohorts, paths, self._random(0))
        self.to_visit = np.full(paths, start.visit)
        self._to_renewal = np.full(paths, start.renewal or _NOT_PLANNED)
        self._items, self._names = start.costs.with_repairs(start.space.methods), cost_names(start.costs)
        # The event that each item is paid on: a kind of job, or after those the visit, or the closure.
        size, grades = start.space.grade_count, {each.name: each.grade for each in start.space.methods}
        events = {"replacement": REPLACE, "visit": size, "closure": size + 1}
        self._event = [repair_job(grades[i.method], size) if i.method else events[i.per] for i in self._items]
        self._set_prices(1.0)
        self._base_prices = self.prices
        # What the last visit leads one to expect of a visit 1, 2, ... years after it, at today's prices.
        self._expected = np.zeros((max(start.policy.interval, start.visit) * foresees, paths))
        self._since_visit = np.zeros(paths, dtype=np.int64)
        self._foresee(np.ones(paths, dtype=bool))

    def begin(self, year: int, price_level: float = 1.0) -> None:
        """Age the assets into `year`, counted from 1. In the first year, take in what is already on record."""
        start, paths, size = self.start, self.stock.paths, self.start.space.grade_count
        self._set_prices(price_level)
        self._interval = next((pin - year for pin in start.later_visits if pin > year), start.policy.interval)
        self.stock.age(self._random(year))
        self.found = self.stock.by_grade()
        self.to_visit = np.minimum(self.to_visit, self._to_renewal) - 1
        self._to_renewal -= 1
        self._since_visit += 1
        self.visited, self.inspected, self.opened = np.zeros((3, paths), dtype=bool)
        self._funded, self._upgraded = np.zeros((2, size, paths), dtype=np.int64)
        self._worked: list[tuple[int, Ints, Ints]] = []  # a job, the states that it leaves, and [state, path] counts
        self.recorded = recorded = start.recorded if year == 1 else None
        self.spent = start.spent if recorded else 0.0
        if recorded:
            self.stock.add(recorded.states)
            self.found = self.found + np.bincount(recorded.found, minlength=size)[:, None]
            self.visited[:], self.opened[:] = recorded.visited, recorded.visited or any(recorded.jobs)

    @property
    def due(self) -> Flags:
        """The paths on which a visit is due and has not been paid for."""
        return self.to_visit <= 0

    @property
    def deferred(self) -> Ints:
        """[job, path]: the jobs that are known and not paid for."""
        return self.stock.known_jobs(self.inspected)

    @property
    def visit_costs(self) -> Floats:
        """Yen paid so far this year for the visit and the closure."""
        return self.visited * self._visit + self.opened * self._closure

    def visit(self, wanted: Flags, purse: Floats, early: bool = False) -> None:
        """Pay for a visit on the `wanted` paths that can afford it, and begin any block renewal that falls due."""
        price = self._visit + self._closure * ~self.opened
        if not (paths := wanted & (purse >= price)).any():
            return
        purse -= paths * price
        for flags in (self.visited, self.inspected, self.opened):
            flags |= paths
        self.to_visit[paths] = self._interval
        if (renewing := paths & (self._to_renewal <= early)).any():
            self._to_renewal[renewing] = self.start.policy.cycle or _NOT_PLANNED
            self.stock.await_renewal(renewing)

    def pay(self, job: int, rows: Ints, purse: Floats) -> Ints:
        """Pay for as many known jobs of these rows of the stock as the purse allows, in their order; return how many.

        In a tube that is not due, the first job also pays for the closure. One whose visit is unpaid gets no work.
        """
        stock, price = self.stock, self.prices[job]
        wanted = (known := stock.known(rows, self.inspected)).sum(axis=0, dtype=known.dtype)
        opening = ~self.opened & ~self.due & (wanted > 0) & (purse >= self._closure + price)
        purse -= opening * self._closure
        self.opened |= opening
        if (funded := _buy(wanted * self.opened, price, purse)).any():
            stock.counts[rows] -= (done := first_of(known, funded))
            self._worked.append((job, stock.space.after_work(stock.states[rows]), done))
            self._funded[job] += funded
        return funded

    def shortfall(self, job: int, purse: Floats) -> Floats:
        """The yen that the purse lacks for one more such job, with the closure and any visit that must come first."""
        return self.prices[job] + ~self.opened * (self._closure + self.due * self._visit) - np.maximum(purse, 0)

    def upgrade(self, job: int, paths: Flags, purse: Floats) -> None:
        """On these paths, pay the difference to replace assets in place of a repair that is already paid for."""
        for _, _, done in [each for each in self._worked if each[0] == job]:
            upgraded = _buy(done.sum(axis=0) * paths, self.prices[REPLACE] - self.prices[job], purse)
            done -= first_of(done, upgraded)
            self._worked.append((REPLACE, np.array([NEW]), upgraded[None].astype(done.dtype)))
            self._upgraded[job] += upgraded

    def early_visit_cost(self) -> Floats:
        """Yen for a visit now and its expected works. A block renewal is brought forward only from next year."""
        years = np.minimum(self._since_visit, len(self._expected)) - 1
        works = self._expected[years, np.arange(self.stock.paths)] * self._level
        renewal = self.start.costs.assets * self.prices[REPLACE]
        return self._visit + self._closure + np.where(self._to_renewal <= 1, renewal, works)

    def finish(self) -> Floats:
        """Do the work that was paid for, and return the year's figures as `year_figures` lays them out."""
        deferred, done = self.deferred, self._funded - self._upgraded
        done[REPLACE] += self._upgraded.sum(axis=0)
        needed, events = deferred + self._funded, np.vstack([done, self.visited, self.opened])
        cost = np.zeros((len(self._names), self.stock.paths))
        for item, event, amount in zip(self._items, self._event, self._amounts, strict=True):
            cost[self._names.index(item.name)] += amount * events[event]
        if self.recorded:
            needed[:2] += np.array(self.recorded.jobs)[:, None]
            cost[[0, self._names.index(REPAIRS)]] += np.array(self.recorded.cost)[:, None]
        self.stock.end_year(self.inspected, [each[1:] for each in self._worked])
        self._foresee(self.visited)
        return year_figures(
            self.found, self.stock.by_grade(), cost, needed, deferred, np.array([self.visited, self.due])
        )

    def _set_prices(self, level: float) -> None:
        # Whole 1/1024ths of a yen add up with no rounding error, so no path can overspend by one.
        self._level, self._amounts = level, np.round([item.amount * level * 1024 for item in self._items]) / 1024
        prices = np.bincount(self._event, self._amounts, self.start.space.grade_count + 2)
        self.prices, (self._visit, self._closure) = prices[:-2], prices[-2:]

    def _foresee(self, paths: Flags) -> None:
        self._since_visit[paths] = 0
        for ahead in range(len(self._expected) - 1) if paths.any() else ():
            self._expected[ahead, paths] = (self._base_prices @ self.stock.expected_jobs(ahead + 1))[paths]

    def _random(self, year: int) -> np.random.Generator:
        """A stream for each tube and year, so that one budget's history does not shift another's later numbers."""
        return np.random.default_rng([self._seed, self.start.key, year])


def _buy(wanted: Ints, price: float, purse: Floats) -> Ints:
    bought = wanted if price <= 0 else np.clip(np.floor(purse / price), 0, wanted).astype(np.int64)
    purse -= bought * price
    return bought
