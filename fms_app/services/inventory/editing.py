"""Adding and changing entries of the inventory. Values come as text, and are read as a file's would be."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any

from fms_app.errors import InputError
from fms_app.importing.formats.grid import LONGEST_CELL
from fms_app.importing.profile import Profile
from fms_app.importing.scales import GradeReader, Vocabulary
from fms_app.importing.vocabulary import words
from fms_app.importing.vocabulary.dates import parse_date
from fms_app.importing.vocabulary.headings import column_named
from fms_app.importing.vocabulary.values import QUANTITIES, parse_asset_number, parse_name, parse_quantity
from fms_app.language import listed, tr, trn
from fms_app.names import half_width, name_key
from fms_app.services.inventory.browsing import FIELDS, Entry, Level, Query
from fms_app.services.inventory.recording import work_grades
from fms_app.services.runs import log_run, stale_edit
from fms_app.services.selection import Kind, TubeRow, find_kind, find_tubes, place_name, tube_place
from fms_app.services.settings.sections.selection import Selection
from fms_app.store.access import require_every_office
from fms_app.store.database import Connection, Database
from fms_app.store.records import additions, entries, inventory
from fms_app.store.records.inventory import TUBE_FIGURES, Asset, Work

MOST_ADDED_AT_ONCE = 20_000
# What can be changed in an entry, and of that what cannot be blank.
EDITABLE: dict[Level, tuple[str, ...]] = FIELDS | {
    "tube": FIELDS["tube"][3:],
    "asset": FIELDS["asset"][2:],
    "inspection": FIELDS["inspection"][4:],
    "work": FIELDS["work"][4:],
}
_REQUIRED = {"facility", "number", "date", "grade", "work"}
_PLACE = FIELDS["tube"][:4]


def add_entry(database: Database, level: Level, kind_name: str, typed: Mapping[str, str]) -> int:
    """Add a place, asset, inspection or work from the texts `typed` under each heading.

    Returns how many were added: an asset's number may be a range such as 1~200. Raises `InputError`, and adds nothing,
    if a value is bad or the entry is already there.
    """
    with database.write() as connection:
        kind = find_kind(connection, kind_name)
        allowed = (
            (*_PLACE, *TUBE_FIGURES, "facility_type")
            if level in ("facility", "tube")
            else (*_PLACE[:2], *FIELDS[level])
        )
        typed = {
            known if (known := column_named(name) or "") in allowed else name: text for name, text in typed.items()
        }
        numbers = _numbers(typed.get("number", "")) if level == "asset" else []
        typed = {**dict.fromkeys(FIELDS[level], ""), **typed, **({"number": numbers[0]} if numbers else {})}
        values, attributes = _read(connection, kind, level, typed, allowed)
        run_id = log_run(connection, f"add {level}", listed([text for text in typed.values() if text], 6), dict(typed))
        if level in ("office", "route"):
            if entries.page(connection, level, kind, None, Query(), 0, 1)[1] == _add_place(
                connection, level, kind, values
            ):
                raise _taken()
        elif level in ("facility", "tube"):
            _add_tube(connection, values)
        elif level == "asset":
            tube_id = _tube(connection, values)
            keys = {
                additions.asset_key(each.lane, each.number) for each in inventory.assets(connection, kind, [tube_id])
            }
            if any(additions.asset_key(values["lane"], number) in keys for number in numbers):
                raise _taken()
            installed = values["installed"] and values["installed"].isoformat()
            made = [
                Asset(0, tube_id, values["lane"], number, values["kp"], installed, attributes) for number in numbers
            ]
            return len(additions.add_assets(connection, kind, tube_id, made, run_id))
        else:
            _add_record(connection, level, kind, values, run_id)
    return 1


def edit_entry(database: Database, entry: Entry, kind_name: str, typed: Mapping[str, str]) -> None:
    """Change the fields of an entry that are `typed`. A blank clears one, and any other name is an asset's attribute.

    It is refused if someone else has changed the entry since it was listed.
    """
    with database.write() as connection:
        kind, old = find_kind(connection, kind_name), as_seen(connection, entry)
        values, attributes = _read(connection, kind, entry.level, typed, EDITABLE[entry.level])
        new, level = old | values, entry.level
        graded = {"grade_name": kind.grades[old["grade"]]} if "grade" in old else {}
        logged = {"old": old | graded, "new": dict(typed)}
        run_id = log_run(connection, f"edit {level}", new.get("facility") or new[level], logged)
        if level in ("office", "route", "facility"):
            values = {"name": new[level], "key": name_key(new[level])}
            if level == "route":
                values["office_id"] = additions.place_office(connection, new["office"])
            elif level == "facility":
                values |= {
                    "route_id": additions.place_route(connection, new["office"], new["route"]),
                    "facility_type": new["facility_type"],
                }
        elif level == "tube":
            values["key"] = name_key(new["direction"])
        elif level == "asset":
            cleared = {column_named(name) or name for name, text in typed.items() if not text.strip()}
            kept = {
                name: text
                for name, text in json.loads(old["attributes"]).items()
                if name not in cleared and name not in typed
            }
            values |= {
                "key": additions.asset_key(new["lane"], new["number"]),
                "attributes": additions.attributes_text(kept | attributes),
            }
        else:
            values["run_id"] = run_id
            if "work" in values:
                values["treats"], values["restores"] = work_grades(connection, kind)[values["work"]]
        try:
            entries.change(connection, entry, values)
        except entries.Taken:
            raise _taken() from None


def set_figures(database: Database, figures: Mapping[TubeRow, dict[str, float | None]]) -> list[TubeRow]:
    """Change some of each tube's length and traffic figures, and return the tubes as they now are.

    It is refused as a whole if a tube has gone, or someone else has changed one of those figures since it was read.
    """
    with database.write() as connection:
        now = {tube.id: tube for tube in inventory.tubes(connection)}
        for tube, new in figures.items():
            name = place_name(tube.facility, tube.direction)
            if tube.id not in now or tube_place(now[tube.id]) != tube_place(tube):
                raise InputError(tr("{tube} has since been deleted or renamed. Discard its figures.", tube=name))
            old = {figure: getattr(now[tube.id], figure) for figure in new}
            if any(old[figure] not in (getattr(tube, figure), new[figure]) for figure in new):
                raise stale_edit()
            inventory.set_tube_figures(connection, tube.id, new)
            log_run(connection, "edit tube", name, {"old": old, "new": new})
        changed = {tube.id for tube in figures}
        return [tube for tube in inventory.tubes(connection) if tube.id in changed]


def as_seen(connection: Connection, entry: Entry) -> dict[str, Any]:
    """The values of an entry that is about to be changed. Refused if they are no longer as they were listed."""
    if entry.level == "office":
        require_every_office(connection)
    now = entries.values_of(connection, entry)
    if now is None or not entries.is_as_seen(entry, now):
        raise stale_edit()
    return now


def _read(
    connection: Connection, kind: Kind, level: Level, typed: Mapping[str, str], allowed: Sequence[str]
) -> tuple[dict[str, Any], dict[str, str]]:
    """Parse typed texts into the values of known fields, and an asset's attributes."""
    values, attributes = {}, {}
    for heading, text in typed.items():
        name, text = column_named(heading) or parse_name(heading), text.replace("\0", "").strip()
        try:
            if len(text) > LONGEST_CELL:
                parse_name(text)
            if name in allowed:
                if not text and (name in _REQUIRED or name == level):
                    raise InputError(tr("It is missing. Add it."))
                values[name] = _value(connection, kind, name, text)
            elif level != "asset" or not name or name in (*_PLACE, *TUBE_FIGURES):
                raise InputError(tr("The fields here are: {fields}.", fields=listed(list(dict.fromkeys(allowed)))))
            elif text:
                name = name if name in ("lighting", "material") else parse_name(heading)
                attributes[name] = words.attribute(name, text)
        except InputError as error:
            raise InputError(
                tr("{name}: {text}", name=words.as_heading(name) if name in allowed else heading, text=error)
            ) from None
    return values, attributes


