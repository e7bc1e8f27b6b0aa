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

NEGLIGIBLE = 1e-8
STAYS = 1 - 1e-14  # in place of 1, so that a grade which is never left does not make a geometric series singular


def one_life(model: DeteriorationModel, repair_clock: RepairClock, table: PolicyTable, interval: int) -> Floats:
    """Expected number of visits that find an asset in each state, from new until it is replaced.

    Visits are `interval` years apart. The result is [visits on the clock - 1, memory, grade], and its sum is the number
    of visits in one life. The last row also holds all later visits, summed as a geometric series of its matrix; if
    there are any, it lies in the table's last phase.
    """
    restarts = _restarts(model, repair_clock, table)
    starts, new, targets = set_out(table, restarts)
    # A Markov model has one matrix for all ages, so the series is exact from the first visit of the last phase.
    for horizon in (max(table.ages, default=1) + interval - 1,) if model.is_markov else HORIZONS:
        phases = table.phase(interval * np.arange(1, horizon // interval + 1))
        found, left = _follow(matrices := wear(model, starts, interval, horizon), new, targets[phases])
        if left.sum() < NEGLIGIBLE:
            break
    else:
        found[-1] += _remainder(matrices[-1], left, targets[-1])
    if restarts:
        repairs = (found * table.repaired[phases[: len(found)]]).sum(axis=0)
        # A repair leaves the same memory in whichever phase it is made.
        found *= spells(repairs[None], (table.next_memory * table.repaired).max(axis=0)[None])[0, :, None]
    return found


def first_visits(
    model: DeteriorationModel, repair_clock: RepairClock, table: PolicyTable, interval: int, visits: int
) -> Floats:
    """Share of the assets found in each state at the first `visits` of a block cycle, as [visit, memory, grade].

    All are new at the start. Visits are `interval` years apart, and shares are those before the visit's work.
    """
    restarts = _restarts(model, repair_clock, table)
    horizon = next(years for years in HORIZONS if years >= visits * interval)
    starts, left, targets = set_out(table, restarts)
    found = np.zeros((visits, *left.shape))
    followed, _ = _follow(wear(model, starts, interval, horizon)[:visits], left, targets[[0] * visits])
    found[: len(followed)] = followed
    if restarts:
        entries = np.zeros((len(table.memories), visits + 1))
        entries[0, 0] = 1
        for memory, grade in np.ndindex(left.shape):
            found[:, memory, grade] = np.convolve(entries[memory], found[:, memory, grade])[:visits]
            if table.repaired[0, memory, grade]:
                entries[table.next_memory[0, memory, grade], 1:] += found[:, memory, grade]
    return found


def set_out(table: PolicyTable, restarts: bool) -> tuple[tuple[int, ...], Floats, Ints]:
    """The grades in which spells start, the shares at clock 0 by [memory, grade], and where each state is left.

    The last is [phase, memory, grade], as an index into the flattened shares, or one past them where the spell ends.
    Where a repair `restarts` the clock, each memory is followed from its own clock 0 until its first job, and the
    caller joins these spells. Otherwise the whole life is one spell.
    """
    left: Floats = np.zeros(table.repaired[0].shape)
    starts = tuple(restored for restored, _ in table.memories) if restarts else (0,)
    left[np.arange(len(starts)), starts] = 1
    ends: Flags = table.replaced | (table.repaired & restarts)
    return starts, left, np.where(ends, left.size, table.next_memory * left.shape[1] + table.next_grade)


def wear(model: DeteriorationModel, starts: tuple[int, ...], interval: int, horizon: int) -> Floats:
    """The transition matrices before each visit within `horizon` years: [visit, grade started in, from, to]."""
    return np.stack([_visit_matrices(model, start, interval, horizon) for start in starts], axis=1)


def spells(repairs: Floats, next_memory: Ints) -> Floats:
    """Expected spells with each memory in one life, [policy, memory], where a repair restarts the clock.

    `repairs` is the chance that a spell ends in the repair of each grade, and `next_memory` what that leaves; both are
    [policy, memory, grade].
    """
    entries, every = np.zeros(repairs.shape[:2]), np.arange(len(repairs))
    entries[:, 0] = 1
    for memory, grade in np.argwhere(repairs.any(axis=0)):
        entries[every, next_memory[:, memory, grade]] += entries[:, memory] * repairs[:, memory, grade]
    return entries


def _restarts(model: DeteriorationModel, repair_clock: RepairClock, table: PolicyTable) -> bool:
    """Under a Markov model the clock matters only to a policy that looks at it."""
    return repair_clock == "restart" and (not model.is_markov or bool(table.ages))


@lru_cache(maxsize=1024)
def _visit_matrices(model: DeteriorationModel, start: int, interval: int, horizon: int) -> Floats:
    yearly = yearly_matrices(model, horizon, start)[: horizon - horizon % interval]
    return reduce(np.matmul, (yearly[year::interval] for year in range(interval)))


def _follow(matrices: Floats, left: Floats, targets: Ints) -> tuple[Floats, Floats]:
    """The shares found at each visit, and those left after the last. It stops once next to none are left."""
    found = []
    for matrix, moves in zip(matrices, targets.reshape(len(targets), left.size), strict=True):
        found.append((left[:, None] @ matrix)[:, 0])
        left = np.bincount(moves, found[-1].ravel(), left.size + 1)[:-1].reshape(left.shape).astype(float, copy=False)
        if left.sum() < NEGLIGIBLE:
            break
    return np.array(found), left


def _remainder(matrices: Floats, left: Floats, target: Ints) -> Floats:
    """Expected visits in each [memory, grade] from the shares `left` onwards, if the matrices no longer change."""
    memories, grades = left.shape
    inflow, found = np.append(left.ravel(), 0.0), np.zeros(left.shape)
    for memory, matrix in enumerate(np.broadcast_to(matrices, (memories, grades, grades))):
        states = memory * grades + np.arange(grades)
        untouched = (target[memory] == states) * STAYS
        found[memory] = np.linalg.solve(np.eye(grades) - matrix.T * untouched, inflow[states] @ matrix)
        np.add.at(inflow, target[memory], found[memory])
    return found
