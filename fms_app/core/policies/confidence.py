"""How sure a cost–risk curve is, given doubt about its model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.uncertainty import mixed_shares
from fms_app.core.policies.curve import Curve

DRAWS = 1000
BAND = (0.05, 0.95)
_MOST_CELLS = 4_000_000


def draw_count(policies: int) -> int:
    return int(np.clip(_MOST_CELLS // policies, 40, DRAWS))


@dataclass(frozen=True, eq=False)
class DrawnCurves:
    """Risk and cost as [draw, policy]."""

    risk: Floats
    cost: Floats

    @classmethod
    def of(cls, curves: Sequence[Curve], weights: Floats) -> "DrawnCurves":
        """From the curves at the nodes of a doubt."""
        costs = np.log(np.maximum([curve.cost for curve in curves], 1e-9))
        return cls(mixed_shares(weights, np.array([curve.risk for curve in curves])), np.exp(weights @ costs))

    def assurance(self, risk_limit: float | None, cost_limit: float | None) -> "Assurance":
        chance = None
        if risk_limit is not None:
            chance = (self.risk <= risk_limit + 1e-11).mean(axis=0)
        elif cost_limit is not None:
            chance = (self.cost <= cost_limit + 1e-6).mean(axis=0)
        risk, cost = (np.quantile(each, BAND, axis=0).T for each in (self.risk, self.cost))
        return Assurance(chance, risk.round(8), cost.round(4))

    def least_cost_band(self, limits: Floats) -> Floats:
        """[low or high, limit]: the band of the least cost within each risk limit; infinite where none may be."""
        risk, cost = self._ordered
        least = np.array([c[np.searchsorted(r, limits, side="right")] for r, c in zip(risk, cost, strict=True)])
        return np.quantile(least, BAND, axis=0, method="nearest")

    @cached_property
    def _ordered(self) -> tuple[Floats, Floats]:
        order = np.argsort(self.risk, axis=1)
        least = np.minimum.accumulate(np.take_along_axis(self.cost, order, axis=1), axis=1)
        return np.take_along_axis(self.risk, order, axis=1), np.insert(least, 0, np.inf, axis=1)


@dataclass(frozen=True, eq=False)
class Assurance:
    """By policy: the chance that it really meets the limit, if there is one, and the bands of its risk and cost."""

    chance: Floats | None
    risk: Floats
    cost: Floats

    def sure_policy(self, curve: Curve, by_risk: bool, confidence: float) -> int | None:
        """The cheapest that meets a risk limit with this confidence, or the safest that so meets a cost limit."""
        if self.chance is None or not (sure := curve.frontier_among(self.chance >= confidence - 1e-9)):
            return None
        return sure[-1] if by_risk else sure[0]
