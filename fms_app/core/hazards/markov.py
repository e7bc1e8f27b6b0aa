"""Fitting the Markov hazard model to pairs of observations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards.covariates import Link
from fms_app.core.hazards.estimation import maximise, standardising
from fms_app.core.hazards.histories import Pairs
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, unwatched

_SERIES_REACH = 20.0


@dataclass(frozen=True)
class MarkovFit:
    """Coefficients are [grade, intercept and terms], in the user's units; `covariance` is of them in that order."""

    coefficients: Floats
    covariance: Floats
    rates: Floats  # the mean over the pairs
    log_rate_covariance: Floats
    loglik: float
    departures: Floats  # pairs that left each grade

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance)).reshape(self.coefficients.shape)

    @property
    def aic(self) -> float:
        return 2 * self.coefficients.size - 2 * self.loglik


def fit_markov(
    grades: Sequence[str],
    pairs: Pairs,
    design: Floats,
    terms: Sequence[str],
    link: Link = "log",
    progress: Progress = unwatched,
) -> MarkovFit:
    """Maximise Σ weight · log P_ij(interval), where P(z) = exp(zQ). `design` has a row for each pair."""
    stays = len(grades) - 1
    departures, crude = _crude_rates(grades, pairs)
    transform = standardising(design, pairs.weight, terms)
    rows, index = np.unique(
        np.column_stack([pairs.before, pairs.after, pairs.interval, design]), axis=0, return_inverse=True
    )
    weight = np.bincount(index.ravel(), pairs.weight).astype(float)
    covariates = np.column_stack([np.ones(len(rows)), rows[:, 3:]])
    likelihood = _Likelihood(rows[:, :2].astype(np.int64), rows[:, 2], weight, covariates @ transform, crude, link)

    start = np.zeros((stays, len(transform)))
    start[:, 0] = link == "linear"
    names = [_parameter_name(grade, term) for grade in grades[:-1] for term in (None, *terms)]
    best = maximise(likelihood, start.ravel(), names, progress)

    unscale = np.kron(np.diag(crude if link == "linear" else np.ones(stays)), transform)
    coefficients = (unscale @ best.parameters).reshape(start.shape)
    if link == "log":
        coefficients[:, 0] += np.log(crude)
    covariance = unscale @ best.covariance @ unscale.T

    rates = likelihood.rates(best.parameters)
    mean_rates = weight @ rates / weight.sum()
    slopes = (weight[:, None] * (rates if link == "log" else np.ones_like(rates))).T @ covariates / weight.sum()
    jacobian = (np.diag(1 / mean_rates)[:, :, None] * slopes).reshape(stays, -1)
    return MarkovFit(coefficients, covariance, mean_rates, jacobian @ covariance @ jacobian.T, best.loglik, departures)


def counted_matrix(pairs: Pairs, grade_count: int) -> Floats:
    """[before, after]: how many pairs made each move."""
    moves = np.bincount(pairs.before * grade_count + pairs.after, pairs.weight, grade_count**2)
    return moves.reshape(grade_count, grade_count).astype(float)


def expected_matrix(pairs: Pairs, rates: Floats) -> Floats:
    """What `counted_matrix` should hold, given each pair's interval and its row of `rates`."""
    stays = rates.shape[1]
    moves = np.zeros((stays + 1, stays + 1))
    for before in range(stays):
        mine = pairs.before == before
        exposure = np.column_stack([rates[mine] * pairs.interval[mine, None], np.zeros(mine.sum())])
        for after in range(before, stays + 1):
            log_chance = np.log(exposure[:, before:after]).sum(axis=1)
            log_chance += _log_simplex_integral(exposure[:, before : after + 1])
            moves[before, after] = pairs.weight[mine] @ np.exp(log_chance)
    return moves


class _Likelihood:
    """With x = rate · interval, P_ij = x_i ⋯ x_(j-1) · I(x_i, …, x_j), and ∂I/∂x_k = -I with x_k repeated."""

    def __init__(self, moves: Ints, interval: Floats, weight: Floats, design: Floats, crude: Floats, link: Link):
        self.interval, self.weight, self.design, self.crude, self.link = interval, weight, design, crude, link
        self.groups = [
            (before, after, np.flatnonzero((moves == (before, after)).all(axis=1)))
            for before, after in np.unique(moves, axis=0)
        ]

    def rates(self, parameters: Floats) -> Floats:
        linear = self.design @ parameters.reshape(len(self.crude), -1).T
        return self.crude * (np.exp(np.clip(linear, -100, 100)) if self.link == "log" else linear)

    def __call__(self, parameters: Floats) -> tuple[float, Floats, Floats]:
        stays, width = len(self.crude), self.design.shape[1]
        loglik, gradient, hessian = 0.0, np.zeros((stays, width)), np.zeros((stays, width, stays, width))
        rates = self.rates(parameters)
        if (rates <= 0).any() or (rates * self.interval[:, None] > 1e15).any():
            return -math.inf, gradient.ravel(), -np.eye(gradient.size)
        for before, after, rows in self.groups:
            weight, design = self.weight[rows], self.design[rows]
            passed = range(before, min(after + 1, stays))
            exposure = np.column_stack([rates[rows] * self.interval[rows, None], np.zeros(len(rows))])
            nodes = list(range(before, after + 1))
            base = _log_simplex_integral(exposure[:, nodes])
            loglik += weight @ (np.log(exposure[:, before:after]).sum(axis=1) + base)
            # Derivatives by log rate first; `chain` then carries them to the link's scale.
            used = {k: exposure[:, k] * np.exp(_log_simplex_integral(exposure[:, [*nodes, k]]) - base) for k in passed}
            chain = {k: 1.0 if self.link == "log" else self.crude[k] / rates[rows, k] for k in passed}
            for k in passed:
                gradient[k] += (weight * chain[k] * ((k < after) - used[k])) @ design
            for k, m in combinations_with_replacement(passed, 2):
                joint = np.exp(_log_simplex_integral(exposure[:, [*nodes, k, m]]) - base)
                curve = (1 + (k == m)) * exposure[:, k] * exposure[:, m] * joint - used[k] * used[m]
                if k == m:
                    curve -= used[k] if self.link == "log" else k < after
                hessian[k, :, m] += design.T * (weight * chain[k] * chain[m] * curve) @ design
                hessian[m, :, k] = hessian[k, :, m]
        return float(loglik), gradient.ravel(), hessian.reshape(gradient.size, gradient.size)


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


def _crude_rates(grades: Sequence[str], pairs: Pairs) -> tuple[Floats, Floats]:
    """Departures from each grade, and a first guess at its rate. Refuses a grade whose rate would be 0 or infinite."""
    time_each = pairs.weight * pairs.interval / (pairs.after - pairs.before + 1)
    departures, rates = np.zeros((2, len(grades) - 1))
    for place, grade in enumerate(grades[:-1]):
        reached = (pairs.before <= place) & (pairs.after >= place)
        departures[place] = pairs.weight[reached & (pairs.after > place)].sum()
        if not departures[place]:
            message = tr(
                "No asset was seen to leave grade {grade}, so its rate cannot be fitted. "
                "Select more tunnels, or correct a preset by expected life.",
                grade=grade,
            )
            raise InputError(message)
        rates[place] = departures[place] / time_each[reached].sum()
    return departures, rates


def _parameter_name(grade: str, term: str | None) -> str:
    if term is None:
        return tr("the rate of grade {grade}", grade=grade)
    return tr("the effect of {term} on grade {grade}", term=term, grade=grade)
