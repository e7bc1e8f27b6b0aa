"""One tube through one year, on every sample path at once: its visit, its jobs and its bills."""

from typing import NamedTuple

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.budgets.outcome import year_figures
from fms_app.core.budgets.start import Start
from fms_app.core.budgets.states import NO_JOB, REPLACE
from fms_app.core.budgets.stock import Stock, first_of, total
from fms_app.core.policies.costs import LAMPS, REPAIRS, CostItem

_NOT_PLANNED = 10**6


def cost_names(start: Start) -> tuple[str, ...]:
    """The names that a year's cost is divided under: those of replacement, then all repairs as one, then the rest."""
    first = [item.name for item in start.costs.items if item.per == "replacement"]
    names = [*first, REPAIRS, *(item.name for item in start.costs.items), *[LAMPS] * bool(start.lamps)]
    return tuple(dict.fromkeys(names))


class Given(NamedTuple):
    """Assets that have been given one `job` this year, or set aside with none: [state, path] `counts` of `states`."""

    job: int
    states: Ints
    counts: Ints


class TubePaths:
    """A tube's assets and calendar on each sample path. A year is `begin`, the allocator's payments, then `finish`.

    Arrays are by path. Methods that pay take the money from the `purse` that they are given. On a path the tube is
    `opened` once its closure is paid for, and `inspected` once a visit has shown every asset. Assets whose job is paid
    for leave the stock for `given`.
    """

    def __init__(self, start: Start, paths: int, seed: int, foresees: bool = False) -> None:
        self.start, self._seed = start, seed
        others = len(start.decided) + (len(start.recorded.states) if start.recorded else 0)
        random = self._random(0 if start.begins == 1 else _NOT_PLANNED)
        self.stock = Stock(start.space, start.cohorts, others, paths, random)
        self.to_visit, self.last_visit = (
            np.full(paths, start.visit - start.begins + 1),
            np.full(paths, start.last_visit),
        )
        self._to_renewal = np.full(paths, start.renewal or _NOT_PLANNED)
        self._items, self._names = start.costs.with_repairs(start.space.methods), cost_names(start)
        # The event that each item is paid on: a job, or after those the visit, or the closure.
        jobs = len(start.space.methods) + 1
        events = {"replacement": REPLACE, "visit": jobs, "closure": jobs + 1}
        self._event = [*range(1, jobs), *(events[item.per] for item in start.costs.items)]
        self._set_prices(1.0)
        self._base_prices = self.prices
        # What the last visit leads one to expect of a visit 1, 2, ... years after it, at today's prices.
        self._expected = np.zeros((max(start.policy.interval, start.visit) * foresees, paths))
        self._since_visit = np.zeros(paths, dtype=np.int64)
        self._lamps_owed, self.lamps_paid = np.zeros((2, paths))
        self._foresee(np.ones(paths, dtype=bool))

    def begin(self, year: int, price_level: float = 1.0) -> None:
        """Age the assets into `year`, counted from 1. In the first year, take in what is already on record."""
        start, paths, size = self.start, self.stock.paths, self.start.space.grade_count
        self.year = year
        if price_level != self._level:
            self._set_prices(price_level)
        self._interval = next((pin - year for pin in start.later_visits if pin > year), start.policy.interval)
        self.stock.age(self._random(year))
        self.found = self.stock.by_grade()
        self.to_visit = np.minimum(self.to_visit, self._to_renewal) - 1
        self._to_renewal -= 1
        self._since_visit += 1
        self.visited, self.inspected, self.opened, self.renewing = np.zeros((4, paths), dtype=bool)
        self.given: list[Given] = []
        self._upgraded = np.zeros(paths, dtype=np.int64)
        self.recorded = recorded = start.recorded if year == 1 else None
        self.spent = start.spent if recorded else 0.0
        if recorded:
            self.stock.add(recorded.states)
            self.found = self.found + np.bincount(recorded.found, minlength=size)[:, None]
            self.visited[:], self.opened[:] = recorded.visited, start.opened
        self.decided = [
            Given(job, np.array([state]), np.ones((1, paths), self.stock.counts.dtype))
            for state, job in start.decided
            if year == 1
        ]
        for each in self.decided:
            self.found[start.space.decode(each.states)[2]] += 1

    @property
    def due(self) -> Flags:
        """The paths on which a visit is due and has not been paid for."""
        return self.to_visit <= 0

    @property
    def pinned(self) -> Flags:
        """The paths on which the visit that is due was pinned, or begins a block renewal."""
        pin = max((each for each in self.start.pinned if each <= self.year), default=-_NOT_PLANNED)
        return self.due & ((self.last_visit < pin) | (self._to_renewal <= 0))

    @property
    def jobs(self) -> Ints:
        """The job that each state of the stock needs: by the plan of spending, or else by the policy."""
        values, states = self.start.values, self.stock.states
        return values.wanted(self.year, states, self.prices) if values else self.start.space.jobs(states)

    def deferred(self, jobs: Ints) -> Ints:
        """[replacements or repairs, path]: how many of these jobs, by state, are known and not paid for."""
        kinds = (np.flatnonzero(jobs == REPLACE), np.flatnonzero(jobs > REPLACE))
        return np.array([total(self.stock.known(rows, self.inspected)) for rows in kinds])

    @property
    def visit_costs(self) -> Floats:
        """Yen paid so far this year for the visit and the closure."""
        return self.visited * self.visit_price + self.opened * self.closure_price

    @property
    def to_pay_for_visit(self) -> Floats:
        """Yen for a visit now, with its closure unless that is paid for."""
        return np.asarray(self.visit_price + self.closure_price * ~self.opened)

    @property
    def bill(self) -> list[tuple[CostItem, Ints]]:
        """Each cost item, with the number of times that it has been paid for this year. Recorded jobs are left out."""
        events = np.vstack([self._done, self.visited, self.opened])
        return [(item, events[event]) for item, event in zip(self._items, self._event, strict=True)]

    def pay_lamps(self, purse: Floats) -> None:
        """Pay for the year's lamps. What the purse cannot pay is owed next year."""
        if lamps := self.start.lamps:
            self._lamps_owed += round(lamps[(self.year - 1) % len(lamps)] * self._level * 1024) / 1024
            self.lamps_paid = np.minimum(self._lamps_owed, np.maximum(purse, 0))
            self._lamps_owed -= self.lamps_paid
            purse -= self.lamps_paid

    def visit(self, wanted: Flags, purse: Floats, early: bool = False) -> None:
        """Pay for a visit on the `wanted` paths that can afford it, and begin any block renewal that falls due."""
        price = self.to_pay_for_visit
        if not (paths := wanted & (purse >= price)).any():
            return
        purse -= paths * price
        for flags in (self.visited, self.inspected, self.opened):
            flags |= paths
        self.to_visit[paths], self.last_visit[paths] = self._interval, self.year
        if (renewing := paths & (self._to_renewal <= early)).any():
            self._to_renewal[renewing] = (not self.start.values and self.start.policy.cycle) or _NOT_PLANNED
            self.stock.await_renewal(renewing)
            self.renewing |= renewing

    def open(self, wanted: Flags, purse: Floats, price: float | Floats) -> None:
        """Pay for the closure on the `wanted` paths that can afford it and a job at `price` too."""
        opening = wanted & ~self.opened & (purse >= self.closure_price + price)
        purse -= opening * self.closure_price
        self.opened |= opening

    def pay(self, job: int, rows: Ints, purse: Floats, may_open: Flags | bool = True) -> Ints:
        """Pay for the known jobs of these rows of the stock in turn, as far as the purse goes; return how many."""
        known = self.stock.known(rows, self.inspected)
        done = self._buy(job, self.stock.states[rows], known, purse, may_open)
        self.stock.counts[rows] -= done
        return total(done)

    def force(self, forced: Given, purse: Floats) -> Ints:
        """Pay for one of the `decided` jobs where the purse allows; return on which paths."""
        done = self._buy(forced.job, forced.states, forced.counts.copy(), purse, True)
        forced.counts[:] -= done
        return done[0]

    def is_forced(self, given: Given) -> bool:
        """Whether these assets' job is one that the office chose."""
        return any(given.states is each.states for each in self.decided)

    def shortfall(self, price: float, purse: Floats) -> Floats:
        """The yen that the purse lacks for one more job at this price, and any closure or visit before it."""
        first = self.closure_price + (self.due & (self.start.values is None)) * self.visit_price
        return price + ~self.opened * first - np.maximum(purse, 0)

    def upgrade(self, grade: int, paths: Flags, purse: Floats) -> None:
        """On these paths, pay the difference to replace the assets that have been given a repair of `grade`."""
        for job, states, done in [
            each for each in self.given if each.job > REPLACE and self.start.space.methods[each.job - 1].grade == grade
        ]:
            upgraded = affordable(total(done) * paths, self.prices[REPLACE] - self.prices[job], purse)
            moved = first_of(done, upgraded).copy()
            done -= moved
            self.given.append(Given(REPLACE, states, moved))
            self._upgraded += upgraded

    def early_visit_cost(self) -> Floats:
        """Yen for a visit now and its expected works. A block renewal is brought forward only from next year."""
        years = np.minimum(self._since_visit, len(self._expected)) - 1
        works = self._expected[years, np.arange(self.stock.paths)] * self._level
        renewal = self.start.costs.assets * self.prices[REPLACE]
        return self.visit_price + self.closure_price + np.where(self._to_renewal <= 1, renewal, works)

    def finish(self) -> Floats:
        """Do the work that was paid for, and return the year's figures as `year_figures` lays them out."""
        space, jobs, done = self.start.space, self.jobs, self._done
        deferred, worked = self.deferred(jobs), [(each.states, each.counts) for each in self.decided]
        if self.given:
            given, states, counts = zip(*self.given, strict=True)
            job, state = np.repeat(given, [len(each) for each in states]), np.concatenate(states)
            worked.append((space.after(state)[job, np.arange(len(job))], np.concatenate(counts)))
        for each in (each for each in self.decided if each.job != NO_JOB):
            deferred[int(each.job != REPLACE)] += each.counts[0]
        # What levelling replaces was needed as a repair.
        needed = deferred + np.array([done[REPLACE] - self._upgraded, done[1:].sum(axis=0) + self._upgraded])
        events, cost = np.vstack([done, self.visited, self.opened]), np.zeros((len(self._names), self.stock.paths))
        for item, event, amount in zip(self._items, self._event, self._amounts, strict=True):
            cost[self._names.index(item.name)] += amount * events[event]
        if self.start.lamps:
            cost[-1] = self.lamps_paid
        if self.recorded:
            needed += np.array(self.recorded.jobs)[:, None]
            cost[[0, self._names.index(REPAIRS)]] += np.array(self.recorded.cost)[:, None]
        self.stock.end_year(jobs, self.inspected, worked)
        self._foresee(self.visited)
        visits = np.array([self.visited, self.due, self.opened])
        return year_figures(self.found, self.stock.by_grade(), cost, needed, deferred, visits)

    @property
    def _done(self) -> Ints:
        """[job, path]: the jobs that have been paid for this year."""
        done = np.zeros((len(self.prices), self.stock.paths), dtype=np.int64)
        for job, _, counts in self.given:
            done[job] += total(counts)
        return done

    def _buy(self, job: int, states: Ints, known: Ints, purse: Floats, may_open: Flags | bool) -> Ints:
        wanted = total(known)
        self.open(may_open & (wanted > 0), purse, self.prices[job])
        done = first_of(known, affordable(wanted * self.opened, self.prices[job], purse))
        self.given.append(Given(job, states, done))
        return done

    def _set_prices(self, level: float) -> None:
        # Whole 1/1024ths of a yen add up with no rounding error, so no path can overspend by one.
        self._level, self._amounts = level, np.round([item.amount * level * 1024 for item in self._items]) / 1024
        prices = np.bincount(self._event, self._amounts, len(self.start.space.methods) + 3).astype(float)
        self.prices, (self.visit_price, self.closure_price) = prices[:-2], prices[-2:]

    def _foresee(self, paths: Flags) -> None:
        self._since_visit[paths] = 0
        for ahead in range(len(self._expected) - 1) if paths.any() else ():
            self._expected[ahead, paths] = (self._base_prices @ self.stock.expected_jobs(ahead + 1))[paths]

    def _random(self, year: int) -> np.random.Generator:
        """A stream for each tube and year, so that one budget's history does not shift another's later numbers."""
        return np.random.default_rng([self._seed, self.start.key, year])


def affordable(wanted: Ints, price: float, purse: Floats) -> Ints:
    """Buy as many of the `wanted` jobs, by path, as the purse allows at this price, and return how many that is."""
    bought = wanted if price <= 0 else np.minimum(np.maximum(purse / price, 0), wanted).astype(np.int64)
    purse -= bought * price
    return bought
