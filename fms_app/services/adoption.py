"""Keeping an optimisation, and adopting its policies."""

from dataclasses import asdict, dataclass, replace

from fms_app.core.policies.policy import Policy
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.optimisation import ANALYSIS, Optimisation, Site, TubeResult, policy_settings
from fms_app.services.prices import STORED_SECTIONS
from fms_app.services.runs import log_run
from fms_app.services.selection import tube_selection
from fms_app.services.settings import Settings
from fms_app.services.settings_file import as_toml
from fms_app.store import policies
from fms_app.store.database import Connection, Database

_SECTIONS = ("selection", "model", "tube", *STORED_SECTIONS)


@dataclass(frozen=True)
class Adoption:
    """`unmet` are the tubes for which no policy was within the limit. They keep whatever they had."""

    adopted: list[Site]
    unmet: list[Site]
    result: Optimisation  # the one adopted from, now showing what was adopted


def store_optimisation(database: Database, result: Optimisation) -> int:
    with database.write() as connection:
        return _log(connection, "optimise luminaires", result)


def adopt(database: Database, result: Optimisation, policy: Policy | None = None) -> Adoption:
    """Give every tube `policy`, or with none named, its own best within the limit."""
    if result.tubes[0].site.tube is None:
        raise InputError(tr("Only a tube of the inventory can adopt a policy. Select one (--facility)."))
    if policy is None and result.overall.place is None:
        raise InputError(tr("Give a limit to adopt a policy: --risk-limit or --cost-limit."))
    adopted, unmet, tubes, kind = [], [], [], result.basis.records.kind
    with database.write() as connection:
        run_id = _log(connection, "adopt luminaires", result)
        for each in result.tubes:
            curve = each.choice.curve
            outcome = curve.outcome(curve.policies.index(policy)) if policy else each.choice.chosen
            if outcome is None or each.site.tube is None:
                unmet.append(each.site)
                tubes.append(each)
                continue
            settings = as_toml(_for_tube(result, each), *_SECTIONS)
            row = policies.PolicyRow(
                each.site.tube.id, asdict(outcome.policy), settings, outcome.cost, outcome.risk, run_id
            )
            policies.save(connection, kind, ANALYSIS, row)
            adopted.append(each.site)
            tubes.append(replace(each, site=replace(each.site, adopted=outcome.policy)))
    return Adoption(adopted, unmet, replace(result, tubes=tubes))


def _for_tube(result: Optimisation, each: TubeResult) -> Settings:
    """Settings that give this tube's curve again, whatever has since happened to the saved models and prices."""
    tube, settings = each.site.tube, result.settings
    traffic = settings.traffic if each.has_detour else settings.traffic.model_copy(update={"detour_extra_km": None})
    update = {
        "selection": tube_selection(tube, settings.selection.kind) if tube else settings.selection,
        "model": each.site.named.written_out(),
        "tube": each.figures,
        "traffic": traffic,
        "practice": policy_settings(result.practice.policy),
    }
    return settings.model_copy(update=update)


def _log(connection: Connection, action: str, result: Optimisation) -> int:
    if len(result.basis.sites) == 1:
        full = _for_tube(result, result.tubes[0])
    else:
        full = result.settings.model_copy(update={"practice": policy_settings(result.practice.policy)})
        if len({each.site.named.model for each in result.tubes}) == 1:
            full = full.model_copy(update={"model": result.tubes[0].site.named.written_out()})
    fingerprint = result.basis.records.source.fingerprint
    return log_run(connection, action, result.name, result.to_json(), as_toml(full, *_SECTIONS), fingerprint)
