"""An inventory file as checked rows."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from fms_app.errors import InputError
from fms_app.importing import words
from fms_app.importing.cells import CellReader
from fms_app.importing.columns import ATTRIBUTES, Column, column_named, match_columns
from fms_app.importing.dates import DateStyle, check_pattern, day_comes_first, parse_date
from fms_app.importing.filling import fill_down
from fms_app.importing.numbers import DecimalMark, decimal_mark, has_no_value, number_or_text
from fms_app.importing.sheet import Rejection, Sheet, read_sheet
from fms_app.importing.values import QUANTITIES, parse_asset_number, parse_name, parse_quantity
from fms_app.language import listed, tr
from fms_app.progress import Progress, part, unwatched

DEFAULT_KIND = "luminaire"
_DATES = ("installed", "date", "work_date")


@dataclass(frozen=True)
class ReadOptions:
    """Answers that a file cannot give for itself."""

    encoding: str | None = None
    date_format: str | None = None
    decimal: DecimalMark | None = None


@dataclass(frozen=True)
class Vocabulary:
    """The office's grades and repair methods, by kind."""

    scales: Mapping[str, tuple[str, ...]]
    methods: Mapping[str, tuple[str, ...]]


class Place(NamedTuple):
    office: str
    route: str
    facility: str
    direction: str


class Figures(NamedTuple):
    facility_type: str | None
    length_m: float | None
    daily_traffic: float | None
    heavy_share: float | None
    detour_extra_km: float | None


class Row(NamedTuple):
    """Dates are ISO text. `works` holds every method that the row's word can mean."""

    row: int
    place: Place
    figures: Figures
    kind: str
    lane: str | None
    number: str
    kp: float | None
    installed: str | None
    attributes: dict[str, str]
    date: str | None
    grade: int | None
    note: str | None
    works: tuple[str, ...] | None
    work_date: str | None
    cost: float | None


@dataclass(frozen=True)
class CheckedFile:
    sheet: Sheet
    columns: list[Column]
    rows: list[Row]
    rejections: list[Rejection]
    warnings: list[str]

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.name == name), None)


def read_inventory(
    path: Path, vocabulary: Vocabulary, options: ReadOptions, progress: Progress = unwatched
) -> CheckedFile:
    if options.date_format:
        check_pattern(options.date_format)
    sheet = read_sheet(path, lambda cell: column_named(cell) is not None, options.encoding, part(progress, 0, 0.6))
    columns, warnings = match_columns(sheet)
    warnings += fill_down(sheet, columns)
    reader = _RowReader(sheet, _choose_grade_columns(sheet, columns, vocabulary), vocabulary, options)
    rows = reader.rows(part(progress, 0.6, 1))
    rejections = sorted(reader.rejections, key=lambda rejection: rejection.row)
    return CheckedFile(sheet, reader.columns, rows, rejections, [f"{sheet.file}: {text}" for text in warnings])


def _choose_grade_columns(sheet: Sheet, columns: list[Column], vocabulary: Vocabulary) -> list[Column]:
    """Of several grade columns, keep those written in a scale's names. The others become attributes."""

    def in_scale(column: Column) -> bool:
        cells = {cell for cell in sheet.columns[column.place] if not has_no_value(cell)}
        scales = vocabulary.scales.values()
        return 2 * sum(any(words.grade_rank(cell, s) is not None for s in scales) for cell in cells) > len(cells)

    graded = [column for column in columns if column.name == "grade"]
    kept = [column for column in graded if in_scale(column)] or graded[:1]
    return [replace(column, name=None) if column in graded and column not in kept else column for column in columns]


