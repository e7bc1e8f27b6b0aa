"""What the screen reads from the database for one selection."""

from dataclasses import dataclass

from fms_app.gui.widgets.filters import narrowed
from fms_app.presentation import wording
from fms_app.services.deterioration.fitting.choosing import offered_covariates
from fms_app.services.deterioration.fitting.keeping import load_keeping
from fms_app.services.models.library import Library, load_library
from fms_app.services.records import Records, load_records
from fms_app.services.selection import contents
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.settings.whole import Settings
from fms_app.services.workspace import Database


@dataclass(frozen=True)
class LoadedRecords:
    selection: Selection
    library: Library
    records: Records
    filters: dict[str, list[str]]
    covariates: list[str]
    tubes: list[int]  # all that are selected, whatever the filter
    others: list[tuple[str, Selection]]  # what the records can be compared with
    keeping: Settings | None  # how the office says that the records were kept, if it has been asked


def load(database: Database, selection: Selection, wanted: dict[str, str]) -> LoadedRecords:
    records, held = load_records(database, selection), contents(database)
    within, filters = narrowed(records, wanted)
    others = [
        (wording.attribute_name(name, value), selection.model_copy(update={"where": {name: value}}))
        for name, chosen in within.selection.where.items()
        for value in filters[name]
        if value != chosen
    ]
    tubes = [tube for tube in held.tubes if tube.id in held.assets[records.kind.name]]
    for depth in (1, 2, 3):
        fields = ("office", "route", "facility")[:depth]
        places = dict.fromkeys(tuple(getattr(tube, field) for field in fields) for tube in tubes)
        others += [
            (place[-1], Selection(**dict(zip(fields, place, strict=True))))
            for place in places
            if place[-1] and len(places) > 1
        ]
    others += [(group.name, Selection(group=group.name)) for group in held.groups]
    library, ids = load_library(database, selection.kind), [tube.id for tube in records.tubes]
    return LoadedRecords(
        selection,
        library,
        within,
        filters,
        offered_covariates(within),
        ids,
        others,
        load_keeping(database, selection.kind),
    )
