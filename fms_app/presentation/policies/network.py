"""One budget shared among many tubes."""

from collections import Counter
from dataclasses import replace

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.policies.policy import Policy
from fms_app.language import listed, tr
from fms_app.presentation import colours, wording
from fms_app.presentation.content import (
    Axis,
    Block,
    Column,
    Document,
    Facts,
    Figures,
    Limit,
    Paragraph,
    Plot,
    Series,
    Style,
    Table,
)
from fms_app.presentation.policies import instructions, policy_columns, savings
from fms_app.presentation.policies.curve_facts import curve_facts
from fms_app.presentation.policies.luminaires import adopted_mark
from fms_app.services.policies.network import Network


def headline(network: Network) -> str:
    total, asked = network.total, network.asked
    words = {"cost": wording.budget(total.yearly_budget), "risk": wording.percent(total.risk)}
    if asked.budget is not None:
        words["budget"] = wording.budget(asked.budget)
        first = tr("Within {budget} a year, a policy for each tube brings the risk down to {risk}.", **words)
        if not network.within:
            first = tr("No plan fits {budget} a year. The cheapest costs {cost}, at a risk of {risk}.", **words)
    else:
        words["limit"] = wording.limit_percent(asked.risk_limit or 0)
        first = tr("With a policy for each tube, a risk within {limit} costs {cost} a year.", **words)
        if not network.within:
            first = tr("No plan is within {limit}. The safest costs {cost}, at a risk of {risk}.", **words)
    assumed = tr("The budget is what present practice costs, rounded up.") * network.budget_assumed
    if not network.curves.search.preventive:
        return wording.sentences(assumed, first, _gain(network))
    practice = savings.against_practice(total, network.curves.overall.practice) * (not network.budget_assumed)
    return wording.sentences(assumed, first, practice, _gain(network), savings.saving_text(network.saving))


def curve_plot(network: Network) -> Plot:
    """Budgets are in thousands."""
    total, practice, asked = network.total, network.curves.overall.practice, network.asked
    budgets, risks = network.curve
    focus = [total.yearly_budget, practice.yearly_budget]
    top = max(*focus, min(budgets[-1], 1.6 * max(focus)), min(asked.budget or 0, 3 * max(focus)))
    right = max(1.15 * total.risk, 1.15 * practice.risk, min(2.5 * total.risk, 1.05 * risks[0]), 0.01)
    bottom = min(*focus, budgets[risks <= right].min())
    margin = 0.08 * (top - bottom) + 0.01 * top or 1
    x = Axis(
        tr("Risk: share found in grade {worst}", worst=wording.grade_names(network.curves.selected.grades)[-1]),
        0,
        min(right, 1.02),
        True,
    )
    y = Axis(wording.budget_column(tr("Budget a year")).title, max(bottom - margin, 0) / 1000, (top + margin) / 1000)

    def steps(label: str, curve: tuple[Floats, Floats], style: Style) -> Series:
        cash, risk = curve[0][::-1] / 1000, curve[1][::-1]
        return Series(label, np.append(np.repeat(risk, 2)[1:], [1.02][: len(risk)]), np.repeat(cash, 2), style)

    series = [
        steps(tr("One policy for all"), network.uniform, Style(colours.SECOND, "dash", 1.6)),
        steps(tr("A policy for each tube"), network.curve, Style(colours.ACCENT, "solid", 2)),
        Series(
            tr("Present practice"),
            [practice.risk],
            [practice.yearly_budget / 1000],
            Style(colours.INK, None, 1.3, "t1", 15),
        ),
        Series(
            tr("Chosen") if network.within else tr("Nearest"),
            [total.risk],
            [total.yearly_budget / 1000],
            Style(colours.INK, None, 2.2, "o", 15),
        ),
    ]
    if asked.budget is not None:
        limit = Limit("y", asked.budget / 1000, tr("Limit {limit}", limit=wording.budget(asked.budget)))
    else:
        limit = Limit(
            "x", asked.risk_limit or 0, tr("Risk limit {limit}", limit=wording.limit_percent(asked.risk_limit or 0))
        )
    return Plot(tr("The office's cost–risk curve"), x, y, series, limit, height=350)


