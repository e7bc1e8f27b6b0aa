"""A tube's start state, from its records. The simulation, the plan and the work list all take theirs from here."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.budgets import starts
from fms_app.core.budgets.orders import Spending
from fms_app.core.budgets.start import Recorded, Start
from fms_app.core.budgets.starts import LastKnown
from fms_app.core.budgets.states import DEFERRED, GRADE_STEP, NO_JOB, RENEWAL, Drawn, States
from fms_app.core.budgets.stock import Cohort
from fms_app.core.policies.policy import STATUTORY_INTERVAL
from fms_app.core.policies.table import Memory
from fms_app.importing.vocabulary.words import FAILURE, INSTALLATION, REPLACEMENT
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

    def __init__(self, tube: Tube, year: int, spending: Spending = "policy", drawn: Drawn | None = None) -> None:
        assert tube.policy
        self.tube, self.year, self.policy, self.dates = tube, year, tube.policy, tube.dates(year, spending)
        self.spending = spending
        self.records = records = tube.records_until(year)
        self.known = LastKnown.of(records.histories, len(records.assets))
        self.installed, self.assumed = starts.installations(self.known, tube.model.model)
        self.space = tube_states(tube, spending, self.known.memories, drawn)
        listed = {each.name: each.cost for each in tube.methods} | {
            each.name: each.cost for each in tube.prices.repairs
        }
        prices = {name: price * tube.costs.markup for name, price in listed.items()}
        prices[REPLACEMENT] = tube.costs.price_of("replacement")
        works = [
            w for w in records.works if w.date >= first_day(year).isoformat() and w.work not in (FAILURE, INSTALLATION)
        ]
        works.sort(key=attrgetter("date"))
        self.done = [DoneJob(w, prices.get(w.work, 0) if w.cost is None else w.cost) for w in works]
        self.seen = self.known.time >= as_time(first_day(year))  # the assets with a record in this year
        # A year's work is taken to happen at its middle, so the assets are brought to a year before that.
        self._year_before = as_time(mid_year(year - 1))

    @property
    def renewing_since(self) -> int | None:
        """The fiscal year in which a block renewal that is due now, or still unfinished, begins."""
        return self.year if self.dates.renewal == self.year else self.tube.pins.renewal_begun

    @property
    def works(self) -> list[str]:
        """The name of each job."""
        return [REPLACEMENT, *(method.name for method in self.space.methods)]

    @cached_property
    def states_now(self) -> Ints:
        """Each asset's state in this year, if it has not worn since it was last recorded."""
        states, time = self._states(True, self.renewing_since)
        years = np.nan_to_num(np.round(self._year_before - time)).clip(0, starts.OLDEST).astype(np.int64) + 1
        return np.asarray(states + self.space.year_step * years * ~self.seen)

    @cached_property
    def decided(self) -> dict[int, int]:
        """The job that is pinned for this year, by asset, with `NO_JOB` where all are forbidden.

        A pin lapses once the asset has had work in the year, or if its repair does not suit the asset's grade and past.
        """
        pins = {(job.lane, job.number): job.work for job in self.tube.pins.jobs if job.year == self.year}
        worked, numbers, decided = {job.work.asset_id for job in self.done}, dict(zip(self.works, count())), {}
        for place, asset in enumerate(self.records.assets if pins else ()):
            if (key := (asset.lane, asset.number)) not in pins or asset.id in worked:
                continue
            if (work := pins[key]) is None:
                decided[place] = NO_JOB
            elif work in numbers and self.space.after(self.states_now[[place]])[numbers[work], 0] >= 0:
                decided[place] = numbers[work]
        return decided

    @property
    def lapsed(self) -> list[str]:
        """The assets, by lane and number, whose pinned job has lapsed although they have had no work."""
        worked, assets = {job.work.asset_id for job in self.done}, enumerate(self.records.assets)
        standing = {(each.lane, each.number) for place, each in assets if place in self.decided or each.id in worked}
        pins = [(job.lane, job.number) for job in self.tube.pins.jobs if job.year == self.year]
        return [" ".join(key).strip() for key in pins if key not in standing]

    def start(self, found_jobs: bool = True) -> Start:
        """For a simulation: assets with no record in this year are aged into it.

        Without `found_jobs`, what earlier years' inspections found waits for the tube's next visit.
        """
        recorded = self.seen
        # A renewal with nothing yet on record begins when its visit is paid for, which a small budget may put off.
        since = self.renewing_since if recorded.any() else self.tube.pins.renewal_begun
        states, time = self._states(found_jobs | recorded, since)
        aged = ~recorded & self.undecided
        cohorts = starts.current_start(self.space, states[aged], time[aged], self.policy, self._year_before)
        return self._start(cohorts, states, recorded, since)

    def start_as_recorded(self) -> Start:
        """For a work list: every asset just as it was last recorded, since only a known job can be given to a crew."""
        return self._start([], self.states_now, np.ones(len(self.known.time), dtype=bool), self.renewing_since)

    @property
    def undecided(self) -> Flags:
        """The assets with no pinned job."""
        return ~np.isin(np.arange(len(self.known.time)), list(self.decided))

    def _states(self, found_jobs: Flags | bool, renewing_since: int | None) -> tuple[Ints, Floats]:
        """Each asset's state at its last record, with what it is waiting for, and the time of that record."""
        known, (states, time) = self.known, starts.recorded_states(self.space, self.known, self.installed)
        # By benefit, any job is open for an asset that was found damaged, or has been seen this year.
        needy = self.space.jobs(states) != NO_JOB if self.spending == "policy" else (known.grade > 0) | self.seen
        old = ~(known.installed >= as_time(first_day(renewing_since))) if renewing_since else False
        return states + np.where(old, RENEWAL, DEFERRED * (found_jobs & known.untouched & needy)), time

    def _start(self, cohorts: list[Cohort], states: Ints, which: Flags, renewing_since: int | None) -> Start:
        dates, zero, recorded = self.dates, self.year - 1, None
        if which.any():
            before, which = self.tube.records_until(self.year, before_work=True), which & self.undecided
            found = LastKnown.of(before.histories, len(before.assets)).grade[which]
            replaced, repaired = (
                [job.cost for job in self.done if (job.work.work == REPLACEMENT) == is_it] for is_it in (True, False)
            )
            recorded = Recorded(
                states[which], found, dates.visited, (len(replaced), len(repaired)), (sum(replaced), sum(repaired))
            )
        renewal = dates.renewal and dates.renewal - zero
        if renewing_since == self.year:  # under way, so the next is a cycle later
            renewal = self.policy.cycle + 1 if self.policy.cycle and self.spending == "policy" else None
        waiting_for_nothing = self.states_now - self.states_now % GRADE_STEP
        start = Start(
            self.tube.id,
            self.space,
            self.policy,
            self.tube.costs,
            cohorts,
            visit=dates.visit - zero,
            renewal=renewal,
            later_visits=tuple(each - zero for each in dates.later_visits),
            recorded=recorded,
            pinned=tuple(each - zero for each in dates.pinned),
            last_visit=(dates.last or self.year - STATUTORY_INTERVAL) - zero,
            decided=[(int(waiting_for_nothing[place]), job) for place, job in self.decided.items()],
        )
        return self._converted(start)

    def _converted(self, start: Start) -> Start:
        """With the new luminaires of an adopted conversion. One that is late, or not recorded, ends this year."""
        if (conversion := self.tube.conversion) is None:
            return start
        ends, led = max(conversion.end - self.year + 1, 1), self.tube.as_led(conversion.new_assets, conversion.model)
        assert led.policy
        space, new = tube_states(led, self.spending), starts.new_start(led.assets)
        successor = Start(
            led.id,
            space,
            led.policy,
            led.costs,
            new,
            ends + led.policy.interval,
            None,
            last_visit=ends,
            begins=ends + 1,
        )
        renewal = start.renewal if start.renewal and start.renewal < ends - conversion.years_of_work + 1 else None
        return replace(
            start, renewal=renewal, pinned=tuple(pin for pin in start.pinned if pin <= ends), successor=successor
        )


def with_lamps(starts: Sequence[Start], tubes: Sequence[Tube], year: int) -> list[Start]:
    """The same starts with their tubes' lamps to be paid for from this fiscal year on, if any tube has adopted some."""
    if not any(tube.lighting for tube in tubes):
        return list(starts)
    return [
        replace(
            start, lamps=tube.lamp_costs(year), successor=start.successor and replace(start.successor, lamps=(0.0,))
        )
        for start, tube in zip(starts, tubes, strict=True)
    ]


def tube_states(
    tube: Tube, spending: Spending, remembered: Iterable[Memory] = (), drawn: Drawn | None = None
) -> States:
    """The states of a tube's assets. Methods outside its policy are open only by benefit, or to a pinned job."""
    assert tube.policy
    methods = tube.every_method if spending == "benefit" or tube.pins.jobs else tube.methods
    return States(tube.model.model, tube.repair_clock, methods, tube.policy, remembered, drawn)
