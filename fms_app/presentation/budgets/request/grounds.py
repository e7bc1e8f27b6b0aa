"""What backs a request: the long-run curves, the years to come, the model against the records, and the assumptions."""

from dataclasses import replace

from fms_app.core.hazards.comparison import Comparison
from fms_app.core.hazards.curves import curves_of
from fms_app.core.policies.curve import Outcome, Total
from fms_app.core.policies.lamps import LampPolicy
from fms_app.language import in_context, tr, trn
from fms_app.presentation import assumptions, colours, wording
from fms_app.presentation.budgets import simulation, simulation_charts, spending
from fms_app.presentation.budgets.request import estimate
from fms_app.presentation.content import (
    Block,
    Column,
    Facts,
    Gallery,
    Heading,
    PageBreak,
    Paragraph,
    Plot,
    Series,
    Style,
    Table,
)
from fms_app.presentation.deterioration.charts import predicted_plot
from fms_app.presentation.policies import curve_charts
from fms_app.presentation.policies.confidence import chance_text
from fms_app.presentation.policies.curve_facts import curve_facts
from fms_app.services.budgets.request.report import Report, RiskConfidence
from fms_app.services.budgets.request.result import Proposal
from fms_app.services.models.poor_fit import poor_fits
from fms_app.services.tubes.tube import Tube


def blocks(proposal: Proposal) -> list[Block]:
    result, run, own = proposal.shown, proposal.estimate.run, proposal.long_run
    return [
        PageBreak(),
        Heading(tr("Long-run cost–risk curves"), 480),
        Paragraph(_curves_text(proposal, Total.of(own))),
        _group_curve(proposal, Total.of(own)),
        *([_tube_curves(proposal, own)] if len(own) > 1 else []),
        Heading(tr("Condition and cost by year"), 520),
        *(Paragraph(text) for text in [wording.sentences(_backlog(proposal), _yardsticks(proposal))] if text),
        *yearly_plots(proposal),
        simulation.years_table(result, run.group, jobs=False),
        *_model(proposal),
        Heading(tr("Prices, assumptions and sources"), 300),
        _facts(proposal),
        *_lamps(proposal),
    ]


def yearly_plots(proposal: Proposal) -> list[Plot]:
    """The worst grade under the sum and its cuts, then all the grades, then the cost."""
    result, run = proposal.shown, proposal.estimate.run
    _, found, cost, *_ = simulation_charts.plots(result, run.group, run.scenario)
    worst = simulation_charts.budgets_plot(result, estimate.sum_names(), after_work=False)
    return [replace(plot, height=225) for plot in (worst, found, cost)]


def _backlog(proposal: Proposal) -> str:
    """By benefit there is always a job that more money would buy."""
    years, course = proposal.basis.setup.fiscal_years, proposal.course
    if proposal.estimate.run.plan or not (waiting := proposal.backlog_years):
        return ""
    if waiting == len(years):
        return tr("Jobs are left waiting for money in every one of those years.")
    return tr(
        "The first years' backlog is cleared in {year}, and from then on {budget} a year is spent.",
        year=wording.fiscal_year(years[waiting]),
        budget=wording.budget(float(course.cost.mean[waiting:, -1].mean())),
    )


def _yardsticks(proposal: Proposal) -> str:
    if not (against := spending.yardsticks_text(proposal.simulation)):
        return ""
    found = wording.percent(proposal.simulation.runs[0].group.worst_found)
    return wording.sentences(tr("With the first year counted too, the average is {found}.", found=found), against)


def _curves_text(proposal: Proposal, total: Total) -> str:
    practice = proposal.basis.curves.overall.practice
    text = tr(
        "These curves are for the long run, when today's backlog is gone and each tube keeps to one policy. They leave "
        "out lamps, and count the risk only in the years of an inspection, so their figures are not those of page 1. "
        "On that footing the tubes' policies cost {budget} a year at a risk of {risk}, and present practice {present} "
        "at {present_risk}.",
        budget=wording.budget(total.yearly_budget),
        risk=wording.percent(total.risk),
        present=wording.budget(practice.yearly_budget),
        present_risk=wording.percent(practice.risk),
    )
    if total.yearly_budget < proposal.budget and total.risk < 1.1 * proposal.course.risk:
        dearer = tr("The lower figure is not on offer for these years, which must start from the assets as they are.")
        text = wording.sentences(text, dearer)
    known = proposal.confidence if isinstance(proposal, Report) else None
    social = tr("The charts add road users' losses from closures, which no budget pays.")
    text = wording.sentences(text, social * any(tube.costs.social_per_hour for tube in proposal.basis.setup.tubes))
    return wording.sentences(text, _confidence_text(known, total) if known else "")


def _confidence_text(known: RiskConfidence, total: Total) -> str:
    text = tr(
        "If no job ever waited for money, the long-run risk would very likely be between {low} and {high}, "
        "allowing for uncertainty in the model.",
        low=wording.percent(known.risk[0]),
        high=wording.percent(known.risk[1]),
    )
    if known.limit is None or known.chance is None:
        return text
    limit, confidence = wording.limit_percent(known.limit), wording.limit_percent(known.confidence)
    chance = chance_text(known.chance)
    texts = [text, tr("The chance of its being within {limit} would then be {chance}.", limit=limit, chance=chance)]
    if known.sure_budget is None:
        texts.append(tr("No policies make every tube {confidence} sure of that.", confidence=confidence))
    elif (more := known.sure_budget - total.yearly_budget) >= 1000:
        sure = tr(
            "Making every tube {confidence} sure of that would take {more} a year more.",
            confidence=confidence,
            more=wording.budget(more),
        )
        texts.append(sure)
    return wording.sentences(*texts)


