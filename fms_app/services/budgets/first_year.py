"""A tube's start state, from its records. The simulation, the plan and the work list all take theirs from here."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.budgets import starts
from fms_app.core.budgets.starts import LastKnown, Recorded, Start
from fms_app.core.budgets.states import DEFERRED, NO_JOB, RENEWAL, States
from fms_app.core.budgets.stock import Cohort
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.importing.vocabulary.words import FAILURE, INSTALLATION, REPLACEMENT
from fms_app.language import listed, tr
from fms_app.services.fiscal import first_day, mid_year
from fms_app.services.records import as_time
from fms_app.services.tubes.tube import Tube
from fms_app.store.records.inventory import Work


class DoneJob(NamedTuple):
    """Work recorded in the first year, and the yen that it counts for: its own cost, or else its price."""

    work: Work
    cost: float


class FirstYear:
    """One tube as its records stand for the first fiscal year of a budget. Arrays follow `records.assets`.

    Later records are left out. `drawn` gives each sample path a model of its own, as in `States`.
    """

    def __init__(self, tube: Tube, year: int, drawn: tuple[Sequence[DeteriorationModel], Floats] | None = None) -> None:
        assert tube.policy
        self.tube, self.year, self.policy, self.dates = tube, year, tube.policy, tube.dates(year)
        self.records = records = tube.records_until(year)
        self.known = LastKnown.of(records.histories, len(records.assets))
        self.installed, self.assumed = starts.installations(self.known, tube.model.model)
        self.space = States(tube.model.model, tube.repair_clock, tube.methods, self.policy, self.known.memories, drawn)
        prices = {each.name: each.cost for each in tube.methods} | {
            each.name: each.cost for each in tube.prices.repairs
        }
        prices[REPLACEMENT] = tube.costs.price_of("replacement")
        works = [
            w for w in records.works if w.date >= first_day(year).isoformat() and w.work not in (FAILURE, INSTALLATION)
        ]
        works.sort(key=attrgetter("date"))
        self.done = [DoneJob(w, prices.get(w.work, 0) if w.cost is None else w.cost) for w in works]

    @property
    def renewing_since(self) -> int | None:
        """The fiscal year in which a block renewal that is due now, or still unfinished, begins."""
        return self.year if self.dates.renewal == self.year else self.tube.pins.renewal_begun

    def start(self, found_jobs: bool = True) -> Start:
        """For a simulation: assets with no record in this year are aged into it.

        Without `found_jobs`, what earlier years' inspections found waits for the tube's next visit.
        """
        recorded = self.known.time >= as_time(first_day(self.year))
        # A renewal with nothing yet on record begins when its visit is paid for, which a small budget may put off.
        since = self.renewing_since if recorded.any() else self.tube.pins.renewal_begun
        states, time = self.states(found_jobs | recorded, since)
        # A year's work is taken to happen at its middle, so the assets are brought to a year before that.
        now = as_time(mid_year(self.year - 1))
        cohorts = starts.current_start(self.space, states[~recorded], time[~recorded], self.policy.interval, now)
        return self._start(cohorts, states, recorded, since)

    def start_as_recorded(self) -> Start:
        """For a work list: every asset just as it was last recorded, since only a known job can be given to a crew."""
        states = self.states(True, self.renewing_since)[0]
        return self._start([], states, np.ones(len(states), dtype=bool), self.renewing_since)

    def states(self, found_jobs: Flags | bool, renewing_since: int | None) -> tuple[Ints, Floats]:
        """Each asset's state at its last record, with what it is waiting for, and the time of that record."""
        known, (states, time) = self.known, starts.recorded_states(self.space, self.known, self.installed)
        found = found_jobs & known.untouched & (self.space.jobs(states) != NO_JOB)
        old = ~(known.installed >= as_time(first_day(renewing_since))) if renewing_since else False
        return states + np.where(old, RENEWAL, DEFERRED * found), time

    def _start(self, cohorts: list[Cohort], states: Ints, which: Flags, renewing_since: int | None) -> Start:
        dates, zero, recorded = self.dates, self.year - 1, None
        if which.any():
            before = self.tube.records_until(self.year, before_work=True)
            found = LastKnown.of(before.histories, len(before.assets)).grade[which]
            replaced, repaired = (
                [job.cost for job in self.done if (job.work.work == REPLACEMENT) == is_it] for is_it in (True, False)
            )
            recorded = Recorded(
                states[which], found, dates.visited, (len(replaced), len(repaired)), (sum(replaced), sum(repaired))
            )
        renewal = dates.renewal and dates.renewal - zero
        if renewing_since == self.year:  # under way, so the next is a cycle later
            renewal = self.policy.cycle and self.policy.cycle + 1
        later = tuple(each - zero for each in dates.later_visits)
        return Start(
            self.tube.id,
            self.space,
            self.policy,
            self.tube.costs,
            cohorts,
            dates.visit - zero,
            renewal,
            later,
            recorded,
        )


def overspending(spent: float, budget: float | None) -> list[str]:
    """A warning if the yen already on record for the first year are more than its budget."""
    over = 0 if budget is None else spent - budget
    return [tr("Spending is {sum} over the budget.", sum=tr("{amount:,.0f} yen", amount=over))] if over >= 0.5 else []


def unpaid_visits(names: list[str]) -> list[str]:
    """A warning that names the tubes whose visit the budget cannot pay for, if there are any."""
    return [tr("The budget cannot pay for a visit that is due: {tubes}.", tubes=listed(names, 5))] * bool(names)
