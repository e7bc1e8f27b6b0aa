"""The search for preventive policies: a grid of the two ages, refined around the policies worth having."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.costs import TubeCosts
from fms_app.core.policies.curve import Curve
from fms_app.core.policies.luminaires import evaluate_tubes
from fms_app.core.policies.policy import MOST_POLICIES, OLDEST_AGE, Policy, RepairClock, RepairMethod, method_sets
from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.progress import Progress, part, unwatched

Case = tuple[DeteriorationModel, TubeCosts]
_MOST_AGES = 30  # on the coarse grid of one model and interval
_COARSE_POLICIES = 30_000
_LATE = (1.25, 1.5, 2, 3)  # times the end of the grid: repairs can keep an asset far beyond its expected life
_FINER = 3  # each grid is this many times as fine as the last
# Differences smaller than these are not worth another age for a crew to remember, or another row in a table.
_SAME_COST, _SAME_RISK, _NO_RISK = 5e-4, 1e-3, 1e-5


@dataclass(frozen=True)
class PreventiveSearch:
    """Which preventive policies to try. Times are years, `inf` is never, and an empty list of ages is searched."""

    repair_clock: RepairClock
    methods: tuple[RepairMethod, ...]
    intervals: tuple[int, ...]
    repair_from: tuple[float, ...] = ()
    replace_from: tuple[float, ...] = ()

    def policies(
        self, cases: Sequence[Case], rivals: tuple[Policy, ...], progress: Progress = unwatched
    ) -> tuple[Policy, ...]:
        """The preventive policies to put on a curve beside `rivals`, for tubes with these models and costs.

        Given both lists of ages, that is every valid combination. Otherwise it is those that nothing beats, in some
        tube or in all of them together. Raises `InputError` if no ages fit together, or there are too many.
        """
        lives = {model.expected_life for model, _ in cases}
        worst = len(cases[0][0].grades) - 1
        tried, strides = _coarse(self, frozenset(math.ceil(min(2 * life, OLDEST_AGE)) for life in lives), worst)
        if self.repair_from and self.replace_from:
            return tried
        rounds = 1 + round(math.log(max(strides.values()), _FINER))
        kept = self._useful(cases, rivals, tried, part(progress, 0, 1 / rounds))
        for done in range(1, rounds):
            strides = {interval: stride // _FINER for interval, stride in strides.items()}
            near = {each for policy in kept for each in self._around(policy, strides[policy.interval], worst)}
            tried = tuple(sorted(near, key=_simplest_first))
            kept = self._useful(cases, rivals, tried, part(progress, done / rounds, (done + 1) / rounds))
        return kept

    def worth_having(self, curve: Curve) -> Flags:
        """Which of a curve's policies a search for its own tubes would have listed, [policy].

        The curve of one tube among many also has what was found for the others. Choosing without those gives the tube
        the policy that it would have alone.
        """
        ages = _age_counts(curve.policies)
        if self.repair_from and self.replace_from:
            return np.ones(len(ages), dtype=bool)
        return (ages == 0) | _worth_having(np.array([curve.risk, curve.cost, curve.social]), ages)

    def pairs(self, interval: int, repair: Iterable[float], replace: Iterable[float]) -> list[tuple[int, int | None]]:
        """The valid (repair_from, replace_from) among these ages, or among the given ones. None is never."""
        repair, replace = (
            [age for age in sorted(set(ages)) if age == math.inf or (0 <= age <= OLDEST_AGE and age % interval == 0)]
            for ages in (self.repair_from or repair, self.replace_from or replace)
        )
        return [
            (int(first), None if second == math.inf else int(second))
            for first, second in product(repair, replace)
            if first < second
        ]

    def distinct(
        self, interval: int, repairs: tuple[str, ...], pairs: Sequence[tuple[int, int | None]], worst: int
    ) -> list[Policy]:
        """The policies of these ages, without those of a searched `repair_from` that makes no difference."""
        can_wait = any(method.name in repairs and method.grade < worst for method in self.methods)
        return [
            Policy("preventive", interval, None, repairs, first, second)
            for first, second in pairs
            if self.repair_from or first == 0 or (can_wait and first > interval)
        ]

    def _around(self, policy: Policy, stride: int, worst: int) -> list[Policy]:
        steps = [step * stride * policy.interval for step in range(1 - _FINER, _FINER)]
        ages = (policy.repair_from or 0, policy.replace_from or math.inf)
        pairs = self.pairs(policy.interval, *([age + step for step in steps] for age in ages))
        own = (policy.repair_from or 0, policy.replace_from)
        return [policy, *self.distinct(policy.interval, policy.repairs, [p for p in pairs if p != own], worst)]

    def _useful(
        self, cases: Sequence[Case], rivals: tuple[Policy, ...], tried: tuple[Policy, ...], progress: Progress
    ) -> tuple[Policy, ...]:
        if not tried:
            return ()
        tubes_of = defaultdict(list)
        for model, tube in cases:
            tubes_of[model].append(tube)
        ages = _age_counts(rivals + tried)
        keep, together, done = np.zeros(len(ages), dtype=bool), np.zeros((3, len(ages))), 0
        for model, tubes in tubes_of.items():
            for curve in evaluate_tubes(model, self.repair_clock, self.methods, rivals + tried, tubes):
                progress((done := done + 1) / len(cases))
                figures = np.array([curve.risk, curve.cost, curve.social])
                keep |= _worth_having(figures, ages)
                together += figures * curve.assets / sum(tube.assets for _, tube in cases)
        keep |= _worth_having(together, ages)
        return tuple(tried[place] for place in np.flatnonzero(keep[len(rivals) :]))


@lru_cache(maxsize=8)
def _coarse(search: PreventiveSearch, reaches: frozenset[int], worst: int) -> tuple[tuple[Policy, ...], dict[int, int]]:
    """The first grid, for models to be searched up to `reaches` years, and each interval's widest step in visits."""
    sets, intervals = method_sets(search.methods), sorted(set(search.intervals))
    for most_ages in (_MOST_AGES, _MOST_AGES // _FINER, _FINER):  # many sets of methods call for a coarser start
        pairs, strides = {}, dict.fromkeys(intervals, 1)
        for interval in intervals:
            ages, late = {0, interval}, {math.inf}
            for visits in (math.ceil(reach / interval) for reach in reaches):
                stride = next(_FINER**n for n in range(9) if visits <= most_ages * _FINER**n)
                ages |= set(range(0, (visits + stride) * interval, stride * interval))
                late |= {round(visits * times) * interval for times in _LATE}
                strides[interval] = max(strides[interval], stride)
            pairs[interval] = search.pairs(interval, ages, ages | late)
        if (size := len(sets) * sum(map(len, pairs.values()))) <= _COARSE_POLICIES:
            break
    if not size:
        message = tr(
            "[search]: no repair_from and replace_from go together. Give ages that are multiples of an interval "
            "({intervals}), with repair_from below replace_from.",
            intervals=listed(list(map(str, intervals))),
        )
        raise InputError(message)
    if size > MOST_POLICIES:
        message = tr(
            "[search] has {policies:,} preventive policies; the limit is {most:,}. Give fewer methods, intervals or "
            "ages.",
            policies=size,
            most=MOST_POLICIES,
        )
        raise InputError(message)
    grid = (search.distinct(interval, names, pairs[interval], worst) for names in sets for interval in intervals)
    return tuple(policy for family in grid for policy in family), strides


def _age_counts(policies: Sequence[Policy]) -> Ints:
    """How many ages a crew must remember under each policy: 0 for the thesis's rules, and otherwise at least 1."""
    return np.array([(p.rule == "preventive") + bool(p.repair_from and p.replace_from) for p in policies])


def _simplest_first(policy: Policy) -> tuple[object, ...]:
    names = policy.repairs
    return len(names), names, policy.interval, policy.repair_from, policy.replace_from or math.inf


def _worth_having(figures: Floats, ages: Ints) -> Flags:
    """Which policies are on the cost–risk curve, or on that of cash alone, by which a budget is shared."""
    risk, cost, social = figures
    return _unbeaten(risk, cost, ages) | (social.any() and _unbeaten(risk, cost - social, ages))


def _unbeaten(risk: Floats, cost: Floats, ages: Ints) -> Flags:
    """The policies that none beats, leaving out any that one with fewer `ages`, or a safer one, all but equals."""
    risk, cost, kept = risk.round(11), cost.round(6), np.zeros(len(risk), dtype=bool)
    for count in range(ages.max() + 1):
        simpler = np.flatnonzero(kept)[np.argsort(risk[kept])]
        least = np.minimum.accumulate(np.append(np.inf, cost[simpler]))
        rival = least[np.searchsorted(risk[simpler], risk * (1 + _SAME_RISK) + _NO_RISK, side="right")]
        open_ = np.flatnonzero((ages == count) & (cost * (1 + _SAME_COST) < rival))
        order = open_[np.lexsort((cost[open_], risk[open_]))]
        dearest = np.inf
        for place in order[cost[order] < np.minimum.accumulate(np.append(np.inf, cost[order]))[:-1]]:
            if count == 0 or cost[place] * (1 + _SAME_COST) < dearest:
                kept[place], dearest = True, cost[place]
    return kept
