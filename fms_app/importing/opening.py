"""Opening a file, and choosing its sheets."""

from collections.abc import Callable
from pathlib import Path

from fms_app.errors import InputError
from fms_app.files import read_bytes
from fms_app.importing.formats import grid as limits
from fms_app.importing.formats.delimited import read_delimited
from fms_app.importing.formats.grid import Grid
from fms_app.importing.formats.header import Lexicon, find_header
from fms_app.importing.formats.workbooks import Workbook, is_workbook
from fms_app.importing.profile import EVERY_SHEET, Profile
from fms_app.importing.scanning import scan
from fms_app.importing.sheet import Sheet
from fms_app.language import listed, tr
from fms_app.names import name_key
from fms_app.progress import Progress, parts, unwatched

EXPORTED_SHEETS = {"ledger", "inspections", "works"}


def open_grids(path: Path, lexicon: Lexicon, profile: Profile) -> tuple[list[Grid], list[str]]:
    """The sheets of a file that might be meant, and the names of all its sheets."""
    if path.name.startswith("~$"):
        raise InputError(
            tr("{file} is Excel's note that a workbook is open. Choose the workbook itself.", file=path.name)
        )
    content, top_rows = read_bytes(path, limits.MOST_MEGABYTES), (profile.header_row or 0) + limits.HEADER_WITHIN
    if not is_workbook(content):
        return [read_delimited(content, path.name, lexicon.is_heading, profile.encoding, top_rows)], []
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
    headers = {each.sheet: find_header(each.top, lexicon, profile.header_row) for each in grids}
    tables = [
        each
        for each in grids
        if (header := headers[each.sheet]).known > 1 or any(map(lexicon.is_number, header.headings))
    ]
    return tables or [max(grids, key=lambda each: each.height)], book.sheets


def read_sheets(
    path: Path,
    lexicon: Lexicon,
    profile: Profile,
    progress: Progress = unwatched,
    belong_together: Callable[[list[Grid]], bool] = lambda _: False,
) -> list[Sheet]:
    """Every table of the sheets that are meant. Unasked, several are only if by their names they `belong_together`."""
    grids, every = open_grids(path, lexicon, profile)
    names = [each.sheet for each in grids]
    if len(grids) > 1 and not (profile.sheet == EVERY_SHEET or set(names) <= EXPORTED_SHEETS or belong_together(grids)):
        message = tr(
            '{file} has tables on several sheets: {sheets}. Choose one, or all of them (--sheet NAME or --sheet "*").',
            file=path.name,
            sheets=listed(names, 20),
        )
        raise InputError(message)
    sheets = [
        sheet
        for grid, share in zip(grids, parts(progress, [1] * len(grids)), strict=True)
        for sheet in scan(grid, find_header(grid.top, lexicon, profile.header_row), lexicon, share)
    ]
    if profile.sheet in (None, EVERY_SHEET) and (others := [name for name in every if name not in names]):
        message = tr(
            "These sheets are hidden or have no table that FMS knows, and were not read: {sheets}. "
            "To read one, choose it (--sheet NAME).",
            sheets=listed(others, 10),
        )
        sheets[0].warnings.append(message)
    return sheets
