"""What a search for schedules takes from the database and the settings."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from fms_app.core.budgets.starts import LastKnown
from fms_app.core.policies.costs import band_value
from fms_app.core.policies.lighting_system import LightingSystem
from fms_app.core.policies.schedules import ScheduleSearch
from fms_app.errors import InputError
from fms_app.language import tr, trn
from fms_app.services import published
from fms_app.services.models.lamp_types import WEST_JAPAN
from fms_app.services.models.lamps import lamp_model
from fms_app.services.models.library import Library, model_for, read_library
from fms_app.services.models.named import NamedModel
from fms_app.services.policies.places import Place, places_of
from fms_app.services.records import Records, as_date, read_records
from fms_app.services.runs import log_run, stale_edit
from fms_app.services.selection import find_kind
from fms_app.services.settings.files import as_toml, parse_settings
from fms_app.services.settings.sections import Search
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import inputs, policies

ANALYSIS = "schedule"
PARTS = {"lamp": "lamp", "ballast": "ballast", "body": "luminaire"}  # and the kind that holds each one's records
KEYS = {
    "costs": ("inspection_per_asset", "traffic_control"),
    "search": (
        "step",
        "longest_gap",
        "cycles",
        "ballast_cycles",
        "body_rules",
        "discount_rate",
        "lamp_risk_limit",
        "body_risk_limit",
    ),
}
MOST_STEPS = 600
_PRESETS = {"ballast": "ballast", "body": "luminaire-body"}


@dataclass(frozen=True, eq=False)
class ScheduleBasis:
    """`records` and `libraries` are by part."""

    records: dict[str, Records]
    libraries: dict[str, Library]
    stored: Settings
    places: list[Place]
    adopted: dict[int, policies.PolicyRow]


def load_schedule_basis(database: Database, settings: Settings) -> ScheduleBasis:
    with database.read() as connection:
        places = places_of(connection, settings, ("luminaire", "lamp", "ballast"))
        records, libraries = {}, {}
        for part, name in PARTS.items():
            kind, selection = find_kind(connection, name), settings.selection.model_copy(update={"kind": name})
            records[part] = (
                read_records(connection, selection)
                if places and places[0].tube
                else Records(kind, selection, [], [], [], [])
            )
            libraries[part] = read_library(connection, kind)
        stored = _stored(connection)
        adopted = {row.tube_id: row for row in policies.load(connection, records["body"].kind, ANALYSIS)}
    return ScheduleBasis(records, libraries, stored, places, adopted)


def save_schedule_inputs(database: Database, settings: Settings, seen: Settings | None = None) -> None:
    """The prices and the search become the office's own. Models stay with the tubes."""
    search_of(settings.search)
    text = as_toml(settings, lamp=("replacement",), ballast=("replacement",), body=("replacement", "securing"), **KEYS)
    with database.write() as connection:
        if seen and seen != _stored(connection):
            raise stale_edit()
        inputs.save(connection, ANALYSIS, text)
        log_run(connection, "save prices", ANALYSIS, {}, text)


def _stored(connection: Connection) -> Settings:
    return parse_settings(inputs.load(connection, ANALYSIS)).over(published.schedule())


def search_of(search: Search) -> ScheduleSearch:
    months = 12 * search.step  # 0.083 is a month
    step = round(months) / 12 if abs(months - round(months)) < 0.02 else search.step
    cycles = tuple(sorted({cycle for cycle in search.cycles if abs(cycle / step - round(cycle / step)) < 1e-6}))
    if not cycles:
        raise InputError(
            trn(
                "No cycle is a whole number of steps of {n:g} year. Change the step or the cycles.",
                "No cycle is a whole number of steps of {n:g} years. Change the step or the cycles.",
                search.step,
            )
        )
    if step > search.longest_gap + 1e-6:
        raise InputError(
            tr(
                "The step ({step:g}) is longer than the longest gap ({gap:g}). Shorten it.",
                step=search.step,
                gap=search.longest_gap,
            )
        )
    if cycles[-1] / step > MOST_STEPS + 0.5:
        message = tr(
            "The longest cycle has {count:,.0f} steps, and the limit is {most}. Lengthen the step.",
            count=cycles[-1] / step,
            most=MOST_STEPS,
        )
        raise InputError(message)
    rules = tuple(dict.fromkeys(search.body_rules))
    return ScheduleSearch(
        step, search.longest_gap, cycles, search.ballast_cycles, rules, search.lamp_risk_limit, search.body_risk_limit
    )


def models_of(basis: ScheduleBasis, settings: Settings, tube_id: int | None) -> dict[str, NamedModel]:
    """By part: the one given, or else the tube's own, or else the paper's. With no tube, for all the records."""
    found = {}
    for part, library in basis.libraries.items():
        records = basis.records[part].of_tube(tube_id) if tube_id else basis.records[part]
        asked = getattr(settings, part).as_model()
        if asked.rate and not asked.grades and len(asked.rate) + 1 != len(library.kind.grades):
            asked = asked.model_copy(update={"grades": tuple(map(str, range(1, len(asked.rate) + 2)))})
        if not (
            asked.name or asked.rate or part == "lamp" or any(tube.id in library.assigned for tube in records.tubes)
        ):
            asked = asked.model_copy(update={"name": _PRESETS[part]})
        try:
            found[part] = (
                lamp_model(library, records, asked, settings.lamp, WEST_JAPAN)
                if part == "lamp"
                else model_for(library, asked, records)
            )
        except InputError as error:
            raise InputError(f"[{part}] {error}") from None
        if part != "body" and len(found[part].model.grades) > 2:
            raise InputError(tr("[{part}] needs a model of two grades. Choose another.", part=part))
    return found


def system_of(settings: Settings, place: Place, models: dict[str, NamedModel]) -> LightingSystem:
    bands = settings.costs.traffic_control
    if len(bands) > 1 and place.length_m is None:
        raise InputError(
            tr("Traffic control is by length, and that of {tube} is not known. Give one price.", tube=place.name)
        )
    return LightingSystem(
        assets=place.assets,
        **{part: named.model for part, named in models.items()},
        lamp_price=settings.lamp.replacement,
        ballast_price=settings.ballast.replacement,
        body_price=settings.body.replacement,
        securing=settings.body.securing,
        inspection=settings.costs.inspection_per_asset,
        traffic_control=float(band_value(bands, place.length_m or 0)),
        discount_rate=settings.search.discount_rate,
    )


def last_renewal(records: Records) -> date | None:
    """The median of the days on which a tube's present luminaires went in."""
    installed = LastKnown.of(records.histories, len(records.assets)).installed
    known = np.sort(installed[~np.isnan(installed)])
    return as_date(known[(len(known) - 1) // 2]) if len(known) else None
