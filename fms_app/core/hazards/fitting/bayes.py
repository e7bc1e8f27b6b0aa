"""Bayesian updating: a prior, and draws from its posterior given some records."""

import math
from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.core.hazards.fitting.estimates import Z_95
from fms_app.core.hazards.fitting.likelihood import Likelihood, Undetermined
from fms_app.core.hazards.fitting.newton import maximise
from fms_app.core.hazards.fitting.sampler import sample
from fms_app.core.hazards.model import SHAPE_RANGE
from fms_app.core.hazards.parameters import Gaussian, ParameterLayout
from fms_app.errors import InputError
from fms_app.progress import Progress, part, unwatched

LifeRange = tuple[float, float, float]  # the 2.5th, 50th and 97.5th percentile of the expected life
_NUDGE = 1e-5
_LONGEST_LOG_STAY = 50
_WANTED_DRAWS, _WANTED_COSTLY_DRAWS = 1500, 400


@dataclass(frozen=True, eq=False)
class Prior:
    """A Gaussian prior, whose expected life may have a distribution of its own.

    With `life`, the Gaussian only gives the stays' proportions, the effects and the shapes.
    """

    gaussian: Gaussian
    life: LifeRange | None = None

    @property
    def size(self) -> int:
        """How many standard normal variables `at` takes."""
        return self.gaussian.root.shape[1] + (self.life is not None)

    def at(self, z: Floats) -> Floats:
        """The parameters for standard normal z. The log life is a shifted log-normal, so its range may be lopsided."""
        root, stays = self.gaussian.root, self.gaussian.layout.stays
        vector = self.gaussian.mean + z[..., : root.shape[1]] @ root.T
        if self.life:
            low, middle, high = map(math.log, self.life)
            lean = math.log((high - middle) / (middle - low)) or 1e-9
            log_life = middle + (high - middle) * np.expm1(np.minimum(lean * z[..., -1:] / Z_95, 5)) / math.expm1(lean)
            vector[..., :stays] += log_life - np.logaddexp.reduce(vector[..., :stays], axis=-1, keepdims=True)
        return vector

    def draws(self, count: int, seed: int) -> Floats:
        """[draw, parameter]: `count` draws from the prior, less those with a shape or a stay out of range."""
        every = self.at(np.random.default_rng(seed).standard_normal((count, self.size)))
        return every[_allowed(self.gaussian.layout, every)]


def posterior(
    prior: Prior, likelihood: Likelihood | None, terms: Floats, seed: int, progress: Progress = unwatched
) -> Floats:
    """Draw [chain, draw, parameter] from the posterior, or with no likelihood the prior. `terms` are by source."""
    surface = LogPosterior(prior, likelihood, terms)
    try:
        top = maximise(surface, np.zeros(prior.size), part(progress, 0, 0.15), 1e-4)
        mode, covariance = top.parameters, top.covariance
    except Undetermined:  # as against the edge of the domain; the sampler tunes itself from here
        mode = surface.highest[1]
        covariance = np.asarray(np.linalg.inv(-surface.at(mode, 1)[2]), dtype=float)
    wanted = _WANTED_DRAWS if likelihood is None or likelihood.cheap_curvature else _WANTED_COSTLY_DRAWS

    def reported(z: Floats) -> Floats:
        layout, vectors = prior.gaussian.layout, prior.at(z)
        return np.concatenate([vectors, layout.coefficients(vectors)[..., 0]], axis=-1)

    return prior.at(sample(surface.density, mode, covariance, wanted, seed, part(progress, 0.15, 1), reported))


class LogPosterior:
    """The log posterior density of the prior's standard normal z, as a `Surface`. `highest` is its best point yet."""

    cheap_curvature = False

    def __init__(self, prior: Prior, likelihood: Likelihood | None, terms: Floats) -> None:
        self._prior, self._form, self._likelihood = prior, prior.gaussian.layout, likelihood
        self._terms = terms[likelihood.source] if likelihood else terms[:0]
        self.highest = -math.inf, np.zeros(prior.size)

    def loglik(self, vector: Floats) -> float:
        """The log-likelihood of a parameter vector: 0 with no records, and -inf out of range."""
        if (placed := self._placed(vector)) is None:
            return -math.inf
        if self._likelihood is None:
            return 0.0
        value = float(self._likelihood.weight @ self._likelihood.terms(*placed, 0).value)
        return value if math.isfinite(value) else -math.inf

    def density(self, z: Floats) -> float:
        """The log posterior density at z, up to a constant."""
        value = self.loglik(self._prior.at(z)) - float(z @ z) / 2
        if value > self.highest[0]:
            self.highest = value, z.copy()
        return value

    def at(self, parameters: Floats, order: int) -> tuple[float, Floats, Floats]:
        """The density with its gradient and Hessian by z, from finite differences."""
        value, unit = self.density(parameters), np.eye(len(parameters))
        if not order or self._likelihood is None or math.isinf(value):
            return value, -parameters, -unit
        scores, weight = self._scores(parameters), self._likelihood.weight
        if order == 1:
            return value, scores @ weight - parameters, -unit - scores * weight @ scores.T
        bends = np.array([(self._scores(parameters + nudge) - scores) @ weight for nudge in _NUDGE * unit]) / _NUDGE
        return value, scores @ weight - parameters, (bends + bends.T) / 2 - unit

    def refine(self, parameters: Floats) -> None:
        """Make the likelihood's quadrature, if it has any, accurate near this z."""
        if self._likelihood and (placed := self._placed(self._prior.at(parameters))):
            self._likelihood.refine(*placed)

    def fault(self, parameters: Floats, place: int, flat: bool) -> InputError:
        """An error with no text, since `posterior` catches it and samples from the highest point found."""
        return Undetermined("")

    def _placed(self, vector: Floats) -> tuple[Floats, Floats] | None:
        """Wear and shapes; None outside the domain."""
        if not _allowed(self._form, vector):
            return None
        shapes, units = self._form.shapes(vector), np.log(self._likelihood.units) if self._likelihood else 0
        wear = self._form.log_rates(vector, self._terms) + (shapes * units)[:, None]
        return None if np.isnan(wear).any() else (wear, shapes)

    def _scores(self, z: Floats) -> Floats:
        """[z, row]."""
        assert self._likelihood
        scores = np.zeros((len(z), len(self._terms)))
        if placed := self._placed(self._prior.at(z)):
            own, stays = self._likelihood.terms(*placed, 1).score, self._form.stays
            for place, nudge in enumerate(_NUDGE * np.eye(len(z))):
                up, down = (self._placed(self._prior.at(z + way * nudge)) or placed for way in (1, -1))
                scores[place] = (own[:stays] * (up[0] - down[0])).sum(axis=0)
                scores[place] += np.log(up[1] / down[1])[: len(own) - stays] @ own[stays:]
        return scores / (2 * _NUDGE)


def _allowed(layout: ParameterLayout, vector: Floats) -> Flags:
    shapes, within = layout.shapes(vector), np.abs(vector[..., : layout.stays]) < _LONGEST_LOG_STAY
    return np.asarray((within & (shapes >= SHAPE_RANGE[0]) & (shapes <= SHAPE_RANGE[1])).all(axis=-1))
