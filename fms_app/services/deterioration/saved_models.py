"""Saving and deleting deterioration models, and assigning one to tubes."""

from fms_app.errors import InputError
from fms_app.importing.vocabulary.values import parse_name
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.services import published
from fms_app.services.models.library import named_from_row, require_suitable
from fms_app.services.models.named import NamedModel
from fms_app.services.runs import log_run
from fms_app.services.selection import find_kind, find_tubes, not_found, selection_name
from fms_app.services.settings.sections.selection import Selection
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import models
from fms_app.store.records import inventory


def save_model(database: Database, name: str, model: NamedModel, run_id: int | None = None) -> str:
    """Save under `name`, in place of any earlier model of the office's with that name."""
    name = check_model_name(name)
    with database.write() as connection:
        for known in map(named_from_row, models.load(connection)):
            if name_key(known.name) == name_key(name) and known.model.grades != model.model.grades:
                raise InputError(tr("{name!r} is a model for other grades. Choose another name.", name=name))
        run_id = run_id or log_run(connection, "save model", name, model.definition())
        origin = "copied" if model.origin == "preset" else model.origin
        models.save(connection, name, origin, model.definition(), model.fit_details, run_id)
    return name


def check_model_name(name: str) -> str:
    """The name in its tidy form. Refuses a blank one, or a preset's."""
    name = parse_name(name)
    if not name or name_key(name) in published.presets():
        raise InputError(tr("{name!r} is blank or belongs to a preset. Choose another name.", name=name))
    return name


def delete_model(database: Database, name: str) -> int:
    """Delete a model that is not a preset, and return how many tubes go back to the default preset."""
    with database.write() as connection:
        row = _row(connection, name)
        if row.origin == "preset":
            raise InputError(tr("{name!r} is a preset, and cannot be deleted.", name=name))
        tubes = sum(
            list(models.assigned(connection, kind).values()).count(row.id) for kind in inventory.kinds(connection)
        )
        models.remove(connection, row.id)
        log_run(connection, "delete model", row.name, row.definition)
    return tubes


def assign_model(database: Database, name: str, selection: Selection) -> int:
    """Give a model to every selected tube that has assets of the kind, and return how many those are."""
    with database.write() as connection:
        kind, row = find_kind(connection, selection.kind), _row(connection, name)
        require_suitable(named_from_row(row), kind)
        filled = inventory.asset_counts(connection, kind)
        tubes = [tube for tube in find_tubes(connection, selection) if tube.id in filled]
        if not tubes:
            raise InputError(tr("The selection has no assets. Import an inspection file first."))
        ids = [tube.id for tube in tubes]
        models.assign(connection, kind, ids, row.id)
        log_run(connection, "assign model", selection_name(selection, tubes), {"model": row.name, "tubes": ids})
    return len(tubes)


def _row(connection: Connection, name: str) -> models.ModelRow:
    rows = {name_key(row.name): row for row in models.load(connection)}
    if name_key(name) not in rows:
        raise not_found(tr("Model"), name, [row.name for row in rows.values()])
    return rows[name_key(name)]
