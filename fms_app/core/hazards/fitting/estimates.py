"""What a fit finds, in the user's units, and the lives that follow from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.core.hazards.covariates import Link, rates_of
from fms_app.core.hazards.distributions import DISTRIBUTIONS, DistributionName
from fms_app.core.hazards.fitting.misgrading import error_chances
from fms_app.core.hazards.fitting.newton import Maximum
from fms_app.core.hazards.fitting.objective import Objective
from fms_app.core.hazards.parameters import Gaussian, ParameterLayout

Z_95 = 1.959964


@dataclass(frozen=True)
class Interval:
    """An estimate with the ends of its 95 % interval."""

    value: float
    low: float
    high: float

    @classmethod
    def around(cls, log_value: float, variance: float) -> "Interval":
        """The 95 % interval of a quantity whose logarithm is normal."""
        variance = variance if variance >= 0 else 1e6  # rounding error has swamped it
        return cls(*np.exp(np.clip(log_value + Z_95 * np.sqrt(variance) * np.array([0, -1, 1]), -700, 700)).tolist())

    @property
    def log_sd(self) -> float:
        """The standard deviation of the logarithm, for an interval made by `around`."""
        return float(np.log(self.high / self.value)) / Z_95


@dataclass(frozen=True, eq=False)
class Estimates:
    """Maximum-likelihood estimates in the records' own units, with their covariance from the observed information.

    `coefficients` are [stay, intercept and terms], and 0 where not `used`. `covariance` is of all the coefficients in
    that order, and then of the log shapes. `maximum` and `owners` are on the optimiser's scale (see `Objective`).
    """

    link: Link
    distribution: DistributionName
    coefficients: Floats
    used: Flags
    shapes: Floats
    free_shapes: bool
    covariance: Floats
    departures: Floats
    maximum: Maximum
    owners: list[tuple[int, int | None]]
    scaling: tuple[Floats, Floats, Floats]  # the optimiser's units of time, and its terms' means and spreads
    grading_error: Floats | None = None  # [a step better or worse, chance or its standard error]

    @classmethod
    def of(cls, objective: Objective, maximum: Maximum) -> "Estimates":
        """Convert the optimiser's maximum from standardised terms and times to the records' units."""
        design, likelihood = objective.design, objective.likelihood
        used = np.column_stack([np.ones(objective.stays, dtype=bool), design.used])
        free = np.flatnonzero(np.append(used, [likelihood.free_shapes] * objective.stays))
        values, jacobian = objective.in_users_units(maximum.parameters)
        every, covariance = np.zeros(used.size + objective.stays), np.zeros((used.size + objective.stays,) * 2)
        every[free] = values
        covariance[np.ix_(free, free)] = jacobian @ maximum.covariance[: len(free), : len(free)] @ jacobian.T
        errors = None
        if len(likelihood.extras):
            chances, slopes = error_chances(objective.extras(maximum.parameters)[:2])
            deviations = np.sqrt(objective.extras(np.diag(maximum.covariance))[:2])
            errors = np.column_stack([chances, np.abs(slopes) * deviations])
        return cls(
            link=design.link,
            distribution=likelihood.distribution,
            coefficients=every[: used.size].reshape(used.shape),
            used=used,
            shapes=objective.shapes(maximum.parameters),
            free_shapes=likelihood.free_shapes,
            covariance=covariance,
            departures=likelihood.departures,
            maximum=maximum,
            owners=objective.owners,
            scaling=(likelihood.units, objective.centre, objective.spread),
            grading_error=errors,
        )

    @property
    def loglik(self) -> float:
        """The log-likelihood at the maximum."""
        return self.maximum.value

    @property
    def size(self) -> int:
        """The number of parameters fitted."""
        return len(self.maximum.parameters)

    @property
    def aic(self) -> float:
        """Akaike's information criterion. Of fits to the same data, the lower is better."""
        return 2 * self.size - 2 * self.loglik

    @property
    def standard_errors(self) -> Floats:
        """[stay, intercept and terms]: the standard error of each coefficient, or 0 where it is not used."""
        return np.sqrt(np.diag(self.covariance)[: self.used.size]).reshape(self.used.shape)

    @cached_property
    def posterior(self) -> Gaussian:
        """The Gaussian (Laplace) approximation of the posterior under a flat prior, which a saved model keeps."""
        units, centre, spread = self.scaling
        layout = ParameterLayout(self.link, self.distribution, self.free_shapes, self.used[:, 1:], centre)

        def vector(parameters: Floats) -> Floats:
            scaled = np.zeros(self.used.shape)
            scaled[self.used] = parameters[: (end := self.used.sum())]
            log_shapes = parameters[end : end + layout.stays] if self.free_shapes else np.zeros(layout.stays)
            wear, effects, shapes = scaled[:, 0], scaled[:, 1:] / spread, np.exp(log_shapes)
            if self.link == "linear":
                wear, effects = np.log(wear), effects / wear[:, None]
            return layout.joined(np.log(units) + layout.log_means(shapes) - wear / shapes, effects, log_shapes)

        best, nudges = self.maximum.parameters, 1e-4 * np.linalg.cholesky(self.maximum.covariance).T
        return Gaussian(layout, vector(best), np.array([vector(best + n) - vector(best - n) for n in nudges]).T / 2e-4)

    def effect_score(self, stay: int, term: int) -> float:
        """A term's t-value against no effect. A linear link's value ÷ error would depend on the unit of time."""
        place = self.owners.index((stay, term))
        return float(self.maximum.parameters[place] / np.sqrt(self.maximum.covariance[place, place]))

    def shape(self, stay: int) -> Interval:
        """A stay's shape parameter with its 95 % interval."""
        place = self.used.size + stay
        return Interval.around(np.log(self.shapes[stay]), self.covariance[place, place])

    def rates(self, terms: Floats) -> Floats:
        """[row, stay]: the fitted rates for `terms` [row, term]."""
        return rates_of(self.link, self.coefficients, terms)

    def mean_stays(self, terms: Floats, weight: Floats, at_mean_rates: bool = False) -> "MeanStays":
        """The mean stays averaged over assets with these `terms` [row, term] and weights.

        With `at_mean_rates`, they are the stays at the mean of the assets' rates (3.4.34), which are shorter.
        """
        rates, share, stays = np.maximum(self.rates(terms), 1e-300), weight / weight.sum(), len(self.shapes)
        # Either is a power mean of the rates, in which each row has its `part`.
        power = np.ones(stays) if at_mean_rates else -1 / self.shapes
        logs = power * np.log(rates)
        part = share[:, None] * np.exp(logs - logs.max(axis=0))
        log_rate, part = (logs.max(axis=0) + np.log(part.sum(axis=0))) / power, part / part.sum(axis=0)
        slopes = (part if self.link == "log" else part / rates).T @ np.column_stack([np.ones(len(terms)), terms])
        log_means, by_shape = np.array([DISTRIBUTIONS[self.distribution].log_mean(shape) for shape in self.shapes]).T
        by_shape += (log_rate if at_mean_rates else (part * np.log(rates)).sum(axis=0)) / self.shapes
        jacobian = np.zeros((2 * stays, len(self.covariance)))
        by_rate = np.diag(-1 / self.shapes)[:, :, None] * slopes
        jacobian[:stays] = np.hstack([by_rate.reshape(stays, -1), np.diag(by_shape)])
        jacobian[stays:, self.used.size :] = np.eye(stays)
        return MeanStays(np.exp(log_rate), log_means - log_rate / self.shapes, jacobian @ self.covariance @ jacobian.T)


@dataclass(frozen=True, eq=False)
class MeanStays:
    """The rates and mean stays of some assets. `covariance` is of the log mean stays, and then the log shapes."""

    rates: Floats
    log_stays: Floats
    covariance: Floats

    def life(self, stay: int | None = None) -> Interval:
        """One mean stay, or the whole life, with its 95 % interval by the delta method."""
        size = len(self.rates)
        part = np.exp(np.clip(self.log_stays, -300, 300)) * (1 if stay is None else np.arange(size) == stay)
        return Interval.around(np.log(part.sum()), part @ self.covariance[:size, :size] @ part / part.sum() ** 2)
