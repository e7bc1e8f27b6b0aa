"""Assets' records in time order: the grade on a date, the pairs that a fit uses, and grades by age."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints

UNGRADED = -1


class Event(IntEnum):
    """In the order in which they are taken to happen on one day."""

    INSTALLATION = 0
    INSPECTION = 1
    REPAIR = 2
    REPLACEMENT = 3


@dataclass(frozen=True)
class Pairs:
    """Consecutive observations of one asset, `interval` years apart. `source` is the row of its covariates."""

    before: Ints
    after: Ints
    interval: Floats
    weight: Floats
    source: Ints

    def where(self, keep: Flags) -> "Pairs":
        return Pairs(self.before[keep], self.after[keep], self.interval[keep], self.weight[keep], self.source[keep])


@dataclass(frozen=True)
class Histories:
    """Events sorted by asset and time. `grade` is the one found, or the one that the work left."""

    asset: Ints
    time: Floats
    event: Ints
    grade: Ints

    @classmethod
    def of(cls, asset: Ints, time: Floats, event: Ints, grade: Ints) -> "Histories":
        order = np.lexsort((-grade, event, time, asset))
        return cls(asset[order], time[order], event[order], grade[order])

    def latest(self, assets: int, among: Flags) -> Ints:
        """For each asset, the place of its last event `among` those marked, or -1."""
        places = np.full(assets, -1)
        np.maximum.at(places, self.asset[among], np.flatnonzero(among))
        return places

    def pair_starts(self, from_installation: bool) -> Ints:
        """The event before each inspection. So work, or a new asset in the same place, starts a new run of pairs."""
        linked = (self.asset[1:] == self.asset[:-1]) & (self.event[1:] == Event.INSPECTION)
        if not from_installation:
            linked &= self.event[:-1] != Event.INSTALLATION
        return np.flatnonzero(linked)

    def pairs(self, from_installation: bool) -> Pairs:
        first = self.pair_starts(from_installation)
        interval = self.time[first + 1] - self.time[first]
        return Pairs(self.grade[first], self.grade[first + 1], interval, np.ones(len(first)), self.asset[first])

    def unrepaired_by_age(self) -> tuple[Floats, Ints]:
        """The age and grade at each inspection of an asset of known age that had not been repaired."""
        places = np.arange(len(self.asset))
        other = np.maximum.accumulate(np.where(self.event != Event.INSPECTION, places, 0))
        new = np.isin(self.event[other], (Event.INSTALLATION, Event.REPLACEMENT)) & (self.asset[other] == self.asset)
        seen = new & (self.event == Event.INSPECTION)
        return (self.time - self.time[other])[seen], self.grade[seen]


def usable_pairs(pairs: Pairs, grade_count: int, has_covariates: Flags) -> tuple[Pairs, dict[str, float]]:
    """Leave out the pairs that say nothing about wear, and count them by the first reason that applies."""
    reasons = {
        "improved": pairs.after < pairs.before,
        "from_worst": pairs.before == grade_count - 1,
        "same_day": pairs.interval <= 0,
        "missing_covariate": ~has_covariates[pairs.source],
    }
    keep = np.ones(len(pairs.weight), dtype=bool)
    excluded = {}
    for reason, applies in reasons.items():
        excluded[reason] = float(pairs.weight[keep & applies].sum())
        keep &= ~applies
    return pairs.where(keep & (pairs.weight > 0)), excluded
