"""How many defects to expect in a further exposure, and so how many spares to hold."""

from dataclasses import dataclass

import numpy as np
import scipy

from fms_app.core.arrays import Floats
from fms_app.core.hazards.counts.poisson import CountFit, Counts

_ENDS = (0.05, 0.95)
_LARGEST = 2.0**53  # beyond this, whole numbers are not exact


@dataclass(frozen=True)
class Prediction:
    """The count `expected` in a further `exposure`, and its 90 % range. `high` spares suffice 19 times in 20."""

    exposure: float
    expected: float
    low: int
    high: int


def predict(fit: CountFit, ahead: Counts) -> tuple[list[Prediction], Prediction]:
    """The count of each group in the exposure `ahead`, and that of all together."""
    exposure = ahead.by_group(ahead.exposure, fit.groups)
    means, variances = mean_counts(fit, ahead)
    low, high = (_quantile(end, means, variances).astype(np.int64).tolist() for end in _ENDS)
    *groups, whole = map(Prediction, np.append(exposure, exposure.sum()).tolist(), means.tolist(), low, high)
    return groups, whole


def mean_counts(fit: CountFit, ahead: Counts) -> tuple[Floats, Floats]:
    """The Poisson mean of each group and lastly of all together, and the variance of each of those means.

    That variance is the frailty's posterior one, and by the delta method that of the estimates.
    """
    variance, seen = fit.variance, fit.seen
    (due, due_slopes), (plain, plain_slopes) = fit.totals(fit.counts), fit.totals(ahead)
    frailty = (1 + variance * seen) / (1 + variance * due)
    means = frailty * plain
    by_coefficients = frailty[:, None] * plain_slopes - (means * variance / (1 + variance * due))[:, None] * due_slopes
    by_log_variance = plain * variance * (seen - due) / (1 + variance * due) ** 2
    slopes = np.column_stack([by_coefficients, by_log_variance])
    slopes = np.vstack([slopes, slopes.sum(axis=0)])
    own = means**2 * variance / (1 + variance * seen)
    return np.append(means, means.sum()), np.append(own, own.sum()) + (slopes @ fit.covariance * slopes).sum(axis=1)


def _quantile(share: float, means: Floats, variances: Floats) -> Floats:
    """A quantile of the negative binomial: a Poisson count whose mean is gamma with these moments.

    It is found by bisection, since scipy.stats takes a second to load.
    """
    some = means > 1e-100
    mean = np.where(some, means, 1.0)
    spread = np.maximum(variances, 1e-9 * mean)
    size, chance = mean**2 / spread, mean / (mean + spread)
    # Cantelli's inequality puts the 95th percentile within 4.4 standard deviations.
    below, enough = np.full(len(mean), -1.0), np.minimum(np.ceil(mean + 5 * np.sqrt(mean + spread)), _LARGEST)
    while (enough - below > 1).any():
        middle = np.ceil(below + (enough - below) / 2)
        holds = scipy.special.betainc(size, middle + 1, chance) >= share
        below, enough = np.where(holds, below, middle), np.where(holds, middle, enough)
    return np.where(some, enough, 0)
