"""The programme of conversion to LED, and for a single tube, keeping it against converting it now or later."""

import numpy as np

from fms_app.language import listed, tr, trn
from fms_app.presentation import assumptions, colours, wording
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
from fms_app.services.budgets.conversion.programme import ConversionPlan, Prospect
from fms_app.services.policies.adoption import Adoption

_ROWS_A_CHART = 25
_WORK, _LED = Style(colours.INK, width=0.4, fill=colours.SECOND), Style(colours.MUTED, width=0.3, fill="#c3d9f0")
_LINES = Style(colours.INK, "dash", 1.8), Style(colours.ACCENT, "solid", 2), Style(colours.SECOND, "dot", 2)


def document(plan: ConversionPlan) -> Document:
    blocks: list[Block] = [Paragraph(headline(plan), "lead")]
    if plan.prospects:
        single = plan.prospects[0] if len(plan.prospects) == 1 and plan.prospects[0].is_priced else None
        blocks += [_figures(plan), *(Paragraph(text, "warning") for text in plan.warnings)]
        blocks += [_options_table(plan, single), _cumulative_plot(plan, single)] if single else _calendars(plan)
        blocks += [
            _tubes_table(plan),
            _money_plot(plan),
            *_share_plots(plan),
            _years_table(plan),
            _inputs_table(plan),
            _facts(plan),
        ]
    return Document(tr("Conversion to LED"), plan.subject, blocks)


def headline(plan: ConversionPlan) -> str:
    chosen, led = (
        [each for each in plan.prospects if each.start is not None],
        [e.name for e in plan.entries if e.is_led],
    )
    gain = plan.present_value(keeping=True) - plan.present_value()
    texts = [tr("No tube is converted, since none gains by it within this budget.") * bool(plan.prospects)]
    if chosen:
        first = min(each.start or 0 for each in chosen)
        words = {"years": plan.asked.years, "sum": wording.budget(abs(gain))}
        texts = [
            trn(
                "{n} tube is converted, in {years}, for {price}.",
                "{n} tubes are converted, in {years}, for {price}.",
                len(chosen),
                years=_span(plan, first, max((each.start or 0) + each.candidate.years_of_work - 1 for each in chosen)),
                price=wording.budget(sum(each.candidate.price for each in chosen)),
            ),
            tr("First: {tubes}.", tubes=listed([e.entry.name for e in chosen if e.start == first], 4))
            * (len(chosen) > 1),
            tr("Over {years} years that costs {sum} less than keeping them, in present value.", **words)
            if gain >= 0
            else tr("Over {years} years that costs {sum} more than keeping them, in present value.", **words),
        ]
        if kept := [each.entry.name for each in plan.prospects if each.start is None]:
            texts.append(tr("Kept as they are: {tubes}.", tubes=listed(kept, 4)))
    return wording.sentences(*texts, tr("Already LED, and left alone: {tubes}.", tubes=listed(led, 4)) * bool(led))


def adoption_text(done: Adoption[ConversionPlan]) -> str:
    text = tr(
        "Tubes with a year for conversion: {count:,}. The simulation and the request now include them.",
        count=len(done.adopted),
    )
    if not done.adopted:
        return tr("None of these tubes now has a year for conversion.")
    return wording.sentences(text, tr("Adopt the request again to put them in the plan."))


def recorded_text(name: str, retired: int, begun: int) -> str:
    return tr(
        "Recorded the conversion of {tube}. Assets retired, with their records: {retired:,}. "
        "New luminaires: {begun:,}.",
        tube=name,
        retired=retired,
        begun=begun,
    )


def _span(plan: ConversionPlan, first: int, last: int) -> str:
    ends = [wording.fiscal_year(plan.fiscal(each) or 0) for each in (first, last)]
    return ends[0] if first == last else tr("{first} to {last}", first=ends[0], last=ends[1])


def _figures(plan: ConversionPlan) -> Figures:
    kwh = sum(each.kwh_saved for each in plan.prospects if each.start is not None)
    return Figures(
        [
            (tr("Present value, as planned"), wording.budget(plan.present_value())),
            (tr("Present value, if all are kept"), wording.budget(plan.present_value(keeping=True))),
            (tr("Electricity saved a year"), f"{kwh:,.0f} kWh"),
            (tr("CO2 saved a year"), f"{kwh * plan.asked.co2_per_kwh / 1000:,.1f} t"),
        ]
    )


