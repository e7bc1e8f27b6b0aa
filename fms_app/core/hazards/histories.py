"""Assets' records in time order: the grade on a date, and the pairs of consecutive observations."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints, Rows

UNGRADED = -1


class Event(IntEnum):
    """The kinds of record, in the order in which they are taken to happen on one day."""

    FAILURE = -1  # the very day on which an asset of two grades went from one to the other
    INSTALLATION = 0
    INSPECTION = 1
    REPAIR = 2
    REPLACEMENT = 3


@dataclass(frozen=True)
class Pairs(Rows):
    """Consecutive observations of one asset, `interval` years apart. `source` is the row of its covariates.

    `age` is at the first of the two, or NaN. It is `repaired` after work, recorded or not.
    An `exact` pair ends on the day of a failure.
    """

    before: Ints
    after: Ints
    interval: Floats
    weight: Floats
    source: Ints
    age: Floats
    repaired: Flags
    exact: Flags

    @classmethod
    def of(cls, before: Ints, after: Ints, interval: Floats, weight: Floats) -> "Pairs":
        """Pairs that stand alone, each with its own covariates."""
        count, no = len(before), np.zeros(len(before), dtype=bool)
        return cls(before, after, interval, weight, np.arange(count), np.full(count, np.nan), no, no)

    @property
    def mean_interval(self) -> float:
        """The weighted mean of the years between the two observations."""
        return float(np.average(self.interval, weights=self.weight))

    def weighted(self, weights: Floats) -> "Pairs":
        """The same pairs, each with the weight of its source."""
        return replace(self, weight=weights[self.source])


@dataclass(frozen=True)
class Histories(Rows):
    """Events sorted by asset and time. `grade` is the one found or left, and `treats` the one that a repair is for.

    `source` is the row of an event's covariates: its asset, unless they change from one event to the next.
    """

    asset: Ints
    time: Floats
    event: Ints
    grade: Ints
    treats: Ints
    source: Ints

    @classmethod
    def of(cls, asset: Ints, time: Floats, event: Ints, grade: Ints, treats: Ints | None = None) -> "Histories":
        """Sort events given in any order. `time` is in years, and each asset is its own source."""
        treats = np.full(len(asset), UNGRADED) if treats is None else treats
        made = cls(asset, time, event, grade, treats, asset).where(np.lexsort((-grade, event, time, asset)))
        # Wear found on the day that a successor went in was its forerunner's.
        early = made._follows(Event.INSTALLATION, Event.INSPECTION) & (made.grade[1:] > 0) & made._continues[:-1]
        places, order = np.flatnonzero(early & (np.diff(made.time) == 0)), np.arange(len(asset))
        order[places], order[places + 1] = places + 1, places
        return made.where(order)

    @property
    def is_birth(self) -> Flags:
        """Which events start a life: installations and replacements."""
        return (self.event == Event.INSTALLATION) | (self.event == Event.REPLACEMENT)

    @property
    def is_sighting(self) -> Flags:
        """Which events observe a grade: inspections and logged failures."""
        return (self.event == Event.INSPECTION) | (self.event == Event.FAILURE)

    @property
    def life_starts(self) -> Ints:
        """For each event, the place of the first in the same life."""
        return np.maximum.accumulate(np.where(self.is_birth | ~self._continues, np.arange(len(self.asset)), 0))

    @property
    def ages(self) -> Floats:
        """The asset's age at each event, in years; NaN in a life whose beginning is not recorded."""
        starts = self.life_starts
        return np.where(self.is_birth[starts], self.time - self.time[starts], np.nan)

    def earlier_in_life(self, marked: Flags) -> Ints:
        """For each event, how many before it in the same life are marked."""
        before: Ints = np.cumsum(marked) - marked
        return before - before[self.life_starts]

    def latest(self, assets: int, among: Flags) -> Ints:
        """For each asset, the place of its last event `among` those marked, or -1."""
        places = np.full(assets, -1)
        np.maximum.at(places, self.asset[among], np.flatnonzero(among))
        return places

    def pair_starts(self, from_installation: bool) -> Ints:
        """The place of the event before each sighting. So work, or a new asset, starts a new run of pairs."""
        installed = self.event[:-1] == Event.INSTALLATION
        passed_over = installed & (np.diff(self.time) == 0) if from_installation else installed
        return np.flatnonzero(self._continues[1:] & self.is_sighting[1:] & ~passed_over)

    def pairs_from(self, first: Ints) -> Pairs:
        """The pairs, of weight 1, made by the events at the places `first` and those that follow them."""
        improved = self._continues & self.is_sighting & (self.grade < np.roll(self.grade, 1))
        repair = (self.event == Event.REPAIR) | improved
        return Pairs(
            before=self.grade[first],
            after=self.grade[first + 1],
            interval=self.time[first + 1] - self.time[first],
            weight=np.ones(len(first)),
            source=self.source[first],
            age=self.ages[first],
            repaired=(repair | (self.earlier_in_life(repair) > 0))[first],
            exact=self.event[first + 1] == Event.FAILURE,
        )

    def pairs(self, from_installation: bool) -> Pairs:
        """Every pair of consecutive observations. `from_installation` counts installation as the best grade."""
        return self.pairs_from(self.pair_starts(from_installation))

    def unrepaired_by_age(self) -> tuple[Floats, Ints]:
        """The age and grade at each inspection of an asset of known age that had not been repaired."""
        ages = self.ages
        seen = (self.event == Event.INSPECTION) & ~np.isnan(ages)
        seen &= self.earlier_in_life(self.event == Event.REPAIR) == 0
        return ages[seen], self.grade[seen]

    def as_lifetimes(self, grade_count: int) -> "Histories":
        """The same histories on two grades: 1 for the worst, and 0 for all the rest."""
        worst = grade_count - 1
        return replace(self, grade=(self.grade == worst) * 1, treats=np.where(self.treats == worst, 1, UNGRADED))

    def watched(self, until: Floats | float) -> "Histories":
        """Right-censor a complete log of failures at `until`, which is one time or one for each event.

        A part with no logged failure gets a sighting as working when it was taken out, or else at the end.
        """
        until = np.broadcast_to(until, self.time.shape)
        kept, until = self.where(self.time <= until), until[self.time <= until]
        last = np.append(~kept._continues[1:], True)[: len(kept.asset)]
        ends = np.where(last, until, np.roll(kept.time, -1))
        working = (kept.grade == 0) & (last | np.roll(kept.is_birth, -1)) & (ends > kept.time)
        return kept._with(np.flatnonzero(working), ends[working], Event.INSPECTION)

    def sighted_at(self, time: Floats) -> "Histories":
        """For a complete log of failures: add a sighting of each asset that was working at its `time` [source]."""
        time = time[self.source]
        spans = self._continues[1:] & (self.grade[:-1] == 0) & (self.time[:-1] < time[:-1]) & (self.time[1:] > time[1:])
        return self._with(np.flatnonzero(spans), time[:-1][spans], Event.INSPECTION)

    def replaced_when_found(self, worst: int) -> "Histories":
        """An asset found in the worst grade, and next found better, is taken to have been replaced at once."""
        mended = self._continues[1:] & self.is_sighting[:-1] & (self.grade[:-1] == worst)
        mended &= (self.event[1:] == Event.FAILURE) | ((self.event[1:] == Event.INSPECTION) & (self.grade[1:] < worst))
        return self._with(np.flatnonzero(mended), self.time[:-1][mended], Event.REPLACEMENT)

    @property
    def _continues(self) -> Flags:
        """Whether each event has an earlier one of the same asset."""
        return np.append(False, np.diff(self.asset) == 0)[: len(self.asset)]

    def _follows(self, first: Event, second: Event) -> Flags:
        return self._continues[1:] & (self.event[:-1] == first) & (self.event[1:] == second)

    def _with(self, places: Ints, time: Floats, event: Event) -> "Histories":
        """Insert an event of the best grade after each of `places`."""
        added: dict[str, Any] = {"time": time, "event": event, "grade": 0, "treats": UNGRADED}
        added |= {"asset": self.asset[places], "source": self.source[places]}
        return Histories(**{name: np.insert(values, places + 1, added[name]) for name, values in vars(self).items()})


def usable_pairs(pairs: Pairs, grade_count: int, has_covariates: Flags) -> tuple[Pairs, dict[str, float]]:
    """The pairs that add to a likelihood, and the weight of the rest by reason. `has_covariates` is by source."""
    keep, excluded = sift(unusable(pairs, grade_count, has_covariates), pairs.weight)
    return pairs.where(keep), excluded


def unusable(pairs: Pairs, grade_count: int, has_covariates: Flags) -> dict[str, Flags]:
    """By reason, the pairs that add nothing to a likelihood."""
    return {
        "improved": pairs.after < pairs.before,
        "from_worst": pairs.before == grade_count - 1,
        "same_day": pairs.interval <= 0,
        "missing_covariate": ~has_covariates[pairs.source],
    }


def sift(reasons: dict[str, Flags], weight: Floats) -> tuple[Flags, dict[str, float]]:
    """The rows that no reason applies to, and the weight of the others by the first reason that does."""
    keep, excluded = weight > 0, {}
    for reason, applies in reasons.items():
        excluded[reason] = float(weight[keep & applies].sum())
        keep &= ~applies
    return keep, excluded
