"""The report's parts on lamps and on lighting schedules, for the tubes that have adopted them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import accumulate
from typing import Any

from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.content import Block, Column, Heading, PageBreak, Paragraph, Table
from fms_app.presentation.policies import lamp_charts, lamps, schedule, schedule_charts
from fms_app.services.fiscal import months_after
from fms_app.services.policies.adopted_lighting import AdoptedLighting, AdoptedRow
from fms_app.services.policies.schedule import AdoptedSchedule


def lighting_parts(adopted: AdoptedLighting) -> list[Block]:
    blocks: list[Block] = []
    if example := adopted.lamp_example:
        name = adopted.lamps[0].name
        rows = [
            [
                row.name,
                row.assets,
                *lamps.policy_cells(row.policy, row.risk, row.cost, row.assets),
            ]
            for row in adopted.lamps
        ]
        text = tr(
            "The adopted lamp policies cost {budget} a year in the long run. That is on top of the budget asked for.",
            budget=_total(adopted.lamps),
        )
        blocks += [
            PageBreak(),
            Heading(tr("Lamp policies")),
            Paragraph(text),
            replace(lamp_charts.curve_plot(example, None), title=name),
            Table(
                tr("By tube"),
                [Column(tr("Tube")), Column(wording.kind_name("lamp"), ",d"), *lamps.policy_columns()],
                rows,
            ),
            replace(lamps.facts(example), title=tr("Assumptions for {name}", name=name)),
        ]
    if found := adopted.schedule_example:
        name = adopted.schedules[0].name
        text = tr(
            "The adopted schedules have an equivalent annual cost of {budget}. They cover lamps, ballasts and bodies "
            "together, so they are an alternative to the policies above, and not an addition.",
            budget=_total(adopted.schedules),
        )
        blocks += [
            PageBreak(),
            Heading(tr("Lighting schedule")),
            Paragraph(text),
            replace(schedule_charts.timeline_plot(found.overall), title=name),
            schedule_charts.lit_plot(found.overall),
            Table(tr("By tube"), schedule.summary_columns(), list(map(_schedule_cells, adopted.schedules))),
            replace(schedule.facts(found), title=tr("Assumptions for {name}", name=name)),
        ]
    return blocks


def _total(rows: Sequence[AdoptedRow[Any]]) -> str:
    return wording.budget(sum(row.cost * row.assets for row in rows))


def _schedule_cells(row: AdoptedRow[AdoptedSchedule]) -> list[object]:
    held = row.policy
    days = [
        months_after(date.fromisoformat(held.renewed), 12 * years) for years in accumulate(held.gaps) if held.renewed
    ]
    cells = [
        held.cycle,
        held.ballast_cycle,
        schedule.rule_name(held.body_rule),
        len(held.gaps),
        schedule.next_visit(days),
    ]
    return [row.name, *cells, row.cost * row.assets / 1000]
