"""What a policy does to an asset in each state, worked out once for both the optimiser and the simulator.

A state is the grade found and the asset's memory of repairs (docs/models.md, "Policies").
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fms_app.core.arrays import Flags, Ints
from fms_app.core.policies.policy import RepairMethod, Rule

# The grade that the last repair restored, and how many in a row did. An asset never repaired has (0, 0).
Memory = tuple[int, int]
NEVER_REPAIRED: Memory = (0, 0)


@dataclass(frozen=True, eq=False)
class PolicyTable:
    """The job that a visit does in each state, and the state that it leaves. Arrays are [memory, grade found].

    An asset is `repaired`, `replaced` or left alone. `next_memory` is an index into `memories`, whose order is one that
    repairs only ever move forward in. The first is that of an asset never repaired.
    """

    memories: tuple[Memory, ...]
    repaired: Flags
    replaced: Flags
    next_memory: Ints
    next_grade: Ints


def policy_table(
    grade_count: int, methods: Iterable[RepairMethod], rule: Rule, remembered: Iterable[Memory] = ()
) -> PolicyTable:
    """Build the table of a visit that makes these repairs. A block policy's renewal is not in it.

    `remembered` are memories that assets bring from other policies. The table is cached, and must not be changed.
    """
    return _table(
        grade_count, tuple(sorted((m.grade, m.restores, m.limit) for m in methods)), rule, frozenset(remembered)
    )


def after_repair(memory: Memory, restores: int, limit: int) -> Memory | None:
    """The memory that a repair would leave, or None where it may not be made.

    It may be made if the asset was never repaired, if it restores a worse grade than the last repair did, or if it
    restores the same grade and fewer than `limit` in a row have.
    """
    restored, count = memory
    if count == 0 or restores > restored:
        return restores, 1
    return (restored, count + 1) if restores == restored and count < limit else None


@lru_cache(maxsize=2048)
def _table(
    grade_count: int, repairs: tuple[tuple[int, int, int], ...], rule: Rule, remembered: frozenset[Memory]
) -> PolicyTable:
    possible = {(restores, count + 1) for _, restores, limit in repairs for count in range(limit)}
    memories = tuple(sorted({NEVER_REPAIRED, *possible, *remembered}))
    place_of = {memory: place for place, memory in enumerate(memories)}
    next_memory, next_grade = np.indices((len(memories), grade_count))
    repaired, replaced = np.zeros((2, *next_grade.shape), dtype=bool)
    for place, memory in enumerate(memories):
        for grade, restores, limit in repairs:
            if (left := after_repair(memory, restores, limit)) is not None:
                repaired[place, grade] = True
                next_memory[place, grade], next_grade[place, grade] = place_of[left], restores
    if rule == "sequential":
        replaced[:, -1] = ~repaired[:, -1]
        next_memory[replaced] = next_grade[replaced] = 0
    return PolicyTable(memories, repaired, replaced, next_memory, next_grade)
