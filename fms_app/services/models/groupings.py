"""Sorting assets or rows into the groups that a benchmark compares."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Ints
from fms_app.core.hazards.covariates import Values, as_levels
from fms_app.language import tr
from fms_app.names import column_name, name_key
from fms_app.services.records import Records
from fms_app.services.selection import TubeRow, not_found, place_name

PLACES = ("office", "route", "facility", "tube")
_TUBE = {"tube", "チューブ"}


@dataclass(frozen=True, eq=False)
class Grouping:
    """Sources sorted by the column `by`. `group` [source] indexes `keys` and `names`, or is -1 for a missing value.

    A key is the same in every selection, and a name is for display.
    """

    by: str
    keys: list[str]
    names: list[str]
    group: Ints


def grouping_name(by: str) -> str:
    """What the records are grouped by, as a heading."""
    return {"tube": tr("Tube"), "facility": tr("Tunnel")}.get(by) or column_name(by)


def place_key(tube: TubeRow, by: str = "tube") -> str:
    """A tube's place as one key, from its office down to the level `by`."""
    return "/".join(map(name_key, (tube.office, tube.route, tube.facility, tube.direction)[: PLACES.index(by) + 1]))


def records_grouping(records: Records, name: str) -> Grouping:
    """Group assets by a level of place or by a covariate. Places of one name are told apart by route or office."""
    by = "tube" if name_key(name) in _TUBE else records.covariate_called(name)
    if by is None:
        raise not_found(tr("Column"), name, ["tube", *records.covariate_names])
    if by not in PLACES:
        return values_grouping(by, records.covariate(by))
    tubes = {place_key(tube, by): tube for tube in records.tubes}
    plain = [place_name(t.facility, t.direction) if by == "tube" else getattr(t, by) or "–" for t in tubes.values()]
    counts = Counter(plain)
    names = [
        tr("{name} ({detail})", name=text, detail=(by != "route" and tube.route) or tube.office)
        if counts[text] > 1
        else text
        for text, tube in zip(plain, tubes.values(), strict=True)
    ]
    places = {key: place for place, key in enumerate(tubes)}
    of_tube = np.array([places[place_key(tube, by)] for tube in records.tubes], dtype=np.int64)
    return Grouping(by, list(tubes), names, of_tube[records.tube_of_asset])


def values_grouping(by: str, values: Values) -> Grouping:
    """Group rows by their values in one column, whatever their case or width."""
    different = list(dict.fromkeys(values))
    places: dict[str, int] = {}
    names: dict[int, str] = {}
    coded: dict[float | str | None, int] = {None: -1}
    for value, text in zip(different, as_levels(different), strict=True):
        if text is not None:
            coded[value] = places.setdefault(name_key(str(text)), len(places))
            names.setdefault(coded[value], str(text))
    return Grouping(by, list(places), list(names.values()), np.array([coded[v] for v in values], dtype=np.int64))
