"""The year's work list: every job that is done or waiting, with the reason that it is funded or deferred."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from fms_app.core.budgets.benefit import SpendingPlan, plan_spending
from fms_app.core.budgets.first_year import spend_first_year
from fms_app.importing.vocabulary.words import REPLACEMENT
from fms_app.language import listed, tr
from fms_app.services.budgets.first_year import FirstYear
from fms_app.services.budgets.jobs import Job, State, done_jobs, named_jobs
from fms_app.services.budgets.plans import Plan, Terms
from fms_app.services.budgets.shortfalls import overspending, unpaid_visits
from fms_app.services.budgets.versions import ClosedYear, Grounds, Spent
from fms_app.services.models.named import model_warnings
from fms_app.services.records import Asset, asset_order
from fms_app.services.runs import Json
from fms_app.services.tubes.selected import tube_names
from fms_app.services.tubes.tube import Tube


class PinsCost(NamedTuple):
    """What forcing and forbidding jobs changes: so many other jobs lose their money and so many gain it, and by benefit
    so many more asset-years are `lost` to the worst grade.
    """

    displaced: int
    admitted: int
    lost: float | None


@dataclass(frozen=True, eq=False)
class WorkList:
    """The jobs of a plan's open fiscal year, in the order in which a crew meets them.

    `visit_cost` is the yen for the year's visits and closures, made or funded, and `lamp_cost` for its lamps. Visits
    that are due and not yet recorded are `to_visit` if the budget pays for them, and `unpaid` if not.
    """

    plan: Plan
    year: int
    budget: float | None
    tubes: list[FirstYear]
    jobs: list[Job]
    visit_cost: float
    lamp_cost: float
    to_visit: list[Tube]
    unpaid: list[Tube]
    pins_cost: PinsCost | None = None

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
        warnings = (
            self.plan.departures
            + [text] * bool(self.to_visit)
            + unpaid_visits([tube.name for tube in self.unpaid])
            + over
        )
        worst = len(self.plan.records.kind.grades) - 1
        if barred := [job for job in self.jobs if job.state == "forbidden" and job.grade == worst]:
            names = listed([f"{job.tube.name} {job.asset.name}" for job in barred if job.asset], 5)
            warnings.append(
                tr("Work is forbidden on assets in the worst grade, which stay unsafe: {assets}.", assets=names)
            )
        if lapsed := [f"{each.tube.name} {name}" for each in self.tubes for name in each.lapsed]:
            warnings.append(
                tr("These pinned jobs no longer suit the records, and are ignored: {assets}.", assets=listed(lapsed, 5))
            )
        return warnings + model_warnings([each.tube.model for each in self.tubes])

    @property
    def cost(self) -> float:
        """Yen for the whole year: what is done, and what is funded."""
        return self.visit_cost + self.lamp_cost + self.total("done")[1] + self.total("funded")[1]

    def total(self, state: State) -> tuple[int, float]:
        """The number of jobs in one state, and their yen."""
        prices = [job.price for job in self.jobs if job.state == state]
        return len(prices), sum(prices)

    @cached_property
    def account(self) -> ClosedYear:
        """Plan against actual, so far."""
        planned = {tube.id: tube.years[0] for tube in self.plan.latest.tubes}
        unfinished = Counter(job.tube for job in self.jobs if job.asset and job.state in ("funded", "deferred"))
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
                "lane": (job.asset and job.asset.lane) or None,
                "number": job.asset and job.asset.number,
                "grade": None if job.grade is None else grades[job.grade],
                **{
                    key: getattr(job, key)
                    for key in ("work", "price", "state", "carried", "renewal", "short", "done_on")
                },
                "rank": job.rank or None,
                "forced": job.why == "forced",
                "gain": job.gain,
                "gain_per_yen": job.rate,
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
            "lamp_cost": self.lamp_cost,
            "cost": self.cost,
            **totals,
            "pinned_jobs": self.pins_cost and self.pins_cost._asdict(),
            "jobs": jobs,
            "warnings": self.warnings,
        }


def work_list(plan: Plan) -> WorkList:
    """The open year's jobs under the plan's terms; and if any are pinned, what that changes."""
    works = _spend(plan, plan.terms)
    if not any(each.decided for each in works.tubes):
        return works
    free = _spend(
        plan, replace(plan.terms, pins={tube: own._replace(jobs=()) for tube, own in plan.terms.pins.items()})
    )
    pinned = {each.records.assets[place].id for each in works.tubes for place in each.decided}
    now, before = ([job for job in each.jobs if job.state == "funded"] for each in (works, free))
    new, old = _prices(now, pinned), _prices(before, pinned)
    moves = [new.get(each, 0) - old.get(each, 0) for each in new.keys() | old.keys()]
    lost = sum(job.gain or 0 for job in before) - sum(job.gain or 0 for job in now)
    changes = sum(move < 0 for move in moves), sum(move > 0 for move in moves)
    return replace(works, pins_cost=PinsCost(*changes, lost if plan.terms.spending == "benefit" else None))


def _spend(plan: Plan, terms: Terms) -> WorkList:
    """Put the year through the allocator as one sample path, and name the assets of its jobs."""
    year, scenario, tubes = plan.latest.first_year, terms.scenario, plan.first_years(terms)
    spending = _spending_plan(plan.latest.grounds, tubes, terms) if terms.spending == "benefit" else None
    spent = spend_first_year(terms.starts(tubes, as_recorded=not terms.foresees), scenario, spending)
    paths = dict(zip(spent.tubes, tubes, strict=True))
    jobs = [job for each in tubes for job in done_jobs(each)] + named_jobs(paths, spent.payments)
    order = {each.tube: place for place, each in enumerate(tubes)}
    met = {asset.id: place for each in tubes for place, asset in enumerate(_as_met(each.tube))}
    jobs.sort(key=lambda job: (order[job.tube], met[job.asset.id] if job.asset else len(met)))
    visit_cost, lamp_cost = (
        float(sum(getattr(each, name)[0] for each in paths)) for name in ("visit_costs", "lamps_paid")
    )
    to_visit = [each.tube for own, each in paths.items() if own.inspected[0]]
    unpaid = [each.tube for own, each in paths.items() if own.due[0]]
    return WorkList(plan, year, plan.latest.budget_in(year), tubes, jobs, visit_cost, lamp_cost, to_visit, unpaid)


def _prices(jobs: list[Job], pinned: set[int]) -> dict[object, float]:
    """By asset. Those that are yet to be found are told apart by their tube, their grade and a count."""
    prices, counts = dict[object, float](), Counter[object]()
    for job in jobs:
        if job.asset is None:
            counts[alike := (job.tube.id, job.grade)] += 1
            prices[alike, counts[alike]] = job.price
        elif job.asset.id not in pinned:
            prices[job.asset.id] = job.price
    return prices


def _spending_plan(saved: Grounds, tubes: list[FirstYear], terms: Terms) -> SpendingPlan:
    """The saved version's, unless the plan's tubes have changed since."""
    if saved.visits.keys() == {each.tube.id for each in tubes}:
        return SpendingPlan(saved.worth, tuple(saved.visits[each.tube.id] for each in tubes))
    return plan_spending(terms.starts(tubes), terms.scenario.budgets, terms.inflation)


def _as_met(tube: Tube) -> list[Asset]:
    """Lane by lane: by kilometre post, which falls along an up line, or else by number."""
    assets = sorted(tube.records.assets, key=asset_order)
    if any(asset.kp is None for asset in assets):
        return assets
    way = -1 if tube.place and tube.place.direction.startswith("up") else 1
    return sorted(assets, key=lambda asset: (asset_order(asset)[0], way * (asset.kp or 0)))
