"""An import's inspections, sorted into the rounds of each tube."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import chain, groupby
from operator import attrgetter
from typing import NamedTuple

from fms_app.importing.rows import CheckedFile
from fms_app.services.inventory.imports.draft import AssetDraft, Draft, TubeDraft
from fms_app.services.selection import place_name

PAUSE = 14  # the most days between two visits of one round
_Days = dict[str, dict[AssetDraft, int]]


class Listing(NamedTuple):
    """A file, the asset of each row or None where it was not taken, and the grade of those that it leaves out."""

    file: CheckedFile
    assets: Sequence[AssetDraft | None]
    unlisted: str | None


@dataclass(frozen=True, eq=False)
class Round:
    """One round of one tube: the grade of each asset on each of its `days`, in order."""

    tube: TubeDraft
    kind: str
    days: _Days

    @property
    def day(self) -> str:
        """The day with most rows."""
        return max(self.days, key=lambda day: len(self.days[day]))

    @property
    def name(self) -> str:
        """The tube and the day."""
        return f"{place_name(self.tube.facility.name, self.tube.direction)} {self.day}"

    @property
    def is_partial(self) -> bool:
        """Whether it has fewer rows than the tube has assets."""
        return sum(map(len, self.days.values())) < sum(map(len, self.tube.assets[self.kind].values()))

    @property
    def is_new(self) -> bool:
        """Whether the records lack any of its inspections."""
        found = ((day, asset.stored) for day, graded in self.days.items() for asset in graded)
        return any(stored is None or day not in stored.inspections for day, stored in found)

    @property
    def grades(self) -> list[int]:
        """Those that it found."""
        return list(chain(*(graded.values() for graded in self.days.values())))

    def left_out(self, ungraded: dict[AssetDraft, list[str]]) -> list[AssetDraft]:
        """The tube's assets that were in place, and that neither a file nor the records mention around then."""
        start, end, day = _shifted(min(self.days), -PAUSE), _shifted(max(self.days), PAUSE), self.day
        return [
            asset
            for lanes in self.tube.assets[self.kind].values()
            for asset in lanes
            if min([asset.installed or "", *asset.inspections, *(when for when, _ in asset.works)]) <= day
            and not any(start <= when <= end for when in (*asset.inspections, *ungraded.get(asset, ())))
        ]


def passed_over(listings: Sequence[Listing]) -> dict[AssetDraft, list[str]]:
    """The days on which each asset is listed, but not graded."""
    days = defaultdict(list)
    for listing in listings:
        for row, asset in zip(listing.file.rows, listing.assets, strict=True):
            if row.grade is None and asset and row.date and not row.works:
                days[asset].append(row.date)
    return days


def rounds(draft: Draft, listings: Sequence[Listing]) -> Iterator[Round]:
    """A round ends with a long pause, or when an asset is graded again."""
    by_tube: dict[tuple[TubeDraft, str], _Days] = defaultdict(lambda: defaultdict(dict))
    for listing in listings:
        assets = iter(listing.assets)
        for (place, kind, day), rows in groupby(listing.file.rows, attrgetter("place", "kind", "date")):
            found = zip(map(attrgetter("grade"), rows), assets, strict=False)
            if (graded := {asset: grade for grade, asset in found if asset and grade is not None}) and day:
                by_tube[draft.tube_at(place), kind][day] |= graded
    for (tube, kind), every in by_tube.items():
        days: _Days = {}
        seen: set[AssetDraft] = set()
        for day in sorted(every):
            if days and (day > _shifted(max(days), PAUSE) or not seen.isdisjoint(every[day])):
                yield Round(tube, kind, days)
                days, seen = {}, set()
            days[day] = every[day]
            seen.update(every[day])
        yield Round(tube, kind, days)


def _shifted(day: str, days: int) -> str:
    return (date.fromisoformat(day) + timedelta(days)).isoformat()
