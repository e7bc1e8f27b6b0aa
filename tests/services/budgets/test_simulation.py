import numpy as np
import pytest

from fms_app.core.budgets.starts import Assumed
from fms_app.core.hazards.forecast import matrix_over
from fms_app.errors import Cancelled, InputError
from fms_app.services.admin.history import find_run
from fms_app.services.budgets.request.report import make_report
from fms_app.services.budgets.setup import load_to_simulate, set_up
from fms_app.services.budgets.simulation import run_simulation, simulate_budget
from fms_app.services.deterioration.saved_models import assign_model
from fms_app.services.inventory import groups
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.policies.adoption import adopt_luminaires, adopt_where_lacking
from fms_app.services.policies.luminaires import optimise_luminaires
from fms_app.services.prices import save_prices
from fms_app.services.runs import store_run
from fms_app.services.settings.files import checked, read_settings
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.tubes.pins import fix_dates
from fms_app.services.tubes.selected import load_tubes
from fms_app.services.tubes.tube import Dates

HEAD = "facility,length_m,number,installed,date,grade,work\n"
POLICY = {"interval": 5, "repairs": ["derust-B", "derust-A", "secure-AA"]}
QUICK = {"years": 4, "paths": 20, "first_year": 2026}


def setup(database, simulation=QUICK, **values):
    selected, settings = load_to_simulate(database, checked({"simulation": simulation, **values}))
    return set_up(selected, settings.simulation)


def order(database, group):
    return [each.name for each in load_tubes(database, checked({"selection": {"group": group}}))[0].tubes]


def test_groups_are_made_ordered_renamed_and_deleted(demo):
    ids = {
        name: groups.tubes_in(demo, Selection(facility=f"{name} Tunnel")) for name in ("Hinode", "Momiji", "Takamine")
    }
    groups.create_group(demo, "Mine", ids["Momiji"] + ids["Hinode"])
    groups.add_tubes(demo, "mine", ids["Takamine"] + ids["Momiji"])
    groups.move_tubes(demo, "Mine", ids["Takamine"], 1)
    groups.remove_tubes(demo, "Mine", ids["Momiji"])
    groups.rename_group(demo, "Mine", "Ours")
    assert order(demo, "Ours") == ["Takamine Tunnel (two-way)", "Hinode Tunnel (two-way)"]
    groups.move_group(demo, "Ours", 1)
    assert groups.list_groups(demo)[0].name == "Ours"
    with pytest.raises(InputError, match="taken"):
        groups.rename_group(demo, "Ours", "mountain road")
    groups.delete_group(demo, "Ours")
    assert len(load_tubes(demo, checked({}))[0].tubes) == 14


def test_dividing_by_length_covers_every_tube_once(demo):
    made = groups.divide(demo, "length", Selection())
    assert [(group.name, len(group.tube_ids)) for group in made] == [
        ("Up to 500 m", 3),
        ("Over 500 m, up to 1,000 m", 4),
        ("Over 1,000 m, up to 3,000 m", 5),
        ("Over 3,000 m", 2),
    ]
    assert groups.divide(demo, "length", Selection()) == made
    assert groups.tubes_in(demo, Selection(), longer_than=3000) == list(made[-1].tube_ids)


def test_only_tubes_without_a_policy_are_given_one(database, load):
    load(HEAD + "A,500,1,,,,\nB,500,1,,,,\n")
    with pytest.raises(InputError, match="no adopted policy: A, B"):
        setup(database)
    adopt_where_lacking(database, checked({"selection": {"facility": "A"}, "search": {"risk_limit": 0.5}}))
    assert [tube.name for tube in adopt_where_lacking(database, checked({"search": {"risk_limit": 0.12}})).adopted] == [
        "B"
    ]
    first, second = (tube.adopted.risk for tube in setup(database).tubes)
    assert second <= 0.12 < first <= 0.5
    assert adopt_where_lacking(database, checked({"search": {"risk_limit": 0.9}})) is None


def test_a_tube_is_simulated_with_the_model_and_length_that_it_adopted_on(database, load):
    load(HEAD + "A,,1,,,,\n")
    settings = checked({"model": {"expected_life": 40}, "tube": {"length_m": 700}, "search": {"risk_limit": 0.2}})
    adopt_luminaires(database, optimise_luminaires(database, settings))
    [tube] = setup(database).tubes
    assert (tube.model.model.expected_life, tube.costs.price_of("closure"), tube.outdated) == (
        pytest.approx(40),
        103_000,
        False,
    )
    save_prices(database, checked({"costs": {"replacement": 9}}))
    result = run_simulation(setup(database))
    assert result.setup.tubes[0].costs.price_of("replacement") == 9
    assert "have changed" in result.warnings[0]


def test_records_are_aged_forward_to_the_first_year(database, load):
    load(HEAD + "".join(f"A,500,{number},2012-10-01,2022-10-01,A,\n" for number in range(200)))
    found = setup(database, QUICK | {"paths": 2000}, policy=POLICY)
    course = run_simulation(found).runs[0].group
    assert course.found.mean[0] == pytest.approx(matrix_over(found.tubes[0].model.model, 10, 4)[2], abs=0.004)
    assert course.visits.mean[:, 0].tolist() == [0, 1, 0, 0]  # five years after 2022


