"""Which repair to make in each grade of a Markov model: for least average cost, or for least present value.

See docs/plans.md, "Average cost against present value".
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.forecast import transitions
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.policy import RepairMethod

HIGHEST_RATE = 0.5
_RATES_TRIED, _RATE_PRECISION = 250, 1e-7

Rule = tuple[RepairMethod | None, ...]  # by grade but the worst


@dataclass(frozen=True)
class RuleOutcome:
    """What one rule costs and risks. A rule has a repair, or None, for each grade but the worst.

    `cost` is the steady cost of works in yen per asset-year, and `risk` the steady share that a visit finds in the
    worst grade. `present_value` is in yen.
    """

    rule: Rule
    cost: float
    risk: float
    present_value: float  # of a new asset's works for ever; infinite with no discounting

    @property
    def repairs(self) -> tuple[str, ...]:
        """The names of the methods that the rule uses, in grade order."""
        return tuple(method.name for method in self.rule if method)


class RepairProblem:
    """The Markov decision process of choosing a repair by the grade found at each visit.

    Visits are `interval` years apart. The worst grade is replaced, for `replacement` yen, and repairs have no repeat
    limit. Discount rates are a year's, such as 0.04.
    """

    def __init__(
        self, model: DeteriorationModel, methods: Sequence[RepairMethod], replacement: float, interval: int
    ) -> None:
        self._matrix, self._replacement, self._interval = transitions(model, [0], interval)[0], replacement, interval
        self._choices = [[None, *(m for m in methods if m.grade == grade)] for grade in range(len(model.rates))]

    def best(self, rate: float) -> Rule:
        """The rule of least present value at a discount rate, by policy iteration; at 0, that of least average cost."""
        rule: Rule = (None,) * len(self._choices)
        while True:
            ahead, better = self._factor(rate) * self._matrix @ self._relative_values(rule, rate), []
            for grade, (now, choices) in enumerate(zip(rule, self._choices, strict=True)):
                costs = np.array([each.cost + ahead[each.restores] if each else ahead[grade] for each in choices])
                gains = costs[choices.index(now)] - costs.min() > 1e-11 * self._replacement + 1e-13
                better.append(choices[costs.argmin()] if gains else now)
            if rule == (rule := tuple(better)):
                return rule

    def outcome(self, rule: Rule, rate: float) -> RuleOutcome:
        """Evaluate a rule: its steady cost and risk, and its present value at a discount rate."""
        matrix, costs = self._chain(rule)
        found = np.linalg.solve(np.eye(len(costs)) - matrix.T + 1, np.ones(len(costs)))
        value, factor = np.inf, self._factor(rate)
        if factor < 1:
            value = factor * self._matrix[0] @ np.linalg.solve(np.eye(len(costs)) - factor * matrix, costs)
        return RuleOutcome(rule, float(found @ costs) / self._interval, float(found[-1]), float(value))

    def changes(self) -> list[tuple[float, Rule]]:
        """The best rules as the discount rate rises from 0 to `HIGHEST_RATE`, each as (rate it starts at, rule)."""
        found = [(0.0, self.best(0))]
        for low in np.arange(_RATES_TRIED) * (step := HIGHEST_RATE / _RATES_TRIED):
            end = low + step
            while self.best(high := end) != found[-1][1]:
                while high - low > _RATE_PRECISION:
                    middle = (low + high) / 2
                    low, high = (middle, high) if self.best(middle) == found[-1][1] else (low, middle)
                found.append((float(low := high), self.best(high)))
        return found

    def _factor(self, rate: float) -> float:
        return (1 + rate) ** -self._interval

    def _chain(self, rule: Rule) -> tuple[Floats, Floats]:
        """The matrix from the grade found at one visit to that at the next, and the yen spent in each grade."""
        left = [method.restores if method else grade for grade, method in enumerate(rule)]
        return self._matrix[[*left, 0]], np.array(
            [*(method.cost if method else 0.0 for method in rule), self._replacement]
        )

    def _relative_values(self, rule: Rule, rate: float) -> Floats:
        """Each grade's value less that of the best. In this form the equations hold at a rate of 0 too."""
        matrix, costs = self._chain(rule)
        system = np.eye(len(costs)) - self._factor(rate) * matrix
        system[:, 0] = 1
        return np.append(0, np.linalg.solve(system, costs)[1:])
