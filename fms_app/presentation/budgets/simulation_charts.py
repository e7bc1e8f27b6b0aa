"""A simulation's charts. Bands run from the 5th to the 95th percentile of the paths."""

from collections.abc import Sequence

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.budgets.outcome import JOBS, Band, Course
from fms_app.core.budgets.simulation import Scenario
from fms_app.language import tr, trn
from fms_app.presentation import colours, wording
from fms_app.presentation.content import Axis, Limit, Plot, Series, Style
from fms_app.services.budgets.scenarios import reserve_balance
from fms_app.services.budgets.simulation import Simulation

_BAR_FILLS = ("#2f6fb0", "#f0c47a", "#8f9aa5", "#e3e7eb", "#7fb89a", "#b89ac0")
_BAND_SAMPLE = Style("#c9d0d7", width=0, fill="#c9d0d7")
_SEE_THROUGH = "38"


def budget_name(scenario: Scenario) -> str:
    if scenario.budget is None:
        return tr("No budget limit")
    sums = scenario.budget[: scenario.years]
    if scenario.reserve:
        return trn(
            "Reserve over {n:g} year: {budget} a year",
            "Reserve over {n:g} years: {budget} a year",
            scenario.reserve,
            budget=wording.budget(sums[0]),
        )
    if len(set(sums)) == 1:
        return tr("{budget} a year", budget=wording.budget(sums[0]))
    return tr("{budget} a year on average", budget=wording.budget(scenario.mean_budget))


def plots(result: Simulation, course: Course, scenario: Scenario | None) -> list[Plot]:
    """The five outputs. With `scenario`, the cost chart shows its budget."""
    return [
        _grades_plot(result, tr("Grades after work"), course.left),
        _grades_plot(result, tr("Grades found"), course.found),
        _cost_plot(result, course, scenario),
        _bars_plot(result, tr("Jobs needed"), course.needed, JOBS, tr("Jobs"), 1),
        _bars_plot(result, tr("Jobs deferred"), course.deferred, JOBS, tr("Jobs"), 1),
    ]


def budgets_plot(
    result: Simulation, names: list[str] | None = None, after_work: bool = True, height: int = 280
) -> Plot:
    """The worst grade under each budget, with the band of the first."""
    bands = [run.group.left if after_work else run.group.found for run in result.runs]
    worst, years = wording.grade_names(result.setup.selected.grades)[-1], list(result.setup.fiscal_years)
    series = [_band(years, bands[0], -1, colours.LINE_COLOURS[0])]
    for place, (run, band) in enumerate(zip(result.runs, bands, strict=True)):
        marker = colours.MARKERS[place] if len(years) <= 40 else None
        style = Style(colours.LINE_COLOURS[place], colours.DASHES[place % 4], 1.8, marker, 5, "#ffffff")
        series.append(Series(names[place] if names else budget_name(run.scenario), years, band.mean[:, -1], style))
    series.append(Series(tr("5–95% band"), [], [], _BAND_SAMPLE))
    least = result.least if after_work else None
    top = max(
        bands[0].high[:, -1].max(), *(band.mean[:, -1].max() for band in bands), least.limit if least else 0, 0.001
    )
    title = tr("Left in {worst} after work", worst=worst) if after_work else tr("In {worst} before work", worst=worst)
    limit = (
        Limit("y", least.limit, tr("Limit {limit}", limit=wording.limit_percent(least.limit)), True) if least else None
    )
    return Plot(title, year_axis(result), Axis(tr("Share"), 0, 1.12 * top, True), series, limit, height=height)