def _value(connection: Connection, kind: Kind, name: str, text: str) -> Any:
    if name in QUANTITIES:
        return parse_quantity(text, name) if text else None
    if name in ("installed", "date"):
        if text and (day := parse_date(text)) > date.today():
            raise InputError(tr("{date} is in the future. Give the day on which it was done.", date=day))
        return parse_date(text) if text else None
    if name == "grade":
        return GradeReader({kind.name: kind.grades}, Profile()).rank(text, kind.name)
    if name == "work":
        meant = Vocabulary({}, {kind.name: work_grades(connection, kind)}).works_meant(text, kind.name)
        if len(meant) > 1:
            raise InputError(
                tr("The grade last found does not tell which of {methods} this is. Write one.", methods=listed(meant))
            )
        return meant[0]
    if name == "facility_type":
        return words.facility_type(parse_name(text)) or "tunnel"
    readers: dict[str, Callable[[str], str]] = {
        "number": parse_asset_number,
        "note": str,
        "direction": lambda text: words.direction(parse_name(text)),
    }
    return readers.get(name, parse_name)(text)


def _numbers(text: str) -> list[str]:
    if not (span := re.fullmatch("([0-9]{1,9}) ?[~〜] ?([0-9]{1,9})", half_width(text))):
        return [parse_asset_number(text)]
    if not 0 <= int(span[2]) - int(span[1]) < MOST_ADDED_AT_ONCE:
        raise InputError(
            tr("{value!r}: give a rising range of at most {most:,} numbers.", value=text, most=MOST_ADDED_AT_ONCE)
        )
    return list(map(str, range(int(span[1]), int(span[2]) + 1)))


