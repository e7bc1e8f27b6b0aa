"""Knowing a work list that a crew has written in, which may be the only record of its work."""

from contextlib import suppress
from pathlib import Path

from fms_app.errors import InputError
from fms_app.files import only_looking
from fms_app.importing.layout.columns import lexicon
from fms_app.importing.layout.work_sheets import planned_columns
from fms_app.importing.opening import read_sheets
from fms_app.importing.profile import EVERY_SHEET, Profile
from fms_app.importing.vocabulary.headings import IDENTITY, column_named

_MOST_BYTES = 20_000_000  # far more than any year's jobs


def is_filled_in(path: Path) -> bool:
    """Whether the file is a work list with anything in a column that FMS leaves empty, or that it does not write."""
    with suppress(InputError), only_looking():
        sheets = (
            read_sheets(path, lexicon(Profile()), Profile(sheet=EVERY_SHEET))
            if path.stat().st_size < _MOST_BYTES
            else []
        )
        return any(
            sheet.overlong or (any(cells) and place not in planned.values() and column_named(heading) not in IDENTITY)
            for sheet in sheets
            if (planned := planned_columns(sheet))
            for place, (heading, cells) in enumerate(zip(sheet.header, sheet.columns, strict=True))
        )
    return False
