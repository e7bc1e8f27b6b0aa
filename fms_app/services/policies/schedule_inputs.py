"""What a search for schedules takes from the database and the settings."""

from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from fms_app.core.budgets.starts import LastKnown
from fms_app.core.policies.lighting_system import LightingSystem
from fms_app.core.policies.schedules import ScheduleSearch
from fms_app.errors import InputError
from fms_app.language import tr, trn
from fms_app.services.models.lamp_types import WEST_JAPAN
from fms_app.services.models.lamps import lamp_model
from fms_app.services.models.library import Library, model_for
from fms_app.services.models.named import NamedModel
from fms_app.services.prices import read_schedule_prices
from fms_app.services.records import Records, as_date
from fms_app.services.runs import log_run, stale_edit
from fms_app.services.settings.files import sections_toml
from fms_app.services.settings.sections.policies import (
    BodySettings,
    LampSettings,
    PartSettings,
    ScheduleSettings,
    Search,
)
from fms_app.services.settings.sections.prices import Costs
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.selected import Selected, resolve_tubes, tube_records
from fms_app.services.tubes.tube import Tube
from fms_app.store.database import Database
from fms_app.store.decisions import inputs, policies

PARTS = {"lamp": "lamp", "ballast": "ballast", "body": "luminaire"}  # and the kind that holds each one's records
KEYS: dict[str, tuple[str, ...]] = {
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


@dataclass(frozen=True)
class ScheduleInputs:
    """The sections of settings that a lighting schedule reads: each part's model and price, the costs, and the
    search.
    """

    lamp: LampSettings
    ballast: PartSettings
    body: BodySettings
    costs: Costs
    search: Search
    schedule: ScheduleSettings

    @classmethod
    def of(cls, settings: Settings) -> "ScheduleInputs":
        """Those in settings that have been laid over the stored ones."""
        return cls(settings.lamp, settings.ballast, settings.body, settings.costs, settings.search, settings.schedule)


def load_schedule_inputs(database: Database) -> Settings:
    """The office's saved prices and search for schedules, over the published ones."""
    with database.read() as connection:
        return read_schedule_prices(connection)


def load_schedule_tubes(database: Database, given: Settings) -> tuple[Selected, Settings]:
    """The selected tubes with their bodies' models, each counted by its luminaires, or else its lamps or ballasts."""
    with database.read() as connection:
        records, body = (
            tube_records(connection, given, PARTS["body"]),
            partial(part_model, "body", ScheduleInputs.of(given)),
        )
        return resolve_tubes(
            connection, records, given, read_schedule_prices(connection), ("luminaire", "lamp", "ballast"), body
        )


def save_schedule_inputs(database: Database, asked: ScheduleInputs, seen: Settings | None = None) -> None:
    """Store the prices and the search as the office's own, unless they have changed since the user saw `seen`."""
    search_of(asked.search)
    keys = KEYS | {"lamp": ("replacement",), "ballast": ("replacement",), "body": ("replacement", "securing")}
    text = sections_toml(keys, **{name: getattr(asked, name) for name in keys})
    with database.write() as connection:
        if seen and seen != read_schedule_prices(connection):
            raise stale_edit()
        inputs.save(connection, policies.SCHEDULE, text)
        log_run(connection, "save prices", policies.SCHEDULE, {}, text)


def search_of(search: Search) -> ScheduleSearch:
    """The search that [search] asks for, keeping the cycles that are whole steps. Refuses one that is empty or too
    large.
    """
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


def part_model(part: str, given: ScheduleInputs, library: Library, records: Records) -> NamedModel:
    """The model of the lamps, ballasts or bodies in `records`: the one given, else the tubes' own, else the paper's."""
    asked = getattr(given, part).as_model()
    if asked.rate and not asked.grades and len(asked.rate) + 1 != len(library.kind.grades):
        asked = asked.model_copy(update={"grades": tuple(map(str, range(1, len(asked.rate) + 2)))})
    if not (asked.name or asked.rate or part == "lamp" or any(tube.id in library.assigned for tube in records.tubes)):
        asked = asked.model_copy(update={"name": _PRESETS[part]})
    try:
        named = (
            lamp_model(library, records, asked, given.lamp, WEST_JAPAN)
            if part == "lamp"
            else model_for(library, asked, records)
        )
    except InputError as error:
        raise InputError(f"[{part}] {error}") from None
    if part != "body" and len(named.model.grades) > 2:
        raise InputError(tr("[{part}] needs a model of two grades. Choose another.", part=part))
    return named


def system_of(asked: ScheduleInputs, tube: Tube, models: dict[str, NamedModel]) -> LightingSystem:
    """One tube's lamps, ballasts and bodies at these prices, with overheads and tax. `models` are by part."""
    if len(asked.costs.traffic_control) > 1 and tube.figures.length_m is None:
        raise InputError(
            tr("Traffic control is by length, and that of {tube} is not known. Give one price.", tube=tube.name)
        )
    markup = asked.costs.markup
    return LightingSystem(
        assets=tube.assets,
        **{part: named.model for part, named in models.items()},
        lamp_price=asked.lamp.replacement * markup,
        ballast_price=asked.ballast.replacement * markup,
        body_price=asked.body.replacement * markup,
        securing=asked.body.securing * markup,
        inspection=asked.costs.inspection_per_asset * markup,
        traffic_control=tube.costs.price_of("closure"),
        discount_rate=asked.search.discount_rate,
    )


def last_renewal(records: Records) -> date | None:
    """The median of the days on which a tube's present luminaires went in."""
    installed = LastKnown.of(records.histories, len(records.assets)).installed
    known = np.sort(installed[~np.isnan(installed)])
    return as_date(known[(len(known) - 1) // 2]) if len(known) else None
