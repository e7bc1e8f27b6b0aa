"""The whole linear programme of spending, over every year, state and job. Only the yearly matrices are FMS's."""

from collections import defaultdict
from itertools import count

import numpy as np
import scipy

from fms_app.core.hazards.forecast import yearly_matrices

NEW = (0, None, 0)  # (clock, grade that the last repair restored, grade); every repair may be made once


def least_share(tubes, budgets, inflation=0.0):
    """The least mean share found in the worst grade. Each tube is (its `Start`, its visits' years, {state: assets})."""
    rows, columns, years = defaultdict(count().__next__), [], len(budgets)
    money, given = np.array(budgets, dtype=float), defaultdict(float)
    for key, (start, visits, stock) in enumerate(tubes):
        wear, worst = _wear(start), start.space.grade_count - 1
        for state, assets in stock.items():
            for found, chance in wear(state):
                given[rows[key, 1, found]] += assets * chance
        now = {found for state in stock for found, _ in wear(state)}
        for year in range(1, years + 1):
            level, later = (1 + inflation) ** (year - 1), set()
            money[year - 1] -= start.visit_cost * level * (year in visits)
            for state in now:
                for left, price in [(state, 0), *(_jobs(start, state) if year in visits else ())]:
                    onward = wear(left) if year < years else []
                    later |= {found for found, _ in onward}
                    flows = [(rows[key, year + 1, found], -chance) for found, chance in onward]
                    columns.append((state[2] == worst, year, price * level, [(rows[key, year, state], 1), *flows]))
            now = later
    row, value, column = zip(*((*flow, n) for n, each in enumerate(columns) for flow in each[3]), strict=True)
    unsafe, year, price, _ = zip(*columns, strict=True)
    best = scipy.optimize.linprog(
        np.array(unsafe, dtype=float),
        scipy.sparse.coo_array((np.array(price) / 1e5, (np.array(year) - 1, range(len(columns))))),
        money / 1e5,
        scipy.sparse.coo_array((value, (row, column))),
        [given[n] for n in range(len(rows))],
    )
    assert best.success
    return best.fun / years / sum(start.costs.assets for start, _, _ in tubes)


def stock_of(start):
    """A start's assets as {state: expected number}."""
    stock = defaultdict(float)
    for cohort in start.cohorts:
        for *state, share in zip(
            *start.space.decode(cohort.states), cohort.chances / cohort.chances.sum(), strict=True
        ):
            restored, repeats = start.space.table.memories[state[1]]
            stock[int(state[0]), restored if repeats else None, int(state[2])] += cohort.assets * share
    return stock


def _wear(start):
    model, restarts = start.space.model, start.space.repair_clock == "restart"
    matrices = [yearly_matrices(model, 128, grade) for grade in range(len(model.grades) - 1)]

    def wear(state):
        clock, restored, grade = state
        chances = matrices[(restored or 0) * restarts][clock][grade]
        return [((clock + 1, restored, found), chance) for found, chance in enumerate(chances) if chance > 1e-9]

    return wear


def _jobs(start, state):
    clock, restored, grade = state
    yield NEW, start.costs.price_of("replacement")
    for method in start.space.methods:
        if method.grade == grade and (restored is None or method.restores > restored):
            yield (clock * (start.space.repair_clock == "age"), method.restores, method.restores), method.cost
