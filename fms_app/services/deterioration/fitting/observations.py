"""What there is to fit to: the inventory's records or a plain table, in one form."""

import hashlib
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from fms_app.core.arrays import DAYS_A_YEAR, Flags, Floats
from fms_app.core.hazards.covariates import Values
from fms_app.core.hazards.fitting.families import Family
from fms_app.core.hazards.histories import Event, Histories, Pairs
from fms_app.core.hazards.lives import Lives
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.errors import InputError
from fms_app.importing.plain_tables import TIMES, PlainTable, read_plain_table
from fms_app.importing.profile import Profile
from fms_app.importing.vocabulary.headings import split_unit
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.services.models.groupings import Grouping, records_grouping, values_grouping
from fms_app.services.records import Records, Watch, having, load_records
from fms_app.services.runs import Json, RunRecord
from fms_app.services.selection import filtered_name, not_found
from fms_app.services.settings.files import as_toml
from fms_app.services.settings.sections.base import Section
from fms_app.services.settings.sections.deterioration import FitSettings
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database

_LIFETIME_GRADES = ("working", "failed")
_YEARS_IN = {"years": 1, "months": 1 / 12, "days": 1 / DAYS_A_YEAR, "hours": 1 / DAYS_A_YEAR / 24}


@dataclass(frozen=True, eq=False)
class Observations:
    """The data of a fit, with the settings and the selection that they were read by.

    A source is an asset of `records`, or a row of `table`. `weights` are by source, and one of weight 0 is left out.
    `watch` describes the log of failures, if there is one. With `false_ages`, work or sound assets have gone
    unrecorded, so the ages at which grades were found would mislead.
    """

    settings: FitSettings
    selection: Selection
    subject: str
    grades: tuple[str, ...]
    data: Histories | Pairs | Lives
    weights: Floats
    records: Records | None = None
    table: PlainTable | None = None
    watch: Watch | None = None
    false_ages: bool = False

    @property
    def family(self) -> Family | None:
        """The family of deterioration models that the settings name, or None if they leave it open."""
        if (asked := self.settings.family) == "poisson":
            raise InputError(tr("Counts of defects cannot be compared. Choose a deterioration model."))
        return None if asked == "best" else asked

    @property
    def in_years(self) -> bool:
        """Whether times are in years. A table's are in its own unit unless `time_unit` converts them."""
        return self.table is None or self.settings.time_unit is not None

    @property
    def lacks_ages(self) -> bool:
        """Whether the age is unknown at most inspections, which leaves only the Markov model."""
        ages = self.data.ages[self.data.is_sighting] if isinstance(self.data, Histories) else np.zeros(0)
        return isinstance(self.data, Pairs) or bool(2 * np.isnan(ages).sum() > len(ages))

    @property
    def covariate_names(self) -> list[str]:
        """Every attribute, figure of a tube or extra column that could be a covariate."""
        return self.records.covariate_names if self.records else list(self.table.others if self.table else ())

    def called(self, name: str) -> str:
        """A covariate's name as the records spell it."""
        spellings = {split_unit(each)[0]: each for each in self.covariate_names}
        spellings |= {name_key(each): each for each in self.covariate_names}
        known = self.records.covariate_called(name) if self.records else spellings.get(name_key(name))
        if known is None and not self.covariate_names:
            raise InputError(tr("There is no covariate {name!r}, or any other. Add a column for it.", name=name))
        if known is None:
            raise not_found(tr("Covariate"), name, self.covariate_names)
        return known

    def covariate(self, name: str) -> Values:
        """Each source's value of a covariate, or None where it is missing."""
        if self.records:
            return self.records.covariate(name)
        assert self.table
        return self.table.others[self.called(name)]

    def grouping(self, name: str) -> Grouping:
        """The sources grouped by a place or a covariate, for a benchmark."""
        if self.records:
            return records_grouping(self.records, name)
        return values_grouping(self.called(name), self.covariate(name))

    def having(self, wanted: dict[str, str]) -> Flags:
        """[source]: which have all these values of their covariates."""
        keep = np.ones(len(self.weights), dtype=bool)
        for name, text in wanted.items():
            keep &= having(self.covariate(name), self.called(name), text)
        return keep

    def only(self, sources: Flags, subject: str) -> "Observations":
        """The observations of the marked sources alone, under a new name."""
        return replace(self, weights=self.weights * sources, subject=subject)

    def with_settings(self, **values: object) -> "Observations":
        """The same data under other [fit] settings, which must not be ones that change what is read."""
        return replace(self, settings=self.settings.model_copy(update=values))

    def record(self, action: str, values: Json, seed: int | None = None, **sections: Section) -> RunRecord:
        """The run of an analysis of these observations, which is repeated by [fit], [selection] and `sections`."""
        sections |= {"fit": self.settings, "selection": self.selection}
        fingerprint = self.records.source.fingerprint if self.records else self.fingerprint([])
        toml = as_toml(Settings.model_validate(sections), *sections)
        return RunRecord(action, self.subject, values, toml, fingerprint, seed)

    def fingerprint(self, covariates: list[str]) -> str:
        """A digest of all that a fit with these covariates rests on, to tell later whether it is stale."""
        if self.records:
            return self.records.fit_fingerprint(covariates)
        return hashlib.sha256(repr(self.table).encode()).hexdigest()[:16]


