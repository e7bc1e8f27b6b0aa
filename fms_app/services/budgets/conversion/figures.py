"""Each tube's figures for conversion: as given, else as saved, else from the ledger, else those for every tube."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from fms_app.errors import InputError
from fms_app.importing.vocabulary import words
from fms_app.importing.vocabulary.numbers import number_or_text
from fms_app.importing.vocabulary.places import split_direction, tunnel_key
from fms_app.language import later, listed, sentences, tr
from fms_app.names import name_key
from fms_app.services import published
from fms_app.services.records import Asset
from fms_app.services.selection import TubeRow, find_kind, not_found, place_name
from fms_app.services.settings.files import parse_settings, sections_toml
from fms_app.services.settings.sections.budgets import ConversionFigures, ConversionSettings, ConversionTube
from fms_app.services.tubes.tube import Tube
from fms_app.store.database import Connection
from fms_app.store.decisions import policies
from fms_app.store.records import inventory

LED, WATTS = "LED", "watts"  # a new luminaire's lamp type, and the heading of its wattage
_HEADINGS = {
    "watts": re.compile(r"(定格)?(消費|入力)電力|ワット数?|w数?|watts?|wattage|power"),
    "hours_lit": re.compile(r"(1?日?(あたり|平均)?の?)?点灯時間|hours_?lit|burninghours"),
}
_HOURS_A_YEAR = 365.25
_MISSING = {
    "assets": later("The number of luminaires is missing for {tubes}."),
    "upkeep": later("The yearly upkeep, before or after, is missing for {tubes}."),
    "watts": later("The present wattage is missing for {tubes} (--watts)."),
    "hours_lit": later("The hours lit are missing for {tubes} (--hours-lit)."),
    "new_watts": later("The wattage of the LED luminaires is missing for {tubes} (--new-watts)."),
    "price": later("The price of conversion is missing for {tubes} (--price-each)."),
}
_RIVALS = ({"price", "price_each"}, {"start", "keep"})


@dataclass(frozen=True, eq=False)
class Entry:
    """One row of the table. `own` is what was entered for it, and `ledger` what its records say."""

    name: str
    own: ConversionTube
    ledger: dict[str, float]
    tube: Tube | None = None
    is_led: bool = False

    def figures(self, asked: ConversionSettings) -> ConversionTube:
        """With its gaps filled. The new luminaires are as many as the old, and are lit as long, unless it says not."""
        values = asked.model_dump(include=set(ConversionFigures.model_fields), exclude_none=True)
        values |= self.ledger | self.own.model_dump(exclude_none=True)
        usual = {"new_assets": values.get("assets"), "new_hours_lit": values.get("hours_lit"), "years_of_work": 1}
        values = usual | values
        if "price" not in values and "price_each" in values and values["new_assets"]:
            values["price"] = values["price_each"] * values["new_assets"]
        return self.own.model_copy(update=values | {"price_each": None})


def kwh(assets: int | None, watts: float | None, hours: float | None) -> float:
    """A year's electricity."""
    return (assets or 0) * (watts or 0) * (hours or 0) * _HOURS_A_YEAR / 1000


def is_described(asked: ConversionSettings) -> bool:
    """Whether its tubes are given whole, so that it needs no inventory."""
    return any(each.assets or each.upkeep is not None for each in asked.tubes)


def described(asked: ConversionSettings) -> list[Entry]:
    """The tubes that the settings give whole, with their pins."""
    names = [name_key(each.name) for each in asked.tubes]
    if twice := [each.name for each in asked.tubes if names.count(name_key(each.name)) > 1]:
        raise InputError(tr("Two tubes are named {name!r}. Give each its own name.", name=twice[0]))
    if unknown := [name for name in asked.pins if name_key(name) not in names]:
        raise not_found(tr("Tunnel"), unknown[0], [each.name for each in asked.tubes])
    pins = {name_key(name): ConversionTube(name=name, start=year) for name, year in asked.pins.items()}
    return [Entry(each.name, _over(pins.get(name_key(each.name), each), each), {}) for each in asked.tubes]


def from_inventory(
    connection: Connection, tubes: Sequence[Tube], asked: ConversionSettings, as_saved: bool
) -> list[Entry]:
    """An entry for each tube. With `as_saved`, its saved figures fill in what the settings leave out."""
    luminaire, known = find_kind(connection, "luminaire"), inventory.tubes(connection)
    saved = {row.tube_id: row.policy for row in policies.load(connection, luminaire, policies.CONVERSION_FIGURES)}
    given = [*asked.tubes, *(ConversionTube(name=name, start=year) for name, year in asked.pins.items())]
    if unknown := [each.name for each in given if not any(_names(each, place) for place in known)]:
        raise not_found(tr("Tunnel"), unknown[0], [place_name(place.facility, place.direction) for place in known])
    lamps = inventory.assets(connection, find_kind(connection, "lamp"), [tube.id for tube in tubes])
    entries = []
    for tube in tubes:
        place = tube.place
        assert place
        own = ConversionTube(
            name=place.facility,
            route=place.route,
            direction=place.direction,
            **saved.get(tube.id, {}) if as_saved else {},
        )
        for each in (each for each in given if _names(each, place)):
            own = _over(each, own)
        assets = tube.records.assets, [each for each in lamps if each.tube_id == tube.id]
        ledger = _from_ledger(assets[1]) | _from_ledger(assets[0]) | {"assets": tube.assets}
        entries.append(Entry(tube.name, own, ledger, tube, all(map(_is_led, assets[0]))))
    return entries


