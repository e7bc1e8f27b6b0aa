"""Searching the inventory a page at a time, so that its size does not matter."""

import json
from dataclasses import dataclass, replace

from fms_app.errors import InputError
from fms_app.importing.profile import Profile
from fms_app.importing.scales import GradeReader
from fms_app.importing.vocabulary import words
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.services.runs import Json
from fms_app.services.selection import Kind, find_kind, find_tubes
from fms_app.services.settings.sections.selection import Selection
from fms_app.store.database import Database
from fms_app.store.records import entries
from fms_app.store.records.additions import number_key
from fms_app.store.records.entries import LEVELS, Entry, Level, Query
from fms_app.store.records.inventory import TUBE_FIGURES

__all__ = ["LEVELS", "Entry", "Level", "Page", "Query", "browse", "find_entry"]

PAGE_SIZE = 500
_PLACE = ("office", "route", "facility", "direction")
FIELDS: dict[Level, tuple[str, ...]] = {
    "office": _PLACE[:1],
    "route": _PLACE[:2],
    "facility": (*_PLACE[:3], "facility_type"),
    "tube": (*_PLACE, *TUBE_FIGURES),
    "asset": (*_PLACE[2:], "lane", "number", "kp", "installed"),
    "inspection": (*_PLACE[2:], "lane", "number", "date", "grade", "note"),
    "work": (*_PLACE[2:], "lane", "number", "date", "work", "cost", "note"),
}


@dataclass(frozen=True)
class Page:
    """One page of the entries that a search found, at one level of the inventory, from office to work.

    `rows` hold each entry's `FIELDS`, and for an asset its `attributes`. `first` is the place of the first among the
    `total` found, counting from 0.
    """

    level: Level
    kind: Kind
    entries: list[Entry]
    rows: list[Json]
    first: int
    total: int

    def to_json(self) -> Json:
        """The page as `--json` prints it, where `first` counts from 1."""
        return {"total": self.total, "first": self.first + 1, "rows": self.rows}


def browse(
    database: Database, level: Level, selection: Selection, query: Query, first: int = 0, whole: bool = False
) -> Page:
    """Search one level of the selected places, and return up to `PAGE_SIZE` entries from the place `first`.

    A page beyond the end gives the last one. With `whole`, one page holds them all.
    """
    size = None if whole else PAGE_SIZE
    with database.read() as connection:
        kind = find_kind(connection, selection.kind)
        if query.grade is not None:
            query = replace(
                query, grade=kind.grades[GradeReader({kind.name: kind.grades}, Profile()).rank(query.grade, kind.name)]
            )
        tube_ids = [tube.id for tube in find_tubes(connection, selection)] if selection.places else None
        found, total = entries.page(connection, level, kind, tube_ids, query, first, size)
        if first and size and not found:
            first = max(total - 1, 0) // size * size
            found, total = entries.page(connection, level, kind, tube_ids, query, first, size)
    rows = []
    for _, values in found:
        rows.append({name: kind.grades[values[name]] if name == "grade" else values[name] for name in FIELDS[level]})
        if level == "asset":
            rows[-1]["attributes"] = json.loads(values["attributes"])
    return Page(level, kind, [entry for entry, _ in found], rows, first, total)


def find_entry(
    database: Database,
    level: Level,
    selection: Selection,
    number: str | None,
    lane: str | None,
    query: Query,
    work: str | None,
) -> Entry:
    """The one entry that a command's options name. Raises `InputError` if none matches, or several do."""
    if level in ("office", "route"):  # these may have no tubes yet
        wanted, selection = selection.places, Selection()
    else:
        wanted = {}
    key = None if number is None else (lane and name_key(lane), number_key(number))
    page = browse(database, level, selection, replace(query, asset_key=key), whole=True)
    matches = [
        entry
        for entry, row in zip(page.entries, page.rows, strict=True)
        if all(name_key(row.get(name, "")) == name_key(text) for name, text in wanted.items())
        and (work is None or entry.work in words.works_meant(work, (entry.work or "",)))
    ]
    if len(matches) != 1:
        raise InputError(
            tr(
                "{count:,} entries match. Name exactly one, with a selection, --number, --lane, --date or --work.",
                count=len(matches),
            )
        )
    return matches[0]
