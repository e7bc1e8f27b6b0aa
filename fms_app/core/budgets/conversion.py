"""Choosing the year in which each tube is converted to LED, within a yearly budget (docs/conversion.md).

Years count from 0. Money is yen, and a start of None keeps the tube as it is.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from fms_app.core.arrays import Floats

# Each search's share from the best at which it stops, and its most nodes: a limit of time would give each machine its
# own answer. Offices of up to `_EXACT_UP_TO` tubes are solved exactly.
_EXACT_UP_TO = 12
_EXACT, _CHEAPEST, _LEVELLEST = (1e-9, 20_000), (8e-4, 100), (5e-3, 1000)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A tube that could be converted for `price`, paid in equal parts over its `years_of_work`.

    `upkeep` is yen by year if it is kept, and `new_upkeep` by year since the work ended. `kwh` and `new_kwh` are its
    electricity a year. `starts` are the only ones allowed, if the office has fixed it; one below 0 is under way.
    """

    price: float
    years_of_work: int
    upkeep: Floats
    new_upkeep: Floats
    kwh: float
    new_kwh: float
    starts: tuple[int | None, ...] = ()


@dataclass(frozen=True)
class Appraisal:
    """How costs are valued: over so many `years`, with `electricity` in yen a kWh, and a new system's `life`."""

    years: int
    discount_rate: float
    life: int
    electricity: float

    def is_led(self, tube: Candidate, start: int | None) -> np.ndarray:
        """By year, whether the work has ended."""
        return np.arange(self.years) >= (math.inf if start is None else start + tube.years_of_work)

    def payments(self, tube: Candidate, start: int | None) -> Floats:
        """Yen by year."""
        begun = np.arange(self.years) >= (math.inf if start is None else start)
        return np.asarray((begun & ~self.is_led(tube, start)) * tube.price / tube.years_of_work)

    def running(self, tube: Candidate, start: int | None) -> Floats:
        """Yen by year for upkeep and electricity. The old cost goes on during the work."""
        new = self.after(tube, start, tube.new_upkeep) + self.electricity * tube.new_kwh
        return np.where(self.is_led(tube, start), new, tube.upkeep + self.electricity * tube.kwh)

    def after(self, tube: Candidate, start: int | None, by_age: Floats) -> Floats:
        """By year, a figure that goes by the new system's age. It begins again with each life."""
        ages = (np.arange(self.years) - (start or 0) - tube.years_of_work).clip(0) % self.life
        return by_age[ages.clip(0, len(by_age) - 1)]

    def present_value(self, tube: Candidate, start: int | None) -> float:
        """Of the running cost, and of an annuity for the price, which is fair to a late start and covers renewal."""
        annuity = tube.price / self._discounts(self.life).sum()
        return float((self.running(tube, start) + annuity * self.is_led(tube, start)) @ self._discounts(self.years))

    def saving(self, tube: Candidate, start: int) -> float:
        """Yen a year by which converting lowers the running cost, on average over the years that follow."""
        saved = (self.running(tube, None) - self.running(tube, start))[self.is_led(tube, start)]
        at_end = tube.upkeep[-1] - tube.new_upkeep[0] + self.electricity * (tube.kwh - tube.new_kwh)
        return float(saved.mean() if len(saved) else at_end)

    def payback(self, tube: Candidate, start: int) -> float | None:
        """The price over the yearly saving, in years; None if nothing is saved."""
        return tube.price / saving if (saving := self.saving(tube, start)) > 0 else None

    def break_even(self, tube: Candidate, start: int) -> float | None:
        """Yen a kWh above which converting then beats keeping: 0 if it always does, and None if it saves no power."""
        kwh = (tube.kwh - tube.new_kwh) * float(self.is_led(tube, start) @ self._discounts(self.years))
        loss = self.present_value(tube, start) - self.present_value(tube, None)
        return max(self.electricity + loss / kwh, 0) if kwh > 0 else None

    def best_start(self, tube: Candidate) -> int:
        """With no limit on money."""
        return min(range(max(self.years - tube.years_of_work, 1)), key=lambda start: self.present_value(tube, start))

    def _discounts(self, years: int) -> Floats:
        return (1 + self.discount_rate) ** -np.arange(years, dtype=float)


