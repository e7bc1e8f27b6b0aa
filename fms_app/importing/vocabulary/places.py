"""Tunnels, directions, lanes and dates as titles, headings and the names of sheets mention them."""

import re
from collections.abc import Collection
from functools import lru_cache

from fms_app.names import half_width, name_key

_LONGEST_TITLE = 300
_WORD = "トンネル|隧道|ずい道"
_SUFFIX = re.compile(rf" ?(?:{_WORD}|tunnel)$|(?:(?<=[^\x21-\x7e])|(?<=[^\x00-\x7e][0-9]))tn?\.?$")
_ALIKE = str.maketrans("一二三四五六七八九ヶ", "123456789ケ")
_LINE, _OPEN, _SHUT = "上り線?|下り線?|(?<![一-鿿])[上下]線", r"[(（【\[<＜〈《]\s*", r"\s*[)）】\]>＞〉》]"
_IN_NAME = re.compile(
    rf"\s*{_OPEN}({_LINE}|上|下|対面|上下線?|up|down){_SHUT}\s*|[\s_・-]*({_LINE})$|^({_LINE})[\s_・-]+"
    rf"|(?:(?<=トンネル)|(?<=隧道)|(?<=tn))[\s_・-]*(上|下)$|(?<=tunnel)[\s_-]+(up|down)$",
    re.IGNORECASE,
)

_YEAR = r"(?:(?:令和|平成|昭和|(?<![a-z])[rhs])\.? ?(?:[0-9]{1,2}|元)|(?<![0-9])(?:19|20)[0-9]{2})"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DAY = (
    rf"{_YEAR} ?(?:[年./-] ?[0-9]{{1,2}} ?[月./-] ?[0-9]{{1,2}}(?![0-9]) ?日?|年 ?[0-9]{{1,2}} ?月)"
    r"|(?<![0-9])(?:(?:19|20)[0-9]{2}[01][0-9][0-3][0-9]|[0-9]{1,2}[/.][0-9]{1,2}[/.][0-9]{4})(?![0-9])"
    rf"|\b(?:[0-9]{{1,2}} {_MONTH}|{_MONTH} [0-9]{{1,2}},?) [0-9]{{4}}\b"
)
_OTHER_DAY = (
    "作成|印刷|出力|提出|報告|改[訂定正]|更新|設置|供用|竣工|予定|前回|次回|printed|created|issued|revised|installed"
)
_WHEN = rf"(?:{_DAY}|{_YEAR}年度?)"
# The first pattern of a name that is found gives its value. Those with no name only take out what would mislead.
_MENTIONS = [
    (name, re.compile(pattern, re.IGNORECASE))
    for name, pattern in (
        ("", rf"(?:{_OTHER_DAY})(?:日|点検日?| on)? ?{_WHEN}|{_WHEN} ?(?:{_OTHER_DAY})(?!書)"),
        ("date", rf"({_DAY})(?: ?\([月火水木金土日]\))?(?: ?[~〜][0-9/.月日 ]*)?"),
        ("year", rf"({_YEAR} ?年度?|\bfy ?[0-9]{{4}}|(?<![^ _(]){_YEAR}(?![^ _)点]))"),
        ("", r"上り線?[・/、,と& ]*下り線?|(?:一般)?[国県都府道市]道 ?[0-9]+号線?"),
        ("direction", rf"({_LINE}|(?<![^(【\[ _-])[上下](?![^)】\] _-]))(?:車線|側|方向|方面)?"),
        ("direction", r"(?<![^(\[_])(up|down)(?![^)\]_])|\b(up|down)[ -]?(?:line|tube|bound|grade|(?<= )(?=[a-z]+$))"),
        ("direction", r"(?<= )(up|down)$|\b((?:north|south|east|west)bound)\b|(対面)(?:通行)?"),
        ("direction", r"^\W*(\w{1,8}(?:方面|行き))\W*$"),
        ("lighting", r"(基本|緩和|入口|出口)(?:部?照明|部?(?![^\W判灯点]))|\b(basic|entrance)(?: lighting|$)"),
        ("lane", r"((?:走行|追越し?)(?:車線)?|[左右](?:側|車線|(?![^\W判灯点])))側?"),
    )
]
_NAMED = re.compile(
    rf"([^\s()【】\[\]「」<>《》〈〉・、,/_:■□●○◆◇▼▽◎]+?(?:{_WORD}|(?<![A-Za-z])TN(?![A-Za-z])))(他|外|ほか|等|群)?"
    r"|((?:[A-Z][\w'-]* )+(?:Tunnel|TUNNEL|TN))\b()"
)
_LEADING = re.compile(
    r"^.*(?:事務所|管内|自動車道|点検結果|点検表|調書|台帳)の?|^(?:(?:The|Lighting|Inspections?|Results?|Report|Of) )+"
)
_ANY_TUNNEL = re.compile(f"|(?:高速)?道路|[各全本当]|対象|山岳|road|highway|all|{_WORD}|tunnel|tn")
_FILLER = re.compile(
    r"照明|設備|灯具|定期|点検|結果|一覧|記録|調書|台帳|実施|現在|続き|つづき|[表票分の線]|\w{1,8}(?:方面|行き)|[\W_]"
    r"|lighting|inspect(?:ions?|ed)|results?|continued|\bon\b",
    re.IGNORECASE,
)


@lru_cache(maxsize=1 << 12)
def tunnel_key(name: str) -> str:
    """What 青葉トンネル, 青葉TN, 青葉隧道 and 青葉 have in common."""
    return name_key(_SUFFIX.sub("", half_width(name).casefold()) or name).translate(_ALIKE)


def has_tunnel_word(name: str) -> bool:
    return bool(_SUFFIX.search(half_width(name).casefold()))


def split_direction(name: str) -> tuple[str, str]:
    """青葉トンネル(上り) is 青葉トンネル and 上り. The direction is blank if the name has none."""
    found = _IN_NAME.search(name)
    bare = found and (name[: found.start()] + name[found.end() :]).strip()
    return (bare, next(filter(None, found.groups()))) if found and bare else (name, "")


def mentions(text: str, tunnels: Collection[str] = (), dates: bool = True) -> tuple[dict[str, str], str]:
    """The facility, direction, lane, lighting, date and year that a text names, and the text without them.

    One that it names in two ways, as in 青葉トンネル・若葉トンネル, is left out. A name that lacks the word for tunnel
    counts if its key is among `tunnels`.
    """
    if len(text) > _LONGEST_TITLE:
        return {}, text
    rest, found = half_width(text), dict[str, list[str]]()
    for name, pattern in _MENTIONS:
        if name not in found and (dates or name not in ("date", "year")) and (matches := list(pattern.finditer(rest))):
            found |= {name: [next(filter(None, each.groups())) for each in matches]} if name else {}
            rest = pattern.sub(" ", rest)
    for match in list(_NAMED.finditer(rest)):
        name = _LEADING.sub("", match[1] or match[3])
        if not (_ANY_TUNNEL.fullmatch(tunnel_key(name)) or match[2]):
            found.setdefault("facility", []).append(name)
            rest = rest.replace(name, " ")
    if "facility" not in found and tunnel_key(name := _FILLER.sub("", rest)) in tunnels:
        found["facility"], rest = [name], ""
    said = {name: each[0] for name, each in found.items() if name == "date" or len(set(each)) == 1}
    return said, " ".join(re.sub(r"[(【\[]\s*[)】\]]|_", " ", rest).split()).strip(" -:/・")


def is_filler(text: str) -> bool:
    """Whether a text has only the words and signs that titles are padded with."""
    return not _FILLER.sub("", text)
