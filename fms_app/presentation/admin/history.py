"""The history: its list, one run as it was, and two side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC
from typing import Any

from fms_app.language import in_context, later, listed, tr
from fms_app.presentation import archive, wording
from fms_app.presentation.admin.changes import abridged, details, value_text
from fms_app.presentation.budgets import five_year
from fms_app.presentation.content import Block, Column, Document, Excerpt, Facts, Figures, Paragraph, Table
from fms_app.services.admin.history import Run, Stored, differences
from fms_app.services.budgets.versions import Version

_VERBS = {
    "add": later("Added: {what}"),
    "create": later("Added: {what}"),
    "edit": later("Changed: {what}"),
    "rename": later("Changed: {what}"),
    "move": later("Changed: {what}"),
    "set": later("Changed: {what}"),
    "delete": later("Deleted: {what}"),
    "remove": later("Deleted: {what}"),
    "merge": later("Merged: {what}"),
    "save": later("Saved: {what}"),
    "assign": later("Assigned: {name}"),
    "optimise": later("Optimised: {what}"),
    "adopt": later("Adopted: {what}"),
}
_NAMES = {
    "import": later("Import"),
    "undo import": later("Import undone"),
    "undo deletion": later("Deletion undone"),
    "undo merge": later("Merge undone"),
    "daily copy failed": later("Daily backup failed"),
    "recover password": later("Lost password reset"),
    "record conversion": later("Conversion to LED recorded"),
    "undo conversion": later("Conversion to LED undone"),
    "restore": later("Backup restored"),
    "close year": later("Year closed"),
    "tube": later("Tube"),
    "asset": later("asset"),
    "inspection": later("inspection"),
    "group": later("Group"),
    "model": later("Model"),
    "prices": later("Prices"),
    "answers": later("Record keeping"),
    "plan": later("Five-year plan"),
    "profile": later("Profile"),
    "dates": later("Next visits"),
    "user": later("User"),
    "password": later("Password"),
}
_STANDING = {
    "same": later("Its records have not changed since."),
    "changed": later("Its records have changed since, so running it again may give another result."),
    "perhaps": later("Records have been changed since, though perhaps not those that it used."),
}
Titles = Mapping[str, str]  # of the analyses, by their action less any verb of `_VERBS`


def action_name(action: str, titles: Titles) -> str:
    names, (verb, _, what) = {**_NAMES, **titles}, action.partition(" ")
    if action in names or verb not in _VERBS:
        return tr(names.get(action) or names.get(verb) or "{text}.", text=action)
    words = (tr(names[what]) if what in names else wording.column_name(what)).split(" ")
    what = " ".join(word.lower() if word.istitle() else word for word in words)  # LED stays as it is
    return tr(_VERBS[verb], what=what, name=what)


def runs_table(runs: Sequence[Run], titles: Titles) -> Table:
    columns = [Column(tr("No."), "d"), *map(Column, (tr("Time"), tr("User"), tr("Action"), tr("Subject")))]
    rows = [[run.id, _time(run), run.user_name, action_name(run.action, titles), run.subject] for run in runs]
    return Table(tr("History"), columns, rows, keys=[run.id for run in runs])


def description(stored: Stored, titles: Titles) -> str:
    run = stored.run
    text = tr(
        "Run {run} ({action}), by {user} on {time}.",
        run=run.id,
        action=action_name(run.action, titles),
        user=run.user_name or "–",
        time=_time(run),
    )
    return wording.sentences(text, tr(_STANDING[stored.records]) if stored.records in _STANDING else "")


def document(stored: Stored, titles: Titles) -> Document:
    """Its own pages if it had any; otherwise its values."""
    run, opening = stored.run, Paragraph(description(stored, titles), "lead")
    if run.action in ("save plan", "close year"):
        pages = five_year.document(Version.model_validate(stored.result))
    elif stored.pages:
        pages = archive.unpacked(stored.pages)
        if any(isinstance(block, Excerpt) for block in pages.blocks):  # its note may promise the rest in a workbook
            kept = tr("The history keeps a table only as far as it was printed. Run it on its own screen for all rows.")
            pages = replace(pages, blocks=[*pages.blocks, Paragraph(kept, "warning")])
    else:
        rows = [[key, value_text(value)] for key, value in stored.settings.items()]
        settings = [Table(tr("Settings"), [Column(tr("Item")), Column(tr("Value"))], rows)] * bool(rows)
        pages = Document(action_name(run.action, titles), run.subject, [*details(stored), *settings])
    return replace(pages, blocks=[replace(opening, tone="small"), *pages.blocks])


def comparison(first: Stored, second: Stored, titles: Titles) -> Document:
    def table(title: str, found: list[tuple[str, Any, Any]], note: str = "") -> Table:
        def change(old: Any, new: Any) -> float | None:
            return new / old - 1 if type(old) is type(new) is float and old else None

        rows = [[key, value_text(old), value_text(new), change(old, new)] for key, old, new in found]
        return Table(
            title,
            [Column(tr("Item")), *map(Column, names), Column(tr(in_context("relative difference", "Change")), "+.1%")],
            rows,
            note=note,
        )

    names = [tr("Run {run}", run=each.run.id) for each in (first, second)]
    settings, results = differences(first.settings, second.settings), differences(first.values, second.values)
    printed = differences(_printed(first), _printed(second))
    keys = tr("Items have the names that scripts and settings files use.")
    same = first.run.fingerprint == second.run.fingerprint
    text = tr(
        "Differences: {settings:,} in the settings, and {results:,} in the results.",
        settings=len(settings),
        results=len(results),
    )
    records = (tr("Both used the same records.") if same else tr("They used different records.")) * bool(
        first.run.fingerprint
    )
    about = Facts(
        tr("The two runs"),
        [
            (name, wording.sentences(description(each, titles), each.run.subject))
            for name, each in zip(names, (first, second), strict=True)
        ],
    )
    blocks: list[Block] = [
        Paragraph(wording.sentences(text, records), "lead"),
        *([table(tr("Main figures"), printed)] if printed else []),
        table(tr("Results"), results, wording.sentences(keys, abridged(first, second))),
        table(tr("Settings"), settings, keys),
        about,
    ]
    return Document(tr("Two runs compared"), listed(names), blocks)


def _printed(stored: Stored) -> dict[str, str]:
    """The figures and the leading sentences of its pages, by their labels."""
    blocks = archive.unpacked(stored.pages).blocks if stored.pages else []
    leads = [each.text for each in blocks if isinstance(each, Paragraph) and each.tone == "lead"]
    figures = {name: text for each in blocks if isinstance(each, Figures) for name, text in each.items}
    return figures | {f"{tr('Summary')} {place}": text for place, text in enumerate(leads, start=1)}


def _time(run: Run) -> str:
    return f"{run.time.replace(tzinfo=UTC).astimezone():%Y-%m-%d %H:%M}"
