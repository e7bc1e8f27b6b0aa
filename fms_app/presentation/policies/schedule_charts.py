"""The charts of a lighting schedule."""

from dataclasses import replace
from datetime import date

import numpy as np

from fms_app.core.arrays import DAYS_A_YEAR
from fms_app.core.policies.lighting_system import Schedule
from fms_app.language import in_context, later, tr
from fms_app.presentation import colours, wording
from fms_app.presentation.content import Axis, Limit, Plot, Series, Style
from fms_app.services.policies.schedule import ScheduleChoice, ScheduleOptimisation

COMPONENTS = {
    "renewal": later("Renewal of everything"),
    "lamps": later("Dark lamps"),
    "ballast_renewals": later("Ballasts, all together"),
    "failed_ballasts": later("Failed ballasts"),
    "bodies": later("Bodies in the worst grade"),
    "inspection": later("Inspection"),
    "traffic_control": later("Traffic control at visits"),
}
BODY_RULES = {"secure": later("Secure bodies"), "replace": later("Replace bodies")}
_UNEVEN = Style(colours.ACCENT, "solid", 2, "o", 7, colours.ACCENT)
_CONSTANT = Style(colours.SECOND, "dash", 1.5, "s", 7, "#ffffff")
_RING = Style(colours.INK, None, 2.2, "o", 17)


def timeline_plot(choice: ScheduleChoice) -> Plot:
    best = choice.best
    rows = [
        (tr("Visits"), best.visits[:-1], replace(_UNEVEN, dash=None, size=9)),
        (
            tr("All ballasts"),
            np.arange(best.ballast_cycle, best.cycle, best.ballast_cycle),
            Style("#00805e", None, 1, "t1", 12, "#00805e"),
        ),
        (tr("Renewal"), np.array([0, best.cycle]), Style(colours.INK, None, 1, "d", 14, colours.INK)),
    ]
    rows = [each for each in rows if len(each[1])]
    if choice.best_gap:
        rows.append((tr("If constant"), choice.constants[choice.best_gap].visits[:-1], replace(_CONSTANT, dash=None)))
    series = [Series("", times, np.full(len(times), -row), style) for row, (_, times, style) in enumerate(rows)]
    axis = Axis("", 0.4 - len(rows), 0.9, ticks=[(-float(row), name) for row, (name, _, _) in enumerate(rows)])
    now = (date.today() - choice.renewed).days / DAYS_A_YEAR if choice.renewed else -1
    today = Limit("x", now, tr("Today"), fixed=True) if 0 <= now <= best.cycle else None
    return Plot(tr("Timeline"), _time_axis(choice), axis, series, today, height=190)


def lit_plot(choice: ScheduleChoice) -> Plot:
    ages, lit = choice.best.lit()
    floor = 1 - choice.search.lamp_limit
    limit = Limit("y", floor, tr("At least {share}", share=wording.limit_percent(round(floor, 3))), fixed=True)
    axis = Axis(tr("Expected share of lamps lit"), max(min(floor, lit.min()) - 0.1, 0), 1.02, True)
    return Plot(
        tr("Lamps lit"),
        _time_axis(choice),
        axis,
        [Series("", ages, lit, Style(colours.ACCENT, "solid", 1.8))],
        limit,
        height=220,
    )


def components_plot(choice: ScheduleChoice) -> Plot:
    best, series = choice.best, []
    yearly = [best.components[name] * best.system.annuity(best.cycle) for name in COMPONENTS]
    for row, cost in enumerate(yearly):  # a bar that lies on its side is a band between two rows
        series.append(
            Series("", [0, cost], [0.32 - row] * 2, Style(colours.ACCENT, width=0.5, fill=colours.ACCENT), -0.32 - row)
        )
    ticks = [(-float(row), tr(name)) for row, name in enumerate(COMPONENTS.values())]
    return Plot(
        tr("Components"),
        Axis(_cost_title(), 0, max(1.08 * max(yearly), 1)),
        Axis("", 0.4 - len(ticks), 0.6, ticks=ticks),
        series,
    )