def _group_curve(proposal: Proposal, total: Total) -> Plot:
    plot = curve_charts.curve_plot(proposal.basis.curves, None, [(total.risk, total.cost)])
    own = Series(tr("The tubes' policies"), [total.risk], [total.cost], curve_charts.ADOPTED)
    series = [each for each in plot.series if each.label != tr("Adopted")]
    title = tr("All the tubes under one policy") if len(proposal.basis.setup.tubes) > 1 else plot.title
    return replace(plot, title=title, series=[*series, own], limit=None, tags=(), height=330)


def _tube_curves(proposal: Proposal, own: list[Outcome]) -> Gallery:
    """On the axes of the group's curve. A small tube, which costs far more for each asset, gets a taller scale."""
    curves, total = proposal.basis.curves, Total.of(own)
    risks = [each.risk for each in (*own, *(choice.practice for choice in curves.by_tube.values()))]
    whole = curve_charts.curve_plot(curves, None, [(risk, total.cost) for risk in risks])
    x, usual = replace(whole.x, title=""), replace(whole.y, title="")
    mark = replace(curve_charts.ADOPTED, size=14, fill=curve_charts.ADOPTED.colour)
    plots = []
    for (tube, each), policy in zip(curves.by_tube.items(), own, strict=True):
        series = [
            replace(curve_charts.frontier_line(each.curve, x.high), label=""),
            Series("", [each.practice.risk], [each.practice.cost], Style(colours.INK, None, 1.1, "t1", 9)),
            Series("", [policy.risk], [policy.cost], mark),
        ]
        costs = policy.cost, each.practice.cost
        y = replace(usual, low=min(usual.low, 0.9 * min(costs)), high=max(usual.high, 1.2 * max(costs)))
        plots.append(Plot(tube.name, x, y, series, height=118))
    note = tr("Across: risk. Up: {cost}. Diamond: its policy. Triangle: present practice.", cost=whole.y.title)
    return Gallery(tr("Each tube"), note, plots, 3 if len(plots) <= 12 else 4)


def _model(proposal: Proposal) -> list[Block]:
    models = [tube.model for tube in proposal.basis.setup.tubes]
    texts, plots = [assumptions.models_description(models), proposal.basis.model.text], []
    checks = [each.check.comparison for each in models if each.check]
    if checks and (whole := Comparison.joined(checks)).count:
        text = tr(
            "Of {count:,} inspections that can be compared with it, {found} found {worst}, "
            "where it predicts {predicted}.",
            count=whole.count,
            worst=estimate.worst_grade(proposal),
            found=wording.percent(whole.agreement.found[-1] / whole.count),
            predicted=wording.percent(whole.agreement.predicted[-1] / whole.count),
        )
        missed = tr("Grade by grade or age by age, it departs from the records by more than chance would explain.")
        others = tr(
            "The others, such as first inspections and those of assets already in that grade, are no fair test."
        )
        texts += [
            text,
            others * (whole.count < proposal.basis.setup.selected.records.source.inspections),
            missed * bool(poor_fits(each.check for each in models)),
        ]
        found, predicted = whole.by_age()
        if len(found.ages):
            plots.append(replace(predicted_plot(curves_of(models[0].model, found, None), found, predicted), height=280))
    else:
        texts.append(tr("The records have no inspections that can be compared with it."))
    return [
        Heading(tr("The model against the records"), 110 + 290 * len(plots)),
        Paragraph(wording.sentences(*texts)),
        *plots,
    ]


def _facts(proposal: Proposal) -> Facts:
    wanted = (tr("Social cost"), tr("Present practice"), tr(in_context("range of policies searched", "Search")))
    items = [
        item for item in simulation.facts(proposal.shown).items if item[0] not in (tr("Model"), tr("Policy compared"))
    ]
    facts = curve_facts(proposal.basis.curves).items
    own = [tr("{name}: {text}", name=name, text=text) for name, text in facts if name in wanted]
    items.append((tr("Long-run curves only"), wording.sentences(*own)))
    sources = tr(
        "The presets, the prices marked † and the long-run costing of sequential and block renewal are from a thesis "
        "on the asset management of road facilities, and from Hirakawa, Mizutani, Obama and Kaito's paper on tunnel "
        "lighting (see Sources in the FMS manual). The preventive rule and spending by benefit are FMS's own methods. "
        "Other data are from the office's records and settings."
    )
    return Facts(tr("Assumptions"), [*items, (tr("Sources"), sources)])


def _lamps(proposal: Proposal) -> list[Table]:
    if not (
        proposal.basis.setup.asked.lamps and (lit := [each for each in proposal.basis.setup.tubes if each.lighting])
    ):
        return []
    note = tr(
        "These are in the one total. A lamp policy counts at its yearly mean, and a schedule in the years of its "
        "rounds. A schedule's luminaire bodies are left to the plan for luminaires, so nothing is counted twice."
    )
    return [
        Table(
            tr("Lamps by tube"),
            [Column(tr("Tunnel")), Column(tr("Policy"))],
            [[each.name, _lamp_text(each)] for each in lit],
            note=note,
        )
    ]


def _lamp_text(tube: Tube) -> str:
    assert tube.lighting
    if isinstance(held := tube.lighting.policy, LampPolicy):
        return trn(
            "A round every month replaces dark lamps; none is used beyond {longest} months.",
            "A round every {n} months replaces dark lamps; none is used beyond {longest} months.",
            held.interval_months,
            longest=held.longest_use_months,
        )
    return tr(
        "All lamps are renewed {lamps} and all ballasts {ballasts}. Rounds for dark lamps in that time: {rounds}.",
        lamps=wording.every(held.cycle),
        ballasts=wording.every(held.ballast_cycle),
        rounds=len(held.gaps),
    )
