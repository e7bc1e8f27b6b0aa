"""The Markov chain of one asset under a policy, followed exactly from new (thesis, section 6.4).

A state is a grade and a memory of repairs, as in `PolicyTable`. Between visits the asset wears by the model's yearly
matrices (6.4.60), on a clock that a repair may restart (docs/models.md, "The repair clock").
"""

from functools import lru_cache, reduce

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.hazards.convolution import HORIZONS
from fms_app.core.hazards.forecast import yearly_matrices
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.policy import RepairClock
from fms_app.core.policies.table import PolicyTable

_NEGLIGIBLE = 1e-8


def one_life(model: DeteriorationModel, repair_clock: RepairClock, table: PolicyTable, interval: int) -> Floats:
    """Expected number of visits that find an asset in each state, from new until it is replaced.

    Visits are `interval` years apart. The result is [visits on the clock - 1, memory, grade], and its sum is the number
    of visits in one life. The last row also holds all later visits, summed as a geometric series of its matrix.
    """
    restarts = _restarts(model, repair_clock)
    # A Markov model has one matrix for all ages, so the series is exact from the first visit.
    for horizon in (interval,) if model.is_markov else HORIZONS:
        matrices, left, target = _set_out(model, restarts, table, interval, horizon)
        found, left = _follow(matrices, left, target)
        if left.sum() < _NEGLIGIBLE:
            break
    else:
        found[-1] += _remainder(matrices[-1], left, target)
    if restarts:
        totals, entries = found.sum(axis=0), np.eye(len(table.memories))[0]
        for memory, grade in np.argwhere(table.repaired[0]):
            entries[table.next_memory[0, memory, grade]] += entries[memory] * totals[memory, grade]
        found *= entries[:, None]
    return found


def first_visits(
    model: DeteriorationModel, repair_clock: RepairClock, table: PolicyTable, interval: int, visits: int
) -> Floats:
    """Share of the assets found in each state at the first `visits` of a block cycle, as [visit, memory, grade].

    All are new at the start. Visits are `interval` years apart, and shares are those before the visit's work.
    """
    restarts = _restarts(model, repair_clock)
    horizon = next(years for years in HORIZONS if years >= visits * interval)
    matrices, left, target = _set_out(model, restarts, table, interval, horizon)
    found = np.zeros((visits, *left.shape))
    followed, _ = _follow(matrices[:visits], left, target)
    found[: len(followed)] = followed
    if restarts:
        entries = np.zeros((len(table.memories), visits + 1))
        entries[0, 0] = 1
        for memory, grade in np.ndindex(left.shape):
            found[:, memory, grade] = np.convolve(entries[memory], found[:, memory, grade])[:visits]
            if table.repaired[0, memory, grade]:
                entries[table.next_memory[0, memory, grade], 1:] += found[:, memory, grade]
    return found


def _restarts(model: DeteriorationModel, repair_clock: RepairClock) -> bool:
    return repair_clock == "restart" and not model.is_markov


def _set_out(
    model: DeteriorationModel, restarts: bool, table: PolicyTable, interval: int, horizon: int
) -> tuple[Floats, Floats, Ints]:
    """The matrices of each visit, the shares at clock 0, and the state that each state is left in.

    Where a repair restarts the clock, each memory is followed from its own clock 0 until its first job,
    and the caller joins these spells.
    """
    left: Floats = np.zeros(table.repaired[0].shape)
    starts = [restored for restored, _ in table.memories] if restarts else [0]
    left[np.arange(len(starts)), starts] = 1
    matrices = np.stack([_visit_matrices(model, start, interval, horizon) for start in starts], axis=1)
    ends: Flags = table.replaced[0] | (table.repaired[0] & restarts)
    return matrices, left, np.where(ends, left.size, table.next_memory[0] * left.shape[1] + table.next_grade[0])


@lru_cache(maxsize=1024)
def _visit_matrices(model: DeteriorationModel, start: int, interval: int, horizon: int) -> Floats:
    yearly = yearly_matrices(model, horizon, start)[: horizon - horizon % interval]
    return reduce(np.matmul, (yearly[year::interval] for year in range(interval)))


def _follow(matrices: Floats, left: Floats, target: Ints) -> tuple[Floats, Floats]:
    """The shares found at each visit, and those left after the last. It stops once next to none are left."""
    found, moves = [], target.ravel()
    for matrix in matrices:
        found.append((left[:, None] @ matrix)[:, 0])
        left = np.bincount(moves, found[-1].ravel(), left.size + 1)[:-1].reshape(left.shape).astype(float, copy=False)
        if left.sum() < _NEGLIGIBLE:
            break
    return np.array(found), left


def _remainder(matrices: Floats, left: Floats, target: Ints) -> Floats:
    """Expected visits in each [memory, grade] from the shares `left` onwards, if the matrices no longer change."""
    memories, grades = left.shape
    inflow, found = np.append(left.ravel(), 0.0), np.zeros(left.shape)
    for memory, matrix in enumerate(np.broadcast_to(matrices, (memories, grades, grades))):
        states = memory * grades + np.arange(grades)
        untouched = (target[memory] == states) * (1 - 1e-14)  # keeps a grade that is never left from being singular
        found[memory] = np.linalg.solve(np.eye(grades) - matrix.T * untouched, inflow[states] @ matrix)
        np.add.at(inflow, target[memory], found[memory])
    return found
