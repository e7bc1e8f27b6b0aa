"""Simulating a group under one budget, several side by side, or the least that holds a limit."""

from dataclasses import asdict, dataclass, replace
from itertools import accumulate
from typing import Any

from fms_app.core.budgets.least_budget import LeastBudget, least_budget
from fms_app.core.budgets.outcome import JOBS, Band, Course
from fms_app.core.budgets.simulation import Scenario, Simulated, simulate
from fms_app.core.budgets.tube_year import COSTS
from fms_app.core.policies.luminaires import evaluate
from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.budgets.starts import Setup, SimulatedTube
from fms_app.services.models.named import model_warnings
from fms_app.services.policies.luminaires import policy_json
from fms_app.services.runs import log_run
from fms_app.services.selection import place_json, tube_place
from fms_app.services.settings.files import as_toml
from fms_app.services.settings.sections import ModelSettings, SimulatedPolicy, TubeCase
from fms_app.store.database import Database

MARGIN = 0.01  # of the assets: doing this near to unlimited money counts as doing as well


@dataclass(frozen=True, eq=False)
class Simulation:
    """The first of `runs` is the main one, and the rest are for comparison."""

    setup: Setup
    runs: list[Simulated]
    least: LeastBudget | None = None

    @property
    def compares(self) -> bool:
        """Whether its point is the budgets or the limit, more than one budget's course."""
        return len(self.runs) > 1 or self.least is not None

    @property
    def longest_holding(self) -> float | None:
        """Of several allocation periods, the longest that does about as well as unlimited money."""
        allowed = self.runs[-1].group.worst_left + MARGIN
        return max(
            (r.scenario.reserve for r in self.runs if r.scenario.reserve and r.group.worst_left <= allowed),
            default=None,
        )

    @property
    def compares_periods(self) -> bool:
        return len(self.setup.settings.simulation.reserve or ()) > 1

    @property
    def warnings(self) -> list[str]:
        warnings, tubes = [], self.setup.tubes
        if outdated := [tube.name for tube in tubes if tube.outdated]:
            message = tr(
                "The model or prices have changed since these tubes adopted their policy, "
                "so it may no longer be the best: {tubes}.",
                tubes=listed(outdated, most=3),
            )
            warnings.append(message)
        if self.setup.settings.simulation.doubt and not self.setup.draws_models:
            warnings.append(tr("A preset or corrected model states no doubt, so it is taken to be exactly right."))
        return warnings + model_warnings([tube.named for tube in tubes])

    def to_json(self) -> dict[str, Any]:
        setup, main = self.setup, self.runs[0]
        tubes = [
            {
                **(place_json(tube.member.tube) if tube.member else {}),
                "assets": course.assets,
                "policy": policy_json(tube.plan.policy) | {"repair_clock": tube.repair_clock},
                "assumed": asdict(tube.assumed),
                **self._course_json(course),
            }
            for tube, course in zip(setup.tubes, main.tubes, strict=True)
        ]
        compared = [{**_budget_keys(run), **self._course_json(run.group)} for run in self.runs[1:]]
        return {
            "grades": list(setup.grades),
            "assets": main.group.assets,
            "seed": main.scenario.seed,
            "doubt": setup.draws_models,
            **_budget_keys(main),
            **({"longest_holding": self.longest_holding} if self.compares_periods else {}),
            **self._course_json(main.group),
            **({"least_budget": self.least.budget} if self.least else {}),
            "compared": compared,
            "tubes": tubes,
            "assumed": asdict(setup.assumed),
            "warnings": self.warnings,
        }

    def _course_json(self, course: Course) -> dict[str, Any]:
        def items(band: Band, year: int, names: tuple[str, ...]) -> dict[str, dict[str, float]]:
            rows = zip(*(each[year].tolist() for each in (band.mean, band.low, band.high)), strict=True)
            return {
                name: dict(zip(("mean", "low", "high"), row, strict=True))
                for name, row in zip(names, rows, strict=True)
            }

        names = {
            "found": self.setup.grades,
            "left": self.setup.grades,
            "cost": (*COSTS, "total"),
            "needed": (*JOBS, "total"),
            "deferred": (*JOBS, "total"),
            "visits": ("made", "missed"),
        }
        years = [
            {
                "year": year + 1,
                "fiscal_year": fiscal,
                **{key: items(getattr(course, key), year, each) for key, each in names.items()},
            }
            for year, fiscal in enumerate(self.setup.fiscal_years)
        ]
        return {"summary": summary_json(course), "years": years}


