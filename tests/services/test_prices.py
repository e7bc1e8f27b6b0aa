"""Stored prices, printed and read back; and the items that costs are made of."""

import pytest

from fms_app.services import costs, prices

QUICK = "--years", "2", "--paths", "5"
ANALYSES = [
    ("optimise", "luminaires"),
    ("optimise", "lamps", "--risk-limit", "0.2"),
    ("optimise", "lamps", "--lamp-type", "high-pressure"),
    ("optimise", "schedule"),
    ("optimise", "repairs"),
    ("optimise", "network"),
    ("simulate", *QUICK),
]


@pytest.fixture
def office(load, fms, write):
    load("facility,length_m,number,installed,date,grade\n" + "\n".join(f"A,900,{n},2012,2022,B" for n in range(30)))
    own = "[costs]\nreplacement = 170000\n[search]\nrisk_limit = 0.3\ncycles = [8]\n[practice]\ninterval = 2"
    fms("prices", "--save", write(own, "own.toml"))
    fms("optimise", "luminaires", "--adopt")
    fms("optimise", "schedule", "--save-inputs", "--settings", write("[search]\ncycles = [10, 12]", "short.toml"))


@pytest.mark.parametrize("words", ANALYSES, ids=" ".join)
def test_printed_prices_read_back_change_no_result(office, fms, write, words):
    plain = fms(*words, "--json").json
    for kind in ("luminaire", "lamp", "ballast"):
        printed = write(fms("prices", "--kind", kind).out, "printed.toml")
        assert fms(*words, "--settings", printed, "--json").json == plain


def test_edits_to_printed_prices_count_where_they_are_meant(office, fms, write):
    text = fms("prices").out.replace("replacement = 170000.0", "replacement = 1.0\ninspection_per_asset = 0")
    edited = "--settings", write(text, "edited.toml"), "--json"
    assert fms("optimise", "repairs", *edited).json["average"]["cost"] < 1
    lamps, schedule = fms("optimise", "lamps", *edited), fms("optimise", "schedule", *edited).json
    assert lamps.json == fms("optimise", "lamps", "--json").json
    assert "edited.toml are for luminaire" in lamps.err
    assert schedule["chosen"]["cost"] < fms("optimise", "schedule", "--json").json["chosen"]["cost"]


def test_printed_prices_are_saved_to_their_own_kind(office, fms, write):
    before = fms("prices").out
    fms("prices", "--save", write(fms("prices", "--kind", "lamp").out.replace("12400.0", "9000"), "lamps.toml"))
    assert (fms("prices").out, fms("prices", "--kind", "lamp", "--json").json["costs"]["replacement"]) == (before, 9000)


def test_a_further_cost_item_reaches_every_total(office, fms, write, monkeypatch):
    def totals():
        fms("plan", "make", "--first-year", 2027)
        chosen = fms("optimise", "luminaires", "--settings", yearly, "--adopt", "--json").json["chosen"]
        year = fms("simulate", "--first-year", 2027, *QUICK, "--json").json["years"][0]["cost"]
        return chosen["yearly_budget"], year["total"]["mean"], fms("plan", "work", "--json").json["visit_cost"], year

    yearly = write("[search]\nintervals = [1]\ncycles = []\nrisk_limit = 1", "yearly.toml")
    fms("prices", "--save", write("[costs]\ninspection_per_asset = 100", "more.toml"))
    *before, _ = totals()
    more = costs.PricedItem("cleaning", "inspection_per_asset", "visit", "Cleaning", "{price}", "", lambda t: t.assets)
    monkeypatch.setattr(prices, "PRICED_ITEMS", (*costs.PRICED_ITEMS, more))
    *after, year = totals()
    assert [new - old for new, old in zip(after, before, strict=True)] == pytest.approx([3000] * 3)
    assert year["cleaning"]["mean"] == 3000
