"""What a result is made of, with nothing about where it will be drawn. All text is plain text."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, Literal

from numpy.typing import ArrayLike

Marker = Literal["o", "s", "t", "d", "t1", "star", "+", "x", "p", "h"]
Dash = Literal["solid", "dash", "dot", "dash-dot"]
_FORMULA = re.compile(r"'*[=+\-@]")


@dataclass(frozen=True)
class Column:
    """`form` is a Python format such as ",.0f" or ".1%". A column without one holds text."""

    title: str
    form: str = ""

    @property
    def folded_title(self) -> str:
        """The title with its unit on a second line, for a narrow column."""
        return self.title if "\n" in self.title else re.sub(r"(?<=\S)(?: (?=\()|(?=（))", "\n", self.title, count=1)

    def text(self, value: Any) -> str:
        if value is None:
            return "–" if self.form else ""
        return format(value, self.form) if self.form and not isinstance(value, str) else str(value)


class Formula(float):
    """A number that a workbook works out from other cells. `text` is written by FMS, and has none of a user's."""

    text: str

    def __new__(cls, value: float, text: str) -> "Formula":
        made = super().__new__(cls, value)
        made.text = text
        return made


@dataclass(frozen=True)
class Table:
    """`marked` rows stand out. `keys` say what each row stands for, where it can be clicked."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    marked: frozenset[int] = frozenset()
    note: str = ""
    keys: Sequence[int] = ()

    def texts(self, row: int) -> list[str]:
        return [column.text(value) for column, value in zip(self.columns, self.rows[row], strict=True)]


@dataclass(frozen=True)
class Style:
    """Sizes are in pixels at 96 dpi. `fill` is the inside of markers, areas and bars."""

    colour: str = "#000000"
    dash: Dash | None = None
    width: float = 1.5
    marker: Marker | None = None
    size: float = 7
    fill: str | None = None


@dataclass(frozen=True)
class Series:
    """A line, points or both. With `base`, the area between that and `y`, as `bars` if it has their width."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Style
    base: ArrayLike | None = None
    bars: float = 0
    keys: Sequence[int] = ()


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    percent: bool = False
    ticks: Sequence[tuple[float, str]] = ()


@dataclass(frozen=True)
class Limit:
    """A line across the plot. Unless it is `fixed`, the window lets the user drag it."""

    axis: Literal["x", "y"]
    value: float
    label: str
    fixed: bool = False


@dataclass(frozen=True)
class Tag:
    x: float
    y: float
    text: str


@dataclass(frozen=True)
class Plot:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    limit: Limit | None = None
    tags: Sequence[Tag] = ()
    height: int = 300
    remark: str = ""  # ends the legend


@dataclass(frozen=True)
class Pies:
    """One pie for each of `counts`, which holds a caption and the number in each grade."""

    title: str
    grades: Sequence[str]
    counts: Sequence[tuple[str, Sequence[int]]]
    height: int = 230


@dataclass(frozen=True)
class Strip:
    """One cell for each asset. Grades are ranks, or -1 for none; `earlier` is drawn as a thin band above."""

    title: str
    grades: Sequence[str]
    labels: Sequence[str]
    now: Sequence[int]
    earlier: Sequence[int] | None = None
    height: int = 240


@dataclass(frozen=True)
class JobGrid:
    """What to do with an asset, by the grade found and its age. `jobs` is [grade][span of ages].

    Each is its words and its weight: 0 for no work, 1 for a repair and 2 for replacement.
    """

    title: str
    corner: str
    grades: Sequence[str]
    spans: Sequence[str]
    jobs: Sequence[Sequence[tuple[str, int]]]
    height: int = 170

    def table(self) -> Table:
        """The same in words alone."""
        rows = [[grade, *(text for text, _ in jobs)] for grade, jobs in zip(self.grades, self.jobs, strict=True)]
        return Table(self.title, [Column(title) for title in (self.corner, *self.spans)], rows)


Chart = Plot | Pies | Strip | JobGrid


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "lead", "warning", "small"] = "plain"


@dataclass(frozen=True)
class Figures:
    """Headline numbers, as (label, value). If it `leads`, the first is printed larger than the rest."""

    items: Sequence[tuple[str, str]]
    leads: bool = False


@dataclass(frozen=True)
class Facts:
    """Labelled statements, such as the assumptions."""

    title: str
    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Approval:
    """Who made a document and when, as (label, text), beside an empty box for the seal of each of `boxes`."""

    items: Sequence[tuple[str, str]]
    boxes: Sequence[str]


@dataclass(frozen=True)
class PageBreak:
    """With `fit`, all that comes before it is made to fit on the first page."""

    fit: bool = False


@dataclass(frozen=True)
class Excerpt:
    """A cut-down table for a page or a terminal. A workbook has the whole one instead."""

    table: Table


@dataclass(frozen=True)
class Heading:
    """It starts a new page unless this one has `room`, in pixels, for what must stay with it."""

    text: str
    room: int = 200


@dataclass(frozen=True)
class Gallery:
    """Small plots, several to a row."""

    title: str
    note: str
    plots: Sequence[Plot]
    across: int = 3


Block = Heading | Gallery | Paragraph | Figures | Facts | Approval | Table | Excerpt | Chart | PageBreak


@dataclass(frozen=True)
class Document:
    """`extras` makes the tables too long for paper, which only a workbook gets."""

    title: str
    subject: str
    blocks: Sequence[Block]
    extras: Callable[[], Sequence[Table]] = tuple

    @property
    def first_page(self) -> Sequence[Block]:
        """The blocks before the first page break."""
        return list(takewhile(lambda block: not isinstance(block, PageBreak), self.blocks))


def guarded(text: str) -> str:
    """`text` as a spreadsheet must be given it in CSV or a paste, lest it be run as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not re.fullmatch(r"[+-][\d,.]+%?", text) else text
