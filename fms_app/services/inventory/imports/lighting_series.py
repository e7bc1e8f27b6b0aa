"""Keeping basic and entrance lighting apart where each is numbered from 1 (docs/files.md, "Names and numbers")."""

from collections import defaultdict
from contextlib import suppress
from datetime import date
from itertools import combinations, product

from fms_app.importing.rows import CheckedFile, Row
from fms_app.importing.vocabulary.words import lighting_of
from fms_app.language import listed, tr
from fms_app.names import name_key, value_name
from fms_app.services.inventory.imports.draft import AssetDraft, Draft, Objection, TubeDraft
from fms_app.services.selection import place_name
from fms_app.store.records.additions import number_key

_SAME_ROUND = 90  # days
_Ledger = dict[str, list[AssetDraft]]


def keep_apart(draft: Draft, file: CheckedFile) -> tuple[list[Row], list[str]]:
    """The rows, with a lane for each kind of lighting where the numbers begin again, and a notice if they do."""
    different = {id(row.attributes): row.attributes for row in file.rows}
    lighting = {key: found for key, attributes in different.items() if (found := lighting_of(attributes))}
    by_tube: dict[tuple[TubeDraft, str], list[int]] = defaultdict(list)
    for at, row in enumerate(file.rows) if lighting else ():
        with suppress(Objection):  # the merge will say so
            by_tube[draft.tube_at(row.place), row.kind] += [at] * (id(row.attributes) in lighting)
    rows, names = [*file.rows] if lighting else file.rows, []
    for (tube, kind), places in by_tube.items():
        own = [(rows[at], lighting[id(rows[at].attributes)]) for at in places]
        ledger = draft.assets_of(tube, kind)
        if not (_is_split(ledger) or _begins_again(own) or _is_other_series(ledger, own)):
            continue
        lanes = [_lane(ledger, row, series) for row, series in own]
        for at, lane in zip(places, lanes, strict=True):
            rows[at] = rows[at]._replace(lane=lane)
        if not _is_split(ledger):
            names.append(place_name(tube.facility.name, tube.direction))
    text = tr(
        "The numbers begin again for each kind of lighting, so these are kept apart as lanes are: {tubes}.",
        tubes=listed(names, 5),
    )
    return rows, [text] * bool(names)


def _namesakes(ledger: _Ledger, row: Row) -> list[AssetDraft]:
    """Those of the row's number in its lane, which may have a kind of lighting after its name."""
    lane = name_key(row.lane or "")
    return [
        asset
        for asset in ledger.get(number_key(row.number), ())
        if not lane or lane in (name_key(asset.lane), name_key(asset.lane.rpartition(" ")[0]))
    ]


def _is_split(ledger: _Ledger) -> bool:
    return any(lighting_of({"": asset.lane.rpartition(" ")[2]}) for lanes in ledger.values() for asset in lanes)


def _begins_again(rows: list[tuple[Row, str]]) -> bool:
    """Whether one number has two kinds of lighting. Years apart that is a reclassing, if each round has both kinds."""
    days: dict[tuple[str | None, str], dict[str, set[str | None]]] = defaultdict(lambda: defaultdict(set))
    rounds = defaultdict(set)
    for row, series in rows:
        days[row.lane, number_key(row.number)][series].add(row.date)
        rounds[series].add(row.date)
    return any(
        _together(each[one], each[other]) or not _together(rounds[one], rounds[other])
        for each in days.values()
        for one, other in combinations(each, 2)
    )


def _together(days: set[str | None], others: set[str | None]) -> bool:
    return any(
        one == other
        or (one and other and abs((date.fromisoformat(one) - date.fromisoformat(other)).days) <= _SAME_ROUND)
        for one, other in product(days, others)
    )


def _is_other_series(ledger: _Ledger, rows: list[tuple[Row, str]]) -> bool:
    """Whether the ledger gives another lighting to every one of these numbers that it has."""
    listed_as = defaultdict(set)
    for row, series in rows:
        listed_as[row.lane, row.number].add(series)
    differing = [
        not known & listed_as[row.lane, row.number]
        for row, _ in rows
        if (known := {lighting_of(asset.attributes) for asset in _namesakes(ledger, row)} - {""})
    ]
    return bool(differing) and all(differing)


def _lane(ledger: _Ledger, row: Row, series: str) -> str | None:
    """That of the ledger's asset with this lighting. One that has none on record is taken as basic lighting."""
    known = [(lighting_of(asset.attributes), asset.lane) for asset in _namesakes(ledger, row)]
    lanes = [lane for own, lane in known if own == series] or [
        lane for own, lane in known if (own, series) == ("", "basic")
    ]
    if lanes:
        return lanes[0] if len(lanes) == 1 else row.lane
    return f"{row.lane or ''} {value_name(series)}".strip()
