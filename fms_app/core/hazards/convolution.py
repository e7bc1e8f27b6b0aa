"""When an asset entered its grade: sums of Weibull stays, by one-dimensional quadrature.

Everything is held as a logarithm, so conditioning on a rare event loses no accuracy. The tanh-sinh rule
crowds its nodes towards both ends of an integral, where shapes below 1 make the densities infinite.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
import scipy

from fms_app.core.arrays import Floats
from fms_app.core.hazards.model import DeteriorationModel

# Tables are made up to one of these ages, so that nearby requests share them.
HORIZONS = (64, 256, 1024, 4096)
_LARGEST_EXPONENT = 600.0


class Convolution:
    """The distribution of the time that a new asset has spent in each grade, at any age up to `horizon`."""

    def __init__(self, model: DeteriorationModel, horizon: float) -> None:
        self.model = model
        steepest, flattest = max(*model.shapes, 2.0), min(*model.shapes, 1.0)
        shortest = math.log(min(*model.scales, 1.0))
        span = math.log(horizon) - shortest
        depth = span + 22 / flattest  # a stay is shorter than e^-depth with probability below 1e-9

        step = 0.5 / (steepest * math.hypot(math.pi, span))
        count = math.ceil(math.asinh(depth / math.pi) / step)
        nodes = step * np.arange(-count, count + 1)
        # The integral over (0, t) is split into a head and a tail, given as logarithms of shares of t.
        self.log_head: Floats = scipy.special.log_expit(math.pi * np.sinh(nodes))
        self.log_tail: Floats = self.log_head[::-1]
        self.log_weight: Floats = np.log(step * math.pi * np.cosh(nodes)) + self.log_head + self.log_tail

        fine = 0.15 / steepest
        coarse = np.cumsum(np.minimum(fine * 1.1 ** np.arange(1, 300), 0.3 / flattest))
        busy = np.arange(shortest - 2, math.log(horizon) + 3 * fine, fine)
        self.log_times: Floats = np.concatenate([busy[0] - coarse[coarse < depth][::-1], busy])

        self._log_entry: dict[int, Callable[[Floats], Floats]] = {1: partial(self.log_density, 0)}
        for grade in range(2, len(model.rates)):
            self._log_entry[grade] = self._tabulate_entry(grade)

    def cumulative_hazard(self, grade: int, log_stay: Floats) -> Floats:
        """rate · years^shape, after exp(`log_stay`) years in `grade`."""
        exponent = math.log(self.model.rates[grade]) + self.model.shapes[grade] * log_stay
        return np.exp(np.minimum(exponent, _LARGEST_EXPONENT))

    def log_hazard(self, grade: int, log_stay: Floats) -> Floats:
        """The log of the yearly hazard of leaving `grade`, after exp(`log_stay`) years in it."""
        shape = self.model.shapes[grade]
        return math.log(self.model.rates[grade] * shape) + (shape - 1) * log_stay

    def log_density(self, grade: int, log_stay: Floats) -> Floats:
        """The log density of a stay in `grade` of exp(`log_stay`) years."""
        return self.log_hazard(grade, log_stay) - self.cumulative_hazard(grade, log_stay)

    def time_in_grade(self, grade: int, ages: Floats) -> tuple[Floats, Floats]:
        """Nodes for log(years spent in `grade`) at each positive age, and the log probability of each."""
        log_age = np.log(ages)[:, None]
        if grade == 0:
            return log_age, -self.cumulative_hazard(0, log_age)
        log_stay = log_age + self.log_tail
        entered = self._log_entry[grade](log_age + self.log_head) + log_age + self.log_weight
        return log_stay, entered - self.cumulative_hazard(grade, log_stay)

    def shares(self, ages: Floats) -> Floats:
        """[age, grade]: the probability of each grade at each age, in years (4.3.17)."""
        stays = len(self.model.rates)
        shares = np.zeros((len(ages), stays + 1))
        aged = ages > 0
        shares[~aged, 0] = 1
        for grade in range(stays):
            shares[aged, grade] = np.exp(self.time_in_grade(grade, ages[aged])[1]).sum(axis=1)
        shares[:, -1] = np.maximum(1 - shares.sum(axis=1), 0)
        return shares / shares.sum(axis=1, keepdims=True)

    def _tabulate_entry(self, grade: int) -> Callable[[Floats], Floats]:
        """The log density of the age of entry into `grade`, as a function of log age."""
        log_age = self.log_times[:, None]
        terms = self._log_entry[grade - 1](log_age + self.log_head) + log_age + self.log_weight
        terms += self.log_density(grade - 1, log_age + self.log_tail)
        table = scipy.special.logsumexp(terms, axis=1)
        # arcsinh tames the far tail, whose logarithm itself falls exponentially and would make a spline ring.
        top = table.max() + 10
        spline = scipy.interpolate.CubicSpline(self.log_times, np.arcsinh(table - top))
        first, slope = self.log_times[0], sum(self.model.shapes[:grade]) - 1
        return lambda at: top + np.sinh(spline(np.maximum(at, first))) + slope * np.minimum(at - first, 0)


def convolution(model: DeteriorationModel, oldest: float) -> Convolution:
    """The model's cached tables, good at least up to the age `oldest`, in years."""
    return _cached(model, next((horizon for horizon in HORIZONS if horizon >= oldest), oldest))


@lru_cache(maxsize=256)
def _cached(model: DeteriorationModel, horizon: float) -> Convolution:
    return Convolution(model, horizon)
