"""Undoing an import or a deletion, from the Inventory or the History."""

from functools import partial

from PySide6.QtWidgets import QWidget

from fms_app.gui.common.session import Session
from fms_app.gui.widgets import dialogs
from fms_app.presentation.inventory import entries as view
from fms_app.services.inventory.undo import Undone, undo_change
from fms_app.services.runs import Run


def offer_undo(parent: QWidget, session: Session, run: Run, counts: dict[str, int]) -> None:
    """Ask, and then undo. `counts` are those that the history keeps of the run."""

    def done(undone: Undone) -> str:
        session.records_changed.emit()
        if undone.gone:
            dialogs.complain(parent, view.undone_text(undone))
        return view.undone_text(undone)

    if dialogs.confirm(parent, view.undo_question(run, counts)):
        session.write(partial(undo_change, session.database, run.id), done, changes=False)
