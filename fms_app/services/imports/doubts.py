"""Things in an import that are allowed, but worth a second look."""

from datetime import date

from fms_app.importing.rows import CheckedFile, Row
from fms_app.importing.words import INSTALLATION, REPAIR_REMARK
from fms_app.language import later, listed, tr
from fms_app.services.imports.changes import used_tubes
from fms_app.services.imports.draft import AssetDraft
from fms_app.services.imports.merging import Merger
from fms_app.services.selection import place_name

_EARLY = later("Inspections dated before the installation were kept as those of an earlier asset: {rows}.")
_FUTURE = later("Dates are in the future: {rows}.")
_RENEWED = later("Assets with two installation dates were taken to have been replaced on the later one: {rows}.")
_REMARK = later("Remarks name a repair that is not recorded as a work, which would spoil a fit: {rows}.")


def row_doubts(file: CheckedFile, taken: list[tuple[Row, AssetDraft]]) -> list[str]:
    today = date.today().isoformat()
    rows: dict[str, list[int]] = {_EARLY: [], _FUTURE: [], _RENEWED: [], _REMARK: []}
    for row, asset in taken:
        if row.grade is not None and row.date and row.date < (row.installed or asset.installed or ""):
            rows[_EARLY].append(row.row)
        if (row.date or "") > today or (row.work_date or "") > today or (row.installed or "") > today:
            rows[_FUTURE].append(row.row)
        if asset.works and row.installed and _newly_superseded(asset):
            rows[_RENEWED].append(row.row)
        if row.note and not row.works and REPAIR_REMARK.search(row.note):
            rows[_REMARK].append(row.row)
    return [
        f"{file.sheet.file}: {tr(text, rows=tr('row {numbers}', numbers=listed(list(map(str, sorted(numbers))), 5)))}"
        for text, numbers in rows.items()
        if numbers
    ]


def merge_doubts(merger: Merger) -> list[str]:
    doubts = [
        tr("Column {column} differs between rows of one asset or tube. The latest row was used.", column=column)
        for column, count in merger.varying.items()
        if count
    ]
    added = [
        place_name(tube.facility.name, tube.direction)
        for tube in used_tubes(merger.draft)
        if tube.id is None and "" in tube.facility.tubes and tube.facility.id is not None
    ]
    if added:
        doubts.append(tr("New tubes stand beside a stored one that has no direction: {tubes}.", tubes=listed(added, 5)))
    if merger.settled:
        kept = merger.conflicts == "keep"
        text = (
            later("Conflicts where the file was ignored: {n:,}.")
            if kept
            else later("Conflicts where the file was taken: {n:,}.")
        )
        doubts.append(tr(text, n=merger.settled))
    return doubts


def _newly_superseded(asset: AssetDraft) -> bool:
    stored = asset.stored.works if asset.stored else {}
    return any(key[1] == INSTALLATION and key not in stored for key in asset.works)
