"""The states that one tube's assets can be in, and how time and work move them."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards.convolution import HORIZONS
from fms_app.core.hazards.forecast import yearly_matrices
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.hazards.uncertainty import mixed_shares
from fms_app.core.policies.policy import Policy, RepairClock, RepairMethod
from fms_app.core.policies.table import Memory, after_repair, memories_of, policy_table

# What an asset is waiting for.
NOTHING, DEFERRED, RENEWAL = range(3)
GRADE_STEP = 3
NEW = 0
# A job is replacement, or else the number of a repair method, from 1.
REPLACE, NO_JOB = 0, -1
# The nodes of an `Uncertainty`, and the [path, node] weights on them.
Drawn = tuple[Sequence[DeteriorationModel], Floats]


class States:
    """The states that a tube's assets can be in, and how a year's wear and a job move them.

    A state is one number for (repair clock in years, repair memory, grade, what it is waiting for), and a higher clock
    makes a higher number. A Markov model's clock stays at 0 unless the policy reads it. `methods` are those open to the
    tube, which may be more than its `policy` uses. With `drawn`, each sample path wears by a model of its own.
    """

    def __init__(
        self,
        model: DeteriorationModel,
        repair_clock: RepairClock,
        methods: Sequence[RepairMethod],
        policy: Policy,
        remembered: Iterable[Memory] = (),
        drawn: Drawn | None = None,
    ) -> None:
        self.model, self.repair_clock, self.methods = model, repair_clock, methods
        self.grade_count = size = len(model.grades)
        self.table = table = policy_table(size, methods, policy, {*remembered, *memories_of(methods)})
        keeps_clock = not model.is_markov or bool(table.ages)
        self._restarts = repair_clock == "restart" and keeps_clock
        self._starts = np.array([grade * (self._restarts and not model.is_markov) for grade, _ in table.memories])
        self.year_step = len(self._starts) * size * GRADE_STEP * keeps_clock
        self._models = drawn[0] if drawn else (model,)
        self._weights = drawn[1] if drawn else None
        self._matrices: Floats = np.zeros((0, 0, 0))  # [model, start, clock, i, j]
        self._onward: Floats = np.zeros((0, 0, 0))  # the same, as `onward` gives it
        self._jobs = np.where(table.replaced, REPLACE, NO_JOB)
        # [job, memory, grade]: the state at clock 0 that a job leaves, or -1 where it may not be done.
        self._left = np.full((len(methods) + 1, len(table.memories), size), -1)
        self._left[REPLACE] = NEW
        for job, method in enumerate(methods, start=1):
            if method.name in policy.repairs:
                self._jobs[..., method.grade][table.repaired[..., method.grade]] = job
            for place, memory in enumerate(table.memories):
                if left := after_repair(memory, method.restores, method.limit):
                    self._left[job, place, method.grade] = self.encode(0, table.memories.index(left), method.restores)

    @property
    def varies_by_path(self) -> bool:
        """Whether each sample path wears by a model of its own."""
        return self._weights is not None

    def tabulate(self, states: Ints) -> None:
        """Make the tables of wear long enough for these states, so that `onward` then only reads them."""
        self._tabulated(*self.decode(states)[:2])

    def encode(self, clock: ArrayLike, memory: ArrayLike, grade: ArrayLike) -> Ints:
        """The state of an asset that is waiting for nothing. `memory` is a place in the policy table's memories."""
        within_year = (np.asarray(memory) * self.grade_count + np.asarray(grade)) * GRADE_STEP
        return np.asarray(np.asarray(clock) * self.year_step + within_year, dtype=np.int64)

    def decode(self, states: Ints) -> tuple[Ints, Ints, Ints]:
        """The clock, memory and grade of each state."""
        rest, grade = np.divmod(states // GRADE_STEP, self.grade_count)
        clock, memory = np.divmod(rest, len(self._starts))
        return clock, memory, grade

    def onward(self, clock: Ints, memory: Ints, grade: Ints) -> Floats:
        """[state, j, path]: the chance of going beyond grade j in the coming year, for an asset that gets to j.

        There is one path unless each has its own model.
        """
        start, clock = self._tabulated(clock, memory)
        onward = self._onward[:, start, clock, grade]
        drawn = (
            np.minimum(onward, 1) if self._weights is None else mixed_shares(self._weights, onward) * onward.any(axis=0)
        )
        return drawn.transpose(1, 2, 0)

    def ahead(self, states: Ints, years: int, by_path: bool = False) -> tuple[Ints, Floats]:
        """[state, grade]: where each state may be after some years with no work, and with what chance.

        `by_path` makes the chances [state, path, grade] if each path has its own model.
        """
        clock, memory, grade = self.decode(states)
        weights = self._weights if by_path else None
        models = 1 if weights is None else len(self._models)
        chances = np.tile(np.eye(self.grade_count)[grade], (models, 1, 1))
        for year in range(years):
            start, at = self._tabulated(clock + year, memory)
            yearly = self._matrices[:, start, at][:models]
            chances = (chances[..., None, :] @ yearly)[..., 0, :]
        later = self.encode(clock[:, None] + years, memory[:, None], np.arange(self.grade_count))
        if weights is None:
            return later, chances[0]
        at_least = np.minimum.accumulate(
            mixed_shares(weights, np.cumsum(chances[..., ::-1], axis=2)[..., ::-1]), axis=2
        )
        return later, (-np.diff(at_least, axis=2, append=0) * chances.any(axis=0)).swapaxes(0, 1)

    def jobs(self, states: Ints) -> Ints:
        """The job that the policy, or a block renewal under way, gives each state; `NO_JOB` if none."""
        clock, memory, grade = self.decode(states)
        return np.where(states % GRADE_STEP == RENEWAL, REPLACE, self._jobs[self.table.phase(clock), memory, grade])

    def after(self, states: Ints) -> Ints:
        """[job, state]: the state that each job would leave, or -1 where that job does not apply."""
        clock, memory, grade = self.decode(states)
        left = self._left[:, memory, grade]
        left[1:] += (left[1:] >= 0) * (0 if self._restarts else clock * self.year_step)
        return left

    def _tabulated(self, clock: Ints, memory: Ints) -> tuple[Ints, Ints]:
        """Each state's start and clock in the tables of the coming year's wear, which are first made long enough."""
        oldest = clock.max(initial=0)
        needed = 1 if self.model.is_markov else next((h for h in HORIZONS if h > oldest), HORIZONS[-1])
        if self._matrices.shape[2] < needed:
            starts = range(max(self._starts) + 1)
            self._matrices = np.array([[yearly_matrices(model, needed, k) for k in starts] for model in self._models])
            at_least = np.cumsum(self._matrices[..., ::-1], axis=-1)[..., ::-1]
            self._onward = np.zeros(at_least.shape)
            np.divide(at_least[..., 1:], at_least[..., :-1], out=self._onward[..., :-1], where=at_least[..., :-1] > 0)
        return self._starts[memory], np.minimum(clock, needed - 1)
