"""Where a budget starts: from new assets, from a policy's steady state, or from the records."""

from dataclasses import dataclass, replace

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints, Rows
from fms_app.core.budgets.states import GRADE_STEP, NEW, NO_JOB, States
from fms_app.core.budgets.stock import Cohort
from fms_app.core.hazards.forecast import grade_shares
from fms_app.core.hazards.histories import Event, Histories
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.chain import one_life
from fms_app.core.policies.policy import Policy
from fms_app.core.policies.table import Memory

OLDEST = 1000


@dataclass(frozen=True, eq=False)
class LastKnown(Rows):
    """Each asset at its latest record; every array is by asset. Times are years since 1970, and NaN where there is
    none.

    `restored` and `repeats` are its repair memory. `inspected` is whether it has been seen since its installation, and
    `untouched` whether the latest record is a sighting, so that nothing has been done about what that found.
    """

    time: Floats
    grade: Ints
    installed: Floats
    repaired: Floats
    restored: Ints
    repeats: Ints
    inspected: Flags
    untouched: Flags

    @classmethod
    def of(cls, histories: Histories, assets: int) -> "LastKnown":
        """Read from the histories of so many assets. A replacement counts as an installation."""

        def latest(*events: Event) -> Ints:
            return histories.latest(assets, np.isin(histories.event, events))

        times, grades = np.append(histories.time, np.nan), np.append(histories.grade, 0)
        last, birth, repair = latest(*Event), latest(Event.INSTALLATION, Event.REPLACEMENT), latest(Event.REPAIR)
        restored, repeats = np.zeros((2, assets), dtype=np.int64)
        for place in np.flatnonzero(histories.event == Event.REPAIR).tolist():
            if place > birth[asset := histories.asset[place]]:
                repeats[asset] = repeats[asset] + 1 if restored[asset] == grades[place] else 1
                restored[asset] = grades[place]
        inspected = latest(Event.INSPECTION, Event.FAILURE, Event.REPAIR, Event.REPLACEMENT) >= np.maximum(birth, 0)
        repaired = np.where(repair > birth, times[repair], np.nan)
        return cls(
            times[last],
            grades[last],
            times[birth],
            repaired,
            restored,
            repeats,
            inspected,
            np.append(histories.is_sighting, False)[last],
        )

    @property
    def memories(self) -> set[Memory]:
        """The different repair memories among the assets."""
        return set(zip(self.restored.tolist(), self.repeats.tolist(), strict=True))


@dataclass(frozen=True)
class Assumed:
    """How many assets' start had to be assumed, by what their records lack (docs/simulation.md, "Where it starts")."""

    median_installation: int = 0
    likeliest_age: int = 0
    never_inspected: int = 0
    steady_state: int = 0  # those with no record at all, in a tube with no installation dates

    def __add__(self, other: "Assumed") -> "Assumed":
        return Assumed(*(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))


def new_start(assets: int) -> list[Cohort]:
    """A tube whose assets are all new."""
    return [Cohort(assets, np.array([NEW]), np.ones(1))]


def steady_start(space: States, policy: Policy, assets: int) -> list[Cohort]:
    """A tube just after a visit's work, in the long run of a policy; for a block policy, of its repairs alone."""
    single = replace(policy, rule="sequential", cycle=None) if policy.cycle else policy
    space, interval = (
        States(space.model, space.repair_clock, space.methods, single, space.table.memories) if policy.cycle else space,
        policy.interval,
    )
    found = one_life(space.model, space.repair_clock, space.table, interval)
    visit, memory, grade = np.nonzero(found > 1e-12)
    seen = space.encode((visit + 1) * interval, memory, grade)
    left = np.where((job := space.jobs(seen)) == NO_JOB, seen, space.after(seen)[job, np.arange(len(seen))])
    states, place = np.unique(left, return_inverse=True)
    return [Cohort(assets, states, np.bincount(place, found[visit, memory, grade]).astype(float))]


def installations(known: LastKnown, model: DeteriorationModel) -> tuple[Floats, Assumed]:
    """Each asset's installation time.

    An unknown one takes the tube's median, or else the likeliest age for its grade.
    """
    unknown, never = np.isnan(known.installed), int((~known.inspected).sum())
    if not unknown.all():
        median = np.median(known.installed[~unknown])
        return np.where(unknown, median, known.installed), Assumed(int(unknown.sum()), 0, never)
    unseen = int(np.isnan(known.time).sum())
    return known.time - likeliest_ages(model)[known.grade], Assumed(0, len(unknown) - unseen, never, unseen)


def likeliest_ages(model: DeteriorationModel) -> Floats:
    """The age at which each grade is commonest. The worst only grows commoner, so it takes the expected life."""
    ages = np.arange(min(2 * model.expected_life, OLDEST) + 1)
    return np.append(ages[grade_shares(model, ages)[:, :-1].argmax(axis=0)], min(model.expected_life, OLDEST))


def clock_starts(space: States, known: LastKnown, installed: Floats) -> Floats:
    """When each asset's repair clock was last at 0: its installation, or under `restart` its last repair."""
    return np.where(~np.isnan(known.repaired) & (space.repair_clock == "restart"), known.repaired, installed)


def recorded_states(space: States, known: LastKnown, installed: Floats) -> tuple[Ints, Floats]:
    """Each asset's state at its last record, and the time of that; NaN for one with no record at all."""
    time = np.where(np.isnan(known.time), installed, known.time)
    clock = np.nan_to_num(np.round(time - clock_starts(space, known, installed))).clip(0, OLDEST)
    place_of = {memory: place for place, memory in enumerate(space.table.memories)}
    memory = [place_of[each] for each in zip(known.restored.tolist(), known.repeats.tolist(), strict=True)]
    return space.encode(clock.astype(np.int64), np.array(memory, dtype=np.int64), known.grade), time


def current_start(space: States, states: Ints, time: Floats, policy: Policy, now: float) -> list[Cohort]:
    """Assets that were in `states` at `time`, aged forward to `now` in whole years.

    An asset whose time is NaN has no record at all, and is drawn from the policy's steady state.
    """
    placed = ~np.isnan(time)
    cohorts = [] if placed.all() else steady_start(space, policy, int((~placed).sum()))
    gap = np.round(now - time[placed]).clip(0, OLDEST).astype(np.int64)
    kinds, counts = np.unique(np.column_stack([gap, states[placed]]), axis=0, return_counts=True)
    for years in np.unique(gap).tolist():
        mine = kinds[:, 0] == years
        later, chances = space.ahead(kinds[mine, 1], years, by_path=True)
        later += kinds[mine, 1:] % GRADE_STEP
        cohorts += map(Cohort, counts[mine].tolist(), later, chances)
    return cohorts
