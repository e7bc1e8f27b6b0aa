"""A fit beside what was seen, and what it says of particular cases."""

from dataclasses import dataclass, replace

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.counting import counted_matrix
from fms_app.core.hazards.covariates import design_matrix
from fms_app.core.hazards.fitting.estimates import MeanStays
from fms_app.core.hazards.fitting.families import chances
from fms_app.core.hazards.forecast import failure_hazard, grade_shares, near_rates
from fms_app.core.hazards.histories import Histories
from fms_app.core.hazards.lives import Lives, lives_of, usable_lives
from fms_app.core.hazards.turnbull import Survival, turnbull
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.deterioration.fitting.family_fit import Fit
from fms_app.services.deterioration.forecasting import Curves, GradesByAge, curves_of
from fms_app.services.models.rates import case_columns

_MOST_CHECKED = 20_000
_ORDINARY_LIVES = (1, 300)


@dataclass(frozen=True, eq=False)
class GoodnessOfFit:
    """`counted` and `expected` are [before, after] numbers of pairs. `predicted` is [band of `found`, grade]."""

    counted: Floats
    expected: Floats
    mean_interval: float
    found: GradesByAge
    predicted: Floats


@dataclass(frozen=True, eq=False)
class Case:
    """Assets with these `values`, and otherwise like those in the records."""

    values: dict[str, float | str]
    mean_stays: MeanStays


@dataclass(frozen=True, eq=False)
class Diagnosis:
    curves: Curves
    check: GoodnessOfFit | None
    cases: list[Case]


def diagnose(fit: Fit) -> Diagnosis:
    life, check = fit.life().value, _check(fit)
    # A table may count hours or cycles, which are drawn in a unit near a tenth of the life.
    ordinary = fit.observations.in_years or _ORDINARY_LIVES[0] <= life <= _ORDINARY_LIVES[1]
    unit = 1.0 if ordinary else 10.0 ** np.floor(np.log10(life) - 0.5)
    observed = check.found if check else GradesByAge.of(np.zeros(0), np.zeros(0, dtype=np.int64), len(fit.grades))
    curves = curves_of(fit.model(fit.mean_stays.rates, unit), observed, _survival(fit), unit, fit.observations.in_years)
    return Diagnosis(_over_assets(fit, curves) if fit.effects else curves, check, _cases(fit))


def _over_assets(fit: Fit, curves: Curves) -> Curves:
    """Unlike assets together do not follow the curve of their mean, so each kind is drawn and the curves averaged."""
    rows, ages = fit.sample.problem.data, curves.ages / curves.unit
    rates = fit.estimates.rates(fit.sample.problem.design.matrix[rows.source])
    group, shares, failing = near_rates(np.maximum(rates, 1e-300)), np.zeros_like(curves.shares), np.zeros(len(ages))
    for each, share in enumerate(np.bincount(group, rows.weight) / rows.weight.sum()):
        try:
            model = fit.model(rates[group == each].mean(axis=0), curves.unit)
        except InputError:  # a few extreme assets have stays beyond those that can be drawn
            return curves
        shares += (own := share * grade_shares(model, ages))
        failing += own[:, :-1].sum(axis=1) * failure_hazard(model, ages)
    return replace(curves, shares=shares, hazard=failing / np.maximum(shares[:, :-1].sum(axis=1), 1e-300))


def _check(fit: Fit) -> GoodnessOfFit | None:
    """Each inspection is predicted from the observation before it, so replacing the worst does not bias the check."""
    if (steps := fit.sample.steps) is None:
        return None
    estimates, size = fit.estimates, len(fit.grades)
    if estimates.free_shapes and size > 2 and len(steps.weight) > _MOST_CHECKED and fit.effects:
        steps = steps.where(np.linspace(0, len(steps.weight) - 1, _MOST_CHECKED).astype(np.int64))
    rates = estimates.rates(fit.sample.problem.design.matrix[steps.source])
    expected = chances(steps, rates, estimates.shapes, estimates.distribution) * steps.weight[:, None]
    counted = counted_matrix(steps, size)
    aged = ~np.isnan(steps.age) & ~steps.repaired
    ages = (steps.age + steps.interval)[aged]
    found = GradesByAge.of(ages, steps.after[aged], size, steps.weight[aged])

    def by(group: np.ndarray, rows: Floats, length: int) -> Floats:
        return np.column_stack([np.bincount(group, column, length) for column in rows.T]).astype(float)

    predicted = by(GradesByAge.bands(ages), expected[aged], len(found.ages)) / found.counts.sum(axis=1, keepdims=True)
    return GoodnessOfFit(
        counted,
        by(steps.before, expected, size),
        float(np.average(steps.interval, weights=steps.weight)),
        found,
        predicted,
    )


def _survival(fit: Fit) -> Survival | None:
    lives, observations = fit.sample.problem.data, fit.observations
    if isinstance(lives, Lives) and len(fit.grades) == 2:
        return turnbull(lives)
    if not isinstance(observations.data, Histories):
        return None
    lifetimes = observations.data.as_lifetimes(len(observations.grades))
    lives = lives_of(lifetimes, 2, observations.weights, observations.settings.fit.installation)[0]
    return turnbull(usable_lives(lives, np.ones(len(observations.weights), dtype=bool))[0])


def _cases(fit: Fit) -> list[Case]:
    """The one asked for, then each level of each covariate, or a low and a high value of it."""
    sample, effects, design = fit.sample, fit.effects, fit.sample.problem.design
    terms, weight = design.matrix[sample.problem.data.source], sample.problem.data.weight
    asked = fit.observations.settings.model.covariates
    wanted = (
        [{name: values[0] for name, values in case_columns(asked, {n: sample.levels[n] for n in effects}).items()}]
        if asked
        else []
    )
    for name in effects:
        values: list[float] | tuple[str, ...] = sample.levels[name]
        if not values:
            column = terms[:, [term.covariate for term in design.terms].index(name)]
            ends = np.unique(np.quantile(column, [0.1, 0.9], weights=weight, method="inverted_cdf"))
            values = ends.tolist() if len(ends) > 1 else [column.min(), column.max()]
        wanted += [{name: value} for value in values]
    cases = []
    for case in wanted:
        given = design_matrix(design.terms, sample.levels, {name: [value] for name, value in case.items()}, 1)
        for term, value, column in zip(design.terms, given[0], terms.T, strict=True):
            if abs(value - (column.min() + column.max()) / 2) > 1.5 * np.ptp(column):
                message = tr(
                    "{name} = {value:g} is far outside the records, which run from {least:g} to {most:g}. "
                    "Give a nearer value.",
                    name=term.name,
                    value=value,
                    least=column.min(),
                    most=column.max(),
                )
                raise InputError(message)
        if not np.isnan(fit.estimates.rates(rows := np.where(np.isnan(given), terms, given))).any():
            cases.append(Case(case, fit.estimates.mean_stays(rows, weight)))
        elif asked and case is wanted[0]:
            raise InputError(
                tr("The linear link gives no positive rate for these values. Give ones nearer the records'.")
            )
    return cases
