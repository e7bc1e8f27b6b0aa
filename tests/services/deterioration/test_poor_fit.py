from dataclasses import replace

import pytest

from fms_app.services.deterioration.saved_models import save_model
from fms_app.services.models.library import load_library, models_by_tube
from fms_app.services.models.named import model_warnings
from fms_app.services.models.poor_fit import kind_to_fit
from fms_app.services.records import load_records
from fms_app.services.settings.sections.deterioration import ModelSettings
from fms_app.services.settings.sections.selection import Selection
from tests.made_up_files import rounds

SLOW = rounds([2015, 2018, 2021], {"Aoba": 1, "Misaki": 1})


def warnings(database, kind="luminaire", **model):
    records, library = load_records(database, Selection(kind=kind)), load_library(database, kind)
    return model_warnings(models_by_tube(library, ModelSettings(**model), (), records))


def test_a_contradicted_preset_is_named_once_for_all_the_tubes_until_a_fit_replaces_it(database, load, fms):
    load(SLOW)
    [caution] = fms("forecast", "--json").json["cautions"]
    assert caution["code"] == "poor-fit"
    assert caution["message"].startswith("The records contradict the preset. Of ")
    assert "cost and risk are overstated" in caution["message"]
    assert warnings(database) == [caution["message"]]
    for command in (["optimise", "luminaires"], ["optimise", "repairs"]):
        assert " ".join(fms(*command, "--json").err.split()).count("The records contradict") == 1
    assert fms("fit", "markov", "--covariate", "lighting", "--save", "ours").code == 0
    assert fms("forecast", "--model", "ours", "--json").json["cautions"] == []
    assert "understated" in warnings(database, name="ours", expected_life=80)[0]


@pytest.mark.parametrize("details", [{}, {"cleared": "2014-01-01"}, {"grading_error": {"better": 0.05}}])
def test_a_model_that_allows_for_faults_in_the_records_is_not_judged_by_them(database, load, details):
    load(SLOW)
    preset = load_library(database, "luminaire").find("steel-luminaire")
    save_model(database, "ours", replace(preset, name="", origin="copied", fit_details=details), None)
    assert ["the model ours" in each for each in warnings(database, name="ours")] == ([] if details else [True])


def test_the_demo_agrees_with_its_presets_but_not_with_lamps_that_last_twice_as_long(demo):
    assert warnings(demo) == warnings(demo, "lamp") == []
    library = load_library(demo, "lamp")
    life = library.find(library.name_for(None)).model.expected_life
    assert kind_to_fit(warnings(demo, "lamp", expected_life=2 * life)) == "lamp"


@pytest.mark.parametrize(("more", "code"), [("c,2,OK\nd,4,B\n", 0), ("", 2)])
def test_the_rows_that_give_one_asset_two_grades_at_one_age_are_named(write, fms, more, code):
    table = write("asset,age,grade\na,3,B\na,3,B\nb,3,B\nB,3.0,OK\n" + more + "e,5,B\n" * bool(more))
    done = fms("fit", "markov", "--table", table, "--grades", "OK,B")
    assert done.code == code
    assert "distorts its history: rows 4 and 5." in " ".join(done.err.split())
