"""Input fields that report each keystroke, and say what is wrong when they are read."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from typing import Any

from PySide6.QtCore import QDate, QSignalBlocker, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QDateEdit, QFormLayout, QLineEdit

from fms_app.errors import InputError
from fms_app.gui.widgets.labels import label, row, tooltip
from fms_app.importing.vocabulary.dates import parse_date
from fms_app.importing.vocabulary.numbers import number_or_text
from fms_app.language import tr
from fms_app.names import half_width
from fms_app.presentation.glossary import meaning
from fms_app.presentation.wording import ranges


class Field(QLineEdit):
    def __init__(self, name: str, tip: str = "") -> None:
        super().__init__()
        self.name = name
        self.setAccessibleName(name)
        self.setToolTip(tooltip(tip or meaning(name)))
        self.setMinimumWidth(60)

    def add_to(self, layout: QFormLayout, unit: str = "") -> None:
        caption, suffix = label(self.name), label(unit, "hint", wrap=False)
        caption.setToolTip(self.toolTip())
        suffix.setMinimumWidth(max(42, suffix.sizeHint().width()))
        layout.addRow(caption, row(self, suffix) if unit else row(self))

    def _judge(self, sound: bool, remedy: str) -> None:
        if bool(self.property("bad")) == sound:
            self.setProperty("bad", not sound)
            self.style().polish(self)
        if not sound:
            raise InputError(f"{self.name}: {remedy}")

    def _put(self, text: str) -> None:
        with QSignalBlocker(self):
            self.setText(text)
        self.setCursorPosition(0)
        self._judge(True, "")


class NumberField(Field):
    """`scale` is what one typed unit is worth: 0.01 for a percentage. `blank` is shown in an empty field."""

    def __init__(
        self,
        name: str,
        least: float,
        most: float,
        tip: str = "",
        scale: float = 1,
        blank: str | None = None,
        whole: bool = False,
        grouped: bool = True,
    ) -> None:
        super().__init__(name, tip)
        self._form = ",.12g" if grouped else ".12g"
        self.least, self.most, self._scale, self._blank, self._whole = least, most, scale, blank, whole
        self.setPlaceholderText(blank or "")
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.editingFinished.connect(self._tidy)

    def set_value(self, value: float | None) -> None:
        self._put("" if value is None else format(value / self._scale, self._form))

    def _tidy(self) -> None:
        """Show the number as it was understood, with its thousands marked."""
        modified = self.isModified()
        with suppress(InputError):
            self.set_value(self.value())
        self.setModified(modified)

    def value(self) -> float | None:
        if not self.text().strip() and self._blank is not None:
            self._judge(True, "")
            return None
        number = number_or_text(self.text())
        if isinstance(number, str):  # digits added to 158,000 leave its comma in an odd place
            number = number_or_text(re.sub(r"(?<=\d),(?=\d\d)", "", half_width(self.text())))
        sound = (
            isinstance(number, float) and self.least <= number <= self.most and (number.is_integer() or not self._whole)
        )
        limits = {"least": format(self.least, self._form), "most": format(self.most, self._form)}
        remedy = tr("Give a number from {least} to {most}.", **limits)
        if self._whole:
            remedy = tr("Give a whole number from {least} to {most}.", **limits)
        elif self.most >= 1e9 and not (isinstance(number, float) and number > self.most):
            remedy = tr("Give a number, 0 or more.")
        self._judge(sound, remedy)
        return float(f"{float(number) * self._scale:.12g}")


class YearsField(Field):
    """Whole years, written like 1-5, 10."""

    def __init__(self, name: str, most: int, tip: str, may_be_empty: bool) -> None:
        super().__init__(name, tip)
        self._most, self._may_be_empty = most, may_be_empty
        self.setPlaceholderText(tr("none") if may_be_empty else "")

    def set_value(self, years: Iterable[int]) -> None:
        self._put(ranges(list(years)))

    def value(self) -> list[int]:
        text = re.sub(r" ?[-~〜ー] ?", "-", half_width(self.text()))
        parts = [re.fullmatch(r"([0-9]{1,3})(?:-([0-9]{1,3}))?", part) for part in re.split("[,、 ]+", text) if part]
        spans = [(int(part[1]), int(part[2] or part[1])) for part in parts if part]
        sound = len(spans) == len(parts) and all(1 <= first <= last <= self._most for first, last in spans)
        remedy = tr("Give years from 1 to {most}, written like 1-5, 10.", most=self._most)
        self._judge(sound and (self._may_be_empty or bool(spans)), remedy)
        return sorted({year for first, last in spans for year in range(first, last + 1)})


class DayField(Field):
    """A date in any form that a file may have, or none. `blank` says what none means."""

    def __init__(self, name: str, blank: str) -> None:
        super().__init__(name, tr("Give a date, written like 2021-04-01."))
        self.setPlaceholderText(blank)

    def set_value(self, day: date | None) -> None:
        self._put(day.isoformat() if day else "")

    def value(self) -> date | None:
        day = None
        with suppress(InputError):
            day = parse_date(self.text()) if self.text().strip() else None
        self._judge(day is not None or not self.text().strip(), tr("Give a date, written like 2021-04-01."))
        return day


class Choice(QComboBox):
    """A list of (text, value) that never widens its panel, and lets the wheel scroll the panel."""

    def __init__(self, items: Iterable[tuple[str, Any]] = (), tip: str = "") -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setToolTip(tooltip(tip))
        self._values: list[Any] = []
        self._behind_mark = 0
        self.fill(items)

    def fill(self, items: Iterable[tuple[str, Any]]) -> None:
        """Keeps the value if it is still on offer."""
        before, items = self.value(), list(items)
        with QSignalBlocker(self):
            self.clear()
            self._values = [value for _, value in items]
            self.addItems([text for text, _ in items])
        self.set_value(before)
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 600))

    def value(self) -> Any:
        place = self.currentIndex() if self.currentIndex() >= 0 else self._behind_mark
        return self._values[place] if place < len(self._values) else None

    def mark(self, text: str | None) -> None:
        """Show `text` in place of the choice, which is kept, or with None show the choice again."""
        if self.currentIndex() >= 0:
            self._behind_mark = self.currentIndex()
        with QSignalBlocker(self):
            self.setPlaceholderText(text or "")
            self.setCurrentIndex(-1 if text else self._behind_mark)

    def set_value(self, value: Any) -> None:
        with QSignalBlocker(self):
            self.setCurrentIndex(self._values.index(value) if value in self._values else 0)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class DateField(QDateEdit):
    def __init__(self) -> None:
        super().__init__(QDate.currentDate())
        self.setDisplayFormat("yyyy-MM-dd")
        self.setCalendarPopup(True)

    def value(self) -> date:
        return date(self.date().year(), self.date().month(), self.date().day())

    def set_value(self, day: date) -> None:
        with QSignalBlocker(self):
            self.setDate(QDate(day.year, day.month, day.day))


class CheckField(QCheckBox):
    """`unticked` is its value when it is not ticked."""

    def __init__(self, name: str, tip: str, unticked: bool | None = False) -> None:
        super().__init__(name)
        self._unticked = unticked
        self.setToolTip(tooltip(tip))

    def value(self) -> bool | None:
        return self.isChecked() or self._unticked

    def set_value(self, value: bool | None) -> None:
        with QSignalBlocker(self):
            self.setChecked(bool(value))
