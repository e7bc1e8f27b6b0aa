"""The inventory as it would be after an import, held in memory until every row has been judged."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from fms_app.errors import InputError
from fms_app.importing.rows import Place
from fms_app.language import listed, tr
from fms_app.names import name_key
from fms_app.services.selection import direction_name
from fms_app.store.database import Connection
from fms_app.store.records import inventory
from fms_app.store.records.additions import number_key
from fms_app.store.records.inventory import TUBE_FIGURES, Kind


class Objection(InputError):
    """The rejection of a row that does not agree with the inventory, because of one of its columns.

    It is a `conflict` if keeping the records or taking the file would settle it. Its `values` are then the file's and
    the records'.
    """

    def __init__(self, column: str, message: str, values: tuple[object, ...] = ()) -> None:
        super().__init__(message)
        self.column, self.values, self.conflict = column, values, bool(values)


def on_same_road(one: Place, other: Place) -> bool:
    """Whether two places' offices and routes agree. A blank on either side does."""
    pairs = ((one.office, other.office), (one.route, other.route))
    return all(not mine or not given or name_key(mine) == name_key(given) for mine, given in pairs)


@dataclass(slots=True, eq=False)
class AssetDraft:
    """An asset and its records as they would be after the import. `id` is None until it is written.

    Dates are ISO text, and `kp` is the kilometre post. `inspections` maps a date to (grade, note), and `works` maps
    (date, name) to (cost in yen, note).
    """

    id: int | None
    lane: str
    number: str
    kp: float | None = None
    installed: str | None = None
    attributes: dict[str, str] = field(default_factory=dict)
    inspections: dict[str, tuple[int, str]] = field(default_factory=dict)
    works: dict[tuple[str, str], tuple[float | None, str]] = field(default_factory=dict)
    stored: "AssetDraft | None" = None  # as the database has it
    described: str = ""  # the date of the row that its attributes came from


@dataclass(eq=False)
class FacilityDraft:
    """A tunnel or other facility as it would be after the import. `id` is None until it is written.

    `tubes` are keyed by direction. `stored` is its office, route and type as the database has them.
    """

    id: int | None
    office: str
    route: str
    name: str
    facility_type: str = "tunnel"
    tubes: dict[str, "TubeDraft"] = field(default_factory=dict)
    stored: tuple[str, str, str] | None = None

    def could_be(self, place: Place) -> bool:
        """Whether a place's office and route agree with this facility's."""
        return on_same_road(Place(self.office, self.route, self.name, ""), place)


@dataclass(eq=False)
class TubeDraft:
    """A tube as it would be after the import. `id` is None for a new one.

    `figures` are its length and traffic, and `stored` the same as the database has them. `assets` holds, by kind and
    then by number, the asset of each lane. It is `used` once a row is taken into it, and `described` is the latest date
    of such a row.
    """

    id: int | None
    facility: FacilityDraft
    direction: str
    figures: dict[str, float | None] = field(default_factory=lambda: dict.fromkeys(TUBE_FIGURES))
    stored: dict[str, float | None] = field(default_factory=lambda: dict.fromkeys(TUBE_FIGURES))
    assets: dict[str, dict[str, list[AssetDraft]]] = field(default_factory=dict)
    used: bool = False
    described: str = ""


