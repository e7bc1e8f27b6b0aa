"""The tab for backing up, restoring and moving the database."""

from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

from fms_app.gui.admin.dialogs import ServerDialog
from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.session import Session
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.labels import button, label
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.admin.administration import backups_table, checked_text, copied_text, restored_text
from fms_app.presentation.content import Document, Paragraph
from fms_app.progress import Progress
from fms_app.services.admin.backups import Backup, Copied, back_up, check_backup, copy_database, list_backups, restore


class BackupsScreen(DocumentScreen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._backups: list[Backup] = []
        self.back_up = button(tr("Back up to a file…"), self._back_up, main=True)
        self.restore = button(
            tr("Restore the selected one…"),
            lambda: self._restore(self._backups[self.tables.table.selected_keys()[0]].path),
        )
        self.restore_file = button(tr("Restore from a file…"), self._restore_file)
        self.copy = button(tr("Copy to a server…"), self.start_copying)
        hint = label(tr("Keep a backup on another disk as well: the automatic ones share this one's fate."), "hint")
        for widget in (
            self.back_up,
            hint,
            self.restore,
            self.restore_file,
            label(tr("Several workstations"), "heading"),
            self.copy,
        ):
            self.inputs.addWidget(widget)
        self.inputs.addStretch()
        self.tables.table.selectionModel().selectionChanged.connect(self._update_buttons)
        self.settled.connect(self._update_buttons)

    def reload(self) -> None:
        self.compute(tr("Loading"), lambda _: list_backups(self.session.database), self._show)

    def start_copying(self) -> ServerDialog:
        dialog = ServerDialog(
            self, tr("Copy to a server…"), lambda url: self._copy(partial(copy_database, self.session.database, url))
        )
        dialog.open()
        return dialog

    def _show(self, backups: list[Backup]) -> None:
        self._backups, backend = backups, self.session.database.backend
        text = tr(
            "The database is {location}. Automatic backups are kept in {folder}.",
            location=backend.location,
            folder=backend.backups,
        )
        self.show_whole(Document(tr("Backups"), backend.name, [Paragraph(text), backups_table(backups)]))

    def _update_buttons(self) -> None:
        self.restore.setEnabled(self.ready and len(self.tables.table.selected_keys()) == 1)

    def _back_up(self) -> None:
        name = f"{Path(self.session.database.backend.name).stem}-{date.today()}"
        if path := dialogs.ask_save(self, tr("Back up to a file…"), name, {"db": tr("FMS database")}):
            self._copy(partial(back_up, self.session.database, path))

    def _copy(self, work: Callable[[Progress], Copied]) -> None:
        self.session.run(tr("Copying"), work, copied_text)

    def _restore_file(self) -> None:
        if paths := dialogs.ask_files(self, tr("Restore from a file…"), f"{tr('FMS database')} (*.db)"):
            self._restore(paths[0])

    def _restore(self, path: Path) -> None:
        def restored(copied: Copied) -> str:
            self.session.records_changed.emit()
            return restored_text(copied)

        def ask(found: Copied) -> str:
            question = tr(
                "Put it in place of everything in this database, accounts included? The present contents are backed "
                "up first."
            )
            if dialogs.confirm(self, wording.sentences(checked_text(found), question)):
                self.session.run(tr("Copying"), partial(restore, self.session.database, path), restored, changes=False)
            return ""

        self.session.write(partial(check_backup, path), ask, changes=False)
