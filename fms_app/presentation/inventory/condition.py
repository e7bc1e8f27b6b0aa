"""The condition overview."""

from typing import TYPE_CHECKING

from fms_app.language import listed, tr
from fms_app.presentation import wording
from fms_app.presentation.content import Block, Column, Document, Facts, Paragraph, Pies, Strip, Table
from fms_app.services.inventory.overview import Condition, Overview
from fms_app.services.records import Asset
from fms_app.services.selection import Kind, place_name

if TYPE_CHECKING:
    from fms_app.services.inventory.recording import Happening


def headline(overview: Overview) -> str:
    records, now, earlier = overview.records, overview.now, overview.earlier
    if not records.assets:
        return tr("The selection has no assets. Import an inspection file first.")
    assets = wording.counted(len(records.assets) - now.ungraded, records.kind.name)
    share, before = now.worst_share(), earlier.worst_share() if earlier else None
    if share is None:
        return tr(
            "None of the {assets} had been graded.", assets=wording.counted(len(records.assets), records.kind.name)
        )
    worst = wording.grade_names(records.kind.grades)[-1]
    texts = [
        tr(
            "Grade {worst}: {count:,} of {assets} ({share}).",
            worst=worst,
            count=now.counts[-1],
            assets=assets,
            share=wording.percent(share),
        )
    ]
    if earlier and before is not None:
        texts.append(tr("On {date} it was {share}.", date=earlier.as_of, share=wording.percent(before)))
    elif earlier:
        texts.append(tr("Nothing had been graded by {date}.", date=earlier.as_of))
    if fast := [place_name(tube.facility, tube.direction) for tube in records.tubes if tube.id in overview.flags]:
        texts.append(tr("Among the fastest 5% to wear: {tubes}.", tubes=listed(fast, 3)))
    if now.ungraded:
        texts.append(tr("Not yet graded: {count:,}.", count=now.ungraded))
    return wording.sentences(*texts)


def pies(overview: Overview) -> Pies:
    conditions = [each for each in (overview.earlier, overview.now) if each]
    grades = wording.grade_names(overview.records.kind.grades)
    return Pies(tr("Share of each grade"), grades, [(_when(each), each.counts) for each in conditions])


def strip(overview: Overview, tube: int) -> Strip:
    records, places, earlier = overview.records, overview.strip(tube), overview.earlier
    name = place_name(records.tubes[tube].facility, records.tubes[tube].direction)
    title = tr("{tube}, in number order", tube=name)
    return Strip(
        tr("{title} (thin band: {date})", title=title, date=earlier.as_of) if earlier else title,
        wording.grade_names(records.kind.grades),
        [records.assets[place].name for place in places],
        overview.now.grade[places].tolist(),
        earlier.grade[places].tolist() if earlier else None,
        height=min(110 + len(places) // 5, 300),
    )


def grades_table(overview: Overview) -> Table:
    conditions = [each for each in (overview.now, overview.earlier) if each]
    columns = [Column(tr("Grade"))]
    rows: list[list[object]] = [[grade] for grade in wording.grade_names(overview.records.kind.grades)]
    for condition in conditions:
        columns += [Column(_when(condition), ",d"), Column(tr("Share"), ".1%")]
        graded = sum(condition.counts)
        for row, count in zip(rows, condition.counts, strict=True):
            row += [count, count / graded if graded else None]
    return Table(tr("Grades"), columns, rows)


def ranking_table(overview: Overview) -> Table:
    kind, earlier = overview.records.kind, overview.earlier
    grades = wording.grade_names(kind.grades)
    routes = len({tube.route for tube in overview.records.tubes}) > 1
    columns = [
        Column(tr("Rank"), "d"),
        Column(tr("Tunnel")),
        *([Column(tr("Route"))] if routes else []),
        Column(tr("{grade} share", grade=grades[-1]), ".1%"),
        *([Column(tr("On {date}", date=earlier.as_of), ".1%")] if earlier else []),
        Column(wording.capitalised(wording.noun(kind.name, plural=True)), ",d"),
        *(Column(grade, ",d") for grade in grades),
        Column(tr("Last inspected")),
    ]
    rows = [
        [
            rank,
            place_name(each.tube.facility, each.tube.direction) + " ▲" * (each.tube.id in overview.flags),
            *([each.tube.route] if routes else []),
            each.worst_share,
            *([each.earlier_share] if earlier else []),
            each.assets,
            *each.counts,
            each.last_inspected and each.last_inspected.isoformat(),
        ]
        for rank, each in enumerate(overview.ranking, start=1)
    ]
    found = max((flag.found_on for flag in overview.flags.values()), default=None)
    note = tr("▲ Among the fastest 5% to wear, by the benchmark of {date}.", date=found) if found else ""
    return Table(tr("Ranking"), columns, rows, note=note, keys=[each.place for each in overview.ranking])


def history_table(kind: Kind, asset: Asset, entries: list["Happening"]) -> Table:
    """Costs and notes get their columns only where there are some."""
    grades = wording.grade_names(kind.grades)
    columns = [
        Column(tr("Date")),
        Column(tr("Record")),
        Column(tr("Grade")),
        Column(tr("Cost (yen)"), ",.0f"),
        Column(tr("Note")),
    ]
    rows = [
        [
            each.date,
            wording.work_name(each.work) if each.work else tr("inspection"),
            grades[each.grade],
            each.cost,
            each.note,
        ]
        for each in entries
    ]
    kept = [place for place in range(len(columns)) if place < 3 or any(row[place] for row in rows)]
    title = tr("History of No. {number}", number=asset.name)
    return Table(title, [columns[n] for n in kept], [[row[n] for n in kept] for row in rows], keys=range(len(rows)))


def document(overview: Overview, tube: int | None = None) -> Document:
    """With the strip of `tube`, or of the one ranked worst."""
    records = overview.records
    blocks: list[Block] = [Paragraph(headline(overview), "lead")]
    if records.assets:
        shown = overview.ranking[0].place if tube is None else tube
        facts = [
            (tr("Records"), wording.source_description(records.source, records.kind.name)),
            (tr("Grade"), tr("That of the latest inspection, or the one left by any later work.")),
        ]
        blocks += [pies(overview), grades_table(overview), strip(overview, shown), ranking_table(overview)]
        blocks.append(Facts(tr("What this rests on"), facts))
    return Document(tr("Condition overview"), records.name, blocks)


def _when(condition: Condition) -> str:
    return tr("On {date}", date=condition.as_of) if condition.as_of else tr("Latest")
