"""A file's cells before anything is understood of them, and the limits on its size."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from fms_app.errors import InputError
from fms_app.language import tr

MOST_MEGABYTES = 300
MOST_ROWS = 2_000_000
MOST_COLUMNS = 500
MOST_CELLS = 30_000_000
LONGEST_CELL = 10_000
HEADER_WITHIN = 50
MOST_TABLES = 500


@dataclass(frozen=True)
class Grid:
    """A text file or one sheet. `top` holds the first rows; `rows` gives them all, and may be called once."""

    file: str
    sheet: str
    encoding: str
    delimiter: str
    height: int
    top: list[list[str]]
    rows: Callable[[], Iterator[list[str]]]
    merged: Sequence[tuple[int, range]] = ()  # a column, and the rows in it that repeat a merged cell
    hidden_unit: str = ""  # one that a number format shows, and the cells do not hold
    from_1904: bool = False  # whether its serial dates count from then


def check_size(file: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        message = tr(
            "{file} reaches row {row:,} and column {column:,}. The limits are {rows:,} rows, {columns} columns and "
            "{cells:,} cells. Delete stray cells, or split the file.",
            file=file,
            row=rows,
            column=columns,
            rows=MOST_ROWS,
            columns=MOST_COLUMNS,
            cells=MOST_CELLS,
        )
        raise InputError(message)
