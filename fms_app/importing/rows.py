"""An inventory file as checked rows."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from fms_app.errors import InputError
from fms_app.importing.formats.grid import check_size
from fms_app.importing.layout.blocks import blocks, vacant
from fms_app.importing.layout.cells import CellReader
from fms_app.importing.layout.columns import lexicon, match_columns, missing_columns
from fms_app.importing.layout.counts import counted_grades
from fms_app.importing.layout.filling import fill_down
from fms_app.importing.layout.findings import Findings
from fms_app.importing.layout.layouts import COUNT, IGNORED, Column
from fms_app.importing.layout.titles import name_the_parts
from fms_app.importing.layout.work_sheets import as_works
from fms_app.importing.opening import read_sheets
from fms_app.importing.profile import Profile
from fms_app.importing.scales import DEFAULT_KIND, SCALE_MARK, GradeReader, Vocabulary
from fms_app.importing.sheet import Rejection, Sheet
from fms_app.importing.vocabulary import words
from fms_app.importing.vocabulary.dates import DateStyle, check_pattern, day_comes_first, is_placeholder, parse_date
from fms_app.importing.vocabulary.headings import ATTRIBUTE_MARK, ATTRIBUTES, EVENT_DATES, IDENTITY, column_named
from fms_app.importing.vocabulary.numbering import UNNAMED
from fms_app.importing.vocabulary.numbers import decimal_mark, number_or_text
from fms_app.importing.vocabulary.values import QUANTITIES, parse_asset_number, parse_name, parse_quantity
from fms_app.language import tr
from fms_app.progress import Progress, part, parts, unwatched

_DATES = ("installed", "date", "work_date", *EVENT_DATES)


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
    """With a `fault` in its columns, it has no rows. A row of several inspections gives one `Row` for each."""

    sheet: Sheet
    columns: list[Column]
    rows: list[Row]
    rejections: list[Rejection]
    warnings: list[str]
    fault: str | None = None
    is_work_list: bool = False

    @property
    def is_ledger(self) -> bool:
        """Whether it only lists assets."""
        return not any(column.name in ("grade", COUNT, "work", *EVENT_DATES) for column in self.columns)

    @property
    def is_export(self) -> bool:
        """Whether FMS wrote it, so that its names and numbers are meant exactly."""
        return tuple(self.sheet.header[: len(IDENTITY)]) == IDENTITY

    @property
    def is_rearranged(self) -> bool:
        """Whether it was read other than as plain rows under one header."""
        from_titles = any(column.constant and not column.stated for column in self.columns)
        counter = any(column.name == IGNORED and not column.stated for column in self.columns)
        return from_titles or counter or bool(self.sheet.own) or self.sheet.from_1904

    def column(self, name: str, date: str | None = None) -> Column | None:
        named = [column for column in self.columns if column.name == name]
        return next(
            (each for each in named if each.date and parse_date(each.date, DateStyle(True)).isoformat() == date),
            named[0] if named else None,
        )


def read_inventory(
    path: Path, vocabulary: Vocabulary, profile: Profile, progress: Progress = unwatched
) -> list[CheckedFile]:
    """One for each table read: a sheet may have several, one below another or side by side."""
    if profile.date_format:
        check_pattern(profile.date_format)
    kind = DEFAULT_KIND
    if profile.kind:
        kind = vocabulary.define(profile.kind, profile.scale) if profile.scale else vocabulary.kind(profile.kind)
    known = lexicon(profile, vocabulary.tunnels)
    together = partial(name_the_parts, tunnels=vocabulary.tunnels)
    sheets = [
        block
        for sheet in read_sheets(path, known, profile, part(progress, 0, 0.6), together)
        for block in blocks(sheet, profile, known.is_number, _grades(sheet, vocabulary, profile, kind).is_grade)
    ]
    shares = parts(part(progress, 0.6, 1), [1] * len(sheets))
    return [_check(sheet, vocabulary, profile, kind, share) for sheet, share in zip(sheets, shares, strict=True)]


def _has_kinds(sheet: Sheet, profile: Profile) -> bool:
    return "kind" in (*map(column_named, sheet.header), *profile.columns, *profile.constants)


def _grades(sheet: Sheet, vocabulary: Vocabulary, profile: Profile, kind: str) -> GradeReader:
    """Without a kind column, only this kind's grades say anything about the headings."""
    return GradeReader(vocabulary.scales if _has_kinds(sheet, profile) else {kind: vocabulary.scales[kind]}, profile)


