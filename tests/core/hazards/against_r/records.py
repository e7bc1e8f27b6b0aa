"""The made-up records that both FMS and R fit, as tables of columns.

To make `figures.toml` again, which takes a few minutes and needs R with its packages msm, survival and MASS:

    python -m tests.core.hazards.against_r.records
"""

import subprocess
import tempfile
from pathlib import Path
from random import Random

import numpy as np
from scipy import stats

HERE = Path(__file__).parent
FIGURES = HERE / "figures.toml"
WORST = 3
MARKOV, MULTISTAGE = (1, 1, 1), (1.8, 1.4, 2.2)
VISITS = np.array([[3, 7, 12], [5, 9, 15], [6, 11, 18]])


def _uniforms(seed, *shape):
    """Python promises these numbers for a seed in every version. NumPy's generators promise no such thing."""
    random = Random(seed)
    return np.array([random.random() for _ in range(np.prod(shape))]).reshape(shape)


def _speeds(seed, groups):
    return stats.gamma.ppf(_uniforms(seed, groups), 3, scale=1 / 3)


def _rounds(seed, shapes, effect=0.0, groups=0, error=0.0, cleared=False, count=600):
    """A row for each of an asset's three inspections. Grades count from 0, and every asset is new at age 0.

    A `cleared` ledger has lost the assets that were in the worst grade a year before their first inspection.
    """
    asset, shapes = np.arange(count), np.array(shapes)
    x, group = asset % 2, asset // 6 % max(groups, 1)
    speed = np.exp(effect * x) * (_speeds(seed + 100, groups)[group] if groups else 1)
    stays = [4.5, 5.5, 4.5] * (-np.log(_uniforms(seed, count, WORST)) / speed[:, None]) ** (1 / shapes)
    entered, ages = stays.cumsum(axis=1), VISITS[asset % 3] + 4 * cleared * (asset[:, None] % 3)
    grade, slip = (entered[:, None] <= ages[..., None]).sum(axis=2), _uniforms(seed + 200, *ages.shape)
    recorded = np.clip(grade - (slip < error) + (slip > 1 - 1.5 * error), 0, WORST)
    until = (ages[:, 0] - 1) * cleared
    kept = entered[:, -1] > until
    own = {"asset": np.cumsum(kept) - 1, "x": x, "group": group, "cleared": until}
    return {name: np.repeat(each[kept], 3) for name, each in own.items()} | {
        "age": ages[kept].ravel(),
        "grade": recorded[kept].ravel(),
    }


def _lifetimes(seed, exact, late=False, groups=0, count=240):
    """Failures between `lower` and `upper`. A share is `exact`, and the rest are found on yearly rounds."""
    life, end, entry, way = _uniforms(seed, 4, count)
    x, group = np.arange(count) % 2, np.arange(count) % max(groups, 1)
    rate = 0.06 * np.exp(0.5 * x) * (_speeds(seed + 100, groups)[group] if groups else 1)
    life, end = np.ceil(1000 * (-np.log(life) / rate) ** (1 / 1.7)) / 1000, np.ceil(3 + 5 * end)
    entry = np.floor(6 * entry) / 2 * late
    lower, upper = np.where(way < exact, life, np.ceil(life) - 1), np.where(way < exact, life, np.ceil(life))
    lower, upper = np.where(life > end, end, lower), np.where(life > end, np.inf, upper)
    columns = {"lower": lower, "upper": upper, "entry": entry, "x": x, "group": group}
    return {name: each[life > entry] for name, each in columns.items()}


def _overlapping(seed, count=200):
    """Lifetimes found on rounds every second or third year, so that the intervals overlap."""
    life, gap = 6 * (-np.log(_uniforms(seed, count))) ** (1 / 1.7), 2 + np.arange(count) % 2
    lower = np.minimum(life // gap * gap, 12 - gap)
    return {"lower": lower, "upper": np.where(life > 12 - gap, np.inf, lower + gap)}


def _counts(seed, groups, count=60):
    x, exposure, chance = _uniforms(seed, 3, count)
    x, exposure, group = np.round(2 * x, 2), np.ceil(5 + 45 * exposure), np.arange(count) % groups
    mean = 0.3 * np.exp(0.4 * x) * exposure * _speeds(seed + 100, groups)[group]
    return {"events": stats.poisson.ppf(chance, mean), "exposure": exposure, "x": x, "group": group}


TABLES = {
    "markov": _rounds(1, MARKOV, effect=0.4),
    "markov_groups": _rounds(2, MARKOV, groups=12),
    "markov_misgraded": _rounds(3, MARKOV, error=0.06),
    "markov_cleared": _rounds(4, MARKOV, cleared=True),
    "multistage": _rounds(5, MULTISTAGE, effect=0.4),
    "multistage_misgraded": _rounds(6, MULTISTAGE, error=0.06),
    "multistage_cleared": _rounds(7, MULTISTAGE, cleared=True),
    "lifetimes": _lifetimes(8, exact=0.4),
    "late_entry": _lifetimes(9, exact=1, late=True),
    "lifetime_groups": _lifetimes(10, exact=1, groups=20),
    "overlapping": _overlapping(11),
    "counts": _counts(12, groups=60),
    "count_groups": _counts(13, groups=12),
}


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name, table in TABLES.items():
            rows = np.column_stack(list(table.values()))
            np.savetxt(Path(folder, f"{name}.csv"), rows, "%.10g", ",", header=",".join(table), comments="")
        made = subprocess.run(["Rscript", HERE / "figures.R", folder], check=True, stdout=subprocess.PIPE)
    FIGURES.write_bytes(made.stdout)


if __name__ == "__main__":
    main()
