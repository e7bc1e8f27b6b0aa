"""The year's jobs by name: which assets the allocator's payments go to, and why."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fms_app.core.arrays import Flags, Ints
from fms_app.core.budgets.allocator import Forced, Payment
from fms_app.core.budgets.paths import TubePaths
from fms_app.core.budgets.ranking import Ranked
from fms_app.core.budgets.starts import clock_starts
from fms_app.core.budgets.states import GRADE_STEP, NO_JOB, RENEWAL
from fms_app.services.budgets.first_year import FirstYear
from fms_app.services.fiscal import fiscal_year
from fms_app.services.records import Asset, as_date
from fms_app.services.tubes.tube import Tube

State = Literal["funded", "deferred", "done", "forbidden"]
Why = Literal["policy", "forced", "renewal", "safety", "benefit"]


@dataclass(frozen=True, eq=False)
class Job:
    """One job on one asset, at its `price` in yen, for the `grade` last found. With no `asset`, it is for one that is
    expected to have worn to that grade since the last records, and that the crew has yet to find.

    It fell due in the fiscal year `since`, and is `carried` if that was an earlier one. `rank` is its place in the
    queue for money. If it is deferred, the money fell `short` by so many yen, or its tube stays `closed` to work.

    By benefit it avoids `gain` asset-years in the worst grade. `rate` is the gain per yen that it was ranked by: over
    doing nothing, or over the cheaper work that it is done `instead_of`.
    """

    tube: Tube
    asset: Asset | None
    work: str
    price: float
    state: State
    grade: int | None = None
    since: int = 0
    why: Why = "policy"
    rank: int = 0
    short: float = 0
    done_on: str | None = None
    priced: bool = True  # whether a job that is done has its own cost recorded
    carried: bool = False
    closed: bool = False
    gain: float | None = None
    rate: float | None = None
    instead_of: str | None = None

    @property
    def renewal(self) -> bool:
        """Whether it is part of a block renewal."""
        return self.why == "renewal"


def done_jobs(year: FirstYear) -> Iterator[Job]:
    """The work on record in a tube's first year."""
    assets = {asset.id: asset for asset in year.records.assets}
    for work, cost in year.done:
        asset, priced = assets[work.asset_id], work.cost is not None
        yield Job(year.tube, asset, work.work, cost, "done", work.treats, done_on=work.date, priced=priced)


def named_jobs(tubes: dict[TubePaths, FirstYear], payments: Sequence[Payment]) -> list[Job]:
    """The jobs that were funded or deferred, in the order of the queue; then those that are forbidden."""
    queues = {paths: _Queue(year, paths) for paths, year in tubes.items()}
    for turn, payment in enumerate(payments):
        queues[payment.tube].take(payment, turn)
    jobs = sorted((each for queue in queues.values() for each in queue.jobs.values()), key=lambda each: each[0])
    ranked = [replace(job, rank=rank) for rank, (_, job) in enumerate(jobs, start=1)]
    return ranked + [job for queue in queues.values() for job in queue.forbidden()]


