"""The likelihood of the Markov hazard model, on pairs of observations."""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement, pairwise

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.fitting.likelihood import Likelihood, RowTerms, alike, crude_stays
from fms_app.core.hazards.histories import Pairs

_SERIES_REACH = 20.0
_MOST_WEAR = 30.0


class MarkovLikelihood(Likelihood):
    """P(z) = exp(zQ). With x = rate · z, P_ij = x_i ⋯ x_(j-1) · I(x_i, …, x_j), and ∂I/∂x_k = -I with x_k repeated."""

    def __init__(self, grades: Sequence[str], pairs: Pairs, keys: Floats) -> None:
        stays = len(grades) - 1
        moves = (pairs.before * (stays + 1) + pairs.after) * 2 + pairs.exact
        rows, row_of = alike([moves, pairs.interval, *keys[pairs.source].T])
        order = np.argsort(moves[rows], kind="stable")
        self.weight, merged = np.bincount(row_of, pairs.weight)[order].astype(float), pairs.where(rows[order])
        self.source, self._interval = merged.source, merged.interval
        ends = [*np.unique(moves[rows[order]], return_index=True)[1], len(rows)]
        self._moves = [
            (int(merged.before[first]), int(merged.after[first]), bool(merged.exact[first]), slice(first, last))
            for first, last in pairwise(ends)
        ]
        grade = np.arange(stays)[:, None]
        reached = (merged.before <= grade) & (merged.after >= grade)
        self.departures = (reached & (merged.after > grade)) @ self.weight
        exposure = reached @ (self.weight * merged.interval / (merged.after - merged.before + 1))
        self.units = crude_stays(grades, self.departures, exposure)

    def terms(self, wear: Floats, shapes: Floats, order: int) -> RowTerms:
        stays, count = wear.shape
        value, score = np.zeros(count), np.zeros((stays * (order > 0), count))
        curvature = np.zeros((stays * (order > 1), stays, count))
        exposures = np.exp(np.clip(wear, -100, _MOST_WEAR)) * self._interval / self.units[:, None]
        for before, after, exact, rows in self._moves:
            exposure = np.vstack([exposures[:, rows], np.zeros(rows.stop - rows.start)]).T
            # An exact failure is a stay in the last grade before it, times that grade's rate.
            nodes = list(range(before, after + 1 - exact))
            passed = range(before, min(after + 1, stays))
            base = _log_simplex_integral(exposure[:, nodes])
            value[rows] = np.log(exposure[:, before:after]).sum(axis=1) + base - exact * np.log(self._interval[rows])
            if not order:
                continue
            used = {k: exposure[:, k] * np.exp(_log_simplex_integral(exposure[:, [*nodes, k]]) - base) for k in passed}
            for k in passed:
                score[k, rows] = (k < after) - used[k]
            for k, m in combinations_with_replacement(passed, 2) if order > 1 else ():
                joint = np.exp(_log_simplex_integral(exposure[:, [*nodes, k, m]]) - base)
                curve = (1 + (k == m)) * exposure[:, k] * exposure[:, m] * joint - used[k] * (used[m] + (k == m))
                curvature[k, m, rows] = curvature[m, k, rows] = curve
        return RowTerms(value, score, curvature)


def markov_chances(pairs: Pairs, rates: Floats) -> Floats:
    """[pair, grade]: the chance of each grade at the end of each pair, given its own row of `rates`."""
    stays = rates.shape[1]
    chances = np.zeros((len(rates), stays + 1))
    for before in np.unique(pairs.before).tolist():
        mine = pairs.before == before
        exposure = np.column_stack([np.maximum(rates[mine] * pairs.interval[mine, None], 1e-300), np.zeros(mine.sum())])
        for after in range(before, stays + 1):
            log_chance = np.log(exposure[:, before:after]).sum(axis=1)
            chances[mine, after] = np.exp(log_chance + _log_simplex_integral(exposure[:, before : after + 1]))
    return chances


def _log_simplex_integral(nodes: Floats) -> Floats:
    """log I for each row, where I = ∫ exp(-Σ node · t) over all t ≥ 0 that sum to 1.

    I is a divided difference of the exponential. Its series has only positive terms, so equal nodes do no harm.
    """
    if nodes.shape[1] == 1:
        return -nodes[:, 0]
    highest = nodes.max(axis=1)
    spread = highest - nodes.min(axis=1)
    result = np.empty(len(nodes))
    near = spread <= _SERIES_REACH
    if near.any():
        gaps = (highest[:, None] - nodes)[near].T.copy()
        reach, order = spread[near].max(), len(gaps) - 1
        terms, total = np.ones_like(gaps), np.ones(near.sum())
        for power in range(1, math.ceil(reach + 8 * math.sqrt(reach) + 10)):
            terms *= gaps
            for node in range(order):
                terms[node + 1] += terms[node]
            terms /= power + order
            total += terms[-1]
        result[near] = np.log(total) - highest[near] - math.lgamma(order + 1)
    if not near.all():
        ordered = np.sort(nodes[~near], axis=1)
        lower, upper = _log_simplex_integral(ordered[:, :-1]), _log_simplex_integral(ordered[:, 1:])
        result[~near] = lower + np.log(-np.expm1(np.minimum(upper - lower, -1e-15)) / spread[~near])
    return result