def test_a_recorded_repair_is_remembered_even_if_the_policy_would_not_make_it(database, load):
    load(HEAD + "A,500,1,2005,2019-06-01,AA,secure-AA\nA,500,1,,2025-09-01,AA,\nA,500,2,2005,2025-09-01,AA,\n")
    policy = {"interval": 1, "repairs": ["secure-AA"]}
    assert run_simulation(setup(database, policy=policy)).runs[0].group.needed.mean[0].tolist() == [1, 1, 2]
    assert run_simulation(setup(database, policy={"interval": 1})).runs[0].group.needed.mean[0].tolist() == [2, 0, 2]


def test_what_the_records_lack_is_assumed_and_counted(database, load):
    load(
        HEAD
        + "A,500,1,2010,2025-10-01,B,\nA,500,2,2020,,,\nA,500,3,,2025-10-01,B,\nB,500,1,,2025-10-01,A,\nB,500,2,,,,\n"
    )
    found = setup(database, policy=POLICY)
    assert found.assumed == [Assumed(1, 0, 1, 0), Assumed(0, 1, 1, 1)]

    def ages(start):
        return sorted(int(start.space.decode(c.states)[0].max()) for c in start.cohorts if len(c.states) == 4)

    likeliest = max(range(30), key=lambda age: matrix_over(found.tubes[1].model.model, 0, age)[0, 2])
    assert list(map(ages, found.starts)) == [[5, 10, 15], [likeliest]]
    assert run_simulation(found).to_json()["assumed"]["never_inspected"] == 2


def test_the_next_dates_follow_from_the_records_unless_fixed(database, load):
    load(HEAD + "A,500,1,2016-03-01,2025-02-01,B,\n")
    settings = checked({"search": {"intervals": [4], "cycles": [16], "risk_limit": 1}})
    result = optimise_luminaires(database, settings)
    adopt_luminaires(database, result, result.overall.curve.policies[1])
    [tube] = setup(database).tubes
    assert tube.dates(2026) == Dates(2024, False, 2028, (), 2031)
    fix_dates(database, "luminaire", [tube.id], 2026, 2029)
    course = run_simulation(setup(database)).runs[0].group
    assert (course.visits.mean[:, 0].tolist(), course.needed.mean[3, 0]) == ([1, 0, 0, 1], 1)


def test_an_impossible_run_is_explained_before_it_starts(demo, write):
    def refused(words, simulation, **values):
        def progress(done):
            raise AssertionError("the work began")

        with pytest.raises(InputError, match=words):
            run_simulation(setup(demo, simulation, **values), progress)

    refused("even one visit: the cheapest, to Hinode", QUICK | {"budget": 30_000})
    refused("even one visit", QUICK | {"compare": [1e9, 5]})
    refused("cannot start in 2020", QUICK | {"first_year": 2020})
    refused("Levelling spends", QUICK | {"level": True})
    refused("GB of memory.*paths or fewer", {"years": 200, "paths": 20_000}, model={"expected_life": 90})
    refused("needs length_m, a", QUICK, tube={"assets": 5, "length_m": 10})
    import_files(demo, [write("facility,kind,number\nLamps only,lamp,1\n")], ImportOptions())
    groups.create_group(demo, "Mixed", groups.tubes_in(demo, Selection()))
    refused("have no assets: Lamps only", QUICK, selection={"group": "Mixed"})


def test_a_run_reports_progress_and_can_be_cancelled(demo):
    seen = []
    run_simulation(setup(demo, QUICK | {"least_budget": 0.5, "compare": [1e7]}), seen.append)
    assert seen == sorted(seen) and 0.9 < seen[-1] <= 1

    def cancel(done):
        raise Cancelled

    with pytest.raises(Cancelled):
        run_simulation(setup(demo), cancel)


def test_a_stored_run_is_repeated_after_models_policies_and_prices_have_changed(demo, write):
    first = run_simulation(
        setup(demo, QUICK | {"budget": [2e7, 9e6], "level": True}, selection={"group": "Mountain Road"})
    )
    found = find_run(demo, store_run(demo, first.record()))
    stored, result = found.run, found.result
    assign_model(demo, "Demo fit", Selection())
    save_prices(demo, checked({"repairs": [], "costs": {"replacement": 1}}))
    settings = checked({"search": {"risk_limit": 0.6}})
    adopt_luminaires(demo, optimise_luminaires(demo, settings))
    again = simulate_budget(demo, read_settings(write(stored.settings, "run.toml")))
    assert again.to_json()["tubes"] == result["tubes"]


def test_a_report_cuts_the_budget_and_its_tubes_add_up(demo):
    report = make_report(
        demo, checked({"selection": {"group": "Coast Expressway"}, "simulation": QUICK | {"years": 10}})
    )
    asked, *cuts = report.simulation.runs
    assert [run.scenario.mean_budget / asked.scenario.mean_budget for run in cuts] == pytest.approx([0.9, 0.8])
    assert asked.group.worst_left < cuts[0].group.worst_left < cuts[1].group.worst_left
    assert np.sum([tube.cost.mean for tube in asked.tubes], axis=0) == pytest.approx(asked.group.cost.mean)
