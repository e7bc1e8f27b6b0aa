import math

import numpy as np
import pytest

from fms_app.errors import InputError
from fms_app.services.deterioration import saved_models
from fms_app.services.models import library as models
from fms_app.services.records import load_records
from fms_app.services.settings.files import checked
from fms_app.services.settings.sections.selection import Selection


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


def test_presets_are_protected_and_other_scales_refused(demo):
    preset = models.load_library(demo, "luminaire").find("ballast")
    for action, words in (
        (lambda: saved_models.save_model(demo, "Ballast", preset), "belongs to a preset"),
        (lambda: saved_models.save_model(demo, "Demo fit", preset), "other grades"),
        (lambda: saved_models.delete_model(demo, "ballast"), "cannot be deleted"),
        (lambda: saved_models.assign_model(demo, "ballast", Selection()), "records have OK, B, A, AA"),
    ):
        with pytest.raises(InputError, match=words):
            action()
