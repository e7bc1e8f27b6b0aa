"""The multiple-choice knapsack: one option from each set, for the least total value within a total weight.

It shares a budget among tubes: a set is a tube's policies, and weight and value are cost and risk, either way round
(docs/plans.md, "One budget, many tubes").
"""

from collections.abc import Sequence

import numpy as np
import scipy

from fms_app.core.arrays import Floats, Ints

Options = tuple[Floats, Floats]  # weights and values
# Among hundreds of options, proving the last hundredth of a percent would take most of the time.
_FEW_OPTIONS = 120
_EXACT, _NEARLY = {"mip_rel_gap": 1e-7, "node_limit": 3000}, {"mip_rel_gap": 1e-4, "node_limit": 100}
_MOST_POINTS = 4000
_SLACK = 1e-12


def efficient(weights: Floats, values: Floats) -> Ints:
    """Indices of the options that no other beats on both weight and value, lightest first; of equal ones, the first."""
    weights, values = weights.round(6), values.round(9)
    order = np.lexsort((values, weights))
    return order[values[order] < np.minimum.accumulate(np.append(np.inf, values[order]))[:-1]]


def solve(sets: Sequence[Options], capacity: float) -> tuple[list[int], bool]:
    """Choose an option from each set, for the least total value whose total weight is within `capacity`.

    Returns the index chosen in each set, and whether the choice fits. If nothing fits, it is the lightest of each.
    Among very many options the solver stops within 0.01 % of the best, or after 100 nodes.
    """
    kept = [efficient(*each) for each in sets]
    sets = [(weights[places], values[places]) for (weights, values), places in zip(sets, kept, strict=True)]
    room = capacity * (1 + _SLACK) - sum(weights[0] for weights, _ in sets)
    picks, price = _greedy(sets, room)
    if room > 0 and price:
        picks = _exact(sets, room, picks, price)
    return [int(places[pick]) for places, pick in zip(kept, picks, strict=True)], bool(room >= 0)


def frontier(sets: Sequence[Options]) -> Options:
    """The efficient totals of one option from each set, as (weights, values), lightest first.

    It has every step of the curve up to 4,000 points, and beyond that only those of the convex hull.
    """
    sets = [(weights[(places := efficient(weights, values))], values[places]) for weights, values in sets]
    weight, value = np.zeros((2, 1))
    for weights, values in sets:
        weight, value = np.add.outer(weight, weights).ravel(), np.add.outer(value, values).ravel()
        weight, value = weight[(places := efficient(weight, value))], value[places]
        if len(places) > _MOST_POINTS:
            steps = np.array([(0, 0), *((w, -v) for _, w, v, _, _ in _steps(sets))])
            weight, value = (np.cumsum(steps, axis=0) + np.sum([(w[0], v[0]) for w, v in sets], axis=0)).T
            break
    return weight, value


def _steps(sets: Sequence[Options]) -> list[tuple[float, float, float, int, int]]:
    """The steps along each set's convex hull, best first: gain per weight, added weight, gain, set, option reached."""
    steps = []
    for number, (weights, values) in enumerate(sets):
        at = 0
        while at < len(weights) - 1:
            ratios = (values[at] - values[at + 1 :]) / (weights[at + 1 :] - weights[at])
            to = at + 1 + int(ratios.argmax())
            steps.append((float(ratios.max()), weights[to] - weights[at], values[at] - values[to], number, to))
            at = to
    return sorted(steps, key=lambda step: -step[0])


def _greedy(sets: Sequence[Options], room: float) -> tuple[list[int], float]:
    """A good choice, and the price of weight in the relaxed problem: the ratio of the first step that does not fit."""
    picks, price = [0] * len(sets), 0.0
    for ratio, _, _, number, to in _steps(sets):
        if (added := sets[number][0][to] - sets[number][0][picks[number]]) > room:
            price = price or ratio
        elif added > 0:
            picks[number], room = to, room - added
    return picks, price


def _exact(sets: Sequence[Options], room: float, greedy: list[int], price: float) -> list[int]:
    """Improve on the greedy choice by integer programming.

    An option is left out if its reduced cost is more than the greedy choice could be off by.
    """
    counts = [len(weights) for weights, _ in sets]
    owner, firsts = np.repeat(np.arange(len(sets)), counts), np.cumsum([0, *counts[:-1]])
    weight, value = np.concatenate([w - w[0] for w, _ in sets]), np.concatenate([v for _, v in sets])
    least, total = np.minimum.reduceat(priced := value + price * weight, firsts), value[firsts + greedy].sum()
    margin = total - (least.sum() - price * room)
    open_ = np.flatnonzero((priced - least[owner] <= margin + 1e-9 * total) & (weight <= room))
    one_each = scipy.sparse.csr_array((np.ones(len(open_)), (owner[open_], np.arange(len(open_)))))
    # The solver lets a bound be passed by about a millionth of its scale, so it may need a second, tighter try.
    for scale in (1, 1 - 2e-6):
        found = scipy.optimize.milp(
            value[open_] * 1e6 / max(total, 1e-300),
            constraints=[
                scipy.optimize.LinearConstraint(one_each, 1, 1),
                scipy.optimize.LinearConstraint(weight[open_] * 1e4 / room, ub=1e4 * scale),
            ],
            integrality=np.ones(len(open_)),
            bounds=scipy.optimize.Bounds(0, 1),
            options={"presolve": False, **(_EXACT if len(open_) <= _FEW_OPTIONS else _NEARLY)},
        )
        if found.x is not None and weight[(chosen := open_[found.x > 0.5])].sum() <= room:
            return (chosen - firsts).tolist() if value[chosen].sum() < total else greedy
    return greedy
