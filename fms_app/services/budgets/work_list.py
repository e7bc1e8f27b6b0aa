"""The year's work list: every job that is done or waiting, with the reason that it is funded or deferred."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from fms_app.core.budgets.allocator import Payment, allocate
from fms_app.core.budgets.paths import TubePaths
from fms_app.core.budgets.starts import clock_starts
from fms_app.core.budgets.states import GRADE_STEP, RENEWAL, repair_job
from fms_app.importing.vocabulary.words import REPLACEMENT
from fms_app.language import tr
from fms_app.services.budgets.first_year import FirstYear, overspending, unpaid_visits
from fms_app.services.budgets.plans import Plan
from fms_app.services.budgets.versions import ClosedYear, Spent
from fms_app.services.fiscal import fiscal_year
from fms_app.services.records import Asset, as_date, asset_order
from fms_app.services.runs import Json
from fms_app.services.tubes.selected import tube_names
from fms_app.services.tubes.tube import Tube

State = Literal["funded", "deferred", "done"]


@dataclass(frozen=True, eq=False)
class Job:
    """One job on one asset, at its `price` in yen, for the `grade` last found.

    It fell due in the fiscal year `since`, and is `carried` if that was an earlier one. `rank` is its place in the
    queue for money; if it is deferred, the money fell `short` by so many yen.
    """

    tube: Tube
    asset: Asset
    work: str
    price: float
    state: State
    grade: int | None = None
    since: int = 0
    renewal: bool = False
    rank: int = 0
    short: float = 0
    done_on: str | None = None
    priced: bool = True  # whether a job that is done has its own cost recorded
    carried: bool = False


@dataclass(frozen=True, eq=False)
class WorkList:
    """The jobs of a plan's open fiscal year, in the order in which a crew meets them.

    `visit_cost` is the yen for the year's visits and closures, made or funded. Visits that are due and not yet recorded
    are `to_visit` if the budget pays for them, and `unpaid` if not.
    """

    plan: Plan
    year: int
    budget: float | None
    tubes: list[FirstYear]
    jobs: list[Job]
    visit_cost: float
    to_visit: list[Tube]
    unpaid: list[Tube]

    @property
    def shown(self) -> list[Job]:
        """The jobs of the tubes that were selected."""
        return [job for job in self.jobs if job.tube.id in self.plan.asked_about]

    @property
    def warnings(self) -> list[str]:
        """What may still change the list, and where the budget falls short."""
        text = tr(
            "Still to be inspected this year: {tubes}. What is found there may displace jobs that are funded now.",
            tubes=tube_names(self.to_visit, 3),
        )
        over = overspending(sum(each.cost for each in self.account.tubes), self.budget)
        return [text] * bool(self.to_visit) + unpaid_visits([tube.name for tube in self.unpaid]) + over

    def total(self, state: State) -> tuple[int, float]:
        """The number of jobs in one state, and their yen."""
        prices = [job.price for job in self.jobs if job.state == state]
        return len(prices), sum(prices)

    @cached_property
    def account(self) -> ClosedYear:
        """Plan against actual, so far."""
        planned = {tube.id: tube.years[0] for tube in self.plan.latest.tubes}
        unfinished = Counter(job.tube for job in self.jobs if job.state != "done")
        spent = [
            Spent(
                name=each.tube.name,
                planned=planned.get(each.tube.id),
                visited=each.dates.visited,
                replacements=(replaced := sum(job.work.work == REPLACEMENT for job in each.done)),
                repairs=len(each.done) - replaced,
                unfinished=unfinished[each.tube],
                unpriced=sum(job.work.cost is None for job in each.done),
                cost=each.start_as_recorded().spent,
            )
            for each in self.tubes
        ]
        return ClosedYear(fiscal_year=self.year, budget=self.budget, tubes=tuple(spent))

    def to_json(self) -> Json:
        """The account, the totals by state, and the jobs of the selected tubes."""
        grades = self.plan.records.kind.grades
        jobs = [
            {
                **job.tube.place_json(),
                "lane": job.asset.lane or None,
                "number": job.asset.number,
                "grade": None if job.grade is None else grades[job.grade],
                **{
                    key: getattr(job, key)
                    for key in ("work", "price", "state", "carried", "renewal", "short", "done_on")
                },
                "rank": job.rank or None,
            }
            for job in self.shown
        ]
        totals = {
            state: dict(zip(("jobs", "cost"), self.total(state), strict=True))
            for state in ("done", "funded", "deferred")
        }
        return {
            "plan": self.plan.name,
            **self.account.model_dump(mode="json"),
            "visit_cost": self.visit_cost,
            **totals,
            "jobs": jobs,
        }


def work_list(plan: Plan) -> WorkList:
    """Put the known jobs through the allocator, as one sample path on which nothing wears, and name their assets."""
    year, scenario, tubes = plan.latest.first_year, plan.terms.scenario, plan.first_years(plan.terms)
    paths = {TubePaths(each.start_as_recorded(), 1, scenario.seed): each for each in tubes}
    for each in paths:
        each.begin(1)
    payments = allocate(list(paths), np.array([scenario.budget_in(1)], dtype=float), scenario.order)
    queue = [job for payment in payments for job in _jobs(paths[payment.tube], payment)]
    jobs = [job for each in tubes for job in _done(each)] + [replace(job, rank=n) for n, job in enumerate(queue, 1)]
    met = {asset.id: place for place, asset in enumerate(asset for each in tubes for asset in _as_met(each.tube))}
    jobs.sort(key=lambda job: met[job.asset.id])
    visit_cost = float(sum(each.visit_costs[0] for each in paths))
    to_visit = [each.tube for own, each in paths.items() if own.inspected[0]]
    unpaid = [each.tube for own, each in paths.items() if own.due[0]]
    return WorkList(plan, year, plan.latest.budget_in(year), tubes, jobs, visit_cost, to_visit, unpaid)


def _done(year: FirstYear) -> Iterator[Job]:
    assets = {asset.id: asset for asset in year.records.assets}
    for work, cost in year.done:
        yield Job(
            year.tube,
            assets[work.asset_id],
            work.work,
            cost,
            "done",
            work.treats,
            done_on=work.date,
            priced=work.cost is not None,
        )


def _jobs(year: FirstYear, payment: Payment) -> Iterator[Job]:
    """The assets of a batch, the worst and oldest first as the allocator takes them, of which so many are funded."""
    space, known, states = year.space, year.known, year.states(True, year.renewing_since)[0]
    places = np.flatnonzero(np.isin(states, payment.states) & (payment.tube.inspected | (states % GRADE_STEP > 0)))
    began = np.nan_to_num(clock_starts(space, known, year.installed))[places]
    work = next(
        (each.name for each in space.methods if repair_job(each.grade, space.grade_count) == payment.job), REPLACEMENT
    )
    for turn, place in enumerate(places[np.lexsort((began, -known.grade[places]))].tolist()):
        renewal, funded = bool(states[place] % GRADE_STEP == RENEWAL), turn < payment.funded[0]
        since = (year.renewing_since or year.year) if renewal else fiscal_year(as_date(known.time[place]))
        yield Job(
            year.tube,
            year.records.assets[place],
            work,
            float(payment.tube.prices[payment.job]),
            "funded" if funded else "deferred",
            int(known.grade[place]) if known.inspected[place] else None,
            since,
            renewal,
            short=0 if funded else float(payment.short[0]),
            carried=since < year.year,
        )


def _as_met(tube: Tube) -> list[Asset]:
    """Lane by lane: by kilometre post, which falls along an up line, or else by number."""
    assets = sorted(tube.records.assets, key=asset_order)
    if any(asset.kp is None for asset in assets):
        return assets
    way = -1 if tube.place and tube.place.direction.startswith("up") else 1
    return sorted(assets, key=lambda asset: (asset_order(asset)[0], way * (asset.kp or 0)))