def _add_place(connection: Connection, level: Level, kind: Kind, values: dict[str, Any]) -> int:
    """Add an office or a route unless it is there, and return how many of its level there now are."""
    if level == "office":
        additions.place_office(connection, values["office"])
    else:
        additions.place_route(connection, values["office"], values["route"])
    return entries.page(connection, level, kind, None, Query(), 0, 1)[1]


def _add_tube(connection: Connection, values: dict[str, Any]) -> None:
    """Add a tube, with its facility, route and office where those are new."""

    def alike(tube: inventory.TubeRow, names: Sequence[str]) -> bool:
        return all(name_key(getattr(tube, name)) == name_key(values.get(name, "")) for name in names)

    tubes = inventory.tubes(connection)
    given = [name for name in _PLACE[:3] if values.get(name)]
    siblings = [tube for tube in tubes if alike(tube, _PLACE[:3])] or [tube for tube in tubes if alike(tube, given)]
    if len({tube.facility_id for tube in siblings}) > 1:
        routes = listed([tube.route for tube in siblings])
        raise InputError(
            tr("{name!r} is on more than one route ({routes}). Give its route.", name=values["facility"], routes=routes)
        )
    if any(alike(tube, ["direction"]) for tube in siblings):
        raise _taken()
    place = (values["office"], values["route"], values["facility"], values.get("facility_type", "tunnel"))
    facility_id = siblings[0].facility_id if siblings else additions.place_facility(connection, None, *place)
    tube_id = additions.add_tube(connection, facility_id, values.get("direction", ""))
    inventory.set_tube_figures(connection, tube_id, {name: values.get(name) for name in TUBE_FIGURES})


def _tube(connection: Connection, values: dict[str, Any]) -> int:
    tubes = find_tubes(connection, Selection(**{name: values[name] for name in _PLACE if values.get(name)}))
    exact = [
        tube for tube in tubes if all(name_key(getattr(tube, n)) == name_key(values.get(n, "")) for n in _PLACE)
    ] or tubes
    if len(exact) > 1:
        raise InputError(tr("{count} tubes have that name. Give the route and direction.", count=len(exact)))
    return exact[0].id


def _add_record(connection: Connection, level: Level, kind: Kind, values: dict[str, Any], run_id: int) -> None:
    tube_id, number = _tube(connection, values), additions.number_key(values["number"])
    for lane in (name_key(values["lane"]), *([] if values["lane"] else [None])):  # with no lane given, any will do
        found, count = entries.page(connection, "asset", kind, [tube_id], Query(asset_key=(lane, number)), 0, 1)
        if count:
            break
    if count != 1:
        raise InputError(
            trn(
                "{n} asset in this tube has the number {number}. Check it, and the lane.",
                "{n} assets in this tube have the number {number}. Check it, and the lane.",
                count,
                number=values["number"],
            )
        )
    asset_id, day = found[0][0].id, values["date"].isoformat()
    if entries.values_of(connection, Entry(level, asset_id, day, values.get("work"))):
        raise _taken()
    if level == "inspection":
        additions.add_inspections(connection, [(asset_id, day, values["grade"], values["note"])], run_id)
    else:
        grades = work_grades(connection, kind)[values["work"]]
        additions.add_works(
            connection, [Work(asset_id, day, values["work"], *grades, values["cost"], values["note"])], run_id
        )


def _taken() -> InputError:
    return InputError(tr("There is already an entry with that name, number or date. Change it, or edit the other."))
