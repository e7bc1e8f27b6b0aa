"""The office's price list."""

import math

from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.content import Column, Document, Paragraph, Table
from fms_app.services.costs import PRICED_ITEMS, PricedItem
from fms_app.services.prices import PriceList


def prices_document(prices: PriceList) -> Document:
    def rows_of(item: PricedItem) -> list[tuple[str, str, float, str]]:
        price = getattr(prices.costs, item.key)
        bands = (
            [(_band_name(up_to), each) for up_to, each in price]
            if isinstance(price, tuple)
            else [(tr(item.unit), price)]
        )
        return [(tr(item.title), detail, each, item.key) for detail, each in bands]

    grades, published = wording.grade_names, prices.published
    rows = [row for item in PRICED_ITEMS if item.per == "replacement" for row in rows_of(item)]
    rows += [
        (
            wording.capitalised(wording.work_name(r.name)),
            " → ".join(grades([r.grade, r.restores])),
            r.cost,
            f"repairs.{r.name}",
        )
        for r in prices.repairs
    ]
    rows += [row for item in PRICED_ITEMS if item.per != "replacement" for row in rows_of(item)]
    columns = [Column(tr("Item")), Column(tr("Details")), Column(tr("Price (yen)"), ",.0f"), Column(tr("Basis"))]
    cells = [[*row, tr("published default") if key in published else tr("the office's own")] for *row, key in rows]
    for title, share in ((tr("Overheads"), prices.costs.overheads), (tr("Tax"), prices.costs.tax)):
        cells.append([title, wording.limit_percent(share), None, tr("the office's own") if share else tr("left out")])
    text = tr("Every analysis and plan uses these prices, unless others are typed over them.")
    return Document(
        tr("Prices"), wording.kind_name(prices.kind), [Paragraph(text), Table(tr("Prices"), columns, cells)]
    )


def _band_name(up_to: float) -> str:
    return tr("Up to {high:,.0f} m", high=up_to) if math.isfinite(up_to) else tr("Any other length")
