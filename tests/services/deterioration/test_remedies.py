"""Cleared ledgers and grading error, against likelihoods written out by brute force."""

import csv
from collections import defaultdict
from datetime import date
from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest
import scipy

from fms_app.services.deterioration.fitting.fits import fit
from fms_app.services.models.library import load_library, model_for
from fms_app.services.records import load_records
from fms_app.services.settings.files import checked
from fms_app.services.settings.sections.deterioration import ModelSettings
from fms_app.services.settings.sections.selection import Selection
from tests.made_up_ledgers import GRADES, ROUNDS, TRUTHS, ledger

CLEARED = date(2015, 10, 1)


def fitted(database, family, **asked):
    return fit(database, checked({"fit": {"family": family, **asked}})).to_json()


def years(day):
    return date.fromisoformat(str(day)).toordinal() / 365.25


def lives(texts):
    """Each life from new, as its birth and the (age, grade) of its inspections."""
    assets, events = (list(csv.DictReader(text.splitlines())) for text in texts)
    found = defaultdict(list)
    for row in assets:
        found[row["facility"], row["number"]].append((years(row["installed"]), []))
    for row in events:
        own, time = found[row["facility"], row["number"]], years(row["date"])
        if row["work"]:
            own.append((time, []))
        else:
            own[-1][1].append((time - own[-1][0], GRADES.index(row["grade"])))
    return [life for own in found.values() for life in own if life[1]]


def markov(rates):
    generator = np.diag([*-np.array(rates), 0]) + np.diag(rates, 1)
    values, vectors = np.linalg.eig(generator)

    def chance(seen):
        steps = pairwise([(0, 0), *seen])
        return np.prod(
            [(vectors * np.exp(values * (t - s)) @ np.linalg.inv(vectors))[i, j] for (s, i), (t, j) in steps]
        )

    return chance


def by_simulation(stages):
    random = np.random.default_rng(0)
    entered = np.cumsum([random.weibull(each["shape"], 200_000) * each["scale"] for each in stages], axis=0)
    return lambda seen: np.mean(np.all([(entered <= age).sum(axis=0) == grade for age, grade in seen], axis=0))


def loglik(texts, chance, cleared=None, better=0.0, worse=0.0):
    """The sum over every true history that never improves."""
    records = np.eye(4, k=-1) * better + np.eye(4, k=1) * worse
    records += np.diag(1 - records.sum(axis=1))
    counts = defaultdict(int)
    for born, seen in lives(texts):
        counts[round(years(cleared) - born, 6) if cleared else 0, tuple((round(a, 6), g) for a, g in seen)] += 1
    total = 0
    for (until, seen), count in counts.items():
        (ages, recorded), starts = zip(*seen, strict=True), [[(until, g)] for g in range(3)] if until > 0 else [[]]
        likelihood = sum(
            weight * chance([*start, *zip(ages, true, strict=True)])
            for true in combinations_with_replacement(range(4), len(ages))
            if (weight := records[true, recorded].prod())
            for start in starts
        )
        total += count * np.log(likelihood / (sum(map(chance, starts)) if until > 0 else 1))
    return total


@pytest.mark.parametrize(
    ("kept", "asked"),
    [
        ({"earlier": "lost"}, {"cleared": CLEARED}),
        ({"misgraded": 0.1}, {"grading_error": True}),
        ({"earlier": "lost", "misgraded": 0.1}, {"cleared": CLEARED, "grading_error": True}),
    ],
)
def test_the_markov_fit_is_the_top_of_the_likelihood_summed_over_true_histories(database, load, kept, asked):
    load(*(texts := ledger(TRUTHS["markov"], assets=240, opened=(2004, 2011), rounds=ROUNDS[:3], **kept)))
    found = fitted(database, "markov", **asked)
    errors = [each["value"] for each in (found["grading_error"] or {}).values()]
    best = np.array([*(each["rate"] for each in found["stages"]), *errors])

    def at(values):
        return loglik(texts, markov(values[:3]), asked.get("cleared"), *values[3:])

    assert (top := at(best)) == pytest.approx(found["loglik"], abs=0.01)
    assert all(at(best * (1 + way * step)) < top for step in 0.05 * np.eye(len(best)) for way in (1, -1))


@pytest.mark.parametrize(
    ("kept", "asked"), [({"earlier": "lost"}, {"cleared": CLEARED}), ({"misgraded": 0.1}, {"grading_error": True})]
)
def test_the_multistage_likelihood_agrees_with_simulated_histories(database, load, kept, asked):
    load(*(texts := ledger(TRUTHS["steel"], assets=600, opened=(2003, 2008, 2013), rounds=ROUNDS[:2], **kept)))
    found = fitted(database, "multistage", **asked)
    errors = [each["value"] for each in (found["grading_error"] or {}).values()]
    expected = loglik(texts, by_simulation(found["stages"]), asked.get("cleared"), *errors)
    assert found["loglik"] == pytest.approx(expected, abs=1.5)


def test_a_cleared_weibull_life_is_left_truncated(database, load):
    load(*(texts := ledger(TRUTHS["steel"], assets=600, earlier="lost")))
    found, total = fitted(database, "weibull", cleared=CLEARED), 0
    life = scipy.stats.weibull_min(found["stages"][0]["shape"], scale=found["stages"][0]["scale"])
    for born, seen in lives(texts):
        entry = max(years(CLEARED) - born, 0)
        lower = max([entry, *(age for age, grade in seen if grade < 3)])
        total += np.log((life.sf(lower) - life.sf(seen[-1][0]) * (seen[-1][1] == 3)) / life.sf(entry))
    assert found["loglik"] == pytest.approx(total, abs=0.01)
    assert found["life"] == pytest.approx(TRUTHS["steel"].expected_life, rel=0.05)


@pytest.mark.parametrize("asked", [{"by": "facility"}, {"bayes": True}])
def test_a_benchmark_and_an_update_allow_for_a_cleared_ledger(database, load, asked):
    load(*ledger(TRUTHS["markov"], earlier="lost", rounds=ROUNDS[:1]))
    assert fitted(database, "markov", **asked)["life"] > 25
    assert fitted(database, "markov", cleared=CLEARED, **asked)["life"] == pytest.approx(15, rel=0.15)


def test_a_covariate_is_recovered_through_grading_error_and_the_saved_model_has_bands(database, load, fms):
    slow = TRUTHS["markov"].corrected(30)
    for name, model in (("wet", TRUTHS["markov"]), ("dry", slow)):
        load(*(each.replace("Tunnel", name).replace("steel", name) for each in ledger(model, misgraded=0.1)))
    found = fms("fit", "markov", "--grading-error", "--covariate", "material", "--save", "mine", "--json").json
    for stage in found["stages"]:
        effect = stage["coefficients"]["material=wet"]
        assert abs(effect["value"] - np.log(2)) < 3 * effect["se"] < 0.3
    assert all(abs(each["value"] - 0.05) < 3 * each["se"] < 0.03 for each in found["grading_error"].values())
    saved = model_for(
        load_library(database, "luminaire"), ModelSettings(name="mine"), load_records(database, Selection())
    )
    moved = [saved.uncertainty.moved(each).expected_life for each in np.transpose(saved.spread)]
    low, high = found["life_interval"]
    assert np.linalg.norm(np.log(moved) - np.log(saved.model.expected_life)) == pytest.approx(
        np.log(high / low) / 3.92, rel=0.1
    )
    assert [each["code"] for each in fms("forecast", "--model", "mine", "--json").json["cautions"]] == ["grading-error"]
