"""The fits, beside R's msm and lifelines."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from fms_app.core.hazards.fitting.families import fit
from fms_app.core.hazards.histories import Pairs
from fms_app.core.hazards.lives import Lives
from fms_app.services.deterioration.fitting.observations import table_observations
from fms_app.services.deterioration.fitting.sample import sample_of
from fms_app.services.settings.sections.deterioration import FitSettings
from fms_app.services.settings.sections.selection import Selection
from tests.benchmarks.timing import seconds
from tests.core.hazards.fitting.made_up import problem_of
from tests.made_up_ledgers import TRUTHS

MSM = """
suppressMessages(library(msm)); d <- read.csv(commandArgs(TRUE)[1]); n <- nrow(d)
long <- data.frame(id = rep(1:n, each = 2), t = c(rbind(0, d$z)), s = c(rbind(d$i, d$j)) + 1,
                   x = rep(d$x, each = 2), y = rep(d$y, each = 2))
q <- matrix(0, 7, 7); q[cbind(1:6, 2:7)] <- 0.2
took <- system.time(m <- msm(s ~ t, id, long, qmatrix = q, covariates = ~ x + y,
                             control = list(fnscale = n, maxit = 1000)))[3]
cat(took, logLik(m))
"""
HIDDEN_MSM = """
suppressMessages(library(msm)); d <- read.csv(commandArgs(TRUE)[1])
q <- e <- matrix(0, 4, 4); q[cbind(1:3, 2:4)] <- 0.2; e[cbind(1:3, 2:4)] <- e[cbind(2:4, 1:3)] <- 0.04
took <- system.time(m <- msm(s ~ t, id, d, qmatrix = q, ematrix = e, econstraint = c(1, 2, 1, 2, 1, 2), obstrue = new,
                             control = list(fnscale = nrow(d), maxit = 1000)))[3]