class Programme(NamedTuple):
    """Each tube's start. If it misses the deadline, `least_budget` is the yen a year that would meet it, if any do."""

    starts: list[int | None]
    meets_deadline: bool = True
    least_budget: float | None = None


def choose(
    tubes: Sequence[Candidate], terms: Appraisal, budget: float | None, deadline: int | None
) -> Programme | None:
    """The starts with the least present value, whose payments are within the budget in every year.

    With a `deadline`, all work ends by that year, even at a loss. If it cannot, the programme is the best without one.
    None means that the starts which the office has fixed cost more than the budget.
    """
    least = None
    if deadline is not None:
        options = [_options(tube, terms, deadline) for tube in tubes]
        if all(options) and (found := _solve(tubes, terms, options, budget)) is not None:
            return Programme(found)
        if all(options) and (found := _solve(tubes, terms, options, None, levelling=True)) is not None:
            least = math.ceil(np.sum(list(map(terms.payments, tubes, found)), axis=0).max() - 1e-6)
            if budget is not None and least <= budget:  # a tight fit, which the first search gave up on
                return Programme(found)
    found = _solve(tubes, terms, [_options(tube, terms, None) for tube in tubes], budget)
    return None if found is None else Programme(found, deadline is None, least)


def _options(tube: Candidate, terms: Appraisal, deadline: int | None) -> list[int | None]:
    if deadline is not None:
        starts = tube.starts or range(terms.years)
        return [start for start in starts if start is None or start + tube.years_of_work - 1 <= deadline]
    if tube.starts:
        return list(tube.starts)
    keeping = terms.present_value(tube, None) * (1 - 1e-12)
    return [None, *(start for start in range(terms.years) if terms.present_value(tube, start) < keeping)]


def _solve(
    tubes: Sequence[Candidate],
    terms: Appraisal,
    options: list[list[int | None]],
    budget: float | None,
    levelling: bool = False,
) -> list[int | None] | None:
    """One option for each tube. With `levelling` they make the dearest year cheapest, which is the last variable."""
    pairs = [(place, start) for place, own in enumerate(options) for start in own]
    if not pairs:
        return []
    unit = max(*(tube.price for tube in tubes), 1)
    paid = np.array([terms.payments(tubes[place], start) for place, start in pairs]).T / unit
    values = np.array([terms.present_value(tubes[place], start) for place, start in pairs]) / unit
    owners = scipy.sparse.csr_array(
        (np.ones(len(pairs)), ([place for place, _ in pairs], range(len(pairs)))), (len(tubes), len(pairs) + 1)
    )
    # The solver's tolerance would let a year pass its budget by a few yen, unless that is a small part of a unit.
    yearly = 1e4 * np.column_stack([paid, -np.ones(terms.years)])
    ceiling = np.inf if budget is None else budget / unit
    gap, nodes = _EXACT if len(tubes) <= _EXACT_UP_TO else _LEVELLEST if levelling else _CHEAPEST
    result = scipy.optimize.milp(
        np.append(values * (not levelling), levelling),
        integrality=np.append(np.ones(len(pairs)), 0),
        bounds=scipy.optimize.Bounds(0, np.append(np.ones(len(pairs)), ceiling)),
        constraints=[scipy.optimize.LinearConstraint(owners, 1, 1), scipy.optimize.LinearConstraint(yearly, ub=0)],
        options={"mip_rel_gap": gap, "node_limit": nodes},
    )
    return (
        None if result.x is None else [start for (_, start), taken in zip(pairs, result.x, strict=False) if taken > 0.5]
    )
