"""Resolving flags, a settings file and stored values into the selected tubes. It is done once, here."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.services.models.library import Library, model_for, models_by_tube, read_library
from fms_app.services.models.named import NamedModel
from fms_app.services.prices import PriceList, read_prices
from fms_app.services.records import Inspections, Records, read_records
from fms_app.services.selection import cases_by_tube, find_kind, find_tubes, selection_name
from fms_app.services.settings.sections.policies import SimulatedPolicy
from fms_app.services.settings.sections.tubes import TubeCase, TubeSettings
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.conversion import read_conversions
from fms_app.services.tubes.lighting import read_lighting
from fms_app.services.tubes.pins import find_plan, read_pins
from fms_app.services.tubes.tube import Adopted, Tube
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import policies
from fms_app.store.decisions.plans import PinnedJob, Pins
from fms_app.store.records import inventory
from fms_app.store.records.inventory import TubeRow


@dataclass(frozen=True, eq=False)
class Selected:
    """The tubes of a selection, in its order, with the records, saved models and prices that they share.

    `places` also has a group's tubes that have no assets. `figures` are those that [tube] gave.
    """

    records: Records
    library: Library
    prices: PriceList
    places: list[TubeRow]
    tubes: list[Tube]
    figures: TubeSettings

    @property
    def name(self) -> str:
        """The narrowest place that was selected."""
        if self.tubes and not self.tubes[0].place:
            return self.tubes[0].name
        return selection_name(self.records.selection, [tube.place for tube in self.tubes if tube.place])

    @property
    def kind(self) -> str:
        """The name of the kind of asset."""
        return self.records.kind.name

    @property
    def grades(self) -> tuple[str, ...]:
        """The grades of the tubes' models, best first."""
        return self.tubes[0].model.model.grades

    @property
    def lacking(self) -> list[Tube]:
        """The tubes that have no policy."""
        return [tube for tube in self.tubes if tube.policy is None]

    @property
    def unmeasured(self) -> list[Tube]:
        """The tubes whose length is not known."""
        return [tube for tube in self.tubes if tube.figures.length_m is None]

    def to_optimise(self, needs_length: bool = True) -> list[Tube]:
        """The tubes that an optimiser can work on. Refuses a selection that has none."""
        if not self.tubes:
            raise InputError(
                tr(
                    "The selection has no assets. Import an inspection file first "
                    "(--settings can describe a tube instead)."
                )
            )
        if len(self.tubes) > 1 and self.figures != TubeSettings():
            raise InputError(
                tr(
                    "A length, count or traffic can be given for one tube, but {count} are selected. Select one "
                    "(--settings gives them under [tube]).",
                    count=len(self.tubes),
                )
            )
        if not (usable := [tube for tube in self.tubes if tube.figures.length_m or not needs_length]):
            message = tr(
                "The length of {tubes} is not known. Import it in a Length (延長) column, or select one tube and "
                "enter its length (--settings, with length_m under [tube]).",
                tubes=tube_names(self.tubes, 3),
            )
            raise InputError(message)
        return usable

    def left_out(self) -> list[str]:
        """A warning that names the tubes which an optimiser passed over, if there are any."""
        text = tr("Left out, because the length is not known: {tubes}.", tubes=tube_names(self.unmeasured))
        return [text] * bool(self.unmeasured)


def tube_names(tubes: Iterable[Tube], most: int = 5) -> str:
    """The tubes' names as a list in a sentence, cut short after `most`."""
    return listed([tube.name for tube in tubes], most)


def load_tubes(database: Database, given: Settings) -> tuple[Selected, Settings]:
    """The selected tubes, and the settings in force: those `given`, over the office's stored ones."""
    with database.read() as connection:
        return resolve_tubes(connection, tube_records(connection, given), given)


def tube_records(connection: Connection, given: Settings, kind: str | None = None) -> Records:
    """The records of whole tubes, of the selected kind or another; empty if the settings describe a tube instead."""
    selection = given.selection.model_copy(update={"kind": kind or given.selection.kind})
    if selection.where:
        raise InputError(tr("A policy is for a whole tube. Remove the filter on attributes (--where)."))
    if _describes_a_tube(given):
        return Records(find_kind(connection, selection.kind), selection, [], [], Inspections(), [])
    return read_records(connection, selection)