class _Queue:
    """One tube's assets, which take the payments for their state in turn, the worst and oldest first.

    Places beyond the ledger's stand for assets that are expected to have worn further than their records say.
    """

    def __init__(self, year: FirstYear, paths: TubePaths) -> None:
        self._year, self._paths = year, paths
        self._states, stocked = _matched(year, paths)
        self._grades = year.space.decode(self._states)[2]
        began = np.nan_to_num(clock_starts(year.space, year.known, year.installed))
        order = np.lexsort((np.append(began, [np.inf] * (len(stocked) - len(began))), -self._grades))
        self._order = order[(stocked & (paths.inspected | (self._states % GRADE_STEP > 0)))[order]]
        self._forced = iter([place for place, job in year.decided.items() if job != NO_JOB])
        self._given, values = np.full(len(self._states), NO_JOB), paths.start.values
        self._needed = values.wanted(1, self._states, paths.prices) if values else year.space.jobs(self._states)
        self._gains = values.gains(1, self._states) if values else None
        self.jobs: dict[int, tuple[tuple[int, int], Job]] = {}  # by place, each with its turn in the queue

    def take(self, payment: Payment, turn: int) -> None:
        forced, ranked = isinstance(payment.claim, Forced), isinstance(payment.claim, Ranked)
        for n, place in enumerate([next(self._forced)] if forced else self._waiting_for(payment).tolist()):
            why: Why = "forced" if forced else "benefit" if ranked else "policy" if self._gains is None else "safety"
            if n < payment.funded:
                self._given[place] = payment.job
                self.jobs[place] = (turn, n), self._job(place, payment.job, "funded", why, payment.instead_of)
            elif place not in self.jobs and (forced or self._needed[place] != NO_JOB):
                job = self._job(place, payment.job, "deferred", why)
                self.jobs[place] = (
                    (turn, n),
                    replace(job, short=max(payment.short, 0), closed=ranked and not self._paths.opened[0]),
                )

    def forbidden(self) -> Iterator[Job]:
        """The jobs that the forbidden assets need. One that needs none is listed by its replacement."""
        for place in (place for place, job in self._year.decided.items() if job == NO_JOB):
            yield self._job(place, max(int(self._needed[place]), 0), "forbidden", "policy")

    def _waiting_for(self, payment: Payment) -> Ints:
        order = self._order
        return order[np.isin(self._states[order], payment.states) & (self._given[order] == payment.instead_of)]

    def _job(self, place: int, job: int, state: State, why: Why, instead_of: int = NO_JOB) -> Job:
        year, known, prices = self._year, self._year.known, self._paths.prices
        asset = year.records.assets[place] if place < len(known.time) else None
        dated = asset and why != "forced" and not np.isnan(known.time[place])
        since = fiscal_year(as_date(known.time[place])) if dated else year.year
        if self._states[place] % GRADE_STEP == RENEWAL and why != "forced":
            why, since = "renewal", year.renewing_since or year.year
        grade = int(self._grades[place]) if asset is None or known.inspected[place] else None
        named = Job(year.tube, asset, year.works[job], float(prices[job]), state, grade, since, why)
        if self._gains is None:
            return replace(named, carried=since < year.year)
        gain, (less, cheaper) = (
            self._gains[job, place],
            (0, 0) if instead_of == NO_JOB else (self._gains[instead_of, place], prices[instead_of]),
        )
        return replace(
            named,
            carried=since < year.year and why != "benefit",
            gain=float(gain),
            rate=float((gain - less) / max(prices[job] - cheaper, 1)),
            instead_of=None if instead_of == NO_JOB else year.works[instead_of],
        )


def _matched(year: FirstYear, paths: TubePaths) -> tuple[Ints, Flags]:
    """The state at each place of a queue, and whether the tube's stock has an asset for that place.

    The stock's assets take the names of those recorded in the same state, as far as they go: first of those seen this
    year. The rest follow the ledger's places.
    """
    states, unnamed = year.states_now.copy(), defaultdict[int, list[int]](list)
    stock = paths.start.recorded.states if paths.start.recorded else states[:0]
    for state in np.sort(stock).tolist():
        unnamed[state // GRADE_STEP].append(state)
    stocked = np.zeros(len(states), dtype=bool)
    for place in np.lexsort((-(states % GRADE_STEP), ~year.seen)).tolist():
        if place not in year.decided and (alike := unnamed[int(states[place]) // GRADE_STEP]):
            own = int(states[place])
            states[place], stocked[place] = alike.pop(alike.index(own) if own in alike else -1), True
    rest = np.array([state for alike in unnamed.values() for state in alike], dtype=np.int64)
    states, stocked = np.append(states, rest), np.append(stocked, np.ones(len(rest), dtype=bool))
    return np.where(stocked & paths.renewing, states - states % GRADE_STEP + RENEWAL, states), stocked
