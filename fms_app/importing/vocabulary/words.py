"""The words that offices use for directions, kinds, grades and works, and what FMS calls them."""

import re
from collections.abc import Mapping

from fms_app.importing.vocabulary.headings import HEADINGS
from fms_app.language import current_language
from fms_app.names import name_key

REPLACEMENT = "replacement"
# The installation of an earlier asset in the same place, which a newer ledger has superseded.
INSTALLATION = "installation"
# The day on which a lamp or ballast failed. It is kept among the works, as an event that leaves the worst grade.
FAILURE = "failure"


def _spellings(**names: str) -> dict[str, str]:
    return {
        name_key(word): name.replace("_", "-")
        for name, words in names.items()
        for word in (name.replace("_", "-"), *words.split())
    }


_DIRECTIONS = _spellings(
    up="上り 上り線 上 上線", down="下り 下り線 下 下線", two_way="対面 対面通行 上下 上下線 上下一体 twoway both"
)
_KINDS = _spellings(
    luminaire="灯具 照明 照明設備 照明器具 照明灯具 luminaires",
    lamp="ランプ 照明ランプ lamps",
    ballast="安定器 ballasts",
)
_GRADES = _spellings(
    lit="点灯", dark="不点 不点灯", working="正常", failed="故障", ok="異常なし 異常無 異常無し 損傷なし"
)
_FACILITY_TYPES = _spellings(tunnel="トンネル")
_ATTRIBUTES = {
    "lighting": _spellings(basic="基本 基本照明", entrance="緩和 緩和照明 入口照明"),
    "lamp_type": _spellings(
        low_pressure="低圧ナトリウム 低圧ナトリウム灯 低圧ナトリウムランプ 低圧 NX low-pressuresodium LPS",
        high_pressure="高圧ナトリウム 高圧ナトリウム灯 高圧ナトリウムランプ 高圧 NH NHT high-pressuresodium HPS",
        fluorescent="蛍光灯 蛍光ランプ 蛍光 Hf FHF",
    ),
    "circuit": _spellings(
        day="昼間 昼",
        night="夜間 夜",
        late_night="深夜 latenight",
        emergency="非常 非常用 非常時",
        sunny_1="晴天-1 晴天1",
        sunny_2="晴天-2 晴天2",
        cloudy_1="曇天-1 曇天1",
        cloudy_2="曇天-2 曇天2",
    ),
    "material": _spellings(steel="鋼板 鋼板製", stainless="SUS ステンレス ステンレス鋼板 stainlesssteel"),
}
_LIGHTING = _spellings(basic="基本", entrance="緩和 入口", exit="出口")
_DERUSTING = ("錆除去・防錆剤", "錆除去", "防錆剤", "錆除去防錆剤", "derusting", "derust")
WORKS = {
    REPLACEMENT: (
        "更新",
        "交換",
        "灯具交換",
        "灯具更新",
        "器具交換",
        "器具更新",
        "取替",
        "取替え",
        "取り替え",
        "replace",
        "replaced",
    ),
    INSTALLATION: ("設置",),
    FAILURE: ("故障", "不点", "不点灯", "球切れ", "failed"),
    "derust-B": (*_DERUSTING, "錆除去・防錆剤(B)", "錆除去(B)", "derusting (B)"),
    "derust-A": (*_DERUSTING, "錆除去・防錆剤(A)", "錆除去(A)", "derusting (A)"),
    "secure-AA": (
        "落下防止対策",
        "落下防止処置",
        "落下防止",
        "落下防止対策(AA)",
        "securing",
        "securing (AA)",
        "fall prevention",
    ),
}
REPAIR_REMARK = re.compile(r"(落下防止|錆除去|防錆|交換|更新|取替).{0,6}(実施|済|完了)")


def as_typed(name: str) -> str:
    """The word for a kind or a work that a message should offer, in the user's language."""
    japanese = {
        "luminaire": "灯具",
        "lamp": "ランプ",
        "ballast": "安定器",
        "derust-B": "錆除去(B)",
        "derust-A": "錆除去(A)",
    }
    return japanese.get(name, WORKS.get(name, (name,))[0]) if current_language() == "ja" else name


def as_heading(column: str) -> str:
    return HEADINGS[column].split()[0] if current_language() == "ja" and HEADINGS[column] else column


def direction(text: str) -> str:
    """`up`, `down`, `two-way` or the text itself; any words after the first are kept."""
    first, _, rest = " ".join(text.split()).partition(" ")
    return (
        _DIRECTIONS.get(name_key(text).strip(".。()").removesuffix("方面"))
        or f"{_DIRECTIONS.get(name_key(first), first)} {rest}".strip()
    )


def kind_key(text: str) -> str:
    return _KINDS.get(name_key(text), name_key(text))


def grade_rank(text: str, scale: tuple[str, ...]) -> int | None:
    key = re.sub(r"(?<=[0-9])\.0$", "", name_key(text))
    keys = list(map(name_key, scale))
    bare = re.sub(r"^(判定|健全度|ランク)|(判定|ランク)$|[(:].+$", "", key)  # A判定, or III(早期措置段階)
    return next((keys.index(each) for each in (key, _GRADES.get(key), bare) if each in keys), None)


def facility_type(text: str) -> str:
    return _FACILITY_TYPES.get(name_key(text), text)


def attribute(name: str, text: str) -> str:
    return _ATTRIBUTES.get(name, {}).get(name_key(text), text)


def lighting_of(attributes: Mapping[str, str]) -> str:
    """The kind of lighting that an asset's attributes name, under whatever heading; or blank."""
    keys = (name_key(each).removesuffix("照明").removesuffix("部") for each in attributes.values())
    return next((_LIGHTING[key] for key in keys if key in _LIGHTING), attributes.get("lighting", ""))


def events(grades: tuple[str, ...]) -> dict[str, tuple[int | None, int]]:
    """What can be recorded besides repairs, with the grade that each treats and leaves."""
    return {REPLACEMENT: (None, 0), INSTALLATION: (None, 0)} | ({FAILURE: (None, 1)} if len(grades) == 2 else {})


def works_meant(text: str, names: tuple[str, ...]) -> tuple[str, ...]:
    """The works that `text` can mean, of those in `names`."""
    key = name_key(text)
    exact = tuple(name for name in names if name_key(name) == key)
    return exact or tuple(name for name in names if key in map(name_key, WORKS.get(name, ())))
