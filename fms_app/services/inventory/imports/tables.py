"""Merging the tables of an import into a draft, each after its names and numbers have been matched to the ledger."""

from bisect import bisect_left
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from operator import attrgetter
from pathlib import Path

from fms_app.importing.profile import Profile
from fms_app.importing.rows import CheckedFile, Place, Row
from fms_app.importing.scales import WorkGrades
from fms_app.importing.sheet import Rejection
from fms_app.language import tr
from fms_app.names import RETIRED_ON, retired_kind
from fms_app.progress import Progress, parts, unwatched
from fms_app.services.inventory.imports.draft import AssetDraft, Draft, Objection
from fms_app.services.inventory.imports.history import Merges, read_plainly_before, standing_merges
from fms_app.services.inventory.imports.lighting_series import keep_apart
from fms_app.services.inventory.imports.merging import Conflicts, Merger, State
from fms_app.services.inventory.imports.numbers import Numbers
from fms_app.services.inventory.imports.tunnel_names import TunnelNames
from fms_app.store.database import Connection
from fms_app.store.records import inventory
from fms_app.store.records.additions import number_key


@dataclass
class Table:
    """One table of the file at the place `source` of an import, and what became of its rows.

    `assets` and `objections` go by the index in its `file.rows`, and `states` by the row's number.
    """

    source: int
    path: Path
    profile: Profile
    file: CheckedFile
    assets: list[AssetDraft | None] = field(default_factory=list)
    states: dict[int, State] = field(default_factory=dict)
    objections: dict[int, Objection] = field(default_factory=dict)
    repeating: set[int] = field(default_factory=set)

    @property
    def duplicates(self) -> list[int]:
        """The numbers of the rows that say only what an earlier row of the import has said."""
        return sorted(row for row in self.repeating if self.states.get(row) == "unchanged")

    def rejections(self) -> list[Rejection]:
        """The merge's objections, each with its cell."""
        return self._rejected([(self.file.rows[at], objection) for at, objection in self.objections.items()])

    def rewrite(self, rows: list[Row], unclear: list[tuple[Row, Objection]], notices: list[str]) -> None:
        """Put matched rows in place of the file's own, and reject the `unclear` ones."""
        file = self.file
        warnings = file.warnings + [f"{file.sheet.file}: {text}" for text in notices]
        self.file = replace(file, rows=rows, rejections=file.rejections + self._rejected(unclear), warnings=warnings)

    def _rejected(self, objections: list[tuple[Row, Objection]]) -> list[Rejection]:
        file, sheet = self.file, self.file.sheet

        def rejection(row: Row, objection: Objection) -> Rejection:
            column = file.column(objection.column, row.date) or file.column("facility") or file.columns[0]
            value = sheet.columns[column.place][bisect_left(sheet.rows, row.row)]
            return Rejection(sheet.file, row.row, column.label, value, str(objection), objection.conflict)

        return list(dict.fromkeys(rejection(*each) for each in objections))


def merge_tables(
    connection: Connection,
    tables: list[Table],
    scales: Mapping[str, tuple[str, ...]],
    works: Mapping[str, WorkGrades],
    conflicts: Conflicts,
    progress: Progress,
) -> tuple[Merger, list[str]]:
    """Merge every row into a draft, noting in its table what became of it. Also returns notices for the user.

    A row that meets an objection is tried again at the end, since a later row or file may answer it.
    """
    # Those with lanes go first, and ledgers before the rest, so that the others can find their assets.
    ordered = sorted(tables, key=lambda each: (each.file.column("lane") is None, not each.file.is_ledger))
    merges = standing_merges(connection)
    names = TunnelNames(inventory.tubes(connection), merges)
    places = [place for table in ordered for place in _match_places(table, names)]
    merger, notices = Merger(Draft(connection, dict.fromkeys(places), scales), works, conflicts), names.notices()
    for table, share in zip(ordered, parts(progress, [len(each.file.rows) + 1 for each in ordered]), strict=True):
        is_rearranged = _match_assets(table, merger.draft, merges) or table.file.is_rearranged
        if is_rearranged and (run := read_plainly_before(connection, table.path.name, table.file)):
            notices += _pass_over(table, merger.draft, run)
        table.assets = [None] * len(table.file.rows)
        _merge(merger, table, range(len(table.assets)), share)
    for table in ordered:
        _merge(merger, table, list(table.objections), unwatched)
    return merger, notices


