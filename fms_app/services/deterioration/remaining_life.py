"""Each asset's remaining life, and its chance of reaching the worst grade before the next visit."""

from dataclasses import dataclass, replace
from datetime import date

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
from fms_app.services.models.library import require_suitable
from fms_app.services.models.named import NamedModel
from fms_app.services.models.rates import AssetRates, corrected, one_case
from fms_app.services.records import Records, as_date, as_time, read_records
from fms_app.services.runs import Json, RunRecord
from fms_app.services.selection import place_json
from fms_app.services.settings.files import sections_toml
from fms_app.services.settings.sections.deterioration import ForecastSettings, ModelSettings
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.practice import habits
from fms_app.services.tubes.selected import resolve_tubes
from fms_app.store.database import Database

_OLDEST = 1000


@dataclass(frozen=True, eq=False)
class RemainingLives:
    """Each asset's expected `years_left` to the worst grade, and its `chance` of reaching it before its tube's next
    visit.

    Arrays are by asset, at its latest record, and NaN for one with none; ages are years. `models` and `visits` are by
    tube.
    """

    model: ModelSettings
    asked: ForecastSettings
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
        """Which assets were last seen in the worst grade."""
        return self.grade == len(self.records.kind.grades) - 1

    @property
    def order(self) -> list[int]:
        """The assets from the likeliest to reach the worst grade; then those already in it, and those with no
        record.
        """
        return list(np.lexsort((self.years_left, -self.chance, self.already_worst, np.isnan(self.chance))).tolist())

    @property
    def expected(self) -> float:
        """How many more assets are expected in the worst grade by the next visits."""
        return float(np.nansum(self.chance[~self.already_worst]))

    def row(self, place: int) -> Json:
        """One asset's place, last record and forecast."""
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

    def summary(self) -> Json:
        """The counts over all the assets."""
        return {
            "expected": self.expected,
            "already_worst": int(self.already_worst.sum()),
            "ages_assumed": int(self.age_assumed.sum()),
            "no_record": int(np.isnan(self.chance).sum()),
        }

    def to_json(self) -> Json:
        """The summary, and every asset in order of urgency."""
        return self.summary() | {"assets": [self.row(place) for place in self.order]}

    def record(self) -> RunRecord:
        """What the history keeps: the summary, without the list of assets."""
        toml = sections_toml(None, selection=self.records.selection, model=self.model, forecast=self.asked)
        return RunRecord("outlook", self.records.name, self.summary(), toml, self.records.source.fingerprint)


def list_remaining_lives(
    database: Database, given: Settings, progress: Progress = unwatched, unsaved: NamedModel | None = None
) -> RemainingLives:
    """Forecast each selected asset from its latest record, by the model of the settings or else its tube's own.

    `unsaved` is a fit that has no name yet, to be used in their place.
    """
    with database.read() as connection:
        records = read_records(connection, given.selection)
        if not records.assets:
            raise InputError(tr("The selection has no assets. Import an inspection file first."))
        if (visit := given.forecast.next_visit) and records.source.last and visit < records.source.last:
            raise InputError(
                tr("The records run to {date}, so the next visit must be later.", date=records.source.last)
            )
        if named := unsaved and corrected(one_case(unsaved, given.model.covariates), given.model):
            require_suitable(named, records.kind)
        tubes = resolve_tubes(connection, records, given, model_of=(lambda *_: named) if named else None)[0].tubes
    usual = Policy("sequential", habits(records).interval or STATUTORY_INTERVAL, None, ())
    followed = [tube if tube.policy else tube.following(usual, "age") for tube in tubes]
    models, visits = (
        [tube.model for tube in tubes],
        [visit or mid_year(each.dates(next_fiscal_year()).visit) for each in followed],
    )
    recorded, age, years_left, chance = np.full((4, len(records.assets)), np.nan)
    grade, assumed = np.zeros(len(records.assets), dtype=np.int64), np.zeros(len(records.assets), dtype=bool)
    by_model: dict[int, Floats] = {}
    for tube, (each, visit) in enumerate(zip(models, visits, strict=True)):
        progress(tube / len(tubes))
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
    return RemainingLives(
        given.model, given.forecast, records, models, visits, recorded, grade, age, assumed, years_left, chance
    )
