"""The plain tables of `fit --table`: lifetimes, pairs of observations, histories, or counts of defects."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fms_app.errors import InputError
from fms_app.importing.formats.header import Lexicon
from fms_app.importing.layout.cells import CellReader
from fms_app.importing.opening import read_sheets
from fms_app.importing.profile import Profile
from fms_app.importing.vocabulary.headings import split_unit
from fms_app.importing.vocabulary.numbers import decimal_mark, number_or_text, parse_number
from fms_app.importing.vocabulary.words import grade_rank
from fms_app.language import listed, tr
from fms_app.names import name_key

LAYOUTS = {
    "pairs": ("before", "after", "interval"),
    "histories": ("asset", "age", "grade"),
    "lifetimes": ("lower", "upper"),
    "counts": ("events", "exposure"),
}
_OPTIONAL = {"lifetimes": ("entry",), "counts": ("next_exposure",)}
TIMES = ("interval", "age", "lower", "upper", "entry")
_KNOWN = {
    name.replace("_", ""): name for names in (("count",), *LAYOUTS.values(), *_OPTIONAL.values()) for name in names
}
_LARGEST = 1e12
_MOST_FAULTS = 50


@dataclass(frozen=True)
class PlainTable:
    """`columns` holds the layout's columns and `count`; grades are ranks. `others` are the rest, by heading.

    `conflicts` are the pairs of rows that give one asset two grades at one age.
    """

    layout: str
    columns: dict[str, list[Any]]
    others: dict[str, list[float | str | None]]
    conflicts: list[tuple[int, int]] = field(repr=False)  # the repr is a fingerprint that databases hold


def read_plain_table(
    path: Path, grades: tuple[str, ...], covariates: Sequence[str], reading: Profile, of_counts: bool = False
) -> PlainTable:
    """`covariates` are the headings that will be used, whose numbers must agree on a decimal mark.

    Counts of defects suit only their own fit, which asks for a table `of_counts`.
    """
    sheet = read_sheets(path, Lexicon(lambda cell: _column_of(cell) in _KNOWN.values()), reading)[0]
    places = {_column_of(heading): place for place, heading in enumerate(sheet.header)}
    places |= {name_key(heading): place for place, heading in enumerate(sheet.header)}
    layouts = [name for name, needed in LAYOUTS.items() if places.keys() >= set(needed)]
    layout = next((name for name in layouts if (name == "counts") == of_counts), None)
    if layout is None and of_counts:
        message = tr(
            "{file} needs the columns events and exposure. It has: {headings}.",
            file=sheet.file,
            headings=listed(sheet.header, most=12),
        )
        raise InputError(message)
    if layout is None and layouts:
        raise InputError(tr("{file} holds counts of defects. Fit it with `fms fit poisson`.", file=sheet.file))
    if layout is None:
        message = tr(
            "{file} needs the columns lower and upper; or before, after and interval; or asset, age and grade. "
            "It has: {headings}.",
            file=sheet.file,
            headings=listed(sheet.header, most=12),
        )
        raise InputError(message)
    if layout in ("pairs", "histories") and not grades:
        raise InputError(tr("A table needs its grades, best first: --grades OK,B,A,AA."))
    optional = ("count", *_OPTIONAL.get(layout, ()))
    names = [*LAYOUTS[layout], *(name for name in optional if name in places)]
    numeric = {
        *(name for name in names if of_counts or name in (*TIMES, "count")),
        *map(name_key, covariates),
    } & places.keys()
    cells = {cell for name in numeric for cell in sheet.columns[places[name]]}
    mark = reading.decimal or decimal_mark(cells, sheet.delimiter)

    def grade(text: str) -> int:
        if (rank := grade_rank(text, grades)) is None:
            raise InputError(tr("{value!r} is not one of {allowed}. Correct it.", value=text, allowed=listed(grades)))
        return rank

    def amount(text: str) -> float:
        if not 0 <= (value := parse_number(text, mark)) <= _LARGEST:
            message = tr(
                "{value!r} is outside {least:,.0f} to {most:,.0f}. Check the number and its unit.",
                value=text,
                least=0,
                most=_LARGEST,
            )
            raise InputError(message)
        return value

    def bound(text: str) -> float:
        return math.inf if name_key(text).lstrip("+") in ("inf", "infinity", "∞") else amount(text)

    reader = CellReader(sheet)
    parsers: dict[str, Any] = {"asset": name_key, "before": grade, "after": grade, "grade": grade, "upper": bound}
    columns: dict[str, list[Any]] = {"count": [1.0] * len(sheet.rows)}
    for name in names:
        columns[name] = reader.read(places[name], parsers.get(name, amount))
        for index, value in enumerate(columns[name]):
            if (
                value is None
                and name not in ("upper", "entry", "next_exposure")
                and not (name == "lower" and _fails(reader, places, index))
            ):
                reader.require(index, places[name], tr("The value is missing. Fill it in, or remove the row."))
    if layout == "lifetimes" and not reader.rejections:
        _settle_lifetimes(reader, places, columns)
    if of_counts and not reader.rejections:
        _settle_counts(reader, places, columns)
    taken = {places[name] for name in names if name != "asset"}
    others = {
        " ".join(heading.split()): reader.read(place, lambda text: number_or_text(text, mark))
        for place, heading in enumerate(sheet.header)
        if heading and (place not in taken or name_key(heading) in map(name_key, covariates))
    }
    if reader.rejections:
        faults = sorted(reader.rejections, key=lambda rejection: rejection.row)
        raise InputError("\n".join(map(str, faults[:_MOST_FAULTS])))
    return PlainTable(layout, columns, others, _two_grades(sheet.rows, columns) if layout == "histories" else [])


def _column_of(heading: str) -> str:
    """A heading without its unit. `Next Exposure` and `next-exposure` are both `next_exposure`."""
    name = split_unit(heading)[0]
    return _KNOWN.get(name.replace("_", "").replace("-", ""), name)


def _two_grades(rows: Sequence[int], columns: dict[str, list[Any]]) -> list[tuple[int, int]]:
    first: dict[tuple[str, float], int] = {}
    keys, grade = zip(columns["asset"], columns["age"], strict=True), columns["grade"]
    others = [first.setdefault(key, index) for index, key in enumerate(keys)]
    return [(rows[other], rows[index]) for index, other in enumerate(others) if grade[other] != grade[index]]


def _fails(reader: CellReader, places: dict[str, int], index: int) -> bool:
    return not reader.is_blank(reader.sheet.columns[places["upper"]][index])


def _settle_counts(reader: CellReader, places: dict[str, int], columns: dict[str, list[Any]]) -> None:
    """An empty `next_exposure` is none, as in the rows of past years."""
    if "next_exposure" in columns:
        columns["next_exposure"] = [each or 0.0 for each in columns["next_exposure"]]
    for index, (events, exposure) in enumerate(zip(columns["events"], columns["exposure"], strict=True)):
        if events % 1:
            reader.reject(index, places["events"], tr("Give a whole number of events, not a rate."))
        elif events and not exposure:
            message = tr("Events need some exposure. Give the time over which they were counted, such as lamp-years.")
            reader.reject(index, places["exposure"], message)


def _settle_lifetimes(reader: CellReader, places: dict[str, int], columns: dict[str, list[Any]]) -> None:
    """An empty `upper` is a part still working, and an empty `lower` one that had failed when first seen."""
    columns["entry"] = [entry or 0.0 for entry in columns.get("entry", [0.0] * len(columns["lower"]))]
    columns["upper"] = [math.inf if upper is None else upper for upper in columns["upper"]]
    lowers = columns["lower"]
    for index, (lower, upper, entry) in enumerate(zip(lowers, columns["upper"], columns["entry"], strict=True)):
        if upper < (lower or 0):
            message = tr(
                "It is below lower ({lower:g}). Correct it, or leave it empty if the part has not failed.", lower=lower
            )
            reader.reject(index, places["upper"], message)
        elif entry > (upper if math.isfinite(upper) else lower or 0):
            reader.reject(index, places["entry"], tr("It is after the part was last seen. Correct it."))
        lowers[index] = max(lower or 0, entry)
