"""The signs that records would mislead a plain fit (docs/records.md). Each function finds one, or returns nothing."""

from typing import NamedTuple

import numpy as np
import scipy

from fms_app.core.arrays import Flags, Floats, Ints, alike
from fms_app.core.hazards.histories import Event, Histories, Pairs

_FEWEST = 5  # of anything, below which it may be slips of the pen
_LATE = 1.0  # years after a tube's earliest installation
_LATE_SHARE, _IMPROVED_SHARE, _UNLISTED_SHARE = 0.03, 0.003, 0.05
_STRAY_SHARE, _CHANCE = 0.02, 0.001
_JUMPS_BY_ERROR = 0.12  # the most jumps of two steps that misgrading gives, for each of one step
_EXPECTED = 7  # departures, at which seeing none is no chance
SHARPEST = 6.0  # the shape of the sharpest wear that a bound allows for; steel's last is 5.7


class Survivors(NamedTuple):
    """So many `assets` went in late with no record of a forerunner, the last of them at the time `latest`."""

    assets: int
    latest: float


class Improvements(NamedTuple):
    """How many grades improved with no recorded work: by what looks like work, and by what looks like misgrading."""

    by_work: float
    by_error: float


def survivors(histories: Histories, tube: Ints, place: Ints, worst: int) -> Survivors | None:
    """Assets installed in scattered years after their tube's earliest, with no record of what they replaced.

    `tube` and `place` along it are by asset. A stretch renewed together is not scattered. Installations after a tube
    began to keep its failures on record are taken to be additions.
    """
    first = np.flatnonzero(np.diff(histories.asset, prepend=-1))
    first = first[histories.event[first] == Event.INSTALLATION]
    first = first[np.argsort(place[histories.asset[first]], kind="stable")]
    failed, late_times = histories.is_sighting & (histories.grade == worst), []
    tubes, failed_in, failed_at = tube[histories.asset[first]], tube[histories.asset[failed]], histories.time[failed]
    for each in np.unique(tubes):
        times, failures = histories.time[first[tubes == each]], failed_at[failed_in == each]
        kept_from = np.quantile(failures, 0.05) if len(failures) else np.inf
        late = (times > times.min() + _LATE) & (times <= kept_from)
        years = len(np.unique(np.floor(times[late])))
        if years >= 4 or (years >= 2 and np.count_nonzero(np.diff(np.floor(times))) > 3 * years):
            late_times += times[late].tolist()
    enough = len(late_times) >= max(_FEWEST, _LATE_SHARE * len(first))
    return Survivors(len(late_times), max(late_times)) if enough else None


def improvements(pairs: Pairs, grade_count: int) -> Improvements:
    """Misgrading improves any grade by one step, and seldom by two. Work jumps further, or treats one grade."""
    steps, least = pairs.before - pairs.after, max(_FEWEST, _IMPROVED_SHARE * pairs.weight.sum())
    single, jumps = np.bincount(pairs.before, pairs.weight * (steps == 1), grade_count), pairs.weight[steps > 1].sum()
    at_risk = np.bincount(pairs.before, pairs.weight, grade_count)[1:]
    scattered = grade_count > 2 and (single.max() < 0.9 * single.sum() or at_risk.max() > 0.9 * at_risk.sum())
    by_error = float(single.sum()) * bool(scattered and single.sum() >= least)
    by_work = float(jumps + single.sum() - by_error)
    return Improvements(by_work * bool(by_work >= max(least, _JUMPS_BY_ERROR * by_error)), by_error)


def defects_only(histories: Histories, tube: Ints, sizes: Ints) -> int:
    """How many rounds cover part of a tube and never find the best grade, among assets last known to be in it.

    `tube` is by asset, and `sizes` are the tubes' numbers of assets. A round is one tube in one year from April.
    """
    seen = np.flatnonzero(histories.event == Event.INSPECTION)
    if not len(seen):
        return 0
    fresh = (np.roll(histories.grade, 1) == 0) | (np.diff(histories.asset, prepend=-1) != 0)
    firsts, round_ = alike([tube[histories.asset[seen]], np.floor(histories.time[seen] - 0.25)])
    listed, best, fresh = (np.bincount(round_, each) for each in (None, histories.grade[seen] == 0, fresh[seen]))
    partial = (
        (listed < 0.9 * sizes[tube[histories.asset[seen[firsts]]]]) & lacks_best(listed, best) & (fresh >= _FEWEST)
    )
    return int(partial.sum()) if fresh[partial].sum() > _UNLISTED_SHARE * fresh.sum() else 0


def lacks_best(listed: Ints | Floats, best: Ints | Floats) -> Flags:
    """[round]: whether it found none in the `best` grade, although among so many `listed` the others would have.

    Where hardly any round finds one, they are no guide.
    """
    share = best.sum() / max(listed.sum(), 1)
    return np.asarray((best == 0) & ((share < _STRAY_SHARE) | ((1 - share) ** listed < _CHANCE)))


def one_round(histories: Histories) -> bool:
    """Whether nearly every asset that has been inspected was inspected only once."""
    counts = np.bincount(histories.asset[histories.event == Event.INSPECTION])
    return bool((counts == 1).sum() > 0.95 * (counts > 0).sum())


def departures(pairs: Pairs, grade_count: int) -> tuple[Floats, Floats]:
    """[grade but the worst]: how many of these pairs left it, and roughly their time in it."""
    grade = np.arange(grade_count - 1)[:, None]
    reached = (pairs.before <= grade) & (pairs.after >= grade)
    time = pairs.weight * pairs.interval / (np.abs(pairs.after - pairs.before) + 1)
    return (reached & (pairs.after > grade)) @ pairs.weight, reached @ time


def never_left(pairs: Pairs, mine: Flags, grade_count: int) -> int | None:
    """A grade that none of `mine` left, although at the other pairs' rate many would have."""
    (own, time), (others, others_time) = (departures(pairs.where(each), grade_count) for each in (mine, ~mine))
    grades = np.flatnonzero((own == 0) & (others * time > _EXPECTED * others_time))
    return int(grades[0]) if len(grades) else None


def least_life(pairs: Pairs, grade_count: int, shape: float) -> float:
    """The lower 95 % limit of the mean life, for a Weibull life of this shape (Weibayes). Unknown ages count from 0."""
    start, failures = np.nan_to_num(pairs.age), pairs.weight[pairs.after == grade_count - 1].sum()
    exposure = pairs.weight @ ((start + pairs.interval) ** shape - start**shape)
    scale = (exposure / scipy.special.gammaincinv(failures + 1, 0.95)) ** (1 / shape)
    return float(scale * scipy.special.gamma(1 + 1 / shape))