def tubes_table(network: Network) -> Table:
    kind, total, ages = network.curves.selected.kind, network.total, network.curves.search.preventive
    columns = [
        Column(tr("Tunnel")),
        Column(wording.capitalised(wording.noun(kind, plural=True)), ",d"),
        *(policy_columns.columns(ages)[1:] if ages else [Column(tr("Inspection and repairs"))]),
        Column(tr("Risk"), ".1%"),
        wording.budget_column(tr("Budget a year")),
        Column(tr("State")),
    ]
    rows: list[list[object]] = [
        [
            tube.name,
            each.assets,
            *(policy_columns.cells(each.policy)[1:] if ages else [wording.short_policy_name(each.policy)]),
            each.risk,
            each.yearly_budget / 1000,
            adopted_mark(tube, each),
        ]
        for tube, each in zip(network.curves.tubes, network.outcomes, strict=True)
    ]
    rows.append([tr("Total"), total.assets, *[None] * (len(columns) - 5), total.risk, total.yearly_budget / 1000, None])
    note = policy_columns.note([each.policy for each in network.outcomes]) * ages
    return Table(tr("A policy for each tube"), columns, rows, frozenset({len(rows) - 1}), note)


def facts(network: Network) -> Facts:
    ceiling, whole = network.asked.tube_risk_limit, curve_facts(network.curves)
    method = tr(
        "Risk is the mean over all the assets. Only cash counts here, so social cost plays no part. The result is a "
        "steady state: simulate it to see the way there from today's condition."
    )
    each = "" if ceiling is None else tr("No tube may exceed {limit}.", limit=wording.limit_percent(ceiling))
    kept = [item for item in whole.items if item[0] != tr("Social cost")]
    return replace(whole, items=[*kept, (tr("Sharing"), wording.sentences(method, each))])


def document(network: Network) -> Document:
    total, practice = network.total, network.curves.overall.practice
    present = tr(
        "{name} ({detail})", name=wording.budget(practice.yearly_budget), detail=wording.percent(practice.risk)
    )
    figures = [(tr("Risk"), wording.percent(total.risk)), (tr("Budget a year"), wording.budget(total.yearly_budget))]
    figures += [
        (tr("Riskiest tube"), wording.percent(max(each.risk for each in network.outcomes))),
        (tr("Present practice"), present),
    ]
    search, policies = network.curves.search, [each.policy for each in network.outcomes]
    blocks: list[Block] = [Paragraph(headline(network), "lead"), Figures(figures)]
    cautions = [*network.warnings, savings.waiting_caveat(policies, search.repair_clock)]
    blocks += [Paragraph(text, "warning") for text in cautions if text]
    if not search.preventive and (hint := savings.saving_text(network.saving)):
        blocks.append(Paragraph(hint))
    blocks += [curve_plot(network), tubes_table(network)]
    if any(policy.rule == "preventive" for policy in policies):
        blocks += _for_the_crews(network)
    return Document(tr("Sharing a budget among tubes"), network.curves.selected.name, [*blocks, facts(network)])


def _for_the_crews(network: Network) -> list[Block]:
    """Each policy in words, and the picture of the one that covers most assets."""
    curves, assets = network.curves, Counter[Policy]()
    grades, kind, clock = curves.selected.grades, curves.selected.kind, curves.search.repair_clock
    policies = [(tube.name, each.policy) for tube, each in zip(curves.tubes, network.outcomes, strict=True)]
    for each in network.outcomes:
        assets[each.policy] += each.assets
    [(commonest, _)] = assets.most_common(1)
    title = tr("What to do: {tubes}", tubes=listed([name for name, policy in policies if policy == commonest], 1))
    return [
        instructions.crew_facts(
            (name, instructions.policy_sentence(policy, curves.methods, grades, kind, clock))
            for name, policy in policies
        ),
        replace(instructions.job_grid(commonest, curves.methods, grades, clock), title=title),
    ]


def _gain(network: Network) -> str:
    total, risk, budget = network.total, network.uniform_risk, network.uniform_budget
    if len(network.outcomes) == 1:
        return ""
    if budget is not None and budget - total.yearly_budget < 500:
        return tr("One policy for all would do as well.")
    differs = risk is not None and (shown := wording.percent(risk)) != wording.percent(total.risk)
    texts = [tr("For that money, one policy for all gives {risk}.", risk=shown)] if differs else []
    if budget is None:
        return wording.sentences(*texts, tr("No one policy for all is as safe."))
    more = wording.budget(budget - total.yearly_budget)
    return wording.sentences(*texts, tr("To be as safe, one policy for all would need {more} more.", more=more))
