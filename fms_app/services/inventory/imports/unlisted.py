"""Rounds that list only defects: grading the assets that they leave out (docs/files.md, "Lists of defects")."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import compress
from typing import NamedTuple

import numpy as np

from fms_app.core.hazards.signs import lacks_best
from fms_app.errors import InputError
from fms_app.importing.rows import CheckedFile, Row
from fms_app.importing.scales import not_one_of
from fms_app.importing.vocabulary.words import grade_rank
from fms_app.language import listed, tr, trn
from fms_app.services.inventory.imports.draft import AssetDraft, Draft, TubeDraft
from fms_app.services.selection import place_name

_PAUSE = 14  # the most days between two visits of one round
_Days = dict[str, list[tuple[Row, AssetDraft]]]


class Listing(NamedTuple):
    """A file, the asset of each row or None where it was not taken, and the grade of those that it leaves out."""

    file: CheckedFile
    assets: Sequence[AssetDraft | None]
    unlisted: str | None


@dataclass(frozen=True)
class _Round:
    """One round of one tube: the rows and assets of each of its `days`, in order."""

    tube: TubeDraft
    kind: str
    days: _Days

    @property
    def day(self) -> str:
        """The day with most rows."""
        return max(self.days, key=lambda day: len(self.days[day]))

    @property
    def name(self) -> str:
        return f"{place_name(self.tube.facility.name, self.tube.direction)} {self.day}"

    @property
    def grades(self) -> list[int | None]:
        return [row.grade for rows in self.days.values() for row, _ in rows]

    def left_out(self, passed_over: dict[AssetDraft, list[str]]) -> list[AssetDraft]:
        """The tube's assets that were in place, and that neither a file nor the records mention around then."""
        start, end, day = _shifted(min(self.days), -_PAUSE), _shifted(max(self.days), _PAUSE), self.day
        return [
            asset
            for lanes in self.tube.assets[self.kind].values()
            for asset in lanes
            if min([asset.installed or "", *asset.inspections, *(when for when, _ in asset.works)]) <= day
            and not any(start <= when <= end for when in (*asset.inspections, *passed_over.get(asset, ())))
        ]


def grade_unlisted(draft: Draft, listings: Sequence[Listing]) -> list[str]:
    """Give the assets that a round leaves out the grade that its profile names, and return what to tell the user.

    Where none is named, a round that covers part of a tube and never finds the best grade is pointed out.
    """
    passed_over: dict[AssetDraft, list[str]] = defaultdict(list)  # listed on these days, but not graded
    for listing in listings:
        for row, asset in zip(listing.file.rows, listing.assets, strict=True):
            if row.grade is None and asset and row.date and not row.works:
                passed_over[asset].append(row.date)
    notes = []
    for grade in dict.fromkeys(each.unlisted for each in listings if each.unlisted):
        notes += _fill(draft, [each for each in listings if each.unlisted == grade], grade, passed_over)
    rounds = list(_rounds(draft, [each for each in listings if not each.unlisted]))
    grades = [each.grades for each in rounds]
    lacking = lacks_best(np.array(list(map(len, grades))), np.array([each.count(0) for each in grades]))
    if partial := [each.name for each in compress(rounds, lacking) if each.left_out(passed_over)]:
        message = tr(
            "Some rounds cover part of a tube and never find the best grade. If only defects were listed, give the "
            "unlisted assets a grade (--unlisted GRADE), or a fit will make the stay in the best grade far too short: "
            "{rounds}.",
            rounds=listed(partial, 3),
        )
        notes.append(message)
    return notes


def _fill(draft: Draft, listings: list[Listing], grade: str, passed_over: dict[AssetDraft, list[str]]) -> list[str]:
    rounds = list(_rounds(draft, listings))
    ranks = {each.kind: _rank(grade, draft.kinds[each.kind].grades) for each in rounds}
    if any(each.file.rejections or None in each.assets for each in listings):
        return [tr("Unlisted assets are given no grade while there are bad rows, since those may name defects.")]
    count = improved = 0
    # Found first, so that what one round is given does not hide the next.
    for each, assets in [(each, each.left_out(passed_over)) for each in rounds]:
        day, rank = each.day, ranks[each.kind]
        for asset in assets:
            if before := max((when for when in asset.inspections if when < day), default=None):
                work = [*(when for when, _ in asset.works), asset.installed or ""]
                improved += asset.inspections[before][0] > rank and not any(before <= when <= day for when in work)
            asset.inspections[day] = rank, ""
        count += len(assets)
    filled = trn(
        "{n:,} inspection of an unlisted asset is recorded as {grade}.",
        "{n:,} inspections of unlisted assets are recorded as {grade}.",
        count,
        grade=grade,
    )
    better = tr("Unlisted assets that were worse the time before, with no recorded work since: {n:,}.", n=improved)
    return [filled] * bool(count) + [better] * bool(improved)


def _rank(grade: str, scale: tuple[str, ...]) -> int:
    if (rank := grade_rank(grade, scale)) is None:
        raise InputError(tr("{name}: {text}", name=tr("Unlisted assets"), text=not_one_of(grade, scale)))
    return rank


def _rounds(draft: Draft, listings: Sequence[Listing]) -> Iterator[_Round]:
    """A round ends with a long pause, or when an asset is graded again."""
    by_tube: dict[tuple[TubeDraft, str], _Days] = defaultdict(lambda: defaultdict(list))
    for listing in listings:
        for row, asset in zip(listing.file.rows, listing.assets, strict=True):
            if asset and row.date and row.grade is not None:
                by_tube[draft.tube_at(row.place), row.kind][row.date].append((row, asset))
    for (tube, kind), every in by_tube.items():
        days: _Days = {}
        seen: set[AssetDraft] = set()
        for day in sorted(every):
            assets = {asset for _, asset in every[day]}
            if days and (day > _shifted(max(days), _PAUSE) or assets & seen):
                yield _Round(tube, kind, days)
                days, seen = {}, set()
            days[day] = every[day]
            seen |= assets
        yield _Round(tube, kind, days)


def _shifted(day: str, days: int) -> str:
    return (date.fromisoformat(day) + timedelta(days)).isoformat()
