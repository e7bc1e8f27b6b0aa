"""Keeping an optimisation, and adopting its policies."""

from dataclasses import asdict, dataclass, replace

from fms_app.core.policies.curve import Outcome
from fms_app.core.policies.policy import Policy
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, unwatched
from fms_app.services.policies.luminaires import (
    ANALYSIS,
    Optimisation,
    Site,
    TubeResult,
    load_basis,
    optimise,
    policy_of,
    policy_settings,
)
from fms_app.services.prices import STORED_SECTIONS
from fms_app.services.runs import log_run, stale_edit
from fms_app.services.selection import tube_place, tube_selection
from fms_app.services.settings.files import as_toml
from fms_app.services.settings.sections import ModelSettings, TubeCase
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import models, policies
from fms_app.store.records import inventory

SECTIONS = ("selection", "model", "tube", "tubes", *STORED_SECTIONS)


@dataclass(frozen=True)
class Adoption:
    """`unmet` are the tubes for which no policy was within the limit. They keep whatever they had."""

    adopted: list[Site]
    unmet: list[Site]
    result: Optimisation  # the one adopted from, now showing what was adopted


def store_optimisation(database: Database, result: Optimisation) -> int:
    with database.write("viewer") as connection:
        return _log(connection, "optimise luminaires", result)


def adopt(database: Database, result: Optimisation, policy: Policy | None = None) -> Adoption:
    """Give every tube `policy`, or with none named, its own best within the limit."""
    if result.tubes[0].site.tube is None:
        raise InputError(tr("Only a tube of the inventory can adopt a policy. Select one (--facility)."))
    if policy is None and result.overall.place is None:
        raise InputError(tr("Give a limit to adopt a policy: --risk-limit or --cost-limit."))
    outcomes = [
        each.choice.curve.outcome(each.choice.curve.policies.index(policy)) if policy else each.choice.chosen
        for each in result.tubes
    ]
    with database.write() as connection:
        run_id = _log(connection, "adopt luminaires" if any(outcomes) else "optimise luminaires", result)
        return write_policies(connection, result, outcomes, run_id)


def write_policies(
    connection: Connection, result: Optimisation, outcomes: list[Outcome | None], run_id: int
) -> Adoption:
    """`outcomes` are by tube."""
    adopted, unmet, tubes, kind = [], [], [], result.basis.records.kind
    before = {row.tube_id: row for row in policies.load(connection, kind, ANALYSIS)}
    for each, outcome in zip(result.tubes, outcomes, strict=True):
        if outcome is None or each.site.tube is None:
            unmet.append(each.site)
            tubes.append(each)
            continue
        old = before.get(each.site.tube.id)
        if (old and policy_of(old.policy)) not in (each.site.adopted, outcome.policy):
            raise stale_edit()
        settings = as_toml(_for_tube(result, each), *SECTIONS)
        row = policies.PolicyRow(
            each.site.tube.id, asdict(outcome.policy), settings, outcome.cost, outcome.risk, run_id
        )
        if old:
            row = row._replace(next_visit=old.next_visit, next_renewal=old.next_renewal)
        policies.save(connection, kind, ANALYSIS, row)
        _keep_model_and_length(connection, result, each, run_id)
        adopted.append(each.site)
        tubes.append(replace(each, site=replace(each.site, adopted=outcome.policy)))
    return Adoption(adopted, unmet, replace(result, tubes=tubes))


def adopt_where_lacking(database: Database, settings: Settings, progress: Progress = unwatched) -> Adoption | None:
    """Give the selected tubes that have no policy their best within the limit. None if all have one."""
    basis = load_basis(database, settings)
    lacking = [site for site in basis.sites if site.adopted is None]
    if basis.sites and not lacking:
        return None
    return adopt(database, optimise(replace(basis, sites=lacking), settings, progress))


def _keep_model_and_length(connection: Connection, result: Optimisation, each: TubeResult, run_id: int) -> None:
    """A tube is simulated as its policy was chosen, so it takes that model, and a length that the ledger lacked."""
    tube, named, library = each.site.tube, each.site.named, result.basis.library
    assert tube
    if tube.length_m is None:
        inventory.set_tube_figures(connection, tube.id, {"length_m": each.figures.length_m})
    name = named.name
    if not name or result.settings.model.covariates:
        shared = len({other.site.named.model for other in result.tubes}) == 1
        name = tr("Model of run {run}", run=run_id) + ("" if shared else f" #{tube.id}")
        models.save(
            connection, name, "corrected" if named.origin == "corrected" else "settings", named.definition(), {}, run_id
        )
    if name != library.name_for(tube.id):
        model_id = next(row.id for row in models.load(connection) if row.name == name)
        models.assign(connection, library.kind, [tube.id], model_id)


def _for_tube(result: Optimisation, each: TubeResult) -> Settings:
    """Settings that give this tube's curve again, whatever has since happened to the saved models and prices."""
    tube, settings = each.site.tube, result.settings
    traffic = settings.traffic if each.has_detour else settings.traffic.model_copy(update={"detour_extra_km": None})
    update = {
        "selection": tube_selection(tube, settings.selection.kind) if tube else settings.selection,
        "model": each.site.named.written_out(),
        "tube": each.figures,
        "tubes": (),
        "traffic": traffic,
        "practice": policy_settings(result.practice.policy),
    }
    return settings.model_copy(update=update)


def full_settings(result: Optimisation) -> Settings:
    """With every tube's model written out."""
    if len(result.basis.sites) == 1:
        return _for_tube(result, result.tubes[0])
    sites = [each.site for each in result.tubes]
    cases = tuple(TubeCase(**tube_place(site.tube), model=site.named.written_out()) for site in sites if site.tube)
    update = {"practice": policy_settings(result.practice.policy), "model": ModelSettings(), "tubes": cases}
    return result.settings.model_copy(update=update)


def _log(connection: Connection, action: str, result: Optimisation) -> int:
    settings, fingerprint = as_toml(full_settings(result), *SECTIONS), result.basis.records.source.fingerprint
    return log_run(connection, action, result.name, result.to_json(), settings, fingerprint)
