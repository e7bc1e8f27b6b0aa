"""Tubes' figures that have been typed on any Optimisation tab, and are not yet in the ledger."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from fms_app.errors import InputError
from fms_app.gui.common.session import Session
from fms_app.gui.widgets.fields import NumberField
from fms_app.language import tr
from fms_app.services.inventory.editing import set_figures
from fms_app.services.selection import TubeRow, place_name

# SQLite gives a deleted tube's id to the next, so its place is part of what tells it from others.
TubeKey = tuple[int, str, str, str, str]


def tube_key(tube: TubeRow) -> TubeKey:
    return tube.id, tube.office, tube.route, tube.facility, tube.direction


class _Typed(NamedTuple):
    """A field's text, and either its value or what is wrong with it."""

    text: str
    value: float | None
    fault: str = ""


class TypedFigures(QObject):
    """One for each window, since the tabs share the tubes."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._typed: dict[tuple[TubeKey, str], _Typed] = {}
        self._seen: dict[TubeKey, TubeRow] = {}

    @classmethod
    def of(cls, session: Session) -> "TypedFigures":
        return session.findChild(cls) or cls(session)

    @property
    def tubes(self) -> list[TubeRow]:
        """Those that have something typed."""
        return [self._seen[key] for key in dict.fromkeys(key for key, _ in self._typed)]

    def text(self, tube: TubeRow, figure: str) -> str | None:
        return typed.text if (typed := self._typed.get((tube_key(tube), figure))) else None

    def overwrites(self, tube: TubeRow) -> bool:
        """Whether anything typed would replace a figure of the ledger, and not just fill a gap."""
        return any(key == tube_key(tube) and getattr(tube, figure) is not None for key, figure in self._typed)

    def note(self, tube: TubeRow, figure: str, field: NumberField) -> None:
        """An empty field stands for the ledger's own figure."""
        try:
            typed = _Typed(field.text(), field.value())
        except InputError as error:
            typed = _Typed(field.text(), None, str(error))
        self._typed[tube_key(tube), figure] = typed
        self.compare([tube])

    def compare(self, tubes: Iterable[TubeRow]) -> None:
        """Drop whatever says no more than these tubes of the ledger do."""
        self._seen |= {tube_key(tube): tube for tube in tubes}
        self._keep(
            lambda key, figure, typed: bool(typed.fault) or typed.value not in (None, getattr(self._seen[key], figure))
        )

    def discard(self, tube: TubeRow | None = None) -> None:
        """Those of one tube, or of all."""
        self._keep(lambda key, *_: tube is not None and key != tube_key(tube))

    def saver(self, only: TubeRow | None = None) -> Callable[[], list[TubeRow]]:
        """What writes those of one tube, or of all, to the ledger. Raises `InputError` if one is no sound number."""
        figures: dict[TubeRow, dict[str, float | None]] = {}
        for (key, figure), typed in self._typed.items():
            if only is None or key == tube_key(only):
                tube = self._seen[key]
                if typed.fault:
                    name = place_name(tube.facility, tube.direction)
                    raise InputError(tr("{name}: {text}", name=name, text=typed.fault))
                figures.setdefault(tube, {})[figure] = typed.value
        return partial(set_figures, self._session.database, figures) if figures else list

    def save(self, then: Callable[[], object] = tuple) -> None:
        """Write them all in the background, and go on only if that works."""

        def done(saved: list[TubeRow]) -> str:
            self.compare(saved)
            then()
            return tr("The tubes' figures were saved to the ledger.")

        if self._typed:
            self._session.write(self.saver(), done)
        else:
            then()

    def _keep(self, wanted: Callable[[TubeKey, str, _Typed], bool]) -> None:
        self._typed = {at: typed for at, typed in self._typed.items() if wanted(*at, typed)}
        self.changed.emit()
