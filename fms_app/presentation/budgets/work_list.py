"""The year's work: its list, the sheet that a crew fills in, and plan against actual."""

from collections import defaultdict

from fms_app.importing.layout.work_sheets import FILLED_IN, NAMING, PLANNED
from fms_app.importing.vocabulary.words import REPLACEMENT, as_typed
from fms_app.language import current_language, in_context, later, tr, trn
from fms_app.presentation import assumptions, wording
from fms_app.presentation.content import Block, Column, Document, Facts, Figures, Paragraph, Table
from fms_app.services.budgets.jobs import Job
from fms_app.services.budgets.versions import ClosedYear, Version
from fms_app.services.budgets.work_list import WorkList
from fms_app.services.selection import direction_name
from fms_app.services.tubes.tube import Tube

_WHY = {"renewal": later("block renewal"), "forced": later("forced"), "safety": later("makes it safe")}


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
    expected = sum(job.asset is None and job.state == "funded" for job in works.jobs)
    return wording.sentences(
        text,
        tr("Of the funded, {count:,} are for wear that the crews are expected to find.", count=expected)
        * bool(expected),
        tr("The deferred ones would cost {cost}.", cost=wording.budget(lacking)) * bool(deferred),
        tr("Lamps take {cost} of the budget.", cost=wording.budget(works.lamp_cost)) * bool(works.lamp_cost),
        pins_sentence(works),
    )


def pins_sentence(works: WorkList) -> str:
    """What the forced and forbidden jobs cost, if there are any."""
    if (cost := works.pins_cost) is None:
        return ""
    texts = [
        trn(
            "The jobs that are forced or forbidden take money from {n:,} other.",
            "The jobs that are forced or forbidden take money from {n:,} others.",
            cost.displaced,
        )
        if cost.displaced
        else tr("The jobs that are forced or forbidden take money from no other."),
        trn("They free it for {n:,} other.", "They free it for {n:,} others.", cost.admitted) * bool(cost.admitted),
    ]
    if cost.lost is not None:
        lost = tr(
            "That adds {years} years in {worst}, over all the assets.",
            years=_figure(cost.lost),
            worst=_worst(works.tubes[0].tube),
        )
        texts.append(lost if cost.lost >= 0.005 else tr("No safety is lost."))
    return wording.sentences(*texts)


def reason(job: Job) -> str:
    if job.state == "done":
        return tr("Done on {date}", date=job.done_on) + "‡" * (not job.priced)
    if job.state == "forbidden":
        text = tr("Forbidden")
    elif job.state == "funded":
        text = (
            tr("Funded: no. {rank:,} in priority", rank=job.rank)
            if job.gain is None
            else tr("No. {rank:,}", rank=job.rank)
        )
    elif job.closed:
        text = tr("Deferred: too little here to pay for traffic control")
    else:
        text = tr("Deferred ({short} short): no. {rank:,}", rank=job.rank, short=wording.yen(job.short))
    why = [tr(_WHY[job.why])] if job.why in _WHY else []
    why += [_gain(job)] if job.gain is not None else []
    why += [tr("carried over from {year}", year=wording.short_fiscal_year(job.since))] * (
        job.carried and job.gain is None
    )
    return tr(in_context("between clauses", "; ")).join([text, *why])


def _gain(job: Job) -> str:
    words = {"years": _figure(job.gain or 0), "worst": _worst(job.tube), "rate": _figure((job.rate or 0) * 1e6)}
    if job.instead_of is None:
        return tr("avoids {years} years in {worst}, {rate} per million yen", **words)
    return tr("avoids {years} years in {worst}, {rate} per extra million yen", **words)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.1f}" if value >= 1 else f"{max(value, 0):.2f}"


def _worst(tube: Tube) -> str:
    return wording.grade_names(tube.model.model.grades)[-1]


