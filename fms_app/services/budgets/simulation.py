"""Simulating a group under one budget, several side by side, or the least that holds a limit."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from fms_app.core.budgets.budget_curve import budget_curve
from fms_app.core.budgets.least_budget import LeastBudget, least_budget
from fms_app.core.budgets.outcome import JOBS, Band, Course
from fms_app.core.budgets.simulation import Scenario, Simulated, simulate
from fms_app.core.budgets.starts import Assumed
from fms_app.core.budgets.yardsticks import Yardsticks, yardsticks
from fms_app.language import tr
from fms_app.progress import Progress, parts, unwatched
from fms_app.services.budgets.scenarios import reserve_balance, scenarios_of
from fms_app.services.budgets.setup import Setup, load_to_simulate, set_up
from fms_app.services.budgets.shortfalls import (
    lamps_left_out,
    missed_visits,
    outdone,
    overspending,
    unrecorded_conversions,
)
from fms_app.services.models.named import model_warnings
from fms_app.services.prices import PriceList
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.files import sections_toml
from fms_app.services.settings.sections.base import Section
from fms_app.services.settings.sections.budgets import SimulationSettings
from fms_app.services.settings.sections.deterioration import ModelSettings
from fms_app.services.settings.sections.tubes import TubeCase
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.practice import policy_json
from fms_app.services.tubes.selected import tube_names
from fms_app.services.tubes.tube import Tube
from fms_app.store.database import Database

MARGIN = 0.01  # of the assets: doing this near to unlimited money counts as doing as well


@dataclass(frozen=True, eq=False)
class Simulation:
    """The runs of one simulation. The first is the main one and the rest are for comparison; `least` is the search that
    found its budget, if any. A main run by benefit has `yardsticks`. `curve` is runs around its budget, if asked for.
    """

    setup: Setup
    runs: list[Simulated]
    least: LeastBudget | None = None
    yardsticks: Yardsticks | None = None
    curve: Sequence[Simulated] = ()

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
        if self.runs[0].plan:
            warnings += missed_visits(self.runs[0], [tube.name for tube in setup.tubes], setup.fiscal_years[0])
            warnings += outdone(self.runs[0].group, self.yardsticks)
        elif outdated := [tube for tube in setup.tubes if tube.outdated]:
            message = tr(
                "The model or prices have changed since these tubes adopted their policy, "
                "so it may no longer be the best: {tubes}.",
                tubes=tube_names(outdated, 3),
            )
            warnings.append(message)
        warnings += [] if setup.asked.lamps else lamps_left_out(setup.tubes)
        warnings += unrecorded_conversions(setup.converted, setup.fiscal_years[0])
        if setup.asked.doubt and not setup.draws_models:
            warnings.append(
                tr("A preset or corrected model states no uncertainty, so it is taken to be exactly right.")
            )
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
            **self.spending_json(),
            "compared": compared,
            "tubes": tubes,
            "assumed": asdict(sum(setup.assumed, Assumed())),
            "warnings": self.warnings,
        }

    def spending_json(self) -> Json:
        """The way of spending, what it is judged against, and the curve."""
        against = self.yardsticks
        return {
            "spending": self.setup.asked.spending,
            "bound": against and against.bound,
            "by_policy": against and summary_json(against.by_policy),
            "curve": [{"budget": run.scenario.mean_budget, "worst_found": run.group.worst_found} for run in self.curve],
        }

    def record(self, unmodelled: Collection[int] = (), **more: Section) -> RunRecord:
        """What the history keeps, with each tube's model, policy and dates written out, since they may change.

        `unmodelled` are the ids of tubes whose model the analysis chooses, and so would choose again.
        """
        selected, asked = self.setup.selected, self.setup.asked
        cases = [
            _case(tube, selected.prices, asked).model_copy(
                update={"model": ModelSettings()} if tube.id in unmodelled else {}
            )
            for tube in selected.tubes
        ]
        whose: dict[str, Any] = (
            {"tubes": cases} if selected.places else {"tubes": (), "model": cases[0].model, "policy": cases[0].policy}
        )
        whose |= {"selection": selected.records.selection, "tube": selected.figures}
        toml = sections_toml(
            None, **whose, costs=selected.prices.costs, repairs=selected.prices.repairs, simulation=asked, **more
        )
        return RunRecord(
            "simulate", selected.name, self.to_json(), toml, selected.records.source.fingerprint, asked.seed
        )

    def _course_json(self, course: Course) -> Json:
        def items(band: Band, year: int, names: tuple[str, ...]) -> dict[str, dict[str, float]]:
            rows = zip(*(each[year].tolist() for each in (band.mean, band.low, band.high)), strict=True)
            return {
                name: dict(zip(("mean", "low", "high"), row, strict=True))
                for name, row in zip(names, rows, strict=False)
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
    """Run the main budget, or search for the least; then each that is to be compared with it, and the curve."""
    asked, (scenario, *others), least = setup.asked, scenarios_of(setup), None
    main, *compared, judging, charting = parts(
        progress,
        [1 if asked.least_budget is None else 10, *[1] * len(others), asked.spending == "benefit", 6 * asked.curve],
    )
    if asked.least_budget is None:
        runs = [simulate(setup.starts, scenario, main)]
    else:
        runs = [(least := least_budget(setup.starts, scenario, asked.least_budget, main)).run]
    runs += [simulate(setup.starts, other, watched) for other, watched in zip(others, compared, strict=True)]
    against = yardsticks(setup.starts, setup.by_policy.starts, runs[0], judging) if runs[0].plan else None
    result = Simulation(setup, runs, least, against)
    return with_curve(result, charting) if asked.curve else result


def _case(tube: Tube, prices: PriceList, asked: SimulationSettings) -> TubeCase:
    assert tube.policy
    assert asked.first_year
    policy = tube.following(tube.policy, tube.repair_clock).stated
    if tube.place is None:
        return tube.case(policy=policy)
    own = {each.name: each for each in (*(tube.adopted.settings.repairs if tube.adopted else ()), *tube.prices.repairs)}
    unlisted = [own[name] for name in tube.policy.repairs if own[name] not in prices.repairs]
    dates = tube.dates(asked.first_year, asked.spending)
    visits = {"next_visit": dates.visit, "later_visits": dates.later_visits or None}
    return tube.case(
        policy=policy,
        repairs=unlisted,
        # By benefit, writing out a visit that was not pinned would pin it.
        **({"later_visits": dates.pinned} if asked.spending == "benefit" else visits),
        next_renewal=dates.renewal,
        renewal_begun=tube.pins.renewal_begun,
        jobs=[job._asdict() for job in tube.pins.jobs if job.year == asked.first_year] or None,
    )


def with_curve(result: Simulation, progress: Progress = unwatched) -> Simulation:
    """The same result with the curve around its budget, if it has one."""
    if not result.runs[0].scenario.budget or (result.least and result.least.budget is None):
        return result
    return replace(result, curve=budget_curve(result.setup.starts, result.runs, progress))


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
        "risk": course.risk,
        "worst_left": course.worst_left,
        "peak_left": course.peak_left,
        "deferred": course.mean_deferred,
        "max_cost": course.max_cost,
    }
