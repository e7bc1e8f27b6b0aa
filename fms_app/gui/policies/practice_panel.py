"""What the office does now: read from the records, or typed."""

import math
from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox

from fms_app.core.policies.policy import OLDEST_AGE, Policy, RepairMethod
from fms_app.errors import InputError
from fms_app.gui.widgets.fields import Choice, NumberField
from fms_app.gui.widgets.labels import label
from fms_app.gui.widgets.panel import Panel
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.services.settings.limits import LONGEST_CYCLE
from fms_app.services.settings.sections.policies import PolicySettings
from fms_app.services.settings.whole import Settings

_FIXED_ROWS = 6  # before those of the repairs


class PracticePanel(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.automatic = QCheckBox(tr("Read it from the records"))
        self.interval = NumberField(tr("Inspect every"), 1, LONGEST_CYCLE, whole=True)
        self.cycle = NumberField(tr("Renew all every"), 1, LONGEST_CYCLE, blank=tr("never"), whole=True)
        self.repair_from = NumberField(tr("Repair from"), 0, OLDEST_AGE, blank=tr("any age"), whole=True)
        self.replace_from = NumberField(tr("Replace from"), 1, OLDEST_AGE, blank=tr("never"), whole=True)
        self._years = (self.interval, self.cycle, self.repair_from, self.replace_from)
        self.repairs: dict[int, Choice] = {}
        self._offered: list[tuple[str, int]] = []
        self._loaded: tuple[str, ...] = ()
        self.form.addRow(label(tr("What the office does now, shown on the curve as a triangle."), "hint"))
        self.form.addRow(self.automatic)
        for field in self._years:
            self.add(field, tr("years"))
        self.automatic.toggled.connect(self._enable)
        self.automatic.toggled.connect(self.edited)

    def load(self, settings: Settings) -> None:
        with QSignalBlocker(self.automatic):
            self.automatic.setChecked(settings.practice is None)
        self._offered = []
        if stated := settings.practice:
            self._show(stated)
        self._enable()

    def show_practice(self, policy: Policy, methods: tuple[RepairMethod, ...], grades: tuple[str, ...]) -> None:
        if (offered := [(method.name, method.grade) for method in methods]) != self._offered:
            self._offered, self.repairs = offered, {}
            while self.form.rowCount() > _FIXED_ROWS:
                self.form.removeRow(_FIXED_ROWS)
            for grade in sorted({grade for _, grade in offered}):
                names = [(wording.work_name(name), name) for name, treats in offered if treats == grade]
                otherwise = wording.work_name("replacement") if grade == len(grades) - 1 else tr("no repair")
                self.repairs[grade] = Choice([(otherwise, None), *names])
                self.add_choice(tr("In grade {grade}", grade=wording.grade_names(grades)[grade]), self.repairs[grade])
            self._show(policy)
        elif self.automatic.isChecked():
            self._show(policy)
        self._enable()

    def values(self, repairs: list[dict[str, Any]]) -> dict[str, Any]:
        """`repairs` are the methods now on offer."""
        if self.automatic.isChecked():
            return {"practice": None}
        interval, cycle = self.interval.value() or 1, self.cycle.value()
        if cycle and cycle % interval:
            raise InputError(tr("Present practice: the renewal cycle must be a multiple of the inspection interval."))
        chosen = [choice.value() for choice in self.repairs.values()] if self._offered else self._loaded
        names = [repair["name"] for repair in repairs if repair["name"] in chosen]
        ages = {"repair_from": self.repair_from.value() or None, "replace_from": self.replace_from.value()}
        if cycle and any(ages.values()):
            raise InputError(tr("Present practice: give a renewal cycle or ages, not both."))
        rule = "block" if cycle else "preventive" if any(ages.values()) else "sequential"
        return {"practice": {"rule": rule, "interval": interval, "cycle": cycle, "repairs": names} | ages}

    def _show(self, policy: Policy | PolicySettings) -> None:
        self._loaded = repairs = policy.repairs
        self.interval.set_value(policy.interval)
        self.cycle.set_value(policy.cycle)
        self.repair_from.set_value(policy.repair_from or None)
        self.replace_from.set_value(None if policy.replace_from == math.inf else policy.replace_from)
        for grade, choice in self.repairs.items():
            choice.set_value(
                next((name for name, treats in self._offered if treats == grade and name in repairs), None)
            )

    def _enable(self) -> None:
        for field in (*self._years, *self.repairs.values()):
            field.setEnabled(not self.automatic.isChecked())
