"""Pages of the inventory, and what a deletion takes with it."""

from typing import Any

from fms_app.language import later, tr
from fms_app.presentation import wording
from fms_app.presentation.content import Column, Table
from fms_app.presentation.inventory.imports import counts
from fms_app.services.inventory.browsing import FIELDS, Level, Page
from fms_app.services.selection import Contents, direction_name

LEVEL_NAMES: dict[Level, str] = {
    "office": later("Offices"),
    "route": later("Routes"),
    "facility": later("Tunnels and facilities"),
    "tube": later("Tubes and their traffic"),
    "asset": later("Assets"),
    "inspection": later("Inspections"),
    "work": later("Works"),
}
_FORMS = {
    "length_m": ",.0f",
    "daily_traffic": ",.0f",
    "heavy_share": ".1%",
    "detour_extra_km": ".1f",
    "kp": ".3f",
    "cost": ",.0f",
}
_UNITS = {"length_m": "m", "detour_extra_km": "km"}
_MOST_ATTRIBUTES = 40


def field_name(name: str) -> str:
    title = tr("Cost (yen)") if name == "cost" else wording.column_name(name)
    return tr("{name} ({detail})", name=title, detail=_UNITS[name]) if name in _UNITS else title


def shown(name: str, value: Any) -> Any:
    """A value as the user reads it, and may type it."""
    if name == "grade":
        return wording.grade_names([value])[0]
    if name == "facility_type":
        return tr("tunnel") if value == "tunnel" else value
    readers = {
        "direction": direction_name,
        "work": wording.work_name,
        "lighting": wording.value_name,
        "material": wording.value_name,
    }
    return readers[name](value) if name in readers and value else value


def page_table(page: Page) -> Table:
    """Columns that nothing on the page has are left out."""
    rows = [row | row.get("attributes", {}) | {name: row[name] for name in FIELDS[page.level]} for row in page.rows]
    attributes = [
        name
        for name in dict.fromkeys(n for row in page.rows for n in row.get("attributes", ()))
        if name not in FIELDS[page.level]
    ]
    names = [name for name in FIELDS[page.level] if not rows or any(row[name] not in (None, "") for row in rows)]
    columns = [Column(field_name(name), _FORMS.get(name, "")) for name in names]
    columns += [Column(wording.column_name(name)) for name in attributes[:_MOST_ATTRIBUTES]]
    cells = [
        [shown(name, row.get(name)) if name in row else None for name in (*names, *attributes[:_MOST_ATTRIBUTES])]
        for row in rows
    ]
    return Table(tr(LEVEL_NAMES[page.level]), columns, cells, keys=range(len(cells)))


def page_text(page: Page) -> str:
    if not page.total:
        return tr("Nothing matches.")
    return tr(
        "Rows {first:,} to {last:,} of {total:,}.",
        first=page.first + 1,
        last=page.first + len(page.rows),
        total=page.total,
    )


def kinds_table(found: Contents) -> Table:
    columns = [Column(tr("Kind")), Column(tr("Grades, best first")), Column(tr("Assets"), ",d")]
    rows = [
        [wording.kind_name(k.name), " → ".join(wording.grade_names(k.grades)), sum(found.assets[k.name].values())]
        for k in found.kinds
    ]
    return Table(tr("Kinds of asset"), columns, rows, keys=range(len(rows)))


def deletion_text(numbers: dict[str, int]) -> str:
    if not any(numbers.values()):
        return tr("It holds no records.")
    return tr("This deletes {counts}. It cannot be undone.", counts=counts(numbers))
