"""Cautions about an import: what is allowed, but worth a second look (docs/files.md, "Bad rows and conflicts")."""

import re
from collections import defaultdict
from datetime import date
from itertools import combinations, pairwise

from fms_app.importing.rows import CheckedFile
from fms_app.importing.vocabulary.numbering import is_unnamed
from fms_app.importing.vocabulary.places import split_direction, tunnel_key
from fms_app.importing.vocabulary.words import INSTALLATION, REPAIR_REMARK
from fms_app.language import later, listed, tr, trn
from fms_app.names import name_key
from fms_app.services.inventory.imports.changes import used_tubes
from fms_app.services.inventory.imports.draft import AssetDraft, Draft, FacilityDraft
from fms_app.services.inventory.imports.merging import Merger
from fms_app.services.selection import place_name

_NUMERALS = re.compile("[0-9一二三四五六七八九十①-⑳上下]")
_IMPROVED = later(
    "Grades improve with no recorded work. A fit leaves those out, unless it allows for grading error: {rows}."
)
_EARLY = later("Inspections dated before the installation were kept as those of an earlier asset: {rows}.")
_FUTURE = later("Dates are in the future: {rows}.")
_RENEWED = later("Assets with two installation dates were taken to have been replaced on the later one: {rows}.")
_REMARK = later("Remarks name a repair that is not recorded as a work, which would spoil a fit: {rows}.")


def row_cautions(file: CheckedFile, assets: list[AssetDraft | None]) -> list[str]:
    """Cautions about one file's rows, each as a sentence with their numbers.

    They are for a grade that improves with no work, a repair named only in a remark, an inspection before the
    installation, a date in the future, and a second installation date. `assets` has the asset of each of the file's
    rows, or None where the row was not taken.
    """
    today = date.today().isoformat()
    rows: dict[str, set[int]] = {text: set() for text in (_IMPROVED, _REMARK, _EARLY, _FUTURE, _RENEWED)}
    distinct = set(filter(None, assets))
    improved = {
        asset: days
        for asset in distinct
        if len(asset.inspections) > 1 and not is_unnamed(asset.number) and (days := _improvements(asset))
    }
    renewed = {asset for asset in distinct if asset.works and _newly_superseded(asset)}
    for row, asset in zip(file.rows, assets, strict=True):
        if asset is None:
            continue
        day, installed = row.date or "", row.installed or asset.installed or ""
        if row.grade is not None:
            if day < installed:
                rows[_EARLY].add(row.row)
            if asset in improved and day in improved[asset]:
                rows[_IMPROVED].add(row.row)
        if day > today or installed > today or (row.work_date or "") > today:
            rows[_FUTURE].add(row.row)
        if asset in renewed and row.installed:
            rows[_RENEWED].add(row.row)
        if row.note and not row.works and REPAIR_REMARK.search(row.note):
            rows[_REMARK].add(row.row)
    return [
        f"{file.sheet.file}: {tr(text, rows=tr('row {numbers}', numbers=listed(list(map(str, sorted(numbers))), 5)))}"
        for text, numbers in rows.items()
        if numbers
    ]


def duplicate_cautions(file: CheckedFile, rows: list[int]) -> list[str]:
    """A sentence that counts the rows which only repeat earlier ones, if there are any."""
    text = trn(
        "{n} row repeats an earlier one, and was merged with it: {rows}.",
        "{n:,} rows repeat earlier ones, and were merged with them: {rows}.",
        len(rows),
        rows=tr("row {numbers}", numbers=listed(list(map(str, rows)), 5)),
    )
    return [f"{file.sheet.file}: {text}"] * bool(rows)


def _improvements(asset: AssetDraft) -> set[str]:
    """The days on which an asset was found better than before, with no work or installation in between."""
    found = sorted(asset.inspections.items())
    if (grades := [grade for _, (grade, _) in found]) == sorted(grades):
        return set()
    explained = [*(day for day, _ in asset.works), asset.installed or ""]
    return {
        day
        for (before, (was, _)), (day, (grade, _)) in pairwise(found)
        if grade < was and not any(before <= other <= day for other in explained)
    }


def alike_names(draft: Draft) -> list[tuple[str, str]]:
    """Pairs of facilities, one of them new, whose names differ by one character or only by the word for tunnel."""
    by_stem: dict[tuple[str, int], list[FacilityDraft]] = defaultdict(list)
    for facility in draft.facilities:
        if facility.id is not None or any(tube.used for tube in facility.tubes.values()):
            key = name_key(facility.name)
            stems = {
                (tunnel_key(split_direction(facility.name)[0]), -2),
                *((key, place) for place in range(len(key) + 1)),
            }
            stems |= {(key[:place] + key[place + 1 :], place) for place in range(len(key)) if len(key) > 2}
            for stem in stems:
                by_stem[stem].append(facility)
    pairs = set()
    for alike in by_stem.values():
        for one, other in combinations(alike[:20], 2):
            same_road = not (one.route and other.route) or name_key(one.route) == name_key(other.route)
            # Tunnels are often numbered, or named up and down, so such a difference is no slip.
            numbered = _NUMERALS.sub("", name_key(one.name)) == _NUMERALS.sub("", name_key(other.name))
            if None in (one.id, other.id) and same_road and not numbered:
                pairs.add((one.name, other.name))
    return sorted(pairs)


def merge_cautions(merger: Merger) -> list[str]:
    """Cautions about the import as a whole, each as a sentence.

    They are for columns that vary within an asset or tube, facilities with nearly the same name,
    lengths that may be in km, and conflicts that were settled.
    """
    cautions = [
        tr("Column {column} differs between rows of one asset or tube. The latest row was used.", column=column)
        for column, count in merger.varying.items()
        if count
    ]
    if alike := [f"{one} / {other}" for one, other in alike_names(merger.draft)]:
        cautions.append(
            tr("Names that are nearly the same were taken as different facilities: {names}.", names=listed(alike, 3))
        )
    tunnels = [
        tube
        for tube in used_tubes(merger.draft)
        if tube.figures != tube.stored and tube.facility.facility_type == "tunnel"
    ]
    if short := [
        tube.facility.name
        for tube in tunnels
        if "luminaire" in tube.assets and 0 < (tube.figures["length_m"] or 0) < 20
    ]:
        cautions.append(
            tr(
                "These tunnels are under 20 m long. If the length is in km, say so in its heading: {names}.",
                names=listed(short, 3),
            )
        )
    if merger.settled:
        kept = merger.conflicts == "keep"
        text = (
            later("Conflicts where the file was ignored: {n:,}.")
            if kept
            else later("Conflicts where the file was taken: {n:,}.")
        )
        cautions.append(tr(text, n=merger.settled))
    return cautions


def length_cautions(draft: Draft) -> list[str]:
    """A caution that names the import's tubes whose length is neither in the files nor stored, if there are any."""
    names = [
        place_name(tube.facility.name, tube.direction)
        for tube in used_tubes(draft)
        if tube.figures["length_m"] is None and tube.facility.facility_type == "tunnel"
    ]
    text = tr(
        "Optimisation needs a length, and none is known for {tubes}. Give it in the file's Length column, or enter it "
        "afterwards in the inventory (--facility NAME, in `fms inventory edit tube length_m=METRES`).",
        tubes=listed(names, 10),
    )
    return [text] * bool(names)


def _newly_superseded(asset: AssetDraft) -> bool:
    stored = asset.stored.works if asset.stored else {}
    return any(key[1] == INSTALLATION and key not in stored for key in asset.works)
