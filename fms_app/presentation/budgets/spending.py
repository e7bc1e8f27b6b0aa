"""How a budget is spent, in words; and what spending by benefit achieves beside its yardsticks."""

from fms_app.core.budgets.orders import Spending
from fms_app.language import later, tr
from fms_app.presentation import colours, wording
from fms_app.presentation.budgets.simulation_charts import year_axis
from fms_app.presentation.content import Axis, Column, Plot, Series, Style, Table, Tag
from fms_app.services.budgets.simulation import Simulation

BY_POLICY = Style(colours.MUTED, "dash-dot", 1.5, "d", 6, "#ffffff")
_BY_BENEFIT = Style(colours.ACCENT, "solid", 2, "o", 6, colours.ACCENT)
_ORDERS: dict[Spending, str] = {
    "policy": later(
        "Each year's budget pays for visits that are due, then replacements, then repairs from the worst grade up, "
        "in the order of the tubes. Unpaid jobs wait for the next year. Social cost is not included."
    ),
    "benefit": later(
        "By benefit. Each year's budget pays for what is pinned, then to make safe whatever is known to be in the "
        "worst grade, then for visits, and then for the jobs that avoid most years in that grade per yen. Visits are "
        "timed for this budget, at most five years apart. It looks 20 years past the last, so the stock is not run "
        "down. A job counts as deferred if it was worth its price and not paid for. Social cost is not included."
    ),
}


def order_text(spending: Spending) -> str:
    return tr(_ORDERS[spending])


def yardsticks_sentence(by_policy: float, bound: float) -> str:
    """It follows a sentence that gives the share found by benefit."""
    return tr(
        "With the same money the adopted policies would find {by_policy}; no plan with these visits can find less "
        "than {bound}.",
        by_policy=wording.percent(by_policy),
        bound=wording.percent(bound),
    )


def yardsticks_text(result: Simulation) -> str:
    against = result.yardsticks
    return yardsticks_sentence(against.by_policy.worst_found, against.bound) if against else ""


def yardsticks_plot(result: Simulation) -> Plot:
    assert result.yardsticks
    years, courses = list(result.setup.fiscal_years), (result.runs[0].group, result.yardsticks.by_policy)
    own, adopted = (course.found.mean[:, -1] for course in courses)
    series = [
        Series(tr("By benefit"), years, own, _BY_BENEFIT),
        Series(_adopted_name(result), years, adopted, BY_POLICY),
    ]
    share = Axis(_found(result), 0, 1.12 * max(own.max(), adopted.max(), 0.001), True)
    return Plot(tr("Against the policies"), year_axis(result), share, series, height=240)


def yardsticks_table(result: Simulation) -> Table:
    assert result.yardsticks
    courses = {tr("By benefit"): result.runs[0].group, _adopted_name(result): result.yardsticks.by_policy}
    rows: list[list[object]] = [
        [name, each.mean_cost / 1000, each.visits.mean[:, 0].mean(), each.worst_found] for name, each in courses.items()
    ]
    rows.append([tr("Bound"), None, None, result.yardsticks.bound])
    columns = [Column(tr("Spending")), wording.budget_column(tr("Spent a year")), Column(tr("Visits a year"), ",.1f")]
    note = tr("No plan with the same visits can beat the bound. It assumes average luck and ignores later years.")
    return Table(tr("Against the policies"), [*columns, Column(_found(result), ".1%")], rows, frozenset({0}), note)


def curve_plot(result: Simulation) -> Plot:
    """Budget against the share found in the worst grade, with the main run marked."""
    main = result.runs[0]
    budgets = [run.scenario.mean_budget / 1000 for run in result.curve]
    shares, asked = [run.group.worst_found for run in result.curve], main.scenario.mean_budget / 1000
    name = tr("By benefit") if main.plan else _adopted_name(result)
    series = [
        Series(name, budgets, shares, _BY_BENEFIT),
        Series(tr("This budget"), [asked], [main.group.worst_found], Style(colours.SECOND, None, 2, "o", 14)),
    ]
    if against := result.yardsticks:
        shares = [*shares, against.by_policy.worst_found]
        series.append(
            Series(_adopted_name(result), [asked], shares[-1:], Style(colours.INK, None, 1.5, "d", 10, "#ffffff"))
        )
    x = Axis(wording.budget_column(tr("Budget a year")).title, 0.9 * min(budgets), 1.05 * max(*budgets, 1))
    y = Axis(_found(result), 0, 1.12 * max(*shares, 0.001), True)
    tag = Tag(asked, main.group.worst_found, wording.percent(main.group.worst_found))
    return Plot(tr("Curve from today"), x, y, series, tags=[tag], height=280)


def curve_table(result: Simulation) -> Table:
    columns = [wording.budget_column(tr("Budget a year")), wording.budget_column(tr("Spent a year"))]
    rows = [
        [run.scenario.mean_budget / 1000, run.group.mean_cost / 1000, run.group.worst_found] for run in result.curve
    ]
    marked = frozenset(place for place, run in enumerate(result.curve) if run is result.runs[0])
    note = tr(
        "Means over {years}. A budget that buys no more safety than a smaller one is left out.",
        years=wording.duration(result.runs[0].scenario.years, form="d"),
    )
    return Table(tr("Curve from today"), [*columns, Column(_found(result), ".1%")], rows, marked, note)


def views(result: Simulation) -> list[tuple[Plot, Table]]:
    """Those of the two charts that the result has, each with its table."""
    against = [(yardsticks_plot(result), yardsticks_table(result))] if result.yardsticks else []
    return against + ([(curve_plot(result), curve_table(result))] if result.curve else [])


def _found(result: Simulation) -> str:
    return tr("In {worst} before work", worst=wording.grade_names(result.setup.selected.grades)[-1])


def _adopted_name(result: Simulation) -> str:
    scenario = result.runs[0].scenario
    levelled = scenario.early_visits or scenario.early_replacement
    return tr("Adopted policies, levelled") if levelled else tr("Adopted policies")
