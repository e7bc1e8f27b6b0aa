"""The likelihood of the multi-stage Weibull model, on whole histories."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from fms_app.core.arrays import Floats, Ints, alike
from fms_app.core.hazards.fitting.history_integral import HistoryIntegral
from fms_app.core.hazards.fitting.lifetimes import require_several_ages
from fms_app.core.hazards.fitting.likelihood import Likelihood, RowTerms, crude_stays
from fms_app.core.hazards.histories import Pairs
from fms_app.core.hazards.lives import Lives

_ALLOWED_ERROR = 0.05  # in the whole log-likelihood, were every row to err in full and in the same direction
_NUDGE = 1e-6
_AGE_BAND = 0.04  # of log age


class MultistageLikelihood(Likelihood):
    """Each entry into a grade lies between the two inspections that bracket it (4.3.17, taken over whole lives)."""

    cheap_curvature = False

    def __init__(
        self, grades: Sequence[str], lives: Lives, keys: Floats, free_shapes: bool, units: Floats | None = None
    ) -> None:
        self.free_shapes = free_shapes
        self.departures = lives.weight @ (np.isfinite(lives.upper) & (lives.upper > lives.entry[:, None]))
        self.units = (
            crude_stays(grades, self.departures, lives.weight @ _rough_stays(lives)) if units is None else units
        )
        if free_shapes and units is None:
            require_several_ages(lives)
        rows, row_of = alike([*lives.lower.T, *lives.upper.T, lives.entry, lives.entry_grade, *keys[lives.source].T])
        self._hold(_condensed(replace(lives.where(rows), weight=np.bincount(row_of, lives.weight).astype(float)), keys))

    def _hold(self, lives: Lives) -> None:
        self._lives, self.weight, self.source = lives, lives.weight, lives.source
        self._late = np.flatnonzero(lives.entry > 0)
        given = Lives.interval_censored(len(self.units), (lives.entry[self._late], lives.entry_grade[self._late]))
        self._integral = HistoryIntegral(np.vstack([lives.lower, given.lower]), np.vstack([lives.upper, given.upper]))
        self._tolerance = float(np.clip(_ALLOWED_ERROR / self.weight.sum(), 1e-6, 1e-5))

    def terms(self, wear: Floats, shapes: Floats, order: int) -> RowTerms:
        """The scores are analytic, and the curvature is their finite difference."""
        stays, rows = wear.shape
        size = stays * (1 + self.free_shapes)
        value, score = self._integral.log_chances(self._log_rates(wear, shapes), shapes, order > 0)
        score[stays:] -= score[:stays] * (shapes * np.log(self.units))[:, None]
        value[self._late] -= value[rows:]
        score[:, self._late] -= score[:, rows:]
        value, score, curvature = value[:rows], score[:size, :rows], np.zeros((size * (order > 1), size, rows))
        for place, nudge in enumerate(_NUDGE * np.eye(2 * stays)[: len(curvature)]):
            nudged = self.terms(wear + nudge[:stays, None], shapes * np.exp(nudge[stays:]), 1)
            curvature[place] = (nudged.score - score) / _NUDGE
        return RowTerms(value, score, (curvature + curvature.swapaxes(0, 1)) / 2 if order > 1 else curvature)

    def refine(self, wear: Floats, shapes: Floats) -> None:
        """Add quadrature nodes until each history's probability is steady at these parameters."""
        self._integral.refine(self._log_rates(wear, shapes), shapes, self._tolerance)

    def thinned(self, rows: Ints) -> Self:
        """A copy that holds only these rows, for a pilot fit."""
        part = copy(self)
        part._hold(self._lives.where(rows))
        return part

    def _log_rates(self, wear: Floats, shapes: Floats) -> Floats:
        return np.hstack([wear, wear[:, self._late]]) - (shapes * np.log(self.units))[:, None]


def multistage_chances(pairs: Pairs, rates: Floats, shapes: Floats) -> Floats:
    """[pair, grade]: the chance of each grade at the end of each pair, given the age and grade at its start."""
    stays = rates.shape[1]
    rows, row_of = alike([pairs.age, pairs.interval, pairs.before, *rates.T])
    row, after = np.nonzero(np.arange(stays + 1) >= pairs.before[rows, None])
    each = pairs.where(rows[row])
    age = np.maximum(each.age, 1e-9)
    lives = Lives.interval_censored(
        stays, (age, each.before), (age + np.maximum(each.interval, 1e-9 * np.maximum(age, 1)), after)
    )
    integral, log_rates = HistoryIntegral(lives.lower, lives.upper), np.log(rates[rows[row]]).T
    integral.refine(log_rates, shapes, 1e-4)
    logs = np.full((len(rows), stays + 1), -np.inf)
    logs[row, after] = integral.log_chances(log_rates, shapes)[0]
    chances = np.exp(logs - logs.max(axis=1, keepdims=True))
    return (chances / chances.sum(axis=1, keepdims=True))[row_of]


def _rough_stays(lives: Lives) -> Floats:
    """[life, stay]: with the entries that share a window spread evenly over it."""
    left = np.isfinite(lives.upper)
    shared = (lives.upper[:, :, None] == lives.upper[:, None]) & left[:, :, None]
    share = np.tril(shared).sum(axis=2) / (shared.sum(axis=2) + 1)
    ends = np.where(left, lives.lower + share * (np.where(left, lives.upper, 0) - lives.lower), lives.exit_age[:, None])
    return np.diff(np.maximum(ends, lives.entry[:, None]), axis=1, prepend=lives.entry[:, None])


def _condensed(lives: Lives, keys: Floats) -> Lives:
    """Lives seen once, at nearly one age and otherwise alike, as two that have the same first three moments of age.

    That is Gauss's rule: the log-likelihood, which is smooth in log age, changes by a few parts in ten million.
    """
    age, grade = lives.exit_age, np.isfinite(lives.upper).sum(axis=1)
    plain = Lives.interval_censored(lives.lower.shape[1], (age, grade))
    once = np.flatnonzero(
        (lives.entry == 0) & ((plain.lower == lives.lower) & (plain.upper == lives.upper)).all(axis=1)
    )
    if not len(once):
        return lives
    log_age = np.log(age[once])
    firsts, band = alike([np.floor(log_age / _AGE_BAND), grade[once], *keys[lives.source[once]].T])
    total = np.bincount(band, lives.weight[once])

    def mean(values: Floats) -> Floats:
        return np.bincount(band, lives.weight[once] * values) / total

    centre = mean(log_age)
    variance = np.maximum(mean((log_age - centre[band]) ** 2), 1e-30)
    lean = mean((log_age - centre[band]) ** 3) / variance / 2
    reach = np.sqrt(lean**2 + variance)
    full: Ints = np.flatnonzero(np.bincount(band) > 2)
    parts = [lives.where(np.setdiff1d(np.arange(len(age)), once[np.isin(band, full)]))]
    for side in (-1, 1):
        like = once[firsts[full]]
        two = Lives.interval_censored(lives.lower.shape[1], (np.exp(centre + lean + side * reach)[full], grade[like]))
        parts.append(replace(two, weight=(total * (1 - side * lean / reach) / 2)[full], source=lives.source[like]))
    return Lives.joined(parts)
