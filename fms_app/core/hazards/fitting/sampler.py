"""A Metropolis–Hastings sampler that tunes itself, and runs until its chains agree."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from fms_app.core.arrays import Floats
from fms_app.core.hazards.fitting.chains import effective_size, split_rhat
from fms_app.progress import Progress

CHAINS = 4
SETTLED_RHAT = 1.01
MOST_DRAWS = 10_000  # of each chain
_BATCH = 125
_TRIAL_DRAWS, _MOST_TRIALS = 120, 8
_GOOD_FIT = 0.5  # the share of a proposal's draws that count, by importance weights

Density = Callable[[Floats], float]


@dataclass(frozen=True, eq=False)
class _Proposal:
    """A multivariate t."""

    centre: Floats
    root: np.ndarray
    freedom: float

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        scale = np.sqrt(self.freedom / random.chisquare(self.freedom, (count, 1)))
        return self.centre + scale * random.standard_normal((count, len(self.centre))) @ self.root.T

    def log_density(self, points: Floats) -> Floats:
        distances = (np.linalg.solve(self.root, (points - self.centre).T) ** 2).sum(axis=0)
        return -(self.freedom + len(self.centre)) / 2 * np.log1p(distances / self.freedom)


def sample(
    density: Density,
    mode: Floats,
    covariance: Floats,
    wanted: int,
    seed: int,
    progress: Progress,
    reported: Callable[[Floats], Floats] = np.asarray,
) -> Floats:
    """Draw [chain, draw, parameter] from a log `density` whose mode and rough covariance are given.

    It runs until all that is `reported` of the draws has `wanted` effective draws and a settled R-hat, or for
    `MOST_DRAWS`. Each step proposes a point from a t fitted to the whole posterior. Where that fits badly, a
    random-walk step follows.
    """
    random, size, done = np.random.default_rng(seed), len(mode), 0.0

    def densities(points: Floats) -> Floats:
        progress(done)
        return np.array([density(point) for point in points])

    proposal, fit = _tuned(densities, _Proposal(mode, np.linalg.cholesky(covariance), 6 + 3 * size), random)
    points = proposal.centre + 1.5 * (
        proposal.draw(random, CHAINS) - proposal.centre
    )  # too wide, so that R-hat can tell
    points[np.isinf(densities(points))] = mode
    values, stride = densities(points), 2.38 / np.sqrt(size)

    def step(trial: Floats, correction: Floats | float) -> float:
        tried = densities(trial)
        taken = np.log(random.random(CHAINS)) < tried - values + correction
        points[taken], values[taken] = trial[taken], tried[taken]
        return float(taken.mean())

    draws: list[Floats] = []
    warm_up, due = 20 if fit >= _GOOD_FIT else 200, _BATCH
    for count in range(-warm_up, MOST_DRAWS):
        trial = proposal.draw(random, CHAINS)
        step(trial, proposal.log_density(points) - proposal.log_density(trial))
        if fit < _GOOD_FIT:
            taken = step(points + stride * random.standard_normal(points.shape) @ proposal.root.T, 0)
            stride *= np.exp(0.15 * (taken - 0.3)) if count < 0 else 1
        draws += [points.copy()] * (count >= 0)
        done = max(done, 1 - 0.5 ** (len(draws) * CHAINS * fit / wanted))
        if len(draws) == due:
            due += max(_BATCH // 2, due // 4)
            each = reported(np.array(draws)).T
            # A margin, so that figures worked out from the parameters pass too.
            if min(map(effective_size, each)) >= wanted and max(map(split_rhat, each)) <= SETTLED_RHAT - 0.002:
                break
    return np.array(draws).swapaxes(0, 1)


def _tuned(
    densities: Callable[[Floats], Floats], proposal: _Proposal, random: np.random.Generator
) -> tuple[_Proposal, float]:
    """Move the proposal to the importance-weighted moments of its own draws, until most of them count."""
    count, size = _TRIAL_DRAWS, len(proposal.centre)
    for trial in range(_MOST_TRIALS):
        points = proposal.draw(random, count)
        logs = np.array([densities(point[None])[0] for point in points]) - proposal.log_density(points)
        if np.isinf(logs).all():
            proposal = replace(proposal, root=proposal.root / 3)
            continue
        weights = scipy.special.softmax(logs)
        counting = 1 / (weights**2).sum()
        if counting >= _GOOD_FIT * count or trial == _MOST_TRIALS - 1:
            return proposal, counting / count
        trust = counting / (counting + 2 * size)
        centre = proposal.centre + trust * (weights @ points - proposal.centre)
        covariance = trust * (points - centre).T * weights @ (points - centre)
        covariance += (1 - trust) * proposal.root @ proposal.root.T
        proposal, count = _Proposal(centre, np.linalg.cholesky(covariance), 4 + size), max(4 * _TRIAL_DRAWS, 30 * size)
    return proposal, 0.1
