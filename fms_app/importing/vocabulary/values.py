"""What each column of an inventory file may hold."""

import re
from dataclasses import dataclass

from fms_app.errors import InputError
from fms_app.importing.vocabulary.numbers import DecimalMark, parse_number
from fms_app.language import listed, tr
from fms_app.names import half_width, name_key

LONGEST_NAME = 200
_KILOMETRES = {"km": 1.0, "m": 0.001, "キロ": 1.0}
_YEN = dict.fromkeys(("円", "yen", "jpy", "¥", "\\"), 1.0) | {
    many + yen: size for yen in ("円", "") for many, size in {"千": 1e3, "万": 1e4, "百万": 1e6, "億": 1e8}.items()
}
_A_DAY = dict.fromkeys(("台", "台/日", "台/24h", "台/24時間", "/day", "veh/day", "vehicles/day"), 1.0) | {
    "千台": 1e3,
    "千台/日": 1e3,
}
_CHAINAGE = re.compile(r"(?:kp|k)?([0-9]{1,4})(?:k\+?|km\+|\+)([0-9]{1,3}(?:\.[0-9]+)?)m?")
_SPOILT_NUMBER = re.compile(
    r"[0-9]\.[0-9]+E\+[0-9]+|[0-9]+月[0-9]+日|[0-9]{1,2}-(Jan|Feb|Mar|Apr|May|Ju[nl]|Aug|Sep|Oct|Nov|Dec)"
)


@dataclass(frozen=True)
class Quantity:
    units: dict[str, float]
    least: float
    most: float


QUANTITIES = {
    "length_m": Quantity({"m": 1.0, "km": 1000.0, "メートル": 1.0, "ft": 0.3048}, 1, 100_000),
    "daily_traffic": Quantity(_A_DAY, 0, 1_000_000),
    "heavy_share": Quantity({"%": 0.01}, 0, 1),
    "detour_extra_km": Quantity(_KILOMETRES, 0, 1000),
    "detour_km": Quantity(_KILOMETRES, 0, 1000),
    "section_km": Quantity(_KILOMETRES, 0, 1000),
    "kp": Quantity({**_KILOMETRES, "kp": 1.0}, -10_000, 10_000),
    "cost": Quantity(_YEN, 0, 1e12),
}


def parse_quantity(text: str, name: str, mark: DecimalMark | None = "point", unit: str = "") -> float:
    quantity = QUANTITIES[name]
    if name == "kp" and (chainage := _CHAINAGE.fullmatch(name_key(text))):
        return round(int(chainage[1]) + float(chainage[2]) / 1000, 6)
    if unit and unit not in quantity.units:
        raise InputError(
            tr(
                "The heading's unit {unit!r} is not one of {units}. Convert the column.",
                unit=unit,
                units=listed(list(quantity.units), 5),
            )
        )
    value = parse_number(text, mark, quantity.units, unit)
    if not quantity.least <= value <= quantity.most:
        message = tr(
            "{value!r} is outside {least:,.0f} to {most:,.0f}. Check the number and its unit.",
            value=text,
            least=quantity.least,
            most=quantity.most,
        )
        raise InputError(message)
    return value


def parse_amounts(text: str, unit: str = "") -> list[float]:
    """Sums of yen with spaces or slashes between them. Commas are for thousands."""
    parts = re.split(r"[\s/;、]+", half_width(text))
    return [parse_quantity(part.rstrip(","), "cost", unit=unit) for part in parts if part.rstrip(",")]


def parse_name(text: str) -> str:
    name = " ".join(text.replace("\0", "").split())
    if len(name) > LONGEST_NAME:
        raise InputError(tr("{value!r}… is over {most} characters. Shorten it.", value=name[:20], most=LONGEST_NAME))
    return name


def parse_asset_number(text: str) -> str:
    number = half_width(parse_name(text))
    if _SPOILT_NUMBER.fullmatch(number):
        message = tr(
            "{value!r} looks like a number that Excel has rewritten. Format the column as text, and enter it again.",
            value=text,
        )
        raise InputError(message)
    return re.sub(r"^([0-9]+)\.0$", r"\1", number)