class Draft:
    """The inventory in memory, with each of the `places` that the files name matched to a stored or a new tube.

    `scales` has the grades of each kind of asset, including those that the files define. A tube's assets are read only
    when first needed.
    """

    def __init__(self, connection: Connection, places: Iterable[Place], scales: Mapping[str, tuple[str, ...]]) -> None:
        self._connection = connection
        # A kind that the files define has the id 0 until it is written.
        self.kinds = {name: Kind(0, name, grades) for name, grades in scales.items()}
        self.kinds |= {kind.name: kind for kind in inventory.kinds(connection)}
        self._facilities: dict[str, list[FacilityDraft]] = defaultdict(list)
        known: dict[int, FacilityDraft] = {}
        for tube in inventory.tubes(connection):
            if tube.facility_id not in known:
                stored = (tube.office, tube.route, tube.facility_type)
                known[tube.facility_id] = FacilityDraft(
                    tube.facility_id, tube.office, tube.route, tube.facility, tube.facility_type, stored=stored
                )
                self._facilities[name_key(tube.facility)].append(known[tube.facility_id])
            facility, figures = known[tube.facility_id], {name: getattr(tube, name) for name in TUBE_FIGURES}
            facility.tubes[name_key(tube.direction)] = TubeDraft(
                tube.id, facility, tube.direction, figures, {**figures}
            )
        self._tubes = self._locate(list(places))

    @property
    def facilities(self) -> list[FacilityDraft]:
        """Every facility, stored or new."""
        return [facility for named in self._facilities.values() for facility in named]

    def tube_at(self, place: Place) -> TubeDraft:
        """The tube that one of the files' places means. Raises `Objection` if it could mean more than one."""
        if place not in self._tubes:
            self._tubes |= self._locate([place])
        tube = self._tubes[place]
        if isinstance(tube, Objection):
            raise Objection(tube.column, str(tube))
        return tube

    def tubes_beside(self, place: Place) -> list[TubeDraft]:
        """All the tubes of any facility that a place could be in."""
        namesakes = self._facilities.get(name_key(place.facility), ())
        return [tube for facility in namesakes if facility.could_be(place) for tube in facility.tubes.values()]

    def assets_of(self, tube: TubeDraft, kind: str) -> dict[str, list[AssetDraft]]:
        """A tube's assets of one kind, by number, with one for each lane. New assets are added to this very mapping."""
        if kind not in tube.assets:
            tube.assets[kind] = {} if tube.id is None else self._load(tube.id, self.kinds[kind])
        return tube.assets[kind]

    def _locate(self, places: list[Place]) -> dict[Place, TubeDraft | Objection]:
        """Match each place to a tube, or to the reason why it cannot be.

        The most fully named places go first, so that the order of rows and files does not matter.
        """
        located: dict[Place, TubeDraft | Objection] = {}
        facilities: dict[Place, FacilityDraft] = {}
        rivals: dict[str, list[Place]] = defaultdict(list)
        for place in places:
            rivals[name_key(place.facility)].append(place)
        for place in sorted(places, key=lambda place: (not place.route, not place.office)):
            try:
                facilities[place] = self._facility(place, rivals[name_key(place.facility)])
            except Objection as objection:
                located[place] = objection
        for place in sorted(facilities, key=lambda place: not place.direction):
            facility = facilities[place]
            if (key := name_key(place.direction)) in facility.tubes:
                located[place] = facility.tubes[key]
            elif key or not facility.tubes:
                located[place] = facility.tubes[key] = TubeDraft(None, facility, place.direction)
            elif len(facility.tubes) == 1:
                located[place] = next(iter(facility.tubes.values()))
            else:
                directions = listed([direction_name(tube.direction) for tube in facility.tubes.values()])
                message = tr(
                    "{name!r} has the tubes {tubes}. Give the direction.", name=place.facility, tubes=directions
                )
                located[place] = Objection("facility", message)
        return located

    def _facility(self, place: Place, rivals: list[Place]) -> FacilityDraft:
        namesakes = self._facilities[name_key(place.facility)]
        matches = [facility for facility in namesakes if facility.could_be(place)]
        if not matches:
            namesakes.append(FacilityDraft(None, place.office, place.route, place.facility))
            return namesakes[-1]
        if len(matches) > 1:
            routes = listed([f"{each.office} {each.route}".strip() for each in matches])
            message = tr(
                "{name!r} is on more than one route ({routes}). Give its route.", name=place.facility, routes=routes
            )
            raise Objection("facility", message)
        [facility] = matches
        placed = FacilityDraft(None, facility.office or place.office, facility.route or place.route, facility.name)
        if facility.id and any(facility.could_be(rival) and not placed.could_be(rival) for rival in rivals):
            message = tr(
                "{name!r} is stored without a route, and these files put it on more than one. "
                "First import only the rows of the one that is stored.",
                name=place.facility,
            )
            raise Objection("facility", message)
        facility.office, facility.route = placed.office, placed.route
        return facility

    def _load(self, tube_id: int, kind: Kind) -> dict[str, list[AssetDraft]]:
        query = (self._connection, kind, [tube_id])
        stored = {
            each.id: AssetDraft(each.id, each.lane, each.number, each.kp, each.installed, each.attributes)
            for each in inventory.assets(*query)
        }
        for inspection in inventory.inspections(*query):
            stored[inspection.asset_id].inspections[inspection.date] = (inspection.grade, inspection.note)
        for work in inventory.works(*query):
            stored[work.asset_id].works[work.date, work.work] = (work.cost, work.note)
        by_number: dict[str, list[AssetDraft]] = {}
        for old in stored.values():
            draft = replace(old, inspections={**old.inspections}, works={**old.works}, stored=old)
            by_number.setdefault(number_key(old.number), []).append(draft)
        return by_number
