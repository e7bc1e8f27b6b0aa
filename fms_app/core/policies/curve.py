"""The cost-risk curve: which policies no other beats, and which of them a limit picks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.core.policies.policy import Policy


@dataclass(frozen=True)
class Outcome:
    """One policy's figures. Costs are yen per asset-year, and `jobs` are per asset-year too."""

    policy: Policy
    assets: int
    jobs: tuple[float, ...]  # each method, then replacement
    works: tuple[float, ...]  # the cost of those jobs
    inspection: float
    traffic_control: float
    social: float
    cost: float
    risk: float
    life: float
    efficient: bool

    @property
    def yearly_budget(self) -> float:
        """Yen a year for all the assets. Social cost is borne by road users, so it is left out."""
        return (self.cost - self.social) * self.assets


@dataclass(frozen=True, eq=False)
class Curve:
    """The figures of `Outcome` for many policies at once."""

    policies: tuple[Policy, ...]
    assets: int
    jobs: Floats
    works: Floats
    inspection: Floats
    traffic_control: Floats
    social: Floats
    risk: Floats
    life: Floats

    @cached_property
    def cost(self) -> Floats:
        return self.works.sum(axis=1) + self.inspection + self.traffic_control + self.social

    @cached_property
    def frontier(self) -> tuple[int, ...]:
        """The efficient policies from safest to cheapest. Of those with equal figures, only the first."""
        return self.frontier_among(np.ones(len(self.policies), dtype=bool))

    @cached_property
    def efficient(self) -> Flags:
        points = self._points[0] + 1j * self._points[1]
        return np.isin(points, points[list(self.frontier)])

    @cached_property
    def _points(self) -> tuple[Floats, Floats]:
        # Rounded, so that rounding error does not choose between policies that are really the same.
        return self.risk.round(11), self.cost.round(6)

    def frontier_among(self, allowed: Flags) -> tuple[int, ...]:
        risk, cost = self._points
        order = np.lexsort((cost, risk))
        order = order[allowed[order]]
        cheapest_before = np.minimum.accumulate(np.append(np.inf, cost[order]))[:-1]
        return tuple(order[cost[order] < cheapest_before].tolist())

    def choose(self, risk_limit: float | None, cost_limit: float | None) -> tuple[int, bool]:
        """The cheapest policy within a risk limit, or the safest within a cost limit, and whether it is within.

        If none is, the policy is the one that comes nearest.
        """
        risk, cost = self._points
        if risk_limit is not None:
            within = [place for place in self.frontier if risk[place] <= risk_limit + 1e-11]
            return (within[-1], True) if within else (self.frontier[0], False)
        within = [place for place in self.frontier if cost_limit is None or cost[place] <= cost_limit + 1e-6]
        return (within[0], True) if within else (self.frontier[-1], False)

    def outcome(self, place: int) -> Outcome:
        return Outcome(
            policy=self.policies[place],
            assets=self.assets,
            jobs=tuple(self.jobs[place].tolist()),
            works=tuple(self.works[place].tolist()),
            inspection=float(self.inspection[place]),
            traffic_control=float(self.traffic_control[place]),
            social=float(self.social[place]),
            cost=float(self.cost[place]),
            risk=float(self.risk[place]),
            life=float(self.life[place]),
            efficient=bool(self.efficient[place]),
        )


def pooled(curves: Sequence[Curve]) -> Curve:
    """The curve of several tubes that all follow one policy: means weighted by their assets."""
    if len(curves) == 1:
        return curves[0]
    assets = sum(curve.assets for curve in curves)
    figures = ("jobs", "works", "inspection", "traffic_control", "social", "risk", "life")
    means = {
        figure: np.asarray(sum(getattr(curve, figure) * (curve.assets / assets) for curve in curves))
        for figure in figures
    }
    return Curve(policies=curves[0].policies, assets=assets, **means)
