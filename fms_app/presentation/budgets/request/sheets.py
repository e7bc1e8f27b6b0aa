"""The request's sheets with live sums, in yen. Prices and rates are typed on the estimate, and quantities by tunnel."""

from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.budgets.request import estimate, ten_years
from fms_app.presentation.content import Column, Formula, Table
from fms_app.services.budgets.request.result import Proposal
from fms_app.services.costs import Line


def tables(proposal: Proposal) -> list[Table]:
    """Each has the title of the printed table that it stands for."""
    return [_estimate(proposal), _by_tunnel(proposal), _ten_years(proposal)]


def _estimate(proposal: Proposal) -> Table:
    found, costs, foot = proposal.estimate, proposal.basis.setup.selected.prices.costs, len(proposal.estimate.tubes) + 2
    rows: list[list[object]] = []
    for row, line in enumerate(found.lines, start=2):
        summed = Formula(_entered(line), f"='{tr('By tunnel')}'!{_letter(row - 1)}{foot}")
        quantity, price = (1, summed) if line.unit == "lump" else (summed, line.price)
        amount = Formula(line.amount, f"=B{row}*D{row}")
        rows.append([estimate.line_name(proposal, line), quantity, estimate.unit_name(line), price, amount])
    at = len(rows) + 2  # the row of the direct cost
    bare, loaded = f"ROUND(E{at},0)", f"E{at}*(1+B{at + 1}/100)"
    rows += [
        [tr("Direct cost"), "", "", "", Formula(found.direct, f"=SUM(E1:E{at - 1})")],
        [tr("Overheads"), 100 * costs.overheads, "%", "", Formula(found.overheads, f"=ROUND({loaded},0)-{bare}")],
        [
            tr("Tax"),
            100 * costs.tax,
            "%",
            "",
            Formula(found.tax, f"=ROUND({loaded}*(1+B{at + 2}/100),0)-ROUND({loaded},0)"),
        ],
        [tr("Total"), "", "", "", Formula(found.total, f"={bare}+E{at + 1}+E{at + 2}")],
    ]
    note = tr(
        "Change prices and rates here, and quantities on the next sheet. The sums follow; the risks and words do not."
    )
    columns = estimate.line_columns(Column(tr("Amount (yen)"), ",.0f"))
    return Table(estimate.title(), columns, rows, frozenset({len(rows) - 4, len(rows) - 1}), note)


def _by_tunnel(proposal: Proposal) -> Table:
    found, sheet = proposal.estimate, f"'{estimate.title()}'!"
    count, last = len(found.lines), len(found.tubes) + 1
    direct, total = f"{sheet}E{count + 2}", f"{sheet}E{count + 5}"
    rows: list[list[object]] = []
    for row, each in enumerate(found.tubes, start=2):
        terms = [
            f"{_letter(at)}{row}" + f"*{sheet}D{at + 1}" * (line.unit != "lump")
            for at, line in enumerate(found.lines, 1)
        ]
        own, cell = sum(line.amount for line in each.lines), f"{_letter(count + 1)}{row}"
        sums = (
            Formula(own, f"={'+'.join(terms) or 0}"),
            Formula(each.total, f"=IF({direct}=0,0,{cell}/{direct}*{total})"),
        )
        rows.append([each.tube.name, *(_entered(each.part_of(line)) for line in found.lines), *sums])
    values = [*map(_entered, found.lines), found.direct, found.total]
    rows.append([tr("Total"), *(_sum_above(value, at, last) for at, value in enumerate(values, start=1))])
    columns = [
        Column(tr("{name} ({detail})", name=estimate.line_name(proposal, line), detail=tr("yen")), ",.0f")
        if line.unit == "lump"
        else Column(
            tr("{name} ({detail})", name=estimate.line_name(proposal, line), detail=estimate.unit_name(line)), ",.10g"
        )
        for line in found.lines
    ]
    ends = [
        Column(tr("{name} ({detail})", name=name, detail=tr("yen")), ",.0f")
        for name in (tr("Direct cost"), tr("Total"))
    ]
    return Table(tr("By tunnel"), [Column(tr("Tunnel")), *columns, *ends], rows, frozenset({len(rows) - 1}))


def _ten_years(proposal: Proposal) -> Table:
    found, whole = proposal.estimate, ten_years.years_of(proposal, proposal.course)
    first, end = f"'{tr('By tunnel')}'!{_letter(len(found.lines) + 2)}", _letter(len(whole) + 1)
    items = {
        "cost": tr("Cost (yen)"),
        "visits": tr("Visits made"),
        "replacements": tr("Replacements"),
        "repairs": tr("Repairs"),
    }
    rows: list[list[object]] = []
    marked = set()
    for key, name in items.items():
        top, totals = len(rows) + 2, [0.0] * (len(whole) + 1)
        for place, (each, course) in enumerate(zip(found.tubes, found.run.tubes, strict=True)):
            values = [getattr(year, key) for year in ten_years.years_of(proposal, course)]
            values[0] = Formula(each.total, f"={first}{place + 2}") if key == "cost" else values[0]
            values.append(Formula(sum(values), f"=SUM(C{len(rows) + 2}:{end}{len(rows) + 2})"))
            rows.append([name, each.tube.name, *values])
            totals = [total + value for total, value in zip(totals, values, strict=True)]
        marked.add(len(rows))
        rows.append(
            [name, tr("Total"), *(_sum_above(value, at, len(rows) + 1, top) for at, value in enumerate(totals, 2))]
        )
    years = [Column(name, ",.0f") for name in (*(wording.fiscal_year(each.fiscal_year) for each in whole), tr("Total"))]
    return Table(ten_years.title(), [Column(tr("Item")), Column(tr("Tunnel")), *years], rows, frozenset(marked))


def _entered(line: Line | None) -> float:
    """What is typed for a line by tunnel: its quantity, or the yen of a lump sum."""
    return 0 if line is None else line.price if line.unit == "lump" else line.quantity


def _sum_above(value: float, column: int, last: int, first: int = 2) -> Formula:
    return Formula(value, f"=SUM({_letter(column)}{first}:{_letter(column)}{last})")


def _letter(column: int) -> str:
    """A sheet's name for a column counted from 0."""
    return (_letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
