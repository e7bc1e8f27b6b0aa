"""Which heading is which column."""

import re
from dataclasses import dataclass

from fms_app.errors import InputError
from fms_app.importing.dates import parse_date
from fms_app.importing.sheet import Sheet
from fms_app.language import listed, tr
from fms_app.names import name_key, resembling

# Where a file has two headings for one column, the earlier one here is taken.
HEADINGS = {
    "office": "管理事務所名 事務所名 管理事務所 事務所",
    "route": "路線名 路線 road",
    "facility": "トンネル名 トンネル名称 tunnel tunnel_name facility_name 施設名 施設名称 トンネル",
    "facility_type": "施設区分",
    "direction": "上下線区分 上下区分 上下 上下線 上下別 方向",
    "branch": "ルート区分",
    "length_m": "トンネル延長 延長 length tunnel_length",
    "daily_traffic": "交通量 日交通量",
    "heavy_share": "大型車混入率",
    "detour_extra_km": "",
    "detour_km": "迂回路延長",
    "section_km": "区間延長",
    "kind": "設備区分",
    "number": "灯具番号 灯具No 器具番号 器具No 設備番号 luminaire_number luminaire_no asset_number 番号",
    "lane": "車線区分 車線",
    "kp": "キロポスト",
    "installed": "設置年月日 設置日 設置年月 設置年 設置年度 installation_date install_date date_installed",
    "lighting": "照明種類 照明種別",
    "material": "材質",
    "date": "点検日 検査実施日 点検年月日 点検実施日 検査日 inspection_date 点検年月 点検年 点検年度 日付",
    "work_date": "施工日 施工年月日 補修日 施工年度",
    "grade": "総合判定 判定 健全度 判定区分 判定結果 点検結果",
    "note": "所見 備考 notes remark remarks",
    "work": "工種 補修工法",
    "cost": "費用 金額 工事費",
}
ATTRIBUTES = ("lighting", "material")
_UNIT = re.compile(r"(.+?)[(\[【]([^)\]】]*)[)\]】]")


def _plain(text: str) -> str:
    return re.sub(r"[_\-.:*※]", "", name_key(text))


_SPELLINGS = {word: name for name, words in HEADINGS.items() for word in (name, *words.split())}
_KNOWN = {_plain(word): (name, rank) for rank, (word, name) in enumerate(_SPELLINGS.items())}


@dataclass(frozen=True)
class Column:
    """`name` is the column that a heading was taken as, or None for an attribute of the asset."""

    place: int
    heading: str
    name: str | None
    unit: str = ""


def split_unit(heading: str) -> tuple[str, str]:
    """延長(m) is 延長 in m."""
    parts = _UNIT.fullmatch(name_key(heading))
    return (parts[1], parts[2]) if parts else (name_key(heading), "")


def column_named(heading: str) -> str | None:
    return _KNOWN.get(_plain(split_unit(heading)[0]), (None, 0))[0]


def match_columns(sheet: Sheet) -> tuple[list[Column], list[str]]:
    """The columns of an inventory file, and warnings about its headings."""
    ranked = sorted(enumerate(sheet.header), key=lambda each: _KNOWN.get(_plain(split_unit(each[1])[0]), ("", 0))[1])
    columns: list[Column] = []
    warnings = []
    for place, heading in ranked:
        name = column_named(heading)
        if not heading:
            if any(sheet.columns[place]):
                warnings.append(tr("Column {place} has no heading, and was left out.", place=place + 1))
            continue
        twin = next((each for each in columns if name_key(each.heading) == name_key(heading)), None)
        if twin and name != "grade":
            if sheet.columns[twin.place] == sheet.columns[place]:
                continue
            raise InputError(tr("{file} has two columns headed {name!r}. Rename one.", file=sheet.file, name=heading))
        if name != "grade" and any(each.name == name for each in columns):
            name = None
        columns.append(Column(place, " ".join(heading.split()), name, split_unit(heading)[1]))
    columns.sort(key=lambda column: column.place)
    hints = _resemblances(columns)
    _require_columns(sheet, columns, hints)
    return columns, warnings + hints


def _resemblances(columns: list[Column]) -> list[str]:
    taken = {column.name for column in columns}
    free = [word for word, name in _SPELLINGS.items() if name not in taken]
    return [
        tr(
            "Heading {heading!r} was taken as an attribute. If it means {known!r}, rename it.",
            heading=column.heading,
            known=known,
        )
        for column in columns
        if column.name is None and (known := resembling(column.heading, free, cutoff=0.72))
    ]


def _require_columns(sheet: Sheet, columns: list[Column], hints: list[str]) -> None:
    names = {column.name for column in columns}
    dated = bool(names & {"date", "work_date"})
    missing = [name for name in ("facility", "number") if name not in names]
    if names & {"grade", "work"} and not dated:
        missing.append("date")
    # Without this, a file with its grades in some other form would go in as a mere ledger.
    if not names & {"grade", "work"} and (dated or any(_is_date(column.heading) for column in columns)):
        missing.append("grade")
    if missing:
        message = tr(
            "{file} has no column {wanted}. Its headings are: {headings}. Add the column, or rename its heading.",
            file=sheet.file,
            wanted=listed([f"{name} ({HEADINGS[name].split()[0]})" for name in missing]),
            headings=listed([column.heading[:40] for column in columns], most=12),
        )
        raise InputError("\n".join([message, *hints]))


def _is_date(heading: str) -> bool:
    try:
        parse_date(re.sub("点検|判定|健全度|結果", "", heading))
    except InputError:
        return False
    return True
