import pytest

from fms_app.core.policies.policy import Policy
from fms_app.errors import InputError
from fms_app.services.admin.history import find_run
from fms_app.services.deterioration.saved_models import assign_model
from fms_app.services.policies.adoption import adopt_luminaires
from fms_app.services.policies.luminaires import optimise_luminaires
from fms_app.services.prices import load_prices, save_prices
from fms_app.services.runs import store_run
from fms_app.services.settings.files import checked, read_settings
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.tubes.selected import load_tubes

TUBE = {"assets": 500, "length_m": 2500}
LEDGER = """facility,direction,length_m,daily_traffic,heavy_share,detour_extra_km,number
One,up,1000,2400,0.25,3,1
Two,two-way,1000,2400,0.25,3,1
Unmeasured,up,,,,,1
"""
PRICES = {
    "light": {"time_cost_per_min": 40, "running_cost_per_km": 10},
    "heavy": {"time_cost_per_min": 80, "running_cost_per_km": 30},
}


def run(database, **values):
    settings = checked(values)
    return optimise_luminaires(database, settings)


def test_default_prices_follow_the_length(database):
    for length, control, hours in ((500, 64_000, 3.5), (501, 103_000, 3.5), (2500, 114_000, 7), (4001, 133_000, 14)):
        costs = run(database, tube={"assets": 10, "length_m": length}).tubes[0].costs
        assert (costs.price_of("closure"), costs.price_of("visit"), costs.inspection_hours) == pytest.approx(
            (control, 113 * length, hours)
        )


def test_flags_override_the_file_and_the_file_the_office(database, write):
    save_prices(database, checked({"costs": {"replacement": 1, "inspection_per_km": 2}, "search": {"cost_limit": 5}}))
    file = read_settings(write("[costs]\nreplacement = 3\n[search]\nrisk_limit = 0.5\nintervals = [2]", "s.toml"))
    settings = checked({"tube": TUBE, "search": {"risk_limit": 0.2}}).over(file)
    used = optimise_luminaires(database, settings)
    assert (used.selected.prices.costs.replacement, used.selected.prices.costs.inspection_per_km) == (3, 2)
    assert (used.search.risk_limit, used.search.cost_limit, used.search.intervals) == (0.2, None, (2,))
    assert {"replacement", "traffic_control", "repairs.derust-B"} - used.selected.prices.published == {"replacement"}


def test_saved_methods_replace_the_defaults_even_when_there_are_none(database):
    save_prices(database, checked({"repairs": []}))
    assert load_prices(database, "luminaire").repairs == ()
    with pytest.raises(InputError, match="must restore a better"):
        save_prices(database, checked({"repairs": [{"name": "x", "grade": "B", "restores": "A", "cost": 1}]}))


def test_ledger_traffic_is_priced_and_only_two_way_tubes_have_a_detour(database, load):
    load(LEDGER)
    assert run(database).tubes[0].costs.social_per_hour == 0
    result = run(database, traffic=PRICES)
    delay = 0.45 * (75 * 40 + 25 * 80)
    assert [each.costs.social_per_hour for each in result.tubes] == pytest.approx([delay, delay + 3 * (750 + 750)])
    assert "Unmeasured" in result.warnings[0]
    with pytest.raises(InputError, match="length of Unmeasured"):
        run(database, selection={"facility": "Unmeasured"})
    assert run(database, selection={"facility": "Unmeasured"}, tube={"length_m": 80}).tubes[0].costs.assets == 1


def test_present_practice_is_read_from_the_records_assumed_or_stated(database, load):
    assert run(database, tube=TUBE).practice.policy == Policy("sequential", 5, None, ())
    load(
        "facility,length_m,number,date,grade,work\nA,90,1,2015-06-01,A,derust-A\nA,90,1,2017-07-01,B,\nA,90,1,2019-05-01,A,\n"
    )
    assert run(database).practice.policy == Policy("sequential", 2, None, ("derust-A",))
    result = run(database, practice={"rule": "block", "interval": 4, "cycle": 12})
    curve = result.overall.curve
    assert result.overall.practice.cost == pytest.approx(curve.cost[curve.policies.index(Policy("block", 4, 12, ()))])


def test_a_limit_out_of_reach_names_the_nearest_and_adopts_nothing(database, load):
    load(LEDGER)
    result = run(database, search={"risk_limit": 0.01, "intervals": [5], "cycles": []})
    assert result.overall.chosen is None
    assert result.overall.picked.risk == result.overall.curve.risk.min()
    assert len(adopt_luminaires(database, result).unmet) == 2
    assert {tube.adopted for tube in load_tubes(database, checked({}))[0].tubes} == {None}


def test_each_tube_adopts_what_it_would_have_chosen_alone(demo):
    search = {"risk_limit": 0.22}
    adopt_luminaires(demo, run(demo, search=search))
    tubes = load_tubes(demo, checked({}))[0].tubes
    assert len({tube.policy for tube in tubes}) > 1
    for tube in tubes[::4]:
        alone = run(demo, selection={"facility": tube.place.facility, "direction": tube.place.direction}, search=search)
        assert tube.policy == alone.overall.chosen.policy


@pytest.mark.parametrize("selection", [{"facility": "Momiji Tunnel"}, {"route": "Coast Expressway"}])
def test_a_stored_run_gives_the_same_result_after_prices_and_models_have_changed(demo, write, selection):
    first = run(demo, selection=selection, search={"cost_limit": 14_000})
    found = find_run(demo, store_run(demo, first.record()))
    stored, result = found.run, found.result
    save_prices(demo, checked({"costs": {"replacement": 1}, "repairs": [], "search": {"risk_limit": 0.9}}))
    assign_model(demo, "Demo fit", Selection())
    settings = read_settings(write(stored.settings, "run.toml"))
    again = optimise_luminaires(demo, settings).to_json()
    assert (again["policies"], again["chosen"]) == (result["policies"], result["chosen"])
    assert stored.fingerprint == first.selected.records.source.fingerprint


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[search]\nrisk_limt = 0.1", r"s.toml: search.risk_limt is not a known key. Did you mean risk_limit\?"),
        ("[search]\nrisk_limit = 12", "search.risk_limit = 12: Give a share from 0 to 1"),
        ("[search]\nrisk_limit = 0.1\ncost_limit = 9", "not both"),
        ("[search]\nintervals = [0]", r"search.intervals\[1\] = 0: Give 1 or more"),
        ("[search]\nrepair_clock = 'old'", "one of: 'age', 'restart'"),
        ("[costs]\nreplacement = nan", "costs.replacement = nan"),
        ("[costs]\nreplacement = true", "costs.replacement = True: Give a number"),
        ("[costs]\ntraffic_control = [[900, 1], [500, 2]]", "rising order"),
        ("[[repairs]]\nname = 'x'\ngrade = 'B'\ncost = 1", r"repairs\[1\].restores: It is missing"),
        ("[[traffic.vehicles]]\nper_hour = 1\ncolour = 2", "The keys here are: time_cost_per_min"),
        ("[model]\nexpected_life = 'long'", "model.expected_life = 'long'"),
        ("[tube\n", "not valid TOML.*line 1"),
    ],
)
def test_a_bad_setting_is_named_with_its_value_and_remedy(write, text, words):
    with pytest.raises(InputError, match=words):
        read_settings(write(text, "s.toml"))
