"""The office's stored prices, repair methods and search, and what they come to for one tube."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from fms_app.core.policies.costs import Traffic, TubeCosts, VehicleClass, band_value
from fms_app.core.policies.policy import RepairMethod
from fms_app.errors import InputError
from fms_app.importing.vocabulary.words import grade_rank
from fms_app.language import listed, tr
from fms_app.services import published
from fms_app.services.costs import MARKUP_KEYS, PRICED_ITEMS
from fms_app.services.runs import log_run, stale_edit
from fms_app.services.selection import Kind, TubeRow, find_kind
from fms_app.services.settings.files import as_toml, parse_settings
from fms_app.services.settings.sections.prices import Costs, PricesSettings, Repair, TrafficSettings
from fms_app.services.settings.sections.tubes import TubeSettings
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import inputs, policies, prices
from fms_app.store.records import inventory

STORED_SECTIONS = ("costs", "repairs", "search", "traffic", "practice")


# Stored with every kind, but read only by the lighting schedule, which has inputs of its own, or only for lamps.
_SCHEDULE_KEYS = {
    "inspection_per_asset",
    "step",
    "longest_gap",
    "ballast_cycles",
    "body_rules",
    "lamp_risk_limit",
    "body_risk_limit",
}
_LAMP_KEYS = {"longest_interval_months", "longest_use_months", "exceedance"}
# Never stored, so that saving prices cannot change which rules a command searches.
_ASKED_EACH_TIME = {"preventive"}
_MARKUP = "overheads and tax"


@dataclass(frozen=True)
class PriceList:
    """The prices that an analysis uses for one kind of asset: its cost items, repair methods and road users' time."""

    kind: str
    costs: Costs
    repairs: tuple[Repair, ...]
    traffic: TrafficSettings

    @classmethod
    def of(cls, kind: str, settings: Settings) -> "PriceList":
        """The prices in settings that have been laid over the stored ones."""
        return cls(kind, settings.costs, settings.repairs, settings.traffic)

    @cached_property
    def published(self) -> set[str]:
        """The keys of [costs], and repairs.NAME, whose prices the office has not changed from the published ones."""
        default = published.prices(self.kind)
        costs = {name for name, value in self.costs if value == getattr(default.costs, name)}
        priced = {(repair.name, repair.cost) for repair in default.repairs}
        return costs | {f"repairs.{each.name}" for each in self.repairs if (each.name, each.cost) in priced}

    def for_tube(self, figures: TubeSettings) -> TubeCosts:
        """What these prices come to for a tube with this number of assets, length and traffic."""
        costs, traffic, length_m = self.costs, self.traffic, figures.length_m or 0
        per_hour, heavy = (figures.daily_traffic or 0) / 24, figures.heavy_share or 0
        vehicles = tuple(VehicleClass(**each.model_dump()) for each in traffic.vehicles) or (
            VehicleClass(per_hour * (1 - heavy), **traffic.light.model_dump()),
            VehicleClass(per_hour * heavy, **traffic.heavy.model_dump()),
        )
        detour = figures.detour_extra_km if traffic.detour_extra_km is None else traffic.detour_extra_km
        flow = Traffic(traffic.speed_kmh, traffic.restricted_speed_kmh, detour or 0, vehicles)
        return TubeCosts(
            assets=figures.assets or 0,
            items=tuple(each.for_tube(costs, figures) for each in PRICED_ITEMS),
            social_per_hour=flow.cost_per_hour(length_m),
            inspection_hours=float(band_value(costs.inspection_hours, length_m)),
            replacement_hours=costs.replacement_hours,
            block_hours=costs.block_hours,
            markup=costs.markup,
        )


def load_prices(database: Database, kind: str) -> Settings:
    """The stored settings of a kind of asset, in a transaction of their own."""
    with database.read() as connection:
        return read_prices(connection, find_kind(connection, kind))


def read_prices(connection: Connection, kind: Kind) -> Settings:
    """The stored settings of a kind of asset, with the published defaults for whatever the office has not given."""
    own = Settings.model_validate(prices.load(connection, kind)).over(published.prices(kind.name))
    return _markup(connection).over(own)


