"""Lamp policies in words and tables."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from fms_app.core.policies.lamps import LampCurve, LampPolicy
from fms_app.language import in_context, listed, tr, trn
from fms_app.presentation import wording
from fms_app.presentation.assumptions import models_description
from fms_app.presentation.content import Block, Column, Document, Facts, Figures, PageBreak, Paragraph, Table
from fms_app.presentation.deterioration.charts import gallery
from fms_app.presentation.policies import lamp_charts
from fms_app.presentation.policies.luminaires import opening
from fms_app.services import published
from fms_app.services.costs import PRICED_ITEMS
from fms_app.services.policies.lamps import LampOptimisation
from fms_app.services.policies.lamps_due import DueLamps

_LIMITS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)
_RISK = in_context("lamps", "Risk")


def policy_sentence(policy: LampPolicy) -> str:
    every = trn("every month", "every {n} months", policy.interval_months)
    if policy.is_group:
        return tr("Replace all the lamps together {every}.", every=every)
    return trn(
        "Visit {every}. Replace the dark lamps, and those used for {n} month.",
        "Visit {every}. Replace the dark lamps, and those used for {n} months.",
        policy.longest_use_months,
        every=every,
    )


def point_text(curve: LampCurve, place: int) -> str:
    figures = tr("Risk {risk}; {cost}.", risk=wording.percent(curve.risk[place]), cost=wording.yen(curve.cost[place]))
    return wording.sentences(policy_sentence(curve.policy(place)), figures)


def headline(result: LampOptimisation, shown: int | None) -> str:
    overall = result.overall
    first = opening(result.search, "lamp", shown, overall.best, overall.within)
    return first if shown is None else wording.sentences(first, policy_sentence(overall.curve.policy(shown)))


def subject(result: LampOptimisation) -> str:
    return mean_tube_name(result.selected.name, len(result.tubes))


def mean_tube_name(name: str, count: int) -> str:
    return name if count == 1 else tr("{name}: the mean of {count} tubes", name=name, count=count)


def figures(result: LampOptimisation, shown: int) -> Figures:
    curve = result.overall.curve
    items = [
        (tr(_RISK), wording.percent(curve.risk[shown])),
        (tr("Dark on average"), wording.percent(curve.mean_dark[shown])),
        (tr("A lamp a year"), wording.yen(curve.cost[shown])),
        (tr("The tube a year"), wording.budget(curve.cost[shown] * curve.lamps)),
    ]
    if len(result.tubes) > 1 and result.overall.best is not None:
        total = sum(float(each.curve.cost[each.best]) * each.curve.lamps for each in result.tubes)
        items[-1] = (tr("Every tube at its best"), wording.budget(total))
    return Figures(items)


def policy_columns() -> list[Column]:
    return [
        Column(tr("Interval (months)"), "d"),
        Column(tr("Longest use (months)"), "d"),
        Column(tr(_RISK), ".1%"),
        Column(tr("Cost each (yen/year)", asset=wording.noun("lamp")), ",.0f"),
        wording.budget_column(tr("Budget a year")),
    ]


def policy_cells(policy: LampPolicy, risk: float, cost: float, lamps: int) -> list[object]:
    return [policy.interval_months, policy.longest_use_months, risk, cost, cost * lamps / 1000]


def policies_table(curve: LampCurve, places: Sequence[int], shown: int | None, title: str) -> Table:
    columns = [*policy_columns(), Column(tr("Dark on average"), ".1%"), Column(tr("Replaced a year"), ",.1f")]
    yearly = curve.replaced * curve.lamps * 12 / curve.interval_months
    rows = [[*_cells(curve, at), float(curve.mean_dark[at]), float(yearly[at])] for at in places]
    return Table(title, columns, rows, frozenset(row for row, at in enumerate(places) if at == shown), keys=places)


def control_table(result: LampOptimisation) -> Table:
    curves = lamp_charts.control_curves(result.overall.curve)
    columns = [
        Column(tr(in_context("lamps", "Risk limit")), ".0%"),
        *(Column(tr("Exceedance {share}", share=wording.limit_percent(each.exceedance)), "s") for each in curves),
    ]
    best = [
        [
            None if at < 0 else f"{each.policy(at).interval_months} / {each.policy(at).longest_use_months}"
            for at in each.best_within(np.array(_LIMITS)).tolist()
        ]
        for each in curves
    ]
    note = tr("The cheapest policy, as interval / longest use in months.")
    return Table(tr("By limit"), columns, list(zip(_LIMITS, *best, strict=True)), note=note)


def tubes_table(result: LampOptimisation) -> Table:
    rows = []
    for each in result.tubes:
        assert each.best is not None
        state = (
            tr("adopted")
            if each.adopted == each.curve.policy(each.best)
            else ""
            if each.within
            else tr("over the limit")
        )
        rows.append([each.tube.name, each.curve.lamps, *_cells(each.curve, each.best), state])
    return Table(
        tr("Best for each tube"),
        [Column(tr("Tube")), Column(wording.kind_name("lamp"), ",d"), *policy_columns(), Column("")],
        rows,
    )


def due_table(due: Sequence[DueLamps]) -> Table:
    columns = [
        Column(tr("Tube")),
        Column(tr("Next visit")),
        Column(tr("Number")),
        Column(tr("Installed")),
        Column(tr("Age then (months)"), ".0f"),
        Column(tr("Reason")),
    ]
    reasons = {"age": tr("reaches the longest use"), "dark": tr("dark when last seen"), "unknown": tr("age unknown")}
    rows = [
        [
            each.tube.name,
            str(each.visit),
            lamp.asset.name,
            lamp.installed and str(lamp.installed),
            lamp.months,
            reasons[lamp.reason],
        ]
        for each in due
        for lamp in each.lamps
    ]
    note = tr("Under the adopted policy: {count:,}, besides those then found dark.", count=len(rows))
    return Table(tr("Lamps due"), columns, rows, note=note)


def facts(result: LampOptimisation) -> Facts:
    overall, tubes, prices = result.overall, [each.tube for each in result.tubes], result.selected.prices
    lamp = sorted({tube.prices.costs.replacement for tube in tubes})
    defaults = set(lamp) <= set(published.lamps()["prices"].values())
    texts = [tr("a lamp, fitted, {price}", price=listed(list(map(wording.yen, lamp)))) + "†" * defaults]
    for item in (each for each in PRICED_ITEMS if each.key != "replacement"):
        price = fmean(item.for_tube(prices.costs, tube.figures).price for tube in tubes)
        texts.append(tr(item.phrase, price=wording.yen(price)) + "†" * (item.key in prices.published))
    assets, length = wording.counted(overall.tube.assets, "lamp"), overall.tube.figures.length_m
    size = tr("{assets}, {length:,.0f} m.", assets=assets, length=length)
    assumed = any(tube.counted == "luminaire" for tube in tubes)
    items = [
        (
            tr("Tube"),
            wording.sentences(
                size, tr("A tube with no lamps on record has one for each luminaire.") if assumed else ""
            ),
        ),
        (tr("Model"), models_description([each.model for each in tubes])),
        (tr("Prices"), wording.prices_sentence(texts, prices.costs)),
        (
            tr(in_context("range of policies searched", "Search")),
            tr(
                "Intervals up to {interval}; use up to {use}.",
                interval=trn("{n} month", "{n} months", result.search.longest_interval_months),
                use=trn("{n} month", "{n} months", result.search.longest_use_months),
            ),
        ),
        (
            tr("Meaning"),
            tr(
                "Risk is the share dark that only {share} of visits find exceeded. "
                "Costs are long-run yearly averages, undiscounted.",
                share=wording.limit_percent(overall.curve.exceedance),
            ),
        ),
    ]
    if result.selected.records.assets:
        items.insert(
            0,
            (
                tr("Records"),
                wording.source_description(result.selected.records.source, result.selected.records.kind.name),
            ),
        )
    return Facts(tr("Assumptions"), items)


def document(result: LampOptimisation, shown: int | None) -> Document:
    curve = result.overall.curve
    small = [lamp_charts.control_plot(result), lamp_charts.size_plot(result), lamp_charts.group_plot(result)]
    small = small if shown is None else [lamp_charts.distribution_plot(curve, shown), *small]
    blocks: list[Block] = [
        Paragraph(headline(result, shown), "lead"),
        *([] if shown is None else [figures(result, shown)]),
        *(Paragraph(text, "warning") for text in result.warnings),
        lamp_charts.curve_plot(result, shown),
        policies_table(curve, curve.frontier, shown, tr("Efficient policies")),
        *([tubes_table(result)] if len(result.tubes) > 1 and result.overall.best is not None else []),
        facts(result),
        gallery(tr("How the best policy changes"), small, 300),
        control_table(result),
    ]
    if result.due:
        blocks += [PageBreak(), due_table(result.due)]
    return Document(
        tr("Lamp policies"),
        subject(result),
        blocks,
        lambda: [policies_table(curve, range(len(curve.cost)), shown, tr("All policies"))],
    )


def _cells(curve: LampCurve, at: int) -> list[object]:
    return policy_cells(curve.policy(at), float(curve.risk[at]), float(curve.cost[at]), curve.lamps)
