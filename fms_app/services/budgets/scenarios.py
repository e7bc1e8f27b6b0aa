"""The money that a simulation's settings ask for, and whether it makes sense."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from operator import itemgetter
from statistics import fmean

from fms_app.core.budgets.least_budget import round_up
from fms_app.core.budgets.simulation import Scenario, Simulated
from fms_app.core.policies.curve import Outcome
from fms_app.core.policies.luminaires import evaluate
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.budgets.setup import Setup
from fms_app.services.fiscal import next_fiscal_year
from fms_app.services.tubes.tube import Tube


def scenarios_of(setup: Setup) -> list[Scenario]:
    """The main scenario, then those to be compared with it. Refuses money that does not suit the way of spending."""
    asked, scenario = setup.asked, scenario_of(setup)
    if asked.spending == "benefit" and asked.reserve:
        raise InputError(
            tr("A reserve pays for the adopted policies. Give a budget, or spend by policy (--spending policy).")
        )
    others = [replace(scenario, budget=(budget,), reserve=None) for budget in asked.compare]
    if later := (asked.reserve or ())[1:]:  # with unlimited money last, to judge the periods by
        others += [
            *(_reserved(setup, scenario, period) for period in later),
            replace(scenario, budget=None, reserve=None),
        ]
    if asked.least_budget is None:
        check_spending(scenario)
        if scenario.budget is None and not others and (scenario.early_visits or scenario.early_replacement):
            raise InputError(tr("Levelling spends what is left of a budget. Give a budget, or turn levelling off."))
        if scenario.budget is None and asked.curve:
            raise InputError(tr("The curve is drawn around a budget. Give one (--budget or --least-budget)."))
        check_budget(setup, scenario)
    for other in others:
        check_budget(setup, other)
    return [scenario, *others]


def check_spending(scenario: Scenario) -> None:
    """Refuse to spend by benefit with no budget."""
    if scenario.spending == "benefit" and scenario.budget is None:
        message = tr(
            "Spending by benefit needs a budget or a limit, since more money would always buy more safety. "
            "Give one, or spend by policy (--budget, or --spending policy)."
        )
        raise InputError(message)


def scenario_of(setup: Setup) -> Scenario:
    """The main scenario that the settings ask for."""
    asked = setup.asked
    visits, replacement = asked.level or asked.early_visits, asked.level or asked.early_replacement
    money = asked.yearly_sums, asked.inflation, visits, replacement
    scenario = Scenario(asked.years, asked.paths, asked.seed, *money, spending=asked.spending)
    return _reserved(setup, scenario, asked.reserve[0]) if asked.reserve else scenario


def _reserved(setup: Setup, scenario: Scenario, period: float) -> Scenario:
    """Each year sets aside the cost of one life of every asset, visits included, over the allocation period."""
    yearly = sum(each.yearly_budget * each.life for each in map(long_run, setup.tubes)) / period
    yearly += mean_lamp_cost(setup.tubes) * setup.asked.lamps
    years = range(scenario.years if scenario.inflation else 1)
    return replace(scenario, budget=tuple(round(yearly * (1 + scenario.inflation) ** n) for n in years), reserve=period)


def reserve_balance(run: Simulated) -> list[float]:
    """The mean yen in hand at the end of each year."""
    spent = run.group.cost.mean[:, -1].tolist()
    return list(accumulate(run.scenario.budget_in(year) - cost for year, cost in enumerate(spent, start=1)))


def check_budget(setup: Setup, scenario: Scenario) -> None:
    """Refuse a budget that cannot pay for the lamps or for a single visit, which is most likely a slip in its unit."""
    visit, tube = min(zip((start.visit_cost for start in setup.starts), setup.tubes, strict=True), key=itemgetter(0))
    if not scenario.budget or scenario.reserve:
        return
    if scenario.budget[0] < (lamps := sum(start.lamps[0] for start in setup.starts if start.lamps)):
        message = tr(
            "A budget of {budget:,.0f} yen cannot pay for the adopted lamp policies and schedules, which cost "
            "{lamps:,.0f} yen in the first year. Raise it, or leave the lamps out (--no-lamps).",
            budget=scenario.budget[0],
            lamps=lamps,
        )
        raise InputError(message)
    if (most := max(scenario.budget[: scenario.years])) < visit:
        message = tr(
            "A budget of {budget:,.0f} yen a year cannot pay for even one visit: the cheapest, to {tube}, costs "
            "{visit:,.0f} yen. Check the amount and its unit.",
            budget=most,
            tube=tube.name,
            visit=visit,
        )
        raise InputError(message)


def usual_budget(tubes: Sequence[Tube]) -> float:
    """Yen a year to start from: what the tubes' policies and lamps cost in the long run, rounded up."""
    return round_up(sum(long_run(tube).yearly_budget for tube in tubes) + mean_lamp_cost(tubes), 2)


def mean_lamp_cost(tubes: Sequence[Tube]) -> float:
    """Yen a year, on average, for the tubes' adopted lamp policies and schedules."""
    return sum(fmean(tube.lamp_costs(next_fiscal_year())) for tube in tubes)


def long_run(tube: Tube) -> Outcome:
    """The long-run figures of the policy that a tube follows, at today's model and prices."""
    assert tube.policy
    return evaluate(tube.model.model, tube.repair_clock, tube.methods, (tube.policy,), tube.costs).outcome(0)
