import math

import numpy as np
import pytest

from fms_app.errors import InputError
from fms_app.services import models
from fms_app.services.fitting import fit_records, fit_table
from fms_app.services.records import load_records
from fms_app.services.settings import Selection
from fms_app.services.settings_file import checked


def model(database, **settings):
    library, records = models.load_library(database, "luminaire"), load_records(database, Selection())
    return models.model_for(library, checked({"model": settings}).model, records).model


def test_presets_give_the_published_figures(database):
    assert model(database).expected_life == pytest.approx(12.5, abs=0.05)
    ballast = model(database, name="ballast")
    assert ballast.scales[0] * math.log(2) ** (1 / ballast.shapes[0]) == pytest.approx(8.7, abs=0.05)
    lamp = model(database, name="sodium-lamp-tohoku", covariates={"low_pressure": 0, "hours_lit": 11.7})
    assert lamp.rates[0] == pytest.approx((0.0107 + 0.00029 * 11.7) * 3.6525**1.44)
    assert model(database, name="lamp-west-japan", covariates={"lamp_type": "fluorescent"}).rates[0] == pytest.approx(
        math.exp(-6.257 + 1.849)
    )
    with pytest.raises(InputError, match="hours_lit"):
        model(database, name="sodium-lamp-tohoku", covariates={"low_pressure": 0})


def test_a_set_of_assets_has_the_mean_of_their_rates(database, load):
    load("facility,number,lighting\nA,1,基本\nA,2,基本\nA,3,緩和\nA,4,\n")
    assert model(database).rates[0] == pytest.approx(np.mean([0.225, 0.225, 0.548, 0.367]))


def test_a_fit_with_a_covariate_gives_each_tube_its_own_rates(demo):
    records = load_records(demo, Selection())
    fit = fit_records(records, checked({"fit": {"covariates": ["照明種類"]}}))
    assert fit.terms == ("lighting=entrance",)
    assert fit.markov.coefficients[0, 1] > 2 * fit.markov.standard_errors[0, 1]  # as the demo draws them
    assert fit.counted.sum() == pytest.approx(fit.expected.sum())
    models.save_model(demo, "ours", fit.named)
    assert models.assign_model(demo, "OURS", Selection(route="Mountain Road")) == 6
    by_tube = models.models_by_tube(models.load_library(demo, "luminaire"), checked({}), records)
    named = {tube.facility: each for tube, each in zip(records.tubes, by_tube, strict=True)}
    assert named["Aoba Tunnel"].name == "steel-luminaire"
    intercept, entrance = fit.markov.coefficients[0]
    assert named["Hinode Tunnel"].model.rates[0] == pytest.approx(np.exp([intercept, intercept + entrance]).mean())
    models.delete_model(demo, "ours")
    assert models.load_library(demo, "luminaire").assigned == {}


def test_presets_are_protected_and_other_scales_refused(demo):
    preset = models.load_library(demo, "luminaire").find("ballast")
    for action, words in (
        (lambda: models.save_model(demo, "Ballast", preset), "belongs to a preset"),
        (lambda: models.save_model(demo, "Demo fit", preset), "other grades"),
        (lambda: models.delete_model(demo, "ballast"), "cannot be deleted"),
        (lambda: models.assign_model(demo, "ballast", Selection()), "records have OK, B, A, AA"),
    ):
        with pytest.raises(InputError, match=words):
            action()


def test_histories_and_their_pairs_give_one_fit(write):
    histories = "asset,age,grade,count\na,4,B,5\na,2,OK,5\nb,3,B,4\nb,5,C,4\nc,0,B,3\nc,2,B,3\nd,1,B,1\nd,2,OK,1\n"
    pairs = "before,after,interval,count\nOK,OK,2,5\nOK,B,2,5\nOK,B,3,4\nB,C,2,4\nB,B,2,3\nOK,B,1,1\nB,OK,1,1\n"
    one, other = (
        fit_table(checked({"fit": {"table": str(write(text)), "grades": ["OK", "B", "C"]}})).to_json()
        for text in (histories, pairs)
    )
    assert (one["observations"], one["excluded"]["improved"]) == (22, 1)
    assert one["loglik"] == pytest.approx(other["loglik"])
    assert "stable results need" in one["warnings"][-1]


def test_a_bad_table_names_its_cells(write):
    table = write("before,after,interval\nOK,X,2\nOK,B,-1\nOK,B,\n")
    with pytest.raises(InputError, match=r"(?s)row 2, column after: 'X'.*row 3, column interval.*row 4"):
        fit_table(checked({"fit": {"table": str(table), "grades": ["OK", "B"]}}))
