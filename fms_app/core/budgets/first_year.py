"""The first year of a budget in whole jobs: one sample path, through the same allocator as all the others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fms_app.core.budgets.allocator import Payment, allocate
from fms_app.core.budgets.benefit import SpendingPlan, following
from fms_app.core.budgets.orders import ORDERS
from fms_app.core.budgets.outcome import Course, Tally
from fms_app.core.budgets.paths import TubePaths, cost_names
from fms_app.core.budgets.simulation import Scenario, Simulated
from fms_app.core.budgets.start import Recorded, Start
from fms_app.core.budgets.states import GRADE_STEP


@dataclass(frozen=True, eq=False)
class YearSpent:
    """A first year whose money has been allocated: its `tubes` on their one path, and the `payments` in turn."""

    tubes: list[TubePaths]
    payments: list[Payment]
    group: Course
    courses: list[Course]

    def opening(self, run: Simulated) -> Simulated:
        """The simulation of the same budget, with this year's whole jobs and their cost in place of its means."""
        tubes = [own.starting_with(first) for own, first in zip(run.tubes, self.courses, strict=True)]
        return replace(run, group=run.group.starting_with(self.group), tubes=tubes)


def spend_first_year(starts: Sequence[Start], scenario: Scenario, plan: SpendingPlan | None) -> YearSpent:
    """Allocate the first year's budget, with the expected number of assets in each state. By benefit, give `plan`."""
    if plan:
        starts = following(starts, plan, scenario.budgets, scenario.inflation)
    tubes = [TubePaths(as_expected(start), 1, scenario.seed, scenario.levelling[0]) for start in starts]
    for tube in tubes:
        tube.begin(1)
    purse = np.array([scenario.budget_in(1)], dtype=float)
    payments = allocate(tubes, purse, ORDERS[scenario.spending], *scenario.levelling)
    figures, courses = [tube.finish() for tube in tubes], []
    sizes = [start.costs.assets for start in starts]
    for assets, own in zip([sum(sizes), *sizes], [np.sum(figures, axis=0), *figures], strict=True):
        (tally := Tally(assets, starts[0].space.grade_count, cost_names(starts[0]))).add(own)
        courses.append(tally.course())
    return YearSpent(tubes, payments, courses[0], courses[1:])


def as_expected(start: Start) -> Start:
    """The same tube with its cohorts aged into the first year, and each state's expected count rounded to a whole.

    The running total is rounded, grade by grade, so the counts keep their sum and no grade is out by more than one.
    """
    if not start.cohorts:
        return start
    space, held = start.space, np.concatenate([each.states for each in start.cohorts])
    shares = [np.atleast_2d(each.chances).mean(axis=0) for each in start.cohorts]
    counts = np.concatenate([each.assets * own / own.sum() for each, own in zip(start.cohorts, shares, strict=True)])
    later, chances = space.ahead(held, 1)
    states, place = np.unique((later + held[:, None] % GRADE_STEP).ravel(), return_inverse=True)
    expected = np.bincount(place, (counts[:, None] * chances).ravel())
    order = np.lexsort((states, states % GRADE_STEP, space.decode(states)[2]))
    whole = np.diff(np.floor(np.cumsum(expected[order]) + 0.5), prepend=0).astype(np.int64)
    aged = np.repeat(states[order], whole)
    done = start.recorded or Recorded(aged[:0], aged[:0], False, (0, 0), (0, 0))
    found = np.append(done.found, space.decode(aged)[2])
    return replace(start, cohorts=[], recorded=replace(done, states=np.append(done.states, aged), found=found))
