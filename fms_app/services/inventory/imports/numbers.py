"""Finding the ledger's assets for numbers such as 1-4, 5・6, ⑥ and 上-1 (docs/files.md, "Names and numbers")."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from fms_app.errors import InputError
from fms_app.importing.formats.grid import check_size
from fms_app.importing.rows import CheckedFile, Place, Row
from fms_app.importing.vocabulary import words
from fms_app.importing.vocabulary.numbering import Span, is_unnamed, loose_key, side_of, spans, without_side
from fms_app.language import listed, tr
from fms_app.names import name_key
from fms_app.services.inventory.imports.draft import AssetDraft, Draft, Objection, TubeDraft, on_same_road
from fms_app.services.inventory.imports.history import Merges
from fms_app.services.selection import direction_name
from fms_app.store.records.additions import number_key

_Written = tuple[Place, str, str]  # a place, a kind and a number


class _Asset(NamedTuple):
    """`lane` is None where it is the row's own."""

    number: str
    lane: str | None = None


class _Ledger:
    """One tube's assets of one kind, before a table is merged. `heading` is that of the table's numbers."""

    def __init__(self, by_number: dict[str, list[AssetDraft]], heading: str, merged: dict[str, _Asset]) -> None:
        self.by_number, self._heading, self._merged = by_number, name_key(heading), merged
        self.assets = [asset for lanes in by_number.values() for asset in lanes]

    @cached_property
    def has_names(self) -> bool:
        return not all(is_unnamed(asset.number) for asset in self.assets)

    @cached_property
    def _by_attribute(self) -> dict[str, _Asset]:
        """The ledger may have kept this very column as an attribute, and numbered its assets by another."""
        return {
            number_key(value): _Asset(asset.number, asset.lane)
            for asset in self.assets
            for name, value in asset.attributes.items()
            if name_key(name) == self._heading
        }

    @cached_property
    def _by_loose_key(self) -> dict[str, set[_Asset]]:
        found = defaultdict(set)
        for asset in self.assets:
            found[loose_key(asset.number)].add(_Asset(asset.number))
            for prefix in {asset.lane, asset.lane[:1], asset.lane[:2]} - {""}:
                found[loose_key(f"{prefix}-{asset.number}")].add(_Asset(asset.number, asset.lane))
        return found

    def named(self, number: str) -> _Asset | None:
        """The asset of that very name."""
        key = number_key(number)
        if len(self._by_attribute) == len(self.assets) and key in self._by_attribute:
            return self._by_attribute[key]
        # Keys have no spaces, but 1 2 is not 12.
        if key in self.by_number and not (" " in number and spans(number) and self.by_number[key][0].number != number):
            return _Asset(number)
        return self._merged.get(key) or self._by_attribute.get(key)

    def like(self, number: str) -> _Asset | None:
        """The one asset whose number is this, however either is written."""
        alike = self._by_loose_key.get(loose_key(number), ())
        return self.named(number) or (next(iter(alike)) if len(alike) == 1 else None)


