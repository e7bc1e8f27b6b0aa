"""The `request` analysis: a sum gives its risk, or a limit gives its sum (docs/request.md)."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from fms_app.core.budgets.budget_curve import scaled
from fms_app.core.budgets.least_sum import Sums
from fms_app.core.budgets.outcome import Course
from fms_app.core.budgets.simulation import simulate
from fms_app.core.policies.policy import STATUTORY_INTERVAL, Policy
from fms_app.errors import InputError
from fms_app.progress import Progress, part, parts, unwatched
from fms_app.services.budgets.request.basis import BasisKeeper, aim_of
from fms_app.services.budgets.request.cautions import cautions_of
from fms_app.services.budgets.request.estimate import estimate, lines_json
from fms_app.services.budgets.request.result import CUTS, ByBenefit, Comparisons, Proposal, Reactive, Statutory, Sure
from fms_app.services.budgets.scenarios import check_budget
from fms_app.services.budgets.setup import set_up
from fms_app.services.budgets.simulation import Simulation, with_curve
from fms_app.services.budgets.versions import planned_years
from fms_app.services.models.cautions import cautions_json
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.pins import Pins
from fms_app.services.tubes.tube import Tube
from fms_app.store.database import Database

P = TypeVar("P", bound=Proposal)
_NEAR_BEST = 1.05, 0.0005  # times the least risk, and then plus this, counts as doing as well
_MATTERS = 1.05  # times the risk, for the paths' upper percentile when each has a model of its own


@dataclass(frozen=True, eq=False)
class Request(Proposal):
    """A proposal that can be adopted as the plan."""

    def to_json(self) -> Json:
        """What `fms request --json` prints."""
        beside, run = self.comparisons, self.estimate.run
        tubes = [
            each.tube.place_json()
            | {"name": each.tube.name, "assets": each.tube.assets, "lines": lines_json(each.lines)}
            | {"total": each.total, "risk": course.risk, "years": _years_json(self, course, [each.tube])}
            for each, course in zip(self.estimate.tubes, run.tubes, strict=True)
        ]
        cuts = [
            {"cut": cut, "budget": each.run.scenario.mean_budget, "risk": each.run.group.risk, **each.to_json()}
            for cut, each in zip(CUTS, beside.cuts if beside else (), strict=False)
        ]
        return {
            "fiscal_year": self.year,
            "budget": self.budget,
            "risk": self.course.risk,
            "risk_limit": self.asked.risk_limit,
            "within": self.within,
            "spending": run.scenario.spending,
            "last_year": self.last_year,
            "model": self.basis.model.to_json(),
            **self.estimate.to_json(),
            "tubes": tubes,
            "years": _years_json(self, run.group, self.basis.setup.tubes),
            "curve": [{"budget": each.scenario.mean_budget, "risk": each.group.risk} for each in self.simulation.curve],
            "cuts": cuts,
            "reactive": beside and _reactive_json(beside.reactive),
            "by_benefit": beside and beside.by_benefit and beside.by_benefit._asdict(),
            "sure": beside and beside.sure and beside.sure._asdict(),
            "statutory": beside and beside.statutory and beside.statutory._asdict(),
            "cautions": cautions_json(cautions_of(self)),
        }

    def record(self) -> RunRecord:
        """What the history keeps."""
        record = self.simulation.record(self.basis.model.chosen_for, request=self.asked)
        return replace(record, action="request", values=self.to_json())


def make_request(
    database: Database, given: Settings, progress: Progress = unwatched, keeper: BasisKeeper | None = None
) -> Request:
    """The sum and its first year, without its comparisons. A `keeper` makes the next request quicker."""
    basis = (keeper or BasisKeeper()).basis_for(database, given, part(progress, 0, 0.15))
    progress = part(progress, 0.15, 1)
    asked, raised = aim_of(given, basis.curves.search), False
    if (budget := asked.budget) is None:
        budget = _sum_for(basis.sums, asked.risk_limit or 0, part(progress, 0, 0.7))
        if raised := bool(asked.statutory and basis.sums.overdue(basis.sums.run(budget, unwatched)).any()):
            budget = basis.sums.least_for_visits(budget, part(progress, 0.7, 1)) or budget
    setup = basis.setup.asking(budget=budget)
    check_budget(setup, replace(basis.sums.scenario, budget=(budget,)))
    run = basis.sums.run(budget, progress)
    return Request(basis, asked, Simulation(setup, [run]), estimate(setup, run), raised=raised)


def completed(request: Request, progress: Progress = unwatched) -> Request:
    """The same request with its comparisons, and the other sums that its cautions give."""
    basis = request.basis
    by_policy, uncertain = basis.setup.asked.spending == "policy", basis.curves.is_uncertain
    overdue = bool(basis.sums.overdue(request.estimate.run).any())
    comparing, searching, visiting, drawing = parts(progress, [6, 4 * by_policy, 8 * overdue, 2 * uncertain])
    if (known := basis.compared.get(request.budget)) is None:
        known = basis.compared[request.budget] = compared(request, comparing)
    request = replace(request, simulation=known.simulation, comparisons=known.comparisons)
    beside = request.comparisons
    assert beside
    if (other := beside.by_benefit) and other.risk < request.course.risk:
        least = basis.sums_by_benefit.least(request.course.risk, searching, guess=0.85 * request.budget)
        beside = replace(beside, by_benefit=other._replace(budget=least))
    if overdue and (enough := basis.sums.least_for_visits(request.budget, visiting)):
        beside = replace(beside, statutory=Statutory(enough, basis.sums.run(enough, unwatched).group.risk))
    return replace(request, comparisons=replace(beside, sure=_sure(request, drawing) if uncertain else None))


def compared(proposal: P, progress: Progress) -> P:
    """The same proposal with its cuts and its curve, beside replacing only what has failed and spending by benefit."""
    setup, main = proposal.simulation.setup, proposal.simulation.runs[0]
    *cutting, charting, reacting, judging = parts(progress, [*[1] * len(CUTS), 3, 0.5, main.plan is None])
    cuts = [simulate(setup.starts, scaled(main.scenario, 1 - cut), on) for cut, on in zip(CUTS, cutting, strict=True)]
    simulation, other = with_curve(replace(proposal.simulation, runs=[main, *cuts]), charting), None
    if main.plan is None and not main.scenario.reserve:
        with suppress(InputError):  # there may be too many states to plan for
            starts = proposal.basis.sums_by_benefit.starts
            other = ByBenefit(simulate(starts, replace(main.scenario, spending="benefit"), judging).group.risk)
    beside = Comparisons([estimate(setup, run) for run in cuts], _reactive(proposal, reacting), other)
    return replace(proposal, simulation=simulation, comparisons=beside)


def _sum_for(sums: Sums, limit: float, progress: Progress) -> float:
    """The least within the limit; or if there is none, the least that does about as well as any."""
    if (least := sums.least(limit, part(progress, 0, 0.8))) is not None:
        return least
    best = sums.run(sums.ceiling, unwatched).group.risk
    return sums.least(best * _NEAR_BEST[0] + _NEAR_BEST[1], part(progress, 0.8, 1)) or sums.ceiling


def _sure(request: Request, progress: Progress) -> Sure | None:
    basis, risk = request.basis, max(request.course.risk, request.asked.risk_limit or 0)
    confidence, sums = basis.curves.search.confidence, basis.uncertain_sums
    # Chance among the assets is there with any model, so it alone is no reason for a second sum.
    by_chance = max(request.course.risk_at(confidence), risk)
    if sums.run(request.budget, part(progress, 0, 0.3)).group.risk_at(confidence) <= _MATTERS * by_chance + 1e-4:
        return None
    return Sure(confidence, risk, sums.least(risk, part(progress, 0.3, 1), confidence, request.budget))


def _reactive(proposal: Proposal, progress: Progress) -> Reactive:
    """At the office's present interval, with nothing pinned."""
    setup = proposal.basis.setup
    interval = min(proposal.basis.curves.practice.policy.interval, STATUTORY_INTERVAL)
    policy = Policy("sequential", interval, None, ())
    tubes = [replace(tube.following(policy, "age"), pins=Pins(), adopted=None) for tube in setup.tubes]
    asked = setup.asked.model_copy(update={"spending": "policy", "doubt": False})
    starts = set_up(replace(setup.selected, tubes=tubes), asked).starts
    within = replace(proposal.estimate.run.scenario, spending="policy", early_visits=False, early_replacement=False)
    scenarios = replace(within, budget=None, reserve=None), within
    return Reactive(
        interval,
        *(simulate(starts, each, on).group for each, on in zip(scenarios, parts(progress, [1, 1]), strict=True)),
    )


def _reactive_json(reactive: Reactive) -> Json:
    return {"cost": reactive.course.mean_cost, "risk": reactive.course.risk, "risk_within_budget": reactive.within.risk}


def _years_json(proposal: Proposal, course: Course, tubes: list[Tube]) -> list[Json]:
    return [each.model_dump(exclude={"renewal"}) for each in planned_years(course, proposal.year, tubes=tubes)]
