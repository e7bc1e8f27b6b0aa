"""Benchmarks and updates, and their uncertainty in decisions, tested through the command line."""

import numpy as np
import pytest

from fms_app.core.hazards.fitting import sampler
from tests.made_up_files import SPEEDS, rounds
from tests.presentation.paper import pages_text


def test_the_fast_tunnel_is_flagged_and_a_tiny_bad_one_is_not(load, fms):
    tiny = "".join(f"\nTiny,100,{number},basic,2005,2020,AA" for number in range(3))
    load(rounds([2012, 2020]) + tiny)
    found = fms("fit", "markov", "--by", "tunnel", "--covariate", "lighting", "--json", "--pdf", "b.pdf").json
    groups = {each["name"]: each for each in found["groups"]}
    assert [name for name, each in groups.items() if each["verdict"] == "fastest"] == ["Fast"]
    assert groups["Tiny"]["verdict"] == "unclear"
    assert groups["Fast"]["speed"] / groups["Slow"]["speed"] == pytest.approx(5, rel=0.15)
    assert "Needing attention, with their lives: Fast" in pages_text("b.pdf")[0]
    assert [each["facility"] for each in fms("overview", "--json").json["ranking"] if each["fastest"]] == ["Fast"]
    assert "Fast ▲" in fms("overview").out


def test_each_tube_is_planned_at_its_own_speed_and_with_its_own_uncertainty(load, fms):
    load(rounds([2012, 2020]))
    groups = {g["name"]: g for g in fms("fit", "markov", "--by", "facility", "--save", "own", "--json").json["groups"]}
    load(rounds([2012], {"New": 1}, 5))
    fms("model", "assign", "own")
    done = fms("optimise", "luminaires", "--risk-limit", "0.12", "--json")
    tubes = {each["facility"]: each for each in done.json["tubes"]}
    for name in SPEEDS:
        assert sum(1 / np.array(tubes[name]["model"]["rate"])) == pytest.approx(groups[name]["life"])
    widths = {name: np.ptp(np.log(each["chosen"]["cost_interval"])) for name, each in tubes.items()}
    fms("fit", "markov", "--facility", "Usual", "--save", "alone")
    alone = fms("optimise", "luminaires", "--facility", "Usual", "--model", "alone", "--risk-limit", "0.12", "--json")
    assert widths["Usual"] == pytest.approx(np.ptp(np.log(alone.json["chosen"]["cost_interval"])), rel=0.2)
    assert widths["New"] > 2 * widths["Usual"]
    assert "not in the benchmark" in done.err


def test_a_benchmark_needs_two_groups_and_a_real_column(load, fms):
    load(rounds([2012, 2020], {"Only": 1}))
    assert "2 to 20,000 groups" in fms("fit", "markov", "--by", "facility").err
    assert "Did you mean 'lighting'" in fms("fit", "markov", "--by", "lihgting").err
    assert len(fms("fit", "markov", "--by", "lighting", "--json").json["groups"]) == 2


def test_with_no_records_an_engineers_life_is_the_result(database, fms):
    found = fms("fit", "--prior-life", "25", "--prior-range", "15-40", "--save", "LED", "--json").json
    assert (found["observations"], found["converged"]) == (0, True)
    assert found["posterior"]["median"] == pytest.approx(25, rel=0.03)
    assert found["posterior"]["interval"] == pytest.approx(found["prior"]["interval"], rel=0.04)
    assert fms("forecast", "--model", "LED", "--json").json["life"] == pytest.approx(found["posterior"]["median"])
    assert fms("fit", "--prior-life", "50", "--prior-range", "15-40").code == 2


def test_a_few_young_luminaires_move_the_prior_though_they_cannot_be_fitted(load, fms):
    load("facility,number,installed,date,grade" + "".join(f"\nLED,{n},2018,2024,OK" for n in range(12)))
    assert fms("fit", "markov", "--bayes").code == 2
    found = fms("fit", "--prior", "steel-luminaire", "--confidence", "low", "--json", "--pdf", "u.pdf").json
    assert (found["family"], found["data"], found["converged"]) == ("multistage", None, True)
    assert found["posterior"]["median"] > 1.5 * found["prior"]["median"]
    assert "too few to tell" in pages_text("u.pdf")[0]


