"""A database made by a release opens whole: its runs, plans, models and accounts show, and its runs repeat."""

import gzip
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from fms_app.services.admin import accounts
from fms_app.store.engines import schema

FORMATS = sorted((Path(__file__).parent / "formats").glob("*.db.gz"))
ANALYSES = {
    *("forecast", "outlook", "fit", "benchmark", "update", "compare chow", "compare backtest", "simulate", "report"),
    *("optimise luminaires", "optimise repairs", "adopt luminaires", "adopt lamps", "adopt schedule", "adopt network"),
}
pytestmark = [pytest.mark.file_only, pytest.mark.parametrize("file", FORMATS, ids=lambda file: file.name)]


@pytest.fixture
def office(file, tmp_path, monkeypatch):
    (path := tmp_path / "old.db").write_bytes(gzip.decompress(file.read_bytes()))
    for name, value in {"FMS_DB": str(path), "FMS_USER": "chief", "FMS_PASSWORD": "made-up password"}.items():
        monkeypatch.setenv(name, value)
    return path


@pytest.fixture
def quick_sign_in(monkeypatch):
    """Checking a password is slow on purpose, and these tests sign in a hundred times."""
    monkeypatch.setattr(accounts, "_matches", lambda *_: True)


def row_counts(path):
    with closing(sqlite3.connect(path)) as connection:
        names = [name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        return {name: connection.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in names}


def leaves(value, key=""):
    if isinstance(value, dict | list):
        pairs = value.items() if isinstance(value, dict) else enumerate(value)
        return {place: leaf for name, each in pairs for place, leaf in leaves(each, f"{key}/{name}").items()}
    return {key: value}


def test_it_opens_with_every_row_and_account(office, fms, monkeypatch):
    assert FORMATS[-1].name == f"{schema.formats()[-1]}.db.gz"
    before = row_counts(office)
    assert all(before.values())
    assert fms("overview", "--json").json["assets"] == 80
    assert row_counts(office).items() >= before.items()
    assert fms("user", "list", "--json").json["users"] == [
        {"name": "chief", "role": "administrator", "office": None},
        {"name": "clerk", "role": "editor", "office": "North"},
    ]
    assert fms("--user", "clerk", "profiles").code == 0
    monkeypatch.setenv("FMS_PASSWORD", "another password")
    assert fms("overview").code == 2


def test_its_models_and_plans_are_shown_and_can_be_used(office, fms, quick_sign_in):
    saved = [each for each in fms("model", "list", "--json").json["models"] if each["origin"] != "preset"]
    assert {"shorter", "fitted", "speeds", "updated"} <= {each["name"] for each in saved}
    assert not any(each["stale"] for each in saved)
    for each in saved:
        assert fms("forecast", "--model", each["name"], "--json").json["model"]["shape"] == each["shape"]
    versions = [fms("plan", "show", "--version", number, "--json").json for number in (1, 2, 3)]
    assert [each["years"][0]["fiscal_year"] for each in versions] == [2020, 2020, 2021]
    assert versions[2]["closed"]["fiscal_year"] == 2020
    again = fms("plan", "make", "--dry-run", "--json").json
    assert {tube["name"]: tube["pinned_visits"] for tube in again["tubes"]} == {"Slow": [2023], "Fast": []}
    for words in ("plan show", "plan work", "group show Both", "fit --prior speeds", "simulate --years 2 --doubt"):
        assert fms(*words.split()).code == 0


def test_each_run_is_shown_and_each_analysis_repeats_with_its_stored_result(office, fms, quick_sign_in):
    runs = fms("history", "--json").json["runs"]
    assert {run["action"] for run in runs} >= ANALYSES
    for run in runs:
        assert run["subject"] in fms("history", run["id"], "--show").out
        assert fms("history", run["id"], "--json").json["records"] in ("same", "none")
        again = fms("history", run["id"], "--again")
        assert again.code == (0 if run["action"] in ANALYSES else 2), again.err
        if run["action"] in ANALYSES:
            newest = fms("history", "--json").json["runs"][0]
            old, new = (leaves(fms("history", each["id"], "--json").json["result"]) for each in (run, newest))
            # Only the numbers: a repeated run has its model written out, and so names it differently.
            figures = {key: value for key, value in old.items() if isinstance(value, int | float)}
            assert {key: new[key] for key in figures} == pytest.approx(figures, rel=1e-4, abs=1e-6), run["action"]
