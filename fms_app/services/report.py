"""Everything that the budget meeting's report says of a group."""

from dataclasses import dataclass, replace
from typing import Any

from fms_app.core.policies.curve import Outcome
from fms_app.core.policies.luminaires import evaluate
from fms_app.core.simulation.budget import simulate
from fms_app.core.simulation.least_budget import round_up, sufficient_budget
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.lighting.adopted import AdoptedLighting, adopted_lighting
from fms_app.services.optimisation import Optimisation, Total, load_basis, optimise
from fms_app.services.overview import Overview, overview
from fms_app.services.settings import Settings
from fms_app.services.simulation import Simulation, budget_json, run_simulation, scenario_of, summary_json
from fms_app.services.simulation_setup import Setup, load_setup
from fms_app.store.database import Database

CUTS = (0.1, 0.2)
MARGIN = 0.01


@dataclass(frozen=True, eq=False)
class Report:
    """The runs of `simulation` are the budget asked for, then each of `CUTS`. `adopted` is by tube, in the long run."""

    overview: Overview
    curves: Optimisation
    adopted: list[Outcome]
    simulation: Simulation
    budget_assumed: bool
    lighting: AdoptedLighting

    @property
    def adopted_total(self) -> Total:
        return Total.of(self.adopted)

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
            "warnings": self.simulation.warnings,
        }


def make_report(database: Database, given: Settings, progress: Progress = unwatched) -> Report:
    """With no budget given, it asks for one that does within `MARGIN` as well as unlimited money."""
    setup = _asking(load_setup(database, given), compare=())
    if not setup.records.tubes:
        raise InputError(tr("A report is for tubes of the inventory. Select a group (--group)."))
    asked = setup.settings.simulation
    assumed = asked.budget is None and asked.least_budget is None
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
    search = {"repair_clock": max(clocks, key=clocks.count), "risk_limit": None}
    searched = Settings.model_validate({"search": search}).over(given)
    curves = optimise(load_basis(database, searched), searched, part(progress, 0.9, 1))
    adopted = [
        evaluate(tube.named.model, tube.repair_clock, tube.plan.space.methods, (tube.plan.policy,), each.costs).outcome(
            0
        )
        for tube, each in zip(setup.tubes, curves.tubes, strict=True)
    ]
    return Report(
        overview(setup.records),
        curves,
        adopted,
        replace(main, runs=[*main.runs, *cuts]),
        assumed,
        adopted_lighting(database, setup.records.tubes),
    )


def _asking(setup: Setup, **changes: Any) -> Setup:
    simulation = setup.settings.simulation.model_copy(update=changes)
    return replace(setup, settings=setup.settings.model_copy(update={"simulation": simulation}))
