"""What a change to the records or the settings did, by the labels that the window uses and not by stored keys."""

from typing import Any

from fms_app.importing.vocabulary.headings import column_named
from fms_app.language import later, listed, tr
from fms_app.presentation import wording
from fms_app.presentation.admin.administration import ROLE_NAMES
from fms_app.presentation.content import Block, Column, Facts, Table
from fms_app.presentation.inventory import entries, imports
from fms_app.services.admin.history import LONGEST_LIST, Stored
from fms_app.services.inventory.browsing import FIELDS, LEVELS
from fms_app.services.inventory.deleting import COUNTED

_LABELS = {
    "assets": later("Assets"),
    "from": later("Former name"),
    "grades": later("Grade scale"),
    "kept": later("Before a restore"),
    "model": later("Model"),
    "position": later("Position in the list"),
    "profile": later("Profile"),
    "reason": later("Problem"),
    "renewal": later("Next block renewal"),
    "role": later("Role"),
    "run": later("Number in the history"),
    "tubes": later("Subject"),
    "visit": later("Next visit"),
}


def details(stored: Stored) -> list[Block]:
    """Of a run that has no pages of its own."""
    run, result = stored.run, stored.result
    verb, _, what = run.action.partition(" ")
    if run.action == "import":
        return [Facts(tr("Details"), [(tr("File"), run.subject), (tr("Added"), imports.counts(result))])]
    if verb == "merge":
        items = (tr("Name"), run.subject), (tr("Keep"), result["into"]), (tr("Added"), imports.counts(result["gains"]))
        return [Facts(tr("Details"), items)]
    if verb == "delete" and what in (*LEVELS, "kind") and result.keys() & COUNTED.values():
        taken = Facts(tr("Details"), [(tr("Name"), run.subject), (tr("Deleted"), entries.deleted_counts(result))])
        return [taken, *([_deleted(what, result["old"])] if result.get("old") else [])]
    if verb == "edit" and result.keys() == {"old", "new"}:
        return [_edited(result["old"], result["new"])]
    rows = [[_label(key), _value(key, value)] for key, value in stored.values.items()]
    note = "" if "tubes" in result else abridged(stored)
    return [Table(tr("Details"), [Column(tr("Item")), Column(tr("Value"))], rows, note=note)] if rows else []


def abridged(*runs: Stored) -> str:
    note = tr("Long lists are left out or cut short. `fms history RUN --json` gives them in full.")
    return note if any(each.is_abridged for each in runs) else ""


def value_text(value: Any) -> str:
    if isinstance(value, list):
        parts = [f"[{value_text(each)}]" if isinstance(each, list) else value_text(each) for each in value]
        return listed(parts, LONGEST_LIST)
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.5g}"
    return "" if value is None else str(value)


def _deleted(level: str, old: list[dict[str, Any]]) -> Table:
    fields = next(names for each, names in FIELDS.items() if each == level)
    old = list(map(_readable, old))
    names = [name for name in fields if any(row.get(name) not in (None, "") for row in old)]
    rows = [[_value(name, row.get(name)) for name in names] for row in old]
    return Table(tr("Deleted"), [Column(_label(name)) for name in names], rows)


def _edited(old: dict[str, Any], new: dict[str, Any]) -> Table:
    before, after = _readable(old), {column_named(heading) or heading: value for heading, value in new.items()}
    rows = [[_label(key), _value(key, before.get(key)), _value(key, value)] for key, value in after.items()]
    columns = [Column(tr("Item")), Column(tr("Before the change")), Column(tr("After the change"))]
    return Table(tr("Details"), columns, rows)


def _readable(old: dict[str, Any]) -> dict[str, Any]:
    """An entry's stored `grade` is a rank, which is no use without its scale."""
    return {**(old.get("attributes") or {}), **old, "grade": old.get("grade_name")}


def _label(key: str) -> str:
    return tr(_LABELS[key]) if key in _LABELS else entries.field_name(key)


def _value(key: str, value: Any) -> str:
    if key == "tubes" and isinstance(value, list):  # their ids mean nothing to a reader
        return imports.counts({"tubes": len(value)})
    if key == "grades" and isinstance(value, list):
        return listed(wording.grade_names(value))
    if key == "role" and value in ROLE_NAMES:
        return tr(ROLE_NAMES[value])
    return value_text(entries.shown(key, value) if isinstance(value, str) else value)
