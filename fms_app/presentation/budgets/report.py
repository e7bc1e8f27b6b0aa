"""The budget meeting's report. Its first page stands alone."""

from dataclasses import replace
from itertools import pairwise

from fms_app.core.budgets.simulation import Scenario
from fms_app.language import in_context, later, listed, tr, trn
from fms_app.presentation import colours, wording
from fms_app.presentation.budgets import simulation as simulation_view
from fms_app.presentation.budgets import simulation_charts, spending
from fms_app.presentation.budgets.report_lighting import lighting_parts
from fms_app.presentation.content import (
    Block,
    Column,
    Document,
    Facts,
    Figures,
    Gallery,
    Heading,
    PageBreak,
    Paragraph,
    Plot,
    Series,
    Style,
    Table,
)
from fms_app.presentation.inventory import condition
from fms_app.presentation.policies import curve_charts
from fms_app.presentation.policies.confidence import chance_text
from fms_app.presentation.policies.curve_facts import curve_facts
from fms_app.presentation.policies.luminaires import efficient_table
from fms_app.services.budgets.report import CUTS, Report
from fms_app.services.budgets.simulation import MARGIN


def document(report: Report) -> Document:
    result = report.simulation
    main, names = result.runs[0], [tr("As asked"), *(tr("Cut by {cut:.0%}", cut=cut) for cut in CUTS)]
    plots = simulation_charts.plots(result, main.group, main.scenario)
    views = [block for view in reversed(spending.views(result)) for block in view]
    blocks: list[Block] = [
        Paragraph(summary(report), "lead"),
        _figures(report),
        Paragraph(_cuts(report), "lead"),
        Paragraph(spending.yardsticks_text(result) or _confidence_sentence(report)),
        _cuts_table(report, names),
        simulation_charts.budgets_plot(result, names, after_work=False, height=240),
        replace(condition.pies(report.overview), title=tr("Condition today"), height=200),
        *(Paragraph(text, "warning") for text in result.warnings),
        Paragraph(_basis(report), "small"),
        *([PageBreak(), Heading(tr("What the money buys")), *views] if views else []),
        PageBreak(),
        Heading(tr("Cost–risk curves")),
        Paragraph(wording.sentences(_curves_text(report), _confidence_sentence(report) * bool(main.plan))),
        _group_curve(report),
        *([_tube_curves(report)] if len(report.adopted) > 1 else []),
        PageBreak(),
        Heading(tr("Simulation of the budget asked for")),
        *(replace(plot, height=310) for plot in plots),
        simulation_charts.budgets_plot(result, names, height=310),
        simulation_view.years_table(result, main.group),
        tunnels_table(report),
        _facts(report),
        *lighting_parts(report.lighting),
    ]

    def extras() -> list[Table]:
        tables = [condition.ranking_table(report.overview), efficient_table(report.curves, None)]
        return tables + simulation_view.workbook_tables(result)

    years = result.setup.fiscal_years
    period = tr("{first} to {last}", first=wording.fiscal_year(years[0]), last=wording.fiscal_year(years[-1]))
    offices = {tube.office for tube in report.overview.records.tubes}
    names = [*(offices - {"", result.setup.selected.name} if len(offices) == 1 else ()), result.setup.selected.name]
    return Document(
        tr("Maintenance budget report"), tr("{name}: {text}", name=listed(names), text=period), blocks, extras
    )


def summary(report: Report) -> str:
    result, kind = report.simulation, report.overview.records.kind
    main = result.runs[0]
    asked = trn(
        "We ask for {budget}. With it, on average over {n} year, {found} of the {assets} will be in "
        "grade {worst} before each year's work, and {left} after it.",
        "We ask for {budget}. With it, on average over {n} years, {found} of the {assets} will be in "
        "grade {worst} before each year's work, and {left} after it.",
        main.scenario.years,
        budget=_asked(main.scenario),
        found=wording.percent(main.group.worst_found),
        left=wording.percent(main.group.worst_left),
        assets=wording.noun(kind.name, plural=True),
        worst=wording.grade_names(kind.grades)[-1],
    )
    return wording.sentences(condition.headline(report.overview), asked, _backlog(report))


def _asked(scenario: Scenario) -> str:
    if scenario.reserve:
        return tr("{budget} a year, to be saved in a reserve", budget=wording.budget(scenario.budget_in(1)))
    return simulation_charts.budget_name(scenario)


