"""The counts of defects that there are to fit: the rows of a plain table, or the inventory's assets."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.core.hazards.counts.exposure import Monitoring
from fms_app.core.hazards.counts.poisson import Counts
from fms_app.core.hazards.covariates import Term, as_levels, design_matrix, levels_of, terms_of
from fms_app.core.hazards.histories import Event, Histories, sift
from fms_app.errors import InputError
from fms_app.importing.plain_tables import read_plain_table
from fms_app.importing.profile import Profile
from fms_app.language import tr
from fms_app.services.deterioration.fitting.observations import Observations, records_observations
from fms_app.services.models.groupings import Grouping, grouping_name
from fms_app.services.records import as_time, load_records
from fms_app.services.selection import filtered_name
from fms_app.services.settings.sections.deterioration import FitSettings
from fms_app.services.settings.sections.selection import Selection
from fms_app.store.database import Database

_UNLIKELY_MEAN = 3.0  # a Poisson count with a larger mean is 0 less than one time in 20


@dataclass(frozen=True, eq=False)
class CountSample:
    """The counts to fit, and the exposure `ahead` to predict for. Their groups are numbered as in `grouping`.

    `every` has a row for each source, used or not, and `used` marks the `counts`. `excluded` counts the others by
    reason. The inventory has a `monitoring`, and is grouped by tunnel unless it is grouped by something else.
    """

    observations: Observations
    monitoring: Monitoring | None
    every: Counts
    used: Flags
    ahead: Counts
    grouping: Grouping
    levels: dict[str, tuple[str, ...]]
    terms: tuple[Term, ...]
    excluded: dict[str, float]

    @property
    def counts(self) -> Counts:
        """The rows that have some exposure, a group, and a value of every covariate."""
        return self.every.where(self.used)


def load_counts(database: Database, selection: Selection, asked: FitSettings) -> CountSample:
    """Read the table that [fit] names, or else count the failures of the selected assets."""
    if asked.table:
        observations = _table_observations(selection, asked)
        assert observations.table
        columns = observations.table.columns
        further = columns.get("next_exposure", columns["exposure"])
        return _sample(
            observations, None, *(np.array(each) for each in (columns["events"], columns["exposure"], further))
        )
    observations = records_observations(records := load_records(database, selection), asked)
    assert isinstance(observations.data, Histories)
    tube, failed = records.tube_of_asset, records.histories.asset[records.histories.event == Event.FAILURE]
    began, until = (as_time(day) if day else None for day in (asked.watched_from, asked.watched_until))
    logged = np.isin(tube, tube if asked.watched_until else tube[failed])
    worst = len(records.kind.grades) - 1
    monitoring = Monitoring(observations.data, worst, tube, logged, began, until, asked.installation)
    events, exposure = monitoring.tally()
    return _sample(observations, monitoring, events, exposure, np.ones(len(tube)))


def _table_observations(selection: Selection, asked: FitSettings) -> Observations:
    if selection.places:
        raise InputError(tr("Give either a table or a selection, not both."))
    path = Path(asked.table or "").absolute()
    reading = Profile(encoding=asked.encoding, decimal=asked.decimal, sheet=asked.sheet)
    table = read_plain_table(path, (), (*asked.covariates, *filter(None, [asked.by])), reading, of_counts=True)
    none = np.zeros(0, dtype=np.int64)
    no_histories, weights = Histories(none, np.zeros(0), none, none, none, none), np.array(table.columns["count"])
    asked = asked.model_copy(update={"table": str(path)})
    whole = Observations(asked, selection, path.name, (), no_histories, weights, table=table)
    return whole.only(whole.having(selection.where), filtered_name(whole.subject, selection.where))


def _sample(
    observations: Observations, monitoring: Monitoring | None, events: Floats, exposure: Floats, further: Floats
) -> CountSample:
    asked, weights = observations.settings, observations.weights
    codes = set(map(observations.called, asked.categorical))
    columns = {name: observations.covariate(name) for name in map(observations.called, asked.covariates)}
    columns = {name: as_levels(values) if name in codes else values for name, values in columns.items()}
    grouping = _grouping(observations)
    missing = grouping.group < 0
    for values in columns.values():
        missing |= np.array([value is None for value in values], dtype=bool)
    used, excluded = sift({"no_exposure": exposure <= 0, "missing_covariate": missing}, weights)
    if not events[used].any():
        raise InputError(_nothing_to_fit(observations, float(weights[used] @ exposure[used]), excluded))

    rows = np.flatnonzero(used).tolist()
    levels = {name: levels_of(name, [values[row] for row in rows]) for name, values in columns.items()}
    matrix = design_matrix(terms := terms_of(levels), levels, columns, len(used))
    # An asset with an unknown covariate needs spares too, so it is predicted for as an average one.
    average = np.average(matrix[used], axis=0, weights=(weights * exposure)[used]) if terms else 0
    every = Counts(events, exposure, weights, np.where(np.isnan(matrix), average, matrix), grouping.group)
    ahead = replace(every, exposure=further).where((weights > 0) & (grouping.group >= 0))
    return CountSample(observations, monitoring, every, used, ahead, grouping, levels, terms, excluded)


def _grouping(observations: Observations) -> Grouping:
    """Only the groups that a filter leaves. A table with no groups is one."""
    by = observations.settings.by or ("facility" if observations.records else None)
    if by is None:
        return Grouping("", [""], [""], np.zeros(len(observations.weights), dtype=np.int64))
    whole = observations.grouping(by)
    within = (observations.weights > 0) & (whole.group >= 0)
    present = np.unique(whole.group[within])
    keys, names = ([labels[place] for place in present] for labels in (whole.keys, whole.names))
    return Grouping(whole.by, keys, names, np.where(within, np.searchsorted(present, whole.group), -1))


def _nothing_to_fit(observations: Observations, exposure: float, excluded: dict[str, float]) -> str:
    if exposure and observations.records:
        return tr(
            "No failure was counted in {exposure:,.0f} asset-years, so there is no rate to fit. It is very likely "
            "below {rate:.2g} an asset-year. Use a longer record, or more assets.",
            exposure=exposure,
            rate=_UNLIKELY_MEAN / exposure,
        )
    if exposure:
        return tr(
            "No failure was counted in an exposure of {exposure}, so there is no rate to fit. It is very likely "
            "below {rate:.2g} in a unit of exposure. Use a longer record, or more assets.",
            exposure=f"{exposure:,.6g}",
            rate=_UNLIKELY_MEAN / exposure,
        )
    if excluded["missing_covariate"] and not observations.settings.covariates:
        return tr(
            "No record has a value for {name}. Group by something else.",
            name=grouping_name(observations.settings.by or ""),
        )
    if excluded["missing_covariate"]:
        return tr("No usable record has a value for every covariate. Leave some of them out.")
    if observations.table:
        return tr("No row has any exposure. Give the time over which its events were counted, such as lamp-years.")
    return tr(
        "There is no time over which to count failures. An asset needs two rounds, or one and its installation date, "
        "or a log of failures. Import them, or count from an earlier day."
    )