def resolve_tubes(
    connection: Connection,
    records: Records,
    given: Settings,
    stored: Settings | None = None,
    counted_by: Sequence[str] = (),
    model_of: Callable[[Library, Records], NamedModel] | None = None,
    pins: dict[int, Pins] | None = None,
    library: Library | None = None,
) -> tuple[Selected, Settings]:
    """Like `load_tubes`, for records that have been read.

    The lighting analyses bring their own `stored` prices, count a tube's assets in the first kind of `counted_by` that
    it has, and choose its model from its own records by `model_of`. A plan brings its `pins`, and a request
    a `library` with the model that it has fitted.
    """
    kind, library, described = (
        records.kind,
        library or read_library(connection, records.kind),
        _describes_a_tube(given) and not records.tubes,
    )
    places = (
        []
        if described
        else find_tubes(connection, records.selection)
        if counted_by or records.selection.group
        else records.tubes
    )
    counts = {
        place.id: (int(count), kind.name)
        for place, count in zip(records.tubes, np.bincount(records.tube_of_asset), strict=True)
    }
    for other in reversed(counted_by):
        counts |= {
            tube: (n, other) for tube, n in inventory.asset_counts(connection, find_kind(connection, other)).items()
        }
    filled = [place for place in places if place.id in counts]
    if model_of:
        models = [
            model_of(library, records.of_tube(each)) for each in [place.id for place in filled] or [0] * described
        ]
    else:
        models = (
            [model_for(library, given.model, records)]
            if described
            else models_by_tube(library, given.model, given.tubes, records)
        )
    settings = settings_in_force(given, stored or read_prices(connection, kind), not models or models[0].suits(kind))
    prices, cases = PriceList.of(kind.name, settings), cases_by_tube(given.tubes, filled)

    def stated(case: TubeCase | None) -> SimulatedPolicy | None:
        policy = settings.policy or (case.policy if case else None)
        return policy and policy.model_copy(
            update={"repair_clock": policy.repair_clock or settings.search.repair_clock}
        )

    tubes = [Tube(None, given.tube, models[0], prices, records, stated=stated(None))] if described else []
    adopted = {row.tube_id: Adopted.of(row) for row in policies.load(connection, kind, policies.LUMINAIRES)}
    if pins is None:
        pins = read_pins(connection, kind, find_plan(connection, kind, records.selection, records.tubes)[1])
    # A case that lists its later visits, even as none, stands in for all that the database has pinned.
    whole = {tube for tube, case in cases.items() if case.later_visits is not None}
    pins = pins | {tube: own for tube, case in cases.items() if any(own := _pins(case)) or tube in whole}
    adopted |= {tube: replace(adopted[tube], pins=Pins()) for tube in whole & adopted.keys()}
    lighting, conversions = read_lighting(connection, kind), read_conversions(connection, kind)
    for place, model in zip(filled, models, strict=False):
        (assets, counted), case, alone = counts[place.id], cases.get(place.id), len(filled) == 1
        figures = _figures(place, assets, given.tube if alone else TubeSettings())
        # A detour in [traffic] is meant for the one tube selected, or else for those that are two-way.
        traffic = (
            prices.traffic if alone or place.is_two_way else prices.traffic.model_copy(update={"detour_extra_km": None})
        )
        own_prices = replace(prices, repairs=prices.repairs + (case.repairs if case else ()), traffic=traffic)
        decided = adopted.get(place.id), stated(case), pins.get(place.id, Pins()), lighting.get(place.id)
        counted = "" if given.tube.assets else counted
        tubes.append(Tube(place, figures, model, own_prices, records, counted, *decided, conversions.get(place.id)))
    return Selected(records, library, prices, places, tubes, given.tube), settings


def settings_in_force(given: Settings, stored: Settings, same_grades: bool = True) -> Settings:
    """`given` over `stored`.

    The office's repairs and practice are dropped where they do not fit the model or methods.
    """
    settings = given.over(stored if same_grades else stored.model_copy(update={"repairs": (), "practice": None}))
    practised = set(settings.practice.repairs if settings.practice and "practice" not in given.model_fields_set else ())
    fits = practised <= {repair.name for repair in settings.repairs}
    return settings if fits else settings.model_copy(update={"practice": None})


def _describes_a_tube(given: Settings) -> bool:
    return given.tube.assets is not None and not given.selection.places


def _figures(place: TubeRow, assets: int, given: TubeSettings) -> TubeSettings:
    """The ledger's figures for a tube, overridden by those `given`. Only a two-way tube has a detour."""
    ledger = replace(place, detour_extra_km=place.detour_extra_km if place.is_two_way else None)
    figures = {"assets": assets, **{name: getattr(ledger, name) for name in inventory.TUBE_FIGURES}}
    return TubeSettings(**figures | given.model_dump(exclude_none=True))


def _pins(case: TubeCase) -> Pins:
    visits = tuple(filter(None, (case.next_visit, *(case.later_visits or ()))))
    jobs = tuple(PinnedJob(job.year, job.lane, job.number, job.work) for job in case.jobs or ())
    return Pins(visits, case.next_renewal, case.renewal_begun, jobs)