def _year_axis(plan: ConversionPlan, years: int | None = None) -> Axis:
    ticks = [(year, wording.short_fiscal_year(year)) for year in plan.fiscal_years[:years]]
    return Axis(tr("Fiscal year"), ticks[0][0] - 0.6, ticks[-1][0] + 0.6, ticks=ticks)


def _in_order(plan: ConversionPlan) -> list[Prospect]:
    return sorted(plan.prospects, key=lambda each: (each.start is None, each.start or 0))


def _calendars(plan: ConversionPlan) -> list[Plot]:
    """A bar for each tube across the years, as far as two years after the last work."""
    tubes = _in_order(plan)
    shown = min(max(6, *((each.start or 0) + each.candidate.years_of_work + 2 for each in tubes)), plan.asked.years)
    years, plots = np.array(plan.fiscal_years[:shown]), []
    for first in range(0, len(tubes), _ROWS_A_CHART):
        own, series = tubes[first : first + _ROWS_A_CHART], []
        led = np.array([plan.terms.is_led(each.candidate, each.start)[:shown] for each in own])
        begun = np.array([np.arange(shown) >= (shown if each.start is None else each.start) for each in own])
        for name, marked, style in ((tr("Work on the conversion"), begun & ~led, _WORK), (tr("Lit by LED"), led, _LED)):
            rows, columns = np.nonzero(marked)
            series += [Series(name, years[columns], 0.36 - rows, style, -0.36 - rows, 1)] * bool(len(rows))
        names = [
            (-row, name if len(name := each.entry.name) < 28 else f"{name[:14]}…{name[-12:]}")
            for row, each in enumerate(own)
        ]
        title = (
            tr("The programme")
            if len(tubes) <= _ROWS_A_CHART
            else f"{tr('The programme')} {first + 1}–{first + len(own)}"
        )
        plots.append(
            Plot(
                title,
                _year_axis(plan, shown),
                Axis("", 0.4 - len(own), 0.6, ticks=names),
                series,
                height=95 + 19 * len(own),
            )
        )
    return plots


def _column(plan: ConversionPlan, key: str) -> np.ndarray:
    return np.array([year[key] for year in plan.years])


def _money_plot(plan: ConversionPlan) -> Plot:
    years, paid, saved = list(plan.fiscal_years), _column(plan, "payments") / 1000, _column(plan, "savings") / 1000
    series = [
        Series(tr("Payments"), years, paid, _WORK, 0, 0.6),
        Series(
            tr("Saved on upkeep and electricity"),
            years,
            saved,
            Style(colours.ACCENT, "solid", 2, "o", 5, colours.ACCENT),
        ),
    ]
    if (most := plan.asked.budget) is not None:
        series.append(
            Series(tr("Budget"), [years[0] - 0.5, years[-1] + 0.5], [most / 1000] * 2, Style("#a3162b", "dash", 1.6))
        )
    top = max(1, *(float(np.max(each.y)) for each in series))
    axis = Axis(wording.budget_column(tr("A year")).title, min(0, 1.1 * saved.min()), 1.1 * top)
    return Plot(tr("Payments and savings"), _year_axis(plan), axis, series, height=210)


def _share_plots(plan: ConversionPlan) -> list[Plot]:
    years, plots = list(plan.fiscal_years), []
    if len(plan.entries) > 1:
        series = [Series("", years, _column(plan, "share_converted"), _LED, 0, 0.8)]
        plots.append(
            Plot(tr("Tubes lit by LED"), _year_axis(plan), Axis(tr("Share"), 0, 1.05, True), series, height=140)
        )
    if plan.selected:
        keys = {tr("Keeping"): "worst_found_keeping", tr("As planned"): "worst_found"}
        series = [
            Series(name, years, _column(plan, key), style)
            for (name, key), style in zip(keys.items(), _LINES, strict=False)
        ]
        axis = Axis(tr("Share"), 0, 1.15 * max(0.01, *(float(np.max(each.y)) for each in series)), True)
        title = tr("In {worst} before work", worst=_worst(plan))
        plots.append(Plot(title, _year_axis(plan), axis, series, height=190, remark=tr("(if all upkeep is paid for)")))
    return plots


