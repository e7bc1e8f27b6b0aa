"""The plain tables of `fit --table`: pairs of observations, or histories."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fms_app.errors import InputError
from fms_app.importing.cells import CellReader
from fms_app.importing.headings import split_unit
from fms_app.importing.numbers import decimal_mark, number_or_text, parse_number
from fms_app.importing.profile import Profile
from fms_app.importing.sheet import read_sheets
from fms_app.importing.words import grade_rank
from fms_app.language import listed, tr
from fms_app.names import name_key

LAYOUTS = {"pairs": ("before", "after", "interval"), "histories": ("asset", "age", "grade")}
_KNOWN = {"count", *(name for names in LAYOUTS.values() for name in names)}
_LARGEST = 1e9


@dataclass(frozen=True)
class PlainTable:
    """`columns` holds the layout's columns and `count`; grades are ranks."""

    layout: str
    columns: dict[str, list[Any]]
    covariates: dict[str, list[float | str | None]]


def read_plain_table(
    path: Path,
    grades: tuple[str, ...],
    covariates: Sequence[str],
    reading: Profile,
) -> PlainTable:
    sheet = read_sheets(path, lambda cell: split_unit(cell)[0] in _KNOWN, reading)[0]
    places = {split_unit(heading)[0]: place for place, heading in enumerate(sheet.header)}
    places |= {name_key(heading): place for place, heading in enumerate(sheet.header)}
    layout = next((name for name, needed in LAYOUTS.items() if places.keys() >= set(needed)), None)
    if layout is None:
        message = tr(
            "{file} needs the columns before, after and interval, or asset, age and grade. It has: {headings}.",
            file=sheet.file,
            headings=listed(sheet.header, most=12),
        )
        raise InputError(message)
    if unknown := [name for name in covariates if name_key(name) not in places]:
        message = tr(
            "There is no covariate {name!r}. Choose from: {known}.", name=unknown[0], known=listed(sheet.header, 20)
        )
        raise InputError(f"{sheet.file}: {message}")
    numeric = [places[name] for name in ("interval", "age", "count", *map(name_key, covariates)) if name in places]
    mark = reading.decimal or decimal_mark(
        {cell for place in numeric for cell in sheet.columns[place]}, sheet.delimiter
    )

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

    reader = CellReader(sheet)
    parsers: dict[str, Any] = {"asset": name_key, "before": grade, "after": grade, "grade": grade}
    columns: dict[str, list[Any]] = {"count": [1.0] * len(sheet.rows)}
    for name in (*LAYOUTS[layout], *(["count"] if "count" in places else [])):
        columns[name] = reader.read(places[name], parsers.get(name, amount))
        for index in (index for index, value in enumerate(columns[name]) if value is None):
            reader.require(index, places[name], tr("The value is missing. Fill it in, or remove the row."))
    values = {name: reader.read(places[name_key(name)], lambda text: number_or_text(text, mark)) for name in covariates}
    if reader.rejections:
        raise InputError("\n".join(map(str, sorted(reader.rejections, key=lambda rejection: rejection.row)[:50])))
    return PlainTable(layout, columns, values)
