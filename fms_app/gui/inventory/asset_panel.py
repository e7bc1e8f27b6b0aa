"""One asset's history, with the buttons that add to it."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QLineEdit, QVBoxLayout, QWidget

from fms_app.gui.common.session import Session
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.labels import button, form, label, row
from fms_app.gui.widgets.tables import TableView
from fms_app.language import listed, tr
from fms_app.names import name_key
from fms_app.presentation import wording
from fms_app.presentation.inventory import condition
from fms_app.services.inventory.browsing import Entry, Level
from fms_app.services.inventory.deleting import delete_entries
from fms_app.services.inventory.recording import Happening, asset_history
from fms_app.services.records import Asset, Records


class AssetPanel(QWidget):
    moved = Signal(int)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._records: Records | None = None
        self._assets: list[Asset] = []
        self._asset: Asset | None = None
        self._entries: list[Happening] = []
        self.number, self._details, self.history = QLineEdit(), label(role="hint"), TableView()
        self.number.textEdited.connect(self._find)
        self.history.picked.connect(self._update_buttons)
        self.remove = button(tr("Remove…"), self._remove, tip=tr("Remove the selected record, if it was a mistake."))
        self.inspection = button(
            tr("Inspection…"), lambda: self.start_record("inspection"), tip=tr("Record an inspection.")
        )
        self.job = button(tr("Job…"), lambda: self.start_record("work"), tip=tr("Record a repair or a replacement."))
        fields = form()
        fields.addRow(tr("Number"), self.number)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(label(tr("History of one asset"), "heading"))
        layout.addWidget(label(tr("Click a cell of the strip, or type its number."), "hint"))
        layout.addLayout(fields)
        layout.addWidget(self._details)
        layout.addWidget(self.history, 1)
        layout.addLayout(row(self.inspection, self.job, self.remove))

    def offer(self, records: Records, assets: list[Asset]) -> None:
        """`assets` are those of the strip, in its order."""
        self._records, self._assets = records, assets
        wanted = self._asset.id if self._asset else None
        self.show_asset(next((place for place, asset in enumerate(assets) if asset.id == wanted), 0))

    def show_asset(self, place: int, typed: bool = False) -> None:
        assert self._records
        asset = self._asset = self._assets[place]
        self._entries = asset_history(self._records, asset)
        if not typed:
            self.number.setText(asset.name)
        details = [wording.attribute_name(name, value[:40]) for name, value in asset.attributes.items()]
        details += [] if asset.kp is None else [f"KP {asset.kp:g}"]
        self._details.setText(listed(details + ([] if asset.installed else [tr("installation date unknown")]), most=6))
        self.history.show_table(condition.history_table(self._records.kind, asset, self._entries))
        self._update_buttons()
        self.moved.emit(place)

    def start_record(self, level: Level) -> QDialog:
        from fms_app.gui.inventory.record_dialog import record_dialog  # which the first window need not wait for

        assert self._records and self._asset
        dialog = record_dialog(self, self._session, level, self._records, self._asset)
        dialog.open()
        return dialog

    def _find(self, text: str) -> None:
        for place, asset in enumerate(self._assets):
            if name_key(text) in (name_key(asset.name), name_key(asset.number)):
                self.show_asset(place, typed=True)
                return
        self._asset = None
        self._details.setText(tr("This tube has no such number."))
        self.history.show_table(replace(self.history.table, rows=(), keys=()))
        self._update_buttons()

    def _chosen(self) -> Happening | None:
        key = self.history.current_key()
        entry = None if key is None else self._entries[key]
        return None if entry is None or entry.work == "installation" else entry

    def _update_buttons(self) -> None:
        for each in (self.inspection, self.job):
            each.setEnabled(self._asset is not None)
        self.remove.setEnabled(self._chosen() is not None)

    def _remove(self) -> None:
        entry, asset, database = self._chosen(), self._asset, self._session.database
        if entry is None or asset is None:
            return
        if dialogs.confirm(
            self, tr("Remove the record of {date} from No. {number}?", date=entry.date, number=asset.number)
        ):
            chosen = [Entry("work" if entry.work else "inspection", asset.id, entry.date, entry.work)]
            self._session.write(lambda: delete_entries(database, chosen), lambda _: tr("The record was removed."))