def _worst(plan: ConversionPlan) -> str:
    return wording.grade_names(plan.selected.grades)[-1] if plan.selected else ""


def _options(plan: ConversionPlan, tube: Prospect) -> dict[str, int | None]:
    """Keeping, converting now, and converting in the year planned, or else the best one, or else in five years."""
    later = tube.start or plan.terms.best_start(tube.candidate) or min(5, plan.asked.years - 1)
    starts = sorted({0, later})
    return {tr("Keeping"): None} | {tr("Converting from {year}", year=_span(plan, each, each)): each for each in starts}


def _options_table(plan: ConversionPlan, tube: Prospect) -> Table:
    terms, own, options, rows = plan.terms, tube.candidate, _options(plan, tube), list[list[object]]()
    for name, start in options.items():
        kwh, worst = (
            float(np.where(terms.is_led(own, start), own.new_kwh, own.kwh).mean()),
            plan.worst_share(tube, start),
        )
        payback = None if start is None else _payback(terms.payback(own, start))
        rows.append([name, terms.present_value(own, start) / 1000, payback, kwh, kwh * plan.asked.co2_per_kwh / 1000])
        rows[-1] += [] if worst is None else [float(worst.mean())]
    columns = [Column(""), wording.budget_column(tr("Present value")), Column(tr("Payback (years)"), ".1f")]
    columns += [Column(tr("Electricity (kWh)"), ",.0f"), Column(tr("CO2 (t)"), ",.1f")]
    columns += [Column(tr("In {worst} before work", worst=_worst(plan)), ".1%")] * bool(plan.selected)
    note = tr("The columns after payback are yearly averages over the {years} years.", years=plan.asked.years)
    planned = frozenset(place for place, start in enumerate(options.values()) if start == tube.start)
    return Table(tr("Keep or convert"), columns, rows, planned, note)


def _cumulative_plot(plan: ConversionPlan, tube: Prospect) -> Plot:
    terms, own = plan.terms, tube.candidate
    series = [
        Series(
            name,
            list(plan.fiscal_years),
            np.cumsum(terms.running(own, start) + terms.payments(own, start)) / 1000,
            style,
        )
        for (name, start), style in zip(_options(plan, tube).items(), _LINES, strict=False)
    ]
    axis = Axis(wording.budget_column(tr("Cost")).title, 0, 1.08 * max(1, *(float(np.max(each.y)) for each in series)))
    return Plot(
        tr("Cumulative cost"), _year_axis(plan), axis, series, height=260, remark=tr("(as paid, not discounted)")
    )


def _payback(years: float | None) -> float | str:
    return tr("does not pay back") if years is None else years


def _tubes_table(plan: ConversionPlan) -> Table:
    rows: list[list[object]] = []
    for each in _in_order(plan):
        own, start = each.candidate, each.start
        years = (
            [plan.fiscal(at) for at in dict.fromkeys([start, start + own.years_of_work - 1])]
            if start is not None
            else []
        )
        when = "* " * bool(own.starts) + ("–".join(map(str, years)) or tr("Keeping"))
        gain = plan.terms.present_value(own, None) - plan.terms.present_value(own, start or 0)
        even = tr("any") if (price := plan.break_even(each)) == 0 else price
        figures = [
            own.price / 1000,
            gain / 1000,
            _payback(plan.payback(each)),
            even,
            each.kwh_saved,
            each.kwh_saved * plan.asked.co2_per_kwh / 1000,
        ]
        rows.append([each.entry.name, when, *(figures if each.is_priced else [None] * len(figures))])
    columns = [
        Column(tr("Tunnel")),
        Column(tr("Fiscal year")),
        wording.budget_column(tr("Contract")),
        wording.budget_column(tr("Gain")),
        Column(tr("Payback (years)"), ".1f"),
        Column(tr("Breaks even (yen/kWh)"), ".1f"),
        Column(tr("Saved a year (kWh)"), ",.0f"),
        Column(tr("CO2 saved (t)"), ",.1f"),
    ]
    note = tr(
        "The gain is in present value. A tube gains if electricity costs more than its break-even price. For one that "
        "is kept, the figures are for converting it now. * pinned."
    )
    return Table(tr("By tunnel"), columns, rows, note=note)


