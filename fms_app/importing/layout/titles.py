"""What a table's titles say: the tunnel, the date, the unit of money. A printed ledger has new ones on each page."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from fms_app.importing.formats.grid import Grid
from fms_app.importing.sheet import Sheet
from fms_app.importing.vocabulary import words
from fms_app.importing.vocabulary.headings import column_named
from fms_app.importing.vocabulary.numbering import side_of
from fms_app.importing.vocabulary.places import has_tunnel_word, is_filler, mentions, split_direction, tunnel_key
from fms_app.names import name_key

GIVEN_BY_TITLES = ("office", "route", "facility", "direction", "length_m", "lane", "lighting", "date")
_LABELS = {
    **dict.fromkeys(("実施日", "実施年月日", "調査日", "調査年月日", "点検期間", "点検日時", "年月日"), "date"),
    **dict.fromkeys(
        ("件名", "業務名", "工事名", "名称", "場所", "点検箇所", "対象", "title", "site", "location"), "text"
    ),
}
# What follows one of these is not about the records, though it may look so.
_OTHER_LABEL = re.compile(r".{0,6}[日者]|天候|天気|備考|凡例|printed|created|inspector")
_COLON = re.compile(r"(?<![0-9])[:：]|[:：](?![0-9]{2})")
_UNPUNCTUATED = re.compile(r"(?<!\S)(?:[【\[]([^】\]]+)[】\]]|(\S+(?:名|名称|日|区分|延長))\s)(?=\s*\S)")
_SUBJECT = re.compile("線|トンネル|隧道|照明|line|bound|tunnel", re.IGNORECASE)
_SENTENCE = re.compile("[はをがにでもへ。]|[0-9]$")
_LASTING = ("office", "route", "year")


class Fact(NamedTuple):
    """Something that a title says, and the place of its cell."""

    place: int
    name: str
    value: str
    labelled: bool


def titled_columns(sheet: Sheet, tunnels: Collection[str]) -> dict[str, list[str]]:
    """The columns that the titles and the sheet's name give, with blanks where they say nothing.

    A value holds until the next of its kind, or until the next tunnel, unless it stands above them all.
    """
    numbers = sorted(number for number in sheet.titles if sheet.rows and number <= sheet.rows[-1])
    said_in = {n: _own(sheet, n, facts(sheet.titles[n], sheet.titles.get(n - 1), tunnels)) for n in numbers}
    grouped = (list(together) for _, together in groupby(numbers, sheet.pages.get))
    pages = [(bisect_left(sheet.rows, page[0]), [said_in[n] for n in page if said_in[n]]) for page in grouped]
    each_has_labels = any(fact.labelled for _, page in pages[1:] for fact in _above_tunnel(page))
    lasting, current, changes = mentions(sheet.name, tunnels)[0], dict[str, str](), []
    for start, page in [(0, []), *pages]:
        said = _values([fact for row in page for fact in row])
        if "facility" in said and tunnel_key(said["facility"]) != tunnel_key(current.get("facility", "")):
            above = [
                fact
                for fact in _above_tunnel(page)
                if fact.name in _LASTING or not (fact.name == "length_m" or (fact.labelled and each_has_labels))
            ]
            lasting, current = lasting | _values(above), {}
        for wider, narrower in (("direction", ("lane", "lighting")), ("year", ("date",))):
            if wider in said and said[wider] != current.get(wider, said[wider]):
                current = {name: value for name, value in current.items() if name not in narrower}
        current |= said
        values = lasting | current
        changes.append((start, {"date": values.get("year", "")} | values | sheet.given))
    spans = [(values, end - start) for (start, values), (end, _) in pairwise([*changes, (len(sheet.rows), {})])]
    return {
        name: [value for values, count in spans for value in [values.get(name, "")] * count]
        for name in GIVEN_BY_TITLES
        if any(values.get(name) for values, count in spans if count)
    }


def beside_columns(titled: dict[str, list[str]], own: dict[str, list[str]]) -> None:
    """Reconcile, in place, what the titles give with the table's `own` columns.

    A column's blanks under a new title take its value. What a title says of one tunnel is not for the others below it.
    """
    for name in titled.keys() & own.keys():
        cells, last, filling = own[name], "", False
        for index, value in enumerate(titled[name]) if "" in cells else ():
            filling, last = not cells[index] and (filling or value != last), value
            cells[index] = value if filling else cells[index]
    if "facility" not in own or not (names := [name for name in ("direction", "length_m") if name in titled]):
        return
    key_of = {cell: tunnel_key(split_direction(cell)[0]) for cell in set(own["facility"])}
    above = ""
    keys = [above := key_of[cell] or above for cell in own["facility"]]
    named = set(map(tunnel_key, titled.get("facility", ()))) & set(keys)
    for name in names:
        tunnels = defaultdict(set)
        for value, key in zip(titled[name], keys, strict=True):
            tunnels[value].add(key)
        if named:
            meant = [tunnel_key(title) in (key, "") for title, key in zip(titled["facility"], keys, strict=True)]
        else:
            meant = [name == "direction" or len(tunnels[value]) == 1 for value in titled[name]]
        titled[name] = [value * fits for value, fits in zip(titled[name], meant, strict=True)]


def facts(row: list[str], above: list[str] | None = None, tunnels: Collection[str] = ()) -> list[Fact]:
    """What a row of titles says. A value's label may be in the same cell, the one before or the one `above`."""
    if above and sum(map(bool, above)) and all(_label(cell) is not None for cell in above if cell):
        pairs = [(place, _label(label), value) for place, (label, value) in enumerate(zip(above, row, strict=False))]
        if found := [Fact(at, name, v, True) for at, name, v in pairs if name in GIVEN_BY_TITLES and _fits(name, v)]:
            return found
    found = []
    for place, label, text in _phrases(row):
        if label in GIVEN_BY_TITLES:
            found += [Fact(place, label, _trimmed(label, text), True)] * _fits(label, text)
        elif label in (None, "text") and not text.startswith(("※", "*", "注")):
            found += [Fact(place, name, value, False) for name, value in mentions(text, tunnels)[0].items()]
    return found


