"""Reading a sheet column by column, and keeping the reason for every cell that cannot be read."""

from collections.abc import Callable
from typing import TypeVar

from fms_app.errors import InputError
from fms_app.importing.numbers import has_no_value
from fms_app.importing.sheet import Rejection, Sheet

T = TypeVar("T")


class CellReader:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.rejections: list[Rejection] = list(sheet.overlong)
        self._overlong = {rejection.row for rejection in sheet.overlong}

    def read(self, place: int, parse: Callable[[str], T]) -> list[T | None]:
        """A column's values; None where a cell is blank or bad. Each different cell is parsed once."""
        cells = self.sheet.columns[place]
        values: dict[str, T | None] = dict.fromkeys(cells)
        faults = {}
        for cell in values:
            try:
                values[cell] = None if has_no_value(cell) else parse(cell)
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
        if sheet.rows[index] not in self._overlong:
            heading = " ".join(sheet.header[place].split())
            self.rejections.append(
                Rejection(sheet.file, sheet.rows[index], heading, sheet.columns[place][index], message)
            )

    def require(self, index: int, place: int, message: str) -> None:
        """Reject a cell if it is blank. One that is bad has been rejected already."""
        if has_no_value(self.sheet.columns[place][index]):
            self.reject(index, place, message)
