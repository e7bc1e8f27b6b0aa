"""The likelihood of the Markov hazard model, on pairs of observations."""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement, pairwise

import numpy as np

from fms_app.core.arrays import Floats, alike
from fms_app.core.hazards.fitting.likelihood import Likelihood, RowTerms, crude_stays
from fms_app.core.hazards.histories import Pairs

_SERIES_REACH = 20.0
_MOST_WEAR = 30.0
_PRECISION = 1e-13
_ROWS_AT_ONCE = 4096


class MarkovLikelihood(Likelihood):
    """Each pair contributes P_ij(z) of P(z) = exp(zQ), for its interval z (3.4.31).

    With x = rate · z, P_ij = x_i ⋯ x_(j-1) · I(x_i, …, x_j), and ∂I/∂x_k = -I with x_k repeated. `_integrals` gives I.
    """

    def __init__(self, grades: Sequence[str], pairs: Pairs, keys: Floats, units: Floats | None = None) -> None:
        stays = len(grades) - 1
        # An exact failure is a stay in the grade before it, times that grade's rate.
        spans = pairs.after - pairs.before + 1 - pairs.exact
        rows, row_of = alike([pairs.before, pairs.after, pairs.exact, pairs.interval, *keys[pairs.source].T])
        order = np.argsort(spans[rows], kind="stable")
        self.weight, merged = np.bincount(row_of, pairs.weight)[order].astype(float), pairs.where(rows[order])
        self.source, self._pairs = merged.source, merged
        ends = np.searchsorted(spans[rows[order]], np.arange(1, stays + 3))
        self._spans = [
            (span, np.arange(start, min(start + _ROWS_AT_ONCE, last)))
            for span, (first, last) in enumerate(pairwise(ends), start=1)
            for start in range(first, last, _ROWS_AT_ONCE)
        ]
        grade = np.arange(stays)[:, None]
        reached = (merged.before <= grade) & (merged.after >= grade)
        self.departures = (reached & (merged.after > grade)) @ self.weight
        exposure = reached @ (self.weight * merged.interval / (merged.after - merged.before + 1))
        self.units = crude_stays(grades, self.departures, exposure) if units is None else units

    def terms(self, wear: Floats, shapes: Floats, order: int) -> RowTerms:
        """All derivatives are analytic, and `shapes` is ignored."""
        (stays, count), pairs = wear.shape, self._pairs
        # The worst grade has a place too, with no exposure, so that all moves of one span are alike.
        exposures = np.zeros((stays + 1, count))
        exposures[:-1] = np.exp(np.clip(wear, -100, _MOST_WEAR)) * pairs.interval / self.units[:, None]
        value, score = -np.log(pairs.interval) * pairs.exact, np.zeros(((stays + 1) * (order > 0), count))
        curvature = np.zeros(((stays + 1) * (order > 1), stays + 1, count))
        for span, rows in self._spans:
            grades = pairs.before[rows] + np.arange(span)[:, None]
            exposure, left = exposures[grades, rows], grades < pairs.after[rows]
            log_integral, once, twice = _integrals(exposure, order)
            value[rows] += np.log(np.where(left, exposure, 1)).sum(axis=0) + log_integral
            if order:
                score[grades, rows] = left - (used := exposure * once)
            if order > 1:
                same = np.eye(span)[..., None]
                bend = (1 + same) * exposure[:, None] * exposure * twice - used[:, None] * (used + same)
                curvature[grades[:, None], grades, rows] = bend
        return RowTerms(value, score[:stays], curvature[:stays, :stays])


def markov_chances(pairs: Pairs, rates: Floats) -> Floats:
    """[pair, grade]: the chance of each grade at the end of each pair, given its own row of `rates`."""
    stays = rates.shape[1]
    chances = np.zeros((len(rates), stays + 1))
    for before in np.unique(pairs.before).tolist():
        mine = pairs.before == before
        exposure = np.column_stack([np.maximum(rates[mine] * pairs.interval[mine, None], 1e-300), np.zeros(mine.sum())])
        for after in range(before, stays + 1):
            log_chance = np.log(exposure[:, before:after]).sum(axis=1)
            chances[mine, after] = np.exp(log_chance + _log_integral(exposure[:, before : after + 1].T))
    return chances


def _integrals(nodes: Floats, order: int) -> tuple[Floats, Floats, Floats]:
    """log I for each column, where I = ∫ exp(-Σ node · t) over all t ≥ 0 that sum to 1; and, as far as `order`,
    I with each node repeated and with each two repeated, as shares of I.

    I is a divided difference of the exponential. Its series has only positive terms, so equal nodes do no harm.
    """
    size, count = nodes.shape
    highest, spread = nodes.max(axis=0), np.ptp(nodes, axis=0)
    far = spread > _SERIES_REACH
    gaps, reach = (highest - nodes) * ~far, (spread * ~far).max()
    terms = [
        np.ones(shape) for shape in ((size, count), (size * (order > 0), count), (size * (order > 1), size, count))
    ]
    totals = [np.ones(count), terms[1].copy(), terms[2].copy()]
    power, bound = 0, 1.0
    while (bound := bound * reach / (power := power + 1)) > _PRECISION:
        terms[0] *= gaps
        for node in range(size - 1):
            terms[0][node + 1] += terms[0][node]
        terms[0] /= power + size - 1
        totals[0] += (fewer := terms[0][-1])
        for repeats in range(1, order + 1):
            more = terms[repeats]
            more *= gaps / (power + size + repeats - 1)
            more += (size + repeats - 1) / (power + size + repeats - 1) * fewer[..., None, :]
            totals[repeats] += (fewer := more)
    log_integral = np.log(totals[0]) - highest - math.lgamma(size)
    once, twice = totals[1] / (totals[0] * size), totals[2] / (totals[0] * size * (size + 1))
    if far.any():
        log_integral[far] = base = _log_integral(wide := nodes[:, far])
        for k in range(len(once)):
            once[k, far] = np.exp(_log_integral(np.vstack([wide, wide[k]])) - base)
        for k, m in combinations_with_replacement(range(len(twice)), 2):
            twice[k, m, far] = twice[m, k, far] = np.exp(_log_integral(np.vstack([wide, wide[[k, m]]])) - base)
    return log_integral, once, twice


def _log_integral(nodes: Floats) -> Floats:
    """Nodes too far apart for the series are split by the recurrence of divided differences, which is then stable."""
    spread, result = np.ptp(nodes, axis=0), np.empty(nodes.shape[1])
    if not (far := spread > _SERIES_REACH).all():
        result[~far] = _integrals(nodes[:, ~far], 0)[0]
    if far.any():
        ordered = np.sort(nodes[:, far], axis=0)
        lower, upper = _log_integral(ordered[:-1]), _log_integral(ordered[1:])
        result[far] = lower + np.log(-np.expm1(np.minimum(upper - lower, -1e-15)) / spread[far])
    return result
