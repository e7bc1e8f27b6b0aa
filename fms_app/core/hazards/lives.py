"""Lives from installation, each reduced to the ages between which it entered each grade."""

from dataclasses import dataclass, replace

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints, Rows
from fms_app.core.hazards.histories import Event, Histories, sift


@dataclass(frozen=True)
class Lives(Rows):
    """Censored lives: life r left grade k after the age lower[r, k], and by upper[r, k], in years.

    Equal bounds are an exact failure, and an infinite upper bound is right-censoring. A life with an `entry` age is
    left-truncated: it is conditioned on being in `entry_grade` at that age. `born` is the time of installation, or NaN
    in a plain table. `source` is the row of its covariates.
    """

    lower: Floats
    upper: Floats
    entry: Floats
    entry_grade: Ints
    born: Floats
    weight: Floats
    source: Ints

    @classmethod
    def of(cls, lower: Floats, upper: Floats, entry: Floats | float = 0, weight: Floats | float = 1) -> "Lives":
        """Lives from bounds [life, stay], or [life] for lifetimes, each with its own row of covariates."""
        zeros = np.zeros(len(lower))
        lower, upper = (bound[:, None] if bound.ndim == 1 else bound for bound in (lower, upper))
        return cls(
            lower, upper, zeros + entry, zeros.astype(np.int64), zeros + np.nan, zeros + weight, np.arange(len(zeros))
        )

    @classmethod
    def interval_censored(cls, stays: int, *sightings: tuple[Floats, Ints]) -> "Lives":
        """Lives known only from inspections. Each of `sightings` is an age and the grade then found, by life."""
        lower, upper = np.zeros((len(sightings[0][0]), stays)), np.full((len(sightings[0][0]), stays), np.inf)
        for age, grade in sightings:
            past = np.arange(stays) < grade[:, None]
            lower = np.where(past, lower, np.maximum(lower, age[:, None]))
            upper = np.where(past, np.minimum(upper, age[:, None]), upper)
        return cls.of(lower, upper)

    @property
    def exit_age(self) -> Floats:
        """[life]: the age at which observation ended, by failure or by right-censoring."""
        return np.where(np.isfinite(self.upper), self.upper, self.lower).max(axis=1, initial=0)

    def left_truncated(self, time: float) -> "Lives":
        """As lifetimes whose failures were only recorded from `time` on. `usable_lives` drops those over by then."""
        entry = np.fmax(self.entry, time - self.born)
        return replace(self, entry=entry, lower=np.maximum(self.lower, entry[:, None]))


def lives_of(
    histories: Histories, grade_count: int, weights: Floats, from_installation: bool = True, until: Floats | None = None
) -> tuple[Lives, dict[str, float]]:
    """Every life with a sighting or a repair, and counts of what they leave out. `weights` are by source.

    A life ends at its first repair, which shows that the grade it treats had been reached, and before an
    unexplained improvement. Without `from_installation`, it is taken as given up to its first inspection.
    With `until`, a time for each source, it is taken as given up to its last sighting by then.
    """
    events = histories.where(~_superseded(histories))
    starts, life = np.unique(events.life_starts, return_inverse=True)
    seen, repair, age = events.is_sighting, events.event == Event.REPAIR, np.nan_to_num(events.ages)
    worst_yet = np.maximum.accumulate(life * grade_count + events.grade * seen) - life * grade_count
    failed = events.event == Event.FAILURE
    again = failed & (events.earlier_in_life(failed) > 0)  # so it must have been working in between
    improved = (seen & (events.grade < worst_yet)) | again
    running = events.earlier_in_life(improved | repair) == 0
    counted, shown = running & seen & ~improved, running & repair & (events.treats > 0)

    old = events.time <= (-np.inf if until is None else until[events.source])
    latest = np.full(len(starts), -1)
    np.maximum.at(latest, life[counted & old], np.flatnonzero(counted & old))
    resumed = np.arange(len(life)) == latest[life]
    told = np.bincount(life[(counted | shown) & ~old], minlength=len(starts)) > 0
    counted &= ~old | resumed

    last, first = np.zeros((len(starts), grade_count)), np.full((len(starts), grade_count), np.inf)
    exact = counted & failed & (events.earlier_in_life(seen & (events.grade > 0)) == 0)
    np.maximum.at(last, (life[counted], (events.grade - exact)[counted]), age[counted])
    np.minimum.at(first, (life[counted], events.grade[counted]), age[counted])
    np.minimum.at(first, (life[shown], events.treats[shown]), age[shown])
    lower = np.maximum.accumulate(last, axis=1)[:, :-1]
    upper = np.minimum.accumulate(first[:, ::-1], axis=1)[:, ::-1][:, 1:]

    entry, entry_grade = np.zeros(len(starts)), np.zeros(len(starts), dtype=np.int64)
    if not from_installation:
        opening = counted & (events.earlier_in_life(seen) == 0) & (events.event == Event.INSTALLATION)[starts][life]
        entry[life[opening]], entry_grade[life[opening]] = age[opening], events.grade[opening]
    entry[life[resumed]], entry_grade[life[resumed]] = age[resumed], events.grade[resumed]
    source, dated = events.source[starts], events.is_birth[starts]
    lives = Lives(lower, upper, entry, entry_grade, events.time[starts], weights[source], source)
    weight = weights[source][life] * dated[life]
    notes = {
        "improved": float(weight[running & improved].sum()),
        "after_repair": float(weight[seen & (events.earlier_in_life(repair) > 0)].sum()),
        "unknown_age": float(lives.weight[told & ~dated].sum() + weight[again & ~running].sum()),
    }
    if until is not None:
        notes["counted_before"] = float(lives.weight[(latest >= 0) & ~told & dated].sum())
    return lives.where(told & dated), notes


def usable_lives(lives: Lives, has_covariates: Flags) -> tuple[Lives, dict[str, float]]:
    """The lives that add to a likelihood, and the weight of the rest by reason. `has_covariates` is by source."""
    since_entry = np.arange(lives.upper.shape[1]) >= lives.entry_grade[:, None]
    over = ((lives.upper <= lives.entry[:, None]) & since_entry).any(axis=1) | ~since_entry.any(axis=1)
    silent = over | (lives.upper[:, 0] == 0) | (lives.exit_age <= lives.entry)
    reasons = {
        "same_day": silent & (lives.entry == 0),
        "before_entry": silent,
        "missing_covariate": ~has_covariates[lives.source],
    }
    keep, excluded = sift(reasons, lives.weight)
    return lives.where(keep), excluded


def _superseded(events: Histories) -> Flags:
    """Inspections that gave the grade which that day's repair left, in place of the one that it treated."""
    same_day = (np.diff(events.asset) == 0) & (np.diff(events.time) == 0)
    graded_after = same_day & (events.event[:-1] == Event.INSPECTION) & (events.treats[1:] > events.grade[:-1])
    return np.append(graded_after, False)[: len(events.asset)]
