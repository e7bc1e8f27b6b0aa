"""The cost-risk curve, and the curves by interval and by limit."""

from collections.abc import Sequence

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.policies.curve import Curve
from fms_app.core.policies.policy import STATUTORY_INTERVAL
from fms_app.core.policies.tradeoff import Tradeoff
from fms_app.language import later, tr
from fms_app.presentation import colours, wording
from fms_app.presentation.content import Axis, Limit, Plot, Series, Style, Tag
from fms_app.presentation.policies import confidence as confidence_view
from fms_app.services.policies.luminaires import Optimisation
from fms_app.services.settings.sections.policies import Search

ADOPTED = Style("#00805e", None, 1.5, "d", 30)
_EFFICIENT = {
    "preventive": Style("#00805e", None, 0, "t", 8, "#00805e"),
    "sequential": Style(colours.ACCENT, None, 1, "o", 8, colours.ACCENT),
    "block": Style(colours.SECOND, None, 1.5, "s", 7, "#ffffff"),
}
_BEATEN = {
    "preventive": Style(colours.FAINT, None, 0, "t", 4, colours.FAINT),
    "sequential": Style(colours.FAINT, None, 0, "o", 4, colours.FAINT),
    "block": Style(colours.FAINT, None, 0.7, "s", 4),
}
_MOST_SETS_DRAWN = 8
_MOST_BEATEN_DRAWN = 3000
_RISKIEST_DRAWN = 0.6
_HEADROOM = 1.6  # the chart reaches this many times the dearest policy of interest


def curve_plot(result: Optimisation, shown: int | None, also: Sequence[tuple[float, float]] = ()) -> Plot:
    """`shown` is the place of the policy to ring. The axes make room for the risks and costs in `also`."""
    curve, practice = result.overall.curve, result.overall.practice
    x, y = _axes(result, shown, also)
    frontier = np.array(curve.frontier)
    rules = np.array([policy.rule for policy in curve.policies])
    beaten = np.flatnonzero(~curve.efficient & (curve.risk <= x.high) & (curve.cost <= y.high))[:_MOST_BEATEN_DRAWN]

    def points(label: str, places: Sequence[int], style: Style) -> list[Series]:
        at = list(map(int, places))
        return [Series(label, curve.risk[at], curve.cost[at], style, keys=at)] if at else []

    def by_rule(places: Ints, styles: dict[str, Style], labelled: bool) -> list[Series]:
        return [
            series
            for rule, style in styles.items()
            for series in points(tr(wording.RULES[rule]) * labelled, places[rules[places] == rule].tolist(), style)
        ]

    series = [
        *confidence_view.band(result, x, y),
        *by_rule(beaten, _BEATEN, labelled=False),
        *_thesis_line(result, rules != "preventive", x.high),
        frontier_line(curve, x.high),
        *by_rule(frontier, _EFFICIENT, labelled=True),
        Series(tr("Beaten"), [], [], _BEATEN["sequential"]),
        Series(tr("Present practice"), [practice.risk], [practice.cost], Style(colours.INK, None, 1.3, "t1", 15)),
    ]
    adopted = {tube.adopted and tube.adopted.policy for tube in result.tubes}
    if len(adopted) == 1 and (policy := adopted.pop()) in curve.policies:
        series += points(tr("Adopted"), [curve.policies.index(policy)], ADOPTED)
    series += confidence_view.marks(result, shown)
    if shown is not None:
        missed = shown == result.overall.place and not result.overall.within
        series += points(tr("Nearest") if missed else tr("Chosen"), [shown], Style(colours.INK, None, 2.2, "o", 17))
    return Plot(
        tr("Cost–risk curve"),
        x,
        y,
        series,
        limit_line(result.search),
        _tags(curve, shown, x, y),
        380,
        _beyond(curve, x, y),
    )


def frontier_line(curve: Tradeoff, end: float) -> Series:
    """In steps, since between two efficient policies nothing is cheaper than the safer one."""
    return Series(tr("Least cost"), *_steps(curve, curve.frontier, end), Style(colours.INK, "solid", 1.4))


def _thesis_line(result: Optimisation, thesis: Flags, end: float) -> list[Series]:
    """The gap between this line and the least cost is what the preventive rule saves at each limit."""
    if thesis.all():
        return []
    steps = _steps(result.overall.curve, result.overall.curve.frontier_among(thesis), end)
    return [Series(tr("Without the preventive rule"), *steps, Style(colours.MUTED, "dash", 1.2))]


def _steps(curve: Tradeoff, places: Sequence[int], end: float) -> tuple[Floats, Floats]:
    risk, cost = curve.risk[list(places)], curve.cost[list(places)]
    return np.append(np.repeat(risk, 2)[1:], max(end, risk[-1])), np.repeat(cost, 2)