def _years_table(plan: ConversionPlan) -> Table:
    columns = {
        "payments": wording.budget_column(tr("Payments")),
        "savings": wording.budget_column(tr("Savings")),
        "share_converted": Column(tr("Tubes lit by LED"), ".0%"),
        "co2_saved": Column(tr("CO2 saved (t)"), ",.1f"),
    }
    if plan.selected:
        for key, name in (("worst_found", tr("As planned")), ("worst_found_keeping", tr("Keeping"))):
            columns[key] = Column(tr("{name} ({detail})", name=_worst(plan), detail=name), ".1%")
    rows = [
        [
            wording.fiscal_year(year["fiscal_year"]),
            *(year[key] / (1 if own.form.endswith("%") else 1000) for key, own in columns.items()),
        ]
        for year in plan.years
    ]
    note = tr(
        "The shares in {worst} assume that all upkeep is paid for. A request's are for its own budget.",
        worst=_worst(plan),
    ) * bool(plan.selected)
    return Table(tr("Year by year"), [Column(tr("Fiscal year")), *columns.values()], rows, note=note)


def _inputs_table(plan: ConversionPlan) -> Table:
    columns = [
        Column(tr("Tunnel")),
        Column(tr("Luminaires now"), ",d"),
        Column(tr("Wattage (W)"), ",.0f"),
        Column(tr("Hours lit"), ".1f"),
    ]
    columns += [
        wording.budget_column(tr("Upkeep")),
        Column(tr("LED luminaires"), ",d"),
        Column(tr("LED wattage (W)"), ",.0f"),
        wording.budget_column(tr("LED upkeep")),
    ]
    rows = [
        [
            *(each.entry.name, own.assets, own.watts, own.hours_lit, float(each.candidate.upkeep.mean()) / 1000),
            *(own.new_assets, own.new_watts, float(each.candidate.new_upkeep[: plan.asked.life].mean()) / 1000),
        ]
        for each in _in_order(plan)
        for own in [each.figures]
    ]
    return Table(tr("Figures used"), columns, rows, note=tr("Upkeep is a yearly average, without electricity."))


def _facts(plan: ConversionPlan) -> Facts:
    asked, selected = plan.asked, plan.selected
    money = tr("Unlimited") if asked.budget is None else tr("{sum} a year", sum=wording.budget(asked.budget))
    method = tr(
        "Costs are valued over {years} years at {rate}. A contract is paid in equal parts within the budget. In the "
        "present value it counts as an annuity over {life} years, which also pays for its renewal.",
        years=asked.years,
        rate=wording.limit_percent(asked.discount_rate),
        life=asked.life,
    )
    prices = tr(
        "Electricity at {price:g} yen a kWh, and the contracts, are as the office entered them. "
        "CO2 is {co2:g} kg a kWh.",
        price=asked.electricity,
        co2=asked.co2_per_kwh,
    )
    usual = tr("That is a national default, to be replaced by the supplier's figure.")
    life = tr(
        "The {life} years are the office's own figure, since it has no records of LED luminaires yet.", life=asked.life
    )
    items = [
        (tr("Budget"), money),
        (tr("Deadline"), wording.fiscal_year(asked.deadline) if asked.deadline else tr("none")),
        (tr("Method"), method),
        (tr("Prices"), wording.sentences(prices, usual * (asked.co2_per_kwh == type(asked)().co2_per_kwh))),
        (
            tr("LED life"),
            tr("The new luminaires wear by the model {name!r}.", name=asked.model) if asked.model else life,
        ),
    ]
    if selected:
        upkeep = tr(
            "The expected cost of luminaires, lamps and ballasts from today's condition, with no limit on money, under "
            "each tube's policy or else present practice. After conversion it is that of new luminaires with no lamps. "
            "Upkeep and contracts include any overheads and tax."
        )
        items += [
            (
                tr("Upkeep"),
                wording.sentences(
                    upkeep,
                    assumptions.tubes_prices(
                        selected.prices, selected.tubes, (m for tube in selected.tubes for m in tube.methods)
                    ),
                ),
            ),
            (tr("Model"), assumptions.models_description([tube.model for tube in selected.tubes])),
            (tr("Records"), wording.source_description(selected.records.source, selected.kind)),
        ]
    return Facts(tr("Assumptions"), items)
