"""Finding the tubes, kind and group that a selection names, and naming them for the user."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fms_app.errors import InputError
from fms_app.importing.vocabulary import words
from fms_app.language import listed, tr
from fms_app.names import attribute_name, column_name, name_key, resembling, value_name
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.settings.sections.tubes import TubeCase
from fms_app.store.database import Connection, Database
from fms_app.store.records import groups, inventory
from fms_app.store.records.groups import Group
from fms_app.store.records.inventory import Kind, TubeRow

__all__ = ["Contents", "Kind", "TubeRow", "contents", "find_kind", "find_tubes", "place_name", "tube_selection"]


@dataclass(frozen=True)
class Contents:
    """What there is to select from. `assets` counts the assets by the name of their kind, then by their tube's id."""

    kinds: list[Kind]
    tubes: list[TubeRow]
    assets: dict[str, dict[int, int]]
    groups: list[Group]


def contents(database: Database) -> Contents:
    """Read the kinds, tubes and groups that the user can select, with the numbers of assets."""
    with database.read() as connection:
        kinds = inventory.kinds(connection)
        counts = {kind.name: inventory.asset_counts(connection, kind) for kind in kinds}
        return Contents(kinds, inventory.tubes(connection), counts, groups.load(connection))


def selected_tubes(database: Database, selection: Selection) -> list[TubeRow]:
    """The tubes that a selection names, as `find_tubes` gives them, read in a transaction of their own."""
    with database.read() as connection:
        return find_tubes(connection, selection)


def find_kind(connection: Connection, name: str) -> Kind:
    """The kind of asset that a typed name means. Raises `InputError` if there is none."""
    kinds = {words.kind_key(kind.name): kind for kind in inventory.kinds(connection)}
    if words.kind_key(name) not in kinds:
        raise not_found(tr("Kind"), name, [kind.name for kind in kinds.values()])
    return kinds[words.kind_key(name)]


def find_group(connection: Connection, name: str) -> Group:
    """The group of tubes that a typed name means. Raises `InputError` if there is none."""
    known = {name_key(group.name): group for group in groups.load(connection)}
    if not known:
        raise InputError(tr("There is no group {name!r}, or any other. Make one first.", name=name))
    if name_key(name) not in known:
        raise not_found(tr("Group"), name, [group.name for group in known.values()])
    return known[name_key(name)]


def find_tubes(connection: Connection, selection: Selection) -> list[TubeRow]:
    """The tubes that match every place that a selection names, in the order of its group if it has one.

    Raises `InputError`, naming the place, if one matches no tube.
    """
    tubes, places = inventory.tubes(connection), selection.places
    if group := places.pop("group", None):
        by_id = {tube.id: tube for tube in tubes}
        tubes = [by_id[tube_id] for tube_id in find_group(connection, group).tube_ids]
    for field, wanted in places.items():
        spelt = {"direction": words.direction, "facility_type": words.facility_type}.get(field, str)(wanted)
        names = [getattr(tube, field) for tube in tubes]
        tubes = [tube for tube, name in zip(tubes, names, strict=True) if name_key(name) == name_key(spelt)]
        if not tubes:
            raise not_found(column_name(field), wanted, [name for name in dict.fromkeys(names) if name])
    return tubes


def tube_place(tube: TubeRow) -> dict[str, Any]:
    """A tube's office, route, facility and direction, as keyword arguments. One that has no name is blank."""
    return {name: getattr(tube, name) for name in ("office", "route", "facility", "direction")}


def cases_by_tube(cases: Sequence[TubeCase], tubes: Sequence[TubeRow]) -> dict[int, TubeCase]:
    """Match the [[tubes]] of a settings file to `tubes` by place, and key them by tube id. Others are left out."""

    def key(each: TubeRow | TubeCase) -> tuple[str, ...]:
        return tuple(map(name_key, (each.office, each.route, each.facility, words.direction(each.direction))))

    by_place = {key(case): case for case in cases}
    return {tube.id: by_place[key(tube)] for tube in tubes if key(tube) in by_place}


def tube_selection(tube: TubeRow, kind: str) -> Selection:
    """The selection that names one tube's place, and a kind of asset."""
    return Selection(**tube_place(tube), kind=kind)


def direction_name(direction: str) -> str:
    """A stored direction in the user's language. An office's own word for one stays as it is."""
    first, _, rest = direction.partition(" ")
    return f"{value_name(first)} {rest}".strip()


def place_name(facility: str, direction: str) -> str:
    """A tube's name for the user, such as "Aoba Tunnel (up)"; with no direction, just its facility's."""
    return tr("{name} ({detail})", name=facility, detail=direction_name(direction)) if direction else facility


def selection_name(selection: Selection, tubes: list[TubeRow]) -> str:
    """A title for a selection: its group or narrowest place, as the records spell it, with any filters."""
    if selection.group and len(selection.places) == 1:
        name = selection.group
    elif len(tubes) == 1:
        name = place_name(tubes[0].facility, tubes[0].direction)
    else:
        wide = next((field for field in ("facility", "route", "office") if getattr(selection, field)), None)
        name = getattr(tubes[0] if tubes else selection, wide) if wide else tr("All tunnels")
        name = place_name(name, words.direction(selection.direction or ""))
    return filtered_name(name, selection.where)


def filtered_name(subject: str, where: dict[str, str]) -> str:
    """A name with its filters, such as "All tunnels (Lighting = basic)"."""
    filters = listed([attribute_name(name, value) for name, value in where.items()])
    return tr("{name} ({detail})", name=subject, detail=filters) if where else subject


def not_found(what: str, name: str, known: list[str]) -> InputError:
    """The error for a name that is not among those `known`. It suggests a near one, or else lists the choices."""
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


def place_json(tube: TubeRow) -> dict[str, str | None]:
    """A tube's office, route, facility and direction for JSON or an export. One that has no name is None."""
    return {field: name or None for field, name in tube_place(tube).items()}
