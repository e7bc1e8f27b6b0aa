import numpy as np
import pytest
from scipy import stats

from fms_app.core.hazards.fitting.families import chances
from fms_app.core.hazards.forecast import grade_shares, transitions, years_to_grades
from fms_app.core.hazards.histories import Event, Pairs
from fms_app.core.hazards.lives import Lives
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.hazards.turnbull import turnbull
from fms_app.errors import InputError
from tests.core.hazards.fitting.made_up import fitted, histories_of, lives

LAMP = ("lit", "dark")
# Nelson's 167 turbine parts, and what R's survival package gives for them.
CRACKS = Lives.of(
    np.array([0, 186, 606, 902, 1077, 1209, 1377, 1592, 1932.0]),
    np.array([186, 606, 902, 1077, 1209, 1377, 1592, 1932, np.inf]),
    weight=np.array([5, 16, 12, 18, 18, 2, 6, 17, 73.0]),
)


def law(family, rate, shape):
    scale = rate ** (-1 / shape)
    return stats.lognorm(1 / shape, scale=scale) if family == "lognormal" else stats.weibull_min(shape, scale=scale)


def monitored(family, count, seed, shape=1.8):
    """A quarter each: watched, on rounds, seen once, and watched but removed early. Half enter late."""
    random = np.random.default_rng(seed)
    hours = random.uniform(2, 24, count)
    life = law(family, np.exp(-2.8 + 0.04 * hours), shape).rvs(random_state=random)
    entry, way = random.uniform(0, 2, count) * (random.random(count) < 0.5), random.integers(0, 4, count)
    end = entry + random.uniform(1, 6, count)
    visit = entry + np.floor((life - entry) * 2) / 2
    lower = np.select([way == 1, way == 2], [visit, entry], life)
    upper = np.select([way == 1, way == 2], [np.minimum(visit + 0.5, end), end], life)
    lower, upper = np.where(life > end, end, lower), np.where(life > end, np.inf, upper)
    return Lives.of(lower, upper, entry).where(life > entry), hours[:, None]


def loglik_by_scipy(family, link, parameters, rows, hours):
    linear = parameters[0] + parameters[1] * hours[rows.source, 0]
    each = law(family, np.exp(linear) if link == "log" else linear, np.exp(parameters[2]))
    lower, upper = rows.lower[:, 0], rows.upper[:, 0]
    return np.log(
        np.where(lower == upper, each.pdf(lower), each.sf(lower) - each.sf(upper)) / each.sf(rows.entry)
    ).sum()


def test_the_cracks_agree_with_r():
    weibull = fitted("weibull", LAMP, CRACKS)
    assert (weibull.loglik, weibull.shapes[0]) == pytest.approx((-309.6312, 1.484768), abs=1e-4)
    assert np.exp(-weibull.coefficients[0, 0] / weibull.shapes[0]) == pytest.approx(2182.004, abs=0.01)
    assert fitted("lognormal", LAMP, CRACKS).loglik == pytest.approx(-311.8822, abs=1e-4)


def test_an_exponential_rate_is_failures_over_time_at_risk():
    rows = Lives.of(np.array([2, 3, 5, 4.0]), np.array([2, 3, np.inf, np.inf]), np.array([0, 1, 0, 3.0]))
    fit = fitted("exponential", LAMP, rows)
    assert (np.exp(fit.coefficients[0, 0]), fit.standard_errors[0, 0]) == pytest.approx((2 / 10, 2**-0.5))


@pytest.mark.parametrize("link", ["log", "linear"])
@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_the_maximum_and_its_curvature_agree_with_scipy(family, link):
    rows, hours = monitored(family, 600, seed=1)
    fit = fitted(family, LAMP, rows, hours, link=link)
    best = np.append(fit.coefficients, np.log(fit.shapes))
    assert fit.loglik == pytest.approx(loglik_by_scipy(family, link, best, rows, hours))
    for direction in np.random.default_rng(0).normal(size=(4, 3)):
        step = 0.01 * np.linalg.cholesky(fit.covariance) @ direction / np.linalg.norm(direction)
        drops = [fit.loglik - loglik_by_scipy(family, link, best + sign * step, rows, hours) for sign in (1, -1)]
        assert drops == pytest.approx([5e-5, 5e-5], rel=0.03)


@pytest.mark.parametrize(
    ("family", "shape"), [("weibull", 1.8), ("weibull", 0.7), ("lognormal", 1.8), ("exponential", 1)]
)
def test_intervals_cover_the_truth_at_about_their_rate(family, shape):
    covered = []
    for seed in range(100):
        fit = fitted(family, LAMP, *monitored(family, 500, seed, shape))
        life = fit.mean_stays(np.array([[12.0]]), np.ones(1)).life()
        covered += [abs(fit.coefficients[0, 1] - 0.04) < 1.96 * fit.standard_errors[0, 1]]
        covered += [life.low < law(family, np.exp(-2.8 + 0.48), shape).mean() < life.high]
        covered += [fit.shape(0).low < shape < fit.shape(0).high] * fit.free_shapes
    assert 0.915 <= np.mean(covered) <= 0.985


@pytest.mark.parametrize("unit", [1e-4, 1e7])
def test_the_unit_of_time_changes_no_shape(unit):
    scaled = Lives.of(CRACKS.lower * unit, CRACKS.upper * unit, weight=CRACKS.weight)
    assert fitted("weibull", LAMP, scaled).shapes == pytest.approx([1.484768], abs=1e-4)


