"""A file as a header and columns of cells, without the rows that are not records."""

import re
from dataclasses import dataclass, field
from itertools import islice, takewhile
from pathlib import Path

from fms_app.errors import InputError
from fms_app.files import read_bytes
from fms_app.importing.formats import grid as limits
from fms_app.importing.formats.delimited import read_delimited
from fms_app.importing.formats.grid import Grid
from fms_app.importing.formats.header import Header, IsKnown, find_header
from fms_app.importing.formats.workbooks import Workbook, is_workbook
from fms_app.importing.profile import EVERY_SHEET, Profile
from fms_app.language import listed, tr
from fms_app.names import name_key
from fms_app.progress import Progress, part, unwatched

EXPORTED_SHEETS = {"ledger", "inspections", "works"}
_TOTAL = re.compile(
    r"[【(\[]?((grand|sub)?totals?|sum|[合小総累]?計|総合計|以上|以下余白)[】)\]:]?|.+(?<![設時会統度速量力流])計"
)
_FOOTNOTE = re.compile(
    r"[※#*`]|\(?注|備考|出典|凡例|(notes?|source):|[-=+_─━]{3,}|(page|p\.|ページ)[0-9]|-[0-9]+-$|[0-9/]+(ページ|頁)$|[0-9]+/[0-9]+$"
    r"|\(?[0-9,]+(rows?|行|件)(affected|selected|処理されました|が選択されました)?[.。]?\)?$"
)
_SIGNATURE = re.compile(r"(凡例|欠番|(点検|作成|担当|記入|確認|承認)者名?|(作成|印刷|出力)日時?)(:.*)?")
_LABEL = re.compile(r"([^:：]{1,20})[:：]\s*\S")
_CONTINUED = re.compile(r"\s*[(（](つづき|続き|continued|cont\.?)[)）]$")
# Exports put ' before text that Excel would take for a formula; some databases write ="007".
_GUARDED = re.compile(r"'('*[=+\-@].*)|=\"([^\"]*)\"", re.DOTALL)


@dataclass(frozen=True)
class Rejection:
    """Why a row cannot be taken. Rows are numbered as a spreadsheet numbers them."""

    file: str
    row: int
    column: str
    value: str
    message: str
    conflict: bool = False

    def __str__(self) -> str:
        return tr(
            "{file}, row {row}, column {column}: {message}",
            file=self.file,
            row=self.row,
            column=self.column,
            message=self.message,
        )


