"""The list of each asset's remaining life."""

from dataclasses import replace
from operator import itemgetter

import numpy as np

from fms_app.language import tr
from fms_app.presentation import colours, wording
from fms_app.presentation.assumptions import models_description
from fms_app.presentation.content import (
    Axis,
    Block,
    Column,
    Document,
    Excerpt,
    Facts,
    Paragraph,
    Plot,
    Series,
    Style,
    Table,
)
from fms_app.services.deterioration.remaining_life import RemainingLives
from fms_app.services.models.named import model_warnings
from fms_app.services.records import as_date
from fms_app.services.selection import place_name

_PRINTED = 60


def headline(result: RemainingLives) -> str:
    if len(result.records.kind.grades) == 2:
        return tr(
            "By the next visit, about {expected:,.0f} more should fail. Failed already: {already:,}.",
            expected=result.expected,
            already=int(result.already_worst.sum()),
        )
    return tr(
        "By the next visit, about {expected:,.0f} more {assets} should reach grade {worst}. "
        "Already there: {already:,}.",
        expected=result.expected,
        assets=wording.noun(result.records.kind.name, plural=True),
        worst=wording.grade_names(result.records.kind.grades)[-1],
        already=int(result.already_worst.sum()),
    )


def assets_table(result: RemainingLives) -> Table:
    records, grades = result.records, wording.grade_names(result.records.kind.grades)
    columns = [
        Column(tr("Tube")),
        Column(tr("Number")),
        Column(tr("Last record")),
        Column(tr("Grade")),
        Column(tr("Age then (years)"), ".1f"),
        Column(tr("Life left then (years)"), ",.1f"),
        Column(tr("Next visit")),
        Column(tr("Chance of {worst} by then", worst=grades[-1]), ".1%"),
    ]
    tubes, visits = [place_name(tube.facility, tube.direction) for tube in records.tubes], list(map(str, result.visits))
    days = {time: str(as_date(time)) for time in np.unique(result.recorded[~np.isnan(result.recorded)]).tolist()}
    figures = np.column_stack(
        [result.recorded, np.where(result.age_assumed, np.nan, result.age), result.years_left, result.chance]
    )
    known = np.where(np.isnan(figures), None, figures).tolist()  # type: ignore[call-overload]
    rows = []
    for place in result.order:
        (time, age, left, chance), tube = known[place], records.tube_of_asset[place]
        grade = None if chance is None else grades[result.grade[place]]
        rows.append([tubes[tube], records.assets[place].name, days.get(time), grade, age, left, visits[tube], chance])
    return Table(tr("Each asset"), columns, rows)


def tubes_table(result: RemainingLives) -> Table:
    records, worst = result.records, wording.grade_names(result.records.kind.grades)[-1]
    columns = [
        Column(tr("Tube")),
        Column(tr("Next visit")),
        Column(tr("Assets"), ",.0f"),
        Column(tr("Already {worst}", worst=worst), ",.0f"),
        Column(tr("Expected to join them"), ",.1f"),
    ]
    joining = np.nan_to_num(result.chance) * ~result.already_worst
    totals = [np.bincount(records.tube_of_asset, each).tolist() for each in (None, result.already_worst, joining)]
    rows = [
        [place_name(tube.facility, tube.direction), str(visit), *figures]
        for tube, visit, *figures in zip(records.tubes, result.visits, *totals, strict=True)
    ]
    return Table(tr("By tube"), columns, sorted(rows, key=itemgetter(-1), reverse=True))


def chances_plot(result: RemainingLives) -> Plot:
    counts, edges = np.histogram(result.chance[~result.already_worst & ~np.isnan(result.chance)], 20, (0, 1))
    title = tr("Chance of {worst} by the next visit", worst=wording.grade_names(result.records.kind.grades)[-1])
    bars = Series("", edges[1:] - 0.025, counts, Style("#ffffff", width=0.6, fill=colours.ACCENT), 0, 0.05)
    return Plot(title, Axis(title, 0, 1, True), Axis(tr("Assets"), 0, max(1.08 * counts.max(), 5)), [bars], height=220)


def facts(result: RemainingLives) -> Facts:
    summary, records = result.summary(), result.records
    visit = tr(
        "The middle of the fiscal year in which the adopted policy, or else the usual interval, makes it due; next "
        "year at the soonest."
    )
    items = [
        (tr("Model"), models_description(result.models)),
        (tr("Records"), wording.source_description(records.source, records.kind.name)),
        (tr("Next visit"), tr("As given.") if result.asked.next_visit else visit),
        (
            tr("Life left"),
            tr(
                "Expected years from the last record to the worst grade, with no more work. "
                "A repair does not change the age."
            ),
        ),
    ]
    if summary["ages_assumed"]:
        items.append(
            (
                tr("Ages assumed"),
                tr("{count:,}, from the tube's median or the likeliest for the grade.", count=summary["ages_assumed"]),
            )
        )
    if summary["no_record"]:
        items.append((tr("No record"), f"{summary['no_record']:,}"))
    return Facts(tr("What this rests on"), items)


def document(result: RemainingLives) -> Document:
    whole = assets_table(result)
    note = tr("The first {count} of {total:,}. The workbook has them all.", count=_PRINTED, total=len(whole.rows))
    listing = Excerpt(replace(whole, rows=whole.rows[:_PRINTED], note=note)) if len(whole.rows) > _PRINTED else whole
    blocks: list[Block] = [
        Paragraph(headline(result), "lead"),
        *(Paragraph(text, "warning") for text in model_warnings(result.models)),
    ]
    blocks += [chances_plot(result), listing, tubes_table(result), facts(result)]
    return Document(
        tr("Remaining life of each asset"), result.records.name, blocks, lambda: [whole] if listing is not whole else []
    )
