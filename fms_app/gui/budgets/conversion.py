"""The tab that plans the conversion to LED, with its table of each tube's figures."""

from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QHeaderView, QTableWidget, QWidget

from fms_app.gui.common.analysis_screen import AnalysisScreen, Loaded
from fms_app.gui.common.session import Session
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import DayField, NumberField
from fms_app.gui.widgets.labels import align_labels, button, label
from fms_app.gui.widgets.panel import Panel
from fms_app.language import later, tr
from fms_app.presentation import wording
from fms_app.presentation.budgets.conversion import document, recorded_text
from fms_app.presentation.content import Document
from fms_app.progress import Progress
from fms_app.registry import budgets
from fms_app.services.budgets.conversion.adoption import save_figures
from fms_app.services.budgets.conversion.figures import Entry
from fms_app.services.budgets.conversion.finishing import record_conversion
from fms_app.services.budgets.conversion.programme import ConversionPlan, load_entries, plan_conversion
from fms_app.services.budgets.conversion.upkeep import Upkeeps
from fms_app.services.selection import selection_name
from fms_app.services.settings.files import validated
from fms_app.services.settings.limits import FISCAL_YEARS, HIGHEST_PRICE, MOST_CONVERTED
from fms_app.services.settings.sections.budgets import ConversionSettings, ConversionTube
from fms_app.services.settings.whole import Settings
from fms_app.services.workspace import Database

# By key: the heading, the least and most that can be typed, the yen in a typed unit, and whether it is whole.
_COLUMNS = {
    "watts": (later("Wattage (W)"), 0.1, 5000, 1, False),
    "hours_lit": (later("Hours lit"), 0.1, 24, 1, False),
    "new_assets": (later("LED luminaires"), 1, MOST_CONVERTED, 1, True),
    "new_watts": (later("LED wattage (W)"), 0.1, 5000, 1, False),
    "price": (later("Price of the tube (1,000 yen)"), 0, HIGHEST_PRICE / 1000, 1000, False),
    "price_each": (later("Or of each (yen)"), 0, HIGHEST_PRICE, 1, False),
    "years_of_work": (later("Years of work"), 1, 20, 1, True),
    "start": (later("Pinned first year"), FISCAL_YEARS[0], FISCAL_YEARS[-1], 1, True),
}


class ConversionScreen(AnalysisScreen):
    result: ConversionPlan

    def __init__(self, session: Session) -> None:
        super().__init__(session, budgets.conversion, (300, 190))
        self._upkeeps, self._read = Upkeeps(), list[Entry]()
        self.entries: list[Entry] = []
        self._typed: dict[int, ConversionTube] = {}  # by tube, until it is saved
        self.budget = NumberField(
            tr("Budget a year"), 0, HIGHEST_PRICE / 1000, tr("For the contracts alone."), 1000, tr("Unlimited")
        )
        money = Panel(margin=0)
        money.add(self.budget, tr("1,000 yen"))
        money.edited.connect(self.run)
        self.table = button(tr("Figures by tube…"), self.start_editing)
        self.save = button(tr("Save these figures"), self._save)
        self.finish = button(tr("Record a finished conversion…"), self.start_recording, tip=tr("Select one tube."))
        self.adopt = button(
            tr("Adopt the programme"), self._adopt, True, tr("It joins the simulation and the request.")
        )
        for place, widget in ((0, money), (2, self.table), (-1, self.finish), (-1, self.save), (-1, self.adopt)):
            self.inputs.insertWidget(place, widget)
        align_labels(money.form, self.options.form)
        self.for_editors += [self.save, self.finish, self.adopt]
        self.enable_when_ready(self.adopt)

    def load(self, database: Database, settings: Settings) -> Loaded:
        self._read, selected, in_force = load_entries(database, settings)
        return Loaded(selected.tubes, selected.library, Settings(conversion=in_force.conversion))

    def fill_prices(self, loaded: Loaded) -> None:
        self.options.load(loaded.stored)
        self.budget.set_value(loaded.stored.conversion.budget)

    def filled(self, loaded: Loaded) -> None:
        self._upkeeps = Upkeeps()  # the records may have changed
        self.entries = [replace(each, own=self._typed.get(_id(each), each.own)) for each in self._read]
        self.finish.setEnabled(len(self.entries) == 1 and not self.entries[0].is_led)
        for each in (self.table, self.save):
            each.setEnabled(not all(entry.is_led for entry in self.entries))

    def has_unsaved(self) -> bool:
        return bool(self._typed)

    def typed(self) -> dict[str, Any]:
        model = self.loaded and self.loaded.stored.conversion.model
        return {
            "conversion": {"budget": self.budget.value(), "model": model, "tubes": [each.own for each in self.entries]}
        }

    def work(self, settings: Settings, progress: Progress) -> tuple[ConversionPlan, Document]:
        plan = plan_conversion(self.session.database, settings, progress, self._upkeeps, as_saved=False)
        return plan, document(plan)

    def start_editing(self) -> "FiguresDialog | None":
        with self.reporting():
            dialog = FiguresDialog(self, [each for each in self.entries if not each.is_led], self.settings().conversion)
            dialog.accepted.connect(lambda: self._take(dialog.entered))
            dialog.open()
            return dialog
        return None

    def start_recording(self) -> "FinishDialog":
        assert self.loaded
        [entry] = self.entries
        planned = (entry.tube and entry.tube.conversion) or entry.figures(self.loaded.stored.conversion)
        dialog = FinishDialog(self, self.session, entry.name, planned.new_assets, planned.new_watts)
        dialog.open()
        return dialog

    def _take(self, entered: dict[int, ConversionTube]) -> None:
        self._typed |= {
            _id(each): own for each in self.entries if (own := entered.get(_id(each), each.own)) != each.own
        }
        self.entries = [replace(each, own=entered.get(_id(each), each.own)) for each in self.entries]
        self.run()

    def _saved(self) -> None:
        for each in self.entries:
            self._typed.pop(_id(each), None)

    def _save(self) -> None:
        def done(_: None) -> str:
            self._saved()
            return tr("The change was saved.")

        with self.reporting():
            name = selection_name(
                self.session.selection, [each.tube.place for each in self.entries if each.tube and each.tube.place]
            )
            self.session.write(
                partial(save_figures, self.session.database, name, self.entries, self.settings().conversion), done
            )

    def _adopt(self) -> None:
        if not self.result.unmet or dialogs.confirm(self, wording.sentences(self.result.unmet, tr("Go ahead?"))):
            self._saved()
            self.adopt_result()


