"""Pages of the inventory, and what a deletion takes with it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from fms_app.language import later, listed, tr, trn
from fms_app.presentation import wording
from fms_app.presentation.content import Column, Document, Excerpt, Paragraph, Table
from fms_app.presentation.inventory.imports import counts, imports_table
from fms_app.services.inventory.browsing import FIELDS, Level, Page
from fms_app.services.inventory.deleting import COUNTED, Deletion
from fms_app.services.inventory.duplicates import Merge
from fms_app.services.inventory.undo import Undone
from fms_app.services.runs import Run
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
_MOST_ATTRIBUTES, _MOST_NAMED = 40, 10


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


def page_table(page: Page, most_attributes: int | None = _MOST_ATTRIBUTES) -> Table:
    """Columns that nothing on the page has are left out. Its note says if any others are."""
    rows = [row | row.get("attributes", {}) | {name: row[name] for name in FIELDS[page.level]} for row in page.rows]
    attributes = [
        name
        for name in dict.fromkeys(n for row in page.rows for n in row.get("attributes", ()))
        if name not in FIELDS[page.level]
    ]
    names = [name for name in FIELDS[page.level] if not rows or any(row[name] not in (None, "") for row in rows)]
    columns = [Column(field_name(name), _FORMS.get(name, "")) for name in names]
    columns += [Column(wording.column_name(name)) for name in attributes[:most_attributes]]
    cells = [
        [shown(name, row.get(name)) if name in row else None for name in (*names, *attributes[:most_attributes])]
        for row in rows
    ]
    more = len(attributes) - len(attributes[:most_attributes])
    note = tr("Columns left out: {count:,}. A workbook has them all.", count=more) if more else ""
    return Table(tr(LEVEL_NAMES[page.level]), columns, cells, note=note, keys=range(len(cells)))


def page_document(page: Page, subject: str, whole: Callable[[], Table]) -> Document:
    """Paper gets the page in view, and says so. A workbook gets the `whole` table."""
    table = page_table(page)
    if len(page.rows) < page.total:
        only = wording.sentences(page_text(page), tr("Only these are printed. A workbook has them all."))
        table = replace(table, title=tr("{name}: {text}", name=table.title, text=only))
    found = Paragraph(tr("Entries found: {count:,}.", count=page.total))
    return Document(tr("Inventory"), subject, [found, Excerpt(table)], lambda: [whole()])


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


def deletion_text(deletion: Deletion) -> str:
    """Names what would be deleted, and counts what would go with it."""
    own = {deletion.asked: deletion.counts[deletion.asked]}
    rest = {key: count for key, count in deletion.counts.items() if count and key not in own}
    return wording.sentences(
        tr(
            "This deletes {counts}: {names}.",
            counts=deleted_counts(own, deletion.assets),
            names=listed(deletion.names, _MOST_NAMED),
        ),
        tr("It also deletes {counts}.", counts=deleted_counts(rest, deletion.assets)) if rest else "",
        tr("It can be undone from the history."),
    )


def deleted_text(deletion: Deletion) -> str:
    return tr(
        "Deleted {names}: {counts}.",
        names=listed(deletion.names, 3),
        counts=deleted_counts(deletion.counts, deletion.assets),
    )


def merge_text(merge: Merge) -> str:
    """What a merge would do."""
    own = {
        key: n
        for key, n in merge.gone.counts.items()
        if n and key in ("policies", "model_assignments", "group_places", "plan_places")
    }
    return wording.sentences(
        tr(
            "{gone} is merged into {kept}, which gains: {counts}.",
            gone=merge.gone.names[0],
            kept=merge.kept,
            counts=counts(vars(merge.gains)),
        ),
        tr("These are not carried over: {counts}.", counts=deleted_counts(own)) * bool(own),
        tr("It can be undone from the history."),
    )


def merged_text(merge: Merge) -> str:
    return tr("Merged {gone} into {kept}.", gone=merge.gone.names[0], kept=merge.kept)


def deleted_counts(numbers: Mapping[str, int], assets: Mapping[str, int] | None = None) -> str:
    """Such as "1 tunnel, 2 tubes, 600 luminaires". `assets` are the assets by kind, if that is known."""
    parts = []
    for key in COUNTED.values():
        if key == "assets" and numbers.get(key) and assets:
            parts += [wording.counted(count, kind) for kind, count in assets.items()]
        elif n := numbers.get(key):
            others = {
                "kinds": trn("{n} kind of asset", "{n:,} kinds of asset", n),
                "offices": trn("{n} office", "{n:,} offices", n),
                "routes": trn("{n} route", "{n:,} routes", n),
                "model_assignments": trn("{n} assigned model", "{n:,} assigned models", n),
                "group_places": trn("{n} place in a group", "{n:,} places in groups", n),
                "plan_places": trn("{n} place in a plan", "{n:,} places in plans", n),
            }
            parts.append(others.get(key) or counts({key: n}))
    return listed(parts)


def deletions_table(deletions: list[tuple[Run, dict[str, int]]]) -> Table:
    """Laid out as the imports are."""
    table = imports_table(deletions)
    columns = [*table.columns[:-2], Column(tr("Name")), Column(tr("Deleted"))]
    rows = [[*row[:-1], _taken(numbers)] for row, (_, numbers) in zip(table.rows, deletions, strict=True)]
    return replace(table, title=tr("Deletions and merges"), columns=columns, rows=rows)


def _taken(numbers: dict[str, int]) -> str:
    return tr("Merged into {kept}", kept=numbers["into"]) if "into" in numbers else deleted_counts(numbers)


def undo_question(run: Run, numbers: dict[str, int]) -> str:
    if run.action == "import":
        return tr(
            "Undo this import? What it added ({counts}) will be deleted. A tube that has a policy, a model, a group or "
            "a plan stays, without those records.",
            counts=counts(numbers),
        )
    if run.action == "record conversion":
        return tr("Delete the LED luminaires of {tube}, and bring back its old assets and policies?", tube=run.subject)
    if run.action.startswith("merge "):
        return tr("Part {gone} from {kept} again?", gone=run.subject, kept=numbers["into"])
    return tr("Bring back {names}? This restores {counts}.", names=run.subject, counts=deleted_counts(numbers))


def undone_text(undone: Undone) -> str:
    if undone.run.action == "import":
        kept = tr(
            "These tubes stay without its records, since they are in use or were edited: {tubes}.",
            tubes=listed(undone.kept, 5),
        )
        return wording.sentences(
            tr("The import of {files} was undone.", files=undone.run.subject), kept * bool(undone.kept)
        )
    if undone.run.action == "record conversion":
        return tr("The conversion of {tube} is no longer on record.", tube=undone.run.subject)
    gone = tr(
        "These groups, plans or models have since been deleted or renamed, so its links to them were not restored: "
        "{names}.",
        names=listed(undone.gone),
    )
    merged = undone.run.action.startswith("merge ")
    text = later("The merge of {names} was undone.") if merged else later("The deletion of {names} was undone.")
    return wording.sentences(tr(text, names=undone.run.subject), gone if undone.gone else "")