def _check(sheet: Sheet, vocabulary: Vocabulary, profile: Profile, kind: str, progress: Progress) -> CheckedFile:
    listed_work = as_works(sheet, profile)
    profile = listed_work or profile
    is_grade, empty = _grades(sheet, vocabulary, profile, kind).is_grade, vacant(sheet)
    columns, warnings = match_columns(sheet, profile, is_grade, vocabulary.tunnels)
    if not _has_kinds(sheet, profile) and len(vocabulary.scales[kind]) > 2:
        warnings += [
            tr(
                "Column {heading!r} was taken as an attribute. If these are lamps or ballasts, choose that kind "
                "(--kind).",
                heading=column.heading,
            )
            for column in columns
            if column.name in EVENT_DATES
        ]
        columns = [replace(column, name=None) if column.name in EVENT_DATES else column for column in columns]
    if fault := missing_columns(sheet, columns, profile):
        return CheckedFile(sheet, columns, [], [], [], fault)
    warnings += fill_down(sheet, columns)
    sheet.drop(empty)
    reader = _RowReader(sheet, columns, vocabulary, profile)
    rows = reader.rows(kind, progress)
    places = {column.label: column.place for column in columns}
    rejections = sorted(dict.fromkeys(reader.rejections), key=lambda each: (each.row, places.get(each.column, 0)))
    return CheckedFile(
        sheet, columns, rows, rejections, [f"{sheet.file}: {text}" for text in warnings], None, listed_work is not None
    )


def _no_heading(parse: Callable[[str], str]) -> Callable[[str], str]:
    def checked(text: str) -> str:
        if not text[-1].isdecimal() and column_named(text) in ("number", "grade", "date", "facility"):
            message = tr("{value!r} is a heading, not a number. Name the header row (--header-row ROW).", value=text)
            raise InputError(message)
        return parse(text)

    return checked