class FiguresDialog(dialogs.FormDialog):
    """An empty cell shows in grey what is used in its place."""

    def __init__(self, parent: QWidget, entries: list[Entry], asked: ConversionSettings) -> None:
        super().__init__(parent, tr("Figures by tube…").rstrip("…"))
        self._entries, self.entered = entries, dict[int, ConversionTube]()
        self.fields: list[dict[str, NumberField]] = []
        self.kept = [QCheckBox() for _ in entries]
        table = QTableWidget(len(entries), len(_COLUMNS) + 1)
        table.setHorizontalHeaderLabels(
            [*(tr(title).replace(" (", "\n(").replace("（", "\n（") for title, *_ in _COLUMNS.values()), tr("Keeping")]
        )
        table.setVerticalHeaderLabels([each.name for each in entries])
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.setTabKeyNavigation(False)
        table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for row, entry in enumerate(entries):
            usual = replace(entry, own=ConversionTube(name=entry.name)).figures(asked).model_dump() | {
                "price": None,
                "price_each": asked.price_each,
            }
            self.fields.append({})
            for column, (key, (title, least, most, scale, whole)) in enumerate(_COLUMNS.items()):
                blank = "" if usual[key] is None else f"{usual[key]:,.1f}".removesuffix(".0")
                name = tr("{name} ({detail})", name=entry.name, detail=tr(title))
                field = self.fields[row][key] = NumberField(name, least, most, "", scale, blank, whole, key != "start")
                field.set_value(getattr(entry.own, key))
                table.setCellWidget(row, column, field)
            self.kept[row].setChecked(bool(entry.own.keep))
            self.kept[row].setAccessibleName(tr("{name} ({detail})", name=entry.name, detail=tr("Keeping")))
            table.setCellWidget(row, len(_COLUMNS), self.kept[row])
        hint = tr(
            "Grey figures come from the ledger, or from the screen's figures for every tube. Prices are before "
            "overheads and tax."
        )
        self.form.addRow(label(hint, "hint"))
        self.form.addRow(table)
        self.resize(
            min(1180, parent.window().width() - 40), min(200 + 31 * len(entries), parent.window().height() - 60)
        )

    def check(self) -> None:
        for entry, fields, kept in zip(self._entries, self.fields, self.kept, strict=True):
            values = {key: field.value() for key, field in fields.items()} | {"keep": kept.isChecked() or None}
            self.entered[_id(entry)] = validated(ConversionTube, entry.own.model_dump() | values, entry.name)


class FinishDialog(dialogs.FormDialog):
    def __init__(self, parent: QWidget, session: Session, name: str, assets: int | None, watts: float | None) -> None:
        super().__init__(parent, tr("Record a finished conversion…").rstrip("…"))
        self._session, self.day = session, DayField(tr("Date"), tr("today"))
        self.assets = NumberField(tr("LED luminaires"), 1, MOST_CONVERTED, whole=True)
        self.watts = NumberField(tr("LED wattage"), 0.1, 5000, blank="")
        text = tr("The luminaires, lamps and ballasts of {tube} retire, and keep their records.", tube=name)
        self.form.addRow(label(wording.sentences(text, tr("It can be undone from the history."))))
        self.day.set_value(date.today())
        self.assets.set_value(assets)
        self.watts.set_value(watts)
        for field, unit in ((self.day, " "), (self.assets, " "), (self.watts, "W")):
            field.add_to(self.form, unit)

    def check(self) -> None:
        session, typed = (
            self._session,
            (self.day.value() or date.today(), int(self.assets.value() or 0), self.watts.value()),
        )

        def done(recorded: tuple[str, int, int]) -> str:
            session.records_changed.emit()
            return recorded_text(*recorded)

        session.write(partial(record_conversion, session.database, session.selection, *typed), done, changes=False)


def _id(entry: Entry) -> int:
    return entry.tube.id if entry.tube else 0
