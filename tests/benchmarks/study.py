"""How each kind of record bends a fit, over many seeds: python -m tests.benchmarks.study [SEEDS [KIND...]]"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fms_app.errors import InputError
from fms_app.importing.profile import Profile
from fms_app.services.deterioration.fitting.fits import fit
from fms_app.services.deterioration.forecasting import forecast
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.settings.files import checked
from fms_app.services.workspace import open_database
from tests.made_up_ledgers import KINDS, TRUTHS, ledger

FAMILIES = {"markov": "markov", "steel": "multistage"}
DUE = {"complete": set(), "survivors-one-round": {"survivors", "one-round"}}  # the others' is their own name


class Trial(NamedTuple):
    """One ledger: the life by its truth's own family as the records stand, and by `best` with its remedies."""

    plain: float
    life: float
    error: float  # the standard error of its logarithm
    covered: bool
    missed: set[str]
    false: set[str]
    preset_contradicted: bool


def trial(truth, kind, seed, **changes):
    model, texts = TRUTHS[truth], ledger(TRUTHS[truth], seed, **KINDS[kind] | changes)
    with tempfile.TemporaryDirectory() as folder:
        database = _office(Path(folder, "kept"), texts)
        try:
            plain = fit(database, checked({"fit": {"family": FAMILIES[truth]}})).to_json()
        except InputError as error:  # which must then name the sign
            plain = {"mean_life": np.nan, "cautions": [{"code": kind}] * ("--unlisted" in str(error))}
        against = forecast(database, checked({})).to_json()["cautions"]
        if kind == "defects-only":
            database = _office(Path(folder, "again"), texts, unlisted="OK")
        best = fit(database, checked({})).to_json()
    due, (low, high) = DUE.get(kind, {kind}), best["mean_life_interval"]
    seen, left = ({each["code"] for each in found["cautions"]} for found in (plain, best))
    error, covered = np.log(best["mean_life"] / low) / 1.96, low <= model.expected_life <= (high or np.inf)
    return Trial(plain["mean_life"], best["mean_life"], error, covered, due - seen, left - due, bool(against))


def _office(folder, texts, unlisted=None):
    folder.mkdir()
    database = open_database(folder / "office.db")
    for text, profile in zip(texts, (Profile(), Profile(unlisted=unlisted)), strict=True):
        (folder / "file.csv").write_text(text, encoding="utf-8")
        import_files(database, [folder / "file.csv"], ImportOptions([profile]))
    return database


def main(seeds="40", *kinds):
    print("| Records | Truth | Plain fit | `best` | Coverage | Missed | Other cautions | Preset contradicted |")
    print("|---" * 8 + "|")
    with ProcessPoolExecutor() as pool:
        for kind in kinds or KINDS:
            for truth, model in TRUTHS.items():
                found = Trial(*zip(*pool.map(partial(trial, truth, kind), range(int(seeds))), strict=True))
                biases = (np.ma.masked_invalid(each).mean() / model.expected_life - 1 for each in found[:2])
                false = Counter(code for codes in found.false for code in codes)
                cells = [
                    *(f"{bias:+.1%}" if bias else "no fit" for bias in biases),
                    f"{np.mean(found.covered):.0%}",
                    sum(map(bool, found.missed)),
                    ", ".join(f"{count} {code}" for code, count in false.items()) or 0,
                    sum(found.preset_contradicted),
                ]
                print("|", " | ".join(map(str, [f"`{kind}`", truth, *cells])), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
