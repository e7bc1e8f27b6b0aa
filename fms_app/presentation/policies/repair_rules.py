"""The repair rules of least average cost and of least present value."""

import math

import numpy as np

from fms_app.language import tr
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
from fms_app.services.policies.repair_rules import RepairRules


def headline(result: RepairRules) -> str:
    average, discounted = result.average, result.discounted
    words = {
        "rate": wording.limit_percent(result.search.discount_rate),
        "asset": wording.noun(result.prices.kind),
    }
    first = tr(
        "The rule of least average cost is {repairs}, at {cost} per {asset} a year.",
        repairs=wording.repairs_name(average.repairs),
        cost=_yen(result, average.cost),
        **words,
    )
    if discounted.rule == average.rule:
        return wording.sentences(first, tr("It also has the least present value at {rate}.", **words))
    second = tr(
        "Present value at {rate} prefers {repairs}, which really costs {more} more each year.",
        repairs=wording.repairs_name(discounted.repairs),
        more=wording.percent(discounted.cost / average.cost - 1) if average.cost else _yen(result, discounted.cost),
        **words,
    )
    return wording.sentences(first, second)


def rate_plot(result: RepairRules) -> Plot:
    rate, costs = result.search.discount_rate, [outcome.cost for _, _, outcome in result.ranges]
    line = Series(
        "", np.ravel([each[:2] for each in result.ranges]), np.repeat(costs, 2), Style(colours.ACCENT, "solid", 2.2)
    )
    margin = 0.15 * np.ptp(costs) + 0.02 * max(costs) or 1
    x = Axis(tr("Discount rate"), 0, min(1.25 * max(result.ranges[-1][0], rate, 0.08), result.ranges[-1][1]), True)
    y = Axis(_cost_title(result), max(min(costs) - margin, 0), max(costs) + margin)
    limit = Limit("x", rate, tr("Discounting at {rate}", rate=wording.limit_percent(rate)))
    return Plot(tr("What each rate's best rule really costs"), x, y, [line], limit, height=280)


def rules_table(result: RepairRules) -> Table:
    grades, both = wording.grade_names(result.model.grades), (result.average.rule, result.discounted.rule)
    rows = [
        [grade, *(wording.work_name(method.name) if (method := rule[rank]) else tr("no repair") for rule in both)]
        for rank, grade in enumerate(grades[:-1])
    ]
    rows.append([grades[-1], *[wording.work_name("replacement")] * 2])
    columns = [Column(tr("Grade found")), Column(tr("By average cost")), Column(tr("By present value"))]
    return Table(tr("The two rules"), columns, rows, frozenset(n for n, row in enumerate(rows) if row[1] != row[2]))


def rates_table(result: RepairRules) -> Table:
    form = _form(result)
    columns = [
        Column(tr("From a rate of"), ".2%"),
        Column(tr("Up to a rate of"), ".2%"),
        Column(tr("Repairs")),
        Column(_cost_title(result), form),
        Column(tr("Risk"), ".1%"),
        Column(tr("Present value (yen)"), form),
    ]
    rows = [
        [
            low,
            high,
            wording.repairs_name(each.repairs),
            each.cost,
            each.risk,
            each.present_value if math.isfinite(each.present_value) else None,
        ]
        for low, high, each in result.ranges
    ]
    marked = frozenset(row for row, (_, _, each) in enumerate(result.ranges) if each.rule == result.discounted.rule)
    note = tr(
        "Present values are for a new asset, at {rate}.",
        rate=wording.limit_percent(result.search.discount_rate),
    )
    return Table(tr("Where the rule changes"), columns, rows, marked, note)


def facts(result: RepairRules) -> Facts:
    published = result.prices.published
    prices = {"replacement": ("replacement", result.prices.costs.replacement)}
    prices |= {f"repairs.{each.name}": (each.name, each.cost) for each in result.methods}
    texts = [
        f"{wording.work_name(name)} {_yen(result, price)}{'†' * (key in published)}"
        for key, (name, price) in prices.items()
    ]
    meaning = tr(
        "Assets are inspected {every}, repairs may be repeated without limit, and the worst grade is always replaced. "
        "Costs are for works alone. The yearly cost is the steady one, which is what a large stock pays.",
        every=wording.every(result.search.interval),
    )
    items = [
        (tr("Model"), wording.model_description(result.named)),
        (tr("Prices"), wording.prices_sentence(texts, result.prices.costs)),
    ]
    return Facts(tr("Assumptions"), [*items, (tr("Meaning"), meaning)])


def document(result: RepairRules) -> Document:
    assets, figures = result.assets, []
    for title, outcome in ((tr("By average cost"), result.average), (tr("By present value"), result.discounted)):
        figures.append((title, tr("{budget} a year", budget=_yen(result, outcome.cost))))
    if assets:
        title = tr("Difference for {assets}", assets=wording.counted(assets, result.prices.kind))
        figures.append(
            (
                title,
                tr("{budget} a year", budget=wording.budget(assets * (result.discounted.cost - result.average.cost))),
            )
        )
    blocks: list[Block] = [Paragraph(headline(result), "lead"), Figures(figures)]
    blocks += [*(Paragraph(text, "warning") for text in result.warnings), rate_plot(result)]
    subject = result.records.name if result.records.assets else wording.model_name(result.named)
    return Document(
        tr("Average cost against present value"),
        subject,
        [*blocks, rules_table(result), rates_table(result), facts(result)],
    )


def _form(result: RepairRules) -> str:
    return ",.0f" if result.average.cost >= 100 else ",.2f"


def _yen(result: RepairRules, amount: float) -> str:
    return tr("{sum} yen", sum=format(amount, _form(result)))


def _cost_title(result: RepairRules) -> str:
    return tr("Cost (yen per {asset} a year)", asset=wording.noun(result.prices.kind))
