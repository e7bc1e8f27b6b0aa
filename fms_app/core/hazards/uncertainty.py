"""Parameter uncertainty in one model, and its propagation to whatever is worked out from the model.

A figure is worked out exactly for a few models along the principal axes of the uncertainty, and interpolated for each
draw as a sum of one polynomial for each axis. Thousands of draws then cost no more than those few
(docs/uncertainty.md, "How sure is the curve?").
"""

import zlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from fms_app.core.arrays import Floats
from fms_app.core.hazards.distributions import DISTRIBUTIONS
from fms_app.core.hazards.model import SHAPE_RANGE, STAY_RANGE, DeteriorationModel

Spread = tuple[tuple[float, ...], ...]
# In standard deviations. The first axis is that of the whole life, which matters most.
_PLACES = ((1.0,), (-1.7, 1.7), (-2.6, -1.3, 1.3, 2.6))
_SHORT = 0.06
_FURTHEST = 3.0
_NEGLIGIBLE = 1e-3
_NEAREST = 1e-12
_STREAM = 10**6  # apart from a simulation's own streams, which are numbered by year


@dataclass(frozen=True)
class Uncertainty:
    """A model whose log mean stays, and then log shapes, vary by `spread` · z for standard normal z.

    Tubes that share a fit share z. `frailty_sd` is the standard deviation of a log frailty that is this model's alone.
    """

    model: DeteriorationModel
    spread: Spread
    frailty_sd: float = 0.0

    @cached_property
    def nodes(self) -> tuple[DeteriorationModel, ...]:
        """The models at which to work out a figure exactly: the model itself, then those along each axis."""
        axes = (self._moves @ self._axes).T
        return self.model, *(
            self.moved(z * axis) for axis, places in zip(axes, self._places, strict=True) for z in places
        )

    def weights(self, draws: int, seed: int) -> Floats:
        """[draw, node]: Lagrange weights, which give each random draw's figure from those of the `nodes`."""
        columns = []
        along = np.clip(self._normals(draws, seed) @ self._axes, -_FURTHEST, _FURTHEST).T
        for z, nodes in zip(along, self._places, strict=True):
            columns += [np.prod([(z - o) / (node - o) for o in (0, *nodes) if o != node], axis=0) for node in nodes]
        return np.column_stack([np.ones(draws) - np.sum(columns, axis=0), *columns])

    def moved(self, by: Floats) -> DeteriorationModel:
        """The model with `by` added to its log mean stays and then its log shapes, kept within their limits."""
        model, stays = self.model, len(self.model.rates)
        years = np.clip(np.exp(np.clip(by[:stays], -20, 20)) * model.mean_stays, 2 * STAY_RANGE[0], STAY_RANGE[1] / 2)
        shapes = np.clip(np.exp(np.clip(by[stays:], -20, 20) * (not model.is_markov)) * model.shapes, *SHAPE_RANGE)
        means = [DISTRIBUTIONS[model.distribution].log_mean(shape)[0] for shape in shapes]
        rates = np.exp(shapes * (means - np.log(years)))
        return replace(model, shapes=tuple(shapes.tolist()), rates=tuple(rates.tolist()))

    @cached_property
    def _moves(self) -> Floats:
        by_frailty = -self.frailty_sd / np.array(self.model.shapes)
        return np.column_stack([np.append(by_frailty, 0 * by_frailty), self.spread])

    @cached_property
    def _axes(self) -> Floats:
        """[z, axis], orthonormal."""
        life = self.model.mean_stays @ self._moves[: len(self.model.rates)] / self.model.expected_life
        first = life[None] / size if (size := np.linalg.norm(life)) > _NEGLIGIBLE else np.zeros((0, len(life)))
        _, sizes, others = np.linalg.svd(self._moves - self._moves @ first.T @ first, full_matrices=False)
        return np.vstack([first, others[sizes > _NEGLIGIBLE]]).T

    @cached_property
    def _places(self) -> list[tuple[float, ...]]:
        """Where each axis has its nodes, in standard deviations. Over a short axis a lower degree will do."""
        lengths = np.linalg.norm(self._moves @ self._axes, axis=0)
        return [_PLACES[int(axis == 0) + int(length > _SHORT)] for axis, length in enumerate(lengths)]

    def _normals(self, draws: int, seed: int) -> Floats:
        """A Latin hypercube, whose columns do not depend on how many there are."""
        keys = (zlib.crc32(repr(self.model.rates).encode()), *range(len(self.spread[0])))
        ranks = np.column_stack([np.random.default_rng([seed, key, _STREAM]).permutation(draws) for key in keys])
        return np.asarray(scipy.special.ndtri((ranks + 0.5) / draws))


def mixed_shares(weights: Floats, shares: Floats) -> Floats:
    """Interpolate `shares` [node, …] to [draw, …] with `Uncertainty.weights`.

    They are mixed as log cumulative hazards, which are nearly linear in log rates.
    """
    logs = np.log(-np.log1p(-np.clip(shares, _NEAREST, 1 - _NEAREST)))
    return -np.expm1(-np.exp(np.minimum(np.tensordot(weights, logs, 1), 5)))