cat(took, logLik(m))
"""
LIFELINES = """
import sys, time, pandas, lifelines
rows, start = pandas.read_csv(sys.argv[1]), time.perf_counter()
found = lifelines.WeibullAFTFitter().fit(rows, "age", "failed")
print(time.perf_counter() - start, found.log_likelihood_)
"""


def markov(size):
    return seconds(fit, _pairs(size), tries=5 if size < 10 else 1)


def msm(size):
    """Only on a tenth, where it already takes half a minute."""
    if size < 1:
        problem = _pairs(size)
        pairs, (x, y) = problem.data, problem.design.matrix.T
        return _peer(problem, "Rscript", MSM, i=pairs.before, j=pairs.after, z=pairs.interval, x=x, y=y)


def weibull(size):
    return seconds(fit, _lamps(size), tries=3)


def lifelines(size):
    problem = _lamps(size)
    lives, (x, y) = problem.data, problem.design.matrix.T
    python = os.environ.get("PEER_PYTHON", sys.executable)
    return _peer(problem, python, LIFELINES, age=lives.lower[:, 0], failed=np.isfinite(lives.upper[:, 0]), x=x, y=y)


def one_inspection(size):
    return seconds(fit, _luminaires(size, 1), tries=2)


def three_inspections(size):
    return seconds(fit, _luminaires(size, 3))


def misgraded_markov(size):
    return seconds(fit, _misgraded(size, "markov")[0], tries=5)


def hidden_msm(size):
    """Its constraint is on log odds and not on chances, so its top differs a little from ours."""
    if size == 1:
        problem, ages, grades = _misgraded(size, "markov")
        times, states = (np.column_stack([0 * each[:, 0], each]).ravel() for each in (ages, grades))
        asset = np.arange(len(times)) // (ages.shape[1] + 1)
        return _peer(problem, "Rscript", HIDDEN_MSM, within=2, id=asset, t=times, s=states + 1, new=times == 0)


def misgraded_multistage(size):
    return seconds(fit, _misgraded(size, "steel")[0])


def _misgraded(size, truth):
    """Five rounds in two-year steps, with one grade in ten a step out. Each of 30 tubes has its own dates."""
    random, count, model = np.random.default_rng(1), round(3000 * size), TRUTHS[truth]
    entered = np.cumsum(random.weibull(model.shapes, (count, 3)) * model.scales, axis=1)
    ages = (random.uniform(0.5, 10, (30, 1)) + np.arange(0, 10, 2) + random.uniform(0, 0.3, (30, 5)))[
        np.arange(count) % 30
    ]
    slips = random.choice([-1, 0, 1], ages.shape, p=[0.05, 0.9, 0.05])
    grades = ((entered[:, None] <= ages[..., None]).sum(axis=2) + slips).clip(0, 3)
    with tempfile.TemporaryDirectory() as folder:
        rows = np.column_stack([np.arange(ages.size) // 5, ages.ravel(), grades.ravel()])
        np.savetxt(table := Path(folder, "rows.csv"), rows, "%d,%.17g,%d", header="asset,age,grade", comments="")
        asked = FitSettings(table=str(table), grades=tuple("0123"), grading_error=True)
        sample = sample_of(table_observations(asked, Selection()), "markov" if truth == "markov" else "multistage")
    return sample.problem, ages, grades


def _peer(problem, program, script, within=0.1, **columns):
    """Its seconds, if it is installed. It must come `within` so much of our log-likelihood."""
    if shutil.which(program):
        with tempfile.TemporaryDirectory() as folder:
            file, code = Path(folder, "rows.csv"), Path(folder, "script")
            np.savetxt(
                file, np.column_stack(list(columns.values())), delimiter=",", header=",".join(columns), comments=""
            )
            code.write_text(script, encoding="utf-8")
            done = subprocess.run([program, code, file], capture_output=True, text=True)
        if done.returncode == 0:
            took, loglik = map(float, done.stdout.split()[-2:])
            assert abs(loglik - fit(problem).loglik) < within
            return took


def _pairs(size):
    random, count = np.random.default_rng(1), round(32_902 * size)
    matrix, before, interval = random.normal(size=(count, 2)), random.integers(0, 6, count), random.uniform(1, 4, count)
    rates = np.array([0.3074, 0.2605, 0.1653, 0.1048, 0.0866, 0.2067]) * np.exp(matrix @ [0.2, -0.1])[:, None]
    entered = np.cumsum(random.exponential(1 / rates) * (np.arange(6) >= before[:, None]), axis=1)
    pairs = Pairs.of(before, (entered <= interval[:, None]).sum(axis=1), interval, np.ones(count))
    return problem_of("markov", "1234567", pairs, matrix)


def _lamps(size):
    random, count = np.random.default_rng(1), round(71_450 * size)
    matrix, end = (
        np.column_stack([random.random(count) < 0.5, random.uniform(2, 24, count)]),
        random.uniform(0.1, 8, count),
    )
    life = (random.exponential(size=count) / np.exp(-2.6 + matrix @ [0.2, 0.02])) ** (1 / 1.44)
    return problem_of("weibull", "ab", Lives.of(np.minimum(life, end), np.where(life < end, life, np.inf)), matrix)


def _luminaires(size, visits):
    """Each has its own dates, which is the worst case."""
    random, count = np.random.default_rng(1), round(12_311 * size)
    stays = (random.exponential(size=(count, 3)) / [0.367, 0.0812, 0.000011]) ** (1 / np.array([2.039, 1.623, 5.709]))
    days = np.column_stack(
        [random.integers(180, 7300 // min(visits, 2), count), random.integers(730, 1460, (count, visits - 1))]
    )
    seen = ((age, (np.cumsum(stays, axis=1) <= age[:, None]).sum(axis=1)) for age in np.cumsum(days, axis=1).T / 365.25)
    return problem_of("multistage", "1234", Lives.interval_censored(3, *seen))