def _backlog(report: Report) -> str:
    if report.backlog_years == 0 or report.simulation.runs[0].plan:
        return ""
    years, course = report.simulation.setup.fiscal_years, report.simulation.runs[0].group
    if report.backlog_years == len(years):
        return tr("Jobs are left waiting for money in every one of those years.")
    return tr(
        "The first years' backlog is cleared in {year}, and from then on {budget} a year is spent.",
        year=wording.fiscal_year(years[report.backlog_years]),
        budget=wording.budget(float(course.cost.mean[report.backlog_years :, -1].mean())),
    )


def tunnels_table(report: Report) -> Table:
    result, overview = report.simulation, report.overview
    kind, main = overview.records.kind, result.runs[0]
    worst = wording.grade_names(kind.grades)[-1]
    columns = [
        Column(tr("Tunnel")),
        Column(wording.capitalised(wording.noun(kind.name, plural=True)), ",d"),
        Column(tr("{worst} (today)", worst=worst), ".1%"),
        Column(tr("Years visited"), ",.0f") if main.plan else Column(tr("Inspection and repairs")),
        wording.budget_column(tr("Spent a year")),
        Column(tr("{worst} (before work)", worst=worst), ".1%"),
        Column(tr("{worst} (at −{cut:.0%})", worst=worst, cut=CUTS[-1]), ".1%"),
    ]
    rows: list[list[object]] = [
        [
            tube.name,
            course.assets,
            overview.now.worst_share(place),
            course.visits.mean[:, 0].sum() if main.plan else wording.short_policy_name(start.policy),
            course.mean_cost / 1000,
            course.worst_found,
            result.runs[-1].tubes[place].worst_found,
        ]
        for place, (tube, start, course) in enumerate(
            zip(result.setup.tubes, result.setup.starts, main.tubes, strict=True)
        )
    ]
    group, cut = main.group, result.runs[-1].group
    rows.append(
        [
            tr("Total"),
            group.assets,
            overview.now.worst_share(),
            None,
            group.mean_cost / 1000,
            group.worst_found,
            cut.worst_found,
        ]
    )
    note = tr("Within each kind of job, a short budget serves the tunnels in this order.") * (not main.plan)
    return Table(tr("By tunnel"), columns, rows, frozenset({len(rows) - 1}), note)


def _figures(report: Report) -> Figures:
    main, today = report.simulation.runs[0], report.overview.now.worst_share()
    worst = wording.grade_names(report.overview.records.kind.grades)[-1]
    return Figures(
        [
            (tr("In {worst} today", worst=worst), "–" if today is None else wording.percent(today)),
            (tr("Budget asked for, a year"), wording.budget(main.scenario.mean_budget)),
            (tr("Mean in {worst} before work", worst=worst), wording.percent(main.group.worst_found)),
            (tr("Mean left after work"), wording.percent(main.group.worst_left)),
        ]
    )


def _cuts(report: Report) -> str:
    records = report.overview.records
    if report.simulation.runs[0].plan:  # there is no queue of a policy's jobs to count
        worst, runs = wording.grade_names(records.kind.grades)[-1], zip(CUTS, report.simulation.runs[1:], strict=True)
        text = later("With {cut:.0%} less, on average {found} would be in {worst} before work.")
        return wording.sentences(
            *(tr(text, cut=cut, worst=worst, found=wording.percent(run.group.worst_found)) for cut, run in runs)
        )
    texts = [
        trn(
            "With {cut:.0%} less, on average {found} would be in {worst} before work and {left} after, "
            "and {n} job a year would wait.",
            "With {cut:.0%} less, on average {found} would be in {worst} before work and {left} after, "
            "and {n} jobs a year would wait.",
            format(run.group.mean_deferred, ",.0f" if run.group.mean_deferred >= 10 else ".1f"),
            cut=cut,
            worst=wording.grade_names(records.kind.grades)[-1],
            found=wording.percent(run.group.worst_found),
            left=wording.percent(run.group.worst_left),
        )
        for cut, run in zip(CUTS, report.simulation.runs[1:], strict=True)
    ]
    return wording.sentences(*texts)


def _cuts_table(report: Report, names: list[str]) -> Table:
    table, runs = simulation_view.budgets_table(report.simulation, names), report.simulation.runs
    dearer = any(cut.group.mean_cost > more.group.mean_cost + 500 for more, cut in pairwise(runs))
    why = tr("A cut can raise the mean spent, because repairs that wait become replacements.") * dearer
    return replace(table, title=tr("What a cut would do"), note=wording.sentences(table.note, why))


