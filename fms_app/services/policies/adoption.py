"""Adopting policies: storing them as the tubes' own, with the run that they were chosen in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from fms_app.core.policies.curve import Outcome
from fms_app.core.policies.policy import Policy
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.policies.luminaires import Optimisation, optimise, with_saving
from fms_app.services.runs import RunRecord, log_run, stale_edit
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.practice import policy_json, policy_of
from fms_app.services.tubes.selected import Selected, load_tubes
from fms_app.services.tubes.tube import Adopted, Tube
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import models, policies
from fms_app.store.records import inventory

R = TypeVar("R")


@dataclass(frozen=True)
class Adoption(Generic[R]):
    """What adopting did. `result` is the one adopted from, now showing it, and `run_id` its run in the history.

    `unmet` are the tubes for which no policy was within the limit. They keep whatever they had.
    """

    result: R
    run_id: int
    adopted: list[Tube]
    unmet: list[Tube]


def check_adoptable(selected: Selected, picked: bool = True) -> None:
    """Refuse to adopt for a tube that is not in the inventory, or if no policy is `picked`."""
    if selected.tubes[0].place is None:
        raise InputError(tr("Only a tube of the inventory can adopt a policy. Select one (--facility)."))
    if not picked:
        raise InputError(tr("Give a limit to adopt a policy: --risk-limit or --cost-limit."))


def log_adoption(connection: Connection, record: RunRecord, any_adopted: bool) -> int:
    """Store the run that policies are adopted from. If no tube takes one, it stays a plain optimisation."""
    action = record.action.replace("optimise", "adopt") if any_adopted else record.action
    return log_run(connection, **vars(replace(record, action=action)))


def adopt_luminaires(database: Database, result: Optimisation, policy: Policy | None = None) -> Adoption[Optimisation]:
    """Give every tube `policy`, or with none named, its own best within the limit."""
    check_adoptable(result.selected, policy is not None or result.overall.place is not None)
    choices = result.by_tube.values()
    outcomes = [each.curve.outcome(each.curve.policies.index(policy)) if policy else each.chosen for each in choices]
    return adopt_outcomes(database, result, outcomes, result.record())


def adopt_outcomes(
    database: Database, result: Optimisation, outcomes: Sequence[Outcome | None], record: RunRecord
) -> Adoption[Optimisation]:
    """Give each tube of `result` the policy of its outcome, if it has one.

    Refuses if another user adopted meanwhile.
    """
    taken = {tube: outcome for tube, outcome in zip(result.tubes, outcomes, strict=True) if outcome}
    now = {}
    with database.write() as connection:
        run_id = log_adoption(connection, record, bool(taken))
        for tube, outcome in taken.items():
            now[tube] = replace(tube, adopted=store_policy(connection, result, tube, outcome, run_id))
            keep_model_and_length(connection, result, tube, run_id)
    shown = replace(result, by_tube={now.get(tube, tube): choice for tube, choice in result.by_tube.items()})
    return Adoption(shown, run_id, list(taken), [tube for tube in result.tubes if tube not in taken])


def adopt_where_lacking(database: Database, given: Settings) -> Adoption[Optimisation] | None:
    """Give the selected tubes that have no policy their best within the limit. None if all have one."""
    selected, settings = load_tubes(database, given)
    lacking = [tube for tube in selected.tubes if tube.adopted is None]
    if selected.tubes and not lacking:
        return None
    result = optimise(replace(selected, tubes=lacking), settings.search, settings.practice)
    return adopt_luminaires(database, with_saving(result, each_tube=True))


def store_policy(connection: Connection, result: Optimisation, tube: Tube, outcome: Outcome, run_id: int) -> Adopted:
    """Make the policy of `outcome` a tube's own, keeping its dates. Refuses if another user adopted meanwhile."""
    kind = result.selected.records.kind
    old = next(iter(policies.load(connection, kind, policies.LUMINAIRES, tube.id)), None)
    if (old and policy_of(old.policy)) not in (tube.adopted and tube.adopted.policy, outcome.policy):
        raise stale_edit()
    dates = (old.next_visit, old.next_renewal) if old else (None, None)
    figures = outcome.cost, outcome.risk
    row = policies.PolicyRow(tube.id, policy_json(outcome.policy), result.toml(tube), *figures, run_id, *dates)
    policies.save(connection, kind, policies.LUMINAIRES, row)
    return Adopted.of(row)


def keep_model_and_length(connection: Connection, result: Optimisation, tube: Tube, run_id: int) -> None:
    """A tube is simulated as its policy was chosen, so it takes that model, and a length that the ledger lacked."""
    named, library, name = tube.model, result.selected.library, tube.model.name
    if tube.place and tube.place.length_m is None:
        inventory.set_tube_figures(connection, tube.id, {"length_m": tube.figures.length_m})
    if not name or named.case:
        shared = len({other.model.model for other in result.by_tube}) == 1
        name = tr("Model of run {run}", run=run_id) + ("" if shared else f" #{tube.id}")
        origin = "corrected" if named.origin == "corrected" else "settings"
        models.save(connection, name, origin, named.definition(), {}, run_id)
    if name != library.name_for(tube.id):
        model_id = next(row.id for row in models.load(connection) if row.name == name)
        models.assign(connection, library.kind, [tube.id], model_id)
