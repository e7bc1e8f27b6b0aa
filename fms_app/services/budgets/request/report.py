"""The `report` analysis: the request's document for tubes as they are set up, with any of a simulation's options."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from fms_app.core.budgets.least_budget import round_up, sufficient_budget
from fms_app.core.budgets.yardsticks import yardsticks
from fms_app.core.policies.confidence import BAND, DRAWS, drawn_curves
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.budgets.request.basis import Basis, surroundings
from fms_app.services.budgets.request.estimate import estimate
from fms_app.services.budgets.request.model_choice import models_as_they_are
from fms_app.services.budgets.request.request import compared
from fms_app.services.budgets.request.result import CUTS, Proposal
from fms_app.services.budgets.scenarios import check_spending, scenario_of
from fms_app.services.budgets.setup import Setup, load_to_simulate, set_up
from fms_app.services.budgets.simulation import (
    MARGIN,
    budget_json,
    run_simulation,
    summary_json,
)
from fms_app.services.policies.luminaires import Optimisation, optimise, with_uncertainty
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.sections.policies import PolicySettings
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database


@dataclass(frozen=True)
class RiskConfidence:
    """How far the adopted policies' long-run risk can be trusted: `risk` is its 5–95 % band, given the models'
    uncertainty.

    Where they were chosen within one risk `limit`, `chance` is that of their mean risk meeting it, and `sure_budget`
    the yen a year for every tube to meet it with `confidence`.
    """

    risk: tuple[float, float]
    confidence: float
    limit: float | None = None
    chance: float | None = None
    sure_budget: float | None = None


@dataclass(frozen=True, eq=False)
class Report(Proposal):
    """A proposal whose runs are the budget asked for, then each of `CUTS`. With `budget_assumed`, none was given."""

    budget_assumed: bool = False
    confidence: RiskConfidence | None = None

    def to_json(self) -> Json:
        """Today's grades, the budget, and a summary of it and of each cut."""
        main, *cut = self.simulation.runs
        return {
            "grades": self.basis.overview.to_json()["grades"],
            "fiscal_year": self.year,
            "budget": budget_json(main.scenario),
            "risk": self.course.risk,
            "summary": summary_json(main.group),
            "cuts": [
                {"cut": share, "budget": budget_json(run.scenario), "summary": summary_json(run.group)}
                for share, run in zip(CUTS, cut, strict=True)
            ],
            **self.simulation.spending_json(),
            "sureness": self.confidence and asdict(self.confidence),
            **self.estimate.to_json(),
            "warnings": self.simulation.warnings,
        }

    def record(self) -> RunRecord:
        """What the history keeps: its simulation, with the budget that it asked for."""
        return replace(self.simulation.record(request=self.asked), action="report")


def make_report(database: Database, given: Settings, progress: Progress = unwatched) -> Report:
    """Simulate a budget and its cuts, beside the tubes' condition and curves.

    With no budget given, it asks for the least that does within `MARGIN` as well as unlimited money. Of several
    allocation periods it takes the longest that holds, or else the shortest.
    """
    selected, settings = load_to_simulate(database, given)
    uncertain = settings.simulation.doubt is None and any(tube.model.spread for tube in selected.tubes)
    setup = set_up(
        selected,
        settings.simulation.model_copy(update={"compare": (), "curve": False} | ({"doubt": True} if uncertain else {})),
    )
    if not selected.places:
        raise InputError(tr("A report is for tubes of the inventory. Select a group (--group)."))
    if len(periods := setup.asked.reserve or ()) > 1:
        holding = run_simulation(setup, part(progress, 0, 0.5)).longest_holding
        setup = setup.asking(reserve=(holding or min(periods),))
    asked = setup.asked
    assumed = asked.budget is None and asked.least_budget is None and asked.reserve is None
    if assumed:
        check_spending(scenario_of(setup))
        needs = sufficient_budget(setup.starts, scenario_of(setup), MARGIN, part(progress, 0, 0.6))
        setup = setup.asking(budget=round_up(max(needs, *(start.visit_cost for start in setup.starts))))
    main = run_simulation(setup, part(progress, 0.6 * assumed, 0.7))
    scenario = main.runs[0].scenario
    if scenario.budget is None or (main.least and main.least.budget is None):
        message = tr(
            "No budget keeps the worst grade within that limit: at best it reaches {peak:.2%}. "
            "Raise the limit, or give a budget.",
            peak=main.runs[0].group.peak_left,
        )
        raise InputError(message)
    clocks = [tube.repair_clock for tube in setup.tubes]
    preventive = settings.search.preventive or any(start.policy.rule == "preventive" for start in setup.starts)
    adopted = {"repair_clock": max(clocks, key=clocks.count), "preventive": preventive}
    search = settings.search.without_limit().model_copy(update=adopted)
    curves = with_uncertainty(optimise(selected, search, settings.practice), part(progress, 0.7, 0.8))
    model = models_as_they_are(selected.library, selected.records, given)
    report = Report(
        Basis(setup, model, curves, *surroundings(database, setup)),
        given.request.model_copy(update={"budget": None, "risk_limit": None, "statutory": None}),
        main,
        estimate(setup, main.runs[0]),
        budget_assumed=assumed,
        confidence=_confidence(setup, curves, settings.practice) if curves.is_uncertain else None,
    )
    return compared(report, part(progress, 0.8, 1))


def report_of(request: Proposal) -> Report:
    """A finished request with the yardsticks and the confidence that a report adds."""
    setup, main, curves = request.simulation.setup, request.simulation.runs[0], request.basis.curves
    against = yardsticks(setup.starts, setup.by_policy.starts, main, unwatched) if main.plan else None
    confidence = _confidence(setup, curves, None) if curves.is_uncertain else None
    simulation = replace(request.simulation, yardsticks=against)
    return Report(request.basis, request.asked, simulation, request.estimate, request.comparisons, False, confidence)


def _confidence(setup: Setup, curves: Optimisation, practice: PolicySettings | None) -> RiskConfidence:
    risks, search = np.zeros(DRAWS), curves.search
    for tube, start in zip(setup.tubes, setup.starts, strict=True):
        model = tube.model.uncertainty or tube.model.model
        drawn = drawn_curves(model, tube.repair_clock, tube.methods, (start.policy,), tube.costs)
        risks += drawn.risk[:, 0] * tube.assets / curves.overall.curve.assets
    band = tuple(np.quantile(risks, BAND).tolist())
    limits = {tube.adopted.settings.search.risk_limit if tube.adopted else None for tube in setup.tubes}
    if len(limits) > 1 or (limit := limits.pop()) is None:
        return RiskConfidence(band, search.confidence)
    sure = optimise(curves.selected, search.model_copy(update={"risk_limit": limit, "cautious": True}), practice)
    budget = sure.own_best.yearly_budget if all(each.within for each in sure.by_tube.values()) else None
    return RiskConfidence(band, search.confidence, limit, float((risks <= limit).mean()), budget)
