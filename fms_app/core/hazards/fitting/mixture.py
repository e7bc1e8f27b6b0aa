"""The shared-frailty mixture model: each group multiplies all its rates by a gamma frailty of mean 1.

Users see a frailty as the group's speed (docs/uncertainty.md, "Which tunnels wear fastest?").
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards.fitting.estimates import Estimates
from fms_app.core.hazards.fitting.families import Problem
from fms_app.core.hazards.fitting.likelihood import Undetermined
from fms_app.core.hazards.fitting.newton import maximise
from fms_app.core.hazards.fitting.objective import Objective
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, unwatched

_VARIANCES = (1e-4, 20.0)
_FIRST_VARIANCE = 0.2
_TOLERANCE = 1e-5
_NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class Frailties:
    """The fitted variance of the frailties, and each group's posterior mean with its 95 % interval.

    A group's log frailty has the standard deviation `log_sd`, and moves by `shifts` [group, z] with the z of
    `Estimates.posterior`.
    """

    variance: float
    gain: float  # in log-likelihood, over no frailty
    mean: Floats
    low: Floats
    high: Floats
    log_sd: Floats
    shifts: Floats

    @property
    def p_value(self) -> float:
        """The likelihood-ratio test of no difference. A variance of 0 is on the boundary, so χ²(1) is halved."""
        return float(scipy.special.ndtr(-math.sqrt(2 * self.gain))) if self.gain > 0 else 1.0


class _ZeroVariance(InputError):
    """The variance is 0."""


def fit_mixture(
    problem: Problem, group: Ints, pooled: Estimates, progress: Progress = unwatched
) -> tuple[Estimates, Frailties]:
    """Fit by marginal likelihood, with the frailties integrated out. The estimates are for a frailty of 1.

    `group` [source] numbers the groups from 0. `pooled` is the same problem's fit with no frailty, and is returned if
    the groups differ no more than by chance.
    """
    likelihood, count = problem.likelihood(np.column_stack([problem.design.in_use, group])), int(group.max()) + 1
    objective = Objective(problem.grades, likelihood, problem.design)
    surface = _Mixture(objective, group[likelihood.source], count)
    try:
        top = maximise(surface, np.append(pooled.maximum.parameters, math.log(_FIRST_VARIANCE)), progress, _TOLERANCE)
    except _ZeroVariance:
        top = pooled.maximum
    if top.value <= pooled.loglik + _TOLERANCE:
        ones = np.ones(count)
        return pooled, Frailties(0, 0, ones, ones, ones, 0 * ones, np.zeros((count, pooled.size)))
    logs, shares, scores = surface.posterior(top.parameters)
    mean = (shares * np.exp(logs)).sum(axis=0)
    shape = mean**2 / (shares * (np.exp(logs) - mean) ** 2).sum(axis=0)
    low, high = (scipy.special.gammaincinv(shape, end) * mean / shape for end in (0.025, 0.975))
    offsets = logs - (shares * logs).sum(axis=0)
    shifts = np.einsum("ng,ngp->gp", shares * offsets, scores) @ np.linalg.cholesky(top.covariance)
    # Of the log-normal with the posterior's mean and variance: a gamma's own logarithm has a far tail towards 0.
    log_sd = np.sqrt(np.log1p(1 / shape))
    variance = math.exp(top.parameters[-1])
    return Estimates.of(objective, top), Frailties(variance, top.value - pooled.loglik, mean, low, high, log_sd, shifts)


class _Mixture:
    """The objective's parameters, then the log variance. Arrays are [node, group].

    Each group's frailty is integrated at Gauss nodes of the gamma that matches its own posterior at the mode, so that a
    group of thousands is as exact as a group of two.
    """

    def __init__(self, objective: Objective, group: Ints, count: int) -> None:
        self.cheap_curvature = objective.cheap_curvature
        self._objective, self._likelihood, self._group = objective, objective.likelihood, group
        self._totals = scipy.sparse.csr_array(
            (self._likelihood.weight, (group, np.arange(len(group)))), (count, len(group))
        )
        self._modes = np.zeros(count)

    def at(self, parameters: Floats, order: int) -> tuple[float, Floats, Floats]:
        size, log_variance = len(parameters), parameters[-1]
        if (wear := self._objective.wear(parameters[:-1])) is None or log_variance > math.log(_VARIANCES[1]):
            return -math.inf, np.zeros(size), -np.eye(size)
        shapes, precision = self._objective.shapes(parameters[:-1]), math.exp(-log_variance)
        value, logs, shares = self._integrate(wear, shapes, precision)
        if not order:
            return value, np.zeros(size), -np.eye(size)
        scores, hessian = self._derivatives(wear, shapes, precision, logs, shares, order)
        means = np.einsum("ng,ngp->gp", shares, scores)
        if log_variance < math.log(_VARIANCES[0]) and means[:, -1].sum() <= 0:
            raise _ZeroVariance
        if order == 1:
            return value, means.sum(axis=0), self._rough_hessian(wear, shapes, precision)
        offsets = ((scores - means) * np.sqrt(shares)[..., None]).reshape(-1, size)
        return value, means.sum(axis=0), hessian + offsets.T @ offsets

    def posterior(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """Log frailties, their chances, and the scores [node, group, parameter] there."""
        wear, shapes = self._objective.wear(parameters[:-1]), self._objective.shapes(parameters[:-1])
        assert wear is not None
        _, logs, shares = self._integrate(wear, shapes, precision := math.exp(-parameters[-1]))
        return logs, shares, self._derivatives(wear, shapes, precision, logs, shares, 1)[0]

    def refine(self, parameters: Floats) -> None:
        if not self.cheap_curvature and (wear := self._objective.wear(parameters[:-1])) is not None:
            self._likelihood.refine(wear + self._modes[self._group], self._objective.shapes(parameters[:-1]))

    def fault(self, parameters: Floats, place: int, flat: bool) -> InputError:
        if place < len(parameters) - 1:
            return self._objective.fault(parameters[:-1], place, flat)
        if parameters[-1] < 0:
            return _ZeroVariance()
        return Undetermined(tr("The groups differ too much for one model. Fit them apart, or use larger groups."))

    def _integrate(self, wear: Floats, shapes: Floats, precision: float) -> tuple[float, Floats, Floats]:
        """The marginal log-likelihood, and the nodes' log frailties and chances. `precision` is 1 ÷ variance."""
        matched = self._find_modes(wear, shapes, precision)
        points, weights = scipy.special.roots_hermitenorm(5 if matched.min() > 30 else 9 if matched.min() > 3 else 21)
        tails = scipy.special.ndtr(-np.abs(points))[:, None]
        gammas = np.where(
            points[:, None] < 0, scipy.special.gammaincinv(matched, tails), scipy.special.gammainccinv(matched, tails)
        )
        logs = self._modes + np.log(gammas / matched)
        parts = np.array([self._totals @ self._likelihood.terms(wear + u[self._group], shapes, 0).value for u in logs])
        parts += precision * (math.log(precision) + logs - np.exp(logs)) - math.lgamma(precision)
        parts += np.log(weights / weights.sum())[:, None] - (
            matched * np.log(gammas) - gammas - scipy.special.gammaln(matched)
        )
        totals = np.logaddexp.reduce(parts, axis=0)
        return float(totals.sum()), logs, np.exp(parts - totals)

    def _find_modes(self, wear: Floats, shapes: Floats, precision: float) -> Floats:
        """Newton's method on all groups at once. Returns the curvatures, which are the matching gammas' shapes."""
        stays = len(wear)
        for count in range(40):
            at = wear + self._modes[self._group]
            terms = self._likelihood.terms(at, shapes, 2 if self.cheap_curvature else 1)
            slope = terms.score[:stays].sum(axis=0)
            if self.cheap_curvature:
                bend = terms.curvature[:stays, :stays].sum(axis=(0, 1))
            else:
                bend = (self._likelihood.terms(at + _NUDGE, shapes, 1).score[:stays].sum(axis=0) - slope) / _NUDGE
            pull = precision * np.exp(self._modes)
            matched = np.maximum(np.maximum(-(self._totals @ bend), 0) + pull, 0.1)
            step = (self._totals @ slope + precision - pull) / matched
            self._modes = self._modes + np.clip(step, -6 / (count + 4), 6 / (count + 4))
            if (np.abs(step) * np.sqrt(matched)).max() < (0.003 if self.cheap_curvature else 0.05):
                break
        return matched

    def _derivatives(
        self, wear: Floats, shapes: Floats, precision: float, logs: Floats, shares: Floats, order: int
    ) -> tuple[Floats, Floats]:
        """The scores at each node, and the posterior mean of the Hessians there."""
        size = len(self._objective.owners)
        scores, hessian = np.zeros((*logs.shape, size + 1)), np.zeros((size + 1, size + 1))
        for node, (log_frailty, share) in enumerate(zip(logs, shares, strict=True)):
            terms = self._likelihood.terms(wear + log_frailty[self._group], shapes, order)
            scores[node, :, :-1] = self._totals @ self._objective.scores(wear, terms).T
            if order > 1:
                hessian[:-1, :-1] += self._objective.hessian(wear, terms, self._likelihood.weight * share[self._group])
        scores[..., -1] = -precision * (
            math.log(precision) + 1 - scipy.special.digamma(precision) + logs - np.exp(logs)
        )
        hessian[-1, -1] = (
            shares * (precision - precision**2 * scipy.special.polygamma(1, precision) - scores[..., -1])
        ).sum()
        return scores, hessian

    def _rough_hessian(self, wear: Floats, shapes: Floats, precision: float) -> Floats:
        """From the products of the rows' scores, less what each group's own frailty can take up."""
        terms = self._likelihood.terms(wear + self._modes[self._group], shapes, 1)
        scores, by_frailty = self._objective.scores(wear, terms), terms.score[: len(wear)].sum(axis=0)
        shared, own = self._totals @ (scores * by_frailty).T, self._totals @ by_frailty**2
        hessian = np.zeros((len(scores) + 1,) * 2)
        hessian[:-1, :-1] = shared.T / (own + precision) @ shared - scores * self._likelihood.weight @ scores.T
        hessian[-1, -1] = -((own / (own + precision)) ** 2).sum() / 2
        return hessian
