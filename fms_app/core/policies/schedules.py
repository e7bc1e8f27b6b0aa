"""Searching for the schedule of least equivalent annual cost.

Schedules grow a visit at a time, and at each time only the cheapest few that are within the limits are kept. That is
exact while there are no more than those few, and a heuristic beyond. All cycles share the search, and the cost of
the ballasts does not depend on the visits.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.forecast import grade_shares
from fms_app.core.policies.lighting_system import BodyRule, LightingSystem, Schedule
from fms_app.progress import Progress, unwatched

KEPT = 200
_SHORTEST_BALLAST_CYCLE = 5
_SLACK = 1e-10


@dataclass(frozen=True)
class ScheduleSearch:
    """The schedules to search among, and the limits that they must keep.

    Times are in years. Visits fall on multiples of `step`, at most `longest_gap` apart, and each cycle is a whole
    number of steps. With no `ballast_cycles`, all from 5 years to the cycle are tried. The limits are the highest
    shares of lamps dark and of bodies in the worst grade. The `kept` cheapest schedules go on from each time
    (docs/lighting.md, "The search").
    """

    step: float
    longest_gap: float
    cycles: tuple[int, ...]
    ballast_cycles: tuple[int, ...]
    body_rules: tuple[BodyRule, ...]
    lamp_limit: float
    body_limit: float
    kept: int = KEPT

    @property
    def most_steps(self) -> int:
        """The longest gap between visits, as a number of steps."""
        return int(self.longest_gap / self.step + 1e-6)

    def ballast_cycles_of(self, cycle: int) -> list[int]:
        """The ballast cycles to try in a cycle, in years. One as long as the cycle means no separate renewal."""
        return sorted(
            {min(each, cycle) for each in self.ballast_cycles or range(_SHORTEST_BALLAST_CYCLE, cycle + 1)} or {cycle}
        )

    def allows(self, schedule: Schedule) -> bool:
        """Whether a schedule keeps within the limits for both lamps and bodies."""
        return schedule.lamp_risk <= self.lamp_limit + 2 * _SLACK and schedule.body_risk <= self.body_limit + 2 * _SLACK

    def like(self, schedule: Schedule) -> "ScheduleSearch":
        """This search narrowed to a schedule's cycles and rule for bodies, with only the visits left to choose."""
        return replace(
            self, cycles=(schedule.cycle,), ballast_cycles=(schedule.ballast_cycle,), body_rules=(schedule.body_rule,)
        )


def best_schedules(system: LightingSystem, search: ScheduleSearch, progress: Progress = unwatched) -> list[Schedule]:
    """The best schedule for each cycle and body rule that can keep the limits; least equivalent annual cost first."""
    ballasts = {
        cycle: min(search.ballast_cycles_of(cycle), key=lambda each: sum(system.ballasts(cycle, each)))
        for cycle in search.cycles
    }
    found = []
    for count, rule in enumerate(search.body_rules):
        progress(count / len(search.body_rules))
        found += [
            Schedule(system, visits, ballasts[cycle], rule) for cycle, visits in _grow(system, search, rule).items()
        ]
    return sorted(found, key=lambda schedule: round(schedule.annual_equivalent, 6))


def nearest_limits(system: LightingSystem, search: ScheduleSearch) -> ScheduleSearch:
    """The search with its limits raised by as few points as will let in a schedule that visits at every step."""
    densest = [
        constant(system, search.step, cycle, cycle, rule) for cycle in search.cycles for rule in search.body_rules
    ]
    raised = [(max(each.lamp_risk, search.lamp_limit), max(each.body_risk, search.body_limit)) for each in densest]
    lamp_limit, body_limit = min(raised, key=sum)
    return replace(search, lamp_limit=lamp_limit, body_limit=body_limit)


def constant(system: LightingSystem, gap: float, cycle: int, ballast_cycle: int, rule: BodyRule) -> Schedule:
    """The schedule that visits every `gap` years, with a shorter last gap if need be to end at `cycle`."""
    return Schedule(system, np.append(np.arange(1, cycle / gap - 1e-6) * gap, cycle), ballast_cycle, rule)


