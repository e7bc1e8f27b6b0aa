"""Paying down a list of jobs that is ranked by gain per yen, across tubes and on every sample path at once."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from fms_app.core.arrays import Floats, Ints
from fms_app.core.budgets.paths import Given, TubePaths
from fms_app.core.budgets.states import GRADE_STEP, NO_JOB, REPLACE
from fms_app.core.budgets.values import Steps

_CHUNK = 128  # steps paid for together; once the money is gone, later chunks cost next to nothing


class Ranked(NamedTuple):
    """A claim for every job that gains, in these tubes, by its gain per yen.

    A tube that is not open is opened first on the paths where its known jobs gain more than they and the closure cost,
    with money at `worth` asset-years a yen.
    """

    tubes: Sequence[TubePaths]
    worth: float


class _Offer(NamedTuple):
    """Assets of one tube that are in the stock, at `rows`, or have been `given` a job; and the steps open to them."""

    tube: TubePaths
    given: Given
    rows: Ints | None
    steps: Steps


def pay_down(claim: Ranked, purse: Floats) -> list[tuple[TubePaths, int, Ints, int, float, int]]:
    """Pay for steps from the best down. Money too small for one still goes to the next.

    With one path it returns, for each step in turn: the tube, the job, the state, the number funded, the yen short of
    one more, and the job that the step is from.
    """
    closed = [~tube.opened for tube in claim.tubes]
    offers = [each for tube in claim.tubes for each in _offers(tube, claim.worth, purse)]
    if not offers:
        return []
    depth = max(len(each.steps.job) for each in offers)
    job, price, gain = (
        np.hstack([_padded(each.steps[n], depth, fill) for each in offers]) for n, fill in enumerate((NO_JOB, 0, 0))
    )
    step, row = np.nonzero(job != NO_JOB)
    ranks = np.lexsort((step, row, -gain[step, row] / np.maximum(price[step, row], 1e-9)))
    step, row, before = step[ranks], row[ranks], purse.copy()
    # [step + 1, row, path]: the assets that have come so far. At 0 are all that can be worked on.
    workable = np.vstack([each.given.counts * each.tube.opened for each in offers])
    reached: Ints = np.zeros((depth + 1, *workable.shape), dtype=workable.dtype)
    reached[0] = workable
    for first in range(0, len(step), _CHUNK):
        _pay_chunk(step[first : first + _CHUNK], row[first : first + _CHUNK], price, reached, purse)
    ends = np.cumsum([0, *(len(each.given.states) for each in offers)])
    for offer, start, end in zip(offers, ends, ends[1:], strict=False):
        _give(offer, job[:, start:end], reached[1:, start:end])
    payments = []
    for n, at in zip(step.tolist(), row.tolist(), strict=True) if len(purse) == 1 else ():
        offer = offers[place := int(np.searchsorted(ends, at, side="right")) - 1]
        before -= (funded := int(reached[n + 1, at, 0])) * price[n, at]
        short, states = float(offer.tube.shortfall(price[n, at], before)[0]), offer.given.states[[at - ends[place]]]
        payments.append(
            (offer.tube, int(job[n, at]), states, funded, short, int(job[n - 1, at]) if n else offer.given.job)
        )
    for tube, was_closed in zip(claim.tubes, closed, strict=True):
        if (idle := was_closed & tube.opened).any():  # a closure is not paid for if no job then was
            idle &= ~np.any([each.counts.any(axis=0) for each in tube.given] or [np.zeros_like(idle)], axis=0)
            purse += idle * tube.closure_price
            tube.opened &= ~idle
    return payments


def _offers(tube: TubePaths, worth: float, purse: Floats) -> Iterator[_Offer]:
    values, stock = tube.start.values, tube.stock
    assert values
    rows = np.flatnonzero((stock.states % GRADE_STEP > 0) | tube.inspected.any())
    if len(rows):
        known, steps = stock.known(rows, tube.inspected), values.steps(tube.year, stock.states[rows], tube.prices)
        if not tube.opened.all() and (useful := steps.job[0] != NO_JOB).any():
            net = np.maximum(steps.gain - worth * steps.price, 0).sum(axis=0) @ known
            cheapest = np.where(known[useful] > 0, steps.price[0, useful, None], np.inf).min(axis=0)
            tube.open(net > worth * tube.closure_price, purse, cheapest)
        yield _Offer(tube, Given(NO_JOB, stock.states[rows], known), rows, steps)
    for given in [each for each in tube.given if each.job != REPLACE and not tube.is_forced(each)]:
        yield _Offer(tube, given, None, values.steps(tube.year, given.states, tube.prices, given.job))


def _padded(array: np.ndarray, depth: int, fill: int) -> np.ndarray:
    return np.vstack([array, np.full((depth - len(array), array.shape[1]), fill)]) if len(array) < depth else array


def _pay_chunk(step: Ints, row: Ints, prices: Floats, reached: Ints, purse: Floats) -> None:
    """Each pass pays in turn until a step does not fit, and the next goes on with those that still do."""
    while (live := prices[step, row] <= max(purse.max(), 0)).any():
        step, row = step[live], row[live]
        price = prices[step, row][:, None]
        paths = np.flatnonzero(np.maximum(purse, 0) >= price.min())
        money, at = np.maximum(purse[paths], 0), (step[:, None], row[:, None], paths)
        wanted = (reached[at] - (so_far := reached[at[0] + 1, *at[1:]])) * (price <= money)
        # An asset that takes an earlier step in this pass can take its next one too.
        turn = dict(zip(zip(step.tolist(), row.tolist(), strict=True), count()))
        for later, earlier in [(n, turn[s - 1, r]) for (s, r), n in turn.items() if (s - 1, r) in turn]:
            wanted[later] += wanted[earlier] * (price[later] <= money)
        cost = wanted * price
        if not wanted.any():
            return
        left = money - (np.cumsum(cost, axis=0) - cost)
        bought = np.where(left >= cost, wanted, np.maximum(left, 0) // np.maximum(price, 1e-9)).astype(np.int32)
        reached[at[0] + 1, *at[1:]] = so_far + bought
        purse[paths] -= price[:, 0] @ bought
        if (bought == wanted).all():
            return


def _give(offer: _Offer, jobs: Ints, reached: Ints) -> None:
    """`jobs` is [step, row], and `reached` [step, row, path]."""
    if not (rows := np.flatnonzero(reached[0].any(axis=1))).size:
        return
    jobs, stopped = jobs[:, rows], reached[:, rows].astype(offer.given.counts.dtype)
    stopped[:-1] -= stopped[1:].copy()
    for job in np.unique(jobs[jobs != NO_JOB]).tolist():
        step, row = np.nonzero(jobs == job)
        offer.tube.given.append(Given(job, offer.given.states[rows[row]], stopped[step, row]))
    if offer.rows is None:
        offer.given.counts[rows] -= reached[0, rows]
    else:
        offer.tube.stock.counts[offer.rows[rows]] -= reached[0, rows]
