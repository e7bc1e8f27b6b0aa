"""Holding an import against the ledger, before anything is written (docs/files.md, "Checks against the ledger")."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from fms_app.importing.vocabulary.numbering import is_unnamed
from fms_app.language import later, listed, tr
from fms_app.names import natural_order
from fms_app.services.inventory.imports.changes import used_tubes
from fms_app.services.inventory.imports.draft import AssetDraft, Draft, TubeDraft
from fms_app.services.inventory.imports.rounds import PAUSE, Listing, Round, passed_over, rounds
from fms_app.services.inventory.imports.unlisted import lists_of_defects
from fms_app.services.selection import place_name

_MESSAGES = {
    "new-tunnels": later(
        "The ledger has no such tunnels, so they are new: {names}. If one is another name for a known tunnel, say so "
        "(--tunnel NAME=KNOWN)."
    ),
    "new-tubes": later("The ledger has these tunnels, but not these directions, so they are new tubes: {names}."),
    "new-numbers": later("The ledger of these tubes has no such numbers, so they are new assets: {names}."),
    "counted-too": later(
        "These tubes also have unnamed assets from a table of counts, so some now count twice: {names}. "
        "Undo that import, or delete the assets whose numbers begin with ?."
    ),
    "defects-only": later(
        "Some rounds cover part of a tube and never find the best grade. If only defects were listed, give the "
        "unlisted assets a grade (--unlisted GRADE), or a fit will make the stay in the best grade far too short: "
        "{names}."
    ),
    "left-out": later(
        "Some of the ledger's assets are left out: {names}. If they were inspected too, give them a grade "
        "(--unlisted GRADE)."
    ),
    "graded-twice": later(
        "Some assets are graded twice within days, as if two tubes or lanes had been run together: {names}."
    ),
}


class Check(NamedTuple):
    """One way in which the files differ from the ledger. `names` are the tunnels or tubes that it is about."""

    code: str
    message: str
    names: list[str]


def check_against_ledger(draft: Draft, listings: Sequence[Listing]) -> list[Check]:
    """What may be right, but is also what a misread file would look like. A first import has little to differ from."""
    tubes = used_tubes(draft)
    in_ledgers = {asset for each in listings if each.file.is_ledger for asset in each.assets if asset}
    groups = [
        (tube, [asset for lanes in kind.values() for asset in lanes]) for tube in tubes for kind in tube.assets.values()
    ]
    ungraded, every = passed_over(listings), list(rounds(draft, [each for each in listings if not each.unlisted]))
    defects = lists_of_defects(every, ungraded)
    had_tunnels = any(facility.id for facility in draft.facilities) or bool(in_ledgers)
    listed_tubes = {tube for tube, assets in groups if not in_ledgers.isdisjoint(assets)}
    first_ledger = set() if any(facility.id for facility in draft.facilities) else listed_tubes
    known = {tube.facility for tube in first_ledger}
    new = [tube for tube in tubes if tube.id is None and tube not in first_ledger and had_tunnels]
    found = {
        "new-tunnels": [tube.facility.name for tube in new if not tube.facility.id and tube.facility not in known],
        "new-tubes": [_name(tube) for tube in new if tube.facility.id or tube.facility in known],
        "new-numbers": [_with(tube, odd) for tube, assets in groups if (odd := _new_numbers(assets, in_ledgers))],
        "counted-too": [_name(tube) for tube, assets in groups if _is_counted_too(assets)],
        "defects-only": [each.name for each in defects],
        "left-out": list(_left_out([each for each in every if each not in defects], ungraded, in_ledgers)),
        "graded-twice": [_with(tube, twice) for tube, assets in groups if (twice := list(filter(_is_twice, assets)))],
    }
    different = {code: list(dict.fromkeys(names)) for code, names in found.items() if names}
    return [Check(code, tr(_MESSAGES[code], names=listed(names, 4)), names) for code, names in different.items()]


def _name(tube: TubeDraft) -> str:
    return place_name(tube.facility.name, tube.direction)


def _numbers(assets: list[AssetDraft]) -> str:
    return listed(sorted((f"{asset.lane} {asset.number}".strip() for asset in assets), key=natural_order), 5)


def _with(tube: TubeDraft, assets: list[AssetDraft]) -> str:
    return tr("{name} ({detail})", name=_name(tube), detail=_numbers(assets))


def _new_numbers(assets: list[AssetDraft], in_ledgers: set[AssetDraft]) -> list[AssetDraft]:
    known = {asset for asset in assets if asset.stored} or in_ledgers.intersection(assets)
    new = [asset for asset in assets if asset not in known] if known else []
    return [] if _is_counted_too(assets) else new


def _is_counted_too(assets: list[AssetDraft]) -> bool:
    return any(is_unnamed(each.number) for each in assets) and not all(
        each.stored or is_unnamed(each.number) for each in assets
    )


def _left_out(every: list[Round], ungraded: dict[AssetDraft, list[str]], in_ledgers: set[AssetDraft]) -> Iterator[str]:
    for each in (each for each in every if each.is_partial and each.is_new):
        if left := [asset for asset in each.left_out(ungraded) if asset.stored or asset in in_ledgers]:
            yield tr("{name} ({detail})", name=each.name, detail=_numbers(left))


def _is_twice(asset: AssetDraft) -> bool:
    """With work between them, the second is a check of that work."""
    stored = asset.stored.inspections if asset.stored else {}
    return any(
        not (first in stored and second in stored) and not any(first <= day <= second for day, _ in asset.works)
        for first, second in _close_pairs(tuple(asset.inspections))
    )


@lru_cache(maxsize=1024)
def _close_pairs(days: tuple[str, ...]) -> list[tuple[str, str]]:
    pairs = pairwise(sorted(days))
    return [(one, other) for one, other in pairs if (date.fromisoformat(other) - date.fromisoformat(one)).days <= PAUSE]
