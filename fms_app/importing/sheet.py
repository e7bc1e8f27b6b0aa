"""Text to a header and rows of cells: the delimiter, title rows, and rows that are not records."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from fms_app.errors import InputError
from fms_app.files import read_bytes
from fms_app.importing.decoding import decode
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.progress import Progress, unwatched

MOST_MEGABYTES = 300
MOST_ROWS = 2_000_000
MOST_COLUMNS = 500
LONGEST_CELL = 10_000
_HEADER_WITHIN = 50
_DELIMITERS = ",\t;|"
_TOTAL = re.compile(
    r"[【(\[]?((grand|sub)?totals?|sum|[合小総累]?計|総合計|以上)[】)\]:]?|.+(?<![設時会統度速量力流])計"
)
_FOOTNOTE = re.compile(r"[※#*]|\(?注|備考|出典|(notes?|source):")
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
    """`columns` hold trimmed cells, for the rows numbered in `rows`."""

    file: str
    encoding: str
    delimiter: str
    header: list[str]
    rows: list[int]
    columns: list[list[str]]
    overlong: list[Rejection]


def read_sheet(
    path: Path, is_known: Callable[[str], bool], encoding: str | None = None, progress: Progress = unwatched
) -> Sheet:
    """Read a table whose header is the early row with the most headings that `is_known`."""
    text, encoding = decode(read_bytes(path, MOST_MEGABYTES), path.name, encoding)
    if not text.strip():
        raise InputError(tr("{file} is empty. It needs a header row, then one row for each record.", file=path.name))
    delimiter, header_row = _find_header(text, is_known)
    lines = max(text.count("\n"), 1)
    records = islice(_records(text, delimiter, path.name), header_row - 1, None)
    cells = _Cells()
    header = [cells[cell] for cell in next(records)[1]]
    width, blanks = len(header), [""] * len(header)
    sheet = Sheet(path.name, encoding, delimiter, header, [], [[] for _ in header], [])
    while batch := list(islice(records, 10_000)):
        progress(min(batch[-1][0] / lines, 1))
        kept = []
        for number, record in batch:
            row = list(map(cells.__getitem__, record))
            first = next(filter(None, row), None)
            if first is None or row == header or (first in cells.asides and _is_aside(first, row)):
                continue
            if len(row) != width:
                if extra := next(filter(None, row[width:]), None):
                    sheet.overlong.append(_overlong(sheet, number, row, extra))
                row = (row + blanks)[:width]
            sheet.rows.append(number)
            kept.append(row)
        for column, values in zip(sheet.columns, zip(*kept, strict=True), strict=False):
            column.extend(values)
    return sheet


class _Cells(dict[str, str]):
    """Trims each different cell once, and lets equal cells share their memory."""

    def __init__(self) -> None:
        self.asides: set[str] = set()

    def __missing__(self, raw: str) -> str:
        text = raw.replace("\r\n", "\n").strip().strip("\ufeff\u200b").strip()
        if guarded := _GUARDED.fullmatch(text):
            text = guarded[1] or guarded[2]
        if not text[:1].isdecimal() and (_TOTAL.fullmatch(key := name_key(text)) or _FOOTNOTE.match(key)):
            self.asides.add(text)
        self[raw] = text
        return text


def _is_aside(first: str, row: list[str]) -> bool:
    """Whether a row is a total, or a footnote with nothing beside it."""
    return bool(_TOTAL.fullmatch(name_key(first))) or sum(map(bool, row)) == 1


def _records(text: str, delimiter: str, file: str) -> Iterator[tuple[int, list[str]]]:
    number = 0
    csv.field_size_limit(LONGEST_CELL)
    try:
        for number, record in enumerate(_reader(text, delimiter, strict=True), start=1):
            if number > MOST_ROWS or len(record) > MOST_COLUMNS:
                message = tr(
                    "{file}, row {row}: the limits are {rows:,} rows and {columns} columns. Split the file.",
                    file=file,
                    row=number,
                    rows=MOST_ROWS,
                    columns=MOST_COLUMNS,
                )
                raise InputError(message)
            yield number, record
    except csv.Error:
        message = tr(
            "{file}, row {row}: a quotation mark is not closed, or a cell has more than {most:,} characters. "
            "Correct that row.",
            file=file,
            row=number + 1,
            most=LONGEST_CELL,
        )
        raise InputError(message) from None


def _reader(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    if '" ' in text:  # padding after a closing quotation mark, which a strict reader would refuse
        text = re.sub(rf'(?<!")" +(?=[{delimiter}\r\n]|\Z)', '"', text)
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _find_header(text: str, is_known: Callable[[str], bool]) -> tuple[str, int]:
    best, choice = (-1, False), (",", 1)
    for delimiter in _DELIMITERS:
        try:
            for number, row in enumerate(islice(_reader(text[:200_000], delimiter, False), _HEADER_WITHIN), start=1):
                score = (sum(map(is_known, row[:MOST_COLUMNS])), sum(map(bool, row)) > 1)
                if score > best:
                    best, choice = score, (delimiter, number)
        except csv.Error:
            continue  # the full reading says where
    return choice


def _overlong(sheet: Sheet, number: int, row: list[str], extra: str) -> Rejection:
    message = tr(
        "{value!r} is beyond the last heading. Put quotation marks round any cell that holds {delimiter!r}.",
        value=extra,
        delimiter=sheet.delimiter,
    )
    return Rejection(sheet.file, number, str(row.index(extra, len(sheet.header)) + 1), extra, message)