def load_observations(database: Database, selection: Selection, asked: FitSettings, has_prior: bool) -> Observations:
    """Read the table that [fit] names, or else the selected records, which may be empty only with a prior."""
    if not asked.table:
        return records_observations(load_records(database, selection), asked, has_prior)
    whole = table_observations(asked, selection)
    return whole.only(whole.having(selection.where), filtered_name(whole.subject, selection.where))


def records_observations(records: Records, asked: FitSettings, has_prior: bool = False) -> Observations:
    """The inventory's histories, right-censored where failures are logged."""
    if asked.watched_until and len(records.kind.grades) > 2:
        raise InputError(
            tr(
                "The day that failures are logged until is only for assets of two grades (--watched-until). "
                "Leave it out."
            )
        )
    if asked.watched_until and asked.watched_until > date.today():
        raise InputError(
            tr("Failures cannot be logged until {date}, which is still to come. Correct it.", date=asked.watched_until)
        )
    if asked.cleared and asked.cleared > date.today():
        raise InputError(
            tr("The ledger cannot be cleared up to {date}, which is still to come. Correct it.", date=asked.cleared)
        )
    if not (records.assets or has_prior):
        message = tr(
            "There is nothing to fit: the selection has no assets of this kind. "
            "Import them, or choose another kind (--kind)."
        )
        raise InputError(message)
    if records.assets and records.is_unnamed.all() and not has_prior:
        message = tr(
            "There is nothing to fit: counts by grade do not say which asset changed. "
            "Import inspections that list the assets by number."
        )
        raise InputError(message)
    histories, watch = records.watched(asked.watched_until, asked.replaced_when_found)
    histories, grades, weights = records.followed(histories), records.kind.grades, np.ones(len(records.assets))
    return Observations(asked, records.selection, records.name, grades, histories, weights, records, watch=watch)


def table_observations(asked: FitSettings, selection: Selection) -> Observations:
    """Every row of the plain table of pairs, lifetimes or histories that [fit] names. The caller filters them."""
    if selection.places:
        raise InputError(tr("Give either a table or a selection, not both."))
    assert asked.table
    if asked.grades:
        ones = (1.0,) * (len(asked.grades) - 1)
        DeteriorationModel(asked.grades, ones, ones)  # refuses an unusable list of grades before the file is read
    elif asked.family == "markov":
        raise InputError(tr("A table needs its grades, best first: --grades OK,B,A,AA."))
    if asked.watched_from or asked.watched_until:
        raise InputError(
            tr("A table has ages, not dates. Leave out watched_from and watched_until, and use its entry column.")
        )
    if asked.cleared:
        raise InputError(tr("A table has ages, not dates. Leave out cleared, and import the records instead."))
    path = Path(asked.table).absolute()
    reading = Profile(encoding=asked.encoding, decimal=asked.decimal, sheet=asked.sheet)
    table = read_plain_table(path, asked.grades or (), (*asked.every_covariate, *filter(None, [asked.by])), reading)
    factor = _YEARS_IN[asked.time_unit or "years"]
    columns = {
        name: np.array(values) * factor if name in TIMES else np.array(values) for name, values in table.columns.items()
    }
    grades, data = asked.grades or _LIFETIME_GRADES, _table_data(table.layout, columns)
    if table.layout == "lifetimes" and len(grades) > 2:
        raise InputError(tr("{file} holds lifetimes, which have two grades. Leave out --grades.", file=path.name))
    if isinstance(data, Histories) and asked.replaced_when_found:
        data = data.replaced_when_found(len(grades) - 1)
    asked = asked.model_copy(update={"table": str(path)})
    return Observations(asked, selection, path.name, grades, data, columns["count"].astype(float), table=table)


def _table_data(layout: str, columns: dict[str, np.ndarray]) -> Histories | Pairs | Lives:
    """A pair or a life takes its weight and covariates from its first row."""
    if layout == "lifetimes":
        return Lives.of(columns["lower"], columns["upper"], columns["entry"])
    if layout == "pairs":
        before, after = columns["before"].astype(np.int64), columns["after"].astype(np.int64)
        return Pairs.of(before, after, columns["interval"], np.ones(len(before)))
    asset = np.unique(columns["asset"], return_inverse=True)[1]
    rows = np.lexsort((-columns["grade"], columns["age"], asset))
    firsts = rows[np.unique(asset[rows], return_index=True)[1]]
    source = np.concatenate([firsts, rows])
    event = np.repeat([Event.INSTALLATION, Event.INSPECTION], [len(firsts), len(rows)])
    time, grade = (columns[name][source] * (event == Event.INSPECTION) for name in ("age", "grade"))
    histories = Histories(asset[source], time, event, grade.astype(np.int64), np.full(len(source), -1), source)
    return histories.where(np.argsort(histories.asset, kind="stable"))