def read_schedule_prices(connection: Connection) -> Settings:
    """The office's saved prices and search for lighting schedules, over the published ones."""
    own = parse_settings(inputs.load(connection, policies.SCHEDULE)).over(published.schedule())
    return _markup(connection).over(own)


def _markup(connection: Connection) -> Settings:
    """The office's overheads and tax, as [costs]. They are the same for every kind of asset."""
    return parse_settings(inputs.load(connection, _MARKUP))


def save_prices(
    database: Database, settings: Settings, tube: TubeRow | None = None, seen: Settings | None = None
) -> Settings:
    """Store the prices in `settings` as the office's own, and its [tube] figures as those of `tube`.

    `seen` are the stored ones that the user began from: if another user has changed them since, nothing is saved.
    """
    with database.write() as connection:
        return store_prices(connection, settings, tube, seen)


def store_prices(
    connection: Connection, settings: Settings, tube: TubeRow | None = None, seen: Settings | None = None
) -> Settings:
    """Like `save_prices`, in a transaction that does more."""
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
    values = merged.model_dump(
        include=set(STORED_SECTIONS),
        exclude={"search": _ASKED_EACH_TIME, "costs": set(MARKUP_KEYS)},
        exclude_none=True,
    )
    for repair, method in zip(values["repairs"], methods, strict=True):
        repair.update(grade=kind.grades[method.grade], restores=kind.grades[method.restores])
    prices.save(connection, kind, values)
    inputs.save(connection, _MARKUP, as_toml(merged, costs=MARKUP_KEYS))
    if tube and (figures := settings.tube.model_dump(exclude={"assets"}, exclude_none=True)):
        inventory.set_tube_figures(connection, tube.id, figures)
    log_run(connection, "save prices", kind.name, {}, as_toml(merged, *STORED_SECTIONS, "tube"))
    return read_prices(connection, kind)


def repair_methods(repairs: Sequence[Repair], grades: tuple[str, ...]) -> tuple[RepairMethod, ...]:
    """The methods of [[repairs]], with their grades as ranks on `grades`. Refuses one that improves nothing."""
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
    """Refuse a speed during works that is above the usual speed."""
    if traffic.restricted_speed_kmh > traffic.speed_kmh:
        message = tr(
            "The speed during works (restricted_speed_kmh {restricted:g}) is above the usual {speed:g}. Lower it.",
            restricted=traffic.restricted_speed_kmh,
            speed=traffic.speed_kmh,
        )
        raise InputError(message)


def printed_prices(database: Database, kind: str) -> str:
    """The stored prices of a kind as a settings file, whose [prices] section says whose they are."""
    with database.read() as connection:
        stored = read_prices(connection, found := find_kind(connection, kind))
    unread = _unread_keys(found)
    keys = {name: tuple(key for key, _ in getattr(stored, name) if key not in unread) for name in ("costs", "search")}
    marked = stored.model_copy(update={"prices": PricesSettings(kind=found.name)})
    return as_toml(marked, "prices", *STORED_SECTIONS, **keys)


def read_back(database: Database, file: Settings, kind: str | None) -> tuple[Settings, bool]:
    """What a file of printed prices asks of an analysis that uses the prices of `kind`, and whether they are its own.

    Left as printed, it asks nothing. Of an analysis's own prices, only those that differ from the stored ones count.
    Those of another kind are left out; `kind` is None for the lighting schedule, which has prices of its own.
    """
    with database.read() as connection:
        stored = read_prices(connection, printed := find_kind(connection, file.prices.kind or ""))
        own = kind is not None and find_kind(connection, kind) == printed
    asked, same, unread = file.given(), stored.model_dump(), _unread_keys(printed)
    for name in asked.keys() & STORED_SECTIONS:
        if name in ("repairs", "practice"):
            if not own or getattr(file, name) == getattr(stored, name):
                del asked[name]
        else:
            keys = asked[name].items()
            asked[name] = {key: value for key, value in keys if key in unread or (own and value != same[name][key])}
    return Settings.model_validate(asked), own


def _unread_keys(kind: Kind) -> set[str]:
    return _SCHEDULE_KEYS | _ASKED_EACH_TIME | (_LAMP_KEYS if len(kind.grades) > 2 else set())
