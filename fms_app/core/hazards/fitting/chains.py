"""Convergence diagnostics for MCMC. Each function takes one quantity's draws as [chain, draw]."""

import numpy as np
import scipy

from fms_app.core.arrays import Floats


def split_rhat(draws: Floats) -> float:
    """Rank-normalised split R-hat, which is near 1 when chains agree: the worse of its bulk and folded forms."""
    halves = _halves(draws)
    return max(_rhat(_normal_scores(each)) for each in (halves, np.abs(halves - np.median(halves))))


def effective_size(draws: Floats) -> float:
    """The bulk effective sample size: how many independent draws would be as precise as these."""
    return draws.size / _correlation_time(_normal_scores(_halves(draws)))


def geweke(draws: Floats) -> float:
    """Geweke's z-score: the mean of the first tenth of the chains against that of their last half."""
    length = draws.shape[1]
    early, late = draws[:, : length // 10], draws[:, length // 2 :]
    variance = sum(each.var() * _correlation_time(each) / each.size for each in (early, late))
    return float((early.mean() - late.mean()) / np.sqrt(max(variance, 1e-300)))


def _halves(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: Floats) -> Floats:
    ordered = np.sort(draws, axis=None)
    ranks = (np.searchsorted(ordered, draws) + np.searchsorted(ordered, draws, side="right") + 1) / 2
    return np.asarray(scipy.special.ndtri((ranks - 3 / 8) / (draws.size + 1 / 4)))


def _variances(draws: Floats) -> tuple[float, float]:
    """Within chains, and in all."""
    within, length = max(float(draws.var(axis=1, ddof=1).mean()), 1e-12), draws.shape[1]
    return within, within * (length - 1) / length + float(draws.mean(axis=1).var(ddof=1))


def _rhat(draws: Floats) -> float:
    within, total = _variances(draws)
    return float(np.sqrt(total / within))


def _correlation_time(draws: Floats) -> float:
    """Geyer's sum of pairs of autocorrelations, for as long as they are positive, and made never to rise."""
    (within, total), length = _variances(draws / max(draws.std(), 1e-300)), draws.shape[1]
    spectrum = np.fft.rfft((draws - draws.mean(axis=1, keepdims=True)) / max(draws.std(), 1e-300), 2 * length)
    covariances = np.fft.irfft(np.abs(spectrum) ** 2)[:, : length - length % 2].mean(axis=0) / (length - 1)
    pairs = (1 - (within - covariances) / total).reshape(-1, 2).sum(axis=1)
    return max(2 * float(np.maximum(np.minimum.accumulate(pairs), 0).sum()) - 1, 1.0)
