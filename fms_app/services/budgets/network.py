"""The network's policies, with their course from today's condition if that is asked for."""

import math
from dataclasses import dataclass, replace

from fms_app.core.budgets.simulation import simulate
from fms_app.progress import Progress, part, unwatched
from fms_app.services.budgets.setup import set_up
from fms_app.services.budgets.simulation import Simulation, run_simulation
from fms_app.services.policies.adoption import Adoption, adopt_outcomes, check_adoptable
from fms_app.services.policies.network import Network, share_budget
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.sections.budgets import SimulationSettings
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.selected import load_tubes
from fms_app.services.tubes.tube import Tube
from fms_app.store.database import Database


@dataclass(frozen=True, eq=False)
class SharedBudget:
    """A budget shared among tubes. The runs of `simulation` are on that budget, and on unlimited money."""

    network: Network
    simulated_with: SimulationSettings
    simulation: Simulation | None = None

    def to_json(self) -> Json:
        """The network, with its simulation or null."""
        return self.network.to_json() | {"simulation": self.simulation and self.simulation.to_json()}

    def record(self) -> RunRecord:
        """What the history keeps."""
        selected, toml = (
            self.network.curves.selected,
            self.network.curves.toml(None, network=self.network.asked, simulation=self.simulated_with),
        )
        return RunRecord("optimise network", selected.name, self.to_json(), toml, selected.records.source.fingerprint)


def optimise_network(database: Database, given: Settings, progress: Progress = unwatched) -> SharedBudget:
    """Share a budget among the selected tubes, and if [network] says so, simulate the policies chosen."""
    selected, settings = load_tubes(database, given)
    middle = 0.5 if settings.network.simulate else 1
    network = share_budget(selected, settings.search, settings.practice, settings.network, part(progress, 0, middle))
    if not settings.network.simulate:
        return SharedBudget(network, settings.simulation)
    budget = max(network.asked.budget or 0, math.ceil(network.total.yearly_budget))
    asked = settings.simulation.model_copy(
        update={"budget": float(budget), "least_budget": None, "reserve": None, "spending": "policy", "curve": False}
    )
    pairs = zip(network.curves.tubes, network.outcomes, strict=True)
    tubes = [_as_counted(tube).following(each.policy, settings.search.repair_clock) for tube, each in pairs]
    setup = set_up(replace(selected, tubes=tubes), asked)
    limited = run_simulation(setup, part(progress, 0.5, 0.75))
    free = simulate(setup.starts, replace(limited.runs[0].scenario, budget=None), part(progress, 0.75, 1))
    return SharedBudget(network, settings.simulation, replace(limited, runs=[limited.runs[0], free]))


def adopt_network(database: Database, result: SharedBudget) -> Adoption[SharedBudget]:
    """Give every tube the policy chosen for it."""
    check_adoptable((network := result.network).curves.selected)
    done = adopt_outcomes(database, network.curves, network.outcomes, result.record())
    return Adoption(replace(result, network=replace(network, curves=done.result)), done.run_id, done.adopted, [])


def _as_counted(tube: Tube) -> Tube:
    """A tube of the inventory is simulated with the assets on record, whatever number [tube] gave for its curve."""
    return replace(tube, figures=tube.figures.model_copy(update={"assets": len(tube.records.assets) or tube.assets}))
