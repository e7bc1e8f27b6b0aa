"""What each state of an asset is worth in each year, and so what each job gains."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fms_app.core.arrays import Floats, Ints
from fms_app.core.budgets.states import GRADE_STEP, NO_JOB, RENEWAL, REPLACE, States

# Less than this, in asset-years in the worst grade, is no gain.
LEAST_GAIN = 1e-4


class Steps(NamedTuple):
    """The jobs worth doing to some states, as [step, state]. Each step gains less per yen than the one before.

    A step moves an asset on to `job` from the job of the step before, such as from repairing it to replacing it. It
    costs `price` yen more, and avoids `gain` more asset-years in the worst grade. `job` is `NO_JOB` past the last.
    """

    job: Ints
    price: Floats
    gain: Floats


@dataclass(frozen=True, eq=False)
class Values:
    """One tube's values under a plan of spending (docs/benefit.md).

    `ahead` is [year, place]: the years that an asset left in a state will be found in the worst grade from the next
    year on, plus the money that will be spent on it at the `worth` of each year's money, in asset-years a yen. `places`
    gives the place of each [clock, memory, grade]; its last clock stands for all later ones. With `sparing`,
    only the worst grade is ever replaced.
    """

    space: States
    places: Ints
    ahead: Floats
    worth: Floats
    sparing: bool = False

    def gains(self, year: int, states: Ints) -> Floats:
        """[job, state]: the asset-years in the worst grade that each job avoids; minus infinity if not allowed."""
        after, ahead = offered(self.space, states, self.sparing), self.ahead[year - 1]
        left = ahead[place_of(self.space, self.places, np.maximum(after, 0))]
        return np.where(after >= 0, ahead[place_of(self.space, self.places, states)] - left, -np.inf)

    def cheapest(self, states: Ints, prices: Floats) -> Ints:
        """The cheapest job that makes safe each state in the worst grade; `NO_JOB` for the others."""
        job = np.where(self.space.after(states) >= 0, prices[:, None], np.inf).argmin(axis=0)
        return np.where(self.space.decode(states)[2] == self.space.grade_count - 1, job, NO_JOB)

    def wanted(self, year: int, states: Ints, prices: Floats) -> Ints:
        """The job that each state needs: a renewal's, one that makes it safe, or the best that pays."""
        net = self.gains(year, states) - self.worth[year - 1] * prices[:, None]
        best = np.where(net.max(axis=0) > LEAST_GAIN, net.argmax(axis=0), NO_JOB)
        return np.where(
            states % GRADE_STEP == RENEWAL,
            REPLACE,
            np.where((safe := self.cheapest(states, prices)) == NO_JOB, best, safe),
        )

    def steps(self, year: int, states: Ints, prices: Floats, given: int = NO_JOB) -> Steps:
        """The steps open to each state, from no job or from the one `given`: the concave hull of gain on price."""
        gains, every = self.gains(year, states), np.arange(len(states))
        gain, price = (
            np.zeros((2, len(states))) if given == NO_JOB else (gains[given], np.full(len(states), prices[given]))
        )
        rows = []
        while True:
            more, dearer = gains - gain, prices[:, None] - price
            rate = np.where((more > LEAST_GAIN) & (dearer >= 0), more / np.maximum(dearer, 1e-9), 0)
            job, some = rate.argmax(axis=0), rate.max(axis=0) > 0
            rows.append((np.where(some, job, NO_JOB), dearer[job, every] * some, np.where(some, more[job, every], 0)))
            gain, price = gain + rows[-1][2], price + rows[-1][1]
            if not (some & (job != prices.argmax())).any():
                return Steps(*map(np.array, zip(*rows, strict=True)))


def offered(space: States, states: Ints, sparing: bool) -> Ints:
    """[job, state]: the state that each job would leave, or -1 where it is not to be considered."""
    after = space.after(states)
    if sparing:
        after[REPLACE, space.decode(states)[2] < space.grade_count - 1] = -1
    return after


def place_of(space: States, places: Ints, states: Ints) -> Ints:
    """Where each state's value is kept. `places` is [clock, memory, grade]."""
    clock, memory, grade = space.decode(states)
    return places[np.minimum(clock, len(places) - 1), memory, grade]