def is_labelled(row: list[str]) -> bool:
    """Whether a row has labels with values that could not be headings."""
    return any(
        (label == "date" and is_filler((said := mentions(text))[1]) and "date" in said[0])
        or (label == "length_m" and bool(re.fullmatch(r"(l=)?[0-9,.]+k?m?", name_key(text))))
        or (label == "direction" and words.direction(text) in ("up", "down"))
        or (label == "facility" and "facility" in mentions(text)[0])
        for _, label, text in _phrases(row)
    )


def is_subtitle(row: list[str], headings: list[str], tunnels: Collection[str]) -> bool:
    """Whether a row among the records only says where or when those below it are."""
    phrases = list(_phrases(row))
    if not phrases:
        return sum(map(bool, row)) > 1 and all(_label(cell) in GIVEN_BY_TITLES for cell in row if cell)
    for place, label, text in phrases:
        if label is None:
            said, rest = mentions(text, tunnels)
            # Under their own headings, these are a record that lacks its number.
            in_place = len(phrases) > 1 and place < len(headings) and column_named(headings[place]) in said
            if in_place or not (is_filler(rest) or (len(phrases) == 1 and _is_wordy_subtitle(text))):
                return False
    return bool(facts(row, None, tunnels))


def _is_wordy_subtitle(text: str) -> bool:
    """Such as 2. 下り線（全118灯）, but neither the number 下り線-2 nor the remark 下り線は別途."""
    return bool(_SUBJECT.search(text)) and not (_SENTENCE.search(text) or side_of(text))


def name_the_parts(grids: list[Grid], tunnels: Collection[str]) -> bool:
    """Whether each of these sheets is named for another tunnel, direction or date.

    A name may be short for a tunnel that the ledger has, or that the sheet's own first rows name in full.
    """
    written = {tunnel_key(cell) for grid in grids for row in grid.top for cell in row if has_tunnel_word(cell)}
    said = [mentions(grid.sheet, {*tunnels, *written}) for grid in grids]
    different = {tuple(values.items()) for values, rest in said if values and is_filler(rest)}
    return len(different) == len(grids)


def money_unit(sheet: Sheet) -> str:
    units = (re.search("単位:?([百千万億]+円)", name_key("".join(row))) for row in sheet.titles.values())
    return next((unit[1] for unit in units if unit), "")


def _label(text: str) -> str | None:
    """The column that a label is for; blank for a label of something else, and None if it is no label."""
    key = name_key(text).strip("【】[]■●○◆・:")
    return (
        (key and column_named(key))
        or _LABELS.get(key)
        or ("" if _OTHER_LABEL.fullmatch(key) and key.isalpha() else None)
    )


def _fits(name: str, value: str) -> bool:
    return bool(value) and column_named(value) is None and (name != "date" or any(map(str.isdigit, value)))


def _trimmed(name: str, value: str) -> str:
    """A date or a direction less any words after it, such as the weather or where the road leads."""
    is_wordy = (name == "date" and len(value.split()) > 1) or (name == "direction" and value.endswith((")", "）")))
    return mentions(value)[0].get(name, value) if is_wordy else value


def _phrases(row: list[str]) -> Iterator[tuple[int, str | None, str]]:
    """Each text of a row that is not a label, with its place and what it is labelled as, if anything."""
    label, start = None, 0
    for place, cell in enumerate(row):
        marked = _UNPUNCTUATED.sub(lambda m: f"{m[1] or m[2]}：" if _label(m[1] or m[2]) else m[0], cell[:500])
        *heads, last = _COLON.split(re.sub(r"[:：]\s*[:：]", "：", marked))
        for head in heads:
            parts = head.split()
            cut = next((at for at in range(len(parts)) if _label(" ".join(parts[at:]))), max(len(parts) - 1, 0))
            if text := " ".join(parts[:cut]):
                yield start if label else place, label, text
            if parts:
                label, start = _label(" ".join(parts[cut:])) or "", place
        if (named := _label(last)) is not None:
            label, start = named, place
        elif last.strip():
            yield start if label else place, label, last.strip()
            label = None


def _own(sheet: Sheet, number: int, found: list[Fact]) -> list[Fact]:
    """Of each thing that a row says, a block takes what stands over it, or else the nearest to its left."""
    if not sheet.own:
        return found
    if sheet.rows[bisect_left(sheet.rows, number)] == number:  # the other blocks have records in this row
        return [fact for fact in found if fact.place in sheet.own]
    nearest = sorted(
        found, key=lambda fact: (fact.place <= max(sheet.own), fact.place * (fact.place <= max(sheet.own)))
    )
    return list({fact.name: fact for fact in nearest}.values())


def _above_tunnel(page: list[list[Fact]]) -> list[Fact]:
    at = next((at for at, row in enumerate(page) if any(fact.name == "facility" for fact in row)), 0)
    return [fact for row in page[:at] for fact in row]


def _values(found: list[Fact]) -> dict[str, str]:
    """A labelled value counts before one that is only mentioned. A name such as 青葉(上り) gives its own direction."""
    values = {fact.name: fact.value for fact in sorted(found, key=lambda fact: fact.labelled)}
    if split_direction(values.get("facility", ""))[1] and not any(f.labelled and f.name == "direction" for f in found):
        values["direction"] = ""
    return values
