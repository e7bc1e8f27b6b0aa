"""Warnings that a budget is too small, which the simulation, the plan and the work list share."""

from collections.abc import Sequence

import numpy as np

from fms_app.core.budgets.outcome import Course
from fms_app.core.budgets.simulation import Simulated
from fms_app.core.budgets.yardsticks import Yardsticks
from fms_app.language import later, listed, sentences, tr, trn
from fms_app.services.budgets.scenarios import mean_lamp_cost
from fms_app.services.tubes.tube import Tube
from fms_app.services.wording import budget, fiscal_year

_CLEARLY = 0.003  # of the assets


def overspending(spent: float, allowed: float | None) -> list[str]:
    """A warning if the yen already on record for the first year are more than its budget."""
    over = 0 if allowed is None else spent - allowed
    return [tr("Spending is {sum} over the budget.", sum=tr("{amount:,.0f} yen", amount=over))] if over >= 0.5 else []


def lamps_left_out(tubes: Sequence[Tube]) -> list[str]:
    """A warning for a budget that does not pay for lamps, if any of its tubes has adopted a policy or a schedule."""
    if not any(tube.lighting for tube in tubes):
        return []
    text = later(
        "The adopted lamp policies and schedules are left out, and cost {sum} a year more (--lamps adds them)."
    )
    return [tr(text, sum=budget(mean_lamp_cost(tubes)))]


def unrecorded_conversions(tubes: Sequence[Tube], first_year: int) -> list[str]:
    """A warning that names the tubes whose adopted conversion was to end before a budget's first year."""
    late = [tube.name for tube in tubes if tube.conversion and tube.conversion.end < first_year]
    text = tr(
        "The conversion to LED was to be finished by now, but is not on record: {tubes}. It is taken to end in the "
        "first year, at no further cost. Record it, or plan it again.",
        tubes=listed(late, 3),
    )
    return [text] * bool(late)


def unpaid_visits(names: list[str]) -> list[str]:
    """A warning that names the tubes whose visit the budget cannot pay for, if there are any."""
    return [tr("The budget cannot pay for a visit that is due: {tubes}.", tubes=listed(names, 5))] * bool(names)


def missed_visits(run: Simulated, names: list[str], first_year: int) -> list[str]:
    """A warning that says when, and in which of the named tubes, a planned visit is more often missed than made."""
    missed = np.array([course.visits.mean[:, 1] >= 0.5 for course in run.tubes])
    if not missed.any():
        return []
    message = trn(
        "In {n} year, from {year}, the budget cannot pay for every visit that is due: {tubes}.",
        "In {n} years, from {year}, the budget cannot pay for every visit that is due: {tubes}.",
        int(missed.any(axis=0).sum()),
        year=fiscal_year(first_year + int(missed.any(axis=0).argmax())),
        tubes=listed([name for name, own in zip(names, missed, strict=True) if own.any()], 3),
    )
    return [message]


def outdone(by_benefit: Course, against: Yardsticks | None) -> list[str]:
    """A warning if the adopted policies would do clearly better over these years with the same money."""
    if against is None or by_benefit.worst_found <= against.by_policy.worst_found + _CLEARLY:
        return []
    if by_benefit.visits.mean[:, 1].max() >= 0.5:
        why = tr("Making safe what is known to have failed leaves no money for visits, so this budget is too small.")
    else:
        why = tr("Spending by benefit also provides for the 20 years after them.")
    return [sentences(tr("The adopted policies do better in these years."), why)]