def interval_plots(result: Optimisation) -> list[Plot]:
    """For each set of methods under the sequential rule: cost against risk, and each against the interval."""
    curve = result.overall.curve
    sets: dict[tuple[str, ...], list[int]] = {}
    for place, policy in enumerate(curve.policies):
        if policy.rule == "sequential":
            sets.setdefault(policy.repairs, []).append(place)
    drawn = sorted(sets.values(), key=lambda places: curve.cost[places].mean())[:_MOST_SETS_DRAWN]
    every = [place for places in drawn for place in places]
    years = np.array([policy.interval for policy in curve.policies])
    low, high = curve.cost[every].min(), curve.cost[every].max()
    margin = max(0.08 * (high - low), 0.01 * high, 1)
    cost = Axis(_cost_title(result), max(low - margin, 0), high + margin), curve.cost
    risk = Axis(_risk_title(result), 0, max(1.08 * curve.risk[every].max(), 1e-4), True), curve.risk
    ticks = [(year, f"{year}{'*' * (year > STATUTORY_INTERVAL)}") for year in sorted(set(years.tolist()))]
    interval = Axis(tr("Inspection interval (years)"), years.min() - 0.3, years.max() + 0.3, ticks=ticks), years

    def plot(title: str, x: tuple[Axis, np.ndarray], y: tuple[Axis, np.ndarray]) -> Plot:
        series = [
            Series(
                wording.repairs_name(curve.policies[places[0]].repairs),
                x[1][places],
                y[1][places],
                Style(colours.LINE_COLOURS[n], colours.DASHES[n % 4], 1.3, colours.MARKERS[n], 7, "#ffffff"),
                keys=places,
            )
            for n, places in enumerate(drawn)
        ]
        return Plot(title, x[0], y[0], series, height=310)

    return [
        plot(tr("By set of methods"), risk, cost),
        plot(tr("Cost by interval"), interval, cost),
        plot(tr("Risk by interval"), interval, risk),
    ]


def timing_plot(result: Optimisation) -> Plot:
    """The interval of the cheapest sequential policy, and the cycle of the cheapest block one, by risk limit."""
    curve, series = result.overall.curve, []
    rules = np.array([policy.rule for policy in curve.policies])
    end = min(max(1.1 * curve.risk[curve.frontier[-1]], 0.3), 1)
    lines = (
        (tr("Sequential: inspection interval"), rules == "sequential", Style(colours.ACCENT, "solid", 2.2)),
        (tr("Block: renewal cycle"), rules == "block", Style(colours.SECOND, "dash", 2.2)),
    )
    longest = 1
    for label, rule, style in lines:
        if best := [place for place in curve.frontier_among(rule) if curve.risk[place] <= end]:
            years = [curve.policies[place].cycle or curve.policies[place].interval for place in best]
            series.append(Series(label, np.append(np.repeat(curve.risk[best], 2)[1:], end), np.repeat(years, 2), style))
            longest = max(longest, *years)
    limit = limit_line(result.search) if result.search.risk_limit is not None else None
    return Plot(
        tr("Best timing by limit"),
        Axis(tr("Risk limit"), 0, end, True),
        Axis(tr("Years"), 0, longest + 1),
        series,
        limit,
        height=240,
    )


def _axes(result: Optimisation, shown: int | None, also: Sequence[tuple[float, float]]) -> tuple[Axis, Axis]:
    """The ends of the curve, very dear or very risky, would flatten the part where the choice is made."""
    curve, practice, search = result.overall.curve, result.overall.practice, result.search
    sure = [] if (at := result.overall.sure) is None else [(curve.risk[at], curve.cost[at])]
    risks, costs = zip((practice.risk, practice.cost), *sure, *also, strict=True)
    focus = [curve.frontier[0] if shown is None else shown]
    right = max(*curve.risk[focus], *risks, search.risk_limit or 0, 1e-4)
    within = [place for place in curve.frontier if curve.risk[place] <= max(1.5 * right, _RISKIEST_DRAWN)]
    focus = [within[-1], *(focus if shown is not None else ())]
    right, dearest = max(right, *curve.risk[focus]), max(*curve.cost[focus], *costs)
    top = max(min(curve.cost[within[0]], _HEADROOM * dearest), dearest, min(search.cost_limit or 0, 5 * dearest))
    # Reach for the cheapest efficient policy of each rule, so that they can be compared.
    for cost in {curve.policies[place].rule: curve.cost[place] for place in within}.values():
        top = max(top, cost) if cost <= 2 * _HEADROOM * dearest else top
    bottom = min(*curve.cost[focus], *costs, top if search.cost_limit is None else search.cost_limit)
    margin = 0.1 * (top - bottom) + 0.02 * top or 1
    risk = Axis(_risk_title(result), -0.015 * right, min(1.12 * right, 1.05), True)
    return risk, Axis(_cost_title(result), max(bottom - margin, 0), top + margin)


def _cost_title(result: Optimisation) -> str:
    return tr("Cost (yen per {asset} a year)", asset=wording.noun(result.selected.kind))


def _risk_title(result: Optimisation) -> str:
    return tr("Risk: share found in grade {worst}", worst=wording.grade_names(result.selected.grades)[-1])


def limit_line(search: Search, risk_label: str = later("Risk limit {limit}")) -> Limit | None:
    if search.risk_limit is not None:
        return Limit("x", search.risk_limit, tr(risk_label, limit=wording.limit_percent(search.risk_limit)))
    if search.cost_limit is not None:
        return Limit("y", search.cost_limit, tr("Limit {limit}", limit=wording.yen(search.cost_limit)))
    return None


def _beyond(curve: Curve, x: Axis, y: Axis) -> str:
    outside = sum(curve.cost[place] > y.high or curve.risk[place] > x.high for place in curve.frontier)
    return tr("({count} more beyond the edges)", count=int(outside)) if outside else ""


def _tags(curve: Curve, shown: int | None, x: Axis, y: Axis) -> list[Tag]:
    """The table's numbers, on as many points as have room for them."""
    tags: list[Tag] = []
    span = y.high - y.low
    numbered = sorted(enumerate(curve.frontier, start=1), key=lambda each: (each[1] != shown, -each[0]))
    for number, place in numbered:
        tag = Tag(float(curve.risk[place]), float(curve.cost[place]), "  " * (place == shown) + str(number))
        crowded = any(abs(tag.x - o.x) < 0.035 * x.high and abs(tag.y - o.y) < 0.06 * span for o in tags)
        if tag.y < y.high - 0.1 * span and tag.x < 0.97 * x.high and not crowded:
            tags.append(tag)
    return tags
