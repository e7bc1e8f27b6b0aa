"""One tube's assets on every sample path."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.budgets.draws import binomial
from fms_app.core.budgets.states import DEFERRED, GRADE_STEP, NO_JOB, RENEWAL, States

_NEVER = 1e-12


@dataclass(frozen=True, eq=False)
class Cohort:
    """So many assets, each of which is in one of `states` with these `chances`: [state], or [path, state]."""

    assets: int
    states: Ints
    chances: Floats


class Stock:
    """One tube's assets on every sample path. Assets in one state are alike, so they are counted, not listed.

    `counts` is [state, path], for the `states` that any path has, in rising order. The time goes on passing over it, so
    its integers are the smallest that hold all the assets: the cohorts', and so many `others` that will join them.
    """

    def __init__(
        self, space: States, cohorts: Sequence[Cohort], others: int, paths: int, random: np.random.Generator
    ) -> None:
        self.space, self.paths = space, paths
        count = np.int16 if others + sum(each.assets for each in cohorts) <= np.iinfo(np.int16).max else np.int32
        self.states: Ints = np.unique(np.concatenate([np.zeros(0, np.int64), *(each.states for each in cohorts)]))
        self.counts: Ints = np.zeros((len(self.states), paths), dtype=count)
        for cohort in cohorts:
            drawn = random.multinomial(
                cohort.assets, cohort.chances / cohort.chances.sum(axis=-1, keepdims=True), paths
            )
            np.add.at(self.counts, np.searchsorted(self.states, cohort.states), drawn.T.astype(count))

    def add(self, states: Ints) -> None:
        """Add an asset in each of these states, on every path."""
        different, counts = np.unique(states, return_counts=True)
        added = np.tile(counts.astype(self.counts.dtype)[:, None], self.paths)
        self._gather([(self.states, self.counts), (different, added)])

    def by_grade(self) -> Ints:
        """[grade, path]: the number of assets."""
        grades = self.space.decode(self.states)[2]
        return np.array([total(self.counts.compress(grades == each, 0)) for each in range(self.space.grade_count)])

    def known(self, rows: Ints, inspected: Flags) -> Ints:
        """[row, path]: the assets whose job is known, because it was deferred or the path has just inspected them."""
        counts = self.counts.take(rows, axis=0)
        return counts if inspected.all() else counts * (inspected | self._waiting[rows, None])

    def expected_jobs(self, years: int) -> Floats:
        """[job, path]: what a visit after so many years is expected to find for the policy to do."""
        states, chances = self.space.ahead(self.states, years)
        jobs = self.space.jobs(states)
        return (
            np.array([(chances * (jobs == job)).sum(axis=1) for job in range(len(self.space.methods) + 1)])
            @ self.counts
        )

    def age(self, random: np.random.Generator) -> None:
        """Wear the assets by a year: of those that get as far as each grade, a binomial number go further."""
        clock, memory, grade = self.space.decode(self.states)
        rows, chances = np.arange(len(grade)), self.space.onward(clock, memory, grade)
        pieces, moving, steps = [(self.states[:0], self.counts[:0])], self.counts, 0
        while len(rows):
            onward = chances[rows, grade[rows] + steps]
            may = (onward.max(axis=1) > _NEVER).nonzero()[0]
            further = binomial(random, moving.take(may, axis=0), onward[may])
            moving[may] -= further
            pieces.append((self.states[rows] + self.space.year_step + steps * GRADE_STEP, moving))
            some = further.max(axis=1, initial=0) > 0
            rows, moving, steps = rows[may][some], further[some], steps + 1
        self._gather(pieces)

    def await_renewal(self, paths: Flags) -> None:
        """On these paths, make every asset wait for its replacement in a block renewal."""
        marked = self.states - self.states % GRADE_STEP + RENEWAL
        self._gather([(self.states, self.counts * ~paths), (marked, self.counts * paths)])

    def end_year(self, jobs: Ints, inspected: Flags, worked: list[tuple[Ints, Ints]]) -> None:
        """Defer the `jobs`, by state, that were found and not done, and take back the `worked` assets: (states,
        counts).
        """
        waiting = self._waiting
        if worked or inspected.any() or waiting.any():
            found = np.flatnonzero((jobs != NO_JOB) & ~waiting)
            deferred = self.known(found, inspected)
            self.counts[found] -= deferred
            # A deferred asset that has worn past its repair waits for nothing.
            rest = self.states - (jobs == NO_JOB) * (self.states % GRADE_STEP)
            self._gather([(rest, self.counts), (self.states[found] + DEFERRED, deferred), *worked])

    @property
    def _waiting(self) -> Flags:
        return self.states % GRADE_STEP > 0

    def _gather(self, pieces: list[tuple[Ints, Ints]]) -> None:
        """Make the stock the sum of these pieces, each (states, counts), without the states that no path has."""
        states, counts = (np.concatenate(each) for each in zip(*pieces, strict=True))
        rows = counts.max(axis=1).nonzero()[0]
        rows = rows[states[rows].argsort()]
        states = states[rows]
        firsts = np.ones(len(rows) + 1, dtype=bool)
        firsts[1:-1] = states[1:] != states[:-1]
        self.states = states[firsts[:-1]]
        # Several rows may go to one state. A sparse product adds them far quicker than np.add.at or a loop.
        adding = np.ones(len(rows), counts.dtype), rows, firsts.nonzero()[0]
        self.counts = scipy.sparse.csr_array(adding, (len(self.states), len(counts))) @ counts


def total(counts: Ints) -> Ints:
    """By path, the sum of one tube's [row, path] counts. It keeps their small integers, which is far quicker."""
    return np.asarray(np.add.reduce(counts, 0, counts.dtype))


def first_of(counts: Ints, wanted: Ints) -> Ints:
    """[row, path]: how many of each row are among the first `wanted` of its path, counting down the rows."""
    if (total(counts) <= wanted).all():
        return counts
    taken = np.zeros_like(counts)
    left: Ints = wanted.astype(counts.dtype)
    for row, offered in zip(taken, counts, strict=True):
        left -= np.minimum(offered, left, out=row)
    return taken
