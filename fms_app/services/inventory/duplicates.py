"""Merging two tunnels, tubes or assets that turn out to be one (docs/files.md, "Merging")."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from fms_app.errors import InputError
from fms_app.importing.rows import Figures, Place, Row
from fms_app.importing.scales import WorkGrades
from fms_app.importing.vocabulary.headings import column_named
from fms_app.language import listed, tr
from fms_app.progress import unwatched
from fms_app.services.inventory.browsing import Entry, Query, find_entry
from fms_app.services.inventory.deleting import Deletion, deletion_of, entry_name
from fms_app.services.inventory.editing import as_seen
from fms_app.services.inventory.imports.changes import Changes, count_changes, used_tubes, write_changes
from fms_app.services.inventory.imports.draft import Draft, Objection
from fms_app.services.inventory.imports.merging import Conflicts, Merger
from fms_app.services.inventory.recording import work_grades
from fms_app.services.runs import log_run
from fms_app.services.selection import Kind, TubeRow, place_name, tube_place
from fms_app.services.settings.sections.selection import Selection
from fms_app.store.database import Connection, Database
from fms_app.store.records import deletions, entries, inventory, undoing
from fms_app.store.records.inventory import TUBE_FIGURES

MERGED_LEVELS = ("facility", "tube", "asset")


@dataclass(frozen=True)
class Merge:
    """The entry that goes, with all it held; the name of the one that is `kept`; and what that one `gains`."""

    gone: Deletion
    kept: str
    gains: Changes


def merge_entries(
    database: Database, gone: Entry, kept: Entry, conflicts: Conflicts = "stop", dry_run: bool = False
) -> Merge:
    """Move one entry's assets and records to another, as importing them would, and delete it. It can be undone.

    Where the two disagree, `conflicts` keeps the word of the one that is kept, or takes that of the other.
    """
    if gone == kept or gone.level not in MERGED_LEVELS:
        raise InputError(tr("Choose two different tunnels, tubes or assets."))
    with database.read() if dry_run else database.write() as connection:
        old, new = as_seen(connection, gone), as_seen(connection, kept)
        moves, kinds = _moves(connection, gone, old, new), inventory.kinds(connection)
        if gone.level == "asset":
            kinds = [
                k for k in kinds if any(a.id == gone.id for a in inventory.assets(connection, k, [old["tube_id"]]))
            ]
        works = {kind.name: _work_grades(connection, kind, list(moves)) for kind in kinds}
        merger = Merger(Draft(connection, moves.values(), {}), works, conflicts)
        for tube, place in moves.items():
            for kind in kinds:
                rows = list(_rows(connection, tube, kind, place, gone.id if gone.level == "asset" else None))
                if gone.level == "asset":
                    rows = [row._replace(lane=new["lane"], number=new["number"]) for row in rows]
                _take(merger, tube, rows, gone.level == "asset" or any(row.lane for row in rows))
        _keep_own_descriptions(merger.draft)
        merge = Merge(deletion_of(connection, [gone]), entry_name(kept.level, new), count_changes(merger.draft))
        if not dry_run:
            same = [(Place(**tube_place(tube)), place) for tube, place in moves.items()]
            numbers = [(old["lane"], old["number"]), (new["lane"], new["number"])] if gone.level == "asset" else []
            logged = {"into": merge.kept, "gains": asdict(merge.gains), **merge.gone.counts}
            logged["merged_tubes"] = [] if numbers else same
            logged["merged_assets"] = [(same[0][1], kinds[0].name, *numbers)] if numbers else []
            run_id = log_run(connection, f"merge {gone.level}", merge.gone.names[0], logged)
            trail = write_changes(connection, merger.draft, works, run_id, unwatched)
            trail.tubes += [tube.id for tube in moves]
            taken = deletions.remove(connection, entries.target([gone]), lambda: entries.remove(connection, [gone]))
            trail.deleted = vars(taken)
            undoing.keep(connection, run_id, trail)
    return merge


def find_other(database: Database, entry: Entry, kind: str, typed: Mapping[str, str]) -> Entry:
    """The entry that has the names `typed` under each heading, and otherwise the same place as this one."""
    allowed = {"facility": Place._fields[:3], "tube": Place._fields}.get(entry.level, ("lane", "number"))
    given = {column_named(heading) or heading: text for heading, text in typed.items()}
    if not given.keys() <= set(allowed):
        raise InputError(tr("The fields here are: {fields}.", fields=listed(allowed)))
    # Another tunnel may be filed under another route, so only what lies within a tunnel is taken over.
    own = ("direction",) if "facility" in given else Place._fields
    values = {name: text for name, text in (entry.seen or {}).items() if name in own and text} | given
    selection = Selection(kind=kind, **{name: text for name, text in values.items() if name in Place._fields})
    return find_entry(database, entry.level, selection, given.get("number"), given.get("lane"), Query(), None)


def _moves(connection: Connection, gone: Entry, old: dict[str, Any], new: dict[str, Any]) -> dict[TubeRow, Place]:
    """Each tube that gives up records, and where they go."""
    if gone.level == "asset" and old["tube_id"] != new["tube_id"]:
        raise InputError(tr("Only assets of one tube can be merged. If their tubes are one, merge those."))
    return {
        tube: Place(new["office"], new["route"], new["facility"], new.get("direction", tube.direction))
        for tube in inventory.tubes(connection)
        if (tube.facility_id == gone.id if gone.level == "facility" else tube.id == old["tube_id"])
    }


def _work_grades(connection: Connection, kind: Kind, tubes: list[TubeRow]) -> WorkGrades:
    """A work on record may be by a method that the office no longer lists."""
    done = inventory.works(connection, kind, [tube.id for tube in tubes])
    return work_grades(connection, kind) | {each.work: (each.treats, each.restores) for each in done}


def _rows(connection: Connection, tube: TubeRow, kind: Kind, place: Place, only: int | None) -> Iterator[Row]:
    """The records as rows of a file. The ledger's come last, so that the others can explain a second installation."""
    query, figures = (connection, kind, [tube.id]), Figures(None, *(getattr(tube, name) for name in TUBE_FIGURES))
    assets = {each.id: each for each in inventory.assets(*query) if only in (None, each.id)}
    nothing = Row(0, place, figures, kind.name, None, "", None, None, {}, None, None, None, None, None, None)
    of = {key: nothing._replace(lane=each.lane, number=each.number) for key, each in assets.items()}
    for found in (each for each in inventory.inspections(*query) if each.asset_id in of):
        yield of[found.asset_id]._replace(date=found.date, grade=found.grade, note=found.note)
    for done in (each for each in inventory.works(*query) if each.asset_id in of):
        yield of[done.asset_id]._replace(works=(done.work,), work_date=done.date, cost=done.cost, note=done.note)
    for key, asset in assets.items():
        yield of[key]._replace(kp=asset.kp, installed=asset.installed, attributes=asset.attributes)


def _take(merger: Merger, tube: TubeRow, rows: list[Row], has_lanes: bool) -> None:
    for row in rows:
        try:
            merger.merge(row, has_lanes)
        except Objection as objection:
            words = {"tube": place_name(tube.facility, tube.direction), "number": row.number}
            if objection.conflict:
                message = tr(
                    "The two disagree at {tube} No. {number}: {value} against {known}. Correct one, or say whose "
                    "records to keep (--conflicts keep or replace).",
                    value=objection.values[0],
                    known=objection.values[1],
                    **words,
                )
            else:
                message = tr("{name}: {text}", name=tr("{tube} No. {number}", **words), text=objection)
            raise InputError(message) from None


def _keep_own_descriptions(draft: Draft) -> None:
    """The entry that goes only fills the gaps in the other's traffic figures and attributes."""
    for tube in used_tubes(draft):
        tube.figures |= {name: own for name, own in tube.stored.items() if own is not None and name != "length_m"}
        for asset in (asset for kind in tube.assets.values() for lanes in kind.values() for asset in lanes):
            if own_asset := asset.stored:
                asset.kp = asset.kp if own_asset.kp is None else own_asset.kp
                asset.attributes = asset.attributes | own_asset.attributes
