"""Looking through a fit's observations for the ways in which offices' records mislead (docs/records.md)."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from fms_app.core.arrays import Flags, Ints
from fms_app.core.hazards import signs
from fms_app.core.hazards.histories import Histories, Pairs, usable_pairs
from fms_app.core.hazards.lives import Lives
from fms_app.names import attribute_name
from fms_app.services.deterioration.fitting.choosing import likely_covariates
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.records import Records, as_date, asset_order

_MOST_CATEGORIES = 12


class Eventless(NamedTuple):
    """Assets of which none, or just one, left some `grade`: the `sources` of one `category`, or else the whole stock.

    With 95 % confidence their life is at least `sharp` if they wear sharply with age, and `ageless` if not at all.
    """

    category: str
    sources: Flags
    grade: str
    departures: int
    sharp: float
    ageless: float


@dataclass(frozen=True, eq=False)
class Signs:
    """What was seen of each kind. `late` assets have no forerunner on record, and `cleared` is the day that suggests.

    `by_work` and `by_error` count improvements, and `partial_rounds` those that seem to list only defects.
    """

    late: int = 0
    cleared: date | None = None
    by_work: float = 0
    by_error: float = 0
    partial_rounds: int = 0
    one_round: bool = False
    categories: tuple[Eventless, ...] = ()
    young: Eventless | None = None

    @property
    def raise_questions(self) -> bool:
        """Whether there is any on which the office would know better than its records."""
        return bool(self.late or self.by_work or self.by_error or self.one_round) and not self.young


def find_signs(observations: Observations) -> Signs:
    """All the signs, whichever family is to be fitted."""
    data, records, size = observations.data, observations.records, len(observations.grades)
    # Jumps that are being treated as replacements are still a sign.
    as_kept = (
        replace(observations, data=records.followed(records.histories))
        if records and not observations.watch
        else observations
    )
    improved = signs.improvements(_as_pairs(as_kept), size)
    found = Signs(**improved._asdict(), **_eventless(observations, _as_pairs(observations)))
    if not isinstance(data, Histories) or observations.watch:
        return found
    data = data.where(observations.weights[data.source] > 0)
    found = replace(found, one_round=signs.one_round(data))
    if records is None:
        return found
    if late := signs.survivors(data, records.tube_of_asset, _places(records), size - 1):
        found = replace(found, late=late.assets, cleared=as_date(late.latest) - timedelta(days=1))
    return replace(found, partial_rounds=signs.defects_only(data, records.tube_of_asset, _sizes(records)))


def _as_pairs(observations: Observations) -> Pairs:
    data = observations.data
    if isinstance(data, Lives):
        failed = np.isfinite(data.upper[:, 0]).astype(np.int64)
        data = replace(Pairs.of(0 * failed, failed, data.exit_age - data.entry, data.weight), age=data.entry)
    pairs = data.pairs(observations.settings.installation) if isinstance(data, Histories) else data
    return pairs.weighted(observations.weights)


def _eventless(observations: Observations, pairs: Pairs) -> dict[str, Any]:
    size, everything = len(observations.grades), observations.weights > 0
    pairs = usable_pairs(pairs, size, everything)[0]

    def eventless(category: str, sources: Flags, grade: int, count: int) -> Eventless:
        own = pairs.where(sources[pairs.source])
        lives = [signs.least_life(own, size, shape) for shape in (signs.SHARPEST, 1)]
        return Eventless(category, sources, observations.grades[grade], count, min(lives), lives[1])

    if not len(pairs.weight):
        return {}
    left = signs.departures(pairs, size)[0]
    if left[-1] <= 1:
        return {"young": eventless("", everything, grade := int((left <= 1).argmax()), int(left[grade]))}
    categories = []
    for name in dict.fromkeys(
        map(observations.called, (*observations.settings.every_covariate, *likely_covariates(observations)))
    ):
        values = observations.covariate(name)
        levels = [level for level in dict.fromkeys(values) if level is not None]
        named = all(isinstance(level, str) for level in levels)
        for level in levels if len(levels) <= (_MOST_CATEGORIES if named else 2) else ():
            sources = np.array([value == level for value in values], dtype=bool)
            if (lacking := signs.never_left(pairs, sources[pairs.source], size)) is not None:
                category = attribute_name(name, str(level) if named else format(level, "g"))
                categories.append(eventless(category, sources, lacking, 0))
    return {"categories": tuple(categories)}


def _places(records: Records) -> Ints:
    """[asset]: its place in the order of lanes and numbers."""
    return np.argsort(sorted(range(len(records.assets)), key=lambda place: asset_order(records.assets[place])))


def _sizes(records: Records) -> Ints:
    """[tube]: its assets; or its highest number, since a list of defects may never have named the others."""
    counts, highest = np.bincount(records.tube_of_asset), np.zeros(len(records.tubes), dtype=np.int64)
    numbers = [int(each.number) if each.number.isdecimal() and len(each.number) < 6 else 0 for each in records.assets]
    np.maximum.at(highest, records.tube_of_asset, numbers)
    lowest = highest.copy()
    np.minimum.at(lowest, records.tube_of_asset, numbers)
    span = highest - lowest + 1
    return np.where(span <= 20 * counts, np.maximum(counts, span), counts)
