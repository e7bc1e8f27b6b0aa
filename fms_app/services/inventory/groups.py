"""Making, changing and ordering groups of tubes. A group's order is the order in which a budget serves its tubes."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Literal, TypeVar

from fms_app.errors import InputError
from fms_app.importing.vocabulary.values import parse_name
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.services.runs import log_run
from fms_app.services.selection import TubeRow, find_group, find_tubes
from fms_app.services.settings.sections.selection import Selection
from fms_app.store.database import Connection, Database
from fms_app.store.records import groups, inventory
from fms_app.store.records.groups import Group

__all__ = ["Group"]

T = TypeVar("T")
Division = Literal["office", "route", "length"]
LENGTH_BOUNDS = (500.0, 1000.0, 3000.0)


def list_groups(database: Database) -> list[Group]:
    """The groups that the user can see, in their set order."""
    with database.read() as connection:
        return groups.load(connection)


def tubes_in(
    database: Database, selection: Selection, longer_than: float | None = None, up_to: float | None = None
) -> list[int]:
    """The ids of the selected tubes. Raises `InputError` if there are none.

    With `longer_than` or `up_to`, in metres, only tubes known to be of such a length count.
    """
    with database.read() as connection:
        tubes = find_tubes(connection, selection)
    if longer_than is not None or up_to is not None:
        tubes = [
            t
            for t in tubes
            if t.length_m and (longer_than or 0) < t.length_m <= (t.length_m if up_to is None else up_to)
        ]
    if not tubes:
        raise InputError(tr("No tube matches. Widen the selection, or import records first."))
    return [tube.id for tube in tubes]


def create_group(database: Database, name: str, tube_ids: Sequence[int]) -> Group:
    """Make a new group of these tubes, in the order given."""
    with database.write() as connection:
        name = parse_name(name)
        return _fill(connection, "create group", Group(groups.add(connection, name), name, ()), tube_ids)


def divide(
    database: Database, by: Division, selection: Selection, bounds: Sequence[float] = LENGTH_BOUNDS
) -> list[Group]:
    """Put the selected tubes into one group for each office, route or band of length, and return those groups.

    `bounds` are the bands' upper ends in metres. A group that is already there gains the tubes it lacks.
    """
    with database.write() as connection:
        parts = defaultdict(list)
        tubes = find_tubes(connection, selection)
        for tube in sorted(tubes, key=lambda tube: _band(tube, bounds)) if by == "length" else tubes:
            parts[_length_name(tube, bounds) if by == "length" else getattr(tube, by) or tr("Not named")].append(
                tube.id
            )
        if not parts:
            raise InputError(tr("No tube matches. Widen the selection, or import records first."))
        made = []
        for name, ids in parts.items():
            known = {name_key(group.name): group for group in groups.load(connection)}
            group = known.get(name_key(name)) or Group(groups.add(connection, name), name, ())
            made.append(_fill(connection, "create group", group, [*group.tube_ids, *ids]))
        return made


def rename_group(database: Database, name: str, new_name: str) -> Group:
    """Give a group another name, keeping its tubes and its place among the groups."""
    with database.write() as connection:
        group = find_group(connection, name)
        new_name = parse_name(new_name)
        groups.rename(connection, group.id, new_name)
        log_run(connection, "rename group", new_name, {"from": group.name})
        return Group(group.id, new_name, group.tube_ids)


def delete_group(database: Database, name: str) -> None:
    """Delete a group. Its tubes, their records and their policies stay."""
    with database.write() as connection:
        group = find_group(connection, name)
        groups.remove(connection, group.id)
        log_run(connection, "delete group", group.name, {"tubes": group.tube_ids})


def move_group(database: Database, name: str, position: int) -> Group:
    """Move a group to a `position` among the groups, counting from 1."""
    with database.write() as connection:
        group, order = find_group(connection, name), [each.id for each in groups.load(connection)]
        groups.put_in_order(connection, _moved(order, [group.id], position))
        log_run(connection, "move group", group.name, {"position": position})
        return group


def add_tubes(database: Database, name: str, tube_ids: Sequence[int]) -> Group:
    """Add tubes at the end of a group. Those already in it keep their places."""
    return _change(database, name, lambda members: [*members, *tube_ids])


def remove_tubes(database: Database, name: str, tube_ids: Sequence[int]) -> Group:
    """Take tubes out of a group. They stay in the inventory."""
    return _change(database, name, lambda members: [each for each in members if each not in tube_ids])


def move_tubes(database: Database, name: str, tube_ids: Sequence[int], position: int) -> Group:
    """Move some of a group's tubes together to a `position` in it, counting from 1. They keep their own order."""
    return _change(database, name, lambda members: _moved(members, tube_ids, position))


def _change(database: Database, name: str, change: Callable[[Sequence[int]], Sequence[int]]) -> Group:
    with database.write() as connection:
        group = find_group(connection, name)
        return _fill(connection, "edit group", group, change(group.tube_ids))


def _fill(connection: Connection, action: str, group: Group, tube_ids: Sequence[int]) -> Group:
    known = {tube.id for tube in inventory.tubes(connection)}
    members = tuple(each for each in dict.fromkeys(tube_ids) if each in known)
    groups.set_members(connection, group.id, members)
    log_run(connection, action, group.name, {"tubes": members})
    return Group(group.id, group.name, members)


def _moved(order: Sequence[T], moving: Sequence[T], position: int) -> list[T]:
    rest, place = [each for each in order if each not in moving], max(position - 1, 0)
    return [*rest[:place], *(each for each in order if each in moving), *rest[place:]]


def _band(tube: TubeRow, bounds: Sequence[float]) -> int:
    return len(bounds) + 1 if tube.length_m is None else sum(tube.length_m > bound for bound in bounds)


def _length_name(tube: TubeRow, bounds: Sequence[float]) -> str:
    band, edges = _band(tube, bounds), sorted(bounds)
    if band > len(edges):
        return tr("Length unknown")
    if band == len(edges):
        return tr("Over {low:,.0f} m", low=edges[-1])
    if band == 0:
        return tr("Up to {high:,.0f} m", high=edges[0])
    return tr("Over {low:,.0f} m, up to {high:,.0f} m", low=edges[band - 1], high=edges[band])
