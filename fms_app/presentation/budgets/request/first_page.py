"""The request's first page, which stands alone."""

from datetime import date

from fms_app.language import in_context, tr
from fms_app.presentation import colours, wording
from fms_app.presentation.budgets.request import estimate, ten_years
from fms_app.presentation.budgets.simulation_charts import budget_name
from fms_app.presentation.content import (
    Approval,
    Axis,
    Block,
    Excerpt,
    Figures,
    Limit,
    Paragraph,
    Plot,
    Series,
    Style,
    Tag,
)
from fms_app.services.budgets.request.cautions import cautions_of
from fms_app.services.budgets.request.report import Report
from fms_app.services.budgets.request.result import CUTS, Proposal
from fms_app.services.budgets.simulation import MARGIN

_APPROVERS = (
    in_context("approval box", "Director"),
    in_context("approval box", "Manager"),
    in_context("approval box", "Checked"),
    in_context("approval box", "Drafted"),
)
_CURVE = Style(colours.ACCENT, "solid", 2, "o", 4, colours.ACCENT)
_ASKED = Style(colours.INK, None, 1.5, "o", 13, colours.SECOND)
_CUT = [Style(colours.INK, None, 1.5, "s", 10, "#ffffff"), Style(colours.INK, None, 1.5, "t1", 12, "#ffffff")]


def blocks(proposal: Proposal) -> list[Block]:
    made = [(tr("Date"), date.today().isoformat()), (tr("Author"), proposal.asked.author or proposal.basis.author)]
    return [
        Approval(made, list(map(tr, _APPROVERS))),
        figures(proposal),
        *(
            Paragraph(text, "lead")
            for text in (state(proposal), outcome(proposal), cuts(proposal), conversion(proposal))
            if text
        ),
        curve_plot(proposal),
        Excerpt(estimate.lines_table(proposal)),
        *(Paragraph(each.message, "warning") for each in cautions_of(proposal)),
        Paragraph(wording.sentences(basis(proposal), estimate.against_saved(proposal)), "small"),
    ]


def figures(proposal: Proposal) -> Figures:
    """With a reserve, the sum is what is paid into it, and the year's work may cost more or less."""
    spent, before, reserve = proposal.estimate.total, proposal.last_year, proposal.estimate.run.scenario.reserve
    total = round(proposal.budget) if reserve else spent
    work = tr("The work of {year}", year=wording.fiscal_year(proposal.year)), wording.budget(spent)
    last = tr("Not on record") if before is None else wording.budget(before)
    if before:
        last = tr(
            "{name} ({detail})",
            name=last,
            detail=tr("the request is {change:+.0%}", change=round(total / before - 1, 2) + 0.0),
        )
    return Figures(
        [
            (tr("Sum requested"), estimate.sum_text(total)),
            *([work] if reserve else []),
            (tr("Budget of {year}", year=wording.fiscal_year(proposal.year - 1)), last),
        ],
        leads=True,
    )


def state(proposal: Proposal) -> str:
    """As last recorded, and as expected when the year begins."""
    overview, setup = proposal.basis.overview, proposal.basis.setup
    words = {
        "assets": wording.counted(proposal.course.assets, setup.selected.kind),
        "worst": estimate.worst_grade(proposal),
        "expected": wording.percent(float(proposal.course.found.mean[0, -1])),
        "year": wording.fiscal_year(proposal.year),
    }
    if setup.asked.start != "current":
        return tr(
            "This does not start from the records: {expected} of the {assets} are taken to be in {worst}, the worst "
            "grade, before the work of {year}.",
            **words,
        )
    if (share := overview.now.worst_share()) is None:
        return tr(
            "None of the {assets} has been graded; by their ages, {expected} are expected in {worst}, the worst "
            "grade, before the work of {year}.",
            **words,
        )
    years = sorted({each.last_inspected.year for each in overview.ranking if each.last_inspected}) or [proposal.year]
    words |= {"share": wording.percent(share), "dates": "–".join(map(str, dict.fromkeys([years[0], years[-1]])))}
    if overview.now.ungraded:
        words["graded"] = f"{sum(overview.now.counts):,}"
        return tr(
            "The last inspections ({dates}) graded {graded} of the {assets} and left {share} of those in {worst}, "
            "the worst grade; allowing for wear, {expected} of all are expected there before the work of {year}.",
            **words,
        )
    return tr(
        "After the last inspections ({dates}), {share} of the {assets} were in {worst}, the worst grade; with the "
        "wear since then, {expected} are expected there before the work of {year}.",
        **words,
    )