@pytest.mark.parametrize("family", ["markov", "multistage"])
def test_updating_in_two_steps_counts_each_record_once(load, fms, family):
    tunnels = {"Usual": 1, "Plain": 1}
    load(rounds([2009, 2014], tunnels))
    first = fms("fit", family, "--bayes", "--covariate", "lighting", "--save", "first", "--json").json
    again = fms("fit", "--prior", "first", "--json").json
    assert (again["observations"], again["excluded"]["counted_before"]) == (0, first["observations"])
    load(rounds([2022], tunnels))
    second = fms("fit", "--prior", "first", "--save", "second", "--json").json["posterior"]
    at_once = fms("fit", family, "--bayes", "--covariate", "lighting", "--json").json["posterior"]
    assert second["median"] == pytest.approx(at_once["median"], abs=0.7 * at_once["se"])
    assert second["se"] == pytest.approx(at_once["se"], rel=0.2)
    assert fms("fit", "--prior", "second", "--facility", "Usual", "--json").json["observations"] == 0


def test_a_growing_log_of_failures_counts_each_year_of_use_once(load, fms):
    ages = np.random.default_rng(1).exponential(8, 200)
    days = [np.datetime64("2010-01-01") + int(365.25 * age) + 1 for age in ages]

    def log(until):
        rows = (f"\nT,lamp,{n},2010-01-01,{day if day <= np.datetime64(until) else ''}" for n, day in enumerate(days))
        load("facility,kind,number,installed,failed" + "".join(rows))
        return "fit", "exponential", "--kind", "lamp", "--watched-until", until, "--json"

    fms(*log("2016-01-01"), "--save", "first")
    updated, whole = fms(*(words := log("2024-01-01")), "--prior", "first").json, fms(*words).json
    assert updated["life"] == pytest.approx(whole["life"], rel=0.02)


def test_a_table_that_repeats_counted_rows_is_refused(database, fms, write):
    rows = [f"{age:.3f},{age:.3f}" for age in np.random.default_rng(1).exponential(8, 300)]
    for name, part in {"old": rows[:100], "grown": rows[::-1], "new": rows[100:]}.items():
        write("\n".join(["lower,upper", *part]), f"{name}.csv")
    fms("fit", "exponential", "--table", "old.csv", "--save", "first")
    assert "already counted" in fms("fit", "--table", "grown.csv", "--prior", "first").err
    updated = fms("fit", "--table", "new.csv", "--prior", "first", "--json").json
    assert updated["life"] == pytest.approx(
        fms("fit", "exponential", "--table", "grown.csv", "--json").json["life"], rel=0.01
    )


def test_chains_that_have_not_settled_are_reported_and_the_saved_model_warns(load, fms, monkeypatch):
    load(rounds([2012], {"Usual": 1}))
    monkeypatch.setattr(sampler, "MOST_DRAWS", 20)
    done = fms("fit", "markov", "--bayes", "--save", "hasty", "--json")
    assert not done.json["converged"]
    assert "has not converged" in done.err
    assert "uncertain" in fms("optimise", "luminaires", "--model", "hasty").err


def test_uncertainty_reaches_the_choice_the_simulation_and_the_report(load, fms, write):
    load(rounds([2012], {"Usual": 1}, 400))
    fms("fit", "markov", "--prior-life", "20", "--prior-range", "10-40", "--where", "lighting=basic", "--save", "ours")
    asked = "optimise", "luminaires", "--model", "ours", "--json", "--risk-limit"
    limit = fms(*asked, "0.1").json["chosen"]["risk"] * 1.01
    usual, sure = fms(*asked, limit).json, fms(*asked, limit, "--confidence", "90%", "--adopt").json
    assert 0.4 < usual["chosen"]["chance"] < 0.7
    assert sure["chosen"] == usual["sure"]
    assert sure["chosen"]["cost"] == min(each["cost"] for each in usual["policies"] if each["chance"] >= 0.9)

    def band(*words):
        return np.ptp(
            [fms("simulate", *words, "--json").json["years"][-1]["found"]["A"][end] for end in ("low", "high")]
        )

    plain, drawn = band("--years", "10"), band("--years", "10", "--doubt")
    assert drawn > 1.5 * plain
    run = fms("history", "--json").json["runs"][0]
    assert band("--settings", write(run["settings"], "again.toml")) == drawn
    report = fms("report", "--years", "5", "--paths", "50", "--budget", "9000000", "--json").json
    assert report["sureness"]["chance"] == pytest.approx(sure["chosen"]["chance"])
    assert "If no job ever waited for money" in " ".join(" ".join(pages_text("report.pdf")).split())
