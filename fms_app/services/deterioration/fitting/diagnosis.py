"""A fit beside what was seen, and what it says of particular cases."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fms_app.core.hazards.covariates import design_matrix
from fms_app.core.hazards.curves import Curves, GradesByAge, averaged_curves, curves_of
from fms_app.core.hazards.fitting.diagnostics import GoodnessOfFit, goodness_of_fit, low_and_high
from fms_app.core.hazards.fitting.estimates import MeanStays
from fms_app.core.hazards.histories import Histories
from fms_app.core.hazards.lives import Lives
from fms_app.core.hazards.turnbull import Survival, time_to_worst, turnbull
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.names import term_name
from fms_app.services.deterioration.fitting.family_fit import Fit
from fms_app.services.models.rates import case_columns, no_positive_rate

_ORDINARY_LIVES = (1, 300)


@dataclass(frozen=True, eq=False)
class Case:
    """The mean stays of assets with these covariate `values`, and otherwise like those in the records."""

    values: dict[str, float | str]
    mean_stays: MeanStays


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """What a fit is judged by (docs/fitting.md, "Reading the result"). `check` needs pairs of inspections."""

    curves: Curves
    check: GoodnessOfFit | None
    cases: list[Case]


def diagnose(fit: Fit, case: Mapping[str, float | str]) -> Diagnosis:
    """Compare a fit with its records, and give the lives of typical cases, after that of `case` if it is given."""
    life, problem, steps = fit.life().value, fit.sample.problem, fit.sample.steps
    check = goodness_of_fit(problem, fit.estimates, steps) if steps else None
    # A table may count hours or cycles, which are drawn in a unit near a tenth of the life.
    ordinary = fit.observations.in_years or _ORDINARY_LIVES[0] <= life <= _ORDINARY_LIVES[1]
    unit = 1.0 if ordinary else 10.0 ** np.floor(np.log10(life) - 0.5)
    model, observed = (
        fit.model(fit.mean_stays.rates, unit),
        check.found if check else GradesByAge.empty(len(fit.grades)),
    )
    curves = curves_of(model, observed, _survival(fit), unit, fit.observations.in_years)
    if fit.effects:
        curves = averaged_curves(curves, model, fit.estimates.rates(problem.covariates), problem.data.weight)
    return Diagnosis(curves, check, _cases(fit, case))


def _survival(fit: Fit) -> Survival | None:
    lives, seen = fit.sample.problem.data, fit.observations
    if fit.sample.problem.runs:  # the records alone would show the very bias that the fit removes
        return None
    if isinstance(lives, Lives) and len(fit.grades) == 2:
        return turnbull(lives)
    if not isinstance(seen.data, Histories):
        return None
    return time_to_worst(seen.data, len(seen.grades), seen.weights, seen.settings.installation)


def _cases(fit: Fit, asked: Mapping[str, float | str]) -> list[Case]:
    """The one asked for, then each level of each covariate, or a low and a high value of it."""
    sample, effects, design = fit.sample, fit.effects, fit.sample.problem.design
    terms, weight = sample.problem.covariates, sample.problem.data.weight
    columns = case_columns(asked, {name: sample.levels[name] for name in effects})
    wanted = [{name: values[0] for name, values in columns.items()}] if asked else []
    for name in effects:
        column = terms[:, [term.covariate for term in design.terms].index(name)]
        wanted += [{name: value} for value in sample.levels[name] or low_and_high(column, weight)]
    cases = []
    for case in wanted:
        given = design_matrix(design.terms, sample.levels, {name: [value] for name, value in case.items()}, 1)
        for term, value, column in zip(design.terms, given[0], terms.T, strict=True):
            if abs(value - (column.min() + column.max()) / 2) > 1.5 * np.ptp(column):
                message = tr(
                    "{name} = {value:g} is far outside the records, which run from {least:g} to {most:g}. "
                    "Give a nearer value.",
                    name=term_name(term.name),
                    value=value,
                    least=column.min(),
                    most=column.max(),
                )
                raise InputError(message)
        if not np.isnan(fit.estimates.rates(rows := np.where(np.isnan(given), terms, given))).any():
            cases.append(Case(case, fit.estimates.mean_stays(rows, weight)))
        elif asked and case is wanted[0]:
            raise no_positive_rate()
    return cases
