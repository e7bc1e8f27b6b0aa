"""The allocator: spending one year's budget on a group of tubes (docs/simulation.md, "Each year").

The simulation, the five-year plan and the work list all spend through `allocate`. An order says what has a claim on the
money, and in what turn; the allocator pays each claim as far as the purse goes.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.budgets.paths import Given, TubePaths
from fms_app.core.budgets.ranking import Ranked, pay_down
from fms_app.core.budgets.states import NO_JOB


class Visits(NamedTuple):
    """A claim for a visit to a tube on some `paths`, which must leave `kept` yen in the purse for later claims."""

    tube: TubePaths
    paths: Flags
    kept: Floats | float = 0.0


class Batch(NamedTuple):
    """A claim for known jobs of one kind in one tube. `rows` picks their states out of the tube's stock.

    Money goes to the highest repair clock first. Where the year's grades are on record, as on a work list, the worst
    grade comes before that. On the paths of `may_open`, the first job also pays for a closure if the tube needs one.
    """

    tube: TubePaths
    job: int
    rows: Flags
    may_open: Flags | bool = True


class Forced(NamedTuple):
    """A claim for one job that the office has forced."""

    tube: TubePaths
    job: Given


Claim = Visits | Batch | Forced | Ranked
# Gives the year's claims in turn. Each is paid before the next is asked for, so the purse shows what is left.
Order = Callable[[Sequence[TubePaths], Floats], Iterable[Claim]]


class Payment(NamedTuple):
    """What a claim for jobs was given, on the first path: of the assets in `states`, so many were `funded` for `job`.

    One more was `short` of so many yen. If `instead_of` is a job, those assets had been given that one before.
    """

    claim: Claim
    tube: TubePaths
    job: int
    states: Ints
    funded: int
    short: float
    instead_of: int = NO_JOB


def allocate(
    tubes: Sequence[TubePaths], purse: Floats, order: Order, early_visits: bool = False, early_replacement: bool = False
) -> list[Payment]:
    """Spend `purse`, which is yen by path, and leave in it what is not spent.

    Returns the payments if there is one path. What is already on record comes first, and alone may overdraw the purse.
    Then come the lamps, and the claims of `order`; money too small for one still goes to the next.
    Levelling spends the rest, on paths where nothing is deferred.
    """
    purse -= sum(tube.spent for tube in tubes)
    for tube in tubes:
        tube.pay_lamps(purse)
    payments = [each for claim in order(tubes, purse) for each in _pay(claim, purse)]
    if early_visits:
        _visit_early(tubes, purse)
        payments += [each for claim in order(tubes, purse) for each in _pay(claim, purse)]
    if early_replacement:
        _replace_early(tubes, purse)
    return payments


def _pay(claim: Claim, purse: Floats) -> list[Payment]:
    if isinstance(claim, Ranked):
        return [Payment(claim, *each) for each in pay_down(claim, purse)]
    tube = claim.tube
    if isinstance(claim, Visits):
        tube.visit(claim.paths & (purse - claim.kept >= tube.to_pay_for_visit), purse)
        return []
    if isinstance(claim, Forced):
        job, states, funded = claim.job.job, claim.job.states, tube.force(claim.job, purse)
    else:
        job, rows = claim.job, np.flatnonzero(claim.rows)[::-1]  # states rise with the clock
        if tube.recorded:  # grades differ only in a block renewal, which must not leave a known failure till last
            rows = rows[np.argsort(-tube.start.space.decode(tube.stock.states[rows])[2], kind="stable")]
        states, funded = tube.stock.states[rows], tube.pay(job, rows, purse, claim.may_open)
    if len(purse) > 1:
        return []
    return [Payment(claim, tube, job, states, int(funded[0]), float(tube.shortfall(tube.prices[job], purse)[0]))]


def _nothing_deferred(tubes: Sequence[TubePaths]) -> Flags:
    return ~np.any([tube.due | tube.deferred(tube.jobs).any(axis=0) for tube in tubes], axis=0)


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
            tube.upgrade(grade, paths, purse)
