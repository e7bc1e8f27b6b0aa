"""Backward induction over every state of every tube, for given prices of each year's money.

The tubes' states are laid end to end in one vector, so that a year is a few array operations however many tubes there
are. Values are asset-years in the worst grade, and money is counted in `unit` yen.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy

from fms_app.core.arrays import Floats, Ints
from fms_app.core.budgets.start import Start
from fms_app.core.budgets.states import GRADE_STEP, States
from fms_app.core.budgets.values import Values, offered, place_of
from fms_app.errors import InputError
from fms_app.language import tr

MOST_CELLS = 30_000_000  # states × years
_LONGEST_CLOCK = 120
_CLOCK_LIVES = 2.5  # beyond so many expected lives, an asset is taken to wear as it did at that age
_FORBIDDEN = 1e9
_SPARE_YEARS = 4


class Solution(NamedTuple):
    """The best plan at some prices. `value` is its asset-years in the worst grade plus its spending at those prices.

    `ahead` is [year, state], the value of being left in a state. `chosen` is [year, choice, state], the chance of each
    choice if the tube is open.
    """

    value: float
    ahead: Floats
    chosen: Floats


class Flow(NamedTuple):
    """What following a `Solution` comes to: the [year, state] `assets` found, and the money `spent` on jobs by year."""

    assets: Floats
    spent: Floats


class Induction:
    """The decision process of a group's assets, over as many years as there are price `levels`.

    At a visit an asset has a few choices: nothing, replacement, or one of the repairs for its grade.
    """

    def __init__(self, starts: Sequence[Start], levels: Floats) -> None:
        """`starts` has each stage of a tube that is converted, as a tube of its own."""
        self.starts, self.levels = starts, levels
        self.lasting = np.array([start.lasting(len(levels)) for start in starts]).T  # [year, tube]
        self.unit = max(max(float(start.job_prices.max()) for start in starts), 1.0)
        self.places = [_places(start.space) for start in starts]
        self.ends = np.cumsum([0, *(places.max() + 1 for places in self.places)])
        if self.ends[-1] * len(levels) > MOST_CELLS:
            message = tr(
                "Spending by benefit would follow {states:,} states for {years} years, which is too many. "
                "Select fewer tubes or years, or lower the repairs' repeat limits.",
                states=int(self.ends[-1]),
                years=len(levels),
            )
            raise InputError(message)
        self.tube = np.repeat(np.arange(len(starts)), np.diff(self.ends))
        choices = 2 + max(max(Counter(m.grade for m in start.space.methods).values(), default=0) for start in starts)
        parts = [_tube(start, places, choices) for start, places in zip(starts, self.places, strict=True)]
        wear, after, price, worst, assets = zip(*parts, strict=True)
        self._wear = scipy.sparse.block_diag(wear, format="csr")
        self._worn = self._wear.T.tocsr()
        self._after = np.hstack(after) + self.ends[self.tube]
        self._barred = np.isinf(np.hstack(price)) * _FORBIDDEN
        self._price = np.nan_to_num(np.hstack(price), posinf=0) / self.unit
        self.worst, (self.first, self.known, renewing) = np.concatenate(worst), np.hstack(assets)
        begins = np.array([start.begins for start in starts])[self.tube]
        self._arriving = {year - 1: self.first * (begins == year) for year in set(begins.tolist()) - {1}}
        self.first = self.first * (begins == 1)
        self._staying = {
            int(each.ends): self.lasting[int(each.ends), self.tube] for each in starts if each.ends < len(levels)
        }
        # Assets whose replacement is pinned are taken as new from then on; the caller counts the money for it.
        self._new = self.ends[self.tube]
        self.renewals = np.array([start.renewal or 0 for start in starts])
        self._renewing = renewing
        # By year from 0, the states of the tubes that are renewed. The first year always has those of `renewing`.
        self._renewed = {year - 1: self.renewals[self.tube] == year for year in {*self.renewals.tolist(), 1} - {0}}

    def solve(
        self,
        prices: Floats,
        open_: Floats,
        softness: float,
        revise: Callable[[int, Floats, Floats], None] | None = None,
    ) -> Solution:
        """The best plan at these prices. `open_` is [year, state]: the share of assets that can be worked on.

        With `softness`, in asset-years, choices of nearly equal value are mixed, which makes spending smooth in the
        prices. `revise` is shown each year, last first, with what opening gains and spends by state, and may change
        that year's row.
        """
        years, size = open_.shape
        ahead, chosen, value = (
            np.empty((years, size)),
            np.empty((years, *self._after.shape), np.float32),
            np.zeros(size),
        )
        arriving = 0.0
        for year in reversed(range(years)):
            ahead[year] = self._wear @ value
            if (renewed := self._renewed.get(year)) is not None:
                ahead[year, renewed] = ahead[year, self._new[renewed]]
            each = ahead[year].take(self._after)
            each += (prices[year] * self.levels[year]) * self._price
            each += self._barred
            best = each.min(axis=0)
            weights = np.multiply(
                np.subtract(best, each, out=each), 1 / softness, out=chosen[year], casting="same_kind"
            )
            np.exp(np.maximum(weights, -20, out=weights), out=weights)
            weights /= (total := weights.sum(axis=0))
            gain = ahead[year] - best + softness * np.log(total)
            if revise:
                revise(year, gain, (chosen[year] * self._price).sum(axis=0) * self.levels[year])
            value = self.worst + ahead[year] - open_[year] * gain
            if year in self._arriving:
                arriving += float(self._arriving[year] @ value)
            if year in self._staying:
                value *= self._staying[year]
        whole = arriving + float(self.first @ value + self._renewing @ (self.worst + ahead[0, self._new]))
        return Solution(whole, ahead, chosen)

    def curvature(self, solution: Solution, flow: Flow, open_: Floats, softness: float) -> Floats:
        """[year, year]: how each year's spending falls as each price rises.

        It is the covariance of the soft choices.
        """
        years, size = open_.shape
        covariance = np.zeros((years, years))
        wear, rows = self._wear.astype(np.float32), np.arange(0, self._after.size + 1, len(self._after), dtype=np.int32)
        moves = scipy.sparse.csr_array(
            (np.zeros(self._after.size, np.float32), self._after.T.ravel().astype(np.int32), rows), (size, size)
        )
        # [state left in, year]: the money that will be spent on it in each later year, ending with the last. Zeros
        # stand ready for this year and a few before it, since adding a column takes as long as a product.
        later = np.zeros((size, 0), np.float32)
        for year in reversed(range(years)):
            chosen, price = solution.chosen[year], (self._price * self.levels[year]).astype(np.float32)
            later, now = wear @ later, year - years
            if later.shape[1] < years - year:
                later = np.hstack([np.zeros((size, _SPARE_YEARS), np.float32), later])
            if (renewed := self._renewed.get(year)) is not None:
                later[renewed] = later[self._new[renewed]]
            assets = flow.assets[year] * open_[year]
            torn = np.flatnonzero(assets * (1 - chosen.max(axis=0)) > 1e-3)
            each, chances = later.take(self._after.take(torn, axis=1), axis=0), chosen.take(torn, axis=1)
            each[..., now] = price.take(torn, axis=1)
            each -= (chances[..., None] * each).sum(axis=0)
            each = each[..., now:] * np.sqrt(chances * assets[torn], dtype=np.float32)[..., None]
            each = each.reshape(-1, years - year)
            covariance[year:, year:] += each.T @ each
            taken = chosen * open_[year].astype(np.float32)
            taken[0] += 1 - open_[year]
            moves.data = taken.T.ravel()
            later = moves @ later
            later[:, now] = (taken * price).sum(axis=0)
        return covariance / softness

    def values(self, solution: Solution, prices: Floats, years: int) -> list[Values]:
        """Each tube's values for the first so many years."""
        own = np.split(solution.ahead[:years], self.ends[1:-1], axis=1)
        return [
            Values(start.space, places, ahead, prices / self.unit, start.sparing)
            for start, places, ahead in zip(self.starts, self.places, own, strict=True)
        ]

    def follow(self, solution: Solution, open_: Floats) -> Flow:
        """Move the first year's assets forward through the years by the choices of `solution`."""
        found, spent, assets, after = np.empty(open_.shape), np.empty(len(open_)), self.first, self._after.ravel()
        for year, (own, share) in enumerate(zip(solution.chosen, open_, strict=True)):
            assets = assets * self._staying.get(year, 1) + self._arriving.get(year, 0)
            found[year], taken = assets, own.astype(float)
            taken *= (reached := assets * share)
            spent[year] = np.vdot(taken, self._price) * self.levels[year]
            left = np.bincount(after, taken.ravel(), len(assets)) + (assets - reached)
            if (renewed := self._renewed.get(year)) is not None:
                moved = left * renewed + self._renewing * (year == 0)
                left = left * ~renewed + np.bincount(self._new, moved, len(left))
            assets = self._worn @ left
        return Flow(found, spent)


