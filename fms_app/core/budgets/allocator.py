"""The allocator: spending one year's budget on a group of tubes (docs/simulation.md, "Each year").

The simulation, the five-year plan and the work list all spend through `allocate`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.budgets.paths import TubePaths
from fms_app.core.budgets.states import repair_job


class Batch(NamedTuple):
    """Jobs of one kind in one tube that rank alike. `rows` picks their states out of the tube's stock.

    Within a batch, money goes to the highest repair clock first. Where the year's grades are on record, as on a work
    list, the worst grade comes before that.
    """

    tube: TubePaths
    job: int
    rows: Flags


class Payment(NamedTuple):
    """What a batch was given: the `states` in it, and by path the jobs `funded` and the yen `short` of one more."""

    tube: TubePaths
    job: int
    states: Ints
    funded: Ints
    short: Floats


# Gives the year's batches from the most deserving down. It is asked once the visits that are due have been paid for.
Order = Callable[[Sequence[TubePaths]], Iterable[Batch]]


def worst_first(tubes: Sequence[TubePaths]) -> Iterator[Batch]:
    """The thesis's order (7.4.7): replacements, then repairs from the worst grade up; within each, the tubes' order."""
    jobs = [tube.start.space.jobs(tube.stock.states) for tube in tubes]
    for job in range(tubes[0].start.space.grade_count):
        yield from (Batch(tube, job, own == job) for tube, own in zip(tubes, jobs, strict=True) if job in own)


def allocate(
    tubes: Sequence[TubePaths], purse: Floats, order: Order, early_visits: bool = False, early_replacement: bool = False
) -> list[Payment]:
    """Spend `purse`, which is yen by path, and leave in it what is not spent. Returns the payments for jobs, in order.

    What is already on record comes first, and alone may overdraw the purse. Then come the visits that are due, in the
    tubes' order, and then the jobs in `order`; money too small for one batch still goes to the next. Levelling spends
    the rest, on paths where nothing is deferred.
    """
    purse -= sum(tube.spent for tube in tubes)
    for tube in tubes:
        tube.visit(tube.due, purse)
    payments = [_pay(batch, purse) for batch in order(tubes)]
    if early_visits:
        _visit_early(tubes, purse)
        payments += [_pay(batch, purse) for batch in order(tubes)]
    if early_replacement:
        _replace_early(tubes, purse)
    return payments


def _pay(batch: Batch, purse: Floats) -> Payment:
    tube, job, rows = batch.tube, batch.job, np.flatnonzero(batch.rows)[::-1]  # states rise with the clock
    if tube.recorded:  # grades differ only in a block renewal, which must not leave a known failure till last
        rows = rows[np.argsort(-tube.start.space.decode(tube.stock.states[rows])[2], kind="stable")]
    return Payment(tube, job, tube.stock.states[rows], tube.pay(job, rows, purse), tube.shortfall(job, purse))


def _nothing_deferred(tubes: Sequence[TubePaths]) -> Flags:
    return ~np.any([tube.due | tube.deferred.any(axis=0) for tube in tubes], axis=0)


def _visit_early(tubes: Sequence[TubePaths], purse: Floats) -> None:
    """Soonest due first, until one does not fit."""
    order = np.argsort([tube.to_visit for tube in tubes], axis=0, kind="stable")
    costs = np.array([tube.early_visit_cost() * ~tube.opened for tube in tubes])
    fits = np.empty(costs.shape, dtype=bool)
    np.put_along_axis(fits, order, np.take_along_axis(costs, order, axis=0).cumsum(axis=0) <= purse, axis=0)
    for tube, chosen in zip(tubes, fits & _nothing_deferred(tubes), strict=True):
        tube.visit(chosen & ~tube.opened, purse, early=True)


def _replace_early(tubes: Sequence[TubePaths], purse: Floats) -> None:
    """In place of repairs to the worst grade, and then to the second worst."""
    paths, size = _nothing_deferred(tubes), tubes[0].start.space.grade_count
    for grade in range(size - 1, max(size - 3, 0), -1):
        for tube in tubes:
            tube.upgrade(repair_job(grade, size), paths, purse)
