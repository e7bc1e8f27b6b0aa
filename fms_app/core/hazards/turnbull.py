"""Survival estimated from lifetimes alone, with no model."""

from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Floats, alike
from fms_app.core.hazards.histories import Histories
from fms_app.core.hazards.lives import Lives, lives_of, usable_lives

_MOST_AGES = 200
_MOST_ROUNDS = 1000
_FEWEST_AT_RISK = 3


@dataclass(frozen=True)
class Survival:
    """A non-parametric survival curve: the share not yet failed at each of `ages`, in years."""

    ages: Floats
    shares: Floats


def turnbull(lives: Lives) -> Survival:
    """Turnbull's estimate for interval-censored, left-truncated lives. For exact failures it is Kaplan–Meier."""
    lower, upper = lives.lower[:, -1], lives.upper[:, -1]
    seen = np.concatenate([lower, upper])
    ages = np.unique(seen[np.isfinite(seen) & (seen > 0)])
    if len(ages) > _MOST_AGES:
        ages = np.unique(np.quantile(ages, np.linspace(0, 1, _MOST_AGES), method="nearest"))
    if not len(ages):
        return Survival(ages, ages)
    # Step j runs up to ages[j]. A life is at risk from step `begun`, and leaves somewhere in first … last - 1.
    last = np.searchsorted(ages, upper) + 1
    first = np.minimum(np.searchsorted(ages, lower, side="right"), last - 1)
    begun = np.minimum(np.searchsorted(ages, lives.entry, side="right"), first)
    rows, row_of = alike([begun, first, last])
    begun, first, last, weight = begun[rows], first[rows], last[rows], np.bincount(row_of, lives.weight)
    size, failed = len(ages), last <= len(ages)
    watched = np.cumsum(np.bincount(begun, weight, size + 2) - np.bincount(first[~failed], weight[~failed], size + 2))
    first, last, weight = first[failed], last[failed], weight[failed]
    hazard, at_risk = np.full(size, 1 / (size + 1)), watched[:size]
    for _ in range(_MOST_ROUNDS):
        alive = np.append(1, np.cumprod(1 - np.minimum(hazard, 1 - 1e-9)))
        each = weight / np.maximum(alive[first] - alive[last], 1e-300)
        covering = np.cumsum(np.bincount(first, each, size + 1) - np.bincount(last, each, size + 1))
        failures = -np.diff(alive) * np.maximum(covering[:size], 0)
        at_risk = watched[:size] - np.cumsum(failures) + failures
        hazard, before = np.clip(failures / np.maximum(at_risk, 1e-12), 0, 1), hazard
        if np.abs(hazard - before).max() < 1e-7:
            break
    # A failure among the first one or two to enter would pull the whole curve down.
    sparse = np.maximum.accumulate(at_risk) < min(_FEWEST_AT_RISK, at_risk.max())
    return Survival(ages, np.cumprod(1 - hazard * ~sparse))


def time_to_worst(histories: Histories, grade_count: int, weights: Floats, from_installation: bool = True) -> Survival:
    """Turnbull's estimate of the share not yet in the worst grade, by age. `weights` are by source."""
    lives = lives_of(histories.as_lifetimes(grade_count), 2, weights, from_installation)[0]
    return turnbull(usable_lives(lives, np.ones(len(weights), dtype=bool))[0])
