"""Everything that the budget meeting's report says of a group."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from fms_app.core.budgets.least_budget import round_up, sufficient_budget
from fms_app.core.budgets.simulation import simulate
from fms_app.core.policies.confidence import BAND, DRAWS
from fms_app.core.policies.curve import Outcome
from fms_app.core.policies.luminaires import evaluate
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.budgets.simulation import (
    MARGIN,
    Simulation,
    budget_json,
    run_simulation,
    scenario_of,
    summary_json,
)
from fms_app.services.budgets.starts import Setup, load_setup
from fms_app.services.inventory.overview import Overview, flagged, overview
from fms_app.services.policies.adopted_lighting import AdoptedLighting, adopted_lighting
from fms_app.services.policies.luminaires import Optimisation, Total, drawn_curves, load_basis, optimise, with_doubt
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database

CUTS = (0.1, 0.2)
_FEW_JOBS = 0.01  # for each asset


@dataclass(frozen=True)
class Sureness:
    """The adopted policies' long-run risk, given doubt about the models.

    Where they were chosen within one risk `limit`, `chance` is that of their mean risk meeting it, and `sure_budget`
    is what it costs for every tube to meet it with `confidence`.
    """

    risk: tuple[float, float]
    confidence: float
    limit: float | None = None
    chance: float | None = None
    sure_budget: float | None = None


@dataclass(frozen=True, eq=False)
class Report:
    """The runs of `simulation` are the budget asked for, then each of `CUTS`. `adopted` is by tube, in the long run."""

    overview: Overview
    curves: Optimisation
    adopted: list[Outcome]
    simulation: Simulation
    budget_assumed: bool
    lighting: AdoptedLighting
    sureness: Sureness | None

    @property
    def adopted_total(self) -> Total:
        return Total.of(self.adopted)

    @property
    def backlog_years(self) -> int:
        """For how many years from the first the budget asked for leaves more than a few jobs waiting."""
        course = self.simulation.runs[0].group
        waiting = course.deferred.mean[:, -1] > max(1, _FEW_JOBS * course.assets)
        return int(np.append(waiting, False).argmin())

    def to_json(self) -> dict[str, Any]:
        main, *cut = self.simulation.runs
        return {
            "grades": self.overview.to_json()["grades"],
            "budget": budget_json(main.scenario),
            "summary": summary_json(main.group),
            "cuts": [
                {"cut": share, "budget": budget_json(run.scenario), "summary": summary_json(run.group)}
                for share, run in zip(CUTS, cut, strict=True)
            ],
            "sureness": self.sureness and asdict(self.sureness),
            "warnings": self.simulation.warnings,
        }


def make_report(database: Database, given: Settings, progress: Progress = unwatched) -> Report:
    """With no budget given, it asks for one that does within `MARGIN` as well as unlimited money.

    Of several allocation periods it takes the longest that holds, or else the shortest.
    """
    setup = load_setup(database, given)
    if given.simulation.doubt is None and any(tube.named.spread for tube in setup.tubes):
        setup = load_setup(database, Settings.model_validate({"simulation": {"doubt": True}}).over(given))
    if not setup.records.tubes:
        raise InputError(tr("A report is for tubes of the inventory. Select a group (--group)."))
    setup = _asking(setup, compare=())
    if len(periods := setup.settings.simulation.reserve or ()) > 1:
        holding = run_simulation(setup, part(progress, 0, 0.5)).longest_holding
        setup = _asking(setup, reserve=(holding or min(periods),))
    asked = setup.settings.simulation
    assumed = asked.budget is None and asked.least_budget is None and asked.reserve is None
    if assumed:
        needs = sufficient_budget(setup.plans, scenario_of(setup), MARGIN, part(progress, 0, 0.6))
        setup = _asking(setup, budget=round_up(max(needs, *(plan.visit_cost for plan in setup.plans))))
    main = run_simulation(setup, part(progress, 0.6 * assumed, 0.7))
    scenario = main.runs[0].scenario
    if scenario.budget is None or (main.least and main.least.budget is None):
        message = tr(
            "No budget keeps the worst grade within that limit: at best it reaches {peak:.2%}. "
            "Raise the limit, or give a budget.",
            peak=main.runs[0].group.peak_left,
        )
        raise InputError(message)
    cuts = [
        simulate(
            setup.plans,
            replace(scenario, budget=tuple(round(each * (1 - cut), 6) for each in scenario.budget)),
            part(progress, 0.7 + 0.1 * n, 0.8 + 0.1 * n),
        )
        for n, cut in enumerate(CUTS)
    ]
    clocks = [tube.repair_clock for tube in setup.tubes]
    search = {"repair_clock": max(clocks, key=clocks.count), "risk_limit": None, "cautious": False}
    searched = Settings.model_validate({"search": search}).over(given)
    curves = with_doubt(optimise(load_basis(database, searched), searched), part(progress, 0.9, 1))
    adopted = [
        evaluate(tube.named.model, tube.repair_clock, tube.plan.space.methods, (tube.plan.policy,), each.costs).outcome(
            0
        )
        for tube, each in zip(setup.tubes, curves.tubes, strict=True)
    ]
    return Report(
        flagged(database, overview(setup.records)),
        curves,
        adopted,
        replace(main, runs=[*main.runs, *cuts]),
        assumed,
        adopted_lighting(database, setup.records.tubes),
        _sureness(setup, curves) if curves.has_doubt else None,
    )


def _sureness(setup: Setup, curves: Optimisation) -> Sureness:
    risks = np.zeros(DRAWS)
    for tube, each in zip(setup.tubes, curves.tubes, strict=True):
        plan = tube.plan
        drawn = drawn_curves(tube.named, tube.repair_clock, plan.space.methods, (plan.policy,), each.costs)
        risks += drawn.risk[:, 0] * each.costs.assets / curves.overall.curve.assets
    band, search = tuple(np.quantile(risks, BAND).tolist()), curves.settings.search
    limits = {
        t.member.adopted.settings.search.risk_limit if t.member and t.member.adopted else None for t in setup.tubes
    }
    if len(limits) > 1 or (limit := limits.pop()) is None:
        return Sureness(band, search.confidence)
    cautious = Settings.model_validate({"search": {"risk_limit": limit, "cautious": True}}).over(curves.settings)
    sure = optimise(curves.basis, cautious)
    budget = sure.own_best.yearly_budget if all(each.choice.within for each in sure.tubes) else None
    return Sureness(band, search.confidence, limit, float((risks <= limit).mean()), budget)


def _asking(setup: Setup, **changes: Any) -> Setup:
    simulation = setup.settings.simulation.model_copy(update=changes)
    return replace(setup, settings=setup.settings.model_copy(update={"simulation": simulation}))
