"""The wizard's questions. Each tab shows a file under its profile, and reports changes to that profile."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QFrame, QLineEdit, QScrollArea, QTabWidget, QWidget

from fms_app.errors import InputError
from fms_app.gui.widgets.fields import Choice, NumberField
from fms_app.gui.widgets.labels import form, label, row, tooltip
from fms_app.importing.layout.findings import NOT_INSPECTED
from fms_app.importing.layout.layouts import COUNT, IGNORED, TOTAL, Column
from fms_app.importing.profile import EVERY_SHEET, Profile
from fms_app.importing.scales import DEFAULT_KIND
from fms_app.importing.vocabulary import words
from fms_app.importing.vocabulary.headings import HEADINGS
from fms_app.importing.vocabulary.numbers import number_or_text
from fms_app.language import in_context, tr
from fms_app.names import name_key, natural_order
from fms_app.presentation import wording
from fms_app.presentation.inventory.imports import taken_as
from fms_app.presentation.wording import without_flags
from fms_app.services.inventory.imports.checks import Check
from fms_app.services.inventory.imports.outcome import FileSummary

_CONSTANTS = ("facility", "office", "route", "direction", "length_m", "date", "installed")
_NO_VALUE, _ATTRIBUTE, _NEW_KIND = "\0none", "\0attribute", "\0new"
_MOST_WORDS = 40
COLUMNS_TAB, GRADES_TAB, LEDGER_TAB = 1, 2, 3


class Answers(QTabWidget):
    """`answered` gives the keys of the profile that have changed."""

    answered = Signal(object)
    kind_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.controls: dict[str, Any] = {}
        self._profile = Profile()
        for title in (
            tr("File"),
            tr("Columns"),
            tr("Grades and works"),
            tr(in_context("a tab of the import", "Ledger")),
        ):
            area = QScrollArea()
            area.setWidgetResizable(True)
            area.setFrameShape(QFrame.Shape.NoFrame)
            area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            self.addTab(area, title)

    def show_file(
        self,
        profile: Profile,
        sheets: list[str],
        scales: dict[str, tuple[str, ...]],
        methods: dict[str, list[str]],
        file: FileSummary | None,
        checks: list[Check],
        tunnels: list[str],
    ) -> None:
        focused = next((name for name, control in self.controls.items() if control.hasFocus()), None)
        self.controls, self._profile = {}, profile
        scales = scales | ({profile.kind: profile.scale} if profile.kind and profile.scale else {})
        kind = next(
            (name for name in scales if words.kind_key(name) == words.kind_key(profile.kind or DEFAULT_KIND)),
            DEFAULT_KIND,
        )
        self._fill(0, partial(self._file, sheets, list(scales), kind, file))
        self._fill(COLUMNS_TAB, partial(self._columns, file))
        self._fill(GRADES_TAB, partial(self._grades, scales[kind], methods.get(kind, [words.REPLACEMENT]), file))
        self._fill(LEDGER_TAB, partial(self._ledger, checks, tunnels))
        if focused in self.controls:
            self.controls[focused].setFocus()

    def _fill(self, tab: int, build: Callable[[QFormLayout], None]) -> None:
        area, page = self.widget(tab), QWidget()
        assert isinstance(area, QScrollArea)
        build(form(page, margin=8))
        position = area.verticalScrollBar().value()
        if old := area.takeWidget():
            old.deleteLater()
        area.setWidget(page)
        area.verticalScrollBar().setValue(position)

    def _choice(
        self, key: str, items: list[tuple[str, Any]], value: Any, change: Callable[[Any], dict[str, Any]] | None = None
    ) -> Choice:
        choice = self.controls[key] = Choice(
            items if value in [each for _, each in items] else [*items, (str(value), value)]
        )
        choice.set_value(value)
        choice.activated.connect(
            lambda: self.answered.emit(change(choice.value()) if change else {key: choice.value()})
        )
        return choice

    def _typed(self, key: str, field: QLineEdit, change: Callable[[], dict[str, Any]]) -> QLineEdit:
        def finished() -> None:
            if field.isModified():
                field.setModified(False)
                with suppress(InputError):  # the field shows itself to be wrong
                    self.answered.emit(change())

        self.controls[key] = field
        field.editingFinished.connect(finished)
        return field

    def _file(
        self, sheets: list[str], kinds: list[str], kind: str, file: FileSummary | None, layout: QFormLayout
    ) -> None:
        profile, detect = self._profile, (tr("Detect"), None)
        if sheets:
            items = [detect, *((name, name) for name in sheets), (tr("All the sheets"), EVERY_SHEET)]
            layout.addRow(tr("Sheet"), self._choice("sheet", items, profile.sheet))
        else:
            found = (tr("Detected: {value}", value=file.encoding), None) if file and not profile.encoding else detect
            encodings = [
                ("UTF-8", "utf-8"),
                ("Shift JIS", "cp932"),
                ("EUC-JP", "euc-jp"),
                ("UTF-16", "utf-16"),
                (tr("Western"), "cp1252"),
            ]
            layout.addRow(tr("Encoding"), self._choice("encoding", [found, *encodings], profile.encoding))
        header = NumberField(
            tr("Header row"), 1, 1000, blank=tr("Detected: {value}", value=file.header_row) if file else "", whole=True
        )
        header.set_value(profile.header_row)
        layout.addRow(header.name, self._typed("header_row", header, lambda: {"header_row": header.value()}))
        offered = [*((wording.kind_name(name), name) for name in kinds), (tr("A new kind…"), _NEW_KIND)]
        layout.addRow(tr("Kind"), self._choice("kind", offered, kind, self._kind))
        forms = [
            (tr("Day/month/year"), "%d/%m/%Y"),
            (tr("Month/day/year"), "%m/%d/%Y"),
            (tr("YY/MM/DD"), "%y/%m/%d"),
            (tr("MMYY, such as 0615"), "%m%y"),
            (tr("YYYYMM"), "%Y%m"),
            (tr("YYMMDD"), "%y%m%d"),
        ]
        layout.addRow(tr("Dates"), self._choice("date_format", [detect, *forms], profile.date_format))
        layout.addRow(
            tr("Numbers"),
            self._choice("decimal", [detect, ("1,250.5", "point"), ("1.250,5", "comma")], profile.decimal),
        )
        layout.addRow(label(tr("Values for every row"), "heading"))
        layout.addRow(
            label(
                tr(
                    "For a column that the file lacks. {{sheet}} stands for the sheet's name, and {{file}} for the "
                    "file's."
                ),
                "hint",
            )
        )
        present = {column.name for column in file.columns if not column.constant} if file else set()
        for name in (name for name in dict.fromkeys((*_CONSTANTS, *profile.constants)) if name not in present):
            field = QLineEdit(profile.constants.get(name, ""))
            layout.addRow(
                wording.column_name(name), self._typed(f"constant {name}", field, partial(self._constant, name, field))
            )

    def _kind(self, kind: str) -> dict[str, Any]:
        if kind == _NEW_KIND:
            self.kind_wanted.emit()
            return {}
        cleared: dict[str, Any] = {"scale": (), "grades": {}, "bands": {}, "remarks": {}, "unlisted": None}
        return {} if kind == self._profile.kind else {"kind": kind, **cleared}

    def _constant(self, name: str, field: QLineEdit) -> dict[str, Any]:
        return {"constants": _with(self._profile.constants, name, field.text().strip() or None)}

    def _columns(self, file: FileSummary | None, layout: QFormLayout) -> None:
        known = [(wording.column_name(name), name) for name in HEADINGS]
        for place, column in enumerate(file.columns if file else ()):
            if file is None or column.constant:
                continue
            guessed = (
                [(taken_as(column), None)]
                if column.name and (column.mark or column.round or column.name == TOTAL)
                else []
            )
            items = [*guessed, (tr("Attribute"), _ATTRIBUTE), (tr("Left out"), IGNORED), *known]
            choice = self._choice(
                f"column {column.label}",
                items,
                None if guessed else column.name or _ATTRIBUTE,
                partial(self._column, column),
            )
            caption = label(self.fontMetrics().elidedText(column.label, Qt.TextElideMode.ElideMiddle, 170), wrap=False)
            samples = dict.fromkeys(cells[place] for _, cells in file.cells.values() if cells[place])
            caption.setToolTip(
                tooltip(tr("{name}: {text}", name=column.label, text=", ".join(list(samples)[:5])[:200]))
            )
            layout.addRow(caption, choice)

    def _column(self, column: Column, name: str | None) -> dict[str, Any]:
        profile, key = self._profile, name_key(column.label)
        columns = {other: heading for other, heading in profile.columns.items() if name_key(heading) != key}
        lists = {
            each: [heading for heading in getattr(profile, each) if name_key(heading) != key]
            for each in ("attributes", "ignore")
        }
        if name in (_ATTRIBUTE, IGNORED):
            lists["ignore" if name == IGNORED else "attributes"].append(column.label)
        elif name:
            columns[name] = column.label
        return {"columns": columns, "constants": _with(profile.constants, name or "", None), **lists}

    def _grades(
        self, scale: tuple[str, ...], methods: list[str], file: FileSummary | None, layout: QFormLayout
    ) -> None:
        profile, found = self._profile, sorted(file.grade_words if file else (), key=natural_order)
        scores = [number for number in map(number_or_text, found) if isinstance(number, float)]
        names = list(zip(wording.grade_names(scale), scale, strict=True))
        if scores or profile.bands:
            cut = self.controls["cut"] = QCheckBox(tr("These are scores, to be cut into grades"))
            cut.setChecked(bool(profile.bands))
            cut.clicked.connect(lambda on: self.answered.emit({"bands": _even_bands(scale, scores) if on else {}}))
            layout.addRow(cut)
        for name, grade in names if profile.bands else ():
            field = NumberField(name, -1e9, 1e9)
            field.set_value(profile.bands.get(grade))
            change = partial(lambda grade, field: {"bands": self._profile.bands | {grade: field.value()}}, grade, field)
            layout.addRow(
                label(name), row(self._typed(f"band {grade}", field, change), label(tr("and up"), "hint", False))
            )
        spelt = [word for word in found if not (profile.bands and isinstance(number_or_text(word), float))]
        for word in spelt[:_MOST_WORDS]:
            rank = words.grade_rank(profile.grades.get(word, word), scale)
            blank = word in profile.no_value or name_key(word) in NOT_INSPECTED
            meaning = _NO_VALUE if blank else None if rank is None else scale[rank]
            items = [("?", None), *names, (tr("not graded"), _NO_VALUE)]
            layout.addRow(label(word[:20]), self._choice(f"grade {word}", items, meaning, partial(self._grade, word)))
        for cross in file.crosses if file else ():
            items = [(tr("Means no"), None), (tr("Marks the grade"), "○")]
            layout.addRow(
                label(cross),
                self._choice(f"grade {cross}", items, profile.grades.get(cross), partial(self._grade, cross)),
            )
        has_grades = bool(file and any(column.name in ("grade", COUNT) for column in file.columns))
        if not (found or has_grades):
            layout.addRow(label(tr("There are no grade names to match."), "hint"))
        if has_grades or profile.unlisted:
            layout.addRow(label(tr("If the file lists only defects"), "heading"))
            items = [(tr("Not inspected"), None), *names]
            layout.addRow(tr("Unlisted assets"), self._choice("unlisted", items, profile.unlisted))
            layout.addRow(label(tr("The tube's other assets get this grade on the day of each round."), "hint"))
        if remarks := list(dict.fromkeys([*profile.remarks, *(file.repair_remarks if file else ())])):
            layout.addRow(label(tr("Remarks that name a repair"), "heading"))
        for remark in remarks[:_MOST_WORDS]:
            items = [(tr("Only a remark"), None), *((wording.work_name(name), name) for name in methods)]
            record = partial(lambda remark, work: {"remarks": _with(self._profile.remarks, remark, work)}, remark)
            layout.addRow(label(remark), self._choice(f"remark {remark}", items, profile.remarks.get(remark), record))

    def _ledger(self, checks: list[Check], tunnels: list[str], layout: QFormLayout) -> None:
        for check in checks:
            layout.addRow(label(without_flags(check.message), "warning"))
        if not checks:
            layout.addRow(label(tr("Nothing differs from the ledger."), "hint"))
        new = [name for check in checks if check.code == "new-tunnels" for name in check.names]
        if names := list(dict.fromkeys([*self._profile.tunnels, *new]))[:_MOST_WORDS]:
            layout.addRow(label(tr("Which tunnel is it?"), "heading"))
        for name in names:
            items = [(tr("A new tunnel"), None), *((each, each) for each in tunnels)]
            same = partial(lambda name, known: {"tunnels": _with(self._profile.tunnels, name, known)}, name)
            layout.addRow(
                label(name[:20]), self._choice(f"tunnel {name}", items, self._profile.tunnels.get(name), same)
            )

    def _grade(self, word: str, meaning: str | None) -> dict[str, Any]:
        blank = meaning == _NO_VALUE
        no_value = [*(each for each in self._profile.no_value if each != word), *[word] * blank]
        return {"grades": _with(self._profile.grades, word, None if blank else meaning), "no_value": no_value}


def _with(values: dict[str, str], key: str, value: str | None) -> dict[str, str]:
    return {name: each for name, each in (values | {key: value}).items() if each is not None}


def _even_bands(scale: tuple[str, ...], scores: list[float]) -> dict[str, float]:
    """A first guess, in which the highest scores are best."""
    low, step = min(scores, default=0), (max(scores, default=0) - min(scores, default=0)) / len(scale) or 1
    return {grade: round(low + step * place, 4) for place, grade in enumerate(reversed(scale))}
