"""Sharing one budget among many tubes: a policy for each, and the office's own cost–risk curve."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.core.budgets.simulation import simulate
from fms_app.core.policies import knapsack
from fms_app.core.policies.curve import Curve, Outcome
from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.budgets.simulation import Simulation, run_simulation
from fms_app.services.budgets.starts import load_setup
from fms_app.services.policies.adoption import SECTIONS, Adoption, full_settings, write_policies
from fms_app.services.policies.luminaires import Basis, Optimisation, Total, optimise, outcome_json
from fms_app.services.runs import log_run
from fms_app.services.selection import place_json, tube_place
from fms_app.services.settings.files import as_toml
from fms_app.services.settings.sections import NetworkSettings, SimulatedPolicy, TubeCase
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Connection, Database

MOST_TUBES = 2000
_NO_LIMITS = {"search": {"risk_limit": None, "cautious": False}}


@dataclass(frozen=True, eq=False)
class Network:
    """`curve` is yearly budgets and their least risks, and `uniform` the same for one policy for all.

    `outcomes` are by tube. If the limit cannot be met, they are the nearest to it and not `within`.
    """

    curves: Optimisation
    asked: NetworkSettings
    outcomes: list[Outcome]
    within: bool
    curve: tuple[Floats, Floats]
    uniform: tuple[Floats, Floats]
    budget_assumed: bool
    simulation: Simulation | None = None

    @cached_property
    def total(self) -> Total:
        return Total.of(self.outcomes)

    @property
    def uniform_risk(self) -> float | None:
        """The least that one policy for all gives for the same money."""
        budgets, risks = self.uniform
        fitting = risks[budgets <= max(self.asked.budget or 0, self.total.yearly_budget) * (1 + 1e-9)]
        return float(fitting.min()) if len(fitting) else None

    @property
    def uniform_budget(self) -> float | None:
        """The least that one policy for all needs for the same risk."""
        budgets, risks = self.uniform
        fitting = budgets[risks <= max(self.asked.risk_limit or 0, self.total.risk) + 1e-9]
        return float(fitting.min()) if len(fitting) else None

    @property
    def warnings(self) -> list[str]:
        ceiling = 1 if self.asked.tube_risk_limit is None else self.asked.tube_risk_limit
        over = [
            t.site.name for t, each in zip(self.curves.tubes, self.outcomes, strict=True) if each.risk > ceiling + 1e-11
        ]
        text = tr(
            "No policy keeps these tubes under the ceiling, so each has its safest: {tubes}.", tubes=listed(over, 5)
        )
        return self.curves.warnings + [text] * bool(over)

    def to_json(self) -> dict[str, Any]:
        tubes = [
            {**(place_json(tube.site.tube) if tube.site.tube else {}), "assets": each.assets, **outcome_json(each)}
            for tube, each in zip(self.curves.tubes, self.outcomes, strict=True)
        ]
        return {
            "budget": self.asked.budget,
            "risk_limit": self.asked.risk_limit,
            "within": self.within,
            **asdict(self.total),
            "tubes": tubes,
            "curve": [{"budget": b, "risk": r} for b, r in zip(*(each.tolist() for each in self.curve), strict=True)],
            "uniform": {"risk": self.uniform_risk, "budget": self.uniform_budget},
            "simulation": self.simulation and self.simulation.to_json(),
            "warnings": self.warnings,
        }


def share_budget(basis: Basis, given: Settings, progress: Progress = unwatched) -> Network:
    """With no budget or limit, it shares out what present practice costs."""
    if len(basis.sites) > MOST_TUBES:
        raise InputError(tr("A budget can be shared among at most {most:,} tubes. Select fewer.", most=MOST_TUBES))
    curves = optimise(basis, Settings.model_validate(_NO_LIMITS).over(given), part(progress, 0, 0.8))
    asked, assets = curves.settings.network, curves.overall.curve.assets
    if assumed := asked.budget is None and asked.risk_limit is None:
        asked = asked.model_copy(update={"budget": float(np.ceil(curves.overall.practice.yearly_budget))})
    own = [each.choice.curve for each in curves.tubes]
    allowed = [_allowed(curve, asked.tube_risk_limit) for curve in own]
    sets = [(_cash(curve)[ok], curve.risk[ok] * curve.assets) for curve, ok in zip(own, allowed, strict=True)]
    if asked.budget is not None:
        picks, within = knapsack.solve(sets, asked.budget)
    else:
        picks, within = knapsack.solve([(worst, cash) for cash, worst in sets], (asked.risk_limit or 0) * assets)
    progress(0.95)
    outcomes = [curve.outcome(np.flatnonzero(ok)[pick]) for curve, ok, pick in zip(own, allowed, picks, strict=True)]
    (budgets, worst), total, shared = knapsack.frontier(sets), Total.of(outcomes), np.all(allowed, axis=0)
    curve = _efficient(np.append(budgets, total.yearly_budget), np.append(worst / assets, total.risk))
    uniform = _efficient(_cash(curves.overall.curve)[shared], curves.overall.curve.risk[shared])
    return Network(curves, asked, outcomes, within, curve, uniform, assumed)


def simulated(database: Database, network: Network, progress: Progress = unwatched) -> Network:
    """With the course of its policies from today's condition: on its budget, and on unlimited money."""
    curves, settings = network.curves, full_settings(network.curves)
    policies = [SimulatedPolicy(**asdict(each.policy)) for each in network.outcomes]
    budget = max(network.asked.budget or 0, float(np.ceil(network.total.yearly_budget)))
    update = Settings.model_validate({"simulation": {"budget": budget}}).over(settings)
    if len(curves.basis.sites) == 1:
        tube = update.tube.model_copy(update={"assets": None}) if curves.tubes[0].site.tube else update.tube
        update = update.model_copy(update={"policy": policies[0], "tube": tube})
    else:
        cases = [
            TubeCase(**tube_place(each.site.tube), model=each.site.named.written_out(), policy=policy)
            for each, policy in zip(curves.tubes, policies, strict=True)
            if each.site.tube
        ]
        update = update.model_copy(update={"policy": None, "tubes": tuple(cases)})
    setup = load_setup(database, update)
    limited = run_simulation(setup, part(progress, 0, 0.5))
    free = simulate(setup.plans, replace(limited.runs[0].scenario, budget=None), part(progress, 0.5, 1))
    return replace(network, simulation=replace(limited, runs=[limited.runs[0], free]))


