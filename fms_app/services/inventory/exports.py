"""The inventory as rows that `import` reads back (docs/files.md, "Export")."""

from dataclasses import dataclass
from typing import Any, Literal

from fms_app.importing.scales import SCALE_MARK
from fms_app.importing.vocabulary.headings import IDENTITY, attribute_heading
from fms_app.services import published
from fms_app.services.records import Records, asset_order, read_records
from fms_app.services.runs import Json
from fms_app.services.selection import place_json
from fms_app.services.settings.sections.selection import Selection
from fms_app.store.database import Database
from fms_app.store.records import inventory
from fms_app.store.records.inventory import TUBE_FIGURES

Part = Literal["ledger", "inspections", "works"]
PARTS: tuple[Part, ...] = ("ledger", "inspections", "works")


@dataclass(frozen=True)
class Export:
    """One exported table: the ledger, the inspections or the works, under the English headings of an import."""

    part: Part
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]

    def to_json(self) -> Json:
        """The rows, each keyed by heading, as `--json` prints them."""
        return {"rows": [dict(zip(self.columns, row, strict=True)) for row in self.rows]}


def export_parts(database: Database, selection: Selection, part: Part | Literal["all"]) -> list[Export]:
    """Export one part for the selected kind of asset, or `all` three parts with every kind together."""
    with database.read() as connection:
        kinds = [kind.name for kind in inventory.kinds(connection)] if part == "all" else [selection.kind]
        loaded = [read_records(connection, selection.model_copy(update={"kind": kind})) for kind in kinds]
    filled = [records for records in loaded if records.assets] or loaded[:1]
    return [_joined([export(records, each) for records in filled]) for each in (PARTS if part == "all" else [part])]


def export(records: Records, part: Part) -> Export:
    """Export one part of some records, in the order of tube, lane, number and date.

    A kind without a published scale gets a `scale` column, and each work names the grade that it restores, so that
    another database can read them.
    """
    made, kind = _export(records, part), records.kind
    if published.scales().get(kind.name) != list(kind.grades):
        made = Export(part, (*made.columns, "scale"), [(*row, SCALE_MARK.join(kind.grades)) for row in made.rows])
    return made


def _joined(exports: list[Export]) -> Export:
    if len(exports) == 1:
        return exports[0]
    columns = tuple(dict.fromkeys(name for each in exports for name in each.columns))
    rows = [tuple(map(dict(zip(each.columns, row, strict=True)).get, columns)) for each in exports for row in each.rows]
    return Export(exports[0].part, columns, rows)


def _export(records: Records, part: Part) -> Export:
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
        return Export(part, (*IDENTITY, "kp", "installed", *of_tube, *map(attribute_heading, attributes)), rows)
    position = {asset_id: place for place, asset_id in enumerate(identity)}
    if part == "inspections":
        inspections = sorted(records.inspections, key=lambda each: (position[each.asset_id], each.date))
        rows = [(*identity[i.asset_id], i.date, records.kind.grades[i.grade], i.note or None) for i in inspections]
        return Export(part, (*IDENTITY, "date", "grade", "note"), rows)
    works = sorted(records.works, key=lambda each: (position[each.asset_id], each.date))
    rows = [
        (*identity[w.asset_id], w.date, w.work, w.cost, w.note or None, records.kind.grades[w.restores]) for w in works
    ]
    return Export(part, (*IDENTITY, "date", "work", "cost", "note", "restores"), rows)
