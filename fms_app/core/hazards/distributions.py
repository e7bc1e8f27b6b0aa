"""The distributions of a stay, as functions of its wear: log(rate) + shape · log(years).

Wear is the standardised log time of a location-scale model. For a Weibull stay it is the log cumulative hazard.
"""

import math
from typing import Literal, Protocol

import numpy as np
import scipy

from fms_app.core.arrays import Floats

DistributionName = Literal["weibull", "lognormal"]
_MOST_WEAR = 200.0


class Distribution(Protocol):
    """What likelihoods and forecasts need to know of a stay's distribution."""

    def hazards(self, wear: Floats) -> tuple[Floats, Floats]:
        """The cumulative hazard -log S, and its derivative by wear."""

    def log_density(self, wear: Floats) -> tuple[Floats, Floats, Floats]:
        """The log density of wear, with its first and second derivatives."""

    def log_mean(self, shape: float) -> tuple[float, float]:
        """log(mean stay ÷ scale), and its derivative by log shape."""


class _Weibull:
    """S = exp(-e^wear)."""

    def hazards(self, wear: Floats) -> tuple[Floats, Floats]:
        hazard = np.exp(np.minimum(wear, _MOST_WEAR))
        return hazard, hazard

    def log_density(self, wear: Floats) -> tuple[Floats, Floats, Floats]:
        hazard = self.hazards(wear)[0]
        return wear - hazard, 1 - hazard, -hazard

    def log_mean(self, shape: float) -> tuple[float, float]:
        return math.lgamma(1 + 1 / shape), -float(scipy.special.digamma(1 + 1 / shape)) / shape


class _LogNormal:
    """S = Φ(-wear), so that sigma = 1/shape and mu = -log(rate)/shape."""

    def hazards(self, wear: Floats) -> tuple[Floats, Floats]:
        return -scipy.special.log_ndtr(-wear), math.sqrt(2 / math.pi) / scipy.special.erfcx(
            np.maximum(wear, -30) / math.sqrt(2)
        )

    def log_density(self, wear: Floats) -> tuple[Floats, Floats, Floats]:
        return -(wear**2 + math.log(2 * math.pi)) / 2, -wear, np.full_like(wear, -1)

    def log_mean(self, shape: float) -> tuple[float, float]:
        return 0.5 / shape**2, -1 / shape**2


DISTRIBUTIONS: dict[DistributionName, Distribution] = {"weibull": _Weibull(), "lognormal": _LogNormal()}
