"""The ten-year table of visits, work and cost, and its total against replacing only what has failed."""

from fms_app.core.budgets.outcome import Course
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.budgets.request import estimate
from fms_app.presentation.content import Block, Column, Excerpt, Paragraph, Table
from fms_app.services.budgets.request.estimate import apportioned
from fms_app.services.budgets.request.result import Proposal, Reactive
from fms_app.services.budgets.versions import PlannedYear, likely_visits, planned_years

YEARS = 10


def blocks(proposal: Proposal) -> list[Block]:
    table = Excerpt(years_table(proposal))
    if not proposal.comparisons:
        return [table]
    reactive = proposal.comparisons.reactive
    return [Paragraph(_reactive_text(proposal, reactive)), _reactive_table(proposal, reactive), table]


def years_of(proposal: Proposal, course: Course) -> tuple[PlannedYear, ...]:
    """Of one tube or of all. Their costs include the payments for conversion to LED."""
    setup = proposal.basis.setup
    own = [tube for tube, each in zip(setup.tubes, proposal.estimate.run.tubes, strict=True) if each is course]
    years = planned_years(course, proposal.year, tubes=[tube for tube in own or setup.tubes if tube in setup.converted])
    return tuple(year.model_copy(update={"cost": year.cost + year.conversion}) for year in years[:YEARS])


def years_table(proposal: Proposal, between: str = "\n") -> Table:
    """`between` parts a cell's cost from its work."""
    whole, tubes = (
        years_of(proposal, proposal.course),
        [years_of(proposal, each) for each in proposal.estimate.run.tubes],
    )
    totals, visited = _costs(proposal, proposal.course), list(map(likely_visits, tubes))
    costs = [apportioned(total, [own[at].cost for own in tubes]) for at, total in enumerate(totals)]
    costs[0] = estimate.tube_totals(proposal)
    replaced, repaired = (
        [
            apportioned(round(getattr(year, jobs)), [getattr(own[at], jobs) for own in tubes])
            for at, year in enumerate(whole)
        ]
        for jobs in ("replacements", "repairs")
    )

    def cell(place: int, at: int) -> str:
        jobs = f"{replaced[at][place]}/{repaired[at][place]}" * bool(replaced[at][place] or repaired[at][place])
        work = f"{'★' * bool(tubes[place][at].conversion)}{'●' * visited[place][at]}{jobs}"
        return f"{costs[at][place]:,}{between}{work}".strip() if work or costs[at][place] else "–"

    rows: list[list[object]] = [
        [tube.name, *(cell(place, at) for at in range(len(whole))), sum(year[place] for year in costs)]
        for place, tube in enumerate(proposal.basis.setup.tubes)
    ]
    led = [estimate.thousands(year.conversion) for year in whole]
    counts = {
        tr("Total"): totals,
        **({tr("Of which, conversion to LED"): led} if any(led) else {}),
        tr("Tubes inspected"): [sum(own[at] for own in visited) for at in range(len(whole))],
        tr("Replacements"): list(map(sum, replaced)),
        tr("Repairs"): list(map(sum, repaired)),
    }
    rows += [[name, *values, sum(values)] for name, values in counts.items()]
    found = tr("In {worst} before work", worst=estimate.worst_grade(proposal))
    rows.append([found, *(wording.percent(year.found) for year in whole), ""])
    years = [Column(wording.short_fiscal_year(each.fiscal_year), ",d") for each in whole]
    note = tr(
        "Each cell has the cost in 1,000 yen, counted as on page 1. After it, ● is an inspection, and the figures are "
        "replacements/repairs. Years after the first are averages over what may happen, so a small sum may stand with "
        "no whole job. They are revised at each request."
    )
    note = wording.sentences(note, tr("★ is a payment for conversion to LED.") * any(led))
    return Table(
        title(), [Column(tr("Tunnel")), *years, Column(tr("Total"), ",d")], rows, frozenset({len(tubes)}), note
    )


def title() -> str:
    return tr("Visits, work and cost")


def _costs(proposal: Proposal, course: Course) -> list[int]:
    """Thousands of yen by year."""
    costs = [estimate.thousands(year.cost) for year in years_of(proposal, course)]
    return [estimate.thousands(proposal.estimate.total), *costs[1:]] if course is proposal.course else costs


def _risk(course: Course) -> float:
    found = course.found.mean[:YEARS, -1]
    return course.risk if len(course.found.mean) <= YEARS else float(found[1:].mean())


def _reactive_text(proposal: Proposal, reactive: Reactive) -> str:
    own, other = (_costs(proposal, each) for each in (proposal.course, reactive.course))
    texts = [
        tr(
            "In {years} this plan costs {cost}. Replacing only what has failed, with an inspection {every}, would cost "
            "{other}, of which {most} would fall in one year.",
            years=estimate.span(proposal.basis.setup.fiscal_years[:YEARS]),
            cost=wording.budget(1000 * sum(own)),
            every=wording.every(reactive.interval),
            other=wording.budget(1000 * sum(other)),
            most=wording.budget(1000 * max(other)),
        ),
        tr(
            "Held to the same budget, it would leave an average of {other} in {worst}, against {risk} under this plan.",
            other=wording.percent(_risk(reactive.within)),
            worst=estimate.worst_grade(proposal),
            risk=wording.percent(_risk(proposal.course)),
        ),
    ]
    return wording.sentences(*texts)


def _reactive_table(proposal: Proposal, reactive: Reactive) -> Table:
    courses = {
        tr("This plan"): proposal.course,
        tr("Replacing only what has failed, within the same budget"): reactive.within,
        tr("Replacing only what has failed, with no limit on money"): reactive.course,
    }
    rows = [[name, sum(costs := _costs(proposal, each)), max(costs), _risk(each)] for name, each in courses.items()]
    years = proposal.basis.setup.fiscal_years[:YEARS]
    columns = [
        Column(""),
        wording.budget_column(tr("Total")),
        wording.budget_column(tr("Dearest year")),
        Column(tr("{worst} (later years)", worst=estimate.worst_grade(proposal)), ".1%"),
    ]
    note = tr("The last column is the average share in {years}.", years=estimate.span(years[1:] or years))
    note = wording.sentences(
        note, tr("Each row includes the conversion to LED.") * bool(proposal.basis.setup.converted)
    )
    return Table(tr("Against replacing only what has failed"), columns, rows, frozenset({0}), note)