class _RowReader(CellReader):
    def __init__(self, sheet: Sheet, columns: list[Column], vocabulary: Vocabulary, profile: Profile) -> None:
        super().__init__(sheet, profile.no_value)
        self.columns, self.vocabulary, self.profile = columns, vocabulary, profile
        self.named = {column.name: column for column in columns if column.name}
        self.blank: list[Any] = [None] * len(sheet.rows)
        scores = ["grade"] if profile.bands else []
        self.mark = profile.decimal or decimal_mark(self._different(*QUANTITIES, *scores), sheet.delimiter)
        self.day_first = day_comes_first(self._different(*_DATES) | {column.date for column in columns})

    def rows(self, usual_kind: str, progress: Progress) -> list[Row]:
        places, figures, kinds = self._places(), self._figures(), self._kinds(usual_kind)
        if COUNT in self.named:
            return self._counted(places, figures, kinds)
        numbers, notes = self._values("number", _no_heading(parse_asset_number)), self._values("note", str)
        self._require(self.named["number"], numbers, None, tr("The number is missing. Every row needs one."))
        progress(0.3)
        findings = Findings(self, kinds, self.vocabulary, GradeReader(self.vocabulary.scales, self.profile, self.mark))
        *earlier, (dates, grades) = self._rounds(findings)
        works = findings.works(self.named.get("work"), self.named.get("restores"))
        if self.profile.remarks and "note" in self.named:
            remarked = findings.remarked_works(self.named["note"], self.profile)
            works = [stated or other for stated, other in zip(works, remarked, strict=True)]
        work_dates = dates
        if "work_date" in self.named:
            work_dates = [
                own or shared for own, shared in zip(self._dates(self.named["work_date"]), dates, strict=True)
            ]
        if column := self.named.get("work_date") or self.named.get("date"):
            self._require(column, work_dates, works, tr("The date is missing. A work needs one."))
        elif any(works):
            raise InputError(tr("{file} has works but no date for them. Add a work_date column.", file=self.sheet.file))
        progress(0.6)
        installed = self._dates(self.named.get("installed"))
        asset = (
            kinds,
            self._values("lane", parse_name),
            numbers,
            self._quantities("kp"),
            installed,
            self._attributes(),
        )
        events = [self._events(name, kinds) for name in EVENT_DATES if name in self.named]
        costs, bad, none = self._quantities("cost"), {rejection.row for rejection in self.rejections}, self.blank

        def made(*record: list[Any]) -> Iterator[Row]:
            every = map(
                partial(tuple.__new__, Row), zip(self.sheet.rows, places, figures, *asset, *record, strict=True)
            )
            return (row for row in every if row.row not in bad) if bad else every

        rows = list(made(dates, grades, notes, works, work_dates, costs))
        others = [row for each in earlier for row in made(*each, none, none, none, none) if row.grade is not None]
        others += [row for each in events for row in made(none, none, none, *each, none) if row.works]
        return sorted(others + rows, key=attrgetter("row")) if others else rows

    def _counted(self, places: list[Place], figures: list[Figures], kinds: list[Any]) -> list[Row]:
        """A row for each asset that a table of counts stands for."""
        reader = GradeReader(self.vocabulary.scales, self.profile)
        rank = cache(lambda grade, kind: reader.rank(grade, kind) if kind else 0)
        source = self.named.get("date") or self.named["work_date"]
        dates, installed = self._dates(source), self._dates(self.named.get("installed"))
        assets = zip(kinds, self._values("lane", parse_name), installed, self._attributes(), strict=True)
        counted = counted_grades(self, self.columns, lambda column, index: rank(column.mark, kinds[index]))
        rows: list[Row] = []
        for index, ((kind, lane, since, attributes), grades) in enumerate(zip(assets, counted, strict=True)):
            if dates[index] is None and set(grades) - {None}:
                self.require(index, source.place, tr("The date is missing. A grade needs one."))
            where = self.sheet.rows[index], places[index], figures[index], kind, lane
            for number, grade in enumerate(grades, start=1):
                found = None if grade is None else dates[index], grade
                rows.append(Row(*where, f"{UNNAMED}{number}", None, since, attributes, *found, None, None, None, None))
            check_size(self.sheet.file, len(rows), 1)
        bad = {rejection.row for rejection in self.rejections}
        return [row for row in rows if row.row not in bad]

    def _events(self, name: str, kinds: list[Any]) -> tuple[list[Any], list[Any]]:
        """The works and dates that a column of failure or replacement dates stands for."""
        column, work = self.named[name], EVENT_DATES[name]
        dates = self._dates(column)
        for index, (day, kind) in enumerate(zip(dates, kinds, strict=True)):
            if day and kind and work not in self.vocabulary.works_of(kind):
                self.reject(
                    index,
                    column.place,
                    tr("Only a kind with two grades can have a failure date. Record an inspection."),
                )
        return [day and (work,) for day in dates], dates

    def _rounds(self, findings: Findings) -> list[tuple[list[Any], list[Any]]]:
        """The dates and grades of each inspection that a row can hold."""
        graded = [column for column in self.columns if column.name == "grade"]
        dated = {column.round: column for column in self.columns if column.name == "date"}
        rounds = []
        for name in sorted(dict.fromkeys(column.round for column in graded), key=lambda name: name == ""):
            columns = [column for column in graded if column.round == name]
            grades = findings.grades(columns)
            if source := dated.get(name) or (None if columns[0].date else self.named.get("work_date")):
                dates = self._dates(source)
                self._require(source, dates, grades, tr("The date is missing. A grade needs one."))
            else:
                try:
                    style = DateStyle(self.day_first, self.profile.date_format, from_1904=self.sheet.from_1904)
                    dates = [parse_date(columns[0].date, style).isoformat()] * len(grades)
                except InputError as error:
                    raise InputError(
                        str(Rejection(self.sheet.file, self.sheet.header_row, columns[0].heading, "", str(error)))
                    ) from None
            rounds.append((dates, grades))
        return rounds or [(self._dates(dated.get("")), self.blank)]

    def _different(self, *names: str) -> set[str]:
        return set(chain(*(self.sheet.columns[column.place] for column in self.columns if column.name in names)))

    def _values(self, name: str, parse: Callable[[str], Any]) -> list[Any]:
        return self.read(self.named[name].place, parse) if name in self.named else self.blank

    def _require(self, column: Column, values: list[Any], needed_by: list[Any] | None, message: str) -> None:
        if None in values:
            for index, value in enumerate(values):
                if value is None and (needed_by is None or needed_by[index] is not None):
                    self.require(index, column.place, message)

    def _places(self) -> list[Place]:
        @cache
        def place(office: str, route: str, facility: str, direction: str, branch: str) -> Place:
            return Place(office or "", route or "", facility, words.direction(f"{direction or ''} {branch or ''}"))

        parts = [self._values(name, parse_name) for name in ("office", "route", "facility", "direction", "branch")]
        self._require(self.named["facility"], parts[2], None, tr("The facility is missing. Every row needs one."))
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

    def _dates(self, column: Column | None) -> list[Any]:
        if column is None:
            return self.blank
        style = DateStyle(
            self.day_first, self.profile.date_format, "年度" in column.heading, column.heading, self.sheet.from_1904
        )

        def parse(text: str) -> str | None:
            if is_placeholder(text):
                return None
            if self.sheet.encoding == "Excel" and re.fullmatch(r"\d{4}\.1", text):
                raise InputError(
                    tr("{value!r} could be January, or October with its 0 dropped. Write it like 2002-10.", value=text)
                )
            # An installation date is only read by a format meant for the inspections if it cannot be read without.
            if column.name == "installed" and style.pattern and not re.fullmatch(r"\d\d?\D\d\d?\D\d+", text):
                with suppress(InputError):
                    return parse_date(text, replace(style, pattern=None)).isoformat()
            return parse_date(text, style).isoformat()

        return self.read(column.place, parse)

    def _kinds(self, usual: str) -> list[Any]:
        if "kind" not in self.named:
            return [usual] * len(self.blank)
        cells = self.sheet.columns[self.named["kind"].place]
        if "scale" in self.named:
            for name, scale in dict.fromkeys(zip(cells, self.sheet.columns[self.named["scale"].place], strict=True)):
                if name and scale:
                    self.vocabulary.define(name, tuple(scale.split(SCALE_MARK)))
        blank = set(filter(self.is_blank, set(cells)))
        kinds = self._values("kind", self.vocabulary.kind)
        return [usual if cell in blank else kind for kind, cell in zip(kinds, cells, strict=True)]

    def _attributes(self) -> list[dict[str, str]]:
        columns = [column for column in self.columns if column.name in (None, *ATTRIBUTES)]
        names = [column.name or column.heading.removeprefix(ATTRIBUTE_MARK) for column in columns]

        @cache
        def attributes(*values: str | None) -> dict[str, str]:
            return {name: value for name, value in zip(names, values, strict=True) if value is not None}

        values = [self._attribute(column, name) for column, name in zip(columns, names, strict=True)]
        return list(map(attributes, *values)) if columns else [attributes()] * len(self.blank)

    def _attribute(self, column: Column, name: str) -> list[str | None]:
        shown = decimal_mark(set(self.sheet.columns[column.place]), self.sheet.delimiter) or self.mark
        # In a file of commas, 1,2 is more likely a list than a number.
        commas = self.mark == "comma" or (shown == "comma" and self.sheet.delimiter != ",")

        def value(text: str) -> str:
            grouped = re.search("[,.]" if commas else "[,，]", text)
            number = number_or_text(text, "comma" if commas else "point") if grouped else text
            return f"{number:.15g}" if isinstance(number, float) else words.attribute(name, text)

        return self.read(column.place, value)
