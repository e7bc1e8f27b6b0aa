"""The charts of chapter 5."""

from dataclasses import replace

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.policies.lamps import LampCurve, dark_distribution
from fms_app.language import in_context, tr
from fms_app.presentation import colours, wording
from fms_app.presentation.content import Axis, Limit, Plot, Series, Style, Tag
from fms_app.presentation.policies.curve_charts import ADOPTED, frontier_line, limit_line
from fms_app.services.policies.lamps import LampOptimisation

_EXCEEDANCES = (0.01, 0.05, 0.2, 0.5)
_GROUP = Style(colours.SECOND, None, 1.5, "s", 7, "#ffffff")
_SINGLY = Style(colours.ACCENT, None, 1, "o", 7, colours.ACCENT)
_RISK_LIMIT = in_context("lamps", "Risk limit {limit}")
_RING = Style(colours.INK, None, 2.2, "o", 17)
_USUAL_LIMIT = 0.2


def curve_plot(result: LampOptimisation, shown: int | None) -> Plot:
    curve, search = result.overall.curve, result.search
    frontier = np.array(curve.frontier)
    adopted = curve.place_of(result.overall.adopted) if result.overall.adopted else None
    focus = [frontier[-1], *(place for place in (shown, adopted) if place is not None)]
    right = min(1.08 * max(*curve.risk[focus], search.risk_limit or 0, 0.01), 1.03)
    top = max(2.2 * curve.cost.min(), 1.25 * curve.cost[focus].max(), 1)
    x, y = Axis(_risk_title(curve), 0, right, True), Axis(_cost_title(), 0.9 * curve.cost.min(), top)

    def points(label: str, places: np.ndarray, style: Style) -> list[Series]:
        return [Series(label, curve.risk[places], curve.cost[places], style, keys=places.tolist())] * bool(len(places))

    series, tags = list[Series](), list[Tag]()
    for months in np.unique(curve.interval_months).tolist():
        places = np.flatnonzero(curve.interval_months == months)
        series += points(
            "" if series else tr("One interval, by longest use"),
            places,
            Style(colours.FAINT, "solid", 0.8, "o", 3, colours.FAINT),
        )
        end = places[curve.cost[places].argmin()]
        apart = all(abs(tag.x - curve.risk[end]) > 0.05 * right for tag in tags)
        if apart and curve.risk[end] < 0.95 * right and curve.cost[end] < 0.9 * top:
            tags.append(Tag(float(curve.risk[end]), float(curve.cost[end]), str(months)))
    group = curve.visits[frontier] == 1
    series += [
        frontier_line(curve, right),
        *points(tr("By age"), frontier[~group], _SINGLY),
        *points(tr("Group replacement"), frontier[group], _GROUP),
    ]
    series += points(tr("Adopted"), np.array([adopted]), ADOPTED) if adopted is not None else []
    if shown is not None:
        missed = shown == result.overall.best and not result.overall.within
        series += points(tr("Nearest") if missed else tr("Chosen"), np.array([shown]), _RING)
    return Plot(
        tr("Cost–risk curve"),
        x,
        y,
        series,
        limit_line(search, _RISK_LIMIT),
        tags,
        340,
        tr("(numbers are intervals in months)"),
    )


def distribution_plot(curve: LampCurve, shown: int) -> Plot:
    shares, chances, width = dark_distribution(float(curve.mean_dark[shown]), curve.lamps)
    risk, top = float(curve.risk[shown]), 1.15 * float(chances.max())
    beyond = shares > risk + 1e-9
    series = [
        Series(
            tr("Within the risk"),
            shares[~beyond],
            chances[~beyond],
            Style("#ffffff", width=0.4, fill="#8db8de"),
            0,
            width,
        ),
        Series(
            tr("Beyond it"), shares[beyond], chances[beyond], Style("#ffffff", width=0.4, fill=colours.SECOND), 0, width
        ),
        Series(tr("Mean"), [curve.mean_dark[shown]] * 2, [0, top], Style(colours.INK, "dot", 1.5)),
    ]
    x = Axis(tr("Share dark at a visit"), float(shares[0]) - width, float(shares[-1]) + width, True)
    limit = Limit("x", risk, tr("Risk {risk}", risk=wording.percent(risk)), fixed=True)
    return Plot(tr("Share dark"), x, Axis(tr("Probability"), 0, top, True), series, limit)


def control_curves(curve: LampCurve) -> list[LampCurve]:
    return [replace(curve, exceedance=each) for each in sorted({*_EXCEEDANCES, curve.exceedance})]


