"""Checks on a fit: goodness of fit, identifiability, and the likelihood-ratio test."""

from dataclasses import dataclass

import numpy as np
import scipy

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards.agreement import Agreement
from fms_app.core.hazards.counting import counted_matrix
from fms_app.core.hazards.curves import GradesByAge
from fms_app.core.hazards.fitting.estimates import Estimates, MeanStays
from fms_app.core.hazards.fitting.families import Problem, chances
from fms_app.core.hazards.fitting.likelihood import Undetermined, too_few_records
from fms_app.core.hazards.histories import Pairs
from fms_app.core.hazards.lives import Lives
from fms_app.core.hazards.runs import Runs
from fms_app.language import tr
from fms_app.names import grade_name

_MOST_CHECKED = 20_000
_MEANINGLESS = 1e5  # as the ratio of an interval's ends


@dataclass(frozen=True, eq=False)
class GoodnessOfFit:
    """What the inspections found, beside what the fit expects of them.

    `counted` and `expected` are [grade before, grade after] numbers of pairs, `mean_interval` apart on average.
    `predicted` is [age band of `found`, grade] shares.
    """

    counted: Floats
    expected: Floats
    mean_interval: float
    found: GradesByAge
    predicted: Floats
    agreement: Agreement


def goodness_of_fit(problem: Problem, estimates: Estimates, steps: Pairs) -> GoodnessOfFit:
    """Predict the end of each pair in `steps` from its start, so that replacing the worst does not bias the check."""
    size = len(problem.grades)
    if estimates.free_shapes and size > 2 and len(steps.weight) > _MOST_CHECKED and problem.design.used.any():
        steps = steps.where(np.linspace(0, len(steps.weight) - 1, _MOST_CHECKED).astype(np.int64))
    rates = estimates.rates(problem.design.matrix[steps.source])
    each = chances(steps, rates, estimates.shapes, estimates.distribution)
    expected = each * steps.weight[:, None]
    aged = ~np.isnan(steps.age) & ~steps.repaired
    ages = (steps.age + steps.interval)[aged]
    found = GradesByAge.of(ages, steps.after[aged], size, steps.weight[aged])
    by_age = totals_by(GradesByAge.bands(ages), expected[aged], len(found.ages))
    predicted, moves = by_age / found.counts.sum(axis=1, keepdims=True), totals_by(steps.before, expected, size)
    return GoodnessOfFit(
        counted_matrix(steps, size), moves, steps.mean_interval, found, predicted, Agreement.of(steps, each)
    )


def totals_by(group: Ints, rows: Floats, groups: int) -> Floats:
    """[group, column]: the sums of `rows` [row, column] within each group."""
    return np.column_stack([np.bincount(group, column, groups) for column in rows.T]).astype(float)


def pooled_stays(problem: Problem, estimates: Estimates) -> MeanStays:
    """The stays at the mean rates of all the data (3.4.34). Refuses a fit that leaves one of them unbounded."""
    pooled = estimates.mean_stays(problem.covariates, problem.data.weight, at_mean_rates=True)
    for stay, grade in enumerate(problem.grades[:-1]):
        if not pooled.life(stay).high <= _MEANINGLESS * pooled.life(stay).low:
            raise Undetermined(too_few_records(tr("the rate of grade {grade}", grade=grade_name(grade))))
    return pooled


def likelihood_ratio(first: Estimates, second: Estimates, pooled: Estimates) -> tuple[float, float]:
    """The Chow statistic of two separate fits against one pooled fit (3.5.43), and its χ² p-value.

    The degrees of freedom are the parameters of one fit.
    """
    statistic = max(2 * (first.loglik + second.loglik - pooled.loglik), 0)
    return statistic, float(scipy.special.chdtrc(pooled.size, statistic))


def improvement_loglik(runs: Runs) -> float:
    """What the plain Markov log-likelihood lacks, to be set against that of these misgraded runs.

    That is the chance of each first grade, and of each improvement or its absence, taken as real and at its own rate.
    """
    size = int(runs.high.max()) + 1
    before, after = runs.recorded[:, :-1], runs.recorded[:, 1:]
    run, step = np.nonzero((before >= 0) & (after >= 0))
    before, after = before[run, step], after[run, step]
    moves = np.bincount(before * size + np.minimum(after, before), runs.weight[run], size**2).reshape(size, size)
    firsts = np.bincount(runs.recorded[runs.start < 0, 0], runs.weight[runs.start < 0], size)
    counts = np.vstack([moves, firsts])
    return float(scipy.special.xlogy(counts, counts / np.maximum(counts.sum(axis=1, keepdims=True), 1e-300)).sum())


def low_and_high(values: Floats, weight: Floats) -> list[float]:
    """A covariate's weighted 10th and 90th percentiles, or its extremes if those two are equal."""
    ends = np.unique(np.quantile(values, [0.1, 0.9], weights=weight, method="inverted_cdf"))
    return ends.tolist() if len(ends) > 1 else [values.min(), values.max()]


def age_spread(lives: Lives) -> float:
    """The standard deviation of the log ages that bound the lives; infinite if any failure is exact."""
    if (lives.lower == lives.upper).any():
        return np.inf
    ages = np.hstack([lives.lower, lives.upper])
    seen = (ages > 0) & np.isfinite(ages)
    logs, weight = np.log(ages[seen]), np.broadcast_to(lives.weight[:, None], ages.shape)[seen]
    return float(np.sqrt(np.average((logs - np.average(logs, weights=weight)) ** 2, weights=weight)))
