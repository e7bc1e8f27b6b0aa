"""Time the fits on made-up data, at their usual size and at ten times that, beside R's msm and lifelines.

    python tests/benchmarks/fits.py [markov] [weibull] [multistage]

A peer is skipped unless it is there: Rscript with msm, and lifelines in the Python that PEER_PYTHON names, or this one.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from fms_app.core.hazards.covariates import Design, Term
from fms_app.core.hazards.fitting.families import Problem, fit
from fms_app.core.hazards.histories import Pairs
from fms_app.core.hazards.lives import Lives

MSM = """
suppressMessages(library(msm)); d <- read.csv(commandArgs(TRUE)[1]); n <- nrow(d)
long <- data.frame(id = rep(1:n, each = 2), t = c(rbind(0, d$z)), s = c(rbind(d$i, d$j)) + 1,
                   x = rep(d$x, each = 2), y = rep(d$y, each = 2))
q <- matrix(0, 7, 7); q[cbind(1:6, 2:7)] <- 0.2
took <- system.time(m <- msm(s ~ t, id, long, qmatrix = q, covariates = ~ x + y,
                             control = list(fnscale = n, maxit = 1000)))[3]
cat(took, logLik(m))
"""
LIFELINES = """
import sys, time, pandas, lifelines
rows, start = pandas.read_csv(sys.argv[1]), time.perf_counter()
found = lifelines.WeibullAFTFitter().fit(rows, "age", "failed")
print(time.perf_counter() - start, found.log_likelihood_)
"""


def timed(name, family, grades, observations, matrix, tries=1):
    terms = tuple(map(Term, "xy"[: matrix.shape[1]]))
    problem = Problem(
        family, grades, observations, Design("log", terms, matrix, np.ones((len(grades) - 1, len(terms)), bool))
    )
    best = np.inf
    for _ in range(tries):
        start, found = time.perf_counter(), fit(problem)
        best = min(best, time.perf_counter() - start)
    print(f"{name:<64}{best:9.3f} s   log-likelihood {found.loglik:.2f}", flush=True)
    return best


def peer(name, command, ours, **columns):
    if not shutil.which(command[0]):
        return
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "rows.csv"
        np.savetxt(file, np.column_stack(list(columns.values())), delimiter=",", header=",".join(columns), comments="")
        done = subprocess.run([*command, file], capture_output=True, text=True)
    if done.returncode == 0:
        seconds, loglik = map(float, done.stdout.split()[-2:])
        print(
            f"  {name:<62}{seconds:9.3f} s   log-likelihood {loglik:.2f}   {seconds / ours:,.0f} times as long",
            flush=True,
        )


def markov():
    for count in (3_290, 32_902, 329_020):
        random = np.random.default_rng(1)
        matrix, before, interval = (
            random.normal(size=(count, 2)),
            random.integers(0, 6, count),
            random.uniform(1, 4, count),
        )
        rates = np.array([0.3074, 0.2605, 0.1653, 0.1048, 0.0866, 0.2067]) * np.exp(matrix @ [0.2, -0.1])[:, None]
        entered = np.cumsum(random.exponential(1 / rates) * (np.arange(6) >= before[:, None]), axis=1)
        pairs = Pairs.of(before, (entered <= interval[:, None]).sum(axis=1), interval, np.ones(count))
        ours = timed(f"Markov: {count:,} pairs, 7 grades, 2 covariates", "markov", "1234567", pairs, matrix, 3)
        if count == 3_290:
            with tempfile.TemporaryDirectory() as folder:
                (script := Path(folder) / "fit.R").write_text(MSM, encoding="utf-8")
                peer(
                    "R msm",
                    ["Rscript", script],
                    ours,
                    i=before,
                    j=pairs.after,
                    z=interval,
                    x=matrix[:, 0],
                    y=matrix[:, 1],
                )


def weibull():
    for count in (71_450, 714_500):
        random = np.random.default_rng(1)
        matrix, end = (
            np.column_stack([random.random(count) < 0.5, random.uniform(2, 24, count)]),
            random.uniform(0.1, 8, count),
        )
        life = (random.exponential(size=count) / np.exp(-2.6 + matrix @ [0.2, 0.02])) ** (1 / 1.44)
        lives = Lives.of(np.minimum(life, end), np.where(life < end, life, np.inf))
        ours = timed(f"Weibull: {count:,} lamps, 2 covariates", "weibull", "ab", lives, matrix, 3)
        command = [os.environ.get("PEER_PYTHON", sys.executable), "-c", LIFELINES]
        peer("lifelines", command, ours, age=lives.lower[:, 0], failed=life < end, x=matrix[:, 0], y=matrix[:, 1])


def multistage():
    for count, visits, covariates in ((12_311, 1, 0), (123_110, 1, 0), (12_311, 3, 0), (123_110, 3, 0), (12_311, 1, 1)):
        random = np.random.default_rng(1)
        matrix, shapes = random.normal(size=(count, covariates)), np.array([2.039, 1.623, 5.709])
        rates = np.exp(0.3 * matrix.sum(axis=1))[:, None] * [0.367, 0.0812, 0.000011]
        entered = np.cumsum((random.exponential(size=(count, 3)) / rates) ** (1 / shapes), axis=1)
        # Every luminaire has its own dates, which is the worst case.
        days = np.column_stack(
            [random.integers(180, 7300 // min(visits, 2), count), random.integers(730, 1460, (count, visits - 1))]
        )
        lives = Lives.sighted(
            3, *((age, (entered <= age[:, None]).sum(axis=1)) for age in np.cumsum(days, axis=1).T / 365.25)
        )
        timed(
            f"Multi-stage: {count:,} luminaires, inspections {visits}, covariates {covariates}",
            "multistage",
            "1234",
            lives,
            matrix,
        )


if __name__ == "__main__":
    for benchmark in (markov, weibull, multistage):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark()
