"""What a policy does to an asset in each state, worked out once for both the optimiser and the simulator.

A state is the grade found and the asset's memory of repairs (docs/models.md, "Policies").
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from fms_app.core.arrays import Flags, Ints
from fms_app.core.policies.policy import Policy, RepairMethod, Rule

# The grade that the last repair restored, and how many in a row did. An asset never repaired has (0, 0).
Memory = tuple[int, int]
NEVER_REPAIRED: Memory = (0, 0)


@dataclass(frozen=True, eq=False)
class PolicyTable:
    """What a visit does to an asset, as [phase, memory, grade found]. Repairs only ever move forward in `memories`.

    A phase is a span of the repair clock, and `ages` are the years at which the later ones begin. Only the preventive
    rule has more than one.
    """

    memories: tuple[Memory, ...]
    ages: tuple[int, ...]
    repaired: Flags
    replaced: Flags
    next_memory: Ints
    next_grade: Ints

    def phase(self, clock: ArrayLike) -> Ints:
        """The phase of an asset whose repair clock stands at so many years."""
        return np.asarray(np.searchsorted(self.ages, np.asarray(clock), side="right"))


def policy_table(
    grade_count: int, methods: Iterable[RepairMethod], policy: Policy, remembered: Iterable[Memory] = ()
) -> PolicyTable:
    """The table of a visit that does work, with those of `methods` that the policy uses.

    `remembered` are memories that assets bring from other policies.
    """
    repairs = tuple(sorted((m.grade, m.restores, m.limit) for m in methods if m.name in policy.repairs))
    return _table(
        grade_count, repairs, policy.rule, policy.repair_from or 0, policy.replace_from, frozenset(remembered)
    )


def memories_of(methods: Iterable[RepairMethod]) -> set[Memory]:
    """The memories that these methods can leave."""
    return {(each.restores, count + 1) for each in methods for count in range(each.limit)}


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
    grade_count: int,
    repairs: tuple[tuple[int, int, int], ...],
    rule: Rule,
    repair_from: int,
    replace_from: int | None,
    remembered: frozenset[Memory],
) -> PolicyTable:
    possible = {(restores, count + 1) for _, restores, limit in repairs for count in range(limit)}
    memories = tuple(sorted({NEVER_REPAIRED, *possible, *remembered}))
    place_of, ages = (
        {memory: place for place, memory in enumerate(memories)},
        tuple(filter(None, (repair_from, replace_from))),
    )
    _, next_memory, next_grade = np.indices((len(ages) + 1, len(memories), grade_count))
    repaired, replaced = np.zeros((2, *next_grade.shape), dtype=bool)
    for phase, age in enumerate((0, *ages)):
        if replace_from is not None and age >= replace_from:
            replaced[phase, :, -2:] = True
        for (place, memory), (grade, restores, limit) in product(enumerate(memories), repairs):
            at, left = (phase, place, grade), after_repair(memory, restores, limit)
            if left is not None and not replaced[at] and (age >= repair_from or grade == grade_count - 1):
                repaired[at], next_memory[at], next_grade[at] = True, place_of[left], restores
    if rule != "block":
        replaced[..., -1] = ~repaired[..., -1]
    next_memory[replaced] = next_grade[replaced] = 0
    return PolicyTable(memories, ages, repaired, replaced, next_memory, next_grade)
