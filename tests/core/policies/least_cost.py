"""The least that any steady policy can cost, by a linear programme, and the curve to be held against it."""

import math
from functools import reduce
from itertools import product

import numpy as np
import scipy

from fms_app.core.hazards.forecast import yearly_matrices
from fms_app.core.policies.luminaires import evaluate
from fms_app.core.policies.policy import RepairMethod, candidates
from fms_app.core.policies.preventive_search import PreventiveSearch
from tests.core.costs import tube_costs

METHODS = (RepairMethod("b", 1, 0, 2100), RepairMethod("a", 2, 1, 4200), RepairMethod("aa", 3, 2, 5700))
TUBE = tube_costs(assets=500, inspection=282_500, traffic_control=114_000, replacement=158_000)


def preventive_curve(model, clock="age", tube=TUBE, intervals=(1, 2, 3, 4, 5), methods=METHODS, **ages):
    thesis = candidates(methods, intervals, range(5, 31))
    found = PreventiveSearch(clock, methods, intervals, **ages).policies([(model, tube)], thesis)
    return evaluate(model, clock, methods, thesis + found, tube)


def least_cost(model, clock, interval, risk_limit):
    """Yen a luminaire-year if the worst grade is always treated; infinite if the limit cannot be met.

    The unknowns are the shares of visits that find each (grade last restored, grade, age) and take each action. It uses
    none of the optimiser's tables or chains.
    """
    oldest = math.ceil(5 * model.expected_life / interval)  # in visits; whatever gets there is replaced
    yearly = [yearly_matrices(model, oldest * interval, start) for start in range(3)]
    wear = [reduce(np.matmul, (each[year::interval] for year in range(interval))) for each in yearly]
    state = np.arange(4 * 4 * oldest).reshape(4, 4, oldest)  # 3 stands for never repaired, and ages count from 1
    entries, prices, worst = [], [], []
    for (restored, grade, younger), row in np.ndenumerate(state):
        actions = [(158_000, 3, 0, 0)]
        if younger + 1 < oldest:
            actions += [(0, restored, grade, younger + 1)] * (grade < 3)
            actions += [
                (each.cost, each.restores, each.restores, (younger + 1) * (clock == "age"))
                for each in METHODS
                if each.grade == grade and (restored == 3 or each.restores > restored)
            ]
        for price, memory, left, age in actions:
            chances = wear[memory % 3 if clock == "restart" else 0][age, left]
            entries += [(row, len(prices), 1.0), (state.size, len(prices), 1.0)]
            entries += [(state[memory, found, age], len(prices), -chances[found]) for found in range(left, 4)]
            prices.append(price)
            worst.append(grade == 3)
    rows, columns, values = zip(*entries, strict=True)
    balance = scipy.sparse.csr_array((values, (rows, columns)))[1:]  # the first state's balance follows from the rest
    # In thousandths of the stock, which keeps the shares clear of the solver's tolerance.
    problem = prices, [worst], [1000 * risk_limit], balance, [0] * (state.size - 1) + [1000]
    # Chances near 0 now and then make one of the solver's methods give up, and then another is asked.
    for presolve, method in product((False, True), ("highs-ds", "highs-ipm")):
        if (solved := scipy.optimize.linprog(*problem, method=method, options={"presolve": presolve})).status in (0, 2):
            break
    assert solved.status in (0, 2), solved.message
    return (solved.fun / 1000 + 396_500 / TUBE.assets) / interval if solved.success else math.inf
