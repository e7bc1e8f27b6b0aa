"""Excel workbooks. Their size is checked first, since a small file can unpack to gigabytes."""

import io
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from functools import partial
from itertools import chain, islice, repeat
from typing import IO

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from fms_app.errors import InputError
from fms_app.importing.formats import grid
from fms_app.importing.formats.grid import Grid
from fms_app.language import tr

MOST_UNPACKED_MEGABYTES = 600
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# Cells that hold something, and lie beyond column Z or row 9,999.
_WIDE_CELL = re.compile(rb' r="([A-Z]{2,})[0-9]+"[^<>]*(?<!/)>')
_LOW_CELL = re.compile(rb' r="[A-Z]+([0-9]{5,})"[^<>]*(?<!/)>')
_BEYOND_EXCEL = re.compile(rb' r="[A-Z]*([0-9]{8,}|[2-9][0-9]{6})"')
_XLS_FROM_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00"  # the record of the date system, and the start of the next
_CHUNK = 1 << 22


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


class Workbook:
    def __init__(self, content: bytes, file: str) -> None:
        self._file, self._unit, self._from_1904 = file, "", _XLS_FROM_1904 in content[: 1 << 20]
        if content.startswith(_ZIP):
            _check_package(content, file)
            unit = re.search('formatCode="[^"]*?([百千万億]+円|km)', _part(content, "styles.xml"))
            self._unit = unit[1] if unit else ""
            self._from_1904 = bool(re.search("""date1904=["'](1|true)""", _part(content, "workbook.xml")))
        elif any(mark.encode("utf-16-le") in content for mark in ("EncryptedPackage", "DRMContent")):
            raise _protected(file)
        with self._reading():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [each.name for each in sheets]
        self.visible = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]

    def grid(self, name: str, top_rows: int) -> Grid:
        with self._reading():
            sheet = self._book.get_sheet_by_name(name)
            merged = sheet.merged_cell_ranges or []
        last_row, last_column = sheet.end or (0, 0)
        file = f"{self._file} [{name}]" if len(self.sheets) > 1 else self._file
        grid.check_size(file, last_row + 1, last_column + 1)
        rows = partial(_rows, sheet, merged)
        repeats = [(left, range(top + 2, bottom + 2)) for (top, left), (bottom, _) in merged if bottom > top]
        top = list(islice(rows(), top_rows))
        return Grid(file, name, "Excel", ",", last_row + 1, top, rows, repeats, self._unit, self._from_1904)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except PasswordError:
            raise _protected(self._file) from None
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # a damaged file can make the library panic, which is no Exception
            raise _unreadable(self._file) from None


def _rows(sheet: CalamineSheet, merged: list[tuple[tuple[int, int], tuple[int, int]]]) -> Iterator[list[str]]:
    """A cell that is merged downwards is repeated in each of its rows."""
    if sheet.start is None:
        return
    starting = defaultdict(list)
    for (top, left), (bottom, _) in merged:
        starting[top].append((left, bottom))
    spans: dict[int, tuple[int, str]] = {}
    # The library gives the empty rows above a table, but not the empty columns beside it.
    for number, values in enumerate(sheet.iter_rows()):
        row = [*repeat("", sheet.start[1]), *map(_text, values)]
        spans = {left: span for left, span in spans.items() if span[0] >= number}
        for left, (_, text) in spans.items():
            row[left] = row[left] or text
        spans |= {left: (bottom, row[left]) for left, bottom in starting.get(number, ()) if left < len(row)}
        yield row


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    return str(value)


def _check_package(content: bytes, file: str) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as package:
            parts = package.infolist()
            if sum(part.file_size for part in parts) > MOST_UNPACKED_MEGABYTES * 1_000_000:
                message = tr(
                    "{file} unpacks to more than {most} MB. Save the sheet as CSV, or split it.",
                    file=file,
                    most=MOST_UNPACKED_MEGABYTES,
                )
                raise InputError(message)
            if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
                raise _unreadable(file)
            for part in parts:  # reading each also proves that it is no larger than it says
                with package.open(part) as stream:
                    _check_extent(stream, file)
    except RuntimeError as error:  # what zipfile raises for a password
        raise (_unreadable if isinstance(error, NotImplementedError) else _protected)(file) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, OverflowError):
        raise _unreadable(file) from None


def _part(content: bytes, name: str) -> str:
    """The start of one of the workbook's parts, or nothing if it has none of that name."""
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        if f"xl/{name}" not in package.namelist():
            return ""
        with package.open(f"xl/{name}") as part:
            return part.read(_CHUNK).decode("utf-8", "ignore")


def _check_extent(stream: IO[bytes], file: str) -> None:
    """The library keeps the whole rectangle up to the furthest cell, so one stray cell could take all the memory."""
    rows, columns, carried = 1, 1, b""
    for chunk in iter(partial(stream.read, _CHUNK), b""):
        text, carried = carried + chunk, chunk[-200:]
        for letters in set(_WIDE_CELL.findall(text)):
            columns = max(columns, sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1][:9])))
        far = chain(_BEYOND_EXCEL.findall(text), _LOW_CELL.findall(text) if columns > 1 else ())
        rows = max([rows, *(int(number[:12]) for number in far)])
        grid.check_size(file, rows, columns)


def _protected(file: str) -> InputError:
    return InputError(tr("{file} is protected by a password. In Excel, save a copy without it.", file=file))


def _unreadable(file: str) -> InputError:
    return InputError(
        tr("{file} is not a workbook that can be read. Open it in Excel, and save it as xlsx or CSV.", file=file)
    )