def _match_places(table: Table, names: TunnelNames) -> list[Place]:
    """Give the rows the ledger's names for their tunnels, and return the different places."""
    rows, found = table.file.rows, dict[Place, Place | Objection]()
    for place in dict.fromkeys(map(attrgetter("place"), rows)):
        try:
            found[place] = names.learn(place) if table.file.is_export else names.in_ledger(place, table.profile.tunnels)
        except Objection as objection:
            found[place] = objection
    if any(given != taken for given, taken in found.items()):
        clear = [row._replace(place=place) for row in rows if isinstance(place := found[row.place], Place)]
        table.rewrite(clear, [(row, why) for row in rows if isinstance(why := found[row.place], Objection)], [])
    return [place for place in found.values() if isinstance(place, Place)]


def _match_assets(table: Table, draft: Draft, merges: Merges) -> bool:
    """Give the rows the ledger's numbers and lanes. Returns whether kinds of lighting were newly kept apart."""
    if table.file.is_export:
        return False
    table.rewrite(_with_retired(draft, table.file.rows), [], [])
    numbers, unclear = Numbers(draft, table.file, merges), list[tuple[Row, Objection]]()
    table.rewrite(numbers.rows(unclear), unclear, numbers.notices())
    rows, notices = keep_apart(draft, table.file)
    table.rewrite(rows, [], notices)
    return bool(notices)


def _with_retired(draft: Draft, rows: list[Row]) -> list[Row]:
    """A row from before its tube's conversion to LED is about the retired asset of that number, not the new one."""
    if not (kinds := {kind for kind in draft.kinds if retired_kind(kind) in draft.kinds}):
        return rows

    @cache
    def retired_on(place: Place, kind: str) -> str:
        with suppress(Objection):
            old = draft.assets_of(draft.tube_at(place), retired_kind(kind)) if kind in kinds else {}
            return max((each.attributes.get(RETIRED_ON, "") for lanes in old.values() for each in lanes), default="")
        return ""

    def is_earlier(row: Row) -> bool:
        day = row.date or row.work_date or row.installed
        return bool(day and day < retired_on(row.place, row.kind))

    return [row._replace(kind=retired_kind(row.kind)) if is_earlier(row) else row for row in rows]


def _pass_over(table: Table, draft: Draft, run: int) -> list[str]:
    """Leave out a table whose findings an earlier import has put elsewhere, and say how to put that right."""

    def is_stored(row: Row) -> bool:
        tubes = [tube for tube in draft.tubes_beside(row.place) if row.place.direction in ("", tube.direction)]
        return any(
            asset.stored and row.lane in (None, asset.lane) and (row.grade is None or row.date in asset.inspections)
            for tube in tubes
            for asset in draft.assets_of(tube, row.kind).get(number_key(row.number), ())
        )

    if all(map(is_stored, table.file.rows)):
        return []
    table.file, table.states = (
        replace(table.file, rows=[], warnings=[]),
        dict.fromkeys(table.file.sheet.rows, "unchanged"),
    )
    message = tr(
        "{file} was imported before, by a release that read its layout differently and may have put its records on "
        "other assets. Nothing is added now. To read it rightly, undo import {run} and import the file again.",
        file=table.path.name,
        run=run,
    )
    return [message]


def _merge(merger: Merger, table: Table, waiting: range | list[int], progress: Progress) -> None:
    rows, has_lanes, last_new = table.file.rows, table.file.column("lane") is not None, 0
    states, table.objections = table.states, {}
    for done, place in enumerate(waiting):
        if done % 10_000 == 0:
            progress(done / len(waiting))
        row = rows[place]
        try:
            asset, state = merger.merge(row, has_lanes, not table.file.is_work_list)
        except Objection as objection:
            table.objections[place] = objection.with_traceback(None)
            continue
        table.assets[place] = asset
        # A row of several inspections is new if any of them is.
        if state == "new":
            last_new = row.row
            if states and states.get(row.row) != "conflict":
                states.pop(row.row, None)
        elif state == "conflict" or (row.row != last_new and states.get(row.row, "unchanged") == "unchanged"):
            states[row.row] = state
            if _repeats(row, asset, table.file.is_ledger):
                table.repeating.add(row.row)


def _repeats(row: Row, asset: AssetDraft, is_ledger: bool) -> bool:
    """For a row that changes nothing: whether that is because of this import, and not of the stored records."""
    stored = asset.stored
    if row.grade is not None:
        return stored is None or row.date not in stored.inspections
    if row.works:
        return stored is None or all(day != row.work_date for day, _ in stored.works)
    return is_ledger and stored is None
