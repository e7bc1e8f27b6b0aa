import numpy as np
import pytest
from scipy.stats import norm, qmc

from fms_app.core.budgets import starts
from fms_app.core.budgets.simulation import Scenario, simulate
from fms_app.core.budgets.start import Start
from fms_app.core.budgets.states import States
from fms_app.core.hazards.forecast import grade_shares
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.hazards.uncertainty import Uncertainty
from fms_app.core.policies.confidence import DrawnCurves
from fms_app.core.policies.luminaires import evaluate
from fms_app.core.policies.policy import Policy, RepairMethod, candidates
from tests.core.costs import tube_costs

STEEL = DeteriorationModel(("OK", "B", "A", "AA"), (2.039, 1.623, 5.709), (0.367, 0.0812, 0.000011))
# A life known to about ±35 %, with further uncertainty in each stay and shape.
WIDE = np.column_stack([[0.15] * 3 + [0] * 3, np.diag([0.12] * 3 + [0.1] * 3)])
METHODS = (RepairMethod("secure", 3, 2, 5700),)
COSTS = tube_costs(500, 280_000, 114_000, 158_000)


def exact_draws(uncertainty, count):
    z = norm.ppf(qmc.Sobol(len(uncertainty.spread[0]), seed=1).random(count))
    return [uncertainty.moved(np.array(uncertainty.spread) @ each) for each in z]


def test_interpolated_curves_agree_with_working_out_every_draw():
    uncertainty, policies = Uncertainty(STEEL, tuple(map(tuple, WIDE))), candidates(METHODS, (1, 3, 5), (9, 15))
    curves = [evaluate(model, "age", METHODS, policies, COSTS) for model in uncertainty.nodes]
    drawn = DrawnCurves.of(curves, uncertainty.weights(4000, 1))
    exact = [evaluate(model, "age", METHODS, policies, COSTS) for model in exact_draws(uncertainty, 128)]
    risk, cost = (np.array([getattr(each, name) for each in exact]) for name in ("risk", "cost"))
    known = drawn.confidence(0.2, None)
    assert known.chance == pytest.approx((risk <= 0.2).mean(axis=0), abs=0.05)
    assert ((risk >= known.risk[:, 0]) & (risk <= known.risk[:, 1])).mean() == pytest.approx(0.9, abs=0.03)
    assert known.cost == pytest.approx(np.quantile(cost, [0.05, 0.95], axis=0).T, rel=0.04)

    sure, usual = known.sure_policy(curves[0], True, 0.9), curves[0].choose(0.2, None)[0]
    assert known.chance[sure] >= 0.9
    assert curves[0].cost[sure] == curves[0].cost[known.chance >= 0.9].min() >= curves[0].cost[usual]
    least = np.where(risk <= 0.2, cost, np.inf).min(axis=1)
    assert drawn.least_cost_band(np.array([0.2]))[:, 0] == pytest.approx(np.quantile(least, [0.05, 0.95]), rel=0.05)


def test_each_path_wears_by_its_own_model():
    uncertainty, policy = Uncertainty(STEEL, tuple(map(tuple, WIDE))), Policy("block", 30, 30, ())
    space = States(STEEL, "age", (), Policy("block", 30, 30, ()), (), (uncertainty.nodes, uncertainty.weights(2000, 1)))
    plan = Start(0, space, policy, tube_costs(100_000, 0, 0, 0), starts.new_start(100_000), 30, 30)
    found = simulate([plan], Scenario(12, 2000, 1)).group.found
    shares = np.array([grade_shares(model, [12])[0, -1] for model in exact_draws(uncertainty, 256)])
    band = found.low[-1, -1], found.mean[-1, -1], found.high[-1, -1]
    assert band == pytest.approx((np.quantile(shares, 0.05), shares.mean(), np.quantile(shares, 0.95)), abs=0.04)
    ahead = space.ahead(np.array([0]), 12, by_path=True)[1][0, :, -1]
    assert np.quantile(ahead, [0.05, 0.5, 0.95]) == pytest.approx(np.quantile(shares, [0.05, 0.5, 0.95]), abs=0.04)