def constants_like(schedule: Schedule, search: ScheduleSearch) -> dict[float, Schedule]:
    """The constant schedules with this one's cycles and rule, by gap in years, whether or not they keep the limits."""
    gaps = (round(steps * search.step, 9) for steps in range(1, search.most_steps + 1))
    return {
        gap: constant(schedule.system, gap, schedule.cycle, schedule.ballast_cycle, schedule.body_rule) for gap in gaps
    }


def by_lamp_limit(
    schedule: Schedule, search: ScheduleSearch, limits: Sequence[float], progress: Progress
) -> list[Schedule]:
    """The best schedule with this one's cycles and rule at each limit on lamp risk, skipping any that none meets."""
    found = []
    for count, limit in enumerate(limits):
        progress(count / len(limits))
        found += best_schedules(schedule.system, replace(search.like(schedule), lamp_limit=limit))
    return found


@dataclass(frozen=True)
class _Kept:
    """Schedules whose latest visit is at one time. `cohorts` is [part, schedule, time fitted], for lamps and bodies.

    `ahead` is [part, schedule, gap - 1]: the share that the next visit would find failed. `even` is the one gap, in
    steps, that a schedule has used so far, or 0.
    """

    cost: Floats
    cohorts: Floats
    ahead: Floats
    visited: np.ndarray
    even: np.ndarray


def _grow(system: LightingSystem, search: ScheduleSearch, rule: BodyRule) -> dict[int, Floats]:
    """The visits, in years, of the cheapest schedule found for each cycle that can keep within the limits."""
    ends = {round(cycle / search.step): cycle for cycle in search.cycles}
    last, most = max(ends), search.most_steps
    times = np.arange(last + most + 1) * search.step
    alive = np.array([1 - grade_shares(model, times)[:, -1] for model in (system.lamp, system.body)])
    limits = np.array([[search.lamp_limit], [search.body_limit]]) + _SLACK
    prices = np.array([system.lamp_price, system.body_price if rule == "replace" else system.securing])

    def keep(now: int, cost: Floats, cohorts: Floats, visited: np.ndarray, even: np.ndarray) -> _Kept:
        ages = now + np.arange(1, most + 1) - np.arange(now + 1)[:, None]
        return _Kept(cost, cohorts, 1 - cohorts[..., : now + 1] @ alive[:, ages], visited, even)

    new = np.zeros((2, 1, last + 1))
    new[..., 0] = 1
    kept, best = {0: keep(0, np.zeros(1), new, np.zeros((1, last + 1), dtype=bool), np.zeros(1, dtype=int))}, {}
    for now in range(1, last + 1):
        kept.pop(now - most - 1, None)
        if not kept:
            break
        gap = np.concatenate([np.full(len(each.cost), now - then) for then, each in kept.items()])
        row = np.concatenate([np.arange(len(each.cost)) for each in kept.values()])
        failed = np.hstack([each.ahead[..., now - then - 1] for then, each in kept.items()])
        so_far = np.concatenate([each.cost for each in kept.values()])
        even = gap * ((np.concatenate([each.even for each in kept.values()]) == gap) | (gap == now))
        if not len(within := np.flatnonzero((failed <= limits).all(axis=0))):
            continue
        if now in ends:  # the last visit costs the same whatever it finds
            first = within[so_far[within].argmin()]
            best[ends[now]] = np.append(times[: last + 1][kept[now - gap[first]].visited[row[first]]], ends[now])
        cost = so_far + system.discount(times[now]) * (system.visit + prices @ failed)
        # Constant schedules are always kept, so that the result is never worse than one of them.
        chosen = np.union1d(within[np.argsort(cost[within], kind="stable")[: search.kept]], within[even[within] > 0])
        parents = [(each, row[chosen][gap[chosen] == now - then]) for then, each in kept.items()]
        cohorts = np.concatenate([each.cohorts[:, rows] for each, rows in parents], axis=1)
        visited = np.concatenate([each.visited[rows] for each, rows in parents])
        cohorts[..., now], visited[:, now] = failed[:, chosen] * [[1], [rule == "replace"]], True
        kept[now] = keep(now, cost[chosen], cohorts, visited, even[chosen])
    return best