def test_weak_lifetimes_are_refused_with_a_remedy():
    one_age = Lives.of(np.array([0, 5.0]), np.array([5, np.inf]), weight=np.array([30, 70.0]))
    with pytest.raises(InputError, match=r"at one age \(5\).*exponential"):
        fitted("weibull", LAMP, one_age)
    assert np.exp(fitted("exponential", LAMP, one_age).coefficients[0, 0]) == pytest.approx(-np.log(0.7) / 5)
    with pytest.raises(InputError, match="leave grade lit"):
        fitted("weibull", LAMP, Lives.of(np.array([1, 2.0]), np.full(2, np.inf)))
    with pytest.raises(InputError, match="shape of grade lit"):  # all the young work, and all the old have failed
        fitted("weibull", LAMP, Lives.of(np.array([1, 2, 0, 0.0]), np.array([np.inf, np.inf, 5, 6]), weight=50))
    rows, _ = monitored("weibull", 300, seed=2)
    never_fails = np.zeros((300, 1))
    never_fails[rows.source[np.isinf(rows.upper[:, 0])][:20]] = 1
    with pytest.raises(InputError, match="effect of x on grade lit"):
        fitted("weibull", LAMP, rows, never_fails)


def test_a_removal_is_censored_at_the_last_inspection_unless_failures_are_logged():
    removed = [(0, Event.INSTALLATION, 0), (1, Event.INSPECTION, 0), (1.5, Event.REPLACEMENT, 0)]
    failed = [(0, Event.INSTALLATION, 0), (2, Event.FAILURE, 1), (2, Event.INSTALLATION, 0)]
    histories = histories_of(removed, failed)

    def bounds(rows):
        return list(zip(rows.lower[:, 0], rows.upper[:, 0], strict=True))

    assert bounds(lives(histories, 2)) == [(1, np.inf), (2, 2)]
    assert bounds(lives(histories.watched(4), 2)) == [(1.5, np.inf), (2.5, np.inf), (2, 2), (2, np.inf)]
    late = lives(histories.watched(4), 2).left_truncated(1.75)
    assert late.entry.tolist() == [1.75, 0.25, 1.75, 0]


def test_a_lamp_found_dark_and_then_lit_can_be_taken_as_replaced():
    events = [(0, Event.INSTALLATION, 0), *((t, Event.INSPECTION, g) for t, g in ((1, 0), (2, 1), (3, 0), (4, 1)))]
    assert len(lives(histories_of(events), 2).weight) == 1
    assert lives(histories_of(events).replaced_when_found(1), 2).upper[:, 0].tolist() == [2, 2]


def test_turnbull_is_kaplan_meier_for_exact_failures_and_isotonic_for_single_inspections():
    random = np.random.default_rng(3)
    life, end = random.weibull(2, 150) * 4, random.uniform(1, 7, 150)
    seen = turnbull(Lives.of(np.minimum(life, end), np.where(life < end, life, np.inf)))
    estimate = stats.ecdf(stats.CensoredData.right_censored(np.minimum(life, end), life >= end)).sf
    assert seen.shares == pytest.approx(estimate.evaluate(seen.ages), abs=1e-6)
    # 10 %, 40 % and 20 % found failed: the last two pool to 30 %.
    once = Lives.of(
        np.array([0, 1, 0, 2, 0, 3.0]),
        np.array([1, np.inf, 2, np.inf, 3, np.inf]),
        weight=np.array([10, 90, 40, 60, 20, 80.0]),
    )
    assert turnbull(once).shares == pytest.approx([0.9, 0.7, 0.7], abs=1e-3)


def test_turnbull_allows_for_late_entry_and_rounds():
    rows, hours = monitored("weibull", 20_000, seed=4)
    seen = turnbull(rows)
    truth = [law("weibull", np.exp(-2.8 + 0.04 * hours[:, 0]), 1.8).sf(age).mean() for age in seen.ages]
    assert seen.shares == pytest.approx(truth, abs=0.03)


def test_a_log_normal_model_forecasts_as_scipy_does():
    model, each, ages = (
        DeteriorationModel(LAMP, (2.0,), (0.04,), "lognormal"),
        law("lognormal", 0.04, 2),
        np.array([0, 2, 9.0]),
    )
    assert model.expected_life == pytest.approx(each.mean())
    assert model.corrected(8).expected_life == pytest.approx(8)
    assert grade_shares(model, ages)[:, 0] == pytest.approx(each.sf(ages))
    lasting = each.sf(ages + 3) / each.sf(ages)
    assert transitions(model, ages, 3)[:, 0, 0] == pytest.approx(lasting)
    rests = [each.expect(lb=age, conditional=True) - age for age in ages]
    assert years_to_grades(model, ages)[:, 0, 1] == pytest.approx(rests, rel=1e-5)
    pairs = Pairs(
        **vars(Pairs.of(np.zeros(3, dtype=int), np.zeros(3, dtype=int), np.full(3, 3.0), np.ones(3))) | {"age": ages}
    )
    assert chances(pairs, np.full((3, 1), 0.04), np.array([2.0]), "lognormal")[:, 0] == pytest.approx(lasting)