def _places(space: States) -> Ints:
    """[clock, memory, grade]: each state's place.

    A grade better than its last repair left shares the never-repaired's.
    """
    clocks = (
        1 if space.model.is_markov else min(math.ceil(_CLOCK_LIVES * space.model.expected_life) + 2, _LONGEST_CLOCK)
    )
    possible = np.array([restored for restored, _ in space.table.memories])[:, None] <= np.arange(space.grade_count)
    within = np.where(possible, np.cumsum(possible).reshape(possible.shape) - 1, np.arange(space.grade_count))
    return np.arange(clocks)[:, None, None] * int(possible.sum()) + within


def _tube(start: Start, places: Ints, choices: int) -> tuple[Any, Ints, Floats, Floats, Floats]:
    """Its yearly matrix, the [choice, state] place left and price, its worst states, and its first year's assets."""
    space, size = start.space, int(places.max()) + 1
    states = space.encode(*np.unravel_index(np.unique(places, return_index=True)[1], places.shape))
    later, chances = space.ahead(states, 1)
    rows = np.repeat(np.arange(size), space.grade_count)
    wear = scipy.sparse.csr_array((chances.ravel(), (rows, place_of(space, places, later.ravel()))), (size, size))
    wear.eliminate_zeros()
    after = offered(space, states, start.sparing)
    jobs = np.argsort(after < 0, axis=0, kind="stable")[: choices - 1]
    after = np.take_along_axis(after, jobs, axis=0)
    left, price = np.tile(np.arange(size), (choices, 1)), np.full((choices, size), np.inf)
    left[1 : len(jobs) + 1] = place_of(space, places, np.maximum(after, 0))
    price[0], price[1 : len(jobs) + 1] = 0, np.where(after >= 0, start.job_prices[jobs], np.inf)

    def counted(held: Ints, weights: Floats) -> Floats:
        """[what it is waiting for, place]."""
        return (
            np.bincount(held % GRADE_STEP * size + place_of(space, places, held), weights, GRADE_STEP * size)
            .reshape(-1, size)
            .astype(float)
        )

    assets = np.zeros((GRADE_STEP, size))
    for cohort in start.cohorts:
        shares = np.atleast_2d(cohort.chances).mean(axis=0)
        assets += counted(cohort.states, cohort.assets * shares / shares.sum())
    fixed = np.array(
        [*(start.recorded.states if start.recorded else ()), *(state for state, _ in start.decided)], dtype=np.int64
    )
    unknown, known, renewing = assets @ wear + counted(fixed, np.ones(len(fixed)))
    worst = (space.decode(states)[2] == space.grade_count - 1).astype(float)
    return wear, left, price, worst, np.array([unknown + known, known, renewing])
