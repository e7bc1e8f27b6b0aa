"""A version of a five-year plan."""

from collections.abc import Iterator, Sequence

import numpy as np

from fms_app.language import listed, tr
from fms_app.presentation import assumptions, colours, wording
from fms_app.presentation.budgets import spending
from fms_app.presentation.budgets.work_list import account_table
from fms_app.presentation.content import (
    Axis,
    Block,
    Column,
    Document,
    Facts,
    Figures,
    Paragraph,
    Plot,
    Series,
    Style,
    Table,
)
from fms_app.services.budgets.request.estimate import apportioned
from fms_app.services.budgets.versions import PlannedTube, PlannedYear, Version, likely_visits
from fms_app.services.models.named import NamedModel


def facts(version: Version) -> Facts:
    prices = (grounds := version.grounds).price_list
    methods = [each for each in prices.repairs if each.name in grounds.repairs]
    start = tr(
        "The records are played forward on {paths} sample paths. Jobs that an inspection has found wait in the first "
        "year.",
        paths=version.paths,
    )
    rise = tr("Prices rise by {rate} a year after the first.", rate=wording.limit_percent(version.inflation))
    method = wording.sentences(
        start,
        spending.order_text(version.spending),
        tr("Unspent money lapses."),
        tr("Costs include the adopted lamp policies and schedules.") * any(year.lamps for year in version.years),
        rise if version.inflation else tr("No inflation."),
    )
    items = [
        (tr("Records"), wording.source_description(grounds.source, grounds.kind)),
        (tr("Model"), assumptions.models_description([NamedModel.saved(*each) for each in grounds.models])),
        (
            tr("Prices"),
            assumptions.prices_description(prices, {"traffic_control": grounds.traffic_control}, methods),
        ),
        (tr("Method"), method),
    ]
    return Facts(tr("Assumptions"), items)


def headline(version: Version) -> str:
    years = version.years
    text = tr(
        "From {first} to {last} the plan spends {cost}. On average {found} are in grade {worst} before each year's "
        "work.",
        first=wording.fiscal_year(years[0].fiscal_year),
        last=wording.fiscal_year(years[-1].fiscal_year),
        cost=wording.budget(_cost(years)),
        found=wording.percent(_found(years)),
        worst=wording.grade_names([version.worst_grade])[0],
    )
    if version.grounds.request and len(years) > 1:
        first = tr(
            "That counts the first year's {first}, which no money can change and the request leaves out.",
            first=wording.percent(years[0].found),
        )
        text = wording.sentences(text, first)
    if version.unpinned:
        free = {"cost": wording.budget(_cost(version.unpinned)), "found": wording.percent(_found(version.unpinned))}
        text = wording.sentences(text, tr("With nothing pinned it would be {cost} and {found}.", **free))
    if version.by_policy:
        text = wording.sentences(text, spending.yardsticks_sentence(_found(version.by_policy), version.bound or 0))
    led = sum(each.conversion for each in years)
    more = tr("Conversion to LED takes {sum} more, from its own budget.", sum=wording.budget(led))
    return wording.sentences(text, more * bool(led))


def cost_plot(version: Version) -> Plot:
    years, costs = _column(version.years, "fiscal_year"), _column(version.years, "cost") / 1000
    highs = _column(version.years, "cost_high") / 1000
    series = [
        Series(tr("Expected cost"), years, costs, Style(colours.MUTED, width=0.4, fill="#7fb0dd"), 0, 0.6),
        Series(tr("95th percentile"), years, highs, Style(colours.INK, None, 1, "+", 9, colours.INK)),
    ]
    if version.unpinned:
        style = Style(colours.SECOND, None, 1.5, "o", 9, "#ffffff")
        series.append(Series(tr("With nothing pinned"), years, _column(version.unpinned, "cost") / 1000, style))
    if version.budget:
        sums = np.repeat([version.budget_in(each.fiscal_year) or 0 for each in version.years], 2) / 1000
        series.append(
            Series(
                tr("Budget"),
                np.repeat(years, 2) + np.tile([-0.5, 0.5], len(years)),
                sums,
                Style("#a3162b", "dash", 1.6),
            )
        )
    top = max(1, *(float(np.max(each.y)) for each in series))
    return Plot(
        tr("Cost"), _year_axis(version), Axis(wording.budget_column(tr("Cost")).title, 0, 1.1 * top), series, height=220
    )


def risk_plot(version: Version) -> Plot:
    years, worst = _column(version.years, "fiscal_year"), wording.grade_names([version.worst_grade])[0]
    series = [
        Series(
            tr("In {worst} before work", worst=worst),
            years,
            _column(version.years, "found"),
            Style(colours.ACCENT, "solid", 2, "o", 7, colours.ACCENT),
        ),
        Series(
            tr("Left in {worst} after work", worst=worst),
            years,
            _column(version.years, "left"),
            Style(colours.INK, "dot", 1.6, "s", 6, "#ffffff"),
        ),
    ]
    if version.unpinned:
        style = Style(colours.SECOND, "dash", 1.5, "o", 7, "#ffffff")
        series.append(Series(tr("With nothing pinned"), years, _column(version.unpinned, "found"), style))
    if version.by_policy:
        series.append(Series(tr("Adopted policies"), years, _column(version.by_policy, "found"), spending.BY_POLICY))
    top = max(0.01, *(float(np.max(each.y)) for each in series))
    return Plot(tr("Risk"), _year_axis(version), Axis(tr("Share"), 0, 1.15 * top, True), series, height=220)