def _basis(report: Report) -> str:
    result = report.simulation
    worst = wording.grade_names(result.setup.selected.grades)[-1]
    texts = [tr("{worst} is the worst grade, which needs work at once.", worst=worst)]
    if report.budget_assumed:
        texts.append(
            tr(
                "The budget is the least that, on average, leaves in {worst} at most {margin:.0%} of the assets "
                "more than unlimited money would.",
                margin=MARGIN,
                worst=worst,
            )
        )
    elif result.least:
        limit = wording.limit_percent(result.least.limit)
        texts.append(
            tr("The budget is the least that leaves at most {limit} in {worst} every year.", limit=limit, worst=worst)
        )
    items = dict(simulation_view.facts(result).items)
    texts += [tr("{name}: {text}", name=name, text=items[name]) for name in (tr("Model"), tr("Prices"))]
    return wording.sentences(*texts, tr("All the assumptions follow the simulation."))


def _curves_text(report: Report) -> str:
    total, practice = report.adopted_total, report.curves.overall.practice
    return tr(
        "In the long run the adopted policies cost {budget} a year, at a risk of {risk}; present practice costs "
        "{present}, at "
        "{present_risk}. Risk here is the share found in the worst grade at an inspection. "
        "The first chart has every tube "
        "following one policy.",
        budget=wording.budget(total.yearly_budget),
        risk=wording.percent(total.risk),
        present=wording.budget(practice.yearly_budget),
        present_risk=wording.percent(practice.risk),
    )


def _group_curve(report: Report) -> Plot:
    total = report.adopted_total
    plot = curve_charts.curve_plot(report.curves, None, [(total.risk, total.cost)])
    adopted = Series(tr("Adopted"), [total.risk], [total.cost], curve_charts.ADOPTED)
    series = [each for each in plot.series if each.label != adopted.label]
    return replace(plot, title=tr("All the tubes together"), series=[*series, adopted], tags=(), height=330)


def _tube_curves(report: Report) -> Gallery:
    """On the axes of the group's curve, widened to hold every tube's adopted policy."""
    points = [(each.risk, each.cost) for each in report.adopted]
    points += [(each.practice.risk, each.practice.cost) for each in report.curves.by_tube.values()]
    whole = curve_charts.curve_plot(report.curves, None, points)
    x, y = replace(whole.x, title=""), replace(whole.y, title="")
    plots = []
    for (tube, each), adopted in zip(report.curves.by_tube.items(), report.adopted, strict=True):
        series = [
            replace(curve_charts.frontier_line(each.curve, x.high), label=""),
            Series("", [each.practice.risk], [each.practice.cost], Style(colours.INK, None, 1.1, "t1", 9)),
            Series(
                "",
                [adopted.risk],
                [adopted.cost],
                replace(curve_charts.ADOPTED, size=14, fill=curve_charts.ADOPTED.colour),
            ),
        ]
        plots.append(Plot(tube.name, x, y, series, height=132))
    note = tr("Across: risk. Up: {cost}. Diamond: adopted. Triangle: present practice.", cost=whole.y.title)
    return Gallery(tr("Each tube"), note, plots)


def _facts(report: Report) -> Facts:
    simulated = simulation_view.facts(report.simulation)
    wanted = (tr("Social cost"), tr("Present practice"), tr(in_context("range of policies searched", "Search")))
    return replace(
        simulated, items=[*simulated.items, *(item for item in curve_facts(report.curves).items if item[0] in wanted)]
    )


def _confidence_sentence(report: Report) -> str:
    if (known := report.confidence) is None:
        return tr("The model states no doubt about itself, so these figures take it to be right.")
    words = {"low": wording.percent(known.risk[0]), "high": wording.percent(known.risk[1])}
    texts = [
        tr(
            "If no job ever waited for money, the long-run risk would very likely be between {low} and {high}, "
            "allowing for doubt in the model.",
            **words,
        )
    ]
    if known.limit is None or known.chance is None:
        return texts[0]
    limit, confidence = wording.limit_percent(known.limit), wording.limit_percent(known.confidence)
    texts.append(
        tr(
            "The chance of its being within {limit} would then be {chance}.",
            limit=limit,
            chance=chance_text(known.chance),
        )
    )
    if known.sure_budget is None:
        texts.append(tr("No policies make every tube {confidence} sure of that.", confidence=confidence))
    elif (more := known.sure_budget - report.adopted_total.yearly_budget) >= 1000:
        text = tr(
            "Making every tube {confidence} sure of that would take {more} a year more.",
            confidence=confidence,
            more=wording.budget(more),
        )
        texts.append(text)
    return wording.sentences(*texts)
