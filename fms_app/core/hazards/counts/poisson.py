"""The Poisson and Poisson–gamma fits to counts of defects (docs/counts.md, "The model")."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from fms_app.core.arrays import Floats, Ints, Rows
from fms_app.core.hazards.covariates import Link
from fms_app.core.hazards.fitting.estimates import Interval
from fms_app.core.hazards.fitting.newton import Maximum, maximise
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.names import term_name
from fms_app.progress import Progress, unwatched

# The profile likelihood can have a top at 0 and another inside, so it is scanned before it is climbed.
_LOG_VARIANCES = np.arange(-13.0, 8.0)
_LEAST_GAIN = 1e-6  # in log-likelihood; less is rounding error
_NUDGE = 0.02


@dataclass(frozen=True)
class Counts(Rows):
    """`events` in an `exposure`, such as lamp-years. A row stands for `weight` equal rows of the same `group`.

    `terms` are [row, term], and groups are numbered from 0.
    """

    events: Floats
    exposure: Floats
    weight: Floats
    terms: Floats
    group: Ints

    def by_group(self, values: Floats, groups: int) -> Floats:
        """The weighted totals in each group of `values`, which are [row] or [row, column]."""
        if values.ndim == 2:
            return np.column_stack([self.by_group(column, groups) for column in values.T])
        return np.bincount(self.group, self.weight * values, groups).astype(float)


@dataclass(frozen=True, eq=False)
class RateScale:
    """The optimiser's scale: terms are standardised, and rates are relative to the `crude` one, events ÷ exposure."""

    link: Link
    crude: float
    centre: Floats
    spread: Floats

    def rates(self, parameters: Floats, terms: Floats) -> tuple[Floats, Floats]:
        """The rates [row], and the slopes of their logarithms [row, parameter]. A linear link's are kept positive."""
        design = np.column_stack([np.ones(len(terms)), (terms - self.centre) / self.spread])
        linear = design @ parameters
        if self.link == "log":
            return self.crude * np.exp(linear.clip(-300, 300)), design
        return self.crude * linear.clip(1e-100), design / linear.clip(1e-100)[:, None]

    def in_users_units(self, parameters: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """The intercept and the terms' coefficients, and their standard errors."""
        change = np.diag(np.append(1, 1 / self.spread))
        change[0, 1:] = -self.centre / self.spread
        change *= 1 if self.link == "log" else self.crude
        values = change @ parameters
        values[0] += math.log(self.crude) if self.link == "log" else 0
        return values, np.sqrt(np.diag(change @ covariance @ change.T))


@dataclass(eq=False)
class _Likelihood:
    """The log-likelihood of the coefficients at one variance of the frailty, which is integrated out exactly."""

    counts: Counts
    groups: int
    scale: RateScale
    names: Sequence[str]
    constant: float  # the exposures' and factorials' part
    variance: float = 0.0
    cheap_curvature: bool = True

    def at(self, parameters: Floats, order: int) -> tuple[float, Floats, Floats]:
        counts, variance = self.counts, self.variance
        rates, slopes = self.scale.rates(parameters, counts.terms)
        if self.scale.link == "linear" and rates.min() < 1e-12 * self.scale.crude:
            return -math.inf, np.zeros(0), np.zeros(0)
        means, events = rates * counts.exposure, counts.weight * counts.events
        seen, due = counts.by_group(counts.events, self.groups), counts.by_group(means, self.groups)
        value = self.constant + float(events @ np.log(rates))
        if variance:
            shape, gammaln = 1 / variance, scipy.special.gammaln
            mixing = gammaln(shape + seen) - gammaln(shape) - seen * math.log(shape)
            value += float((mixing - (shape + seen) * np.log1p(variance * due)).sum())
        else:
            value -= float(due.sum())
        frailty = (1 + variance * seen) / (1 + variance * due)
        fitted = counts.weight * means * frailty[counts.group]
        pulls = counts.by_group(means[:, None] * slopes, self.groups)
        hessian = (pulls.T * (variance * frailty / (1 + variance * due))) @ pulls
        hessian -= (slopes.T * (fitted if self.scale.link == "log" else events)) @ slopes
        return value, (events - fitted) @ slopes, hessian

    def refine(self, parameters: Floats) -> None:
        """Nothing here is approximate."""

    def fault(self, parameters: Floats, place: int, flat: bool) -> InputError:
        if not self.names:
            return InputError(tr("The counts do not determine a rate. Use more records."))
        # The intercept runs off only together with some term.
        name = term_name(self.names[place - 1 if place else int(np.abs(parameters[1:]).argmax())])
        if self.scale.link == "linear" and not flat:
            return InputError(
                tr("The fit found no best value for {name}. Use the log link, or fewer covariates.", name=name)
            )
        message = tr(
            "The counts do not determine the effect of {name}: it never varies, or repeats another covariate, "
            "or one of its values has no failure. Leave that covariate out.",
            name=name,
        )
        return InputError(message)


@dataclass(frozen=True, eq=False)
class CountFit:
    """Maximum-likelihood estimates. `variance` is the frailty's, and 0 is the plain Poisson model.

    `covariance` is of the `parameters`, on the optimiser's `scale`, and then of the log variance. `gain` is in
    log-likelihood over the Poisson model.
    """

    counts: Counts
    groups: int
    scale: RateScale
    parameters: Floats
    covariance: Floats
    variance: float
    loglik: float
    gain: float

    @property
    def p_value(self) -> float:
        """The likelihood-ratio test of no difference. A variance of 0 is on the boundary, so χ²(1) is halved."""
        return float(scipy.special.ndtr(-math.sqrt(2 * self.gain))) if self.gain > 0 else 1.0

    @property
    def coefficients(self) -> tuple[Floats, Floats]:
        """The intercept and the terms' coefficients in the records' units, and their standard errors."""
        return self.scale.in_users_units(self.parameters, self.covariance[:-1, :-1])

    @property
    def rate(self) -> Interval:
        """Events in a unit of exposure at a frailty of 1, averaged over the exposure, with its 95 % interval."""
        means, pulls = self.totals(self.counts)
        slope = pulls.sum(axis=0) / means.sum()
        rate = means.sum() / (self.counts.weight @ self.counts.exposure)
        return Interval.around(math.log(rate), slope @ self.covariance[:-1, :-1] @ slope)

    @property
    def seen(self) -> Floats:
        """[group]: the events counted."""
        return self.counts.by_group(self.counts.events, self.groups)

    def means(self, rows: Counts) -> Floats:
        """[row]: the events expected at a frailty of 1."""
        return self.scale.rates(self.parameters, rows.terms)[0] * rows.exposure

    def totals(self, rows: Counts) -> tuple[Floats, Floats]:
        """The events expected at a frailty of 1 [group], and their slopes [group, parameter]."""
        rates, slopes = self.scale.rates(self.parameters, rows.terms)
        means = rates * rows.exposure
        return rows.by_group(means, self.groups), rows.by_group(means[:, None] * slopes, self.groups)

    def frailties(self) -> list[Interval]:
        """Each group's posterior mean frailty, and the 95 % interval of its gamma posterior."""
        if not self.variance:
            return [Interval(1.0, 1.0, 1.0)] * self.groups
        shape, rate = 1 / self.variance + self.seen, 1 / self.variance + self.totals(self.counts)[0]
        low, high = (scipy.special.gammaincinv(shape, end) / rate for end in (0.025, 0.975))
        return list(map(Interval, (shape / rate).tolist(), low.tolist(), high.tolist()))


def fit_counts(
    counts: Counts, groups: int, link: Link, names: Sequence[str], mixed: bool, progress: Progress = unwatched
) -> CountFit:
    """Fit the rate, and if `mixed` the variance of a gamma frailty among the groups. `names` are the terms'.

    Every row needs some exposure, and some row an event.
    """
    exposure, events = counts.weight * counts.exposure, counts.weight * counts.events
    centre = exposure @ counts.terms / exposure.sum()
    spread = np.sqrt(exposure @ (counts.terms - centre) ** 2 / exposure.sum())
    varies = np.ptp(counts.terms, axis=0) > 0
    scale = RateScale(link, float(events.sum() / exposure.sum()), centre, np.where(varies, spread, np.inf))
    constant = events @ np.log(counts.exposure) - counts.weight @ scipy.special.gammaln(counts.events + 1)
    plain = _Likelihood(counts, groups, scale, names, float(constant))
    pooled = maximise(plain, np.append(float(link == "linear"), np.zeros(len(names))), unwatched)

    def best_at(log_variance: float) -> Maximum:
        return maximise(replace(plain, variance=math.exp(log_variance)), pooled.parameters, unwatched)

    def loss(log_variance: float) -> float:
        try:
            return pooled.value - best_at(log_variance).value
        except InputError:  # at a far too large variance, nothing is determined
            return 1e30

    if mixed:
        losses = []
        for place, each in enumerate(_LOG_VARIANCES):
            progress(place / len(_LOG_VARIANCES))
            losses.append(loss(each))
        near = _LOG_VARIANCES[np.argmin(losses)]
        top = scipy.optimize.minimize_scalar(loss, bounds=(near - 1, near + 1), method="bounded")
        if -top.fun > _LEAST_GAIN:
            below, best, above = (best_at(top.x + nudge) for nudge in (-_NUDGE, 0, _NUDGE))
            # The inverse of the whole observed information, from the profile's curvature and its path.
            curvature = max((2 * best.value - below.value - above.value) / _NUDGE**2, _LEAST_GAIN)
            path = np.append((above.parameters - below.parameters) / (2 * _NUDGE), 1)
            covariance = np.pad(best.covariance, (0, 1)) + np.outer(path, path) / curvature
            gain = best.value - pooled.value
            return CountFit(counts, groups, scale, best.parameters, covariance, math.exp(top.x), best.value, gain)
    return CountFit(counts, groups, scale, pooled.parameters, np.pad(pooled.covariance, (0, 1)), 0.0, pooled.value, 0.0)
