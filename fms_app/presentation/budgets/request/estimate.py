"""Next year's quantities and prices: in all, by tunnel, and in words for the crews."""

from collections.abc import Sequence

import numpy as np

from fms_app.importing.vocabulary.words import REPLACEMENT
from fms_app.language import in_context, later, listed, tr, trn
from fms_app.presentation import wording
from fms_app.presentation.content import Column, Facts, Table
from fms_app.services.budgets.request.estimate import LIGHTING, TubeEstimate, apportioned, is_published
from fms_app.services.budgets.request.result import CUTS, Proposal
from fms_app.services.budgets.versions import PlannedYear, likely_visits, planned_years
from fms_app.services.costs import BALLASTS, CONVERSION, LAMP_ROUNDS, LAMPS, PRICED_ITEMS, RECORDED, Line
from fms_app.services.tubes.tube import Tube

_NAMES = {
    LAMPS: later("Replacing lamps"),
    BALLASTS: later("Replacing ballasts"),
    LAMP_ROUNDS: later("Inspection and traffic control for lamps"),
    CONVERSION: later("Conversion to LED"),
    RECORDED: later("Already spent in the year"),
}
_UNITS = {
    "each": in_context("unit of an estimate", "each"),
    "km": in_context("unit of an estimate", "km"),
    "closure": in_context("unit of an estimate", "closure"),
    "tube": in_context("unit of an estimate", "tube"),
    "lump": in_context("unit of an estimate", "lump sum"),
}
_VISITING = [each.name for each in PRICED_ITEMS if each.per != "replacement"]


def worst_grade(proposal: Proposal) -> str:
    return wording.grade_names(proposal.basis.setup.selected.grades)[-1]


def later_years(proposal: Proposal) -> str:
    """The years that the risk is the mean of."""
    years = proposal.basis.setup.fiscal_years
    return span(years[1:] or years)


def span(years: Sequence[int]) -> str:
    first, last = wording.fiscal_year(years[0]), wording.fiscal_year(years[-1])
    return first if first == last else tr("{first} to {last}", first=first, last=last)


def sum_names() -> list[str]:
    """Of the sum and of each cut."""
    return [tr("As requested"), *(tr("{cut:.0%} less", cut=cut) for cut in CUTS)]


def sum_text(total: int) -> str:
    return tr(in_context("the sum requested", "{yen:,.0f} yen"), yen=total, thousands=thousands(total))


def thousands(yen: float) -> int:
    return round(yen / 1000)


def line_name(proposal: Proposal, line: Line) -> str:
    """An item with several prices says which tubes this line is for."""
    alone = sum(each.item == line.item for each in proposal.estimate.lines) == 1
    tubes = [each.tube for each in proposal.estimate.tubes if each.part_of(line)]
    if line.item in _NAMES:
        name = tr(_NAMES[line.item])
        if line.item == CONVERSION:
            return tr("{name}: {text}", name=name, text=listed([tube.name for tube in tubes], 2))
        return name if alone else tr("{name} ({detail})", name=name, detail=_which(tubes))
    if line.item == REPLACEMENT:
        return tr("Replacing {assets}", assets=wording.noun(proposal.basis.setup.selected.kind, plural=True))
    if line.item not in _VISITING:
        return wording.capitalised(wording.work_name(line.item))
    if alone:
        return wording.cost_name(line.item)
    lengths = sorted(tube.figures.length_m or 0 for tube in tubes)
    metres = "–".join(dict.fromkeys(f"{each:,.0f}" for each in (lengths[0], lengths[-1])))
    return tr("{item}, tubes of {metres} m", item=wording.cost_name(line.item), metres=metres)


def unit_name(line: Line) -> str:
    return tr(_UNITS[line.unit])


def line_columns(amount: Column) -> list[Column]:
    quantity, price = Column(tr("Quantity"), ",.10g"), Column(tr("Unit price (yen)"), ",.0f")
    return [Column(tr("Item")), quantity, Column(tr("Unit")), price, amount]


def title() -> str:
    return tr(in_context("of quantities and prices", "Estimate"))