def run_simulation(setup: Setup, progress: Progress = unwatched) -> Simulation:
    asked, scenario = setup.settings.simulation, scenario_of(setup)
    others = [replace(scenario, budget=(budget,), reserve=None) for budget in asked.compare]
    if later := (asked.reserve or ())[1:]:  # with unlimited money last, to judge the periods by
        others += [
            *(_reserved(setup, scenario, period) for period in later),
            replace(scenario, budget=None, reserve=None),
        ]
    if asked.least_budget is None:
        if scenario.budget is None and not others and (scenario.early_visits or scenario.early_replacement):
            raise InputError(tr("Levelling spends what is left of a budget. Give a budget, or turn levelling off."))
        check_budget(setup, scenario)
    for other in others:
        check_budget(setup, other)
    first = 1 if asked.least_budget is None else 10
    total = first + len(others)
    least = None
    if asked.least_budget is None:
        runs = [simulate(setup.plans, scenario, part(progress, 0, first / total))]
    else:
        least = least_budget(setup.plans, scenario, asked.least_budget, part(progress, 0, first / total))
        runs = [least.run]
    runs += [
        simulate(setup.plans, other, part(progress, (first + n) / total, (first + n + 1) / total))
        for n, other in enumerate(others)
    ]
    return Simulation(setup, runs, least)


def scenario_of(setup: Setup) -> Scenario:
    asked = setup.settings.simulation
    visits, replacement = asked.level or asked.early_visits, asked.level or asked.early_replacement
    scenario = Scenario(asked.years, asked.paths, asked.seed, asked.yearly_sums, asked.inflation, visits, replacement)
    return _reserved(setup, scenario, asked.reserve[0]) if asked.reserve else scenario


def _reserved(setup: Setup, scenario: Scenario, period: float) -> Scenario:
    """Each year sets aside the cost of one life of every asset, visits included, over the allocation period."""
    lives = (
        evaluate(t.named.model, t.repair_clock, t.plan.space.methods, (t.plan.policy,), t.plan.costs).outcome(0)
        for t in setup.tubes
    )
    yearly = sum(each.yearly_budget * each.life for each in lives) / period
    years = range(scenario.years if scenario.inflation else 1)
    return replace(scenario, budget=tuple(round(yearly * (1 + scenario.inflation) ** n) for n in years), reserve=period)


def reserve_balance(run: Simulated) -> list[float]:
    """The mean of what is in hand at the end of each year."""
    spent = run.group.cost.mean[:, -1].tolist()
    return list(accumulate(run.scenario.budget_in(year) - cost for year, cost in enumerate(spent, start=1)))


def check_budget(setup: Setup, scenario: Scenario) -> None:
    cheapest = min(setup.tubes, key=lambda tube: tube.plan.visit_cost)
    if (
        scenario.budget
        and not scenario.reserve
        and (most := max(scenario.budget[: scenario.years])) < cheapest.plan.visit_cost
    ):
        message = tr(
            "A budget of {budget:,.0f} yen a year cannot pay for even one visit: the cheapest, to {tube}, costs "
            "{visit:,.0f} yen. Check the amount and its unit.",
            budget=most,
            tube=cheapest.name,
            visit=cheapest.plan.visit_cost,
        )
        raise InputError(message)


def store_simulation(database: Database, result: Simulation, action: str = "simulate") -> int:
    setup, settings = result.setup, result.setup.settings
    cases = [_case(tube, setup) for tube in setup.tubes]
    if setup.records.tubes:
        settings = settings.model_copy(update={"model": ModelSettings(), "policy": None, "tubes": tuple(cases)})
    else:
        settings = settings.model_copy(update={"model": cases[0].model, "policy": cases[0].policy})
    text = as_toml(settings, "selection", "model", "tube", "tubes", "costs", "repairs", "policy", "simulation")
    with database.write("viewer") as connection:
        fingerprint, seed = setup.records.source.fingerprint, settings.simulation.seed
        return log_run(connection, action, setup.name, result.to_json(), text, fingerprint, seed)


def _case(tube: SimulatedTube, setup: Setup) -> TubeCase:
    """What a stored run must keep of a tube, which may later be given another model or policy."""
    policy = SimulatedPolicy(**asdict(tube.plan.policy), repair_clock=tube.repair_clock)
    if tube.member is None:
        return TubeCase(facility="-", model=tube.named.written_out(), policy=policy)
    visit, renewal = tube.member.dates(tube.plan.policy, setup.fiscal_years[0])
    listed_now = {repair.name for repair in setup.settings.repairs}
    own = tube.member.adopted.settings.repairs if tube.member.adopted else ()
    unlisted = tuple(each for each in own if each.name in policy.repairs and each.name not in listed_now)
    return TubeCase(
        **tube_place(tube.member.tube),
        model=tube.named.written_out(),
        policy=policy,
        repairs=unlisted,
        next_visit=visit,
        next_renewal=renewal,
    )


def _budget_keys(run: Simulated) -> dict[str, Any]:
    reserve = {"reserve": run.scenario.reserve, "balance": reserve_balance(run)} if run.scenario.reserve else {}
    return {"budget": budget_json(run.scenario), **reserve}


def budget_json(scenario: Scenario) -> float | list[float] | None:
    if scenario.budget is None:
        return None
    return scenario.budget[0] if len(scenario.budget) == 1 else list(scenario.budget)


def summary_json(course: Course) -> dict[str, float]:
    return {
        "mean_cost": course.mean_cost,
        "worst_found": course.worst_found,
        "worst_left": course.worst_left,
        "peak_left": course.peak_left,
        "deferred": course.mean_deferred,
        "max_cost": course.max_cost,
    }
