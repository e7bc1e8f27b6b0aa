"""The Markov hazard model on runs whose true grades are partly hidden, by the forward algorithm."""

import numpy as np

from fms_app.core.arrays import Floats, alike
from fms_app.core.hazards.fitting.likelihood import Likelihood
from fms_app.core.hazards.fitting.markov import MarkovLikelihood
from fms_app.core.hazards.fitting.misgrading import RunsLikelihood, recording
from fms_app.core.hazards.histories import Pairs
from fms_app.core.hazards.runs import Runs

_MANY_RUNS = 1000  # beyond which a finite-difference curvature is worth avoiding
_NUDGE = 1e-20j  # a complex step, which gives a derivative exactly


class HiddenMarkovLikelihood(RunsLikelihood):
    """Where a run's start is not known, the last `extras` give the shares of the grades there."""

    def __init__(self, runs: Runs, keys: Floats, rough: Likelihood) -> None:
        super().__init__(runs, keys, rough)
        self.cheap_curvature = len(self.weight) < _MANY_RUNS
        if (unknown := runs.start < 0).any():
            seen = runs.recorded[unknown, (runs.recorded[unknown] >= 0).argmax(axis=1)]
            counts = np.bincount(seen, runs.weight[unknown], len(self.units) + 1) + 1
            angles = 2 * np.arcsin(np.sqrt(counts / np.cumsum(counts[::-1])[::-1]))
            self.extras = np.append(self.extras, angles[:-1])

    def _hold(self, runs: Runs) -> None:
        super()._hold(runs)
        size, gaps = len(self.units) + 1, np.diff(runs.time, axis=1, prepend=0)
        run, step = np.nonzero(gaps > 1e-9)
        different, matrix = alike([gaps[run, step], *self._keys[runs.source[run]].T])
        # Each step's matrix; the last is the identity, for a step that takes no time.
        self._matrix, self._count = np.full(gaps.shape, len(different)), len(different) + 1
        self._matrix[run, step] = matrix
        before, after = (np.tile(each[:-1], len(different)) for each in np.triu_indices(size))
        owner = np.repeat(np.arange(len(different)), len(before) // len(different))
        cells = Pairs.of(before, after, gaps[run, step][different][owner], np.ones(len(owner)))
        self._cells = MarkovLikelihood([""] * size, cells, cells.source[:, None].astype(float), self.units)
        order = self._cells.source
        self._places, self._wear_of = (owner[order], before[order], after[order]), run[different][owner[order]]
        grade = np.arange(size)
        self._allowed = (runs.low[..., None] <= grade) & (grade <= runs.high[..., None])

    def _scored(self, wear: Floats, shapes: Floats, scored: bool) -> tuple[Floats, Floats]:
        runs, stays, size = self._runs, len(wear), len(wear) + 1
        cells, extras = self._cells.terms(wear[:, self._wear_of], shapes, int(scored)), shapes[stays:]
        # [matrix, itself and then its derivative by each wear, from, to]
        matrices = np.zeros((self._count, 1 + len(cells.score), size, size))
        matrices[:, 0, -1, -1], matrices[-1, 0] = 1, np.eye(size)
        matrix, before, after = self._places
        matrices[matrix, :, before, after] = (np.exp(cells.value) * np.vstack([np.ones(len(matrix)), cells.score])).T
        first = np.zeros((len(runs.start), 1 + (stays + len(extras)) * scored, size))
        first[:, 0] = np.eye(size)[runs.start]
        if len(extras) > 2:
            first[runs.start < 0, 0] = _shares(extras[2:])
            for place, nudge in enumerate(_NUDGE * np.eye(stays * scored), start=stays + 3):
                first[runs.start < 0, place] = _shares(extras[2:] + nudge).imag / _NUDGE.imag
        whole = self._forward(first, matrices, extras, np.ones_like(runs.given))
        if runs.given.any():
            whole -= self._forward(first, matrices, extras, runs.given)
        return whole[0], whole[1:]

    def _forward(self, chances: Floats, matrices: Floats, extras: Floats, heeded: np.ndarray) -> Floats:
        """[log probability and then its derivatives, run] of the `heeded` steps, from the `chances` at the start."""
        runs, size, log_scale = self._runs, chances.shape[2], np.zeros(len(chances))
        records, slopes = recording(extras[:2], size) if self.misgraded else (np.eye(size), np.zeros(0))
        for step in range(np.flatnonzero(heeded.any(axis=0))[-1] + 1):
            own = matrices[self._matrix[:, step]]
            worn = np.einsum("ri,rkij->rkj", chances[:, 0], own[:, 1:])
            chances = chances @ own[:, 0]
            chances[:, 1 : 1 + worn.shape[1]] += worn
            chances *= (self._allowed[:, step] | ~heeded[:, step, None])[:, None]
            if (graded := np.flatnonzero((runs.recorded[:, step] >= 0) & heeded[:, step])).size:
                seen, before = runs.recorded[graded, step], chances[graded, :1]
                chances[graded] *= records.T[seen, None]
                if chances.shape[1] > 1:
                    chances[graded, size : size + 2] += before * slopes.transpose(2, 0, 1)[seen]
            total = np.maximum(chances[:, 0].sum(axis=1), 1e-200)
            chances, log_scale = chances / total[:, None, None], log_scale + np.log(total)
        return np.vstack([log_scale, chances[:, 1:].sum(axis=2).T])


def _shares(angles: np.ndarray) -> np.ndarray:
    """Each grade takes a squared sine of what the better ones have left, so that any share may be 0."""
    taken = np.append(np.sin(angles / 2) ** 2, 1)
    return np.asarray(taken * np.cumprod(np.append(1, 1 - taken[:-1])))