def calendar_table(version: Version) -> Table:
    totals = [round(each.cost / 1000) for each in version.years]
    costs = [apportioned(total, [tube.years[at].cost for tube in version.tubes]) for at, total in enumerate(totals)]

    def cells(tube: PlannedTube, place: int) -> Iterator[str]:
        for year, visited, own in zip(tube.years, likely_visits(tube.years), costs, strict=True):
            mark = "◆" if year.renewal else "●" if visited else "○" if own[place] else ""
            pinned = year.fiscal_year in (*tube.pinned_visits, tube.pinned_renewal)
            yield f"{'* ' * pinned}{own[place]:,} {mark}" if mark or pinned else "–"

    columns = [Column(tr("Tunnel")), *(Column(wording.fiscal_year(each.fiscal_year), ",.0f") for each in version.years)]
    rows: list[list[object]] = [[tube.name, *cells(tube, place)] for place, tube in enumerate(version.tubes)]
    rows.append([tr("Total"), *totals])
    note = tr("Expected cost, in 1,000 yen. ● visit; ◆ block renewal; ○ only jobs left from before; * pinned.")
    rows += [
        [
            tr("{name}: {text}", name=tr("Conversion to LED"), text=tube.name),
            *(year.conversion / 1000 or "–" for year in tube.years),
        ]
        for tube in version.tubes
        if any(year.conversion for year in tube.years)
    ]
    return Table(tr("Visits and cost"), columns, rows, frozenset({len(version.tubes)}), note)


def years_table(version: Version) -> Table:
    columns = [Column(tr("Fiscal year")), wording.budget_column(tr("Budget")), *_columns(version)]
    rows = [
        [
            wording.fiscal_year(each.fiscal_year),
            (budget := version.budget_in(each.fiscal_year)) and budget / 1000,
            *_cells(each),
        ]
        for each in version.years
    ]
    return Table(tr("Year by year"), columns, rows)


def tubes_table(version: Version) -> Table:
    rows = [
        [wording.fiscal_year(tube.years[year].fiscal_year), tube.name, *_cells(tube.years[year])]
        for year in range(len(version.years))
        for tube in version.tubes
        if tube.years[year].cost >= 500 or tube.years[year].deferred >= 0.5
    ]
    return Table(tr("Expected jobs"), [Column(tr("Fiscal year")), Column(tr("Tunnel")), *_columns(version)], rows)


def versions_table(versions: Sequence[Version]) -> Table:
    columns = [Column(tr("Plan")), Column(tr("Version"), "d"), Column(tr("Date")), Column(tr("First year"))]
    columns += [wording.budget_column(tr("Five years' cost")), Column(tr("Remark"))]
    rows = [
        [
            *(
                each.name,
                each.number,
                each.made.isoformat(),
                wording.fiscal_year(each.first_year),
                _cost(each.years) / 1000,
            ),
            each.closed and tr("Closed {year}.", year=wording.fiscal_year(each.closed.fiscal_year)),
        ]
        for each in versions
    ]
    return Table(tr("Versions"), columns, rows)


def version_name(version: Version) -> str:
    return tr("Version {number}, from {year}", number=version.number, year=wording.fiscal_year(version.first_year))


def document(version: Version, saved: bool = True, departures: Sequence[str] = ()) -> Document:
    """`departures` say what has changed since it was saved."""
    years = version.years
    figures = [
        (tr("Five years' cost"), wording.budget(_cost(years))),
        (tr("Replacements"), f"{_column(years, 'replacements').sum():,.0f}"),
        (tr("Repairs"), f"{_column(years, 'repairs').sum():,.0f}"),
        (tr("Jobs waiting at the end"), f"{years[-1].deferred:,.0f}"),
    ]
    blocks: list[Block] = [Paragraph(headline(version), "lead"), Figures(figures)]
    blocks += [
        *(Paragraph(text, "warning") for text in (*departures, *version.warnings)),
        calendar_table(version),
        years_table(version),
    ]
    blocks += [cost_plot(version), risk_plot(version), tubes_table(version)]
    blocks += [*([account_table(version.closed)] if version.closed else []), facts(version)]
    state = listed([version_name(version), version.made.isoformat()]) if saved else tr("not saved")
    return Document(tr("Five-year plan"), tr("{name} ({detail})", name=version.name, detail=state), blocks)


def _column(years: Sequence[PlannedYear], name: str) -> np.ndarray:
    return np.array([getattr(each, name) for each in years])


def _cost(years: Sequence[PlannedYear]) -> float:
    return sum(each.cost for each in years)


def _found(years: Sequence[PlannedYear]) -> float:
    return sum(each.found for each in years) / len(years)


def _year_axis(version: Version) -> Axis:
    ticks = [(each.fiscal_year, wording.short_fiscal_year(each.fiscal_year)) for each in version.years]
    return Axis(tr("Fiscal year"), ticks[0][0] - 0.6, ticks[-1][0] + 0.6, ticks=ticks)


def _columns(version: Version) -> list[Column]:
    counts = (tr("Tubes visited"), tr("Replacements"), tr("Repairs"), tr("Jobs deferred"))
    worst = Column(tr("{worst} (before work)", worst=wording.grade_names([version.worst_grade])[0]), ".1%")
    return [wording.budget_column(tr("Cost")), *(Column(title, ",.0f") for title in counts), worst]


def _cells(year: PlannedYear) -> list[float]:
    return [year.cost / 1000, year.visits, year.replacements, year.repairs, year.deferred, year.found]
