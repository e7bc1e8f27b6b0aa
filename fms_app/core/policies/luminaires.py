"""The cost and risk of sequential, block and preventive policies in one tube."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fms_app.core.arrays import Floats, Ints, Rows
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.chain import first_visits, one_life
from fms_app.core.policies.costs import TubeCosts, closure_hours
from fms_app.core.policies.curve import Curve
from fms_app.core.policies.policy import Policy, RepairClock, RepairMethod, Rule
from fms_app.core.policies.preventive_chain import REPLACED, VISITS, WORST, life_tallies
from fms_app.core.policies.table import policy_table

_REPLACED, _RENEWED = -2, -1


@dataclass(frozen=True)
class _Visits(Rows):
    """What policies do, whatever the prices. A block policy has a row for each visit, and any other just one."""

    policy: Ints
    jobs: Floats  # [row, each method, then replaced singly, then renewed together], as shares of the assets
    a_year: Floats  # how often each row happens
    risk: Floats
    life: Floats


def evaluate(
    model: DeteriorationModel,
    repair_clock: RepairClock,
    methods: Sequence[RepairMethod],
    policies: tuple[Policy, ...],
    tube: TubeCosts,
) -> Curve:
    """The long-run cost and risk of each of `policies` in one tube (docs/models.md).

    Cost per asset-year is the mean over visits of (cash items + social cost) ÷ (interval · assets). Risk is the share
    found in the worst grade at a visit: at the worst visit for a block policy, and otherwise in the steady state.
    """
    return next(evaluate_tubes(model, repair_clock, methods, policies, [tube]))


def evaluate_tubes(
    model: DeteriorationModel,
    repair_clock: RepairClock,
    methods: Sequence[RepairMethod],
    policies: tuple[Policy, ...],
    tubes: Sequence[TubeCosts],
) -> Iterator[Curve]:
    """What `evaluate` gives for each of several tubes that share a model."""
    unpriced = tuple(replace(method, cost=0, closure_hours=()) for method in methods)
    preventive = np.array([policy.rule == "preventive" for policy in policies])
    parts = [
        (places, work(model, repair_clock, unpriced, tuple(policies[place] for place in places.tolist())))
        for work, chosen in ((_visits, ~preventive), (_preventive_visits, preventive))
        if len(places := np.flatnonzero(chosen))
    ]
    visits = _Visits.joined([replace(part, policy=places[part.policy]) for places, part in parts])
    order = np.argsort(np.concatenate([places for places, _ in parts]))
    visits = replace(visits, risk=visits.risk[order], life=visits.life[order])
    return (_priced(visits, methods, policies, tube) for tube in tubes)


def _priced(visits: _Visits, methods: Sequence[RepairMethod], policies: tuple[Policy, ...], tube: TubeCosts) -> Curve:
    all_bands = [*(method.closure_hours for method in methods), tube.replacement_hours, tube.block_hours]
    hours = tube.inspection_hours + sum(
        closure_hours(bands, jobs * tube.assets) for bands, jobs in zip(all_bands, visits.jobs.T, strict=True)
    )

    def yearly(per_visit: Floats | float) -> Floats:
        return np.bincount(visits.policy, visits.a_year * per_visit).astype(float)

    per_visit = {"visit": 1 / tube.assets, "closure": 1 / tube.assets, "replacement": visits.jobs[:, _REPLACED:].sum(1)}
    repaired, items = (
        dict(zip((each.name for each in methods), visits.jobs.T, strict=False)),
        tube.with_repairs(methods),
    )
    events = np.column_stack([yearly(repaired[each.method] if each.method else per_visit[each.per]) for each in items])
    social = yearly(hours * tube.social_per_hour / tube.assets)
    amounts = events * [each.amount for each in items]
    return Curve(policies, tube.assets, items, events, amounts, social, visits.risk, visits.life)


@lru_cache(maxsize=512)
def _visits(
    model: DeteriorationModel,
    repair_clock: RepairClock,
    methods: tuple[RepairMethod, ...],
    policies: tuple[Policy, ...],
) -> _Visits:
    # Block policies that differ only in their cycle share their first visits.
    families: dict[tuple[Rule, int, tuple[str, ...]], list[int]] = defaultdict(list)
    for place, policy in enumerate(policies):
        families[policy.rule, policy.interval, policy.repairs].append(place)
    rows = [np.empty(0)] * len(policies)
    risk, life = np.zeros((2, len(policies)))
    for (rule, interval, repairs), places in families.items():
        used = {column: method for column, method in enumerate(methods) if method.name in repairs}
        table = policy_table(len(model.grades), used.values(), policies[places[0]])
        if rule == "sequential":
            # Renewal reward: the steady state is the totals of one life over its number of visits.
            totals = one_life(model, repair_clock, table, interval).sum(axis=0, keepdims=True)
            found = totals / totals.sum()
            life[places] = totals.sum() * interval
        else:
            life[places] = [policies[place].cycle for place in places]
            found = first_visits(model, repair_clock, table, interval, int(life[places].max()) // interval)
        jobs = np.zeros((len(found), len(methods) + 2))
        jobs[:, list(used)] = (found * table.repaired).sum(axis=1)[:, [method.grade for method in used.values()]]
        jobs[:, _REPLACED] = (found * table.replaced).sum(axis=(1, 2))
        worst = found[:, :, -1].sum(axis=1)
        for place in places:
            count = (policies[place].cycle or interval) // interval
            rows[place], risk[place] = jobs[:count].copy(), worst[:count].max()
            if rule == "block":
                rows[place][-1] = 0
                rows[place][-1, _RENEWED] = 1
    owner = np.repeat(np.arange(len(policies)), [len(row) for row in rows])
    period = np.array([policy.cycle or policy.interval for policy in policies])
    return _Visits(owner, np.concatenate(rows), 1 / period[owner], risk, life)


@lru_cache(maxsize=256)
def _preventive_visits(
    model: DeteriorationModel,
    repair_clock: RepairClock,
    methods: tuple[RepairMethod, ...],
    policies: tuple[Policy, ...],
) -> _Visits:
    tallies, interval = life_tallies(model, repair_clock, methods, policies), np.array([p.interval for p in policies])
    shares, jobs = tallies / tallies[:, VISITS, None], np.zeros((len(policies), len(methods) + 2))
    for column, method in enumerate(methods):
        jobs[:, column] = shares[:, method.grade] * [method.name in policy.repairs for policy in policies]
    jobs[:, _REPLACED] = shares[:, REPLACED]
    return _Visits(np.arange(len(policies)), jobs, 1 / interval, shares[:, WORST], tallies[:, VISITS] * interval)
