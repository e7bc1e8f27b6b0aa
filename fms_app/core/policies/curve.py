"""The cost–risk curve: the long-run cost and risk of many policies, for one tube or several (thesis chapter 6)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.policies.costs import CostItem
from fms_app.core.policies.policy import Policy
from fms_app.core.policies.tradeoff import Tradeoff


class CostLine(NamedTuple):
    """One cost item under a policy: how often its event happens, and the yen that it comes to, per asset-year."""

    item: CostItem
    events: float
    amount: float


@dataclass(frozen=True)
class Outcome:
    """One policy's long-run figures. Costs are yen per asset-year, and `cost` is the `lines` and `social` together.

    `risk` is the share found in the worst grade at a visit, and `life` the mean years from one replacement to the
    next. A policy is `efficient` if no other on its curve beats it on both cost and risk.
    """

    policy: Policy
    assets: int
    lines: tuple[CostLine, ...]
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
    """The figures of `Outcome` for many policies. `events` and `amounts` are [policy, item], and the rest [policy]."""

    policies: tuple[Policy, ...]
    assets: int
    items: tuple[CostItem, ...]
    events: Floats
    amounts: Floats
    social: Floats
    risk: Floats
    life: Floats

    @cached_property
    def cost(self) -> Floats:  # type: ignore[override]
        """Yen per asset-year by policy, with social cost."""
        return self.amounts.sum(axis=1) + self.social

    def outcome(self, place: int) -> Outcome:
        """The figures of `policies[place]`."""
        lines = tuple(map(CostLine, self.items, self.events[place].tolist(), self.amounts[place].tolist()))
        social, cost, risk, life = (float(each[place]) for each in (self.social, self.cost, self.risk, self.life))
        return Outcome(self.policies[place], self.assets, lines, social, cost, risk, life, bool(self.efficient[place]))


@dataclass(frozen=True)
class Total:
    """Several tubes together: cost and risk are means over their assets, and `yearly_budget` their sum in yen."""

    assets: int
    cost: float
    risk: float
    yearly_budget: float

    @classmethod
    def of(cls, outcomes: Sequence[Outcome]) -> "Total":
        """The total of one outcome for each tube."""
        assets = sum(each.assets for each in outcomes)
        cost = sum(each.cost * each.assets / assets for each in outcomes)
        risk = sum(each.risk * each.assets / assets for each in outcomes)
        return cls(assets, cost, risk, sum(each.yearly_budget for each in outcomes))


def pooled(curves: Sequence[Curve]) -> Curve:
    """The curve of several tubes that all follow one policy: means weighted by their assets."""
    if len(curves) == 1:
        return curves[0]
    assets = sum(curve.assets for curve in curves)
    means = (
        np.asarray(sum(getattr(curve, figure) * (curve.assets / assets) for curve in curves))
        for figure in ("events", "amounts", "social", "risk", "life")
    )
    return Curve(curves[0].policies, assets, curves[0].items, *means)
