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
from fms_app.core.budgets.states import GRADE_STEP, NO_JOB, RENEWAL, REPLACE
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
    found.
    """
    yield from (Visits(tube, tube.pinned) for tube in tubes)
    yield from _forced(tubes)
    for tube in tubes:
        if (renewing := tube.stock.states % GRADE_STEP == RENEWAL).any():
            yield Batch(tube, REPLACE, renewing)
    kept, opened = _cost_of(unsafe := _making_safe(tubes), purse)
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
