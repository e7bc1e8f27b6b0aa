"""The headings that FMS knows."""

import re

from fms_app.names import name_key

# Where a file has two headings for one column, the earlier one here is taken.
HEADINGS = {
    "office": "管理事務所名 事務所名 管理事務所 事務所",
    "route": "路線名 路線 road",
    "facility": "トンネル名 トンネル名称 tunnel tunnel_name facility_name 施設名 施設名称 トンネル",
    "facility_type": "施設区分 施設分類",
    "direction": "上下線区分 上下区分 上下 上下線 上下別 上り下り 上り/下り 上り・下り 方向 bound",
    "branch": "ルート区分",
    "length_m": "トンネル延長 延長 length tunnel_length",
    "daily_traffic": "交通量 日交通量",
    "heavy_share": "大型車混入率",
    "detour_extra_km": "",
    "detour_km": "迂回路延長",
    "section_km": "区間延長",
    "kind": "設備区分",
    "number": "灯具番号 灯具No 照明番号 照明No 器具番号 器具No 設備番号 管理番号 "
    "luminaire_number luminaire_no asset_number asset_no light_number light_no fixture_number fixture_no 番号",
    "lane": "車線区分 車線 左右 左右区分",
    "kp": "キロポスト",
    "installed": "設置年月日 設置日 設置年月 設置年 設置年度 架設年 架設年度 "
    "installation_date install_date date_installed installed_on year_installed installation_year",
    "lighting": "照明種類 照明種別",
    "material": "材質",
    "lamp_type": "ランプ種別 ランプ種類 光源 光源種別",
    "circuit": "回路 回路区分 点灯回路 点灯区分 調光区分",
    "date": "点検日 検査実施日 点検年月日 点検実施日 点検実施年月日 "
    "検査日 inspection_date date_inspected inspected_on 点検年月 点検年 点検年度 日付",
    "work_date": "施工日 施工年月日 補修日 施工年度",
    "failed": "故障日 不点日 故障発生日 不点発生日 故障年月日 不点年月日 球切れ日 failure_date date_failed failed_on",
    "replaced": "交換日 取替日 交換年月日 取替年月日 replacement_date date_replaced replaced_on",
    "grade": "総合判定 判定 健全度 判定区分 判定結果 点検結果 inspection_result result",
    "note": "所見 備考 notes remark remarks comment comments",
    "work": "工種 補修工法",
    "restores": "回復水準",
    "scale": "健全度区分一覧",
    "cost": "費用 金額 工事費",
}
# The columns that an export begins with.
IDENTITY = ("office", "route", "facility", "direction", "kind", "lane", "number")
ATTRIBUTE_MARK = "attribute:"
# Added to a file of rejected rows, and passed over when it comes back.
PROBLEM = {"en": "import_problem", "ja": "取込みエラー内容"}
# Dates that are events in the life of a lamp or ballast. In a file of any other kind they are attributes.
EVENT_DATES = {"failed": "failure", "replaced": "replacement"}
ATTRIBUTES = ("lighting", "material", "lamp_type", "circuit")
_OF_AN_ASSET = re.compile(
    "(?:対象|不良|該当)?(?:灯具|照明灯?|照明器具|器具|設備|灯体|機器|資産|灯|ランプ|luminaire|light|fixture|asset|lamp)"
    "(?:管理|識別)?(?:id|no|番号?|記号|コード|名称?|#|number|code|tag|ref)"
    "|(?:対象|不良|該当)?灯具|luminaire|管理(?:id|no|記号)"
)
_UNIT = re.compile(r"(.+?)[(\[【]([^)\]】]*)[)\]】]")


def _plain(text: str) -> str:
    return re.sub(r"[_\-.:*※]", "", name_key(text))


SPELLINGS = {word: name for name, words in HEADINGS.items() for word in (name, *words.split())}
_KNOWN = {_plain(word): (name, rank) for rank, (word, name) in enumerate(SPELLINGS.items())}


def split_unit(heading: str) -> tuple[str, str]:
    """延長(m) is 延長 in m."""
    parts = _UNIT.fullmatch(name_key(heading))
    return (parts[1], parts[2]) if parts else (name_key(heading), "")


def column_named(heading: str) -> str | None:
    name, remark = split_unit(heading)
    return None if re.search("予定|計画|次回|plan|next", remark) else _KNOWN.get(_plain(name), (None, 0))[0]


def names_an_asset(heading: str) -> bool:
    """Whether it is one of the many further ways to head the assets' numbers, such as 灯具ID."""
    return bool(_OF_AN_ASSET.fullmatch(_plain(split_unit(heading)[0])))


def could_count_rows(heading: str) -> bool:
    """Whether a heading for the number is so vague that it may also stand over 1, 2, 3 down the rows."""
    return _plain(heading) in ("番号", "管理番号")


def precedence(heading: str) -> int:
    return _KNOWN.get(_plain(split_unit(heading)[0]), ("", 0))[1]


def attribute_heading(name: str) -> str:
    """The heading under which an attribute is exported, so that it comes back as one."""
    could_mislead = (
        column_named(name)
        or re.search("[0-9]|判定|健全度|点検|回|grade|date", name)
        or re.fullmatch("[A-Z]{1,3}", name)
    )
    return ATTRIBUTE_MARK + name if could_mislead and name not in ATTRIBUTES else name
