"""Each way in which records mislead: that it is named, remedied, and carried to what rests on the model."""

import numpy as np
import pytest
import scipy

from fms_app.errors import InputError
from fms_app.services.deterioration.fitting.backtest import overruled
from fms_app.services.deterioration.fitting.choosing import offered_covariates, recommendation
from fms_app.services.deterioration.fitting.fits import fit
from fms_app.services.deterioration.fitting.keeping import save_keeping
from fms_app.services.records import load_records
from fms_app.services.settings.files import checked
from fms_app.services.settings.sections.selection import Selection
from tests.benchmarks.study import trial
from tests.made_up_ledgers import KINDS, ROUNDS, TRUTHS, ledger
from tests.presentation.paper import pages_text


def codes(found):
    return {each["code"]: each["remedied"] for each in found["cautions"]}


def young_lamps(failed):
    rows = (f"A,lamp,{number},2021-04-01,2024-04-01,{'dark' if number < failed else 'lit'}" for number in range(400))
    return "\n".join(["facility,kind,number,installed,date,grade", *rows])


@pytest.mark.parametrize(
    ("truth", "kind"),
    [*(("markov", kind) for kind in KINDS if kind != "one-round"), ("steel", "complete"), ("steel", "survivors")],
)
def test_a_slice_of_the_study(truth, kind):
    found = trial(truth, kind, seed=0, assets=600)
    assert (found.missed, found.false) == (set(), set())
    assert abs(np.log(found.life / TRUTHS[truth].expected_life)) < 3 * found.error < 0.3
    assert found.preset_contradicted == (truth == "markov") or kind == "survivors-one-round"


@pytest.mark.parametrize("family", ["markov", "multistage", "weibull"])
def test_a_named_family_is_fitted_as_asked_and_says_what_would_mend_it(load, fms, family):
    load(*ledger(TRUTHS["steel"], earlier="lost", rounds=ROUNDS[:1]))
    done = fms("fit", family, "--json")
    assert codes(done.json).items() >= {"survivors": False, "one-round": False}.items()
    assert done.json["life"] > 16
    assert "--cleared 2015-10-01" in done.json["cautions"][0]["message"]


def test_a_caution_reaches_every_page_that_rests_on_the_saved_model(load, fms):
    load(*ledger(TRUTHS["markov"], assets=300, opened=(2000, 2010), earlier="lost"))
    fms("fit", "markov", "--save", "mine")
    fms("model", "assign", "mine")
    quick = "--years", "3", "--paths", "20", "--budget", "900000"
    pages = [["forecast"], ["outlook"], ["optimise", "luminaires", "--risk-limit", "0.2", "--adopt"], ["plan", "make"]]
    for words in [*pages, ["optimise", "repairs"], ["simulate", *quick], ["report", *quick]]:
        assert fms(*words, "--pdf", "page.pdf").code == 0
        assert "lacks the replaced assets" in " ".join(" ".join(pages_text("page.pdf")).split()), words
    again = fms("history", fms("history", "--json").json["runs"][0]["id"], "--again")
    assert "lacks the replaced assets" in " ".join(again.err.split())


def test_the_offices_answers_outrank_the_signs_and_a_remedied_fit_repeats(database, load, fms):
    load(*ledger(TRUTHS["markov"], assets=600, earlier="lost"))
    found, run = fms("fit", "--json").json, fms("history", "--json").json["runs"][0]["id"]
    assert codes(found) == {"survivors": True}
    save_keeping(database, "luminaire", checked({"fit": {"cleared": False}}))
    plain = fms("fit", "--json").json
    assert (codes(plain)["survivors"], plain["life_without"]) == (False, None)
    assert fms("history", run, "--again", "--json").json["life"] == found["life"]


@pytest.mark.parametrize("words", [["backtest"], ["chow", "--facility", "TUBE"]])
def test_a_comparison_heeds_the_offices_answers_as_the_window_does(database, load, fms, words):
    load(*ledger(TRUTHS["markov"], assets=300))
    words = [each.replace("TUBE", fms("overview", "--json").json["ranking"][0]["facility"]) for each in words]
    plain, told = (fms("compare", *words, *more, "--json").json for more in ([], ["--no-installation"]))
    save_keeping(database, "luminaire", checked({"fit": {"installation": False, "grading_error": True}}))
    assert fms("compare", *words, "--json").json == told != plain


@pytest.mark.parametrize("failed", [0, 1])
def test_a_young_stock_gets_a_bound_and_then_a_prior(load, fms, failed):
    load(young_lamps(failed))
    found = fms("fit", "--kind", "lamp", "--json").json
    assert (found["life"], found["life_interval"][1], codes(found)["no-events"]) == (None, None, False)
    # At the bound, with the sharpest wear allowed for, so few failures have a chance of 5 %.
    scale = found["life_interval"][0] / scipy.special.gamma(1 + 1 / 6)
    assert scipy.stats.poisson.cdf(failed, 400 * (3 / scale) ** 6) == pytest.approx(0.05, abs=0.002)
    assert "--prior-life" in fms("fit", "--kind", "lamp", "--save", "led").err
    assert fms("fit", "--kind", "lamp", "--prior-life", "15", "--save", "led", "--json").json["life"] < 100


def test_the_category_that_separates_the_data_is_named(database, load):
    load(*ledger(TRUTHS["markov"], assets=300, stainless=0.25))
    with pytest.raises(InputError, match="No asset with Material = stainless has left grade OK"):
        fit(database, checked({"fit": {"family": "markov", "covariates": ["material"]}}))


def test_a_serial_number_is_never_offered_as_a_covariate(database, load):
    random = np.random.default_rng(0)
    rows = (
        f"A,{n},{n + 501},{random.integers(10**7, 10**8)},{random.integers(5000)},{random.integers(5000)},2020,OK"
        for n in range(60)
    )
    load("\n".join(["facility,number,tag,barcode,製造番号,height,date,grade", *rows]))
    assert offered_covariates(load_records(database, Selection())) == ["height"]


def test_the_back_test_overrules_a_ranking_whose_head_forecasts_clearly_worse(database, load):
    load(*ledger(TRUTHS["steel"], assets=600))
    ranking = fit(database, checked({})).ranking
    assert [(each.family, each.overrules) for each in ranking] == [("multistage", False), ("markov", False)]
    mended = overruled(ranking[::-1], lambda _: None)
    assert [(each.family, each.overrules) for each in mended] == [("multistage", True), ("markov", False)]
    assert "forecast the latest round best" in recommendation(mended)