def lines_table(proposal: Proposal) -> Table:
    found, prices = proposal.estimate, proposal.basis.setup.selected.prices
    amounts, overheads, tax = _in_thousands(proposal)
    rows: list[list[object]] = [
        [
            line_name(proposal, line) + " †" * is_published(line, prices),
            line.quantity,
            unit_name(line),
            "" if line.unit == "lump" else line.price,
            amount,
        ]
        for line, amount in zip(found.lines, amounts, strict=True)
    ]
    sums = [
        (tr("Direct cost"), sum(amounts)),
        (
            tr("{name} ({detail})", name=tr("Overheads"), detail=wording.limit_percent(prices.costs.overheads)),
            overheads,
        ),
        (tr("{name} ({detail})", name=tr("Tax"), detail=wording.limit_percent(prices.costs.tax)), tax),
        (tr("Total"), thousands(found.total)),
    ]
    rows += [[name, "", "", "", amount] for name, amount in sums]
    note = tr("Amounts are rounded so that they add up. To the yen, the total is {total:,}.", total=found.total)
    columns = line_columns(wording.budget_column(tr("Amount")))
    return Table(title(), columns, rows, frozenset({len(rows) - 4, len(rows) - 1}), note)


def tube_costs(proposal: Proposal) -> dict[str, list[int]]:
    """Thousands of yen by tube, under each heading that has any. Each heading adds up to its lines on page 1."""
    found, (amounts, overheads, tax) = proposal.estimate, _in_thousands(proposal)
    headings = dict.fromkeys(_VISITING, tr("Inspection and traffic control")) | dict.fromkeys(
        LIGHTING, wording.cost_name(LAMPS)
    )
    headings |= {
        REPLACEMENT: wording.cost_name(REPLACEMENT),
        **{item: tr(_NAMES[item]) for item in (RECORDED, CONVERSION)},
    }
    totals, exact = dict[str, int](), dict[str, np.ndarray]()
    for line, amount in zip(found.lines, amounts, strict=True):
        name = headings.get(line.item, tr("Repairs"))
        totals[name] = totals.get(name, 0) + amount
        exact[name] = exact.get(name, 0) + np.array([_amount(each, line) for each in found.tubes]) / 1000
    if found.overheads + found.tax:
        name, direct = tr("Overheads and tax"), sum(exact.values())
        totals[name], exact[name] = overheads + tax, np.array([each.total for each in found.tubes]) / 1000 - direct
    costs, owed = {}, np.zeros(len(found.tubes))
    for name, total in totals.items():
        costs[name] = apportioned(total, exact[name].clip(0).tolist(), owed)
        owed += exact[name] - costs[name]
    return costs


def tube_totals(proposal: Proposal) -> list[int]:
    """Thousands of yen by tube, as every page gives them."""
    costs = tube_costs(proposal).values()
    return [sum(own[place] for own in costs) for place in range(len(proposal.estimate.tubes))]


def tunnels_table(proposal: Proposal) -> Table:
    costs, run, now = tube_costs(proposal), proposal.estimate.run, proposal.basis.overview.now
    worst, places = (
        worst_grade(proposal),
        {tube.id: at for at, tube in enumerate(proposal.basis.overview.records.tubes)},
    )
    columns = [
        Column(tr("Tunnel")),
        Column(wording.capitalised(wording.noun(proposal.basis.setup.selected.kind, plural=True)), ",d"),
        *(wording.budget_column(name) for name in (*costs, tr("Total"))),
        Column(tr("{worst} (on record)", worst=worst), ".1%"),
        Column(tr("{worst} (later years)", worst=worst), ".1%"),
    ]
    rows: list[list[object]] = [
        [
            each.tube.name,
            course.assets,
            *(own[at] for own in costs.values()),
            total,
            now.worst_share(places[each.tube.id]),
            course.risk,
        ]
        for at, (each, course, total) in enumerate(
            zip(proposal.estimate.tubes, run.tubes, tube_totals(proposal), strict=True)
        )
    ]
    sums = [*map(sum, costs.values()), thousands(proposal.estimate.total)]
    rows.append([tr("Total"), run.group.assets, *sums, now.worst_share(), run.group.risk])
    note = tr(
        "The last two columns are the share in {worst} after the last inspection, and its average in {years}.",
        worst=worst,
        years=later_years(proposal),
    )
    shared = tr("The money serves all the tubes together, so one tube may be above the total's average.")
    note = wording.sentences(note, shared * (len(run.tubes) > 1))
    return Table(tr("By tunnel"), columns, rows, frozenset({len(rows) - 1}), note)


def changes_tables(proposal: Proposal) -> list[Table]:
    """What drops out: tube by tube against the saved plan, and in all under each cut."""
    tables = []
    if changed := _changes(proposal):
        rows = [
            [name, *(f"{then:,} → " * (then != now) + f"{now:,}" for then, now in pairs)] for name, pairs in changed
        ]
        columns = [Column(tr("Tunnel")), *(Column(each.title, ",d") for each in _job_columns())]
        tables.append(Table(tr("Changes from the saved plan"), columns, rows))
    if beside := proposal.comparisons:
        names = sum_names()
        cut: list[list[object]] = [
            [name, *_jobs(planned_years(each.run.group, proposal.year)[0]), thousands(each.total), each.run.group.risk]
            for name, each in zip(names, [proposal.estimate, *beside.cuts], strict=True)
        ]
        risk = Column(tr("{worst} (later years)", worst=worst_grade(proposal)), ".1%")
        columns = [Column(tr("Budget")), *_job_columns(), wording.budget_column(tr("Total")), risk]
        note = tr("Each sum is planned afresh, so a smaller one may have more inspections or more of a cheaper job.")
        tables.append(Table(tr("What a cut would do"), columns, cut, frozenset({0}), note))
    return tables


