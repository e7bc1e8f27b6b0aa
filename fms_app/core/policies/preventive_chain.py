"""One life under each of many preventive policies, worked out together (docs/policies.md).

Policies that differ only in `replace_from` agree until that age, and those that differ only in `repair_from` agree on
what is still to come after it. So one pass forward for each `repair_from`, and one pass back, serve every pair of ages.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards.convolution import HORIZONS
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.chain import NEGLIGIBLE, STAYS, set_out, spells, wear
from fms_app.core.policies.policy import Policy, RepairClock, RepairMethod
from fms_app.core.policies.table import memories_of, policy_table

# A tally counts the repairs made in each grade, and then these.
REPLACED, WORST, VISITS = -3, -2, -1
_WAITING, _REPAIRING, _REPLACING = range(3)
_MOST_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class _Sets:
    """The three phases of the rule under several sets of methods, all with the same memories.

    `target` is [phase, set, memory, grade], as `set_out` gives it, and `counts` adds an axis for what each such find
    adds to a tally. `new` is the shares at clock 0, [memory, grade]; `starts` is for `wear`.
    """

    new: Floats
    starts: tuple[int, ...]
    target: Ints
    counts: Floats
    next_memory: Ints  # [set, memory, grade] after a repair

    @classmethod
    def of(
        cls, grades: int, methods: Sequence[RepairMethod], sets: Sequence[tuple[str, ...]], restarts: bool
    ) -> "_Sets":
        memories = memories_of(methods)
        tables = [policy_table(grades, methods, Policy("preventive", 1, None, each, 1, 2), memories) for each in sets]
        starts, new, _ = set_out(tables[0], restarts)
        target = np.stack([set_out(table, restarts)[2] for table in tables], axis=1)
        counts = np.zeros((*target.shape, grades + 3))
        counts[..., :grades] = np.stack([table.repaired for table in tables], axis=1)[..., None] * np.eye(grades)
        counts[..., REPLACED] = np.stack([table.replaced for table in tables], axis=1)
        counts[..., -1, WORST] = counts[..., VISITS] = 1
        return cls(new, starts, target, counts, np.array([table.next_memory[_REPAIRING] for table in tables]))


def life_tallies(
    model: DeteriorationModel, repair_clock: RepairClock, methods: Sequence[RepairMethod], policies: Sequence[Policy]
) -> Floats:
    """Expected totals from new until replacement, [policy, tally], under each of these preventive policies.

    A tally is the repairs made in each grade, then the replacements, the finds of the worst grade, and the visits.
    """
    grades, by_interval = len(model.grades), defaultdict(list)
    for place, policy in enumerate(policies):
        by_interval[policy.interval].append(place)
    tallies = np.zeros((len(policies), grades + 3))
    at_once = max(_MOST_CELLS // ((len(memories_of(methods)) + 1) * (grades + 3)), 1)
    for places in by_interval.values():
        for first in range(0, len(places), at_once):
            some = places[first : first + at_once]
            tallies[some] = _tallies(model, repair_clock == "restart", methods, [policies[place] for place in some])
    return tallies


def _tallies(
    model: DeteriorationModel, restarts: bool, methods: Sequence[RepairMethod], policies: Sequence[Policy]
) -> Floats:
    """For policies of one interval. Ages are counted in visits here, and 0 stands for never replacing early."""
    interval, numbers = policies[0].interval, dict[tuple[str, ...], int]()
    own_set = np.array([numbers.setdefault(policy.repairs, len(numbers)) for policy in policies])
    repair_at, replace_at = -(-np.array([(p.repair_from or 0, p.replace_from or 0) for p in policies]).T // interval)
    waits, own_wait = np.unique(repair_at, return_inverse=True)
    used = [method for method in methods if any(method.name in names for names in numbers)]
    sets = _Sets.of(len(model.grades), used, list(numbers), restarts)
    # A Markov model has one matrix for all ages, so beyond the last age a geometric series is exact.
    most = max(waits[-1], replace_at.max(), 1) if model.is_markov else HORIZONS[-1] // interval

    left = np.zeros((len(policies), *sets.new.shape))
    tally, matrices = np.zeros((*left.shape[:2], sets.counts.shape[-1])), []
    turning = {visit: np.flatnonzero(replace_at == visit) for visit in np.unique(replace_at[replace_at > 0]).tolist()}
    for visit, (matrix, shares, so_far) in enumerate(_forward(sets, waits, _matrices(model, sets, interval)), start=1):
        matrices.append(matrix)
        if last := (visit > most or shares.sum(axis=(1, 3)).max() < NEGLIGIBLE):
            turning[visit] = np.flatnonzero((replace_at == 0) | (replace_at >= visit))
        if (now := turning.get(visit)) is not None:
            left[now], tally[now] = shares[own_set[now], :, own_wait[now]], so_far[own_set[now], :, own_wait[now]]
        if last:
            break

    def add(places: Ints, to_come: Floats) -> None:
        tally[places] += np.einsum("pmg,pmgk->pmk", left[places], to_come[own_set[places]])

    to_come = _for_ever(sets, _REPLACING, matrices[-1])
    add(np.flatnonzero(replace_at == 0), _for_ever(sets, _REPAIRING, matrices[-1]))
    add(np.flatnonzero(replace_at >= len(matrices)), to_come)
    for visit in range(len(matrices) - 1, min(turning) - 1, -1):
        to_come = matrices[visit - 1] @ (sets.counts[_REPLACING] + _at_targets(to_come, sets.target[_REPLACING]))
        if visit in turning:
            add(turning[visit], to_come)
    if restarts:
        tally *= spells(tally[..., :REPLACED], sets.next_memory[own_set])[..., None]
    return np.asarray(tally.sum(axis=1))


def _matrices(model: DeteriorationModel, sets: _Sets, interval: int) -> Iterator[Floats]:
    """The wear before each visit in turn, without end. Long horizons are worked out only once they are reached."""
    done = 0
    for horizon in (interval,) if model.is_markov else HORIZONS:
        if horizon >= interval:
            matrices = wear(model, sets.starts, interval, horizon)
            yield from islice(matrices, done, None)
            done = len(matrices)
    while True:
        yield matrices[-1]


def _forward(sets: _Sets, waits: Ints, matrices: Iterator[Floats]) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Before each visit, with no early replacement: its matrices, the shares left, and the tally so far.

    Both are [set, memory, wait, ...], where `waits` are the visits at which repairs begin.
    """
    _, set_count, memories, grades = sets.target.shape
    left = np.tile(sets.new[:, None], (set_count, 1, len(waits), 1))
    tally = np.zeros((*left.shape[:3], sets.counts.shape[-1]))
    memory, grade = np.divmod(sets.target[:, :, :, None], grades)
    row = (np.arange(set_count)[:, None, None, None] * memories + memory) * len(waits) + np.arange(len(waits))[:, None]
    moves = np.where(memory < memories, row * grades + grade, left.size)
    for visit, matrix in zip(count(1), matrices):
        yield matrix, left, tally
        found, move = left @ matrix, moves[_REPAIRING]
        counted = found @ sets.counts[_REPAIRING]
        if visit < waits[-1]:
            waiting = (visit < waits)[:, None]
            counted = np.where(waiting, found @ sets.counts[_WAITING], counted)
            move = np.where(waiting, moves[_WAITING], move)
        tally = tally + counted
        left = np.asarray(np.bincount(move.ravel(), found.ravel(), left.size + 1)[:-1], float).reshape(left.shape)


def _at_targets(values: Floats, target: Ints) -> Floats:
    """`values`, [set, memory, grade, tally], of the states that `target` names; nothing where the spell ends."""
    flat = values.reshape(len(values), -1, values.shape[-1])
    ended = np.concatenate([flat, np.zeros_like(flat[:, :1])], axis=1)
    return ended[np.arange(len(values)).reshape(-1, *[1] * (target.ndim - 1)), target]


def _for_ever(sets: _Sets, phase: int, matrices: Floats) -> Floats:
    """The tally to come from each state left, [set, memory, grade, tally], if phase and matrices no longer change."""
    target, counts = sets.target[phase], sets.counts[phase]
    _, memories, grades = target.shape
    to_come = np.zeros(counts.shape)
    for memory in reversed(range(memories)):
        matrix = matrices[min(memory, len(matrices) - 1)]
        untouched = (target[:, memory] == memory * grades + np.arange(grades)) * STAYS
        gained = matrix @ (counts[:, memory] + _at_targets(to_come, target[:, memory]))
        to_come[:, memory] = np.linalg.solve(np.eye(grades) - matrix * untouched[:, None], gained)
    return to_come
