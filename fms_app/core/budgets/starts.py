"""Where a simulation starts: from new assets, from a policy's steady state, or from the records."""

from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints, Rows
from fms_app.core.budgets.states import DEFERRED, GRADE_STEP, NEW, NO_JOB, NOTHING, States
from fms_app.core.budgets.stock import Cohort
from fms_app.core.hazards.forecast import grade_shares
from fms_app.core.hazards.histories import Event, Histories
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.chain import one_life
from fms_app.core.policies.table import Memory

_OLDEST = 1000


@dataclass(frozen=True, eq=False)
class LastKnown(Rows):
    """Each asset at its latest record. Times are NaN where there is none; `inspected` is since its installation.

    An asset is `untouched` if that record is a sighting, so that nothing has been done about it.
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
        return set(zip(self.restored.tolist(), self.repeats.tolist(), strict=True))


@dataclass(frozen=True)
class Assumed:
    """Numbers of assets whose start was not wholly recorded."""

    median_installation: int = 0
    likeliest_age: int = 0
    never_inspected: int = 0
    steady_state: int = 0  # those with no record at all, in a tube with no installation dates

    def __add__(self, other: "Assumed") -> "Assumed":
        return Assumed(*(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))


def new_start(assets: int) -> list[Cohort]:
    return [Cohort(assets, np.array([NEW]), np.ones(1))]


def steady_start(space: States, interval: int, assets: int) -> list[Cohort]:
    """Just after a visit's work, in the long run of replacing one at a time."""
    single = States(space.model, space.repair_clock, space.methods, "sequential", space.table.memories)
    found = one_life(space.model, space.repair_clock, single.table, interval)
    visit, memory, grade = np.nonzero(found > 1e-12)
    left = single.after_work(single.encode((visit + 1) * interval, memory, grade))
    states, place = np.unique(left, return_inverse=True)
    return [Cohort(assets, states, np.bincount(place, found[visit, memory, grade]).astype(float))]


def installations(known: LastKnown, model: DeteriorationModel) -> tuple[Floats, Assumed]:
    """An unknown installation takes the tube's median, or else the likeliest age for the grade."""
    unknown, never = np.isnan(known.installed), int((~known.inspected).sum())
    if not unknown.all():
        median = np.median(known.installed[~unknown])
        return np.where(unknown, median, known.installed), Assumed(int(unknown.sum()), 0, never)
    unseen = int(np.isnan(known.time).sum())
    return known.time - likeliest_ages(model)[known.grade], Assumed(0, len(unknown) - unseen, never, unseen)


def likeliest_ages(model: DeteriorationModel) -> Floats:
    """The age at which each grade is commonest. The worst only grows commoner, so it takes the expected life."""
    ages = np.arange(min(2 * model.expected_life, _OLDEST) + 1)
    return np.append(ages[grade_shares(model, ages)[:, :-1].argmax(axis=0)], min(model.expected_life, _OLDEST))


def recorded_states(space: States, known: LastKnown, installed: Floats) -> tuple[Ints, Floats]:
    """Each asset's state at its last record, and the time of that; NaN for one with no record at all."""
    time = np.where(np.isnan(known.time), installed, known.time)
    restarted = ~np.isnan(known.repaired) & (space.repair_clock == "restart")
    clock = np.nan_to_num(np.round(time - np.where(restarted, known.repaired, installed))).clip(0, _OLDEST)
    place_of = {memory: place for place, memory in enumerate(space.table.memories)}
    memory = [place_of[each] for each in zip(known.restored.tolist(), known.repeats.tolist(), strict=True)]
    return space.encode(clock.astype(np.int64), np.array(memory, dtype=np.int64), known.grade), time


def found_jobs(space: States, known: LastKnown, installed: Floats) -> Ints:
    """What each asset is waiting for: a job, if its last record is the inspection that found one."""
    needed = space.jobs(recorded_states(space, known, installed)[0]) != NO_JOB
    return np.where(known.untouched & needed, DEFERRED, NOTHING)


def current_start(
    space: States, known: LastKnown, installed: Floats, interval: int, now: float, waiting: Ints | int = NOTHING
) -> list[Cohort]:
    """Each asset as last recorded, aged forward to `now` in whole years. `waiting` is what each is waiting for."""
    states, time = recorded_states(space, known, installed)
    placed = ~np.isnan(time)
    cohorts = [] if placed.all() else steady_start(space, interval, int((~placed).sum()))
    gap = np.round(now - time[placed]).clip(0, _OLDEST).astype(np.int64)
    kinds, counts = np.unique(np.column_stack([gap, (states + waiting)[placed]]), axis=0, return_counts=True)
    for years in np.unique(gap).tolist():
        mine = kinds[:, 0] == years
        later, chances = space.ahead(kinds[mine, 1], years, by_path=True)
        later += kinds[mine, 1:] % GRADE_STEP
        cohorts += map(Cohort, counts[mine].tolist(), later, chances)
    return cohorts
