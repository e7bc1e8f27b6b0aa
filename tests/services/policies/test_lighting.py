import tomllib
from datetime import date

import pytest

from fms_app.core.policies.lamps import LampPolicy
from fms_app.errors import InputError
from fms_app.services.admin.history import list_runs
from fms_app.services.deterioration.fitting import fits
from fms_app.services.fiscal import months_after
from fms_app.services.policies.lamps import adopt_lamps, optimise_lamps
from fms_app.services.policies.lamps_due import lamps_due
from fms_app.services.policies.schedule import adopt_schedule, optimise_schedule
from fms_app.services.policies.schedule_inputs import save_schedule_inputs
from fms_app.services.settings.files import checked

TUBE = {"assets": 100, "length_m": 800}
UNIT = 3.6525**1.44


def lamps(database, **values):
    return optimise_lamps(database, checked(values))


def schedule(database, **values):
    return optimise_schedule(database, checked(values))


def test_type_and_circuit_choose_the_preset_and_the_price(database, load):
    def chosen(**values):
        overall = lamps(database, **values).overall
        return overall.tube.model.model.rates[0], overall.curve.replacement

    assert chosen(tube=TUBE, lamp={"type": "high-pressure", "circuit": "day"}) == pytest.approx(
        ((0.0107 + 0.00029 * 11.7) * UNIT, 13_400)
    )
    assert chosen(tube=TUBE, lamp={"type": "fluorescent"}, costs={"replacement": 900}) == pytest.approx(
        (0.012180, 900), rel=1e-3
    )
    load(
        "施設名,延長,設備区分,番号,ランプ種別,回路\n岬,800,ランプ,1,高圧ナトリウム灯,昼間\n岬,800,ランプ,2,NHT,晴天-1\n"
    )
    assert chosen() == pytest.approx(((0.0107 + 0.00029 * (11.7 + 1.7) / 2) * UNIT, 13_400))


def test_the_lamps_due_are_the_old_the_dark_and_the_undated(database, load):
    load(
        "facility,length_m,kind,number,installed,date,grade,work\n"
        "T,500,lamp,1,2020-01-10,2022-01-10,lit,\nT,500,lamp,2,2021-07-10,2022-01-10,lit,\n"
        "T,500,lamp,3,2021-07-10,2022-01-10,dark,\nT,500,lamp,4,,2022-01-10,lit,\n"
        "T,500,lamp,5,2020-01-10,2022-01-10,dark,replacement\n"
    )
    assert lamps(database).due == []
    adopt_lamps(database, lamps(database), LampPolicy(6, 5))
    [tube] = lamps(database).selected.tubes
    assert lamps(database).due[0].tube.id == tube.id
    due = lamps_due(tube, LampPolicy(6, 5), None, date(2022, 2, 1))
    assert (due.visit, [(each.asset.number, each.reason) for each in due.lamps]) == (
        date(2022, 7, 10),
        [("1", "age"), ("3", "dark"), ("4", "unknown")],
    )
    assert lamps_due(tube, LampPolicy(6, 5), None, date(2023, 2, 1)).visit == date(2023, 7, 10)


def test_stored_runs_give_their_results_again(demo):
    selection = {"facility": "Kurotaki Tunnel"}
    done = adopt_lamps(demo, lamps(demo, selection=selection, search={"risk_limit": 0.1}))
    first, count = done.result, len(done.adopted)
    assert (count, lamps(demo, **tomllib.loads(list_runs(demo)[0].settings)).to_json()["policies"]) == (
        1,
        first.to_json()["policies"],
    )
    first = adopt_schedule(
        demo, schedule(demo, selection=selection, lamp={"name": "lamp-west-japan"}, body={"name": "Demo fit"})
    ).result
    again = schedule(demo, **tomllib.loads(list_runs(demo)[0].settings))
    assert (again.to_json()["chosen"], again.overall.adopted) == (first.to_json()["chosen"], True)
    assert first.to_json()["renewed"] == "2011-03-20"


@pytest.mark.parametrize("second", ["fluorescent", "high-pressure"])
def test_a_stored_run_for_several_tubes_keeps_the_price_of_each_type_of_lamp(load, fms, second):
    load(f"facility,kind,number,length_m,lamp_type\nAoba,lamp,1,500,fluorescent\nMisaki,lamp,1,800,{second}\n")
    first = fms("optimise", "lamps", "--risk-limit", 0.5, "--json").json
    assert fms("history", 2, "--again", "--json").json == first


def test_the_saving_is_against_the_best_constant_schedule(database):
    found = schedule(database, tube={"assets": 100}, schedule={"renewed": "2020-08-31"}).to_json()
    constant = min(each["annual_equivalent"] for each in found["constant"] if each["within"])
    assert found["saving"] == pytest.approx(100 * (constant - found["chosen"]["annual_equivalent"]))
    assert found["saving"] > 0
    assert found["chosen"]["dates"][-1] == f"{2020 + found['chosen']['cycle']}-08-31"
    assert sum(found["chosen"]["components"].values()) == pytest.approx(found["chosen"]["annual_equivalent"])
    assert months_after(date(2020, 8, 31), 6) == date(2021, 2, 28)


def test_saved_inputs_and_limits_out_of_reach(database):
    save_schedule_inputs(
        database,
        schedule(database, tube={"assets": 50}, search={"lamp_risk_limit": 0.01}, body={"securing": 5}).inputs,
    )
    result = schedule(database, tube={"assets": 50})
    assert (result.inputs.body.securing, result.to_json()["chosen"]) == (5, None)
    assert (
        result.to_json()["nearest"]["lamp_risk"] <= result.to_json()["constant"][0]["lamp_risk"] <= 0.168
    )  # half-yearly


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"search": {"step": 2, "cycles": [5, 7]}}, "whole number of steps"),
        ({"search": {"step": 2, "longest_gap": 1}}, "longer than the longest gap"),
        ({"search": {"step": 0.1, "cycles": [100]}}, "1,000 steps"),
        ({"lamp": {"name": "steel-luminaire"}}, r"\[lamp\] needs a model of two grades"),
        ({"ballast": {"rate": [-1]}}, r"\[ballast\] rate -1"),
        ({"search": {"discount_rate": 4}}, "such as 0.04"),
    ],
)
def test_bad_searches_are_refused(database, values, words):
    with pytest.raises(InputError, match=words):
        schedule(database, tube={"assets": 10}, **values)


def test_the_demos_lamps_and_ballasts_give_back_their_presets(demo):
    for kind, shape in (("lamp", 1.44), ("ballast", 4.82)):
        fit = fits.fit(demo, checked({"selection": {"kind": kind}, "fit": {"family": "weibull", "select": True}})).fit
        assert fit.estimates.shape(0).low < shape < fit.estimates.shape(0).high