def control_plot(result: LampOptimisation) -> Plot:
    curves, series, tags = control_curves(result.overall.curve), [], list[Tag]()
    right = min(max(1.1 * float(curves[0].risk[curves[0].frontier[-1]]), 0.02), 1)
    for place, curve in enumerate(curves):
        frontier, own = list(curve.frontier), curve.exceedance == result.overall.curve.exceedance
        limits, months = curve.risk[frontier], curve.interval_months[frontier]
        style = Style(
            colours.LINE_COLOURS[place], "solid" if own else colours.DASHES[1 + place % 3], 2.4 if own else 1.3
        )
        label = tr("Exceedance {share}", share=wording.limit_percent(curve.exceedance))
        series.append(Series(label, np.append(np.repeat(limits, 2)[1:], right), np.repeat(months, 2), style))
        for at in frontier if own else ():
            if not tags or curve.risk[at] - tags[-1].x > 0.09 * right:
                tags.append(
                    Tag(
                        float(curve.risk[at]),
                        float(curve.interval_months[at]),
                        f"({curve.policy(at).longest_use_months})",
                    )
                )
    longest = max(int(curve.interval_months[list(curve.frontier)].max()) for curve in curves)
    limit = limit_line(result.search, _RISK_LIMIT) if result.search.risk_limit is not None else None
    x, y = (
        Axis(tr(in_context("lamps", "Risk limit")), 0, right, True),
        Axis(tr("Best interval (months)"), 0, 1.15 * longest + 1),
    )
    return Plot(
        tr("Control chart"),
        x,
        y,
        series,
        limit and replace(limit, fixed=True),
        tags,
        remark=tr("(in brackets: longest use in months)"),
    )


def size_plot(result: LampOptimisation) -> Plot:
    """The best policy's cost, were the same visit shared among more or fewer lamps."""
    own, limit = result.overall.curve, result.search.risk_limit
    limit = _USUAL_LIMIT if limit is None else limit
    sizes, series, costs = _sizes(own.lamps), [], [float(np.log10(max(own.cost.min(), 1)))]
    for place, each in enumerate(dict.fromkeys((limit, min(2 * limit, 1)))):
        best = [
            (curve, at)
            for curve in map(own.with_lamps, sizes)
            if (at := int(curve.best_within(np.array([each]))[0])) >= 0
        ]
        x, y = np.log10([curve.lamps for curve, _ in best]), np.log10([max(curve.cost[at], 1) for curve, at in best])
        costs += y.tolist()
        group = np.array([curve.visits[at] == 1 for curve, at in best], dtype=bool)
        style = Style(colours.LINE_COLOURS[2 * place], colours.DASHES[place], 2)
        series += [
            Series(tr(_RISK_LIMIT, limit=wording.limit_percent(each)), x, y, style),
            Series("", x[group], y[group], _GROUP),
        ]
        if not place and (mine := x == np.log10(own.lamps)).any():
            series.append(Series(tr("This tube"), x[mine], y[mine], _RING))
    series.append(Series(tr("Group replacement"), [], [], _GROUP))
    low, high = min(costs) - 0.3, max(costs) + 0.3
    return Plot(
        tr("By number of lamps"), _size_axis(sizes), Axis(_cost_title(), low, high, ticks=_log_ticks(low, high)), series
    )


def group_plot(result: LampOptimisation) -> Plot:
    """Where, by number of lamps and risk limit, replacing every lamp at every visit is cheapest."""
    own, sizes = result.overall.curve, _sizes(result.overall.curve.lamps, False)
    edges, step = np.linspace(0, 0.6, 61), float(np.log10(sizes[-1]) / (len(sizes) - 1))
    places = np.linspace(0, np.log10(sizes[-1]), len(sizes))
    best = np.array([own.with_lamps(size).best_within(edges[:-1] + 0.005) for size in sizes])

    def cells(label: str, marked: np.ndarray, fill: str) -> Series:
        change = np.diff(marked.astype(int), axis=1, prepend=0, append=0)
        column, start = np.nonzero(change == 1)
        return Series(
            label,
            places[column],
            edges[np.nonzero(change == -1)[1]],
            Style(fill, width=0.3, fill=fill),
            edges[start],
            step,
        )

    series = [
        cells(tr("Group replacement is cheapest"), (best >= 0) & (own.visits[best] == 1), "#e8964f"),
        cells(tr("Replacing by age is cheapest"), (best >= 0) & (own.visits[best] > 1), "#dcebf7"),
        cells(tr("No policy is within the limit"), best < 0, colours.MUTED),
    ]
    if (limit := result.search.risk_limit) is not None and limit < edges[-1]:
        series.append(Series(tr("This tube"), [np.log10(own.lamps)], [limit], _RING))
    return Plot(
        tr("Group replacement"),
        _size_axis(sizes),
        Axis(tr(in_context("lamps", "Risk limit")), 0, float(edges[-1]), True),
        series,
    )


def _sizes(lamps: int, with_own: bool = True) -> list[int]:
    sizes: Floats = np.logspace(0, max(3, np.ceil(np.log10(lamps))), 37).round()
    return sorted({*sizes.astype(int).tolist(), lamps}) if with_own else sizes.astype(int).tolist()


def _size_axis(sizes: list[int]) -> Axis:
    high = float(np.log10(sizes[-1])) + 0.08
    return Axis(tr("Number of lamps, at the same cost for a visit"), -0.05, high, ticks=_log_ticks(0, high))


def _log_ticks(low: float, high: float) -> list[tuple[float, str]]:
    marks = [first * 10**power for power in range(16) for first in (1, 3)]
    return [(at, f"{mark:,}") for mark in marks if low <= (at := float(np.log10(mark))) <= high]


def _risk_title(curve: LampCurve) -> str:
    return tr("Risk: share dark, exceeded at {share} of visits", share=wording.limit_percent(curve.exceedance))


def _cost_title() -> str:
    return tr("Cost (yen per {asset} a year)", asset=wording.noun("lamp"))