def store_network(database: Database, network: Network) -> int:
    with database.write("viewer") as connection:
        return _log(connection, "optimise network", network)


def adopt_network(database: Database, network: Network) -> Adoption:
    if network.curves.tubes[0].site.tube is None:
        raise InputError(tr("Only a tube of the inventory can adopt a policy. Select one (--facility)."))
    with database.write() as connection:
        run_id = _log(connection, "adopt network", network)
        return write_policies(connection, network.curves, list(network.outcomes), run_id)


def _allowed(curve: Curve, ceiling: float | None) -> Flags:
    return curve.risk <= max(1 if ceiling is None else ceiling, curve.risk.min()) + 1e-11


def _cash(curve: Curve) -> Floats:
    return (curve.cost - curve.social) * curve.assets


def _efficient(budgets: Floats, risks: Floats) -> tuple[Floats, Floats]:
    places = knapsack.efficient(budgets, risks)
    return budgets[places], risks[places]


def _log(connection: Connection, action: str, network: Network) -> int:
    curves, asked = network.curves, network.asked.model_copy(update={"simulate": network.simulation is not None})
    settings = as_toml(full_settings(curves).model_copy(update={"network": asked}), *SECTIONS, "network", "simulation")
    return log_run(
        connection, action, curves.name, network.to_json(), settings, curves.basis.records.source.fingerprint
    )
