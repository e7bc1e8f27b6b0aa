"""The preventive rule as a user meets it: in services, commands and documents."""

import json
import re

import pytest
from python_calamine import CalamineWorkbook

from fms_app.core.policies.policy import Policy
from fms_app.errors import InputError
from fms_app.presentation.archive import packed, unpacked
from fms_app.presentation.policies import instructions, savings
from fms_app.services.policies.luminaires import completed
from fms_app.services.settings.files import checked, read_settings
from fms_app.services.tubes.practice import policy_of
from fms_app.services.tubes.selected import load_tubes
from tests.core.policies.test_luminaires import GRADES, METHODS
from tests.services.policies.test_luminaires import PRICES, TUBE, run

TUBE_FILE = "[tube]\nassets = 500\nlength_m = 2500\n"
LEDGER = "facility,length_m,number\n" + "".join(
    f"{name},{length},{number}\n"
    for name, length, count in (("A", 300, 40), ("B", 2500, 90))
    for number in range(count)
)


def test_without_the_flag_only_the_released_rules_are_searched_and_the_saving_is_mentioned(database, fms, write):
    command = ("optimise", "luminaires", "--settings", write(TUBE_FILE, "s.toml"), "--risk-limit", "3%")
    plain, ours = fms(*command, "--json").json, fms(*command, "--preventive", "--json").json
    assert {(each["rule"], each["repair_from"], each["replace_from"]) for each in plain["policies"]} == {
        ("sequential", None, None),
        ("block", None, None),
    }
    assert ours["saving"] == plain["saving"]
    assert ours["saving"]["yen"] == pytest.approx(500 * (plain["chosen"]["cost"] - ours["chosen"]["cost"]))
    [line] = [line for line in fms(*command).out.splitlines() if "preventive" in line.lower()]
    assert f"(--preventive) would save {round(ours['saving']['yen'], -3):,.0f} yen a year" in line


def test_the_sentence_the_picture_and_the_caveat_reach_the_terminal_paper_and_workbook(database, fms, write):
    files = ("--pdf", "curve.pdf", "--xlsx", "curve.xlsx")
    done = fms(
        "optimise", "luminaires", "--settings", write(TUBE_FILE, "s.toml"), "--risk-limit", 0.03, "--preventive", *files
    )
    assert "Before age 10, treat only grade AA." in done.out
    assert "From age 12, replace any in A or AA" in done.out
    assert "against the best sequential or block policy" in done.out and "than present practice" in done.out
    assert "the age runs on after a repair" in done.err
    rows = CalamineWorkbook.from_path("curve.xlsx").get_sheet_by_name("What to do").to_python()
    assert rows[0] == ["Age (years)", "Under 10", "10 to 11", "12 and over"]
    assert rows[3] == ["Found in A", "Leave", "Derusting (A), at most once", "Replace"]
    assert re.search("Found in A +Leave +Derusting", done.out)


@pytest.mark.parametrize(
    ("policy", "spans", "weights"),
    [
        (Policy("preventive", 2, None, ("a", "aa"), 4, 8), ["Under 4", "4 to 7", "8 and over"], ["012", "112"]),
        (Policy("preventive", 2, None, ("b",), 0, 2), ["Any age"], ["2", "2"]),
        (Policy("sequential", 1, None, ("a",)), ["Any age"], ["1", "2"]),
        (Policy("block", 5, 15, ("aa",)), ["Under 15", "15"], ["02", "12"]),
    ],
)
def test_the_picture_shows_what_each_rule_does_in_the_two_worst_grades(policy, spans, weights):
    grid = unpacked(packed(instructions.job_grid(policy, METHODS, GRADES, "age")))
    assert grid.spans == spans
    assert ["".join(str(weight) for _, weight in row) for row in grid.jobs[2:]] == weights


def test_ages_under_the_restart_clock_are_said_to_run_from_the_last_work():
    policy = Policy("preventive", 1, None, ("a",), 0, 6)
    assert "from the last repair" in instructions.policy_sentence(policy, METHODS, GRADES, "luminaire", "restart")
    assert savings.waiting_caveat([policy], "age") == ""


