"""The back-test: fit to the earlier records, and predict the latest round."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.core.hazards.counting import counting_chances, ranked_score
from fms_app.core.hazards.fitting.estimates import Z_95
from fms_app.core.hazards.fitting.families import AGELESS, Family, chances
from fms_app.core.hazards.histories import Event, Histories, Pairs, usable_pairs
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services import published
from fms_app.services.deterioration.fitting.choosing import suitable_families
from fms_app.services.deterioration.fitting.family_fit import count_json, fit_family
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.models.library import Library
from fms_app.services.models.named import NamedModel
from fms_app.services.models.rates import rates_by_row
from fms_app.services.records import as_date, as_time
from fms_app.services.runs import log_run
from fms_app.services.settings.files import as_toml
from fms_app.store.database import Database


@dataclass(frozen=True, eq=False)
class Forecaster:
    """`method` is a family, `preset` or `counting`. `scores` are by pair. One that failed has only its `fault`."""

    method: str
    named: NamedModel | None = None
    predicted: Floats | None = None  # how many in each grade
    scores: Floats | None = None
    fault: str = ""


@dataclass(frozen=True, eq=False)
class Backtest:
    """`forecasters` are from the best. `dates` are the first and last of the round, unless it is of a table."""

    observations: Observations
    tested: Pairs
    excluded: dict[str, float]
    forecasters: list[Forecaster]
    dates: tuple[date, date] | None

    @property
    def found(self) -> Floats:
        return np.bincount(self.tested.after, self.tested.weight, len(self.observations.grades)).astype(float)

    def score(self, each: Forecaster) -> float | None:
        return None if each.scores is None else float(np.average(each.scores, weights=self.tested.weight))

    def misplaced(self, each: Forecaster) -> float | None:
        """The share of assets by which the predicted numbers in each grade miss those found."""
        return (
            None if each.predicted is None else float(np.abs(each.predicted - self.found).sum() / self.found.sum() / 2)
        )

    def clearly_beaten(self, each: Forecaster) -> bool:
        """Whether the best one's lead over it is beyond chance, pair by pair."""
        best, weight = self.forecasters[0].scores, self.tested.weight
        if each.scores is None or best is None:
            return False
        lead = np.average(each.scores - best, weights=weight)
        return bool(lead > Z_95 * np.sqrt(np.average((each.scores - best - lead) ** 2, weights=weight) / weight.sum()))

    def to_json(self) -> dict[str, Any]:
        methods = [
            {"method": each.method, "error": each.fault}
            if each.predicted is None
            else {
                "method": each.method,
                "score": self.score(each),
                "misplaced": self.misplaced(each),
                "predicted": each.predicted.tolist(),
                "clearly_beaten": self.clearly_beaten(each),
            }
            for each in self.forecasters
        ]
        return {
            "observations": count_json(float(self.found.sum())),
            "excluded": {reason: count_json(count) for reason, count in self.excluded.items()},
            "found": self.found.tolist(),
            "methods": methods,
            "best": self.forecasters[0].method,
        }


def backtest(observations: Observations, library: Library, progress: Progress = unwatched) -> Backtest:
    histories, size, asked = observations.data, len(observations.grades), observations.settings
    if not isinstance(histories, Histories) or observations.watch:
        raise InputError(
            tr("A back-test needs rounds of inspections. It cannot use pairs, lifetimes or a log of failures.")
        )
    if size == 2:  # otherwise a successor would be predicted at its forerunner's age
        observations = replace(observations, data=(histories := histories.replaced_when_found(1))).with_settings(
            replaced_when_found=True
        )
    held = _latest_round(observations, histories)
    starts = histories.pair_starts(True)
    starts = starts[held[starts + 1]]
    pairs = histories.pairs_from(starts)
    tested, excluded = usable_pairs(
        replace(pairs, weight=observations.weights[pairs.source]), size, np.ones(len(observations.weights), dtype=bool)
    )
    # Nothing is known of an asset from its held-out inspection on.
    passed = np.cumsum(held)
    earlier = replace(
        observations, data=histories.where(passed == (passed - held)[np.searchsorted(histories.asset, histories.asset)])
    )
    assert isinstance(earlier.data, Histories)
    known = earlier.data.pairs(asked.fit.installation)
    known = usable_pairs(
        replace(known, weight=observations.weights[known.source]), size, np.ones(len(observations.weights), dtype=bool)
    )[0]
    if not len(tested.weight) or not len(known.weight):
        raise InputError(
            tr("A back-test needs at least two rounds of inspections with installation dates, or three without.")
        )
    # All are judged on the same pairs: those of known age, unless that would lose most of them.
    aged = ~np.isnan(tested.age)
    if 2 * tested.weight[aged].sum() >= tested.weight.sum():
        tested, excluded = tested.where(aged), excluded | {"unknown_age": float(tested.weight[~aged].sum())}

    wanted = suitable_families(earlier) if asked.fit.family == "best" else (asked.fit.family,)
    forecasters = [
        _fitted(earlier, family, tested, part(progress, n / len(wanted), (n + 1) / len(wanted)))
        for n, family in enumerate(wanted)
    ]
    forecasters += [_forecast("preset", preset, observations, tested) for preset in _preset(observations, library)]
    forecasters.append(_scored(Forecaster("counting"), counting_chances(known, tested, size), tested))
    forecasters.sort(key=lambda each: np.inf if each.scores is None else float(each.scores @ tested.weight))
    dates = (as_date(histories.time[held].min()), as_date(histories.time[held].max())) if observations.records else None
    return Backtest(observations, tested, excluded, forecasters, dates)