def check_complete(entries: Sequence[Entry], asked: ConversionSettings) -> None:
    """Refuse to go on while any figure is missing, naming the tubes. No price is ever assumed."""
    lacking: dict[str, list[str]] = {key: [] for key in _MISSING}
    for entry in (each for each in entries if not each.is_led):
        own = entry.figures(asked)
        upkeep = entry.tube or (None if None in (own.upkeep, own.new_upkeep) else True)
        for key in ("assets", "upkeep", "watts", "hours_lit", *(() if own.keep else ("new_watts", "price"))):
            lacking[key] += [entry.name] * ((upkeep if key == "upkeep" else getattr(own, key)) is None)
    texts = [tr(_MISSING[key], tubes=listed(names, 3)) for key, names in lacking.items() if names]
    if asked.electricity is None:
        names = listed([each.name for each in entries], 3)
        texts.append(tr("The price of electricity is missing for {tubes} (--electricity).", tubes=names))
    if texts:
        raise InputError(sentences(*texts, tr("Enter these from your own estimates and bills: FMS assumes no price.")))


def saved_terms(connection: Connection, tube_ids: Sequence[int]) -> ConversionSettings:
    """The programme's own settings, as last saved for any of these tubes, or else for any other."""
    rows = policies.load(connection, find_kind(connection, "luminaire"), policies.CONVERSION_FIGURES)
    last = max(rows, key=lambda row: (row.tube_id in tube_ids, row.run_id or 0), default=None)
    return parse_settings(last.settings).conversion if last else ConversionSettings()


def store_figures(connection: Connection, entries: Sequence[Entry], asked: ConversionSettings, run_id: int) -> None:
    """Keep what was entered for each tube, with the programme's own settings."""
    toml = sections_toml(None, conversion=asked.model_copy(update={"tubes": (), "pins": {}, "first_year": None}))
    for entry in (each for each in entries if each.tube):
        own = entry.own.model_dump(exclude_none=True, exclude={"name", "route", "direction"})
        row = policies.PolicyRow(entry.tube.id if entry.tube else 0, own, toml, 0, 0, run_id)
        policies.save(connection, find_kind(connection, "luminaire"), policies.CONVERSION_FIGURES, row)


def _over(upper: ConversionTube, lower: ConversionTube) -> ConversionTube:
    mine = upper.model_dump(exclude_none=True, exclude={"name", "route", "direction"})
    return lower.model_copy(update={key: None for rivals in _RIVALS if rivals & mine.keys() for key in rivals} | mine)


def _names(entry: ConversionTube, place: TubeRow) -> bool:
    """A tunnel's name alone is for each of its tubes."""
    name, side = (entry.name, "") if name_key(entry.name) == name_key(place.facility) else split_direction(entry.name)
    direction = entry.direction if entry.direction is not None else side or place.direction
    return (
        tunnel_key(name) == tunnel_key(place.facility)
        and name_key(words.direction(direction)) == name_key(place.direction)
        and (entry.route is None or name_key(entry.route) == name_key(place.route))
    )


def _is_led(asset: Asset) -> bool:
    return LED.casefold() in name_key(asset.attributes.get("lamp_type", ""))


def _from_ledger(assets: Sequence[Asset]) -> dict[str, float]:
    """The mean wattage, and the mean hours weighted by it, of the assets that have them. A circuit gives its hours."""
    by_circuit = published.lamps()["hours_lit"]
    found = [
        (_stated(each, "watts", 5000), _stated(each, "hours_lit", 24) or by_circuit.get(each.attributes.get("circuit")))
        for each in assets
    ]
    watts = [each for each, _ in found if each]
    lit = [(hours, each or (fmean(watts) if watts else 1)) for each, hours in found if hours]
    return ({"watts": fmean(watts)} if watts else {}) | ({"hours_lit": fmean(*zip(*lit, strict=True))} if lit else {})


def _stated(asset: Asset, figure: str, most: float) -> float | None:
    for heading, text in asset.attributes.items():
        name, _, unit = name_key(heading).partition("(")
        if _HEADINGS[figure].fullmatch(name):
            value = number_or_text(re.sub(r"(k?w|ワット|h|時間)(/[日年台灯d].*)?$", "", name_key(text)))
            if isinstance(value, float):
                value *= 1000 if "kw" in unit + name_key(text) else 1
                value /= _HOURS_A_YEAR if figure == "hours_lit" and value > 24 else 1
                return value if 0 < value <= most * 1.001 else None
    return None
