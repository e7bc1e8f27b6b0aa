"""What a model says of the future: grade shares, transitions and remaining life."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, reduce

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fms_app.core.arrays import Floats, Ints, alike
from fms_app.core.hazards.convolution import Convolution, convolution
from fms_app.core.hazards.distributions import DISTRIBUTIONS
from fms_app.core.hazards.model import DeteriorationModel

_AGES_AT_ONCE = 256
_MOST_MODELS = 24


def grade_shares(model: DeteriorationModel, ages: ArrayLike) -> Floats:
    """[age, grade]: the share of assets in each grade at each age, with no work done."""
    at = np.asarray(ages, dtype=float)
    if model.is_markov:
        return _markov_matrices(model, at)[:, 0]
    if len(model.grades) == 2:
        return _lifetime_rows(_lifetime_hazard(model, at))
    return convolution(model, at.max(initial=0)).shares(at)


def transitions(model: DeteriorationModel, ages: ArrayLike, years: float = 1) -> Floats:
    """[age, i, j]: Pr(grade j at age + years | grade i at age). At age 0 an asset has just entered i."""
    at = np.asarray(ages, dtype=float)
    size = len(model.grades)
    if model.is_markov:
        return np.broadcast_to(_markov_matrices(model, np.array([years])), (len(at), size, size))
    matrices = np.zeros((len(at), size, size))
    matrices[:, -1, -1] = 1
    if size == 2:
        matrices[:, 0] = _lifetime_rows(_lifetime_hazard(model, at + years) - _lifetime_hazard(model, at))
        return matrices
    stays = convolution(model, max(at.max(initial=0), years))
    for grade in range(size - 1):
        rows = np.maximum(_given_grade(stays, grade, at, _onward(stays, grade, years)), 0)
        matrices[:, grade, grade:] = rows / rows.sum(axis=1, keepdims=True)
    return matrices


@lru_cache(maxsize=512)
def yearly_matrices(model: DeteriorationModel, years: int, start: int = 0) -> Floats:
    """[clock, i, j]: the chain that policies run on, for an asset that entered grade `start` at clock 0."""
    size = len(model.grades)
    matrices = np.zeros((years, size, size))
    matrices[:, start:, start:] = transitions(model.from_grade(start), np.arange(years))
    if start:
        matrices[:, :start] = yearly_matrices(model, 1)[0, :start]
    matrices.flags.writeable = False
    return matrices


def matrix_over(model: DeteriorationModel, age: float, years: int) -> Floats:
    """[i, j]: the transition matrix over `years` whole years from `age`, as a product of yearly ones."""
    return reduce(np.matmul, transitions(model, age + np.arange(years)), np.eye(len(model.grades)))


def years_to_grades(model: DeteriorationModel, ages: ArrayLike) -> Floats:
    """[age, i, j]: expected years until grade j, given grade i at that age; 0 where j is no worse than i.

    The last column is the remaining life.
    """
    at = np.asarray(ages, dtype=float)
    size = len(model.grades)
    years = np.zeros((len(at), size - 1, size))
    for grade in range(size - 1):
        later = np.cumsum([0, *model.mean_stays[grade + 1 :]])
        if model.distribution == "lognormal":
            wear = _lifetime_wear(model, at)
            years[:, 0, 1] = (
                model.expected_life
                * np.exp(scipy.special.log_ndtr(1 / model.shapes[0] - wear) - scipy.special.log_ndtr(-wear))
                - at
            )
        elif model.shapes[grade] == 1:
            years[:, grade, grade + 1 :] = model.mean_stays[grade] + later
        else:
            stays = convolution(model, at.max(initial=0))
            years[:, grade, grade + 1 :] = _given_grade(stays, grade, at, _mean_rest(stays, grade)) + later
    return years


def remaining_lives(model: DeteriorationModel, rates: Floats, ages: Floats, grades: Ints) -> Floats:
    """Expected years to the worst grade, for assets that each have their own row of `rates`.

    The rest of the present stay needs a model's tables, so where rates take many values, near ones share theirs.
    """
    stays = np.array(model.mean_stays) * (np.array(model.rates) / rates) ** (1 / np.array(model.shapes))
    rank = np.arange(len(model.rates))
    left = (stays * (rank >= grades[:, None])).sum(axis=1)
    if model.is_markov:
        return left
    group = near_rates(rates)
    for each in range(group.max() + 1):
        if (mine := (group == each) & (grades < len(rank))).any():
            near, grade = replace(model, rates=tuple(rates[mine].mean(axis=0).tolist())), grades[mine]
            different, place = np.unique(ages[mine].round(3), return_inverse=True)
            rest = years_to_grades(near, different)[place, grade, grade + 1]
            left[mine] += stays[mine, grade] * (rest / np.array(near.mean_stays)[grade] - 1)
    return left


def near_rates(rates: Floats) -> Ints:
    """For each row, its place among a few groups whose rates are equal, or failing that, near."""
    logs, step = np.log(rates), 1e-9
    while (group := alike(list(np.round(logs / step).T))[1]).max() >= _MOST_MODELS:
        step = max(1.5 * step, 0.01)
    return group


def failure_hazard(model: DeteriorationModel, ages: ArrayLike) -> Floats:
    """The chance of reaching the worst grade within a year, for an asset that has not by each age."""
    working = grade_shares(model, ages)[:, :-1]
    failing = (working * transitions(model, ages)[:, :-1, -1]).sum(axis=1)
    return failing / np.maximum(working.sum(axis=1), np.finfo(float).tiny)


def _lifetime_wear(model: DeteriorationModel, ages: Floats) -> Floats:
    return np.log(model.rates[0]) + model.shapes[0] * np.log(np.maximum(ages, 1e-300))


def _lifetime_hazard(model: DeteriorationModel, ages: Floats) -> Floats:
    return np.where(ages > 0, DISTRIBUTIONS[model.distribution].hazards(_lifetime_wear(model, ages))[0], 0)


def _lifetime_rows(hazard: Floats) -> Floats:
    return np.stack([np.exp(-hazard), -np.expm1(-hazard)], axis=-1)


def _markov_matrices(model: DeteriorationModel, years: Floats) -> Floats:
    generator = np.diag([*(-rate for rate in model.rates), 0.0]) + np.diag(model.rates, k=1)
    # SciPy's shortcut for triangular matrices loses digits when rates nearly agree; another order avoids it.
    order = np.roll(np.arange(len(generator)), 1)
    back = np.argsort(order)
    matrices = scipy.linalg.expm(years[:, None, None] * generator[np.ix_(order, order)])[:, back][:, :, back]
    return np.triu(np.clip(matrices, 0, 1))


def _given_grade(stays: Convolution, grade: int, ages: Floats, outcome: Callable[[Floats], Floats]) -> Floats:
    """The mean of outcome(log years already spent in `grade`) over the assets in that grade at each age."""
    means = np.repeat(outcome(stays.log_times[:1]), len(ages), axis=0)
    aged = np.flatnonzero(ages > 0)
    for first in range(0, len(aged), _AGES_AT_ONCE):
        rows = aged[first : first + _AGES_AT_ONCE]
        log_stay, log_chance = stays.time_in_grade(grade, ages[rows])
        means[rows] = np.einsum("an,anj->aj", scipy.special.softmax(log_chance, axis=1), outcome(log_stay))
    return means


def _onward(stays: Convolution, grade: int, years: float) -> Callable[[Floats], Floats]:
    """The chances of `grade` and each worse one after `years` more, by log years already spent in it."""
    shape, spent = stays.model.shapes[grade], stays.log_times[:, None]

    def hazard_until(log_more: Floats) -> tuple[Floats, Floats]:
        growth = np.logaddexp(0, log_more - spent)
        return spent + growth, stays.cumulative_hazard(grade, spent + growth) * -np.expm1(-shape * growth)

    staying = np.exp(-hazard_until(np.log([years]))[1])
    if grade + 2 == len(stays.model.grades):
        after = np.ones_like(staying)
    else:
        log_stay, hazard = hazard_until(np.log(years) + stays.log_head)
        leaving = scipy.special.softmax(stays.log_hazard(grade, log_stay) - hazard + stays.log_weight, axis=1)
        after = leaving @ grade_shares(stays.model.from_grade(grade + 1), years * np.exp(stays.log_tail))
    spline = scipy.interpolate.CubicSpline(stays.log_times, np.hstack([staying, (1 - staying) * after]))
    return lambda log_stay: spline(np.maximum(log_stay, stays.log_times[0]))


def _mean_rest(stays: Convolution, grade: int) -> Callable[[Floats], Floats]:
    """The mean rest of a stay, by log years already spent: E · Q(1/shape, H) · e^H, with H the hazard so far."""
    power, mean = 1 / stays.model.shapes[grade], stays.model.mean_stays[grade]

    def rest(log_stay: Floats) -> Floats:
        hazard = stays.cumulative_hazard(grade, log_stay)
        near, far = np.minimum(hazard, 500), np.maximum(hazard, 500)
        exact = mean * scipy.special.gammaincc(power, near) * np.exp(near)
        asymptote = power * np.exp(log_stay) / far * (1 + (power - 1) / far * (1 + (power - 2) / far))
        return np.where(hazard < 500, exact, asymptote)[..., None]

    return rest
