"""Opening a database for the window: signing in, and what to do if it is damaged."""

from PySide6.QtWidgets import QWidget

from fms_app.gui.widgets import dialogs
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.services.admin.accounts import needs_sign_in
from fms_app.services.admin.backups import Damaged, replace_damaged
from fms_app.services.workspace import Database, backend_at, open_database


def opened(parent: QWidget | None, location: str | None) -> Database | None:
    """None if the user gives up. Raises `InputError`."""
    try:
        database = open_database(location)
    except Damaged as error:
        if not dialogs.confirm(
            parent, wording.sentences(str(error), tr("Choose one now? The damaged file will be kept."))
        ):
            return None
        if not (
            paths := dialogs.ask_files(
                parent, tr("Restore from a file…"), f"{tr('FMS database')} (*.db)", backend_at(location).backups
            )
        ):
            return None
        replace_damaged(location, paths[0])
        database = open_database(location)
    if not needs_sign_in(database):
        return database
    from fms_app.gui.admin.dialogs import SignInDialog

    return database if SignInDialog(parent, database).exec() else None
