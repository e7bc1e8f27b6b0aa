"""The options of a fit that most offices never change."""

from typing import Any

from PySide6.QtWidgets import QCheckBox, QWidget

from fms_app.gui.widgets.dialogs import FormDialog
from fms_app.gui.widgets.fields import Choice, DayField
from fms_app.gui.widgets.labels import label, row
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.deterioration.fits import LINKS
from fms_app.services.settings.files import checked


class FitOptionsDialog(FormDialog):
    """`options` are keys of [fit]."""

    def __init__(self, parent: QWidget, options: dict[str, Any], covariates: list[str], grade_count: int) -> None:
        super().__init__(parent, tr("Options of the fit"))
        self.options, now = options, checked({"fit": options}).fit
        self.setMinimumWidth(480)
        self.dates = {
            "watched_from": DayField(tr("Records began"), tr("at installation")),
            "watched_until": DayField(tr("Failures logged until"), tr("the last record")),
        }
        for key, field in self.dates.items() if grade_count == 2 else ():
            field.set_value(getattr(now, key))
            self.form.addRow(label(field.name), field)
        self.link = Choice([(tr(text), link) for link, text in LINKS.items()], tr("How covariates act on the rates."))
        self.link.set_value(now.link)
        self.form.addRow(label(tr("Link")), self.link)
        self.signs: dict[str, Choice] = {}
        self.codes: dict[str, QCheckBox] = {}
        ways = [
            (tr("may act either way"), None),
            (tr("may only speed wear"), "faster"),
            (tr("may only slow wear"), "slower"),
        ]
        for name in covariates:
            self.signs[name], self.codes[name] = Choice(ways), QCheckBox(tr("Numbers are codes"))
            self.signs[name].set_value(now.signs.get(name))
            self.codes[name].setChecked(name in now.categorical)
            self.form.addRow(label(wording.column_name(name)), line := row(self.signs[name], self.codes[name]))
            line.setStretch(0, 1)
        if covariates:
            self._hint(tr("When covariates are selected, one that acts the other way is dropped."))

    def check(self) -> None:
        options = {key: field.value() for key, field in self.dates.items()} | {
            "link": self.link.value(),
            "signs": {name: choice.value() for name, choice in self.signs.items() if choice.value()},
            "categorical": [name for name, box in self.codes.items() if box.isChecked()],
        }
        checked({"fit": options})
        self.options = options

    def _hint(self, text: str) -> None:
        self.form.addRow(label(text, "hint"))
