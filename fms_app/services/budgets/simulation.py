"""Simulating a group under one budget, several side by side, or the least that holds a limit."""

from dataclasses import asdict, dataclass, replace
from itertools import accumulate
from operator import itemgetter
from typing import Any

from fms_app.core.budgets.least_budget import LeastBudget, least_budget
from fms_app.core.budgets.outcome import JOBS, Band, Course
from fms_app.core.budgets.simulation import Scenario, Simulated, simulate
from fms_app.core.budgets.starts import Assumed
from fms_app.core.policies.curve import Outcome
from fms_app.core.policies.luminaires import evaluate
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.budgets.first_year import overspending
from fms_app.services.budgets.setup import Setup, load_to_simulate, set_up
from fms_app.services.models.named import model_warnings
from fms_app.services.prices import PriceList
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.files import sections_toml
from fms_app.services.settings.sections import TubeCase
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.practice import policy_json
from fms_app.services.tubes.selected import tube_names
from fms_app.services.tubes.tube import Tube
from fms_app.store.database import Database

MARGIN = 0.01  # of the assets: doing this near to unlimited money counts as doing as well


@dataclass(frozen=True, eq=False)
class Simulation:
    """The runs of one simulation. The first is the main one and the rest are for comparison; `least` is the search that
    found its budget, if any.
    """

    setup: Setup
    runs: list[Simulated]
    least: LeastBudget | None = None

    @property
    def compares(self) -> bool:
        """Whether its point is to compare budgets or find the least, more than to follow one."""
        return len(self.runs) > 1 or self.least is not None

    @property
    def longest_holding(self) -> float | None:
        """Of several allocation periods, the longest, in years, that does about as well as unlimited money."""
        allowed = self.runs[-1].group.worst_left + MARGIN
        return max(
            (r.scenario.reserve for r in self.runs if r.scenario.reserve and r.group.worst_left <= allowed),
            default=None,
        )

    @property
    def compares_periods(self) -> bool:
        """Whether it compares several allocation periods of a reserve."""
        return len(self.setup.asked.reserve or ()) > 1

    @property
    def warnings(self) -> list[str]:
        """What the reader should know before relying on it."""
        setup = self.setup
        warnings = overspending(sum(start.spent for start in setup.starts), self.runs[0].scenario.budget_in(1))
        if outdated := [tube for tube in setup.tubes if tube.outdated]:
            message = tr(
                "The model or prices have changed since these tubes adopted their policy, "
                "so it may no longer be the best: {tubes}.",
                tubes=tube_names(outdated, 3),
            )
            warnings.append(message)
        if setup.asked.doubt and not setup.draws_models:
            warnings.append(tr("A preset or corrected model states no doubt, so it is taken to be exactly right."))
        return warnings + model_warnings([tube.model for tube in setup.tubes])

    def to_json(self) -> Json:
        """The main run year by year, for the group and for each tube, and the group's course in the other runs."""
        setup, main = self.setup, self.runs[0]
        tubes = [
            {
                **tube.place_json(),
                "assets": course.assets,
                "policy": policy_json(start.policy) | {"repair_clock": tube.repair_clock},
                "assumed": asdict(assumed),
                **self._course_json(course),
            }
            for tube, start, assumed, course in zip(setup.tubes, setup.starts, setup.assumed, main.tubes, strict=True)
        ]
        compared = [{**_budget_keys(run), **self._course_json(run.group)} for run in self.runs[1:]]
        return {
            "grades": list(setup.selected.grades),
            "assets": main.group.assets,
            "seed": main.scenario.seed,
            "doubt": setup.draws_models,
            **_budget_keys(main),
            **({"longest_holding": self.longest_holding} if self.compares_periods else {}),
            **self._course_json(main.group),
            **({"least_budget": self.least.budget} if self.least else {}),
            "compared": compared,
            "tubes": tubes,
            "assumed": asdict(sum(setup.assumed, Assumed())),
            "warnings": self.warnings,
        }

    def record(self) -> RunRecord:
        """What the history keeps, with each tube's model, policy and dates written out, since they may change."""
        selected, asked = self.setup.selected, self.setup.asked
        cases = [_case(tube, selected.prices, self.setup.fiscal_years[0]) for tube in selected.tubes]
        whose: dict[str, Any] = (
            {"tubes": cases} if selected.places else {"tubes": (), "model": cases[0].model, "policy": cases[0].policy}
        )
        whose |= {"selection": selected.records.selection, "tube": selected.figures}
        toml = sections_toml(
            None, **whose, costs=selected.prices.costs, repairs=selected.prices.repairs, simulation=asked
        )
        return RunRecord(
            "simulate", selected.name, self.to_json(), toml, selected.records.source.fingerprint, asked.seed
        )

    def _course_json(self, course: Course) -> Json:
        def items(band: Band, year: int, names: tuple[str, ...]) -> dict[str, dict[str, float]]:
            rows = zip(*(each[year].tolist() for each in (band.mean, band.low, band.high)), strict=True)
            return {
                name: dict(zip(("mean", "low", "high"), row, strict=True))
                for name, row in zip(names, rows, strict=True)
            }

        names = {
            "found": self.setup.selected.grades,
            "left": self.setup.selected.grades,
            "cost": (*course.cost_names, "total"),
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


def simulate_budget(database: Database, given: Settings, progress: Progress = unwatched) -> Simulation:
    """Simulate the selected tubes under their policies, with the money that [simulation] gives."""
    selected, settings = load_to_simulate(database, given)
    return run_simulation(set_up(selected, settings.simulation), progress)


def run_simulation(setup: Setup, progress: Progress = unwatched) -> Simulation:
    """Run the main budget, or search for the least, and then run each that is to be compared with it."""
    asked, scenario = setup.asked, scenario_of(setup)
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
        runs = [simulate(setup.starts, scenario, part(progress, 0, first / total))]
    else:
        least = least_budget(setup.starts, scenario, asked.least_budget, part(progress, 0, first / total))
        runs = [least.run]
    runs += [
        simulate(setup.starts, other, part(progress, (first + n) / total, (first + n + 1) / total))
        for n, other in enumerate(others)
    ]
    return Simulation(setup, runs, least)


def scenario_of(setup: Setup) -> Scenario:
    """The main scenario that the settings ask for."""
    asked = setup.asked
    visits, replacement = asked.level or asked.early_visits, asked.level or asked.early_replacement
    scenario = Scenario(asked.years, asked.paths, asked.seed, asked.yearly_sums, asked.inflation, visits, replacement)
    return _reserved(setup, scenario, asked.reserve[0]) if asked.reserve else scenario


def _reserved(setup: Setup, scenario: Scenario, period: float) -> Scenario:
    """Each year sets aside the cost of one life of every asset, visits included, over the allocation period."""
    yearly = sum(each.yearly_budget * each.life for each in map(long_run, setup.tubes)) / period
    years = range(scenario.years if scenario.inflation else 1)
    return replace(scenario, budget=tuple(round(yearly * (1 + scenario.inflation) ** n) for n in years), reserve=period)


def reserve_balance(run: Simulated) -> list[float]:
    """The mean yen in hand at the end of each year."""
    spent = run.group.cost.mean[:, -1].tolist()
    return list(accumulate(run.scenario.budget_in(year) - cost for year, cost in enumerate(spent, start=1)))


def check_budget(setup: Setup, scenario: Scenario) -> None:
    """Refuse a budget that cannot pay for a single visit, which is most likely a slip in its unit."""
    visit, tube = min(zip((start.visit_cost for start in setup.starts), setup.tubes, strict=True), key=itemgetter(0))
    if scenario.budget and not scenario.reserve and (most := max(scenario.budget[: scenario.years])) < visit:
        message = tr(
            "A budget of {budget:,.0f} yen a year cannot pay for even one visit: the cheapest, to {tube}, costs "
            "{visit:,.0f} yen. Check the amount and its unit.",
            budget=most,
            tube=tube.name,
            visit=visit,
        )
        raise InputError(message)


def long_run(tube: Tube) -> Outcome:
    """The long-run figures of the policy that a tube follows, at today's model and prices."""
    assert tube.policy
    return evaluate(tube.model.model, tube.repair_clock, tube.methods, (tube.policy,), tube.costs).outcome(0)


def _case(tube: Tube, prices: PriceList, year: int) -> TubeCase:
    assert tube.policy
    policy = tube.following(tube.policy, tube.repair_clock).stated
    if tube.place is None:
        return tube.case(policy=policy)
    own = {each.name: each for each in (*(tube.adopted.settings.repairs if tube.adopted else ()), *tube.prices.repairs)}
    unlisted = [own[name] for name in tube.policy.repairs if own[name] not in prices.repairs]
    dates = tube.dates(year)
    pins = {"next_visit": dates.visit, "later_visits": dates.later_visits or None, "next_renewal": dates.renewal}
    return tube.case(policy=policy, repairs=unlisted, renewal_begun=tube.pins.renewal_begun, **pins)


def _budget_keys(run: Simulated) -> Json:
    reserve = {"reserve": run.scenario.reserve, "balance": reserve_balance(run)} if run.scenario.reserve else {}
    return {"budget": budget_json(run.scenario), **reserve}


def budget_json(scenario: Scenario) -> float | list[float] | None:
    """One sum, a list by year, or None if it is unlimited."""
    if scenario.budget is None:
        return None
    return scenario.budget[0] if len(scenario.budget) == 1 else list(scenario.budget)


def summary_json(course: Course) -> dict[str, float]:
    """A course's means over years and paths, and its extremes."""
    return {
        "mean_cost": course.mean_cost,
        "worst_found": course.worst_found,
        "worst_left": course.worst_left,
        "peak_left": course.peak_left,
        "deferred": course.mean_deferred,
        "max_cost": course.max_cost,
    }
