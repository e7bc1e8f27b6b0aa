"""The cost-risk curve of lamp policies, for one tube or many."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from fms_app.core.policies.costs import band_value
from fms_app.core.policies.lamps import LampCurve, LampPolicy, lamp_curve
from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.progress import Progress, unwatched
from fms_app.services import published
from fms_app.services.models.lamps import commonest_type, lamp_model
from fms_app.services.models.library import Library, read_library
from fms_app.services.models.named import NamedModel, model_json, model_warnings
from fms_app.services.policies.places import Place, places_of
from fms_app.services.prices import read_prices
from fms_app.services.records import Records, read_records
from fms_app.services.runs import log_run
from fms_app.services.selection import find_kind
from fms_app.services.settings.files import as_toml
from fms_app.services.settings.sections import ModelSettings, TubeSettings
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import policies

ANALYSIS = "lamps"
_SEARCH = ("longest_interval_months", "longest_use_months", "exceedance", "risk_limit", "cost_limit")
_COSTS = ("replacement", "inspection_per_km", "traffic_control")


@dataclass(frozen=True, eq=False)
class LampBasis:
    """All that is needed from the database. A tube with no lamps on record has one for each of its luminaires."""

    records: Records
    library: Library
    stored: Settings
    places: list[Place]
    adopted: dict[int, LampPolicy]


@dataclass(frozen=True, eq=False)
class LampChoice:
    """`best` is the nearest policy if none is `within` the limit, and None with no limit."""

    place: Place
    named: NamedModel
    curve: LampCurve
    best: int | None
    within: bool
    adopted: LampPolicy | None = None

    def policy_json(self, at: int) -> dict[str, Any]:
        curve = self.curve
        figures = {"cost": curve.cost, "mean_dark": curve.mean_dark, "risk": curve.risk, "replaced": curve.replaced}
        return {
            **asdict(curve.policy(at)),
            **{key: float(values[at]) for key, values in figures.items()},
            "efficient": bool(curve.efficient[at]),
            "yearly_budget": float(curve.cost[at]) * curve.lamps,
        }

    def to_json(self) -> dict[str, Any]:
        found = None if self.best is None else self.policy_json(self.best)
        return {
            **self.place.to_json(),
            "model": model_json(self.named),
            "chosen": found if self.within else None,
            "nearest": None if self.within else found,
        }


@dataclass(frozen=True, eq=False)
class LampOptimisation:
    """`overall` is the one tube, or with several, a tube of their mean size and costs."""

    settings: Settings
    basis: LampBasis
    overall: LampChoice
    tubes: list[LampChoice]
    warnings: list[str]

    def to_json(self) -> dict[str, Any]:
        overall = self.overall.to_json()
        return {
            "policies": [self.overall.policy_json(at) for at in range(len(self.overall.curve.cost))],
            "chosen": overall["chosen"],
            "nearest": overall["nearest"],
            "exceedance": self.settings.search.exceedance,
            "tubes": [each.to_json() for each in self.tubes],
            "warnings": self.warnings,
        }


def load_lamp_basis(database: Database, settings: Settings) -> LampBasis:
    name = settings.selection.kind
    selection = settings.selection.model_copy(update={"kind": "lamp" if name == "luminaire" else name})
    with database.read() as connection:
        kind = find_kind(connection, selection.kind)
        if len(kind.grades) > 2:
            raise InputError(tr("Lamp policies are for assets of two grades. Choose another kind."))
        places = places_of(connection, settings, (kind.name, "luminaire"))
        records = (
            read_records(connection, selection)
            if places and places[0].tube
            else Records(kind, selection, [], [], [], [])
        )
        adopted = {row.tube_id: LampPolicy(**row.policy) for row in policies.load(connection, kind, ANALYSIS)}
        return LampBasis(records, read_library(connection, kind), read_prices(connection, kind), places, adopted)


def optimise_lamps(basis: LampBasis, given: Settings, progress: Progress = unwatched) -> LampOptimisation:
    settings = given.over(basis.stored).model_copy(update={"selection": basis.records.selection})
    measured = [place.given(given.tube, len(basis.places)) for place in basis.places]
    skipped = [place.name for place in measured if place.length_m is None]
    if not measured:
        raise InputError(
            tr("The selection has no assets. Import an inspection file first, or describe a tube in a settings file.")
        )
    if len(skipped) == len(measured):
        message = tr(
            "The length of {tubes} is not known. Import it in a length_m (延長) column, or select one tube and "
            "enter its length (--settings, with length_m under [tube]).",
            tubes=listed(skipped, most=3),
        )
        raise InputError(message)
    tubes = []
    for done, place in enumerate(each for each in measured if each.length_m is not None):
        progress(done / len(measured))
        costs, length = settings.costs, place.length_m or 0
        visit = costs.inspection_per_km * length / 1000 + float(band_value(costs.traffic_control, length))
        choice = _choice(basis, given, settings, place, basis.records.of_tube(place.id), visit)
        tubes.append(replace(choice, adopted=basis.adopted.get(place.id or 0)))
    overall = tubes[0]
    if len(tubes) > 1:
        visit = float(np.mean([each.curve.visit for each in tubes]))
        overall = _choice(basis, given, settings, Place.mean_of([each.place for each in tubes]), basis.records, visit)
    warnings = (
        [tr("Left out, because the length is not known: {tubes}.", tubes=listed(skipped, most=5))] if skipped else []
    )
    return LampOptimisation(settings, basis, overall, tubes, warnings + model_warnings([each.named for each in tubes]))


def store_lamps(database: Database, result: LampOptimisation) -> int:
    with database.write("viewer") as connection:
        return _log(connection, "optimise lamps", result)


def adopt_lamps(
    database: Database, result: LampOptimisation, policy: LampPolicy | None = None
) -> tuple[LampOptimisation, int]:
    """Give every tube `policy`, or else its own best within the limit. Also says how many took one."""
    if result.tubes[0].place.tube is None:
        raise InputError(tr("Only a tube of the inventory can adopt a policy. Select one (--facility)."))
    if policy is None and result.overall.best is None:
        raise InputError(tr("Give a limit to adopt a policy: --risk-limit or --cost-limit."))
    places = [each.curve.place_of(policy) if policy else each.best if each.within else None for each in result.tubes]
    count, tubes = sum(at is not None for at in places), list(result.tubes)
    with database.write() as connection:
        run_id = _log(connection, "adopt lamps" if count else "optimise lamps", result)
        for number, (each, at) in enumerate(zip(result.tubes, places, strict=True)):
            if at is not None and each.place.id:
                chosen, figures = each.curve.policy(at), (float(each.curve.cost[at]), float(each.curve.risk[at]))
                row = policies.PolicyRow(each.place.id, asdict(chosen), _toml(result, each), *figures, run_id)
                policies.save(connection, result.basis.records.kind, ANALYSIS, row)
                tubes[number] = replace(each, adopted=chosen)
    return replace(result, tubes=tubes, overall=tubes[0] if len(tubes) == 1 else result.overall), count


def _choice(
    basis: LampBasis, given: Settings, settings: Settings, place: Place, records: Records, visit: float
) -> LampChoice:
    model = settings.lamp.as_model() if settings.model == ModelSettings() else settings.model
    named, search = lamp_model(basis.library, records, model, settings.lamp), settings.search
    if len(named.model.grades) > 2:
        raise InputError(
            tr(
                "A lamp's model has two grades, and this one has {count}. Choose another.",
                count=len(named.model.grades),
            )
        )
    price, kind = settings.costs.replacement, basis.records.kind.name
    if "replacement" not in given.costs.model_fields_set:
        if kind == "lamp" and price == published.prices(kind).costs.replacement:
            price = published.lamps()["prices"].get(settings.lamp.type or commonest_type(records), price)
        price = given.lamp.replacement or price
    curve = lamp_curve(
        named.model,
        place.assets,
        price,
        visit,
        search.exceedance,
        search.longest_interval_months,
        search.longest_use_months,
    )
    if search.risk_limit is None and search.cost_limit is None:
        return LampChoice(place, named, curve, None, False)
    return LampChoice(place, named, curve, *curve.choose(search.risk_limit, search.cost_limit))


def _toml(result: LampOptimisation, each: LampChoice | None) -> str:
    """For one tube, settings that give its curve again whatever happens to the saved models and prices."""
    settings = result.settings
    if each:
        update = {
            "selection": each.place.selection(settings.selection),
            "model": each.named.written_out(),
            "tube": TubeSettings(assets=each.place.assets, length_m=each.place.length_m),
            "costs": settings.costs.model_copy(update={"replacement": each.curve.replacement}),
        }
        settings = settings.model_copy(update=update)
    return as_toml(settings, "selection", "model", "tube", costs=_COSTS, search=_SEARCH, lamp=("type", "circuit"))


def _log(connection: Connection, action: str, result: LampOptimisation) -> int:
    settings, records = _toml(result, result.tubes[0] if len(result.basis.places) == 1 else None), result.basis.records
    return log_run(
        connection,
        action,
        Place.name_of(result.basis.places, records.selection),
        result.to_json(),
        settings,
        records.source.fingerprint,
    )