@pytest.mark.parametrize(
    ("values", "searched", "hinted"),
    [
        ({"search": {"cost_limit": 14_000}}, "that money would leave a risk of", "would lower the risk to"),
        ({"search": {"risk_limit": 0.03, "cycles": []}}, "no lower than", "would bring the risk down to"),
        ({"search": {"cost_limit": 10, "cycles": []}}, "The preventive rule saves", "would save"),
        (
            {"search": {"risk_limit": 0.03}, "traffic": PRICES, "tube": TUBE | {"daily_traffic": 20_000}},
            "counting social cost",
            "counting social cost",
        ),
        (
            {"search": {"risk_limit": 0.1}, "model": {"shape": [1, 1, 1], "rate": [0.3, 0.2, 0.25]}, "repairs": []},
            "Nothing preventive pays",
            "^$",
        ),
    ],
)
def test_the_saving_is_told_in_the_terms_of_the_limit(database, values, searched, hinted):
    for preventive, words in ((True, searched), (False, hinted)):
        search = values["search"] | {"preventive": preventive, "intervals": [1, 2]}
        result = completed(run(database, **{"tube": TUBE} | values | {"search": search}))
        assert re.search(words, savings.saving_text(result.saving))


def test_a_search_that_cannot_be_made_stops_only_the_command_that_asked_for_it(database, fms, write):
    file = write(TUBE_FILE + "[search]\nrepair_from = [14]\nreplace_from = [12]", "s.toml")
    assert fms("optimise", "luminaires", "--settings", file, "--json").json["saving"] is None
    refused = fms("optimise", "luminaires", "--settings", file, "--preventive")
    assert refused.code == 2 and "repair_from below replace_from" in refused.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[search]\nrepair_from = [1.5]", "whole number of years from 0 to 200, or inf"),
        ("[search]\nreplace_from = [nan]", "whole number of years"),
        ("[policy]\nrule = 'preventive'\ninterval = 1\nrepair_from = 12\nreplace_from = 12", "is not below"),
        ("[policy]\nrule = 'preventive'\ninterval = 2\nreplace_from = 7", "falls between visits"),
        ("[practice]\ninterval = 1\nrepair_from = 3", 'Add rule = "preventive"'),
    ],
)
def test_bad_ages_are_named_with_their_remedy(write, text, words):
    with pytest.raises(InputError, match=words):
        read_settings(write(text, "s.toml"))


def test_groups_and_networks_adopt_it_and_their_runs_repeat(database, load, fms):
    load(LEDGER)
    fms("group", "create", "all")
    done = fms("group", "adopt", "all", "--risk-limit", 0.04, "--preventive", "--json").json
    assert done["adopted"] == 2 and done["saving"]["pays"]
    for tube in load_tubes(database, checked({}))[0].tubes:
        alone = run(database, selection={"facility": tube.name}, search={"risk_limit": 0.04, "preventive": True})
        assert tube.policy == alone.overall.chosen.policy and tube.policy.rule == "preventive"

    plain = fms("optimise", "network", "--risk-limit", 0.03, "--json").json
    ours = fms("optimise", "network", "--risk-limit", 0.03, "--preventive", "--adopt", "--json").json
    assert ours["risk"] <= 0.03 and ours["saving"] == plain["saving"]
    assert ours["saving"]["yen"] == pytest.approx(plain["yearly_budget"] - ours["yearly_budget"])
    shown = fms("group", "show", "all", "--json").json["tubes"]
    assert [policy_of(each["policy"]) for each in shown] == list(map(policy_of, ours["tubes"]))
    latest = fms("history", "--json").json["runs"][0]["id"]
    assert fms("history", latest, "--again", "--json").json["tubes"] == ours["tubes"]


def test_saved_prices_keep_the_ages_but_never_turn_the_rule_on(database, fms, write):
    saved = fms("prices", "--save", write("[search]\npreventive = true\nreplace_from = [12, inf]", "p.toml"), "--json")
    assert "not kept" in saved.err and "Infinity" not in json.dumps(saved.json)
    assert not run(database, tube=TUBE).search.preventive
    policies = run(database, tube=TUBE, search={"preventive": True}).overall.curve.policies
    assert {policy.replace_from for policy in policies} == {12, None}


def test_a_cautious_choice_is_compared_with_a_cautious_one(demo):
    values = {"selection": {"facility": "Hinode Tunnel"}, "model": {"name": "Demo fit"}}
    search = {"risk_limit": 0.05, "cautious": True, "confidence": 0.99, "intervals": [1]}
    ours, plain = (run(demo, **values, search=search | {"preventive": each}) for each in (True, False))
    assert ours.overall.chosen.policy.rule == "preventive"
    assert ours.overall.confidence.chance[ours.overall.place] >= 0.99
    assert ours.saving.thesis.total.cost == pytest.approx(plain.overall.chosen.cost)
