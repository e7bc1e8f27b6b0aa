"""Which policies no other beats on both cost and risk, and which of them a limit picks."""

from functools import cached_property

import numpy as np

from fms_app.core.arrays import Flags, Floats


class Tradeoff:
    """The cost–risk curve of many policies: the base of a class with arrays `cost` and `risk`, each [policy]."""

    cost: Floats
    risk: Floats

    @cached_property
    def frontier(self) -> tuple[int, ...]:
        """Indices of the policies that no other beats, from safest to cheapest. Of equal ones, only the first."""
        return self.frontier_among(np.ones(len(self.risk), dtype=bool))

    @cached_property
    def efficient(self) -> Flags:
        """Whether each policy is on the frontier, or has the same cost and risk as one that is."""
        points = self._points[0] + 1j * self._points[1]
        return np.isin(points, points[list(self.frontier)])

    @cached_property
    def _points(self) -> tuple[Floats, Floats]:
        # Rounded, so that rounding error does not choose between policies that are really the same.
        return self.risk.round(11), self.cost.round(6)

    def frontier_among(self, allowed: Flags) -> tuple[int, ...]:
        """The frontier that there would be with only the policies marked in `allowed`, [policy]."""
        risk, cost = self._points
        order = np.lexsort((cost, risk))
        order = order[allowed[order]]
        cheapest_before = np.minimum.accumulate(np.append(np.inf, cost[order]))[:-1]
        return tuple(order[cost[order] < cheapest_before].tolist())

    def choose(
        self, risk_limit: float | None, cost_limit: float | None, among: Flags | None = None
    ) -> tuple[int, bool]:
        """Pick the cheapest policy within a risk limit, or else the safest within a cost limit, or else the safest.

        Returns its index, and whether it is within the limit. If none is, the policy is the one that comes nearest.
        `among`, [policy], narrows the choice.
        """
        (risk, cost), frontier = self._points, self.frontier if among is None else self.frontier_among(among)
        if risk_limit is not None:
            within = [place for place in frontier if risk[place] <= risk_limit + 1e-11]
            return (within[-1], True) if within else (frontier[0], False)
        within = [place for place in frontier if cost_limit is None or cost[place] <= cost_limit + 1e-6]
        return (within[0], True) if within else (frontier[-1], False)
