"""The two orders in which a year's budget can be spent (docs/simulation.md)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from operator import itemgetter
from typing import Literal

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.budgets.allocator import Batch, Claim, Forced, Order, Visits
from fms_app.core.budgets.paths import TubePaths, affordable
from fms_app.core.budgets.ranking import Ranked
from fms_app.core.budgets.states import GRADE_STEP, NO_JOB, NOTHING, RENEWAL, REPLACE
from fms_app.core.policies.policy import STATUTORY_INTERVAL

Spending = Literal["policy", "benefit"]


def worst_first(tubes: Sequence[TubePaths], purse: Floats) -> Iterator[Claim]:
    """The thesis's order (7.4.7), for the policies' own jobs.

    Visits that are due come first, then replacements, then repairs from the worst grade up; each in the tubes' order. A
    tube whose visit cannot be paid for gets no work.
    """
    yield from _forced(tubes)
    yield from (Visits(tube, tube.due) for tube in tubes)
    batches = []
    for tube in tubes:
        jobs, urgency = tube.jobs, [np.inf, *(method.grade for method in tube.start.space.methods)]
        batches += [(-urgency[job], Batch(tube, job, jobs == job, ~tube.due)) for job in _kinds(jobs)]
    yield from (batch for _, batch in sorted(batches, key=itemgetter(0)))


def by_benefit(tubes: Sequence[TubePaths], purse: Floats) -> Iterator[Claim]:
    """What is pinned; making the worst grade safe; statutory visits; other visits; then jobs by gain per yen.

    Visits leave the money for the assets known to be in the worst grade, which are then made safe with those just
    found. After the first year, a visit that is itself the cheaper way to make assets safe does not wait for that.
    """
    yield from (Visits(tube, tube.pinned) for tube in tubes)
    yield from _forced(tubes)
    for tube in tubes:
        if (renewing := tube.stock.states % GRADE_STEP == RENEWAL).any():
            yield Batch(tube, REPLACE, renewing)
    kept, opened = _cost_of(unsafe := _making_safe(tubes), purse)
    if tubes[0].year > 1 and (purse - kept < sum(tube.due * tube.to_pay_for_visit for tube in tubes)).any():
        yield from _finding_first([batch for batch in unsafe if batch.job != REPLACE], purse)
        kept, opened = _cost_of(unsafe, purse)
    statutory = [tube.due & (tube.year - tube.last_visit >= STATUTORY_INTERVAL) for tube in tubes]
    for tube, paths in chain(zip(tubes, statutory, strict=True), ((tube, tube.due) for tube in tubes)):
        # The money kept may be for this tube's closure, which its visit then pays for.
        closure = (opened[tube] & ~tube.opened) * tube.closure_price
        yield Visits(tube, paths, kept - closure)
        kept = kept - closure * tube.opened
    yield from unsafe
    values = tubes[0].start.values
    assert values
    yield Ranked(tubes, values.worth[tubes[0].year - 1])
    # What is still left would lapse, so any gain at all is now worth a closure.
    for tube in tubes:
        if (~tube.opened & (purse > tube.closure_price)).any():
            yield Ranked([tube], 0)


ORDERS: dict[Spending, Order] = {"policy": worst_first, "benefit": by_benefit}


def _forced(tubes: Sequence[TubePaths]) -> Iterator[Forced]:
    return (Forced(tube, each) for tube in tubes for each in tube.decided if each.job != NO_JOB)


def _kinds(jobs: Ints) -> list[int]:
    return sorted(set(jobs.tolist()) - {NO_JOB})


def _making_safe(tubes: Sequence[TubePaths]) -> list[Batch]:
    """The cheapest job for each asset in the worst grade: cheap jobs first, and then those that gain most."""
    batches = []
    for tube in tubes:
        values = tube.start.values
        assert values
        jobs, gains = values.cheapest(tube.stock.states, tube.prices), values.gains(tube.year, tube.stock.states)
        jobs[tube.stock.states % GRADE_STEP == RENEWAL] = NO_JOB
        batches += [
            ((tube.prices[job], -gains[job, jobs == job].mean()), Batch(tube, job, jobs == job)) for job in _kinds(jobs)
        ]
    return [batch for _, batch in sorted(batches, key=itemgetter(0))]


def _finding_first(repairs: list[Batch], purse: Floats) -> Iterator[Claim]:
    """The known `repairs` to the worst grade; then each due visit that would make assets safe for less than replacing.

    Otherwise a backlog of replacements would stop all visits, and with them the cheapest way to make assets safe.
    """
    yield from repairs
    own: dict[TubePaths, list[Batch]] = defaultdict(list)
    for batch in repairs:
        own[batch.tube].append(batch)
    unseen = {tube: _expected_unseen(tube, batches) for tube, batches in own.items()}

    def cost_each(tube: TubePaths) -> Floats:
        visit, price = tube.to_pay_for_visit, tube.prices[own[tube][0].job]
        return np.asarray(price + visit / np.minimum(unseen[tube], (purse - visit) / max(price, 1)).clip(1e-9))

    for tube in sorted(own, key=lambda each: -np.mean(each.due / (cost_each(each) + 1))):
        if (worthwhile := tube.due & (cost_each(tube) < tube.prices[REPLACE])).any():
            yield Visits(tube, worthwhile)
            yield from own[tube]


def _expected_unseen(tube: TubePaths, batches: list[Batch]) -> Floats:
    """By path, the assets that a visit would add to these batches: the mean of all paths last visited in that year."""
    rows = np.any([batch.rows for batch in batches], axis=0) & (tube.stock.states % GRADE_STEP == NOTHING)
    alike = np.unique(tube.last_visit, return_inverse=True)[1]
    return np.asarray(np.bincount(alike, tube.stock.counts[rows].sum(axis=0)) / np.bincount(alike))[alike]


def _cost_of(batches: list[Batch], purse: Floats) -> tuple[Floats, dict[TubePaths, Flags]]:
    """The yen that these batches would take from the purse now, and the paths on which each tube would be opened."""
    left, opened = purse.copy(), defaultdict[TubePaths, Flags](lambda: np.zeros(len(purse), dtype=bool))
    for tube, job, rows, _ in batches:
        wanted, price = tube.stock.known(np.flatnonzero(rows), tube.inspected).sum(axis=0), tube.prices[job]
        opening = ~(tube.opened | opened[tube]) & (wanted > 0) & (left >= tube.closure_price + price)
        left -= opening * tube.closure_price
        opened[tube] |= opening
        affordable(wanted * (tube.opened | opened[tube]), price, left)
    return purse - left, opened
