"""Reading a sheet column by column, and keeping the reason for every cell that cannot be read."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from fms_app.errors import InputError
from fms_app.importing.sheet import Rejection, Sheet
from fms_app.importing.vocabulary.dates import is_placeholder
from fms_app.importing.vocabulary.numbers import has_no_value
from fms_app.language import tr
from fms_app.names import name_key

T = TypeVar("T")


class CellReader:
    """`no_value` are a source's own words for a missing value."""

    def __init__(self, sheet: Sheet, no_value: Iterable[str] = ()) -> None:
        self.sheet, self._no_value = sheet, set(map(name_key, no_value))
        self.rejections = [self._overlong(number, row) for number, row in sheet.overlong.items()]

    def is_blank(self, cell: str) -> bool:
        return has_no_value(cell) or name_key(cell) in self._no_value

    def read(self, place: int, parse: Callable[[str], T]) -> list[T | None]:
        """A column's values; None where a cell is blank or bad. Each different cell is parsed once."""
        cells = self.sheet.columns[place]
        values: dict[str, T | None] = dict.fromkeys(cells)
        faults = {}
        for cell in values:
            try:
                values[cell] = None if self.is_blank(cell) else parse(cell)
            except InputError as error:
                faults[cell] = str(error)
        if faults:
            for index, cell in enumerate(cells):
                if cell in faults:
                    self.reject(index, place, faults[cell])
        return list(map(values.__getitem__, cells))

    def reject(self, index: int, place: int, message: str) -> None:
        sheet = self.sheet
        # The cells of an overlong row have slipped, so their own faults would only mislead.
        if sheet.rows[index] not in sheet.overlong:
            heading = sheet.label(place)
            self.rejections.append(
                Rejection(sheet.file, sheet.rows[index], heading, sheet.columns[place][index], message)
            )

    def require(self, index: int, place: int, message: str) -> None:
        """Reject a cell if it is blank. One that is bad has been rejected already."""
        if self.is_blank(cell := self.sheet.columns[place][index]) or is_placeholder(cell):
            self.reject(index, place, message)

    def _overlong(self, number: int, row: list[str]) -> Rejection:
        place = max(place for place, cell in enumerate(row) if cell)
        message = tr(
            "{value!r} is beyond the last heading. Put quotation marks round any cell that holds {delimiter!r}.",
            value=row[place],
            delimiter=self.sheet.delimiter,
        )
        return Rejection(self.sheet.file, number, str(place + 1), row[place], message)