def cycles_plot(choice: ScheduleChoice) -> Plot:
    series, cycles = [], choice.search.cycles
    for (rule, name), style in zip(BODY_RULES.items(), (_UNEVEN, _CONSTANT), strict=True):
        if mine := sorted((each for each in choice.ranked if each.body_rule == rule), key=lambda each: each.cycle):
            series.append(
                Series(tr(name), [each.cycle for each in mine], [each.annual_equivalent for each in mine], style)
            )
    series.append(Series(tr("Chosen"), [choice.best.cycle], [choice.best.annual_equivalent], _RING))
    missing = len(choice.ranked) < len(cycles) * len(choice.search.body_rules)
    axis = Axis(tr("Renewal cycle (years)"), cycles[0] - 1, cycles[-1] + 1)
    return Plot(
        tr("By cycle"),
        axis,
        _cost_axis(choice.ranked),
        series,
        remark=tr("(only those within the limits)") if missing else "",
    )


def ballasts_plot(choice: ScheduleChoice) -> Plot:
    best = choice.best
    cycles = choice.search.ballast_cycles_of(best.cycle)
    every = [replace(best, ballast_cycle=each) for each in cycles]
    series = [
        Series("", cycles, [each.annual_equivalent for each in every], _UNEVEN),
        Series(tr("Chosen"), [best.ballast_cycle], [best.annual_equivalent], _RING),
    ]
    return Plot(
        tr("By ballast cycle"),
        Axis(tr("Ballast cycle (years)"), cycles[0] - 1, cycles[-1] + 1),
        _cost_axis(every),
        series,
    )


def curve_plot(result: ScheduleOptimisation) -> Plot:
    choice, search = result.overall, result.overall.search
    uneven = sorted([*result.curve, choice.best], key=lambda each: each.lamp_risk)
    right = max(uneven[-1].lamp_risk, search.lamp_limit, 0.01)
    even = [
        each
        for each in choice.constants.values()
        if each.lamp_risk <= 1.1 * right and each.body_risk <= search.body_limit + 1e-9
    ]

    def points(label: str, schedules: list[Schedule], style: Style) -> Series:
        return Series(
            label, [each.lamp_risk for each in schedules], [each.annual_equivalent for each in schedules], style
        )

    series = [
        points(tr("Uneven"), uneven, _UNEVEN),
        points(tr("Constant"), even, replace(_CONSTANT, dash=None, size=9)),
        points(tr("Chosen"), [choice.best], _RING),
    ]
    limit = Limit(
        "x",
        search.lamp_limit,
        tr(in_context("lamps", "Risk limit {limit}"), limit=wording.limit_percent(round(search.lamp_limit, 3))),
    )
    axis = Axis(tr("Lamp risk: highest share dark"), 0, min(1.15 * right, 1.03), True)
    return Plot(tr("Cost–risk curve"), axis, _cost_axis(uneven + even), series, limit)


def _time_axis(choice: ScheduleChoice) -> Axis:
    cycle, start = choice.best.cycle, choice.renewed
    if start is None:
        return Axis(tr("Years since the last renewal"), -0.03 * cycle, 1.03 * cycle)
    ticks = [
        ((date(year, 1, 1) - start).days / DAYS_A_YEAR, str(year))
        for year in range(start.year + 1, start.year + cycle + 1)
    ]
    return Axis("", -0.03 * cycle, 1.03 * cycle, ticks=ticks)


def _cost_axis(schedules: list[Schedule]) -> Axis:
    costs = [each.annual_equivalent for each in schedules]
    margin = 0.12 * (max(costs) - min(costs)) + 0.002 * max(costs) + 1
    return Axis(_cost_title(), max(min(costs) - margin, 0), max(costs) + margin)


def _cost_title() -> str:
    return tr("Cost (yen per {asset} a year)", asset=wording.noun("luminaire"))
