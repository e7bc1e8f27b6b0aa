"""What the likelihoods of runs share: the chances of a wrong grade, and their place among the parameters."""

from copy import copy
from typing import Self

import numpy as np

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards.fitting.likelihood import Likelihood, RowTerms
from fms_app.core.hazards.runs import Runs

_MOST = 0.45
_FIRST_GUESS = 0.04
_NUDGE = 1e-6


def error_chances(parameters: Floats) -> tuple[Floats, Floats]:
    """The chances of a grade one step better and one step worse, from their two parameters, and their derivatives.

    A squared sine makes a chance of 0 an ordinary maximum, where a logit would run off to infinity.
    """
    return _MOST * np.sin(parameters / 2) ** 2, _MOST * np.sin(parameters) / 2


def recording(parameters: Floats, size: int) -> tuple[Floats, Floats]:
    """[true grade, recorded grade]: the chance of each record; and its derivatives by the two parameters."""
    chances, slopes = error_chances(parameters)
    moves = np.array([np.eye(size, k=-1), np.eye(size, k=1)])
    moves -= moves.sum(axis=2)[..., None] * np.eye(size)
    return np.eye(size) + np.tensordot(chances, moves, 1), slopes[:, None, None] * moves


class RunsLikelihood(Likelihood):
    """A likelihood of `Runs`, with analytic scores. If any grade is `recorded`, the first `extras` are its errors."""

    def __init__(self, runs: Runs, keys: Floats, rough: Likelihood) -> None:
        """`rough` is the plain likelihood of the same records, which gives the first guesses."""
        self.units, self.departures, self.free_shapes = rough.units, rough.departures, rough.free_shapes
        self.misgraded, self._keys = bool((runs.recorded >= 0).any()), keys
        self.extras = np.full(2 * self.misgraded, 2 * np.arcsin(np.sqrt(_FIRST_GUESS / _MOST)))
        self._hold(runs.merged(keys))

    def terms(self, wear: Floats, shapes: Floats, order: int) -> RowTerms:
        """The curvature is the finite difference of the scores."""
        stays, (value, score) = len(wear), self._scored(wear, shapes, order > 0)
        curvature, shaped = np.zeros((len(score) * (order > 1), *score.shape)), stays * self.free_shapes
        for place, nudge in enumerate(_NUDGE * np.eye(len(curvature))):
            by_wear, by_shape, by_extra = np.split(nudge, [stays, stays + shaped])
            nudged = np.append(shapes[:stays] * np.exp(by_shape if shaped else 0), shapes[stays:] + by_extra)
            curvature[place] = (self._scored(wear + by_wear[:, None], nudged, True)[1] - score) / _NUDGE
        return RowTerms(value, score, (curvature + curvature.swapaxes(0, 1)) / 2 if order > 1 else curvature)

    def thinned(self, rows: Ints) -> Self:
        """A copy that holds only these rows, for a pilot fit."""
        part = copy(self)
        part._hold(self._runs.where(rows))
        return part

    def _hold(self, runs: Runs) -> None:
        self._runs, self.weight, self.source = runs, runs.weight, runs.source

    def _scored(self, wear: Floats, shapes: Floats, scored: bool) -> tuple[Floats, Floats]:
        """Each run's log-likelihood, and if `scored` its derivatives, [parameter, run]."""
        raise NotImplementedError
