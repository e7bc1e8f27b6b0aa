"""The states that one tube's assets can be in, and how time and work move them."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards.convolution import HORIZONS
from fms_app.core.hazards.forecast import yearly_matrices
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.policy import RepairClock, RepairMethod, Rule
from fms_app.core.policies.table import Memory, policy_table

# What an asset is waiting for.
NOTHING, DEFERRED, RENEWAL = range(3)
GRADE_STEP = 3
NEW = 0
# Jobs in the order in which they are paid for: replacement, then the repair of each grade from the worst.
REPLACE, NO_JOB = 0, -1


def repair_job(grade: int, grade_count: int) -> int:
    return grade_count - grade


class States:
    """A state is one number for (clock, memory, grade, waiting), and a higher clock makes a higher number.

    A Markov model has no use for a clock, so there it stays at 0.
    """

    def __init__(
        self,
        model: DeteriorationModel,
        repair_clock: RepairClock,
        methods: Sequence[RepairMethod],
        rule: Rule,
        remembered: Iterable[Memory] = (),
    ) -> None:
        self.model, self.repair_clock, self.methods = model, repair_clock, methods
        self.grade_count = len(model.grades)
        self.table = policy_table(self.grade_count, methods, rule, remembered)
        self._restarts = repair_clock == "restart" and not model.is_markov
        self._starts = [restored * self._restarts for restored, _ in self.table.memories]
        self.year_step = 0 if model.is_markov else len(self._starts) * self.grade_count * GRADE_STEP
        self._matrices = np.zeros((0, 0))
        repairs = np.where(self.table.repaired, self.grade_count - np.arange(self.grade_count), NO_JOB)
        self._jobs = np.where(self.table.replaced, REPLACE, repairs)

    def encode(self, clock: ArrayLike, memory: ArrayLike, grade: ArrayLike) -> Ints:
        within_year = (np.asarray(memory) * self.grade_count + np.asarray(grade)) * GRADE_STEP
        return np.asarray(np.asarray(clock) * self.year_step + within_year, dtype=np.int64)

    def decode(self, states: Ints) -> tuple[Ints, Ints, Ints]:
        """Clock, memory and grade."""
        rest, grade = np.divmod(states // GRADE_STEP, self.grade_count)
        clock, memory = np.divmod(rest, len(self._starts))
        return clock, memory, grade

    def matrices(self, clock: Ints, memory: Ints) -> Floats:
        """[state, i, j] for the coming year."""
        needed = 1 if self.model.is_markov else next((h for h in HORIZONS if h > clock.max(initial=0)), HORIZONS[-1])
        if self._matrices.shape[1] < needed:
            self._matrices = np.stack([yearly_matrices(self.model, needed, k) for k in range(max(self._starts) + 1)])
        return self._matrices[np.take(self._starts, memory), np.minimum(clock, needed - 1)]

    def ahead(self, states: Ints, years: int) -> tuple[Ints, Floats]:
        """[state, grade]: where each state may be after some years with no work, and with what chance."""
        clock, memory, grade = self.decode(states)
        chances = np.eye(self.grade_count)[grade]
        for year in range(years):
            chances = (chances[:, None] @ self.matrices(clock + year, memory))[:, 0]
        return self.encode(clock[:, None] + years, memory[:, None], np.arange(self.grade_count)), chances

    def jobs(self, states: Ints) -> Ints:
        _, memory, grade = self.decode(states)
        return np.where(states % GRADE_STEP == RENEWAL, REPLACE, self._jobs[memory, grade])

    def after_work(self, states: Ints) -> Ints:
        clock, memory, grade = self.decode(states)
        job = self.jobs(states)
        clock = np.where((job != NO_JOB) & self._restarts, 0, clock)
        repaired = self.encode(clock, self.table.next_memory[memory, grade], self.table.next_grade[memory, grade])
        return np.where(job == REPLACE, NEW, repaired)
