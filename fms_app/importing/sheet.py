"""A table of a file as a header and columns of cells, without the rows that are not records."""

from collections.abc import Collection
from dataclasses import dataclass, field

from fms_app.language import tr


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
    """`columns` hold trimmed cells, for the rows numbered in `rows`. `places` are where they stand in the file, from 0.

    The other rows are by number, with all the file's columns: `titles`, the totals and notes in `asides`, and in
    `overlong` the records that pass the header. One of several blocks that stand side by side has its `own` places,
    and is `given` what its headings say of it, such as its direction.
    """

    file: str
    name: str
    encoding: str
    delimiter: str
    titles: dict[int, list[str]]
    header_row: int
    header: list[str]
    places: list[int]
    rows: list[int] = field(default_factory=list)
    columns: list[list[str]] = field(default_factory=list)
    asides: dict[int, list[str]] = field(default_factory=dict)
    overlong: dict[int, list[str]] = field(default_factory=dict)
    merged: list[tuple[int, range]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    from_1904: bool = False  # whether its serial dates count from then
    pages: dict[int, int] = field(default_factory=dict)  # by row, a count that titles share if no record parts them
    own: tuple[int, ...] = ()
    given: dict[str, str] = field(default_factory=dict)

    def label(self, place: int) -> str:
        """A column's heading, and its letter in a spreadsheet if another column has the same."""
        heading = " ".join(self.header[place].split())
        if self.header.count(self.header[place]) == 1 or place >= len(self.places):
            return heading
        return f"{heading} [{column_letters(self.places[place])}]"

    def drop(self, indices: Collection[int]) -> None:
        """Take out the rows at these indices."""
        if indices:
            kept = [index for index in range(len(self.rows)) if index not in indices]
            self.rows[:] = [self.rows[index] for index in kept]
            self.columns[:] = [[each[index] for index in kept] for each in self.columns]


def column_letters(place: int) -> str:
    """A for 0, and AA for 26."""
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)