def _priority(works: WorkList) -> str:
    if works.plan.terms.spending == "policy":
        return tr(
            "After what is spent and the year's visits, money goes to replacements and then to repairs from the worst "
            "grade up; within each, by the order of the tubes, and then to the worst and oldest. A tube that is not "
            "due also pays for traffic control."
        )
    text = tr(
        "After what is spent or pinned, money goes to make safe whatever is in {worst}, then to visits, and then to "
        "the jobs that gain most per yen. A job's gain is the years in {worst} that it avoids, counting what the later "
        "spending that it saves will avoid elsewhere. A tube that is not due also pays for traffic control.",
        worst=_worst(works.tubes[0].tube),
    )
    rates = [
        job.rate or 0
        for job in works.jobs
        if job.state == "funded" and job.why == "benefit" and job.work == REPLACEMENT
    ]
    last = tr("The last replacement funded gains {rate} per million yen.", rate=_figure(min(rates, default=0) * 1e6))
    return wording.sentences(
        text,
        tr("Extra yen are those beyond the price of a cheaper job that the asset could have had."),
        tr("Grades are the last recorded. The plan expects the crew to make safe any asset that it finds worse."),
        last * bool(rates),
        tr("Unfunded jobs that are not worth their price this year are not listed."),
    )


def jobs_table(works: WorkList) -> Table:
    grades = wording.grade_names(works.plan.records.kind.grades)
    columns = [
        *map(Column, (tr("Tunnel"), tr("Number"), tr("Grade"), tr("Work"))),
        Column(tr("Price (yen)"), ",.0f"),
        Column(tr("Reason")),
    ]
    shown, alike = works.shown, defaultdict[object, list[int]](list)
    for place, job in enumerate(shown):
        alike[place if job.asset else (job.tube, job.grade, job.work, job.state, job.why)].append(place)
    rows = [
        [
            (job := shown[places[0]]).tube.name,
            job.asset.name if job.asset else tr("{count:,} to be found", count=len(places)),
            None if job.grade is None else grades[job.grade],
            wording.work_name(job.work),
            job.price,
            reason(job),
        ]
        for places in alike.values()
    ]
    note = wording.sentences(
        tr("Prices include overheads and tax.") * (works.plan.selected.prices.costs.markup != 1),
        tr("‡ No cost was recorded, so it counts at its price.") * any(not job.priced for job in shown),
        tr(
            "Those to be found are expected to have worn since the last records. The price is for each, and the "
            "reason is that of the first."
        )
        * any(job.asset is None for job in shown),
    )
    return Table(tr("Work list"), columns, rows, note=note, keys=[places[0] for places in alike.values()])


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
    """Its headings are those that the import knows. The crew writes in the number of an asset that it finds."""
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
            *((job.asset.lane, job.asset.number) if job.asset else (None, None)),
            None if job.grade is None else kind.grades[job.grade],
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


def reopening_text(version: Version) -> str:
    return tr("Reopened {year}.", year=wording.fiscal_year(version.first_year))


def document(works: WorkList) -> Document:
    account, records = works.account, works.plan.records
    spent = sum(each.cost for each in account.tubes)
    figures = [
        (tr("Budget"), tr("Unlimited") if works.budget is None else wording.budget(works.budget)),
        (tr("Spent so far"), wording.budget(spent)),
        (
            tr("Funded, still to do"),
            wording.budget(works.cost - spent),
        ),
        (tr("Planned for the year"), wording.budget(works.plan.latest.years[0].cost)),
    ]
    facts = [
        (tr("Records"), wording.source_description(records.source, records.kind.name)),
        (
            tr("Prices"),
            assumptions.tubes_prices(
                works.plan.selected.prices,
                works.plan.selected.tubes,
                (m for each in works.tubes for m in each.space.methods),
            ),
        ),
        (tr("Priority"), _priority(works)),
    ]
    blocks: list[Block] = [Paragraph(headline(works), "lead"), Figures(figures)]
    blocks += [*(Paragraph(text, "warning") for text in works.warnings), account_table(account)]
    blocks += [Facts(tr("What this rests on"), facts), jobs_table(works)]
    return Document(tr("Work list for {year}", year=wording.fiscal_year(works.year)), works.plan.name, blocks)
