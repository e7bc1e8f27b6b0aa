"""The condition of a selection, now or on any date."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from fms_app.core.arrays import Ints
from fms_app.core.hazards.histories import UNGRADED, Event
from fms_app.services.inventory.flags import Flag, fast_tubes
from fms_app.services.records import Records, as_date, as_time, asset_order
from fms_app.services.runs import Json
from fms_app.services.selection import TubeRow, place_json
from fms_app.store.database import Database

# Inspections this close together belong to one round.
_ROUND_YEARS = 0.5


@dataclass(frozen=True, eq=False)
class Condition:
    """The grades of a selection's assets on one date, each by its latest inspection or work up to then.

    With no `as_of`, all the records count. `grade` is [asset], and is `UNGRADED` for an asset with no such record.
    `by_tube` counts the graded assets.
    """

    as_of: date | None
    grade: Ints
    by_tube: Ints  # [tube, grade]

    @property
    def counts(self) -> list[int]:
        """The number of assets in each grade, best first, over all the tubes."""
        return [int(count) for count in self.by_tube.sum(axis=0)]

    @property
    def ungraded(self) -> int:
        """The number of assets with no inspection or work by the date. An installation alone gives no grade."""
        return int((self.grade == UNGRADED).sum())

    def worst_share(self, tube: int | None = None) -> float | None:
        """The share of graded assets in the worst grade, in the tube at an index or in all; None with none graded."""
        counts = self.by_tube.sum(axis=0) if tube is None else self.by_tube[tube]
        return float(counts[-1] / counts.sum()) if counts.any() else None


@dataclass(frozen=True)
class TubeStanding:
    """One tube's line in the ranking by condition.

    `counts` are its assets by grade. The two shares are of its graded assets in the worst grade: now, and on the date
    compared with.
    """

    place: int  # in the records' tubes
    tube: TubeRow
    assets: int
    counts: list[int]
    worst_share: float | None
    earlier_share: float | None
    last_inspected: date | None


@dataclass(frozen=True, eq=False)
class Overview:
    """The condition of a selection on one date, perhaps beside that on an `earlier` one."""

    records: Records
    now: Condition
    earlier: Condition | None
    flags: Mapping[int, Flag] = field(default_factory=dict)  # by tube's id

    @cached_property
    def ranking(self) -> list[TubeStanding]:
        """The tubes, with the highest share in the worst grade first; ties go by the grade above it, and so on."""
        records, histories = self.records, self.records.histories
        seen = histories.event == Event.INSPECTION
        if self.now.as_of:
            seen &= histories.time <= as_time(self.now.as_of)
        last = np.full(len(records.tubes), -np.inf)
        np.maximum.at(last, records.tube_of_asset[histories.asset[seen]], histories.time[seen])
        assets = np.bincount(records.tube_of_asset)
        standings = [
            TubeStanding(
                place,
                tube,
                int(assets[place]),
                self.now.by_tube[place].tolist(),
                self.now.worst_share(place),
                self.earlier.worst_share(place) if self.earlier else None,
                as_date(last[place]) if np.isfinite(last[place]) else None,
            )
            for place, tube in enumerate(records.tubes)
        ]
        return sorted(standings, key=lambda each: [-n / max(sum(each.counts), 1) for n in reversed(each.counts)])

    def strip(self, tube: int) -> list[int]:
        """The indices of the assets in the tube at an index, by lane and number, for drawing it as a strip."""
        places = np.flatnonzero(self.records.tube_of_asset == tube).tolist()
        return sorted(places, key=lambda place: asset_order(self.records.assets[place]))

    def to_json(self) -> Json:
        """The counts by grade and the ranking, as `--json` prints them."""

        def summary(condition: Condition) -> Json:
            return {
                "as_of": condition.as_of and condition.as_of.isoformat(),
                "grades": dict(zip(grades, condition.counts, strict=True)),
                "ungraded": condition.ungraded,
            }

        grades = self.records.kind.grades
        ranking = [
            {
                **place_json(each.tube),
                "assets": each.assets,
                "grades": dict(zip(grades, each.counts, strict=True)),
                "worst_share": each.worst_share,
                "fastest": each.tube.id in self.flags,
            }
            for each in self.ranking
        ]
        return {
            "tubes": len(self.records.tubes),
            "assets": len(self.records.assets),
            **summary(self.now),
            "earlier": summary(self.earlier) if self.earlier else None,
            "ranking": ranking,
        }


def overview(records: Records, as_of: date | None = None, compare_with: date | None = None) -> Overview:
    """Grade the assets as of a date, or by all their records, and also on the date `compare_with` if there is one."""
    return Overview(records, _condition(records, as_of), _condition(records, compare_with) if compare_with else None)


def flagged(database: Database, result: Overview) -> Overview:
    """Add to an overview the flags of the tubes that a benchmark put among the fastest to wear."""
    return replace(result, flags=fast_tubes(database, result.records))


def previous_round(records: Records) -> date | None:
    """A date worth comparing with: the end of the round of inspections before the latest.

    With only one round it is a year before the last inspection, and with no inspections None.
    """
    histories = records.histories
    times = np.unique(histories.time[histories.event == Event.INSPECTION])
    breaks = np.flatnonzero(np.diff(times) > _ROUND_YEARS)
    if len(breaks):
        return as_date(times[breaks[-1]])
    return as_date(times[-1] - 1) if len(times) else None


def _condition(records: Records, as_of: date | None) -> Condition:
    histories, size = records.histories, len(records.kind.grades)
    counted = histories.event != Event.INSTALLATION
    if as_of:
        counted &= histories.time <= as_time(as_of)
    grade = np.append(histories.grade, UNGRADED)[histories.latest(len(records.assets), counted)]
    cells = (records.tube_of_asset * size + grade)[grade != UNGRADED]
    return Condition(as_of, grade, np.bincount(cells, minlength=len(records.tubes) * size).reshape(-1, size))
