"""The office's price list."""

import math

from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.content import Column, Document, Paragraph, Table
from fms_app.services.prices import still_published
from fms_app.services.settings.whole import Settings


def prices_document(stored: Settings) -> Document:
    costs, published, grades = stored.costs, still_published(stored), wording.grade_names
    rows: list[tuple[str, str, float, str]] = [
        (tr("Replacement"), "", costs.replacement, "replacement"),
        *(
            (
                wording.capitalised(wording.work_name(r.name)),
                " → ".join(grades([r.grade, r.restores])),
                r.cost,
                f"repairs.{r.name}",
            )
            for r in stored.repairs
        ),
        (tr("Inspection"), tr("yen/km"), costs.inspection_per_km, "inspection_per_km"),
        *(
            (
                tr("Traffic control"),
                tr("Up to {high:,.0f} m", high=bound) if math.isfinite(bound) else tr("Any other length"),
                price,
                "traffic_control",
            )
            for bound, price in costs.traffic_control
        ),
    ]
    columns = [Column(tr("Item")), Column(tr("Details")), Column(tr("Price (yen)"), ",.0f"), Column(tr("Basis"))]
    cells = [[*row, tr("published default") if key in published else tr("the office's own")] for *row, key in rows]
    text = tr("Every analysis and plan uses these prices, unless others are typed over them.")
    return Document(
        tr("Prices"), wording.kind_name(stored.selection.kind), [Paragraph(text), Table(tr("Prices"), columns, cells)]
    )