def against_saved(proposal: Proposal) -> str:
    """A sentence on what adopting would change in the plan that is saved for the same year."""
    if not ((saved := proposal.saved) and _changes(proposal)):
        return ""
    pairs = zip(_jobs(saved.years[0]), _jobs(planned_years(proposal.course, proposal.year)[0]), strict=True)
    visits, replacements, repairs = (now - then for then, now in pairs)
    return tr(
        "Against the saved plan of {cost}: visits {visits:+,}, replacements {replacements:+,}, repairs {repairs:+,}.",
        cost=wording.budget(saved.years[0].cost),
        visits=visits,
        replacements=replacements,
        repairs=repairs,
    )


def crews(proposal: Proposal) -> Facts:
    """What each tube's crew is to do."""
    items = []
    for each, course in zip(proposal.estimate.tubes, proposal.estimate.run.tubes, strict=True):
        works = [line for line in each.lines if line.item not in (*_VISITING, *_NAMES)]
        jobs = listed(
            [tr("{work} × {count:,}", work=wording.work_name(line.item), count=line.quantity) for line in works]
        )
        visits = [proposal.year + at for at, made in enumerate(likely_visits(planned_years(course, 0))) if made]
        if proposal.year in visits:
            texts = [tr("Inspect, and expect to do: {jobs}.", jobs=jobs) if jobs else tr("Inspect; no work is funded.")]
        else:
            returning = tr("Go back to those found damaged, and by their grade then, expect: {jobs}.", jobs=jobs)
            texts = [returning if jobs else tr("No inspection and no work.")]
        if lighting := [line for line in each.lines if line.item in (LAMPS, BALLASTS)]:
            needs = [
                wording.counted(int(line.quantity), "lamp" if line.item == LAMPS else "ballast") for line in lighting
            ]
            texts.append(tr("On the rounds for lamps, replace about {needs}.", needs=listed(needs)))
        if (conversion := each.tube.conversion) and any(line.item == CONVERSION for line in each.lines):
            text = tr("Conversion to LED is under way, and ends in {year}.", year=wording.fiscal_year(conversion.end))
            texts = [text, *(texts if jobs or proposal.year in visits else texts[1:])]
        if to_come := [year for year in visits if year > proposal.year]:
            texts.append(tr("The next inspection is in {year}.", year=wording.fiscal_year(to_come[0])))
        items.append((each.tube.name, wording.sentences(*texts)))
    return Facts(tr("For the crews"), items)


def _in_thousands(proposal: Proposal) -> tuple[list[int], int, int]:
    """The lines, the overheads and the tax, rounded so that they add up to the total."""
    found = proposal.estimate
    direct, overheads, tax = apportioned(thousands(found.total), [found.direct, found.overheads, found.tax])
    return apportioned(direct, [line.amount for line in found.lines]), overheads, tax


def _which(tubes: Sequence[Tube]) -> str:
    place = tubes[0].place
    return place.facility if place and len(tubes) == 1 else trn("in {n} tube", "in {n} tubes", len(tubes))


def _amount(tube: TubeEstimate, line: Line) -> float:
    return own.amount if (own := tube.part_of(line)) else 0.0


def _job_columns() -> list[Column]:
    return [Column(title, ",d") for title in (tr("Tubes inspected"), tr("Replacements"), tr("Repairs"))]


def _jobs(year: PlannedYear) -> list[int]:
    return [round(each) for each in (year.visits, year.replacements, year.repairs)]


def _changes(proposal: Proposal) -> list[tuple[str, list[tuple[int, int]]]]:
    """For each tube whose year differs from the saved plan's: its visits, replacements and repairs, then and now."""
    saved = {tube.id: _jobs(tube.years[0]) for tube in proposal.saved.tubes} if proposal.saved else {}
    changes = []
    for each, course in zip(proposal.estimate.tubes, proposal.estimate.run.tubes, strict=True):
        now = _jobs(planned_years(course, proposal.year)[0])
        if (then := saved.get(each.tube.id, now)) != now:
            changes.append((each.tube.name, list(zip(then, now, strict=True))))
    return changes
