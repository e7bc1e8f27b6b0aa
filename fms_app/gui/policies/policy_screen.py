"""What the Optimisation tabs share: whatever is typed stays until it is saved, reverted or discarded."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtWidgets import QVBoxLayout, QWidget

from fms_app.errors import InputError
from fms_app.gui.common.analysis_screen import AnalysisScreen, Loaded
from fms_app.gui.common.session import Session
from fms_app.gui.policies.typed_figures import TubeKey, TypedFigures, tube_key
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import DayField, NumberField
from fms_app.gui.widgets.labels import button, label, row
from fms_app.language import listed, tr
from fms_app.registry.analysis import Analysis
from fms_app.services.selection import TubeRow, place_name
from fms_app.services.settings.files import checked

Sections = dict[str, Any]
_NOT_PRICES = ("selection", "tube", "schedule", "model")  # sections that `fill_prices` does not fill
_NEVER_SAVED = {"preventive", "name", "type", "circuit", "next_visit"}  # keys that only say what to try


class PolicyScreen(AnalysisScreen):
    """Edited prices and settings are kept for each kind of asset, and a tube's figures for each tube.

    A subclass puts `unsaved_figures` among its inputs. One that `saves_inputs` gives a `saver` too.
    """

    saves_inputs = False

    def __init__(self, session: Session, analysis: Analysis, heights: tuple[int, int] = (340, 220)) -> None:
        super().__init__(session, analysis, heights)
        self.typed_figures = TypedFigures.of(session)
        self._kind, self._filled = "", Sections()
        self._edits: dict[str, Sections] = {}
        self._tube: TubeRow | None = None  # whose figures the fields hold, even while the next is loading
        self._ledger_fields: Mapping[str, NumberField] = {}
        self._trial_fields: Mapping[str, NumberField | DayField] = {}
        self._trials: dict[tuple[TubeKey, str], str] = {}

        self.unsaved_figures, self.unsaved_tubes = QWidget(), label(role="warning")
        self.save_figures = button(tr("Save to the ledger"), self._save_figures)
        self.discard_figures = button(tr("Discard"), self._discard_figures)
        self.for_editors.append(self.save_figures)
        notice = QVBoxLayout(self.unsaved_figures)
        notice.setContentsMargins(0, 0, 0, 0)
        notice.setSpacing(4)
        notice.addWidget(self.unsaved_tubes)
        notice.addLayout(row(self.save_figures, self.discard_figures))
        self.typed_figures.changed.connect(self._figures_changed)
        self._figures_shown: list[str | None] = []
        self._figures_changed()

    def keep_for_each_tube(
        self, ledger: Mapping[str, NumberField], trials: Mapping[str, NumberField | DayField] | None = None
    ) -> None:
        """`ledger` are the fields for a tube's figures, by name. `trials` are for what the ledger does not hold."""
        self._ledger_fields, self._trial_fields = ledger, trials or {}
        for name, field in (*ledger.items(), *self._trial_fields.items()):
            field.textEdited.connect(partial(self._note, name))

    def saver(self, loaded: Loaded) -> Callable[[], object]:
        """What stores the prices and settings as the office's own, unless those are no longer as `loaded`."""
        raise NotImplementedError

    def save_inputs(self) -> None:
        """The tubes' figures go first, since an account for one office may save those but not the prices."""
        assert self.loaded
        with self.reporting():
            prices = partial(self.session.write, self.saver(self.loaded), lambda _: tr("The prices were saved."))
            only_figures = self.typed_figures.tubes and self._prices() == self._filled
            self.typed_figures.save(tuple if only_figures else prices)

    def has_unsaved(self) -> bool:
        return bool(self.typed_figures.tubes) or self._has_unsaved_prices()

    def refill_prices(self, loaded: Loaded) -> None:
        self._kind = loaded.library.kind.name
        for field in (*self._ledger_fields.values(), *self._trial_fields.values()):
            field.set_value(None)  # an unsound one would stop the prices being read; `filled` puts them back
        self.fill_prices(loaded)
        with suppress(InputError):  # a stored value may be beyond its field's range, which `run` then says
            self._filled = self._prices()
        if edits := self._edits.get(self._kind):
            self.fill_prices(loaded._replace(stored=checked(edits).over(loaded.stored)))

    def filled(self, loaded: Loaded) -> None:
        self._tube = tube = self.only_tube
        self.typed_figures.compare(each.place for each in loaded.tubes or () if each.place)
        for name, field in self._ledger_fields.items():
            if (text := self._figure_typed(name)) is None:
                field.set_value(getattr(tube, name) if tube and field.isEnabled() else None)
            elif text != field.text():
                field.setText(text)
        for name, trial in self._trial_fields.items():
            trial.setText(self._trials.get((tube_key(tube), name), "") if tube else "")
        self._figures_shown = self._figures_typed()

    def run(self) -> None:
        if self._kind:
            with suppress(InputError):  # the last sound values are kept, and `super` says what is wrong
                self._edits[self._kind] = _changes(self._filled, self._prices())
        super().run()

    def revert(self) -> None:
        self._edits.pop(self._kind, None)
        if tube := self._tube:
            self._trials = {at: text for at, text in self._trials.items() if at[0] != tube_key(tube)}
            self.typed_figures.discard(tube)
        super().revert()

    def adopt_result(self, *which: Any, first: Callable[[], object] = tuple) -> None:
        """The figures that a policy was chosen on go into the ledger with it, or its simulation would differ."""
        figures: Callable[[], object] = tuple
        question = tr("Put the figures typed for this tube into the ledger too? Simulations use the ledger's figures.")
        if (tube := self._tube) and any(self._figures_typed()):
            agreed = not self.typed_figures.overwrites(tube) or dialogs.confirm(self, question, usually=True)
            figures = self.typed_figures.saver(tube) if agreed else tuple
        super().adopt_result(*which, first=lambda: (first(), figures()))

    def _prices(self) -> Sections:
        return {name: values for name, values in self.settings().given().items() if name not in _NOT_PRICES}

    def _has_unsaved_prices(self) -> bool:
        sections = (values for edits in self._edits.values() for values in edits.values())
        return self.saves_inputs and any(
            not isinstance(values, dict) or values.keys() - _NEVER_SAVED for values in sections
        )

    def _note(self, name: str, text: str) -> None:
        if self._tube and name in self._ledger_fields:
            self.typed_figures.note(self._tube, name, self._ledger_fields[name])
        elif self._tube:
            self._trials[tube_key(self._tube), name] = text

    def _figures_typed(self) -> list[str | None]:
        return list(map(self._figure_typed, self._ledger_fields))

    def _figure_typed(self, name: str) -> str | None:
        return self.typed_figures.text(self._tube, name) if self._tube else None

    def _figures_changed(self) -> None:
        names = [place_name(tube.facility, tube.direction) for tube in self.typed_figures.tubes]
        text = tr("The figures typed for {tubes} are not yet in the ledger.", tubes=listed(names, 3))
        self.unsaved_tubes.setText(text)
        self.unsaved_figures.setHidden(not names)
        if not self.isVisible() and self._figures_typed() != self._figures_shown:  # they were typed on another tab
            self.invalidate()

    def _save_figures(self) -> None:
        try:
            self.typed_figures.save()
        except InputError as error:
            dialogs.complain(self, str(error))

    def _discard_figures(self) -> None:
        self.typed_figures.discard()
        self.invalidate()


def _changes(before: Sections, now: Sections) -> Sections:
    """The keys of `now` that differ. The repairs and the practice are each replaced as a whole."""
    changes: Sections = {}
    for name, values in now.items():
        if name in ("repairs", "practice"):
            changes |= {name: values} if values != before.get(name) else {}
        elif keys := {key: value for key, value in values.items() if value != before.get(name, {}).get(key)}:
            changes[name] = keys
    return changes
