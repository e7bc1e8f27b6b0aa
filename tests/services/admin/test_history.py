import pytest

from fms_app.errors import InputError
from fms_app.registry import BY_ACTION
from fms_app.services.inventory.browsing import Query, browse
from fms_app.services.inventory.deleting import delete_entries
from fms_app.services.inventory.editing import edit_entry
from fms_app.services.policies.adoption import adopt_luminaires
from fms_app.services.policies.luminaires import optimise_luminaires
from fms_app.services.prices import load_prices, save_prices
from fms_app.services.settings.files import checked
from fms_app.services.settings.sections.selection import Selection
from tests.made_up_files import rounds
from tests.presentation.paper import pages_text

QUICK = "--years", "3", "--paths", "20", "--budget", "900000"
LED = "--electricity", "27", "--watts", "180", "--hours-lit", "18", "--new-watts", "60", "--price-each", "250000"
COMMANDS = {
    "forecast": ["forecast"],
    "outlook": ["outlook"],
    "fit": ["fit", "markov"],
    "benchmark": ["fit", "markov", "--by", "facility"],
    "update": ["fit", "markov", "--prior-life", "20"],
    "compare chow": ["compare", "chow", "markov", "--facility", "A"],
    "compare backtest": ["compare", "backtest", "markov"],
    "optimise luminaires": ["optimise", "luminaires", "--risk-limit", "0.2"],
    "optimise lamps": ["optimise", "lamps", "--settings", "tube.toml", "--risk-limit", "0.2"],
    "optimise schedule": ["optimise", "schedule", "--settings", "tube.toml"],
    "optimise repairs": ["optimise", "repairs"],
    "optimise network": ["optimise", "network", "--budget", "700000"],
    "optimise conversion": ["optimise", "conversion", *LED],
    "simulate": ["simulate", *QUICK],
    "request": ["request", *QUICK],
    "report": ["report", *QUICK],
}


@pytest.fixture
def office(load, fms, write):
    load(rounds([2012, 2020], {"A": 1, "B": 2}, 40))
    write("[tube]\nassets = 50\nlength_m = 500\n[search]\ncycles = [10]", "tube.toml")
    fms("optimise", "luminaires", "--risk-limit", "0.3", "--adopt")


def newest(fms):
    return fms("history", "--json").json["runs"][0]


@pytest.mark.parametrize("action", COMMANDS)
def test_every_analysis_reopens_as_it_was_and_runs_again_alike(office, fms, write, action):
    assert {name for name in BY_ACTION if not name.startswith("adopt")} == set(COMMANDS)
    first, run = fms(*COMMANDS[action]), newest(fms)
    assert run["action"] == action
    fms("prices", "--save", write("[costs]\nreplacement = 1", "prices.toml"))
    shown = fms("history", run["id"], "--show").out.splitlines()
    assert set(first.out.splitlines()) <= set(shown)
    assert fms("history", run["id"], "--again").code == 0
    assert fms("history", run["id"], "--compare", newest(fms)["id"], "--json").json == {"settings": [], "results": []}
    assert fms("history", run["id"], "--json").json["records"] in ("same", "none")


def test_a_run_knows_whether_its_own_records_have_changed(office, fms, load):
    runs = {}
    for name in "AB":
        fms("optimise", "luminaires", "--facility", name, "--risk-limit", "0.2", "--pdf", f"{name}.pdf")
        runs[name] = newest(fms)["id"]
    load("facility,number,date,grade\nB,1,2024,AA")
    assert [fms("history", run, "--json").json["records"] for run in runs.values()] == ["same", "changed"]
    fms("history", runs["B"], "--pdf", "again.pdf")
    assert "Its records have changed since" in pages_text("again.pdf")[0]
    assert pages_text("B.pdf")[0][30:400] in pages_text("again.pdf")[0]
    assert {"key": "selection.facility", "first": "A", "second": "B"} in fms(
        "history", runs["A"], "--compare", runs["B"], "--json"
    ).json["settings"]
    assert "not an analysis" in fms("history", newest(fms)["id"], "--again").err


def test_an_edit_on_stale_data_is_reported(office, database):
    [entry, _] = browse(database, "tube", Selection(), Query()).entries
    seen = load_prices(database, "luminaire")
    theirs, mine = (optimise_luminaires(database, checked({"search": {"risk_limit": r}})) for r in (0.1, 0.2))
    edit_entry(database, entry, "luminaire", {"daily_traffic": "5000"})
    save_prices(database, checked({"costs": {"replacement": 1}}), None, seen)
    adopt_luminaires(database, theirs)
    for change in (
        lambda: edit_entry(database, entry, "luminaire", {"daily_traffic": "6000"}),
        lambda: delete_entries(database, [entry]),
        lambda: save_prices(database, checked({"costs": {"replacement": 2}}), None, seen),
        lambda: adopt_luminaires(database, mine),
    ):
        with pytest.raises(InputError, match="Someone else"):
            change()
