"""A lighting schedule in words and tables."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby
from typing import Any

from fms_app.language import in_context, listed, tr, trn
from fms_app.presentation import wording
from fms_app.presentation.assumptions import models_description
from fms_app.presentation.content import Block, Column, Document, Facts, Figures, Paragraph, Table
from fms_app.presentation.deterioration.charts import gallery
from fms_app.presentation.policies import schedule_charts as charts
from fms_app.presentation.policies.lamps import mean_tube_name
from fms_app.presentation.wording import ranges
from fms_app.services import published
from fms_app.services.policies.adoption import Adoption
from fms_app.services.policies.schedule import ScheduleChoice, ScheduleOptimisation


def headline(result: ScheduleOptimisation) -> str:
    choice, best = result.overall, result.overall.best
    missed = tr(
        "No schedule is within the limits. The nearest has {lamps} of the lamps dark and {bodies} of the bodies in "
        "the worst grade.",
        lamps=wording.percent(best.lamp_risk),
        bodies=wording.percent(best.body_risk),
    )
    renew = tr(
        "Renew everything {every}, and all the ballasts {ballasts}.",
        every=wording.every(best.cycle),
        ballasts=wording.every(best.ballast_cycle),
    )
    if best.ballast_cycle >= best.cycle:
        renew = tr("Renew everything {every}.", every=wording.every(best.cycle))
    visit = tr("Years between visits: {gaps}.", gaps=gaps_text(best.gaps))
    bodies = (
        tr("Secure bodies found in the worst grade.")
        if best.body_rule == "secure"
        else tr("Replace bodies found in the worst grade.")
    )
    return wording.sentences("" if choice.within else missed, renew, visit, bodies)


def gaps_text(gaps: Sequence[float]) -> str:
    runs = [(round(gap, 2), len(list(same))) for gap, same in groupby(gaps)]
    return listed(
        [
            text
            for gap, count in runs
            for text in ([tr("{gap:g} ({count} times)", gap=gap, count=count)] if count > 2 else [f"{gap:g}"] * count)
        ],
        most=16,
    )


def figures(result: ScheduleOptimisation) -> Figures:
    choice, best = result.overall, result.overall.best
    many = len(result.tubes) > 1
    savings = [each.saving for each in result.tubes if each.saving is not None]
    return Figures(
        [
            (
                tr("Every tube at its best") if many else tr("The tube a year"),
                wording.budget(sum(each.best.annual_equivalent * each.tube.assets for each in result.tubes)),
            ),
            (
                tr("Saving against a constant interval"),
                wording.budget(sum(savings)) if savings else tr("none is within the limits"),
            ),
            (tr("Lamp risk"), wording.percent(best.lamp_risk)),
            (tr("Body risk"), wording.percent(choice.best.body_risk)),
        ]
    )


def cautions(result: ScheduleOptimisation) -> list[str]:
    late = [each for each in result.tubes if (day := each.day(each.best.cycle)) and day < date.today()]
    text = tr(
        "The renewal is already overdue in: {tubes}. To see the visits after it, enter its planned day as the last "
        "renewal.",
        tubes=listed([each.tube.name for each in late], 3),
    )
    return result.warnings + [text] * bool(late)


def visits_table(choice: ScheduleChoice) -> Table:
    best = choice.best
    columns = [
        Column(tr("Date")),
        Column(tr("Years from renewal"), ".4g"),
        Column(tr("Gap (years)"), ".3g"),
        Column(tr("Lamps dark"), ".1%"),
        Column(tr("Bodies in the worst grade"), ".1%"),
        Column(tr("Work")),
    ]
    jobs = tr("dark lamps; secure bodies") if best.body_rule == "secure" else tr("dark lamps; replace bodies")
    rows: list[list] = [
        [years, gap, dark, worn, jobs if years < best.cycle else tr("renew everything")]
        for years, gap, dark, worn in zip(
            best.visits.tolist(), best.gaps, best.dark.tolist(), best.worn.tolist(), strict=True
        )
    ]
    rows += [
        [years, None, None, None, tr("replace all the ballasts")]
        for years in range(best.ballast_cycle, best.cycle, best.ballast_cycle)
    ]
    rows.sort(key=lambda row: row[0])
    if choice.renewed is None:
        return Table(tr("Visits"), columns[1:], rows)
    days = [choice.day(row[0]) or date.min for row in rows]
    ahead = [place for place, day in enumerate(days) if day >= date.today()]
    note = tr("From the last renewal, on {date}.", date=choice.renewed)
    return Table(
        tr("Visits"),
        columns,
        [[str(day), *row] for day, row in zip(days, rows, strict=True)],
        frozenset(ahead[:1]),
        note,
    )


def costs_table(choice: ScheduleChoice) -> Table:
    best, assets = choice.best, choice.tube.assets
    compared = [best, *([choice.constants[choice.best_gap]] if choice.best_gap else [])]
    columns = [
        Column(tr("Item")),
        Column(tr("Cost each (yen/year)", asset=wording.noun("luminaire")), ",.0f"),
        wording.budget_column(tr("The tube a year")),
    ]
    columns += (
        [wording.budget_column(trn("At a constant {n:g} year", "At a constant {n:g} years", round(choice.best_gap, 2)))]
        if choice.best_gap
        else []
    )
    yearly = {
        tr(title): [each.components[name] * best.system.annuity(best.cycle) for each in compared]
        for name, title in charts.COMPONENTS.items()
    }
    yearly[tr("Total")] = [each.annual_equivalent for each in compared]
    rows = [[title, costs[0], *(cost * assets / 1000 for cost in costs)] for title, costs in yearly.items()]
    note = tr(
        "Equivalent annual costs. The present value ÷ (cycle × luminaires) is {cost}.", cost=wording.yen(best.cost)
    )
    return Table(tr("Costs"), columns, rows, frozenset({len(rows) - 1}), note)


def constants_table(choice: ScheduleChoice) -> Table:
    columns = [
        Column(tr("Interval (years)"), ".3g"),
        Column(tr("Lamp risk"), ".1%"),
        Column(tr("Body risk"), ".1%"),
        Column(tr("Cost each (yen/year)", asset=wording.noun("luminaire")), ",.0f"),
        Column(""),
    ]
    rows = [
        [
            gap,
            each.lamp_risk,
            each.body_risk,
            each.annual_equivalent,
            "" if choice.search.allows(each) else tr("over the limit"),
        ]
        for gap, each in choice.constants.items()
    ]
    marked = frozenset(row for row, gap in enumerate(choice.constants) if gap == choice.best_gap)
    return Table(tr("Constant intervals"), columns, rows, marked, tr("With the same cycles and rule for bodies."))


def summary_columns() -> list[Column]:
    return [
        Column(tr("Tube")),
        Column(tr("Cycle (years)"), "d"),
        Column(tr("Ballasts (years)"), "d"),
        Column(tr("Bodies")),
        Column(tr("Visits"), "d"),
        Column(tr("Next visit")),
        wording.budget_column(tr("Cost a year")),
    ]


def tubes_table(result: ScheduleOptimisation) -> Table:
    rows = []
    for each in result.tubes:
        best, days = each.best, [day for years in each.best.visits.tolist() if (day := each.day(years))]
        state = tr("adopted") if each.adopted else "" if each.within else tr("over the limit")
        cells = [best.cycle, best.ballast_cycle, rule_name(best.body_rule), len(best.visits), next_visit(days)]
        rows.append([each.tube.name, *cells, best.annual_equivalent * each.tube.assets / 1000, state])
    return Table(tr("Best for each tube"), [*summary_columns(), Column("")], rows)


def rule_name(rule: str) -> str:
    return tr("secure") if rule == "secure" else tr("replace")


def next_visit(days: Sequence[date]) -> str | None:
    return next((str(day) for day in days if day >= date.today()), tr("overdue") if days else None)


def facts(result: ScheduleOptimisation) -> Facts:
    asked, search, system = result.inputs.search, result.overall.search, result.overall.best.system
    given, default = result.inputs, published.schedule()
    prices = [
        (tr("lamp"), given.lamp.replacement, default.lamp.replacement),
        (tr("ballast"), given.ballast.replacement, default.ballast.replacement),
        (tr("body"), given.body.replacement, default.body.replacement),
        (tr("a stopgap against falling, at each visit"), given.body.securing, default.body.securing),
        (tr("inspecting one"), given.costs.inspection_per_asset, default.costs.inspection_per_asset),
        (
            tr("traffic control"),
            round(system.traffic_control / given.costs.markup),
            default.costs.traffic_control[0][1],
        ),
    ]
    searched = trn(
        "Visits on multiples of {n:.3g} year, at most {gap:g} apart. Cycles: {cycles}. Limits: lamps "
        "{lamps}, bodies {bodies}. On long cycles the search is a heuristic.",
        "Visits on multiples of {n:.3g} years, at most {gap:g} apart. Cycles: {cycles}. Limits: lamps"
        " {lamps}, bodies {bodies}. On long cycles the search is a heuristic.",
        search.step,
        gap=search.longest_gap,
        cycles=ranges(search.cycles),
        lamps=wording.limit_percent(asked.lamp_risk_limit),
        bodies=wording.limit_percent(asked.body_risk_limit),
    )
    meaning = tr(
        "Everything is new at the start. Risks are the highest expected shares found at a visit. "
        "Costs are discounted at {rate}, "
        "and spread evenly over the cycle. Ballasts are also replaced as they fail.",
        rate=wording.limit_percent(system.discount_rate),
    )
    stopgap = tr(
        "Here a worn body is secured by a stopgap, which is paid for again at every visit and leaves it worn. "
        "The securing of the luminaire policies is a lasting repair, and so costs more."
    )
    names = {"lamp": tr("lamp"), "ballast": tr("ballast"), "body": tr("body")}
    items = [
        (tr("Tube"), tr("{text}.", text=wording.counted(system.assets, "luminaire"))),
        *(
            (wording.capitalised(name), models_description([each.models[part] for each in result.tubes]))
            for part, name in names.items()
        ),
        (
            tr("Prices"),
            wording.prices_sentence(
                [f"{name} {wording.yen(price)}{'†' * (price == usual)}" for name, price, usual in prices], given.costs
            ),
        ),
        (tr(in_context("range of policies searched", "Search")), searched),
        (tr("Meaning"), wording.sentences(meaning, stopgap)),
    ]
    return Facts(tr("Assumptions"), items)


def document(result: ScheduleOptimisation) -> Document:
    choice = result.overall
    small = [
        charts.curve_plot(result),
        charts.components_plot(choice),
        charts.cycles_plot(choice),
        charts.ballasts_plot(choice),
    ]
    blocks: list[Block] = [
        Paragraph(headline(result), "lead"),
        figures(result),
        *(Paragraph(text, "warning") for text in cautions(result)),
        charts.timeline_plot(choice),
        charts.lit_plot(choice),
        *([tubes_table(result)] if len(result.tubes) > 1 else []),
        visits_table(choice),
        costs_table(choice),
        gallery(tr("Why this schedule"), small),
        constants_table(choice),
        facts(result),
    ]
    return Document(tr("Lighting schedule"), mean_tube_name(result.selected.name, len(result.tubes)), blocks)


def adoption_text(adoption: Adoption[Any]) -> str:
    done = trn("A policy was adopted for {n} tube.", "Policies were adopted for {n} tubes.", len(adoption.adopted))
    unmet = len(adoption.unmet)
    return wording.sentences(done, tr("Tubes with none within the limit: {count}.", count=unmet) * bool(unmet))
