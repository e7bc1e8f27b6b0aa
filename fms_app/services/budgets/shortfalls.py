"""Warnings that a budget is too small, which the simulation, the plan and the work list share."""

from fms_app.core.budgets.outcome import Course
from fms_app.core.budgets.yardsticks import Yardsticks
from fms_app.language import listed, tr
from fms_app.services.wording import sentences

_CLEARLY = 0.003  # of the assets


def overspending(spent: float, budget: float | None) -> list[str]:
    """A warning if the yen already on record for the first year are more than its budget."""
    over = 0 if budget is None else spent - budget
    return [tr("Spending is {sum} over the budget.", sum=tr("{amount:,.0f} yen", amount=over))] if over >= 0.5 else []


def unpaid_visits(names: list[str]) -> list[str]:
    """A warning that names the tubes whose visit the budget cannot pay for, if there are any."""
    return [tr("The budget cannot pay for a visit that is due: {tubes}.", tubes=listed(names, 5))] * bool(names)


def outdone(by_benefit: Course, against: Yardsticks | None) -> list[str]:
    """A warning if the adopted policies would do clearly better over these years with the same money."""
    if against is None or by_benefit.worst_found <= against.by_policy.worst_found + _CLEARLY:
        return []
    if by_benefit.visits.mean[:, 1].max() >= 0.5:
        why = tr("Making safe what is known to have failed leaves no money for visits, so this budget is too small.")
    else:
        why = tr("Spending by benefit also provides for the 20 years after them.")
    return [sentences(tr("The adopted policies do better in these years."), why)]
