"""Fitting from the inventory and from tables. Every record is made up."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from fms_app.errors import InputError
from fms_app.progress import unwatched
from fms_app.services.deterioration import saved_models
from fms_app.services.deterioration.fitting import fits
from fms_app.services.deterioration.fitting.backtest import backtest_of
from fms_app.services.deterioration.fitting.chow import chow_test
from fms_app.services.deterioration.fitting.observations import records_observations
from fms_app.services.deterioration.remaining_life import list_remaining_lives
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.models import library as models
from fms_app.services.policies.luminaires import optimise_luminaires
from fms_app.services.records import load_records
from fms_app.services.runs import store_run
from fms_app.services.settings.files import checked
from fms_app.services.settings.sections.deterioration import CompareSettings, FitSettings, ModelSettings
from fms_app.services.settings.sections.selection import Selection

LAMPS = {"kind": "lamp"}


def fit(database, selection=None, **asked):
    return fits.fit(database, checked({"selection": selection or {}, "fit": asked}))


def lamp_log(count=400, shape=2.5, scale=3.0, began=date(2010, 1, 1)):
    """One row for each lamp that was in a socket at some time from `began` to the end of 2020."""
    random, rows = np.random.default_rng(1), ["施設名,設備区分,番号,設置年月日,不点日"]
    for socket in range(count):
        installed = date(2010, 1, 1) + timedelta(days=int(random.integers(0, 300)))
        while installed < date(2021, 1, 1):
            failed = installed + timedelta(days=1 + int(random.weibull(shape) * scale * 365.25))
            rows += [f"岬,ランプ,{socket},{installed},{failed if failed.year < 2021 else ''}"] * (failed >= began)
            installed = failed + timedelta(days=int(random.integers(0, 3)))
    return rows


def test_the_demo_office_gives_back_the_model_it_was_drawn_from(demo):
    result = fit(demo, {"facility": "Aoba Tunnel"}, covariates=["照明種類"])
    assert [each.family for each in result.ranking] == ["multistage", "markov"]
    assert result.ranking[1].aic == pytest.approx(result.ranking[1].fit.estimates.aic, abs=0.1)  # no repairs, all dated
    assert "OK" in result.fit.effects["lighting"]
    for stay, shape in enumerate([2.039, 1.623, 5.709]):
        assert result.fit.estimates.shape(stay).low < shape < result.fit.estimates.shape(stay).high
    for case, rate in zip(result.diagnosis.cases, (0.225, 0.548), strict=True):
        assert (
            case.mean_stays.life(0).low
            < stats.weibull_min(2.039, scale=rate ** (-1 / 2.039)).mean()
            < case.mean_stays.life(0).high
        )
    check = result.diagnosis.check
    assert check.expected == pytest.approx(check.counted, abs=0.02 * check.counted.sum())
    assert check.predicted[0] == pytest.approx(check.found.shares[0], abs=0.02)


def test_a_fit_gives_each_tube_its_own_rates(demo):
    records, found = load_records(demo, Selection()), fit(demo, family="markov", by_grade={"ok": ["lighting"]}).fit
    assert found.effects == {"lighting": ["OK"]}
    saved_models.save_model(demo, "ours", found.named)
    assert saved_models.assign_model(demo, "OURS", Selection(route="Mountain Road")) == 6
    by_tube = models.models_by_tube(models.load_library(demo, "luminaire"), ModelSettings(), (), records)
    named = {tube.facility: each for tube, each in zip(records.tubes, by_tube, strict=True)}
    assert named["Aoba Tunnel"].name == "steel-luminaire"
    intercept, entrance = found.estimates.coefficients[0]
    assert named["Hinode Tunnel"].model.rates[0] == pytest.approx(np.exp([intercept, intercept + entrance]).mean())
    assert np.array(named["Hinode Tunnel"].fit_details["covariance"]) == pytest.approx(found.estimates.covariance)
    saved_models.delete_model(demo, "ours")
    assert models.load_library(demo, "luminaire").assigned == {}


def test_a_saved_fit_goes_stale_only_when_its_own_records_change(demo, write):
    def after(facility):
        import_files(demo, [write(f"facility,number,date,grade\n{facility},1,2026-05-01,AA\n")], ImportOptions())
        settings = checked({"selection": {"facility": "Sasagawa Tunnel"}, "model": {"name": "ours"}})
        return " ".join(optimise_luminaires(demo, settings).warnings)

    result = fit(demo, {"facility": "Sasagawa Tunnel"}, family="markov")
    saved_models.save_model(demo, "ours", result.fit.named, store_run(demo, result.record()))
    assert "have changed" not in after("Hinode Tunnel")
    assert "have changed since ours was fitted" in (warnings := after("Sasagawa Tunnel"))
    assert "few or weak records" in warnings


@pytest.mark.parametrize("order", [1, -1])
def test_a_log_of_failure_dates_is_imported_and_fitted(database, load, order):
    header, *rows = lamp_log()
    load("\n".join([header, *rows[::order]]))
    result, days = fit(database, LAMPS), [row.split(",")[3] for row in rows]  # those put in on the last day say nothing
    assert (result.fit.family, result.fit.sample.count) == ("weibull", sum(day < max(days) for day in days))
    assert result.fit.estimates.shape(0).low < 2.5 < result.fit.estimates.shape(0).high
    assert result.fit.life().low < stats.weibull_min(2.5, scale=3).mean() < result.fit.life().high
    exponential, markov = (fit(database, LAMPS, family=family).fit for family in ("exponential", "markov"))
    assert markov.estimates.loglik == pytest.approx(exponential.estimates.loglik)


def test_a_log_that_began_late_needs_its_first_day(database, load):
    load("\n".join(lamp_log(1500, began=date(2018, 1, 1))))
    truth, naive, late = (
        stats.weibull_min(2.5, scale=3).mean(),
        fit(database, LAMPS).fit,
        fit(database, LAMPS, watched_from="2018-01-01").fit,
    )
    assert naive.life().low > truth
    assert "--watched-from" in naive.warnings[-1]
    assert late.life().low < truth < late.life().high


def test_a_log_normal_fit_can_be_saved_and_used(database, load):
    load("\n".join(lamp_log(100)))
    found = fit(database, LAMPS, family="lognormal").fit
    saved_models.save_model(database, "ln", found.named)
    stage, model = found.to_json()["stages"][0], models.load_library(database, "lamp").find("ln").model
    assert model.expected_life == pytest.approx(np.exp(stage["mu"] + stage["sigma"] ** 2 / 2))


def test_one_failed_fit_does_not_stop_the_others(database, load):
    load(
        "facility,number,installed,date,grade\n"
        + "".join(f"T,{n},2005,2020-06-01,{('OK', 'B', 'A', 'AA')[n % 4]}\n" for n in range(200))
    )
    markov, multistage = fit(database).ranking
    assert (markov.family, multistage.fit) == ("markov", None)
    assert "one age" in multistage.fault


def test_histories_and_their_pairs_give_one_fit(database, write):
    histories = "asset,age,grade,count\na,4,B,5\na,2,OK,5\nb,3,B,4\nb,5,C,4\nc,0,B,3\nc,2,B,3\nd,1,B,1\nd,2,OK,1\n"
    pairs = "before,after,interval,count\nOK,OK,2,5\nOK,B,2,5\nOK,B,3,4\nB,C,2,4\nB,B,2,3\nOK,B,1,1\nB,OK,1,1\n"
    one, other = (
        fit(database, family="markov", table=str(write(text)), grades=["OK", "B", "C"]).to_json()
        for text in (histories, pairs)
    )
    assert (one["observations"], one["excluded"]["improved"]) == (22, 1)
    assert one["loglik"] == pytest.approx(other["loglik"])
    assert any("stable results need" in text for text in one["warnings"])


def test_a_table_of_lifetimes_in_hours(database, write):
    table = str(
        write(
            "Lower (h),Upper "
            "(h),entry,count,type\n1000000,1000000,,2,1\n,3000000,,1,2\n4000000,Inf,2000000,3,2\n2000000,,,1,1\n"
        )
    )
    plain, years = (fit(database, family="exponential", table=table, time_unit=unit).fit for unit in (None, "hours"))
    assert years.life().value == pytest.approx(plain.life().value / 8766)
    assert plain.sample.count == 7
    coded = fit(database, family="exponential", table=table, covariates=["type"], categorical=["type"]).to_json()
    assert list(coded["stages"][0]["coefficients"]) == ["intercept", "type=2"]
    assert coded["cases"][0]["life"] == pytest.approx(4e6 / 2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "before,after,interval\nOK,X,2\nOK,B,-1\nOK,B,\n",
            r"(?s)row 2, column after: 'X'.*row 3, column interval.*row 4",
        ),
        ("lower,upper,entry\n5,3,\n5,,6\n", r"(?s)row 2, column upper.*below lower.*row 3, column entry"),
        ("lower,upper,count\n,,1\n", "row 2, column lower"),
        ("before,after,interval\nOK,B,2\n", "only the Markov model"),
    ],
)
def test_a_bad_table_names_its_cells(database, write, text, words):
    with pytest.raises(InputError, match=words):
        fit(database, family="weibull", table=str(write(text)), grades=["OK", "B"])


def test_the_chow_test_is_the_g_test_for_two_shares(database, write):
    table = write("before,after,interval,count,side\nOK,OK,2,70,a\nOK,B,2,30,a\nOK,OK,2,110,b\nOK,B,2,90,b\n")
    asked = {"fit": {"table": str(table), "grades": ["OK", "B"]}, "selection": {"where": {"side": "a"}}}
    result = chow_test(database, checked(asked))
    wanted = stats.chi2_contingency([[70, 30], [110, 90]], correction=False, lambda_="log-likelihood")
    assert (result.statistic, result.p_value) == pytest.approx((wanted.statistic, wanted.pvalue))


def test_the_chow_test_tells_a_fast_tunnel_from_a_slow_one_but_not_two_tubes_of_one(demo):
    def test(selection, against):
        return chow_test(demo, checked({"selection": selection, "compare": {"against": against}}))

    assert test({"facility": "Shiomi Tunnel"}, {"facility": "Takamine Tunnel"}).differ
    tubes = test({"facility": "Aoba Tunnel", "direction": "up"}, {"facility": "Aoba Tunnel"})
    assert not tubes.differ
    assert tubes.second.observations.subject == "the rest of Aoba Tunnel"
    with pytest.raises(InputError, match="nothing outside"):
        test({}, None)


def test_the_back_test_prefers_the_true_family_and_never_sees_the_last_round(demo):
    def run(records):
        observations, library = records_observations(records, FitSettings()), models.load_library(demo, "luminaire")
        return backtest_of(observations, library, ModelSettings(), CompareSettings(), unwatched)

    records = load_records(demo, Selection(facility="Aoba Tunnel"))
    result = run(records)
    assert {each.method for each in result.forecasters[:2]} == {"multistage", "preset"}
    assert all(map(result.clearly_beaten, result.forecasters[2:]))
    assert result.held_out.found.sum() == len(records.assets)
    last = str(result.dates[0])
    spoilt = replace(seen := records.inspections, grade=np.where(seen.day == np.datetime64(last), 3, seen.grade))
    other = run(replace(records, inspections=spoilt))
    predicted = [{each.method: each.score.predicted.tolist() for each in test.forecasters} for test in (result, other)]
    assert predicted[0] == predicted[1]


def test_the_outlook_has_the_closed_forms_of_a_markov_model(database, load):
    load("facility,number,date,grade\nT,1,2020-01-01,OK\nT,2,2020-01-01,A\nT,3,2020-01-01,AA\nT,4,,\n")
    settings = checked({"model": {"rate": [0.5, 0.5, 0.5]}, "forecast": {"next_visit": "2024-01-01"}})
    rows = list_remaining_lives(database, settings).to_json()["assets"]
    assert [(row["number"], row["remaining_life"]) for row in rows] == [("2", 2), ("1", 6), ("3", 0), ("4", None)]
    assert [row["chance"] for row in rows[:3]] == pytest.approx([1 - np.exp(-2), stats.gamma(3, scale=2).cdf(4), 1])


def test_unlike_parts_show_their_mean_life_and_their_mixed_survival(database, write):
    lives = np.random.default_rng(1).weibull(2.5, (500, 2)) * [2, 6]
    table = write("lower,upper,type\n" + "".join(f"{a},{a},Na\n{b},{b},LED\n" for a, b in lives))
    result = fit(database, family="weibull", table=str(table), covariates=["type"])
    assert result.fit.life().value == pytest.approx(lives.mean(), rel=0.01)
    assert result.fit.life().high - result.fit.life().low == pytest.approx(
        2 * 1.96 * lives.var(axis=0).mean() ** 0.5 / 1000**0.5, rel=0.1
    )
    curves = result.diagnosis.curves
    assert np.interp(4, curves.ages, curves.shares[:, 0]) == pytest.approx((lives > 4).mean(), abs=0.02)


def test_a_log_that_falls_silent_has_ended_and_a_logged_lamp_is_known_to_work(database, load):
    header, *rows = lamp_log(300)
    old = [row.replace("岬", "古") for row in rows if row.split(",")[3] < "2016"]
    load(
        "\n".join(
            [header, *rows, *(row if "" < row.split(",")[4] < "2016" else row.rpartition(",")[0] + "," for row in old)]
        )
    )
    found = fit(database, LAMPS, family="weibull").fit
    assert found.observations.watch.ended == ["古"]
    whole = fit(
        database, LAMPS | {"facility": "岬"}, family="weibull"
    ).fit.life()  # the short log is a copy of its start
    assert whole.low < found.life().value < whole.high
    records = load_records(database, Selection(kind="lamp", facility="岬"))
    soon = list_remaining_lives(
        database,
        checked({"selection": records.selection, "forecast": {"next_visit": "2021-01-31"}}),
        unsaved=found.named,
    )
    assert soon.expected == pytest.approx(300 / 2.66 / 12, rel=0.3)  # a month's failures


def test_a_case_far_from_the_records_is_refused(demo):
    asked = {"fit": {"family": "markov", "covariates": ["length_m"]}, "model": {"covariates": {"length_m": 90_000}}}
    with pytest.raises(InputError, match="from 280 to 4150"):
        fits.fit(demo, checked(asked))
