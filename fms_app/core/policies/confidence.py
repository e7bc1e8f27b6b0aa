"""Confidence in a cost–risk curve, given uncertainty in its model's parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.hazards.uncertainty import Uncertainty, mixed_shares
from fms_app.core.policies.costs import TubeCosts
from fms_app.core.policies.curve import Curve
from fms_app.core.policies.luminaires import evaluate
from fms_app.core.policies.policy import Policy, RepairClock, RepairMethod
from fms_app.progress import Progress, unwatched

DRAWS = 1000
BAND = (0.05, 0.95)
_MOST_CELLS = 4_000_000


def draw_count(policies: int) -> int:
    """How many models to draw for a curve of so many policies; fewer for a large search, to bound the memory."""
    return int(np.clip(_MOST_CELLS // policies, 40, DRAWS))


@dataclass(frozen=True, eq=False)
class DrawnCurves:
    """The risk, and the cost in yen per asset-year, of every policy under each drawn model: [draw, policy]."""

    risk: Floats
    cost: Floats

    @classmethod
    def of(cls, curves: Sequence[Curve], weights: Floats) -> "DrawnCurves":
        """Interpolate the draws from exact curves at the nodes of an `Uncertainty`. `weights` is [draw, node]."""
        costs = np.log(np.maximum([curve.cost for curve in curves], 1e-9))
        return cls(mixed_shares(weights, np.array([curve.risk for curve in curves])), np.exp(weights @ costs))

    def confidence(self, risk_limit: float | None, cost_limit: float | None) -> "Confidence":
        """Each policy's bands, and the share of draws in which it meets whichever limit is given."""
        chance = None
        if risk_limit is not None:
            chance = (self.risk <= risk_limit + 1e-11).mean(axis=0)
        elif cost_limit is not None:
            chance = (self.cost <= cost_limit + 1e-6).mean(axis=0)
        risk, cost = (np.quantile(each, BAND, axis=0).T for each in (self.risk, self.cost))
        return Confidence(chance, risk.round(8), cost.round(4))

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
class Confidence:
    """How far each policy's figures can be trusted.

    `chance` is the probability, by policy, of really meeting the limit, or None with no limit. `risk` and `cost` are
    [policy, 5th or 95th percentile].
    """

    chance: Floats | None
    risk: Floats
    cost: Floats

    def sure_policy(self, curve: Curve, by_risk: bool, level: float, among: Flags | None = None) -> int | None:
        """The cheapest policy that meets a risk limit with probability `level`, or the safest that so meets a cost
        limit. `among`, [policy], narrows the choice.
        """
        if self.chance is None:
            return None
        if not (sure := curve.frontier_among((self.chance >= level - 1e-9) & (True if among is None else among))):
            return None
        return sure[-1] if by_risk else sure[0]


def drawn_curves(
    model: Uncertainty | DeteriorationModel,
    clock: RepairClock,
    methods: Sequence[RepairMethod],
    policies: tuple[Policy, ...],
    costs: TubeCosts,
    progress: Progress = unwatched,
) -> DrawnCurves:
    """One tube's curve under models drawn from its uncertainty; a plain model gives the same curve every time.

    Every tube has the same draws, so that tubes which share a fit err together.
    """
    draws, curves = draw_count(len(policies)), []
    nodes, weights = (
        (model.nodes, model.weights(draws, 0)) if isinstance(model, Uncertainty) else ((model,), np.ones((draws, 1)))
    )
    for done, node in enumerate(nodes):
        progress(done / len(nodes))
        curves.append(evaluate(node, clock, methods, policies, costs))
    return DrawnCurves.of(curves, weights)
