"""The inventory as rows that `import` reads back."""

from dataclasses import dataclass
from typing import Any, Literal

from fms_app.services.overview import place_json
from fms_app.services.records import Records, asset_order
from fms_app.store.inventory import TUBE_FIGURES

Part = Literal["ledger", "inspections", "works"]
_IDENTITY = ("office", "route", "facility", "direction", "kind", "lane", "number")


@dataclass(frozen=True)
class Export:
    part: Part
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]

    def to_json(self) -> dict[str, Any]:
        return {"rows": [dict(zip(self.columns, row, strict=True)) for row in self.rows]}


def export(records: Records, part: Part) -> Export:
    """In the order of tube, lane, number and date."""
    tubes = {tube.id: (place, tube, tuple(place_json(tube).values())) for place, tube in enumerate(records.tubes)}
    assets = sorted(records.assets, key=lambda asset: (tubes[asset.tube_id][0], asset_order(asset)))
    identity = {a.id: (*tubes[a.tube_id][2], records.kind.name, a.lane or None, a.number) for a in assets}
    if part == "ledger":
        of_tube, attributes = ("facility_type", *TUBE_FIGURES), records.attribute_names
        rows = [
            (
                *identity[asset.id],
                asset.kp,
                asset.installed,
                *(getattr(tubes[asset.tube_id][1], name) for name in of_tube),
                *map(asset.attributes.get, attributes),
            )
            for asset in assets
        ]
        return Export(part, (*_IDENTITY, "kp", "installed", *of_tube, *attributes), rows)
    position = {asset_id: place for place, asset_id in enumerate(identity)}
    if part == "inspections":
        inspections = sorted(records.inspections, key=lambda each: (position[each.asset_id], each.date))
        rows = [(*identity[i.asset_id], i.date, records.kind.grades[i.grade], i.note or None) for i in inspections]
        return Export(part, (*_IDENTITY, "date", "grade", "note"), rows)
    works = sorted(records.works, key=lambda each: (position[each.asset_id], each.date))
    rows = [(*identity[w.asset_id], w.date, w.work, w.cost, w.note or None) for w in works]
    return Export(part, (*_IDENTITY, "date", "work", "cost", "note"), rows)
