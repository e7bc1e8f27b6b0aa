"""Whatever a few records say, a fit gives finite figures or a message."""

import json
from contextlib import suppress

import numpy as np
import pytest

from fms_app.errors import InputError
from fms_app.presentation.deterioration import comparisons, fitting
from fms_app.services.deterioration.fitting.backtest import backtest
from fms_app.services.deterioration.fitting.fits import fit
from fms_app.services.deterioration.fitting.observations import load_observations
from fms_app.services.settings.files import checked


def scrappy_table(random):
    count, grades = int(random.choice([1, 3, 8, 25])), "abcd"[: random.integers(2, 5)]
    unit, rows = random.choice([1, 1, 0.01, 1e5]), ["asset,age,grade,x,count"]
    for asset in range(count):
        ages = np.sort(random.integers(0, 12, random.integers(1, 4)))
        found = np.clip(ages // 3 + random.integers(-1, 2, len(ages)), 0, len(grades) - 1)
        x, weight = random.choice(["0", "1", "2.5", ""], p=[0.4, 0.4, 0.15, 0.05]), random.choice([0, 1, 1, 1, 40])
        rows += [f"{asset},{age * unit:g},{grades[grade]},{x},{weight}" for age, grade in zip(ages, found, strict=True)]
    return "\n".join(rows), list(grades)


@pytest.mark.parametrize("seed", [*range(22), 169, 232])
def test_scrappy_records_never_give_a_fault_or_a_nan(database, write, seed):
    random = np.random.default_rng(seed)
    text, grades = scrappy_table(random)
    asked = {
        "table": str(write(text)),
        "grades": grades,
        "family": str(random.choice(["best", "markov", "multistage", "weibull", "lognormal"])),
        "link": str(random.choice(["log", "linear"])),
        "covariates": ["x"] * int(random.integers(2)),
        "installation": bool(random.random() < 0.8),
    }
    settings = checked({"fit": asked})
    load_observations(database, settings.selection, settings.fit, False)  # the table itself is never refused
    for work, show in ((fit, fitting.document), (backtest, comparisons.backtest_document)):
        with suppress(InputError):
            result = work(database, settings)
            assert "NaN" not in json.dumps(result.to_json(), allow_nan=False)
            assert "nan" not in repr(show(result))