def outcome(proposal: Proposal) -> str:
    """What the sum holds the worst grade to."""
    course, scenario, years = proposal.course, proposal.estimate.run.scenario, proposal.basis.setup.fiscal_years
    if len(years) == 1:
        return tr("This sum leaves {left} there after the work.", left=wording.percent(course.worst_left))
    words = {
        "risk": wording.percent(course.risk),
        "years": estimate.later_years(proposal),
        "year": wording.fiscal_year(years[proposal.worst_year]),
        "peak": wording.percent(float(course.found.mean[proposal.worst_year, -1])),
        "budget": wording.budget(proposal.budget),
    }
    if scenario.reserve or len(set(scenario.budgets.tolist())) > 1:
        return tr(
            "Under this budget ({money}), that share averages {risk} in {years}; the worst of them is {year}, at "
            "{peak}.",
            money=budget_name(scenario),
            **words,
        )
    if (limit := proposal.asked.risk_limit) is not None and proposal.within:
        return tr(
            "This sum, and at most {budget} in each later year, holds that share to an average of {risk} in {years}, "
            "within the limit of {limit}; the worst of them is {year}, at {peak}.",
            limit=wording.limit_percent(limit),
            **words,
        )
    return tr(
        "This sum, and at most {budget} in each later year, holds that share to an average of {risk} in {years}; "
        "the worst of them is {year}, at {peak}.",
        **words,
    )


def cuts(proposal: Proposal) -> str:
    """What a smaller sum would do."""
    if not proposal.comparisons or len(proposal.basis.setup.fiscal_years) == 1:
        return ""
    first, second = (wording.percent(each.run.group.risk) for each in proposal.comparisons.cuts)
    text = tr(
        "With {cut:.0%} less each year the average would be {first}, and with {deeper:.0%} less {second}.",
        cut=CUTS[0],
        deeper=CUTS[1],
        first=first,
        second=second,
    )
    unused = tr("The ceiling is not reached in most years, so a cut to it changes little.")
    same = second == wording.percent(proposal.course.risk) and proposal.course.mean_cost < 0.9 * proposal.budget
    return wording.sentences(text, unused * same)


def conversion(proposal: Proposal) -> str:
    """How an adopted conversion to LED stands beside the yearly budget."""
    if not proposal.basis.setup.converted:
        return ""
    later = sum(year.conversion for year in ten_years.years_of(proposal, proposal.course)[1:])
    return tr(
        "Conversion to LED comes on top of the yearly budget and is not cut: {first} of this sum, and {later} in the "
        "later years. The shares above count on it.",
        first=wording.budget(proposal.estimate.conversion),
        later=wording.budget(later),
    )


def curve_plot(proposal: Proposal) -> Plot:
    """Budget against risk from today's condition, with the sum and its cuts. The window drags its line."""
    runs = [proposal.estimate.run, *(each.run for each in (proposal.comparisons.cuts if proposal.comparisons else ()))]
    marked = [(run.scenario.mean_budget / 1000, run.group.risk) for run in runs]
    curve = [(run.scenario.mean_budget / 1000, run.group.risk) for run in proposal.simulation.curve]
    names = estimate.sum_names()
    series = [Series("", [x for x, _ in curve], [y for _, y in curve], _CURVE)]
    series += [
        Series(tr("{name} (at most {sum})", name=name, sum=wording.budget(1000 * x)), [x], [y], style)
        for name, (x, y), style in zip(names, marked, [_ASKED, *_CUT], strict=False)
    ]
    asked, limit = marked[0][0], proposal.asked.risk_limit
    line = Limit("x", asked, "")
    if limit is not None:
        line = Limit("y", limit, tr("Limit {limit}", limit=wording.limit_percent(limit)))
    top = max(*(y for _, y in curve + marked), limit or 0, 0.001)
    x = Axis(wording.budget_column(tr("Budget a year")).title, 0.55 * asked, 1.55 * max(asked, 1))
    y = Axis(tr("Average share in {worst}", worst=estimate.worst_grade(proposal)), 0, min(1.2 * top, 1.1), True)
    tags = [Tag(*point, wording.percent(point[1])) for point in marked]
    return Plot(tr("What each budget buys, from today's condition"), x, y, series, line, tags, 280)


def basis(proposal: Proposal) -> str:
    """How the sum, the model and the jobs were chosen."""
    by_benefit, worst = proposal.estimate.run.plan is not None, estimate.worst_grade(proposal)
    texts = [tr("Grade {worst} needs work at once. Its share is counted before each year's work.", worst=worst)]
    if isinstance(proposal, Report) and proposal.budget_assumed:
        text = tr(
            "The budget is the least that, on average, leaves in {worst} at most {margin:.0%} of the assets "
            "more than unlimited money would.",
            margin=MARGIN,
            worst=worst,
        )
        texts.append(text)
    elif least := proposal.simulation.least:
        limit = wording.limit_percent(least.limit)
        texts.append(
            tr("The budget is the least that leaves at most {limit} in {worst} every year.", limit=limit, worst=worst)
        )
    texts.append(
        tr("Visits and jobs are those that gain most safety for the money.")
        if by_benefit
        else tr("Visits and jobs follow each tube's policy.")
    )
    if proposal.basis.chosen and not by_benefit:
        texts.append(tr("Tubes with none adopted take the cheapest that holds the limit in the long run."))
    texts.append(tr("Quantities include the wear that the crews are expected to find."))
    return wording.sentences(*texts, proposal.basis.model.text)
