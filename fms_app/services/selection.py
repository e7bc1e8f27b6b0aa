"""Which tubes a selection means."""

from dataclasses import dataclass

from fms_app.errors import InputError
from fms_app.importing import words
from fms_app.language import later, listed, tr
from fms_app.names import name_key, resembling
from fms_app.services.settings import Selection
from fms_app.store import inventory
from fms_app.store.database import Connection, Database
from fms_app.store.inventory import Kind, Tube

__all__ = ["Contents", "Kind", "Tube", "contents", "find_kind", "find_tubes", "place_name", "tube_selection"]

_FIELDS = {
    "office": later("Office"),
    "route": later("Route"),
    "facility": later("Facility"),
    "direction": later("Direction"),
    "facility_type": later("Facility type"),
}
_DIRECTIONS = {"up": later("up"), "down": later("down"), "two-way": later("two-way")}


@dataclass(frozen=True)
class Contents:
    """What there is to select from. `assets` counts them by kind's name, then by tube."""

    kinds: list[Kind]
    tubes: list[Tube]
    assets: dict[str, dict[int, int]]


def contents(database: Database) -> Contents:
    with database.read() as connection:
        kinds = inventory.kinds(connection)
        counts = {kind.name: inventory.asset_counts(connection, kind) for kind in kinds}
        return Contents(kinds, inventory.tubes(connection), counts)


def find_kind(connection: Connection, name: str) -> Kind:
    kinds = {words.kind_key(kind.name): kind for kind in inventory.kinds(connection)}
    if words.kind_key(name) not in kinds:
        raise not_found(tr("Kind"), name, [kind.name for kind in kinds.values()])
    return kinds[words.kind_key(name)]


def find_tubes(connection: Connection, selection: Selection) -> list[Tube]:
    tubes = inventory.tubes(connection)
    for field, wanted in selection.places.items():
        spelt = {"direction": words.direction, "facility_type": words.facility_type}.get(field, str)(wanted)
        names = [getattr(tube, field) for tube in tubes]
        tubes = [tube for tube, name in zip(tubes, names, strict=True) if name_key(name) == name_key(spelt)]
        if not tubes:
            raise not_found(tr(_FIELDS[field]), wanted, [name for name in dict.fromkeys(names) if name])
    return tubes


def tube_selection(tube: Tube, kind: str) -> Selection:
    return Selection(office=tube.office, route=tube.route, facility=tube.facility, direction=tube.direction, kind=kind)


def direction_name(direction: str) -> str:
    first, _, rest = direction.partition(" ")
    return f"{tr(_DIRECTIONS[first])} {rest}".strip() if first in _DIRECTIONS else direction


def place_name(facility: str, direction: str) -> str:
    return tr("{name} ({detail})", name=facility, detail=direction_name(direction)) if direction else facility


def selection_name(selection: Selection, tubes: list[Tube]) -> str:
    """The narrowest place selected, as the records spell it."""
    if len(tubes) == 1:
        name = place_name(tubes[0].facility, tubes[0].direction)
    else:
        wide = next((field for field in ("facility", "route", "office") if getattr(selection, field)), None)
        name = getattr(tubes[0] if tubes else selection, wide) if wide else tr("All tunnels")
        name = place_name(name, words.direction(selection.direction or ""))
    filters = [f"{attribute} = {value}" for attribute, value in selection.where.items()]
    return tr("{name} ({detail})", name=name, detail=listed(filters)) if filters else name


def not_found(what: str, name: str, known: list[str]) -> InputError:
    if close := resembling(name, known):
        return InputError(
            tr("{what} {name!r} was not found. Did you mean {known!r}?", what=what, name=name, known=close)
        )
    if known:
        choices = listed(known, most=12)
        return InputError(
            tr("{what} {name!r} was not found. Choose from: {known}.", what=what, name=name, known=choices)
        )
    return InputError(tr("{what} {name!r} was not found. Import its records first.", what=what, name=name))
