"""What a draft adds to the database or amends in it, and writing that."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fms_app.importing.scales import WorkGrades
from fms_app.importing.vocabulary.words import INSTALLATION
from fms_app.progress import Progress
from fms_app.services.inventory.imports.draft import AssetDraft, Draft, FacilityDraft, TubeDraft
from fms_app.store.database import Connection
from fms_app.store.records import additions, inventory, undoing
from fms_app.store.records.inventory import Asset, Kind, Work
from fms_app.store.records.undoing import Trail

_NOTHING = AssetDraft(None, "", "")


@dataclass
class Changes:
    """What an import changes: counts of what is new, and of the stored tubes, assets and records `amended`."""

    tubes: int = 0
    assets: int = 0
    inspections: int = 0
    works: int = 0
    amended: int = 0

    def __bool__(self) -> bool:
        return any(vars(self).values())


def used_tubes(draft: Draft) -> list[TubeDraft]:
    """The draft's tubes that some row of the import was taken into."""
    return [tube for facility in draft.facilities for tube in facility.tubes.values() if tube.used]


def count_changes(draft: Draft) -> Changes:
    """Count the differences between a draft and the database, without writing them."""
    changes = Changes()
    for tube in used_tubes(draft):
        changes.tubes += tube.id is None
        changes.amended += tube.id is not None and (tube.figures != tube.stored or _moved(tube.facility))
        for kind in tube.assets:
            for asset in _assets(tube, kind):
                old = asset.stored or _NOTHING
                changes.assets += asset.stored is None
                changes.inspections += len(asset.inspections) - len(old.inspections)
                changes.works += sum(key not in old.works and key[1] != INSTALLATION for key in asset.works)
                if asset.stored:
                    changes.amended += _amended(asset) or any(
                        k[1] == INSTALLATION for k in asset.works.keys() - old.works
                    )
                    changes.amended += len(old.inspections.items() - asset.inspections.items())
                    changes.amended += len(old.works.items() - asset.works.items())
    return changes


def write_changes(
    connection: Connection, draft: Draft, work_grades: Mapping[str, WorkGrades], run_id: int, progress: Progress
) -> Trail:
    """Write a draft's differences to the database as the run `run_id`, and return the trail that undoing it needs.

    The draft's new kinds, facilities and assets are given their ids.
    """
    tubes, trail = used_tubes(draft), Trail()
    trail.bare_routes, trail.bare_offices = undoing.bare_places(connection)
    for name in dict.fromkeys(kind for tube in tubes for kind, assets in tube.assets.items() if assets):
        if not draft.kinds[name].id:
            draft.kinds[name] = inventory.add_kind(connection, name, draft.kinds[name].grades)
            trail.new_kinds.append(draft.kinds[name].id)
    for facility in dict.fromkeys(tube.facility for tube in tubes):
        if facility.id is None or _moved(facility):
            if facility.id and facility.stored:
                trail.facilities.append((facility.id, *facility.stored))
            place = (facility.office, facility.route, facility.name, facility.facility_type)
            facility.id = additions.place_facility(connection, facility.id, *place)
    for done, tube in enumerate(tubes):
        progress(done / len(tubes))
        tube_id = tube.id or additions.add_tube(connection, tube.facility.id or 0, tube.direction)
        (trail.tubes if tube.id else trail.new_tubes).append(tube_id)
        if tube.figures != tube.stored:
            inventory.set_tube_figures(connection, tube_id, tube.figures)
            trail.figures.append((tube_id, tube.stored, tube.figures))
        for kind in tube.assets:
            assets = list(_assets(tube, kind))
            _write_assets(connection, draft.kinds[kind], tube_id, assets, run_id, trail)
            _write_records(connection, assets, work_grades[kind], run_id, trail)
    return trail


def _assets(tube: TubeDraft, kind: str) -> Iterator[AssetDraft]:
    return (asset for lanes in tube.assets[kind].values() for asset in lanes)


def _moved(facility: FacilityDraft) -> bool:
    return facility.stored != (facility.office, facility.route, facility.facility_type)


def _amended(asset: AssetDraft) -> bool:
    old = asset.stored
    return old is not None and (asset.kp, asset.installed, asset.attributes) != (old.kp, old.installed, old.attributes)


def _write_assets(
    connection: Connection, kind: Kind, tube_id: int, assets: list[AssetDraft], run_id: int, trail: Trail
) -> None:
    def row(asset: AssetDraft) -> Asset:
        return Asset(asset.id or 0, tube_id, asset.lane, asset.number, asset.kp, asset.installed, asset.attributes)

    amended = [(row(asset.stored), row(asset)) for asset in assets if asset.stored and _amended(asset)]
    additions.amend_assets(connection, [new for _, new in amended])
    trail.assets += amended
    if new := [asset for asset in assets if asset.id is None]:
        ids = additions.add_assets(connection, kind, tube_id, list(map(row, new)), run_id)
        for asset, asset_id in zip(new, ids, strict=True):
            asset.id = asset_id


def _write_records(
    connection: Connection, assets: list[AssetDraft], grades: WorkGrades, run_id: int, trail: Trail
) -> None:
    inspections, works = [], []
    for asset in assets:
        asset_id, old = asset.id or 0, asset.stored or _NOTHING
        for day, found in asset.inspections.items():
            if found != old.inspections.get(day):
                if day in old.inspections:
                    trail.inspections.append(additions.remove_inspection(connection, asset_id, day))
                inspections.append((asset_id, day, *found))
        for (day, name), done in asset.works.items():
            if done != old.works.get((day, name)):
                if (day, name) in old.works:
                    trail.works.append(additions.remove_work(connection, asset_id, day, name))
                works.append(Work(asset_id, day, name, *grades[name], *done))
    additions.add_inspections(connection, inspections, run_id)
    additions.add_works(connection, works, run_id)
