"""One tube's assets on every sample path."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.budgets.draws import binomial
from fms_app.core.budgets.states import DEFERRED, GRADE_STEP, NEW, NO_JOB, RENEWAL, States

_NEVER = 1e-12
_COUNT: type = np.int32  # half the memory to go through


@dataclass(frozen=True, eq=False)
class Cohort:
    """So many assets, each of which is in one of `states` with these `chances`, which may be [path, state]."""

    assets: int
    states: Ints
    chances: Floats


class Stock:
    """`counts` is [state, path], for the `states` that any path has, in rising order."""

    def __init__(self, space: States, cohorts: Sequence[Cohort], paths: int, random: np.random.Generator) -> None:
        self.space, self.paths = space, paths
        self.states: Ints = np.unique(np.concatenate([cohort.states for cohort in cohorts]))
        self.counts: Ints = np.zeros((len(self.states), paths), dtype=_COUNT)
        for cohort in cohorts:
            drawn = random.multinomial(
                cohort.assets, cohort.chances / cohort.chances.sum(axis=-1, keepdims=True), paths
            )
            np.add.at(self.counts, np.searchsorted(self.states, cohort.states), drawn.T)

    def by_grade(self) -> Ints:
        return _totals(self.counts, self.space.decode(self.states)[2], self.space.grade_count)

    def jobs(self) -> tuple[Ints, Ints]:
        """[job, path]: what a visit would find to do, and the part of it that is known without one."""
        job, size = self.space.jobs(self.states), self.space.grade_count
        return _totals(self.counts, job, size), _totals(self.counts, np.where(self._waiting, job, NO_JOB), size)

    def expected_jobs(self, years: int) -> Floats:
        """[job, path]: what a visit after so many years is expected to find to do."""
        states, chances = self.space.ahead(self.states, years)
        jobs = self.space.jobs(states)
        return np.array([(chances * (jobs == job)).sum(axis=1) for job in range(self.space.grade_count)]) @ self.counts

    def age(self, random: np.random.Generator) -> None:
        """One year: of those that get as far as each grade, a binomial number go further."""
        clock, memory, grade = self.space.decode(self.states)
        rows, chances = np.arange(len(grade)), self.space.onward(clock, memory, grade)
        pieces, moving, steps = [], self.counts, 0
        while len(rows):
            onward = chances[rows, grade[rows] + steps]
            may = np.flatnonzero(onward.max(axis=1) > _NEVER)
            further = binomial(random, moving[may], onward[may])
            moving[may] -= further
            pieces.append((self.states[rows] + self.space.year_step + steps * GRADE_STEP, moving))
            some = further.max(axis=1, initial=0) > 0
            rows, moving, steps = rows[may][some], further[some], steps + 1
        self._gather(pieces)

    def await_renewal(self, paths: Flags) -> None:
        if paths.any():
            marked = self.states - self.states % GRADE_STEP + RENEWAL
            self._gather([(self.states, self.counts * ~paths), (marked, self.counts * paths)])

    def work(self, visited: Flags, paid: Ints, upgraded: Ints) -> None:
        """Do the `paid` [job, path] jobs, highest clock first, and defer the other known ones.

        The first `upgraded` of them are replacements in place of the repair.
        """
        states, counts, job, waiting = self.states, self.counts, self.space.jobs(self.states), self._waiting
        if not (visited.any() or waiting.any()):
            return
        after, pieces = self.space.after_work(states), []
        for kind in np.unique(job[job != NO_JOB]):
            rows = np.flatnonzero(job == kind)[::-1]
            known = counts[rows] if visited.all() else counts[rows] * (visited | waiting[rows, None])
            done = _first(known, paid[kind])
            counts[rows] -= known
            if done is not known:
                pieces.append((states[rows] + DEFERRED * ~waiting[rows], known - done))
            if upgraded[kind].any():
                done = done - _first(done, upgraded[kind])
                pieces.append((np.array([NEW]), upgraded[kind][None].astype(_COUNT)))
            pieces.append((after[rows], done))
        # A deferred asset that has worn past its repair waits for nothing.
        self._gather([(states - (job == NO_JOB) * (states % GRADE_STEP), counts), *pieces])

    @property
    def _waiting(self) -> Flags:
        return self.states % GRADE_STEP > 0

    def _gather(self, pieces: list[tuple[Ints, Ints]]) -> None:
        held = [(states, counts, np.flatnonzero(counts.max(axis=1))) for states, counts in pieces]
        self.states = np.unique(np.concatenate([states[rows] for states, _, rows in held]))
        self.counts = np.zeros((len(self.states), self.paths), dtype=_COUNT)
        # Row by row, since several may go to one state; this is quicker than np.add.at.
        totals = dict(zip(self.states.tolist(), self.counts, strict=True))
        for states, counts, rows in held:
            for state, row in zip(states[rows].tolist(), rows.tolist(), strict=True):
                totals[state] += counts[row]


def _totals(counts: Ints, labels: Ints, size: int) -> Ints:
    return np.array([counts[labels == label].sum(axis=0, dtype=_COUNT) for label in range(size)], dtype=np.int64)


def _first(counts: Ints, wanted: Ints) -> Ints:
    """How many of each row are among the first `wanted` of its path."""
    if (counts.sum(axis=0, dtype=_COUNT) <= wanted).all():
        return counts
    taken = np.zeros_like(counts)
    left: Ints = wanted.astype(_COUNT)
    for row, offered in zip(taken, counts, strict=True):
        left -= np.minimum(offered, left, out=row)
    return taken
