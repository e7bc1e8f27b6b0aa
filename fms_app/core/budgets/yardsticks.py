"""What a run by benefit is judged against: the adopted policies on one side, and the bound on the other."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fms_app.core.budgets.benefit import least_found
from fms_app.core.budgets.outcome import Course
from fms_app.core.budgets.simulation import Simulated, simulate
from fms_app.core.budgets.start import Start
from fms_app.progress import Progress, part, unwatched


class Yardsticks(NamedTuple):
    """The group's course under its adopted policies with the same money, and the `bound` on the share found."""

    by_policy: Course
    bound: float


def yardsticks(
    starts: Sequence[Start], by_policy: Sequence[Start], run: Simulated, progress: Progress = unwatched
) -> Yardsticks:
    """For a run from `starts`. `by_policy` are the same tubes, made ready to follow their policies."""
    adopted = simulate(by_policy, replace(run.scenario, spending="policy"), part(progress, 0, 0.7))
    return Yardsticks(adopted.group, bound(starts, run, part(progress, 0.7, 1)))


def bound(starts: Sequence[Start], run: Simulated, progress: Progress = unwatched) -> float:
    """The least mean share found in the worst grade by any plan that works only at the visits of a run by benefit.

    If the run did better than that, by working between visits or missing some, its own years of work count as the
    visits.
    """
    assert run.plan
    asked = starts, run.plan, run.scenario.budgets[: run.scenario.years], run.scenario.inflation
    if (least := least_found(*asked, None, progress)) <= run.group.worst_found:
        return least
    made, _, worked = np.array([course.visits.mean for course in run.tubes]).T
    for paid_for in (made, worked):  # what is on record counts as spent already
        paid_for[0] *= [not start.opened for start in starts]
    return min(least, least_found(*asked, (made, worked), progress))
