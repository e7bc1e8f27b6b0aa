"""Every family of fit, against what R finds for the same made-up records (docs/validation.md).

R's figures are kept in `figures.toml`, so these tests do not need R. `records.py` says how to make them again.
"""

import tomllib
from dataclasses import replace

import numpy as np
import pytest

from fms_app.core.hazards.counts.poisson import Counts, fit_counts
from fms_app.core.hazards.fitting.families import fit
from fms_app.core.hazards.fitting.mixture import fit_mixture
from fms_app.core.hazards.histories import Event, Histories
from fms_app.core.hazards.lives import Lives
from fms_app.core.hazards.runs import Runs
from fms_app.core.hazards.turnbull import turnbull
from tests.core.hazards.against_r.records import FIGURES, TABLES, WORST
from tests.core.hazards.fitting.made_up import GRADES, lives, problem_of

R = tomllib.loads(FIGURES.read_text(encoding="utf-8"))
TOLERANCES = {
    "loglik": {"abs": 0.001},
    "coefficients": {"abs": 0.001},
    "errors": {"rel": 0.01},
    "shapes": {"rel": 0.001},
    "better_worse": {"rel": 0.001},
    "variance": {"rel": 0.001},
    "speeds": {"rel": 0.001},
}
# With every shape held at 1, the multi-stage integrals must give the Markov model, which msm fits.
WITHOUT_AGEING = pytest.mark.parametrize("family", ["markov", "exponential"], ids=["markov", "multistage-shapes-1"])


def agrees(name, **found):
    """Check every figure that R gave under this name."""
    for key in R[name].keys() - {"by"}:
        assert np.ravel(found[key]) == pytest.approx(np.ravel(R[name][key]), **TOLERANCES[key]), key


def figures(estimates):
    errors = estimates.grading_error
    return {
        "loglik": estimates.loglik,
        "coefficients": estimates.coefficients,
        "errors": estimates.standard_errors,
        "shapes": estimates.shapes,
        "better_worse": None if errors is None else errors[:, 0],
    }


def by_asset(table, column):
    return TABLES[table][column][::3]


def histories(table):
    rows, new = TABLES[table], 0 * by_asset(table, "asset")
    asset, event = np.append(by_asset(table, "asset"), rows["asset"]), [Event.INSTALLATION, Event.INSPECTION]
    event = np.repeat(event, [len(new), len(rows["asset"])])
    return Histories.of(asset, np.append(new, rows["age"]).astype(float), event, np.append(new, rows["grade"]))


def graded(family, table, covariate=False):
    """The Markov model takes pairs of inspections, and the others whole lives."""
    pairs, x = histories(table).pairs(True), by_asset(table, "x")[:, None]
    usable = pairs.where((pairs.before <= pairs.after) & (pairs.before < WORST))
    rows = usable if family == "markov" else lives(histories(table), len(GRADES))
    return problem_of(family, GRADES, rows, x[:, : int(covariate)])


def lifetimes(table):
    rows = TABLES[table]
    return Lives.of(rows["lower"].astype(float), rows["upper"], rows.get("entry", 0))


def lasting(family, table):
    return problem_of(family, ("lit", "dark"), lifetimes(table), TABLES[table]["x"][:, None])


def misgraded(family, table):
    pairs = histories(table).pairs(True)
    runs = Runs.misgraded(pairs, pairs.source, np.ones(len(by_asset(table, "asset")), dtype=bool), WORST)
    return replace(graded(family, table), runs=runs)


def cleared(family, table):
    problem = graded(family, table)
    rows, until = problem.data, by_asset(table, "cleared")[problem.data.source]
    if family == "markov":
        return replace(problem, runs=Runs.of_pairs(rows).cleared(until - rows.age, WORST))
    return replace(problem, runs=Runs.of_lives(rows).cleared(until, WORST))


@WITHOUT_AGEING
@pytest.mark.parametrize("name", ["markov", "markov_covariate"])
def test_markov(name, family):
    agrees(name, **figures(fit(graded(family, "markov", name == "markov_covariate"))))


def test_multistage():
    agrees("multistage", **figures(fit(graded("multistage", "multistage", covariate=True))))


@pytest.mark.parametrize("family", ["weibull", "exponential", "lognormal"])
def test_lifetimes(family):
    agrees(family, **figures(fit(lasting(family, "lifetimes"))))


def test_late_entry():
    agrees("late_entry", **figures(fit(lasting("weibull", "late_entry"))))


@WITHOUT_AGEING
def test_markov_cleared(family):
    agrees("markov_cleared", **figures(fit(cleared(family, "markov_cleared"))))


def test_multistage_cleared():
    agrees("multistage_cleared", **figures(fit(cleared("multistage", "multistage_cleared"))))


@WITHOUT_AGEING
def test_markov_misgraded(family):
    agrees("markov_misgraded", **figures(fit(misgraded(family, "markov_misgraded"))))


def test_multistage_misgraded():
    agrees("multistage_misgraded", **figures(fit(misgraded("multistage", "multistage_misgraded"))))


@pytest.mark.parametrize("family", ["exponential", "weibull", "markov"])
def test_group_speeds(family):
    if family == "markov":
        problem, group = graded(family, "markov_groups"), by_asset("markov_groups", "group")
    else:
        problem, group = lasting(family, "lifetime_groups"), TABLES["lifetime_groups"]["group"]
    estimates, speeds = fit_mixture(problem, group, fit(problem))
    agrees(f"{family}_groups", **figures(estimates), variance=speeds.variance, speeds=speeds.mean)


@pytest.mark.parametrize(
    ("name", "table"), [("poisson", "counts"), ("negative_binomial", "counts"), ("count_groups", "count_groups")]
)
def test_counts(name, table):
    rows = TABLES[table]
    counts = Counts(rows["events"], rows["exposure"], np.ones(len(rows["x"])), rows["x"][:, None], rows["group"])
    found = fit_counts(counts, rows["group"].max() + 1, "log", ["x"], name != "poisson")
    coefficients, errors = found.coefficients
    agrees(name, loglik=found.loglik, coefficients=coefficients, errors=errors, variance=found.variance)


@pytest.mark.parametrize(
    ("name", "table", "within"),
    [
        ("kaplan_meier", "late_entry", 1e-4),
        ("turnbull", "overlapping", 0.005),  # survfit stops short of the top
        ("turnbull_at_the_top", "overlapping", 1e-4),
    ],
)
def test_turnbull(name, table, within):
    curve = turnbull(lifetimes(table))
    shares = curve.shares[np.searchsorted(curve.ages, R[name]["ages"], side="right") - 1]
    assert shares == pytest.approx(R[name]["shares"], abs=within)
