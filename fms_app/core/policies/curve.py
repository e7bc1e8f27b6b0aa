"""The cost-risk curve of sequential and block policies."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.policies.policy import Policy
from fms_app.core.policies.tradeoff import Tradeoff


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
class Curve(Tradeoff):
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
    def cost(self) -> Floats:  # type: ignore[override]
        return self.works.sum(axis=1) + self.inspection + self.traffic_control + self.social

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