def reserve_plots(result: Simulation) -> list[Plot]:
    """What is in hand under each allocation period, and if there are several, what each leaves in the worst grade."""
    runs, years = [run for run in result.runs if run.scenario.reserve], list(result.setup.fiscal_years)
    if not runs:
        return []
    balances = np.array([reserve_balance(run) for run in runs]) / 1000
    series = [
        Series(
            trn("{n} year", "{n} years", f"{run.scenario.reserve:g}"),
            years,
            balance,
            Style(colours.LINE_COLOURS[n], colours.DASHES[n % 4], 1.8),
        )
        for n, (run, balance) in enumerate(zip(runs, balances, strict=True))
    ]
    held = Axis(wording.budget_column(tr("In hand")).title, 0, max(1.08 * balances.max(), 1))
    plots = [Plot(tr("Reserve"), year_axis(result), held, series, height=240)]
    if result.compares_periods:
        periods, left = np.array(sorted((run.scenario.reserve, run.group.worst_left) for run in runs)).T
        worst, unlimited = wording.grade_names(result.setup.selected.grades)[-1], result.runs[-1].group.worst_left
        x = Axis(tr("Allocation period (years)"), max(periods[0] - 2, 0), periods[-1] + 2)
        y = Axis(tr("Left in {worst} after work", worst=worst), 0, max(1.15 * left.max(), 1.15 * unlimited, 0.02), True)
        line = Series("", periods, left, Style(colours.ACCENT, "solid", 2, "o", 7, colours.ACCENT))
        plots.append(
            Plot(tr("By period"), x, y, [line], Limit("y", unlimited, tr("No budget limit"), True), height=240)
        )
    return plots


def year_axis(result: Simulation) -> Axis:
    years = result.setup.fiscal_years
    step = next(step for step in (1, 2, 5, 10, 20, 50) if len(years) <= 12 * step)
    ticks = [(year, wording.short_fiscal_year(year)) for year in years if year % step == 0]
    return Axis(tr("Fiscal year"), years[0] - 0.6, years[-1] + 0.6, ticks=ticks)


def _band(years: list[int], band: Band, item: int, colour: str) -> Series:
    return Series("", years, band.high[:, item], Style(colour, width=0, fill=colour + _SEE_THROUGH), band.low[:, item])


def _grades_plot(result: Simulation, title: str, band: Band) -> Plot:
    grades, years = wording.grade_names(result.setup.selected.grades), list(result.setup.fiscal_years)
    bands, lines = [], []
    for rank, grade in enumerate(grades):
        colour = colours.grade_line_colour(rank, len(grades))
        marker = colours.MARKERS[rank % 8] if len(years) <= 40 else None
        style = Style(
            colour,
            colours.DASHES[(len(grades) - 1 - rank) % 4],
            1.8,
            marker,
            5,
            colours.grade_colour(rank, len(grades)),
        )
        bands.append(_band(years, band, rank, colour))
        lines.append(Series(grade, years, band.mean[:, rank], style))
    series = [*bands, *lines, Series(tr("5–95% band"), [], [], _BAND_SAMPLE)]
    return Plot(title, year_axis(result), Axis(tr("Share"), 0, 1.08 * band.high.max(), True), series, height=240)


def _cost_plot(result: Simulation, course: Course, scenario: Scenario | None) -> Plot:
    budget = None
    if scenario and scenario.budget:
        budget = np.array([scenario.budget_in(year + 1) for year in range(scenario.years)]) / 1000
    return _bars_plot(
        result, tr("Cost"), course.cost, course.cost_names, wording.budget_column(tr("Cost")).title, 1000, budget
    )


def _bars_plot(
    result: Simulation,
    title: str,
    band: Band,
    names: Sequence[str],
    unit: str,
    per: float,
    budget: Floats | None = None,
) -> Plot:
    """Means stacked by kind, with a whisker for the band of their total."""
    years, tops = np.array(result.setup.fiscal_years), np.cumsum(band.mean[:, :-1], axis=1) / per
    series = [
        Series(
            wording.cost_name(names[kind]),
            years,
            top,
            Style(colours.MUTED, width=0.4, fill=_BAR_FILLS[kind % len(_BAR_FILLS)]),
            top - band.mean[:, kind] / per,
            0.72,
        )
        for kind, top in enumerate(tops.T)
    ]
    whisker = Style(colours.INK, "solid", 1)
    series.append(Series(tr("5–95% band"), years, band.high[:, -1] / per, whisker, band.low[:, -1] / per, 1e-9))
    top = max(tops.max(), band.high[:, -1].max() / per, 1e-3 if per > 1 else 3)
    if budget is not None and budget.min() < 3 * top:
        steps = (np.repeat(years, 2) + np.tile([-0.5, 0.5], len(years)), np.repeat(budget, 2))
        series.append(Series(tr("Budget"), *steps, Style("#a3162b", "dash", 1.6)))
        top = max(top, budget.max())
    return Plot(title, year_axis(result), Axis(unit, 0, 1.08 * top), series, height=240)
