"""Finding the ledger's tunnel for a name that a file spells another way (docs/files.md, "Names and numbers")."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from fms_app.errors import InputError
from fms_app.importing.rows import Place
from fms_app.importing.vocabulary import words
from fms_app.importing.vocabulary.places import has_tunnel_word, split_direction, tunnel_key
from fms_app.language import listed, tr
from fms_app.names import name_key
from fms_app.services.inventory.imports.draft import Objection, on_same_road
from fms_app.services.inventory.imports.history import Merges
from fms_app.services.selection import TubeRow, direction_name, place_name


class TunnelNames:
    """The names of the stored tunnels, and of those that the import has met so far."""

    def __init__(self, tubes: Iterable[TubeRow], merges: Merges) -> None:
        self._known: dict[str, dict[Place, None]] = defaultdict(dict)
        self._merges, self._taken = merges, dict[tuple[str, str], None]()
        for tube in tubes:
            self.learn(Place(tube.office, tube.route, tube.facility, tube.direction))

    def learn(self, place: Place) -> Place:
        """Take a place's name as it stands."""
        self._known[tunnel_key(place.facility)][place] = None
        return place

    def in_ledger(self, given: Place, stated: Mapping[str, str]) -> Place:
        """A place as the ledger names it. `stated` are a profile's answers. Raises `Objection` if it is unclear."""
        place = given
        if answer := next((own for name, own in stated.items() if name_key(name) == name_key(given.facility)), None):
            place = given._replace(facility=answer)
            if not self._alike(place):
                raise InputError(tr("The ledger has no tunnel {name!r}. Correct the name.", name=answer))
        if not self._exact(place):
            place = self._merged(place)
        if not self._exact(place):
            place = self._respelt(self._with_direction(place))
        if not any(name_key(each.direction) == name_key(place.direction) for each in self._exact(place)):
            place = self._merged(place)
        if place.direction != given.direction:
            self._taken[given.facility, place_name(place.facility, place.direction)] = None
        elif name_key(place.facility) != name_key(given.facility):
            self._taken[given.facility, place.facility] = None
        return self.learn(place)

    def notices(self) -> list[str]:
        """A sentence on the names that were taken as others, if any were."""
        pairs = [f"{given} → {taken}" for given, taken in self._taken]
        return [tr("These names were taken to mean the same tunnel: {names}.", names=listed(pairs, 5))] * bool(pairs)

    def _alike(self, place: Place) -> list[Place]:
        return [each for each in self._known.get(tunnel_key(place.facility), ()) if on_same_road(each, place)]

    def _exact(self, place: Place) -> list[Place]:
        return [each for each in self._alike(place) if name_key(each.facility) == name_key(place.facility)]

    def _merged(self, place: Place) -> Place:
        for old, new in self._merges.tubes:
            if name_key(old.facility) == name_key(place.facility) and on_same_road(old, place):
                if name_key(old.direction) == name_key(place.direction):
                    place = new
                elif name_key(old.facility) != name_key(new.facility) and not self._exact(place):
                    place = new._replace(direction=place.direction)
        return place

    def _with_direction(self, place: Place) -> Place:
        name, side = split_direction(place.facility)
        if side and place.direction and place.direction.split()[0] != words.direction(side):
            message = tr(
                "{value!r} names one direction, and the row gives another: {direction}. Correct one.",
                value=place.facility,
                direction=direction_name(place.direction),
            )
            raise Objection("facility", message)
        return place._replace(facility=name, direction=place.direction or words.direction(side))

    def _respelt(self, place: Place) -> Place:
        if self._exact(place):
            return place
        alike = (each.facility for each in self._alike(place))
        names = list(
            {name_key(name): name for name in alike if any(map(has_tunnel_word, (name, place.facility)))}.values()
        )
        if len(names) > 1:
            message = tr("{value!r} could be {names}. Write one of those.", value=place.facility, names=listed(names))
            raise Objection("facility", message)
        return place._replace(facility=names[0]) if names else place
