"""Repair methods, and the luminaire policies made of them (thesis, chapter 6; docs/models.md, "Policies")."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

from fms_app.errors import InputError
from fms_app.language import tr

Rule = Literal["sequential", "block", "preventive"]
RepairClock = Literal["age", "restart"]
# (up to, value) in rising order; the last value also holds beyond its bound.
Bands = tuple[tuple[float, float], ...]

STATUTORY_INTERVAL = 5
MOST_METHOD_SETS = 512
MOST_POLICIES = 100_000
OLDEST_AGE = 200  # years, for the ages of the preventive rule


@dataclass(frozen=True)
class RepairMethod:
    """A repair that treats an asset found in `grade`, and leaves it in the better grade `restores`.

    Grades count from 0, the best. `cost` is yen for one asset. It is not made once `limit` repairs in a row have
    restored that grade. `closure_hours` gives the hours of closure by the number of assets so repaired at a visit.
    """

    name: str
    grade: int
    restores: int
    cost: float
    limit: int = 1
    closure_hours: Bands = ()


@dataclass(frozen=True)
class Policy:
    """Visit every `interval` years and make `repairs`, which are in grade order.

    A block policy renews every asset each `cycle` years. A preventive one has two ages on the repair clock, in years:
    before `repair_from` it treats only the worst grade, and from `replace_from`, which is None for never, it replaces
    whatever is in the two worst.
    """

    rule: Rule
    interval: int
    cycle: int | None
    repairs: tuple[str, ...]
    repair_from: int | None = None
    replace_from: int | None = None


def candidates(methods: Sequence[RepairMethod], intervals: Sequence[int], cycles: Sequence[int]) -> tuple[Policy, ...]:
    """List the policies of a search: every set of methods, under the thesis's two rules.

    `intervals` and `cycles` are in years, and a cycle is paired only with the intervals that divide it. Smaller sets of
    methods come first. Raises `InputError` if the search is too large.
    """
    timings = list(_timings(sorted(set(intervals)), sorted(set(cycles))))
    sets = math.prod(map(len, _choices(methods)))
    if sets > MOST_METHOD_SETS or sets * len(timings) > MOST_POLICIES:
        message = tr(
            "The search has {sets:,} sets of methods and {policies:,} policies; the limits are {most_sets:,} and "
            "{most_policies:,}. Remove some methods, intervals or cycles.",
            sets=sets,
            policies=sets * len(timings),
            most_sets=MOST_METHOD_SETS,
            most_policies=MOST_POLICIES,
        )
        raise InputError(message)
    repairs = method_sets(methods)
    return tuple(Policy(rule, interval, cycle, names) for names in repairs for rule, interval, cycle in timings)


def method_sets(methods: Sequence[RepairMethod]) -> list[tuple[str, ...]]:
    """The names of each set of methods with at most one for a grade, in grade order. Smaller sets come first."""
    sets = (tuple(name for name in chosen if name is not None) for chosen in product(*_choices(methods)))
    return sorted(sets, key=len)


def _choices(methods: Sequence[RepairMethod]) -> list[list[str | None]]:
    return [
        [None, *(method.name for method in methods if method.grade == grade)]
        for grade in sorted({method.grade for method in methods})
    ]


def _timings(intervals: Sequence[int], cycles: Sequence[int]) -> Iterator[tuple[Rule, int, int | None]]:
    for interval in intervals:
        yield "sequential", interval, None
        yield from (("block", interval, cycle) for cycle in cycles if cycle % interval == 0)
