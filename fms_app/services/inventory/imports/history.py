"""What the history says of a file: entries that have since been merged, and an earlier reading of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from fms_app.importing.rows import CheckedFile, Place
from fms_app.store import runs
from fms_app.store.database import Connection
from fms_app.store.records import undoing

_DAYS_TO_1904 = timedelta(1462)


class MergedAsset(NamedTuple):
    """An asset that was merged into another of its tube. Each is a lane and a number."""

    place: Place
    kind: str
    old: tuple[str, str]
    new: tuple[str, str]


@dataclass(frozen=True)
class Merges:
    """The merges that stand, oldest first, so that a file with the old names finds the entries that were kept."""

    tubes: list[tuple[Place, Place]] = field(default_factory=list)
    assets: list[MergedAsset] = field(default_factory=list)


def standing_merges(connection: Connection) -> Merges:
    """Read them from the history."""
    merges = Merges()
    for run in reversed(runs.load(connection, undoing.standing(connection))):
        if run.action.startswith("merge "):
            logged = runs.result(connection, run.id)
            merges.tubes.extend((Place(*old), Place(*new)) for old, new in logged["merged_tubes"])
            merges.assets.extend(
                MergedAsset(Place(*place), kind, tuple(old), tuple(new))
                for place, kind, old, new in logged["merged_assets"]
            )
    return merges


def read_plainly_before(connection: Connection, name: str, file: CheckedFile) -> int | None:
    """The run that took all of this file's findings, in a release that did not yet read titles and blocks.

    That may have put them on other assets, where reading the file rightly would now add them a second time.
    """
    for run in runs.load(connection, undoing.standing(connection)):
        if run.action == "import" and name in run.subject.split(", "):
            logged = runs.result(connection, run.id)
            # Those releases did not count duplicates.
            if (
                "duplicates" not in logged
                and not logged["rejected"]
                and _within(file, undoing.findings(connection, run.id))
            ):
                return run.id
    return None


def _within(file: CheckedFile, stored: Sequence[tuple[str | None, int | None]]) -> bool:
    found: set[tuple[str | None, int | None]] = {(row.date, row.grade) for row in file.rows if row.grade is not None}
    found |= {(row.work_date, None) for row in file.rows if row.works}
    known = set(stored)
    if file.sheet.from_1904:
        known |= {((date.fromisoformat(day) + _DAYS_TO_1904).isoformat(), grade) for day, grade in stored if day}
    return (found or {(row.installed, None) for row in file.rows}) <= known
