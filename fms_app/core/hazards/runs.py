"""Runs of observations that leave the true grade open: for cleared ledgers and for grading error (docs/records.md)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints, Rows, alike
from fms_app.core.hazards.histories import UNGRADED, Event, Histories, Pairs
from fms_app.core.hazards.lives import Lives


@dataclass(frozen=True)
class Runs(Rows):
    """Spells of one asset with no work. Each begins in the grade `start`, or `UNGRADED` if that is not known.

    The other arrays are [run, step], in order of `time`, which is years from the start. At each step the true grade
    lies from `low` to `high`; an inspector may have `recorded` one, in error or not. A run's likelihood is that of all
    its steps, over that of those which are `given`. Steps that say nothing fill out the shorter runs.
    """

    start: Ints
    weight: Floats
    source: Ints
    time: Floats
    low: Ints
    high: Ints
    recorded: Ints
    given: Flags

    @classmethod
    def of_pairs(cls, pairs: Pairs) -> "Runs":
        """Each pair, taken as exact."""
        after = pairs.after[:, None]
        unrecorded, given = np.full_like(after, UNGRADED), np.zeros(after.shape, dtype=bool)
        return cls(pairs.before, pairs.weight, pairs.source, pairs.interval[:, None], after, after, unrecorded, given)

    @classmethod
    def of_lives(cls, lives: Lives) -> "Runs":
        """Each life from its installation, taken as exact. Any entry is given."""
        (count, worst), entry = lives.lower.shape, lives.entry_grade[:, None]
        stay, left = np.tile(np.arange(worst), (count, 1)), np.isfinite(lives.upper)
        within = np.where((lives.lower > 0) & (stay >= entry), stay, worst)
        time = np.hstack([lives.entry[:, None], lives.lower, np.where(left, lives.upper, 0)])
        low, high = np.hstack([entry, 0 * stay, (stay + 1) * left]), np.hstack([entry, within, 0 * stay + worst])
        given = np.zeros(time.shape, dtype=bool)
        given[:, 0] = lives.entry > 0
        unrecorded = np.full_like(low, UNGRADED)
        return cls(0 * lives.entry_grade, lives.weight, lives.source, time, low, high, unrecorded, given)._in_order()

    @classmethod
    def misgraded(cls, pairs: Pairs, run: Ints, exact_start: Flags, worst: int) -> "Runs":
        """Consecutive `pairs`, numbered by `run` from 0, whose recorded grades may each be a step out.

        A run's first grade is true if `exact_start` [run] says so. Otherwise it is a recorded one too.
        """
        first = np.flatnonzero(np.diff(run, prepend=-1))
        step = np.arange(len(run)) - first[run] + 1
        gaps, recorded = np.zeros((len(first), step.max() + 1)), np.full((len(first), step.max() + 1), UNGRADED)
        gaps[run, step], recorded[run, step] = pairs.interval, pairs.after
        recorded[:, 0] = np.where(exact_start, UNGRADED, pairs.before[first])
        low, high = np.maximum(recorded - 1, 0), np.where(recorded < 0, worst, np.minimum(recorded + 1, worst))
        start, given = np.where(exact_start, pairs.before[first], UNGRADED), np.zeros(gaps.shape, dtype=bool)
        return cls(start, pairs.weight[first], pairs.source[first], gaps.cumsum(axis=1), low, high, recorded, given)

    def cleared(self, until: Floats, worst: int) -> "Runs":
        """Given that each was not in the worst grade `until` so many years from its start, where that is above 0."""
        some = until > 0
        step: dict[str, Any] = {
            "time": np.where(some, until, 0),
            "low": 0,
            "high": worst - some,
            "recorded": UNGRADED,
            "given": some,
        }
        longer = {
            name: np.column_stack([getattr(self, name), np.broadcast_to(value, until.shape)])
            for name, value in step.items()
        }
        return replace(self, **longer)._in_order()

    def merged(self, keys: Floats) -> "Runs":
        """With equal runs as one, if their `keys` [source, any] are equal too."""
        steps = np.hstack([self.time, self.low, self.high, self.recorded, self.given])
        rows, row_of = alike([self.start, *steps.T, *keys[self.source].T])
        return replace(self.where(rows), weight=np.bincount(row_of, self.weight).astype(float))

    def _in_order(self) -> "Runs":
        order = np.argsort(self.time, axis=1, kind="stable")
        names = ("time", "low", "high", "recorded", "given")
        return replace(self, **{name: np.take_along_axis(getattr(self, name), order, axis=1) for name in names})


def cleared_until(histories: Histories, day: float, worst: int) -> Floats:
    """For each event, the time up to which its asset is known not to have been in the worst grade, or minus infinity.

    That is `day`, or its next work if that is sooner. A life whose replacement or failure by then is on record was not
    one of those whose records would have been lost.
    """
    life, count = histories.life_starts, len(histories.time)
    follows = np.append(False, np.diff(histories.asset) == 0)
    kept = np.zeros(count, dtype=bool)
    kept[life[histories.is_sighting & (histories.grade == worst) & (histories.time <= day)]] = True
    kept[life[np.flatnonzero(histories.is_birth & follows & (histories.time <= day)) - 1]] = True
    works = np.where((histories.event == Event.REPAIR) | histories.is_birth | ~follows, np.arange(count), count)
    following = np.append(np.minimum.accumulate(works[::-1])[::-1][1:], count)
    ends = np.append(np.where(follows, histories.time, np.inf), np.inf)[following]
    return np.where(kept[life], -np.inf, np.minimum(ends, day))


def run_starts(histories: Histories, first: Ints) -> tuple[Flags, Flags]:
    """For the pairs that begin at the places `first`: which begin a run, and which misgrading cannot explain.

    Work begins a run. So does the inspection that ends an unexplained pair, which itself belongs to none.
    """
    begins = (np.diff(first, prepend=-2) > 1) | ~histories.is_sighting[first]
    least = histories.grade[first] - histories.is_sighting[first]  # the true grade is at least this
    jumps, floor = np.zeros(len(first), dtype=bool), 0
    for place, (new, own, after) in enumerate(
        zip(begins.tolist(), least.tolist(), histories.grade[first + 1].tolist(), strict=True)
    ):
        floor = own if new else max(floor, own)
        if after + 1 < floor:
            jumps[place], floor = True, 0
    return begins | np.roll(jumps, 1), jumps