def store_backtest(database: Database, result: Backtest) -> int:
    observations = result.observations
    settings, fingerprint = (
        as_toml(observations.settings, "selection", "model", "fit", "compare"),
        observations.source_fingerprint,
    )
    with database.write("viewer") as connection:
        return log_run(connection, "compare backtest", observations.subject, result.to_json(), settings, fingerprint)


def _latest_round(observations: Observations, histories: Histories) -> Flags:
    """Each asset's first inspection since the date given, or else its last, if that is of its tube's last round."""
    inspected, held = histories.event == Event.INSPECTION, np.zeros(len(histories.time), dtype=bool)
    if since := observations.settings.compare.since:
        if observations.records is None:
            raise InputError(tr("A table has ages, not dates. Leave out since."))
        places = np.flatnonzero(inspected & (histories.time >= as_time(since)))
        held[places[np.unique(histories.asset[places], return_index=True)[1]]] = True
        return held
    last = histories.latest(len(observations.weights), inspected)
    last = last[last >= 0]
    gaps = np.diff(histories.time[inspected])[np.diff(histories.asset[inspected]) == 0]
    if observations.records and len(gaps):
        tube, newest = (
            observations.records.tube_of_asset[histories.asset[last]],
            np.full(len(observations.records.tubes), -np.inf),
        )
        np.maximum.at(newest, tube, histories.time[last])
        last = last[histories.time[last] >= newest[tube] - np.median(gaps) / 2]
    held[last] = True
    return held


def _fitted(earlier: Observations, family: Family, tested: Pairs, progress: Progress) -> Forecaster:
    try:
        if family not in AGELESS and np.isnan(tested.age).any():
            raise InputError(_needs_ages())
        if (fit := fit_family(earlier, family, progress)).grades != earlier.grades:
            raise InputError(
                tr("A lifetime model does not predict every grade. Choose the Markov or multi-stage model.")
            )
        return _forecast(family, fit.named, earlier, tested)
    except InputError as error:
        return Forecaster(family, fault=str(error))


def _preset(observations: Observations, library: Library) -> list[NamedModel]:
    """The model that the settings name, or else the kind's published one if it has these grades."""
    if name := observations.settings.model.name:
        return [library.find(name)]
    with suppress(InputError):
        preset = library.find(published.default_model(library.kind.name) or "")
        return [preset] if preset.has_grades(observations.grades) and observations.in_years else []
    return []


def _forecast(method: str, named: NamedModel, observations: Observations, tested: Pairs) -> Forecaster:
    model, columns = named.model, {}
    if not named.has_grades(observations.grades):
        return Forecaster(method, named, fault=tr("It is a model for other grades."))
    if not model.is_markov and np.isnan(tested.age).any():
        return Forecaster(method, named, fault=_needs_ages())
    for name in named.regression.levels if named.regression else ():
        with suppress(InputError):
            columns[name] = observations.covariate(name)
    rates = rates_by_row(named, columns, len(observations.weights))[tested.source]
    return _scored(
        Forecaster(method, named), chances(tested, rates, np.array(model.shapes), model.distribution), tested
    )


def _scored(forecaster: Forecaster, predicted: Floats, tested: Pairs) -> Forecaster:
    return replace(forecaster, predicted=tested.weight @ predicted, scores=ranked_score(predicted, tested.after))


def _needs_ages() -> str:
    return tr("It needs ages, and most of these assets have no installation date.")