class Numbers:
    """The assets that one table's numbers mean."""

    def __init__(self, draft: Draft, file: CheckedFile, merges: Merges) -> None:
        self._draft, self._file, self._merges = draft, file, merges
        self._ledgers: dict[tuple[TubeDraft, str], _Ledger] = {}
        self._meant: dict[_Written, tuple[Place, list[_Asset]] | Objection] = {}
        by_place: dict[tuple[Place, str], dict[str, None]] = defaultdict(dict)
        for (place, kind), rows in groupby(file.rows, attrgetter("place", "kind")):
            by_place[place, kind] |= dict.fromkeys(map(attrgetter("number"), rows))
        count = 0
        for (place, kind), numbers in by_place.items():
            is_empty = not ((ledger := self._ledger(place, kind)) and ledger.assets)
            for number in (number for number in numbers if not (is_empty and number.isdecimal())):
                try:
                    if (meant := self._find(place, kind, number)) != (place, [_Asset(number)]):
                        self._meant[place, kind, number], count = meant, count + len(meant[1])
                except InputError as error:
                    self._meant[place, kind, number] = Objection("number", str(error))
                check_size(file.sheet.file, count, 1)

    def rows(self, object_to: list[tuple[Row, Objection]]) -> list[Row]:
        """A row for each asset, with the ledger's number. Those that are unclear go to `object_to`."""
        rows: list[Row] = []
        for row in self._file.rows if self._meant else ():
            meant = self._meant.get((row.place, row.kind, row.number))
            if isinstance(meant, Objection):
                object_to.append((row, meant))
            elif meant is None:
                rows.append(row)
            else:
                place, assets = meant
                check_size(self._file.sheet.file, len(rows) + len(assets), 1)
                shared = row._replace(kp=None, cost=row.cost and row.cost / len(assets)) if len(assets) > 1 else row
                rows += [
                    shared._replace(place=place, number=each.number, lane=each.lane or row.lane) for each in assets
                ]
        return rows if self._meant else self._file.rows

    def notices(self) -> list[str]:
        """A sentence on the numbers that were read as others, if any were."""
        read = {
            n: [each.number for each in meant[1]] for (*_, n), meant in self._meant.items() if isinstance(meant, tuple)
        }
        pairs = [f"{n} → {' '.join(own if len(own) < 4 else [own[0], '…', own[-1]])}" for n, own in read.items()]
        return [tr("These numbers were read as others: {numbers}.", numbers=listed(pairs, 5))] * bool(pairs)

    @cached_property
    def _days(self) -> dict[_Written, set[str | None]]:
        days = defaultdict(set)
        for row in self._file.rows:
            days[row.place, row.kind, row.number].add(row.date)
        return days

    def _ledger(self, place: Place, kind: str) -> _Ledger | None:
        """None if the place is unclear, which the merge will say."""
        with suppress(Objection):
            tube, column = self._draft.tube_at(place), self._file.column("number")
            if (tube, kind) not in self._ledgers:
                merged = {
                    number_key(each.old[1]): _Asset(each.new[1], each.new[0])
                    for each in self._merges.assets
                    if (each.kind, name_key(each.place.facility), each.place.direction)
                    == (kind, name_key(tube.facility.name), tube.direction)
                    and on_same_road(each.place, place)
                }
                assets = self._draft.assets_of(tube, kind)
                self._ledgers[tube, kind] = _Ledger(assets, column.heading if column else "", merged)
            return self._ledgers[tube, kind]
        return None

    def _find(self, given: Place, kind: str, number: str) -> tuple[Place, list[_Asset]]:
        ledger = self._ledger(given, kind)
        if ledger and (asset := ledger.named(number)):
            return given, [asset]
        if is_unnamed(number) and ledger and ledger.has_names:
            raise InputError(
                tr("This tube has a ledger, and counts do not say which assets they mean. List those by number.")
            )
        if (place := self._on_its_side(given, kind, number)) != given:
            ledger = self._ledger(place, kind)
            number = number if ledger and ledger.assets else without_side(number)
        if not (ledger and ledger.has_names):
            listing = () if number.isdecimal() else spans(number)
            if all(each.may_be_name for each in listing):
                return place, [_Asset(number)]
            return place, [
                _Asset(n) for each in listing for n in ([each.written] if each.may_be_name else each.numbers)
            ]
        if asset := ledger.named(number):
            return place, [asset]
        if not (listing := spans(number)):
            asset = ledger.like(number)
            return place, [
                asset if asset and not self._listed_too(given, kind, number, [asset.number]) else _Asset(number)
            ]
        ends = listing[0].numbers[0], listing[-1].numbers[-1]
        may_be_name = all(each.may_be_name and not (len(listing) > 1 and ledger.like(each.written)) for each in listing)
        # 1-2 may also be one that was put in between 1 and 2.
        if may_be_name and (not any(map(ledger.like, ends)) or self._listed_too(given, kind, number, ends[:1])):
            return place, [_Asset(number)]
        return place, [asset for span in listing for asset in self._in_span(ledger, span, number)]

    def _on_its_side(self, place: Place, kind: str, number: str) -> Place:
        """The place with the direction that a number such as 上-1 gives, if the tunnel's ledger goes by directions."""
        if number.isdecimal() or not (side := words.direction(side_of(number))):
            return place
        tubes = self._draft.tubes_beside(place)
        if not any(tube.direction in ("up", "down") and self._draft.assets_of(tube, kind) for tube in tubes):
            return place
        if place.direction in ("up", "down") and place.direction != side:
            message = tr(
                "{value!r} names one direction, and the row gives another: {direction}. Correct one.",
                value=number,
                direction=direction_name(place.direction),
            )
            raise InputError(message)
        return place._replace(direction=place.direction or side)

    def _listed_too(self, place: Place, kind: str, number: str, others: Iterable[str]) -> bool:
        """Whether the table has a row of the same day for one of the `others`, which is then not this asset."""
        days = self._days[place, kind, number]
        return any(days & self._days.get((place, kind, other), set()) for other in others)

    def _in_span(self, ledger: _Ledger, span: Span, written: str) -> list[_Asset]:
        """Numbers that the ledger skips are left out. Only a ledger's own rows may go beyond its ends."""
        found = [own] if (own := ledger.like(span.written)) else list(map(ledger.like, span.numbers))
        if found[0] and found[-1]:
            return list(filter(None, found))
        if self._file.is_ledger and not span.may_be_name:
            return [asset or _Asset(number) for asset, number in zip(found, span.numbers, strict=True)]
        message = tr(
            "{value!r} seems to mean several assets, but the ledger has no number {number}. Correct it, or add that "
            "asset to the ledger first.",
            value=written,
            number=span.numbers[-1 if found[0] else 0],
        )
        raise InputError(message)
