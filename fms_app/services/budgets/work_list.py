"""The year's work list: every job that is done or waiting, with the reason that it is funded or deferred."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from fms_app.core.budgets.states import RENEWAL, REPLACE, repair_job
from fms_app.importing.vocabulary.words import FAILURE, INSTALLATION, REPLACEMENT
from fms_app.services.budgets.plans import Pins, PlanBasis
from fms_app.services.budgets.tube_year import TubeYear, tube_year
from fms_app.services.budgets.versions import ClosedYear, Spent
from fms_app.services.fiscal import first_day, fiscal_year
from fms_app.services.records import Asset, as_date, asset_order
from fms_app.services.selection import place_json

State = Literal["funded", "deferred", "done"]


@dataclass(frozen=True, eq=False)
class Job:
    """It fell due in the fiscal year `since`. `rank` is its place in the queue for money, which fell `short`."""

    tube: TubeYear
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

    @property
    def carried(self) -> bool:
        return self.state != "done" and self.since < self.tube.year


@dataclass(frozen=True, eq=False)
class WorkList:
    """`jobs` are in the order in which a crew meets them. `visit_cost` is for inspection and traffic control."""

    basis: PlanBasis
    year: int
    budget: float | None
    tubes: list[TubeYear]
    jobs: list[Job]
    visit_cost: float

    @property
    def shown(self) -> list[Job]:
        """Those of the tubes selected."""
        return [job for job in self.jobs if job.tube.member.tube.id in self.basis.selected]

    @property
    def unseen(self) -> list[TubeYear]:
        """Tubes whose visit falls in this year, and is still to be recorded."""
        return [tube for tube in self.tubes if tube.visit == self.year and not tube.seen]

    def total(self, state: State) -> tuple[int, float]:
        prices = [job.price for job in self.jobs if job.state == state]
        return len(prices), sum(prices)

    def account(self) -> ClosedYear:
        """Plan against actual, so far."""
        planned = {tube.id: tube.years[0] for tube in self.basis.latest.tubes}
        jobs: dict[TubeYear, list[Job]] = {tube: [] for tube in self.tubes}
        for job in self.jobs:
            jobs[job.tube].append(job)
        spent = []
        for tube, own in jobs.items():
            done = [job for job in own if job.state == "done"]
            replaced = sum(job.work == REPLACEMENT for job in done)
            visit = tube.costs.inspection * tube.seen + tube.costs.traffic_control * (tube.seen or bool(done))
            spent.append(
                Spent(
                    name=tube.member.name,
                    planned=planned.get(tube.member.tube.id),
                    visited=tube.seen,
                    replacements=replaced,
                    repairs=len(done) - replaced,
                    unfinished=len(own) - len(done),
                    unpriced=sum(not job.priced for job in done),
                    cost=visit + sum(job.price for job in done),
                )
            )
        return ClosedYear(fiscal_year=self.year, budget=self.budget, tubes=tuple(spent))

    def to_json(self) -> dict[str, Any]:
        grades = self.basis.records.kind.grades
        jobs = [
            {
                **place_json(job.tube.member.tube),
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
            "plan": self.basis.name,
            **self.account().model_dump(mode="json"),
            "visit_cost": self.visit_cost,
            **totals,
            "jobs": jobs,
        }


def work_list(basis: PlanBasis) -> WorkList:
    """Money already spent comes first. The rest follows the simulation's order: visits, replacements, then repairs."""
    year, budget = basis.latest.first_year, basis.latest.budget_in(basis.latest.first_year)
    tubes = [
        tube_year(basis, member, year, basis.terms.pins.get(member.tube.id, Pins()), False)
        for member in basis.checked_members()
    ]
    jobs = [job for tube in tubes for job in _done(basis, tube)]
    opened = {job.tube for job in jobs} | {tube for tube in tubes if tube.visit == year}
    visit_cost = sum(tube.costs.traffic_control + tube.costs.inspection * (tube.visit == year) for tube in opened)
    purse = (math.inf if budget is None else budget) - visit_cost - sum(job.price for job in jobs)
    queue = sorted(
        ((key, place, job) for place, tube in enumerate(tubes) for key, job in _waiting(tube)),
        key=lambda each: (each[0][0], each[1], each[0][1]),
    )
    for rank, (_, _, job) in enumerate(queue, start=1):
        control = 0 if job.tube in opened else job.tube.costs.traffic_control
        if (short := job.price + control - max(purse, 0)) <= 0:
            purse, visit_cost = purse - job.price - control, visit_cost + control
            opened.add(job.tube)
        jobs.append(replace(job, state="deferred" if short > 0 else "funded", rank=rank, short=max(short, 0)))
    met = {asset.id: place for place, asset in enumerate(asset for tube in tubes for asset in _as_met(tube))}
    return WorkList(basis, year, budget, tubes, sorted(jobs, key=lambda job: met[job.asset.id]), visit_cost)


def _done(basis: PlanBasis, tube: TubeYear) -> list[Job]:
    prices = {each.name: each.cost for each in (*tube.space.methods, *basis.members.stored.repairs)}  # type: ignore[attr-defined]
    prices[REPLACEMENT] = tube.costs.replacement
    assets, start = {asset.id: asset for asset in tube.records.assets}, first_day(tube.year).isoformat()
    return [
        Job(
            tube,
            assets[w.asset_id],
            w.work,
            prices.get(w.work, 0) if w.cost is None else w.cost,
            "done",
            w.treats,
            done_on=w.date,
            priced=w.cost is not None,
        )
        for w in sorted(tube.records.works, key=lambda work: work.date)
        if w.date >= start and w.work not in (FAILURE, INSTALLATION)
    ]


def _waiting(tube: TubeYear) -> list[tuple[tuple[int, float], Job]]:
    """Each with its kind, and a time that puts the oldest first."""
    space, known, waiting = tube.space, tube.known, tube.waiting
    works = {repair_job(each.grade, space.grade_count): (each.name, each.cost) for each in space.methods}
    works[REPLACE] = REPLACEMENT, tube.costs.replacement
    kinds, jobs = space.jobs(tube.states + waiting), []
    restarted = ~np.isnan(known.repaired) & (space.repair_clock == "restart")
    began = np.nan_to_num(np.where(restarted, known.repaired, tube.installed))
    for place in np.flatnonzero(waiting).tolist():
        renewal = bool(waiting[place] == RENEWAL)
        since = tube.renewing_since if renewal else fiscal_year(as_date(known.time[place]))
        grade = int(known.grade[place]) if known.inspected[place] else None
        job = Job(
            tube, tube.records.assets[place], *works[kinds[place]], "deferred", grade, since or tube.year, renewal
        )
        # In a block renewal the worst go first, lest a short budget leave them.
        jobs.append(((int(kinds[place]), float(began[place] - 1e4 * known.grade[place])), job))
    return jobs


def _as_met(tube: TubeYear) -> list[Asset]:
    """Lane by lane: by kilometre post, which falls along an up line, or else by number."""
    assets = sorted(tube.records.assets, key=asset_order)
    if any(asset.kp is None for asset in assets):
        return assets
    way = -1 if tube.member.tube.direction.startswith("up") else 1
    return sorted(assets, key=lambda asset: (asset_order(asset)[0], way * (asset.kp or 0)))
