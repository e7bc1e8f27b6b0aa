"""The office's standing prices and methods, and what they come to for one tube."""

from collections.abc import Sequence
from dataclasses import replace

from fms_app.core.policies.costs import Traffic, TubeCosts, VehicleClass, band_value
from fms_app.core.policies.policy import RepairMethod
from fms_app.errors import InputError
from fms_app.importing.vocabulary.words import grade_rank
from fms_app.language import listed, tr
from fms_app.services import published
from fms_app.services.runs import log_run, stale_edit
from fms_app.services.selection import Kind, TubeRow, find_kind
from fms_app.services.settings.files import as_toml
from fms_app.services.settings.sections import Repair, TrafficSettings, TubeSettings
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import prices
from fms_app.store.records import inventory

STORED_SECTIONS = ("costs", "repairs", "search", "traffic", "practice")


def load_prices(database: Database, kind: str) -> Settings:
    with database.read() as connection:
        return read_prices(connection, find_kind(connection, kind))


def read_prices(connection: Connection, kind: Kind) -> Settings:
    return Settings.model_validate(prices.load(connection, kind)).over(published.prices(kind.name))


def save_prices(
    database: Database, settings: Settings, tube: TubeRow | None = None, seen: Settings | None = None
) -> Settings:
    """Store what `settings` gives as the office's own, and its [tube] figures as those of `tube`.

    `seen` are the stored ones that the user has been changing.
    """
    with database.write() as connection:
        kind = find_kind(connection, settings.selection.kind)
        stored = read_prices(connection, kind)
        if (seen and seen != stored) or (tube and tube not in inventory.tubes(connection)):
            raise stale_edit()
        merged = settings.over(stored)
        check_traffic(merged.traffic)
        methods = repair_methods(merged.repairs, kind.grades)
        if merged.practice and not {method.name for method in methods} >= set(merged.practice.repairs):
            message = tr(
                "The present practice names {names}, but the methods are {known}. Change one to match the other.",
                names=listed(merged.practice.repairs),
                known=listed([method.name for method in methods]),
            )
            raise InputError(message)
        values = merged.model_dump(include=set(STORED_SECTIONS), exclude_none=True)
        for repair, method in zip(values["repairs"], methods, strict=True):
            repair.update(grade=kind.grades[method.grade], restores=kind.grades[method.restores])
        prices.save(connection, kind, values)
        if tube and (figures := settings.tube.model_dump(exclude={"assets"}, exclude_none=True)):
            inventory.set_tube_figures(connection, tube.id, figures)
        log_run(connection, "save prices", kind.name, {}, as_toml(merged, *STORED_SECTIONS, "tube"))
        return read_prices(connection, kind)


def repair_methods(repairs: Sequence[Repair], grades: tuple[str, ...]) -> tuple[RepairMethod, ...]:
    methods = []
    for repair in repairs:
        grade, restores = grade_rank(repair.grade, grades), grade_rank(repair.restores, grades)
        if grade is None or restores is None or restores >= grade:
            message = tr(
                "Repair {name} goes from grade {grade} to {restores}. It must restore a better one of: {grades}.",
                name=repair.name,
                grade=repair.grade,
                restores=repair.restores,
                grades=listed(grades),
            )
            raise InputError(message)
        methods.append(RepairMethod(repair.name, grade, restores, repair.cost, repair.limit, repair.closure_hours))
    return tuple(methods)


def check_traffic(traffic: TrafficSettings) -> None:
    if traffic.restricted_speed_kmh > traffic.speed_kmh:
        message = tr(
            "The speed during works (restricted_speed_kmh {restricted:g}) is above the usual {speed:g}. Lower it.",
            restricted=traffic.restricted_speed_kmh,
            speed=traffic.speed_kmh,
        )
        raise InputError(message)


def tube_figures(tube: TubeRow | None, assets: int, given: TubeSettings) -> TubeSettings:
    """The ledger's figures for a tube, overridden by those `given`. Only a two-way tube has a detour."""
    if tube is None:
        return given
    ledger = replace(tube, detour_extra_km=tube.detour_extra_km if tube.is_two_way else None)
    figures = {"assets": assets, **{name: getattr(ledger, name) for name in inventory.TUBE_FIGURES}}
    return TubeSettings(**figures | given.model_dump(exclude_none=True))


def tube_costs(settings: Settings, figures: TubeSettings, has_detour: bool) -> TubeCosts:
    """`figures` must have the tube's assets and length."""
    costs, traffic, length_m = settings.costs, settings.traffic, figures.length_m or 0
    per_hour, heavy = (figures.daily_traffic or 0) / 24, figures.heavy_share or 0
    vehicles = tuple(VehicleClass(**each.model_dump()) for each in traffic.vehicles) or (
        VehicleClass(per_hour * (1 - heavy), **traffic.light.model_dump()),
        VehicleClass(per_hour * heavy, **traffic.heavy.model_dump()),
    )
    detour = traffic.detour_extra_km if has_detour and traffic.detour_extra_km is not None else figures.detour_extra_km
    flow = Traffic(traffic.speed_kmh, traffic.restricted_speed_kmh, detour or 0, vehicles)
    return TubeCosts(
        assets=figures.assets or 0,
        inspection=costs.inspection_per_km * length_m / 1000,
        traffic_control=float(band_value(costs.traffic_control, length_m)),
        replacement=costs.replacement,
        social_per_hour=flow.cost_per_hour(length_m),
        inspection_hours=float(band_value(costs.inspection_hours, length_m)),
        replacement_hours=costs.replacement_hours,
        block_hours=costs.block_hours,
    )


def still_published(settings: Settings) -> set[str]:
    """The keys of [costs], and the names of repairs, whose prices the office has not changed."""
    default = published.prices(settings.selection.kind)
    costs = {name for name, value in settings.costs if value == getattr(default.costs, name)}
    prices_by_name = {(repair.name, repair.cost) for repair in default.repairs}
    return costs | {f"repairs.{each.name}" for each in settings.repairs if (each.name, each.cost) in prices_by_name}
