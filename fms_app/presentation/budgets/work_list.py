"""The year's work: its list, the sheet that a crew fills in, and plan against actual."""

from fms_app.importing.layout.work_sheets import FILLED_IN, NAMING, PLANNED
from fms_app.importing.vocabulary.words import as_typed
from fms_app.language import current_language, in_context, tr
from fms_app.presentation import assumptions, wording
from fms_app.presentation.content import Block, Column, Document, Facts, Figures, Paragraph, Table
from fms_app.presentation.inventory.condition import asset_name
from fms_app.services.budgets.jobs import Job
from fms_app.services.budgets.versions import ClosedYear
from fms_app.services.budgets.work_list import WorkList
from fms_app.services.selection import direction_name


def headline(works: WorkList) -> str:
    (done, _), (funded, _), (deferred, lacking) = works.total("done"), works.total("funded"), works.total("deferred")
    year = wording.fiscal_year(works.year)
    if not works.jobs:
        return tr("No job is known for {year}. Jobs appear here as inspections are imported.", year=year)
    text = tr(
        "Jobs in {year}: {done:,} done, {funded:,} funded and {deferred:,} deferred.",
        year=year,
        done=done,
        funded=funded,
        deferred=deferred,
    )
    return wording.sentences(
        text, tr("The deferred ones would cost {cost}.", cost=wording.budget(lacking)) * bool(deferred)
    )


def reason(job: Job) -> str:
    if job.state == "done":
        return tr("Done on {date}", date=job.done_on) + "‡" * (not job.priced)
    why = [tr("block renewal")] * job.renewal + [
        tr("carried over from {year}", year=wording.short_fiscal_year(job.since))
    ] * job.carried
    text = tr("Funded: no. {rank:,} in priority", rank=job.rank)
    if job.state == "deferred":
        text = tr("Deferred ({short} short): no. {rank:,}", rank=job.rank, short=wording.yen(job.short))
    return tr(in_context("between clauses", "; ")).join([text, *why])


def jobs_table(works: WorkList) -> Table:
    grades = wording.grade_names(works.plan.records.kind.grades)
    columns = [
        *map(Column, (tr("Tunnel"), tr("Number"), tr("Grade"), tr("Work"))),
        Column(tr("Price (yen)"), ",.0f"),
        Column(tr("Reason")),
    ]
    rows = [
        [
            job.tube.name,
            asset_name(job.asset),
            None if job.grade is None else grades[job.grade],
            wording.work_name(job.work),
            job.price,
            reason(job),
        ]
        for job in works.shown
    ]
    note = tr("‡ No cost was recorded, so it counts at its price.") * any(not job.priced for job in works.shown)
    return Table(tr("Work list"), columns, rows, note=note)


def account_table(year: ClosedYear) -> Table:
    def both(title: str) -> list[Column]:
        return [Column(tr("{title} (plan)", title=title), ",.0f"), Column(tr("{title} (actual)", title=title), ",.0f")]

    columns = [
        Column(tr("Tunnel")),
        *both(tr("Visits made")),
        *both(tr("Replacements")),
        *both(tr("Repairs")),
        *both(tr("Cost")),
    ]
    figures = []
    for each in year.tubes:
        plan = (
            (each.planned.visits, each.planned.replacements, each.planned.repairs, each.planned.cost / 1000)
            if each.planned
            else (0,) * 4
        )
        actual = int(each.visited), each.replacements, each.repairs, each.cost / 1000
        figures.append([*(value for pair in zip(plan, actual, strict=True) for value in pair), each.unfinished])
    rows: list[list[object]] = [[each.name, *values] for each, values in zip(year.tubes, figures, strict=True)]
    rows.append([tr("Total"), *map(sum, zip(*figures, strict=True))])
    title = tr("Plan against actual, {year}", year=wording.fiscal_year(year.fiscal_year))
    note = tr("Costs are in 1,000 yen. Visits that were made count at the prices of inspection and traffic control.")
    return Table(title, [*columns, Column(tr("Unfinished"), ",d")], rows, frozenset({len(rows) - 1}), note)


def crew_sheet(works: WorkList, deferred_too: bool = False) -> Table:
    """Its headings are those that the import knows."""
    japanese, kind = current_language() == "ja", works.plan.records.kind
    headings = {**NAMING, **PLANNED, **FILLED_IN}
    columns = [
        Column(
            word if japanese else name.replace("_", " ").capitalize(),
            ",.0f" if name in ("planned_price", "cost") else "",
        )
        for name, word in headings.items()
    ]
    rows = [
        [
            *(tube.office, tube.route, tube.facility, direction_name(tube.direction), as_typed(kind.name)),
            *(job.asset.lane, job.asset.number, None if job.grade is None else kind.grades[job.grade]),
            *(as_typed(job.work), job.price, reason(job), *[None] * len(FILLED_IN)),
        ]
        for job in works.shown
        if (tube := job.tube.place) and (job.state == "funded" or (deferred_too and job.state == "deferred"))
    ]
    return Table(tr("Work list"), columns, rows)


def closing_text(year: ClosedYear) -> str:
    unfinished = sum(each.unfinished for each in year.tubes)
    return tr(
        "Closed {year}. Jobs carried forward: {count:,}.", year=wording.fiscal_year(year.fiscal_year), count=unfinished
    )


def document(works: WorkList) -> Document:
    account, records = works.account, works.plan.records
    spent = sum(each.cost for each in account.tubes)
    figures = [
        (tr("Budget"), tr("Unlimited") if works.budget is None else wording.budget(works.budget)),
        (tr("Spent so far"), wording.budget(spent)),
        (
            tr("Funded, still to do"),
            wording.budget(works.visit_cost + works.total("done")[1] + works.total("funded")[1] - spent),
        ),
        (tr("Planned for the year"), wording.budget(works.plan.latest.years[0].cost)),
    ]
    order = tr(
        "After what is spent and the year's visits, money goes to replacements and then to repairs from the worst "
        "grade "
        "up; within each, by the order of the tubes, and then to the worst and oldest. A tube that is not due also "
        "pays for traffic control."
    )
    facts = [
        (tr("Records"), wording.source_description(records.source, records.kind.name)),
        (tr("Prices"), assumptions.tubes_prices(works.plan.selected.prices, works.plan.selected.tubes)),
        (tr("Priority"), order),
    ]
    blocks: list[Block] = [Paragraph(headline(works), "lead"), Figures(figures)]
    blocks += [*(Paragraph(text, "warning") for text in works.warnings), account_table(account)]
    blocks += [Facts(tr("What this rests on"), facts), jobs_table(works)]
    return Document(tr("Work list for {year}", year=wording.fiscal_year(works.year)), works.plan.name, blocks)
