"""Each asset's remaining life, and its chance of reaching the worst grade before the next visit."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.budgets.starts import installations
from fms_app.core.hazards.fitting.families import chances
from fms_app.core.hazards.forecast import remaining_lives
from fms_app.core.hazards.histories import Pairs
from fms_app.core.policies.policy import STATUTORY_INTERVAL, Policy
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, unwatched
from fms_app.services.fiscal import mid_year, next_fiscal_year
from fms_app.services.models.library import models_by_tube, read_library, require_suitable
from fms_app.services.models.named import NamedModel
from fms_app.services.models.rates import AssetRates
from fms_app.services.records import Records, as_date, as_time
from fms_app.services.runs import log_run
from fms_app.services.selection import place_json
from fms_app.services.settings.files import as_toml
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.practice import habits
from fms_app.services.tubes.tube import members_of
from fms_app.store.database import Database

_OLDEST = 1000


@dataclass(frozen=True, eq=False)
class Outlook:
    """Arrays are by asset, at its latest record, and NaN for one with none. `models` and `visits` are by tube."""

    settings: Settings
    records: Records
    models: list[NamedModel]
    visits: list[date]
    recorded: Floats
    grade: Ints
    age: Floats
    age_assumed: Flags
    years_left: Floats
    chance: Floats

    @property
    def already_worst(self) -> Flags:
        return self.grade == len(self.records.kind.grades) - 1

    @property
    def order(self) -> list[int]:
        """From the likeliest to reach the worst grade; then those already in it, and those with no record."""
        return list(np.lexsort((self.years_left, -self.chance, self.already_worst, np.isnan(self.chance))).tolist())

    @property
    def expected(self) -> float:
        """How many more will reach the worst grade."""
        return float(np.nansum(self.chance[~self.already_worst]))

    def row(self, place: int) -> dict[str, Any]:
        asset, tube, known = (
            self.records.assets[place],
            self.records.tube_of_asset[place],
            not np.isnan(self.chance[place]),
        )
        return {
            **place_json(self.records.tubes[tube]),
            "lane": asset.lane or None,
            "number": asset.number,
            "date": as_date(self.recorded[place]).isoformat() if known else None,
            "grade": self.records.kind.grades[self.grade[place]] if known else None,
            "age": float(self.age[place]) if known and not self.age_assumed[place] else None,
            "remaining_life": float(self.years_left[place]) if known else None,
            "next_visit": self.visits[tube].isoformat(),
            "chance": float(self.chance[place]) if known else None,
        }

    def summary(self) -> dict[str, Any]:
        return {
            "expected": self.expected,
            "already_worst": int(self.already_worst.sum()),
            "ages_assumed": int(self.age_assumed.sum()),
            "no_record": int(np.isnan(self.chance).sum()),
        }

    def to_json(self) -> dict[str, Any]:
        return self.summary() | {"assets": [self.row(place) for place in self.order]}


def outlook(
    database: Database,
    records: Records,
    settings: Settings,
    named: NamedModel | None = None,
    progress: Progress = unwatched,
) -> Outlook:
    """By `named` if given, and otherwise by the model of the settings or each tube's own."""
    if not records.assets:
        raise InputError(tr("The selection has no assets. Import an inspection file first."))
    if (visit := settings.forecast.next_visit) and records.source.last and visit < records.source.last:
        raise InputError(tr("The records run to {date}, so the next visit must be later.", date=records.source.last))
    if named:
        require_suitable(named, records.kind)
    with database.read() as connection:
        models = (
            [named] * len(records.tubes)
            if named
            else models_by_tube(read_library(connection, records.kind), settings.model, settings.tubes, records)
        )
        members = members_of(connection, records, records.tubes, models, settings)
    usual = Policy("sequential", habits(records).interval or STATUTORY_INTERVAL, None, ())
    visits = [
        settings.forecast.next_visit
        or mid_year(each.dates(each.adopted.policy if each.adopted else usual, next_fiscal_year())[0])
        for each in members
    ]
    recorded, age, years_left, chance = np.full((4, len(records.assets)), np.nan)
    grade, assumed = np.zeros(len(records.assets), dtype=np.int64), np.zeros(len(records.assets), dtype=bool)
    by_model: dict[int, Floats] = {}
    for tube, (each, visit) in enumerate(zip(models, visits, strict=True)):
        progress(tube / len(members))
        every = records.last_known.where(records.tube_of_asset == tube)
        seen, model = ~np.isnan(every.time), each.model
        if not seen.any():
            continue
        known, places = every.where(seen), np.flatnonzero(records.tube_of_asset == tube)[seen]
        ages = np.clip(known.time - installations(every, model)[0][seen], 0, _OLDEST)
        varying = each.regression or each.speeds
        if varying and id(varying) not in by_model:
            by_model[id(varying)] = AssetRates(each, records).rates
        rates = by_model[id(varying)][places] if varying else np.tile(model.rates, (len(places), 1))
        ahead = np.maximum(as_time(visit) - known.time, 0)
        pairs = replace(Pairs.of(known.grade, known.grade, ahead, np.ones(len(places))), age=ages)
        recorded[places], grade[places], age[places], assumed[places] = (
            known.time,
            known.grade,
            ages,
            np.isnan(known.installed),
        )
        chance[places] = chances(pairs, rates, np.array(model.shapes), model.distribution)[:, -1]
        years_left[places] = remaining_lives(model, rates, ages, known.grade)
    settings = settings.model_copy(update={"selection": records.selection})
    return Outlook(settings, records, models, visits, recorded, grade, age, assumed, years_left, chance)


def store_outlook(database: Database, result: Outlook) -> int:
    settings, records = as_toml(result.settings, "selection", "model", "forecast"), result.records
    with database.write("viewer") as connection:
        return log_run(connection, "outlook", records.name, result.summary(), settings, records.source.fingerprint)
