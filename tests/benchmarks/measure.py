"""Time the heavy work on made-up data, at its usual size and at ten times that.

python tests/benchmarks/measure.py [NAME...]
"""

import csv
import sqlite3
import sys
import tempfile
import timeit
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from fms_app.core.hazards.forecast import yearly_matrices
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.costs import TubeCosts
from fms_app.core.policies.lighting_system import LightingSystem
from fms_app.core.policies.luminaires import evaluate
from fms_app.core.policies.policy import Policy, RepairMethod, candidates
from fms_app.core.policies.schedules import ScheduleSearch, best_schedules
from fms_app.core.simulation.budget import Scenario, simulate
from fms_app.core.simulation.starts import steady_start
from fms_app.core.simulation.states import States
from fms_app.core.simulation.tube import TubePlan
from fms_app.services.imports.importer import ImportOptions, import_files
from fms_app.services.workspace import open_database

STEEL = DeteriorationModel(("OK", "B", "A", "AA"), (2.039, 1.623, 5.709), (0.367, 0.0812, 0.000011))
METHODS = (RepairMethod("b", 1, 0, 2100), RepairMethod("a", 2, 1, 4200), RepairMethod("aa", 3, 2, 5700))
TUBE = TubeCosts(500, 282_500, 114_000, 158_000)


def report(name, work, *arguments, tries=1):
    times = timeit.repeat(lambda: work(*arguments), "import gc; gc.enable()", repeat=tries, number=1)
    print(f"{name:<64}{min(times):9.3f} s", flush=True)


def curve():
    def frontier(model, policies, tube):
        return evaluate(model, "age", METHODS, policies, tube).frontier

    for life, intervals, cycles in ((12.5, range(1, 11), range(5, 26)), (12.6, range(1, 101), range(1, 101))):
        model, policies = STEEL.corrected(life), candidates(METHODS, intervals, cycles)
        report(f"Curve of {len(policies):,} policies, new model", frontier, model, policies, TUBE)
        report("  the same with a new price", frontier, model, policies, replace(TUBE, replacement=170_000))


def schedule():
    lamp, ballast = (
        DeteriorationModel(("a", "b"), (shape,), (rate,)) for shape, rate in ((3.318, 0.0097), (4.82, 2.04e-5))
    )
    body = DeteriorationModel(("a", "b", "c"), (1, 1), (0.1785, 0.1005))
    system = LightingSystem(100, lamp, ballast, body, 13_880, 110_046, 73_630, 362, 3000, 72_704, 0.04)
    for step, cycles in ((0.5, range(5, 31)), (0.25, range(5, 89))):
        search = ScheduleSearch(step, 5, tuple(cycles), (), ("replace", "secure"), 0.32, 0.65)
        count = 2 * sum(len(search.ballast_cycles_of(cycle)) for cycle in cycles)
        report(f"Schedule search: {count:,} combinations, step {step}", best_schedules, system, search)


def plain_loop(assets, years, paths, budget):
    """The baseline: every asset on every path, a year at a time, under the yearly policy with all three repairs."""
    random, chances = np.random.default_rng(1), yearly_matrices(STEEL, 256).cumsum(axis=2)
    grade, age = np.zeros((2, paths, assets), dtype=int)
    restored = np.full((paths, assets), -1)
    for _ in range(years):
        grade = (random.random((paths, assets, 1)) > chances[age, grade, :3]).sum(axis=2)
        age, purse, found = age + 1, np.full(paths, budget - 396_500.0), grade.copy()
        jobs = [((found == 3) & (restored == 2), 158_000, None)]
        jobs += [((found == m.grade) & (restored < m.restores), m.cost, m.restores) for m in reversed(METHODS)]
        for wanted, price, restores in jobs:
            done = wanted & (wanted.cumsum(axis=1) <= purse[:, None] // price)
            purse -= price * done.sum(axis=1)
            grade[done], restored[done] = restores or 0, -1 if restores is None else restores
            age[done] *= restores is not None


def simulation():
    def plans(tubes, assets):
        space, policy = States(STEEL, "age", METHODS, "sequential"), Policy("sequential", 1, None, ("b", "a", "aa"))
        costs = replace(TUBE, assets=assets)
        return [TubePlan(key, space, policy, costs, steady_start(space, 1, assets), 1, None) for key in range(tubes)]

    for assets in (500, 5000):
        scenario = Scenario(100, 500, 1, (14_000.0 * assets,))
        report(
            f"Simulation: {assets:,} luminaires, 100 years, 500 paths", simulate, plans(1, assets), scenario, tries=3
        )
        report(
            "  a plain NumPy loop over assets",
            plain_loop,
            assets,
            100,
            500,
            14_000 * assets,
            tries=3 if assets == 500 else 1,
        )
    report("Simulation: 50 tubes of 500", simulate, plans(50, 500), Scenario(100, 500, 1, (3.5e8,)))


def importing():
    def bare(path, rows):
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute("CREATE TABLE t (facility, length, number, installed, date, grade)")
            connection.execute("CREATE UNIQUE INDEX once ON t (facility, number, date)")
            connection.executemany("INSERT INTO t VALUES (?, ?, ?, ?, ?, ?)", rows)

    def made_up(tubes):
        for year in range(10):
            for tube in range(tubes):
                for number in range(500):
                    yield (
                        f"Tunnel {tube}",
                        2500,
                        number,
                        "2001-04-01",
                        f"{2005 + 2 * year}-06-15",
                        STEEL.grades[year // 3],
                    )

    for tubes in (20, 200):
        with tempfile.TemporaryDirectory() as name:
            file, database = Path(name) / "rows.csv", open_database(Path(name) / "office.db")
            with file.open("w", encoding="utf-8", newline="") as stream:
                writer = csv.writer(stream)
                writer.writerow(["facility", "length_m", "number", "installed", "date", "grade"])
                writer.writerows(made_up(tubes))
            report(f"Import of {tubes * 5000:,} inspections", import_files, database, [file], ImportOptions())
            report("  bare sqlite3 inserts", bare, Path(name) / "bare.db", list(made_up(tubes)))


BENCHMARKS = (curve, schedule, simulation, importing)

if __name__ == "__main__":
    for benchmark in BENCHMARKS:
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark()