@dataclass(frozen=True)
class Sheet:
    """`columns` hold trimmed cells, for the rows numbered in `rows`. `overlong` has those that pass the header."""

    file: str
    name: str
    encoding: str
    delimiter: str
    titles: dict[int, list[str]]
    header_row: int
    header: list[str]
    rows: list[int] = field(default_factory=list)
    columns: list[list[str]] = field(default_factory=list)
    overlong: dict[int, list[str]] = field(default_factory=dict)
    merged: list[tuple[int, range]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def open_grids(path: Path, is_known: IsKnown, profile: Profile) -> tuple[list[Grid], list[str]]:
    """The tables of a file that might be meant, and the names of all its sheets."""
    if path.name.startswith("~$"):
        raise InputError(
            tr("{file} is Excel's note that a workbook is open. Choose the workbook itself.", file=path.name)
        )
    content, top_rows = read_bytes(path, limits.MOST_MEGABYTES), (profile.header_row or 0) + limits.HEADER_WITHIN
    if not is_workbook(content):
        return [read_delimited(content, path.name, is_known, profile.encoding, top_rows)], []
    book = Workbook(content, path.name)
    if profile.sheet not in (None, EVERY_SHEET):
        named = {str(number): name for number, name in enumerate(book.sheets, start=1)} | {
            name_key(n): n for n in book.sheets
        }
        if (name := named.get(name_key(profile.sheet or ""))) is None:
            raise InputError(
                tr(
                    "{file} has no sheet {name!r}. It has: {sheets}.",
                    file=path.name,
                    name=profile.sheet,
                    sheets=listed(book.sheets, 20),
                )
            )
        return [book.grid(name, top_rows)], book.sheets
    grids = [each for each in (book.grid(name, top_rows) for name in book.visible) if any(map(any, each.top))]
    if not grids:
        raise InputError(tr("{file} is empty. It needs a header row, then one row for each record.", file=path.name))
    tables = [each for each in grids if find_header(each.top, is_known, profile.header_row).known > 1]
    return tables or [max(grids, key=lambda each: each.height)], book.sheets


def read_sheets(path: Path, is_known: IsKnown, profile: Profile, progress: Progress = unwatched) -> list[Sheet]:
    grids, _ = open_grids(path, is_known, profile)
    names = [each.sheet for each in grids]
    if len(grids) > 1 and profile.sheet != EVERY_SHEET and not set(names) <= EXPORTED_SHEETS:
        message = tr(
            '{file} has tables on several sheets: {sheets}. Choose one, or all of them (--sheet NAME or --sheet "*").',
            file=path.name,
            sheets=listed(names, 20),
        )
        raise InputError(message)
    return [
        _read(
            each,
            find_header(each.top, is_known, profile.header_row),
            is_known,
            part(progress, n / len(grids), (n + 1) / len(grids)),
        )
        for n, each in enumerate(grids)
    ]


def _read(grid: Grid, header: Header, is_known: IsKnown, progress: Progress) -> Sheet:
    cells, first = _Cells(is_known), header.row - 1 + header.height
    headings = [cells[heading] for heading in header.headings]
    sheet = Sheet(
        grid.file,
        grid.sheet,
        grid.encoding,
        grid.delimiter,
        dict(enumerate(grid.top[: header.row - 1], start=1)),
        header.row,
        headings,
    )
    sheet.columns.extend([] for _ in headings)
    sheet.merged.extend(grid.merged)
    if grid.hidden_unit:
        message = tr(
            "Some cells only show the unit {unit} by their format, which is not read. Put it in the heading.",
            unit=grid.hidden_unit,
        )
        sheet.warnings.append(message)
    width, blanks = len(headings), [""] * len(headings)
    limits.check_size(grid.file, 1, width)
    # A printed ledger repeats its titles and header on every page.
    repeated = {_trimmed([cells[cell] for cell in row]) for row in grid.top[:first]}
    header_rows = {_trimmed([cells[cell] for cell in row]) for row in grid.top[header.row - 1 : first]}
    openings = {next(filter(None, row), "") for row in repeated}
    title_openings = {next(filter(None, row), "") for row in repeated - header_rows}
    records = enumerate(islice(grid.rows(), first, None), start=first + 1)
    while batch := list(islice(records, 5000)):
        progress(min(batch[-1][0] / max(grid.height, 1), 1))
        limits.check_size(grid.file, batch[-1][0], width)
        if columns := _plain_columns([record for _, record in batch], width, cells, openings):
            sheet.rows.extend(number for number, _ in batch)
            for column, plain in zip(sheet.columns, columns, strict=True):
                column.extend(plain)
            continue
        kept: list[list[str]] = []
        for number, record in batch:
            row = list(map(cells.__getitem__, record))
            opening = next(filter(None, row), None)
            if opening is None:
                continue
            if opening in openings and _trimmed(row) in header_rows:
                # The lone cells just above a repeated header are that page's title.
                while header.row > 1 and kept and sum(map(bool, kept[-1])) == 1 and not "".join(kept[-1]).isdecimal():
                    title = next(filter(None, kept.pop()))
                    sheet.warnings.append(
                        tr("Row {row} was passed over as a title: {text}", row=sheet.rows.pop(), text=title[:60])
                    )
                continue
            if opening in cells.labels or (
                opening in title_openings and (is_known(opening) or _trimmed(row) in repeated)
            ):
                sheet.titles[number] = row
                continue
            if cells.asides and not cells.asides.isdisjoint(row) and _is_aside(row, cells.asides):
                continue
            if len(row) != width:
                if any(row[width:]):
                    sheet.overlong[number] = row
                row = (row + blanks)[:width]
            sheet.rows.append(number)
            kept.append(row)
        if cells.too_long:
            number = next(number for number, record in batch if max(map(len, record), default=0) > limits.LONGEST_CELL)
            raise InputError(
                tr(
                    "{file}, row {row}: a cell has more than {most:,} characters. Shorten it.",
                    file=grid.file,
                    row=number,
                    most=limits.LONGEST_CELL,
                )
            )
        for column, values in zip(sheet.columns, zip(*kept, strict=True), strict=False):
            column.extend(values)
    return sheet


class _Cells(dict[str, str]):
    """Trims each different cell once, and lets equal cells share their memory."""

    def __init__(self, is_known: IsKnown) -> None:
        self._is_known = is_known
        self.labels: set[str] = set()  # such as トンネル名：青葉
        self.asides: set[str] = set()
        self.too_long = False

    def __missing__(self, raw: str) -> str:
        self.too_long |= len(raw) > limits.LONGEST_CELL
        text = raw.replace("\r\n", "\n").strip().strip("\ufeff\u200b").strip()
        text = _CONTINUED.sub("", text) if text.endswith((")", "）")) else text
        if guarded := _GUARDED.fullmatch(text):
            text = guarded[1] or guarded[2]
        if (
            not text.isdecimal()
            and len(text) < 200
            and (_TOTAL.fullmatch(key := name_key(text)) or _FOOTNOTE.match(key) or _SIGNATURE.fullmatch(key))
        ):
            self.asides.add(text)
        if not text.isdecimal() and (label := _LABEL.match(text)) and self._is_known(label[1]):
            self.labels.add(text)
            self.asides.add(text)
        self[raw] = text
        return text


def _plain_columns(records: list[list[str]], width: int, cells: _Cells, openings: set[str]) -> list[list[str]]:
    """A batch's columns, if every row of it is surely a record. That is far quicker than judging each row."""
    if set(map(len, records)) != {width}:
        return []
    columns = [list(map(cells.__getitem__, values)) for values in zip(*records, strict=True)]
    doubtful = not width or "" in columns[0] or not openings.isdisjoint(columns[0]) or cells.too_long
    return [] if doubtful or (cells.asides and not all(map(cells.asides.isdisjoint, columns))) else columns


def _trimmed(row: list[str]) -> tuple[str, ...]:
    return tuple(row[: max((place + 1 for place, cell in enumerate(row) if cell), default=0)])


def _is_aside(row: list[str], asides: set[str]) -> bool:
    """Whether a row is a total, a ruled line, or a footnote with nothing beside it."""
    filled = list(filter(None, row))
    if all(cell in asides for cell in filled) or _SIGNATURE.fullmatch(name_key(filled[0])):
        return True
    # A total's label comes before any number, and a date would make the row a record.
    labels = takewhile(lambda cell: not cell[0].isdecimal(), filled[:4])
    dated = any(re.match(r"[^0-9]{0,2}[0-9]{1,4}[-/.年][0-9]{1,2}[-/.月][0-9]", name_key(cell)) for cell in filled)
    return not dated and any(cell in asides and _TOTAL.fullmatch(name_key(cell)) for cell in labels)
