"""Recording one inspection or job for the asset in view."""

from datetime import date

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from fms_app.gui.common.session import Session
from fms_app.gui.inventory.dialogs import EntryDialog
from fms_app.language import tr
from fms_app.services.inventory.browsing import Level
from fms_app.services.inventory.editing import add_entry
from fms_app.services.inventory.recording import job_prices
from fms_app.services.records import Asset, Records
from fms_app.services.selection import tube_place


def record_dialog(parent: QWidget, session: Session, level: Level, records: Records, asset: Asset) -> EntryDialog:
    kind, prices = records.kind, job_prices(session.database, records.kind)
    tube = next(tube for tube in records.tubes if tube.id == asset.tube_id)
    whose = tube_place(tube) | {"lane": asset.lane, "number": asset.number}

    def save(typed: dict[str, str]) -> str:
        add_entry(session.database, level, kind.name, whose | typed)
        return tr("The record was added.")

    fields = (
        {"grade": kind.grades[0]}
        if level == "inspection"
        else {"work": next(iter(prices)), "cost": next(iter(prices.values()))}
    )
    values = {"date": date.today().isoformat(), **fields, "note": ""}
    title = tr("Record for No. {number}", number=asset.name)
    dialog = EntryDialog(parent, session, title, values, {"grade": kind.grades, "work": list(prices)}, save)
    work, cost = dialog.fields.get("work"), dialog.fields.get("cost")
    if isinstance(work, QComboBox) and isinstance(cost, QLineEdit):
        work.currentIndexChanged.connect(lambda place: cost.setText(f"{list(prices.values())[place]:.12g}"))
    return dialog
