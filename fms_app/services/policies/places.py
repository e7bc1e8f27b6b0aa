"""The tubes that a lighting analysis is for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.selection import (
    TubeRow,
    find_kind,
    find_tubes,
    place_json,
    place_name,
    selection_name,
    tube_selection,
)
from fms_app.services.settings.sections import Selection, TubeSettings
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Connection
from fms_app.store.records import inventory


@dataclass(frozen=True)
class Place:
    """A tube of the inventory; or with `tube` None, one that the settings describe or the mean of several."""

    tube: TubeRow | None
    assets: int
    length_m: float | None
    counted: str = ""  # the kind that gave the number of assets

    @classmethod
    def mean_of(cls, places: Sequence["Place"]) -> "Place":
        lengths = [place.length_m for place in places if place.length_m]
        return cls(None, round(fmean(place.assets for place in places)), fmean(lengths) if lengths else None)

    @staticmethod
    def name_of(places: Sequence["Place"], selection: Selection) -> str:
        tubes = [place.tube for place in places if place.tube]
        return selection_name(selection, tubes) if tubes else places[0].name

    @property
    def id(self) -> int | None:
        return self.tube.id if self.tube else None

    @property
    def name(self) -> str:
        return place_name(self.tube.facility, self.tube.direction) if self.tube else tr("A tube given in the settings")

    def given(self, figures: TubeSettings, selected: int) -> "Place":
        """With the figures of [tube] in place of the ledger's."""
        if selected > 1 and figures.model_dump(exclude_none=True):
            raise InputError(tr("[tube] describes one tube, but {count} are selected. Select one.", count=selected))
        counted = "" if figures.assets else self.counted
        return replace(
            self, assets=figures.assets or self.assets, length_m=figures.length_m or self.length_m, counted=counted
        )

    def selection(self, otherwise: Selection) -> Selection:
        return tube_selection(self.tube, otherwise.kind) if self.tube else otherwise

    def to_json(self) -> dict[str, Any]:
        return {**(place_json(self.tube) if self.tube else {}), "assets": self.assets, "length_m": self.length_m}


def places_of(connection: Connection, settings: Settings, kinds: Sequence[str]) -> list[Place]:
    """The selected tubes, each with as many assets as it has of the first of `kinds` that it has any of."""
    selection = settings.selection
    if selection.where:
        raise InputError(tr("A policy is for a whole tube. Remove the filter on attributes (where)."))
    if settings.tube.assets and not selection.places:
        return [Place(None, settings.tube.assets, settings.tube.length_m)]
    counts = {kind: inventory.asset_counts(connection, find_kind(connection, kind)) for kind in kinds}
    places = []
    for tube in find_tubes(connection, selection):
        if kind := next((kind for kind in kinds if tube.id in counts[kind]), None):
            places.append(Place(tube, counts[kind][tube.id], tube.length_m, kind))
    return places
