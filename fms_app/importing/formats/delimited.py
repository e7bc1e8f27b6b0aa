"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice

from fms_app.errors import InputError
from fms_app.importing.formats import grid
from fms_app.importing.formats.decoding import decode
from fms_app.importing.formats.grid import Grid
from fms_app.language import tr

_DELIMITERS = ",\t;|"
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|meta|head)", re.IGNORECASE)


def read_delimited(
    content: bytes, file: str, is_known: Callable[[str], bool], encoding: str | None, top_rows: int
) -> Grid:
    text, encoding = decode(content, file, encoding)
    if not text.strip():
        raise InputError(tr("{file} is empty. It needs a header row, then one row for each record.", file=file))
    if _MARKUP.match(text):
        raise InputError(tr("{file} is a web page or XML. Open it in Excel, and save it as xlsx.", file=file))
    csv.field_size_limit(grid.LONGEST_CELL)
    tops = {delimiter: _top(text, delimiter, top_rows) for delimiter in _DELIMITERS}

    def promise(delimiter: str) -> tuple[int, int]:
        rows = tops[delimiter]
        known = max((sum(map(is_known, row[: grid.MOST_COLUMNS])) for row in rows), default=0)
        return known, sum(len(row) > 1 for row in rows)

    delimiter = max(_DELIMITERS, key=promise)
    lines = max(text.count("\n"), text.count("\r"))
    if '"' not in text:  # otherwise a cell may span lines
        grid.check_size(file, lines, 1)
    return Grid(file, "", encoding, delimiter, lines, tops[delimiter], lambda: _rows(text, delimiter, file))


def _reader(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    if '" ' in text:  # padding after a closing quotation mark, which a strict reader would refuse
        text = re.sub(rf'(?<!")" +(?=[{delimiter}\r\n]|\Z)', '"', text)
    return csv.reader(chain.from_iterable(_pieces(text)), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _pieces(text: str) -> Iterator[io.StringIO]:
    """Whole lines, a megabyte at a time, since a StringIO holds its text again at four bytes a character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 1_000_000) + 1 or len(text)
        yield io.StringIO(text[start:end], newline="")
        start = end


def _top(text: str, delimiter: str, count: int) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        for row in islice(_reader(text[:500_000], delimiter, strict=False), count):
            rows.append([cell.strip() for cell in row])
    except csv.Error:
        pass  # the full reading says where
    return rows


def _rows(text: str, delimiter: str, file: str) -> Iterator[list[str]]:
    read = 0
    try:
        for read, row in enumerate(_reader(text, delimiter, strict=True), start=1):  # noqa: B007
            yield row
    except csv.Error:
        message = tr(
            "{file}, row {row}: a quotation mark is not closed, or a cell has more than {most:,} characters. "
            "Correct that row.",
            file=file,
            row=read + 1,
            most=grid.LONGEST_CELL,
        )
        raise InputError(message) from None