class _RowReader(CellReader):
    def __init__(self, sheet: Sheet, columns: list[Column], vocabulary: Vocabulary, options: ReadOptions) -> None:
        super().__init__(sheet)
        self.columns, self.vocabulary, self.options = columns, vocabulary, options
        self.named = {column.name: column for column in reversed(columns) if column.name}
        self.blank: list[Any] = [None] * len(sheet.rows)
        self.mark = options.decimal or decimal_mark(self._different(*QUANTITIES), sheet.delimiter)
        self.day_first = day_comes_first(self._different(*_DATES))

    def rows(self, progress: Progress) -> list[Row]:
        places, figures = self._places(), self._figures()
        progress(0.3)
        kinds = self._kinds()
        numbers = self._values("number", parse_asset_number)
        installed, dates, work_dates = map(self._dates, _DATES)
        grades, works = self._grades(kinds), self._works(kinds)
        work_dates = [own or shared for own, shared in zip(work_dates, dates, strict=True)]
        dates = dates if "date" in self.named else work_dates
        self._require("number", numbers, numbers, tr("The number is missing. Every row needs one."), always=True)
        self._require("date", dates, grades, tr("The date is missing. A grade needs one."))
        self._require("work_date", work_dates, works, tr("The date is missing. A work needs one."))
        progress(0.6)
        lanes, notes = self._values("lane", parse_name), self._values("note", str)
        asset = (kinds, lanes, numbers, self._quantities("kp"), installed, self._attributes())
        record = (dates, grades, notes, works, work_dates, self._quantities("cost"))
        bad = {rejection.row for rejection in self.rejections}
        rows = zip(self.sheet.rows, places, figures, *asset, *record, strict=True)
        return [Row._make(row) for row in rows if row[0] not in bad]

    def _different(self, *names: str) -> set[str]:
        return set(chain(*(self.sheet.columns[self.named[name].place] for name in names if name in self.named)))

    def _values(self, name: str, parse: Callable[[str], Any]) -> list[Any]:
        return self.read(self.named[name].place, parse) if name in self.named else self.blank

    def _require(self, name: str, values: list[Any], needed: list[Any], message: str, always: bool = False) -> None:
        column = self.named.get(name) or self.named.get("date") or self.named.get("work_date")
        if column and None in values:
            for index, value in enumerate(values):
                if value is None and (always or needed[index] is not None):
                    self.require(index, column.place, message)

    def _places(self) -> list[Place]:
        @cache
        def place(office: str, route: str, facility: str, direction: str, branch: str) -> Place:
            return Place(office or "", route or "", facility, words.direction(f"{direction or ''} {branch or ''}"))

        parts = [self._values(name, parse_name) for name in ("office", "route", "facility", "direction", "branch")]
        self._require("facility", parts[2], parts[2], tr("The facility is missing. Every row needs one."), always=True)
        return list(map(place, *parts))

    def _figures(self) -> list[Figures]:
        extra = self._quantities("detour_extra_km")
        if "detour_extra_km" not in self.named and {"detour_km", "section_km"} <= self.named.keys():
            both = zip(self._quantities("detour_km"), self._quantities("section_km"), strict=True)
            extra = [None if None in pair else round(max(pair[0] - pair[1], 0), 6) for pair in both]
        types = self._values("facility_type", lambda text: words.facility_type(parse_name(text)))
        return list(map(cache(Figures), types, *map(self._quantities, Figures._fields[1:-1]), extra))

    def _quantities(self, name: str) -> list[Any]:
        if name not in self.named:
            return self.blank
        column = self.named[name]
        # A bracket that is no unit, such as (税込), is a remark. One that may be a multiple must be understood.
        unit = column.unit if column.unit in QUANTITIES[name].units or re.search("[千万百0-9]", column.unit) else ""
        if name == "heavy_share" and not unit:
            plain = (number_or_text(cell, self.mark) for cell in self._different(name))
            unit = "%" if any(isinstance(share, float) and share > 1 for share in plain) else ""
        return self._values(name, partial(parse_quantity, name=name, mark=self.mark, unit=unit))

    def _dates(self, name: str) -> list[Any]:
        if name not in self.named:
            return self.blank
        style = DateStyle(self.day_first, self.options.date_format, "年度" in self.named[name].heading)
        # An installation year such as 1012 must not be read by a format meant for the inspection dates.
        plain = replace(style, pattern=None) if name == "installed" else style
        return self._values(name, lambda text: parse_date(text, plain if len(text) == 4 else style).isoformat())

    def _kinds(self) -> list[Any]:
        known = {words.kind_key(kind): kind for kind in self.vocabulary.scales}

        def kind(text: str) -> str:
            if words.kind_key(text) not in known:
                raise InputError(_not_one_of(text, tuple(map(words.as_typed, known.values()))))
            return known[words.kind_key(text)]

        kinds = self._values("kind", kind)
        cells = self.sheet.columns[self.named["kind"].place] if "kind" in self.named else [""] * len(kinds)
        blank = set(filter(has_no_value, set(cells)))
        return [DEFAULT_KIND if cell in blank else kind for kind, cell in zip(kinds, cells, strict=True)]

    def _by_kind(self, column: Column, kinds: list[Any], parse: Callable[[str, str], Any]) -> list[Any]:
        @cache
        def outcome(text: str | None, kind: str | None) -> Any:
            try:
                return parse(text, kind) if text and kind else None
            except InputError as error:
                return error

        values = list(map(outcome, self.read(column.place, str), kinds))
        for index, value in enumerate(values):
            if isinstance(value, InputError):
                self.reject(index, column.place, str(value))
                values[index] = None
        return values

    def _grades(self, kinds: list[Any]) -> list[Any]:
        def grade(text: str, kind: str) -> int:
            if (rank := words.grade_rank(text, self.vocabulary.scales[kind])) is None:
                raise InputError(_not_one_of(text, self.vocabulary.scales[kind]))
            return rank

        columns = [column for column in self.columns if column.name == "grade"]
        grades = self._by_kind(columns[0], kinds, grade) if columns else self.blank
        for column in columns[1:]:
            for index, other in enumerate(self._by_kind(column, kinds, grade)):
                if grades[index] is None:
                    grades[index] = other
                elif other not in (None, grades[index]):
                    message = tr(
                        "{value!r} disagrees with column {other}. Correct one, or rename the column not to be used.",
                        value=self.sheet.columns[column.place][index],
                        other=columns[0].heading,
                    )
                    self.reject(index, column.place, message)
        return grades

    def _works(self, kinds: list[Any]) -> list[Any]:
        def works(text: str, kind: str) -> tuple[str, ...] | None:
            meant = words.works_meant(text, self.vocabulary.methods[kind])
            if not meant and text.casefold() not in ("なし", "無", "無し", "none"):
                raise InputError(
                    _not_one_of(text, tuple(map(words.as_typed, (*self.vocabulary.methods[kind], words.REPLACEMENT))))
                )
            return meant or None

        return self._by_kind(self.named["work"], kinds, works) if "work" in self.named else self.blank

    def _attributes(self) -> list[dict[str, str]]:
        columns = [column for column in self.columns if column.name in (None, *ATTRIBUTES)]
        names = [column.name or column.heading for column in columns]

        @cache
        def attributes(*values: str | None) -> dict[str, str]:
            return {name: value for name, value in zip(names, values, strict=True) if value is not None}

        values = [self._attribute(column, name) for column, name in zip(columns, names, strict=True)]
        return list(map(attributes, *values)) if columns else [attributes()] * len(self.blank)

    def _attribute(self, column: Column, name: str) -> list[str | None]:
        shown = decimal_mark(set(self.sheet.columns[column.place]), self.sheet.delimiter) or self.mark
        # In a file of commas, 1,2 is more likely a list than a number.
        commas = self.options.decimal == "comma" or (shown == "comma" and self.sheet.delimiter != ",")

        def value(text: str) -> str:
            number = number_or_text(text, "comma") if commas and re.search("[,.]", text) else text
            return f"{number:.15g}" if isinstance(number, float) else words.attribute(name, text)

        return self.read(column.place, value)


def _not_one_of(text: str, allowed: tuple[str, ...]) -> str:
    return tr("{value!r} is not one of {allowed}. Correct it.", value=text[:60], allowed=listed(allowed))
