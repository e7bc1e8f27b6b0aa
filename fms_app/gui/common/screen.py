"""What every screen has: inputs on the left, a result on the right, and what to say when there is none."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QSplitter, QStackedWidget, QVBoxLayout, QWidget

from fms_app.errors import Cancelled, InputError
from fms_app.gui.common.session import Session
from fms_app.gui.widgets.labels import button, label, row, tooltip
from fms_app.gui.widgets.results import Item, ResultTabs
from fms_app.language import tr
from fms_app.presentation.content import Chart, Document, Excerpt, Gallery, Paragraph
from fms_app.presentation.wording import without_flags
from fms_app.progress import Progress
from fms_app.registry.analysis import Analysis
from fms_app.services.models.poor_fit import kind_to_fit

T = TypeVar("T")
_MOST_CAUTIONS = 4  # more would leave no room for the chart
_INPUTS_WIDTH, _ANY_WIDTH = 300, 100_000


class Screen(QWidget):
    """Reloads when the selection or the database changes, but only once it is in view."""

    settled = Signal()  # `ready` has changed

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.ready = False  # whether what is shown answers the inputs, and so may be printed or adopted
        self.subject = ""
        self._stale, self._says_working = True, False
        session.changed.connect(self.invalidate)

        self.inputs = QVBoxLayout()
        self.inputs.setContentsMargins(0, 0, 8, 0)
        self.inputs.setSpacing(4)
        self._panel = panel = QScrollArea()
        panel.setWidget(_holding(self.inputs))
        panel.setWidgetResizable(True)
        panel.setFrameShape(QFrame.Shape.NoFrame)
        panel.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        panel.setFixedWidth(_INPUTS_WIDTH)

        self.headline, self.caution = label(role="lead"), label(role="warning")
        self.headline.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.caution.hide()
        self._kind_to_fit: str | None = None
        self.offer_fit = button(tr("Fit to the records"), lambda: session.fit_wanted.emit(self._kind_to_fit))
        self.offer_fit.hide()
        self.body = QSplitter(Qt.Orientation.Vertical)
        self.body.setChildrenCollapsible(False)
        self.results = QVBoxLayout()
        self.results.setContentsMargins(0, 0, 0, 0)
        self.results.setSpacing(4)
        cautions = row(self.caution, self.offer_fit)
        cautions.setStretch(0, 1)
        self.results.addWidget(self.headline)
        self.results.addLayout(cautions)
        self.results.addWidget(self.body, 1)

        self.message = label(role="lead")
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._import = button(tr("Import inspections…"), session.import_wanted.emit, main=True)
        self._import.hide()
        self.for_editors: list[QWidget] = [self._import]  # what a viewer may not press
        notice = QVBoxLayout()
        notice.setContentsMargins(60, 0, 60, 0)
        notice.addStretch(2)
        notice.addWidget(self.message)
        notice.addLayout(row(None, self._import, None))
        notice.addStretch(3)
        self._pages = QStackedWidget()
        for page in (notice, self.results):
            self._pages.addWidget(_holding(page))

        self._layout = layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(panel)
        layout.addWidget(self._pages, 1)

    def put_inputs_above(self, height: int) -> None:
        self._layout.setDirection(QHBoxLayout.Direction.TopToBottom)
        self._panel.setMaximumWidth(_ANY_WIDTH)
        self._panel.setFixedHeight(height)

    def reload(self) -> None:
        raise NotImplementedError

    def document(self) -> Document:
        """The printed form of the result. Only asked for while `ready`."""
        raise NotImplementedError

    def issued(self) -> None:
        """The result has been printed or saved, and so is worth keeping as a run."""

    def store(self, analysis: Analysis, result: Any) -> None:
        """Put a result in the history, with the printed form that is in view."""
        self.session.write(partial(analysis.store, self.session.database, result, self.document()), lambda _: "", False)

    def has_unsaved(self) -> bool:
        return False

    def may_go_on(self) -> bool:
        """Asked before Next leaves this step of the main job."""
        return True

    def invalidate(self) -> None:
        self._stale = True
        self.session.jobs.forget(self)
        self.set_ready(False)
        if self.isVisible():
            self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self._refresh()

    def compute(self, label: str, work: Callable[[Progress], T], done: Callable[[T], None]) -> None:
        """Start work whose result takes the place of the one shown, and of any still on its way."""

        def landed(result: T) -> None:
            if self._says_working:
                self.message.clear()
                self._says_working = False
            done(result)

        if self._says_working or not (self.message.text() or self._pages.currentIndex()):  # nothing else is in view
            self.message.setText(f"{label}…")
            self._says_working = True
        self.set_ready(False)
        self.session.jobs.start(self, label, work, landed, self.show_error)

    def show_result(self, subject: str, headline: str, cautions: Sequence[str] = ()) -> None:
        self.subject = subject
        self.headline.setText(headline)
        lines = [without_flags("• " * (len(cautions) > 1) + each) for each in cautions]
        more = [tr("… and {more:,} more.", more=len(lines) - _MOST_CAUTIONS + 1)]
        self.caution.setText("\n".join(lines if len(lines) <= _MOST_CAUTIONS else lines[: _MOST_CAUTIONS - 1] + more))
        self.caution.setToolTip("".join(map(tooltip, lines)) * (len(lines) > _MOST_CAUTIONS))
        self.caution.setVisible(bool(cautions))
        self._kind_to_fit = kind_to_fit(cautions)
        self.offer_fit.setVisible(bool(self._kind_to_fit))
        self.message.clear()
        self._pages.setCurrentIndex(1)
        self.set_ready(True)

    def show_document(self, document: Document, charts: ResultTabs, tables: ResultTabs) -> None:
        """A printed form on the screen: its charts above, and its whole tables below."""
        plots: list[Item] = []
        others: list[Item] = []
        for block in document.blocks:
            if isinstance(block, Gallery):
                plots += block.plots
            elif isinstance(block, Excerpt):
                others.append(
                    next((each for each in document.extras() if each.title == block.table.title), block.table)
                )
            elif isinstance(block, Item):
                (plots if isinstance(block, Chart) else others).append(block)
        charts.show_items(plots)
        tables.show_items(others)
        texts = [block for block in document.blocks if isinstance(block, Paragraph)]
        self.show_result(document.subject, texts[0].text, [each.text for each in texts if each.tone == "warning"])

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Shows a fault in the inputs in place of the result."""
        try:
            yield
        except InputError as error:
            self.show_error(error)

    def show_error(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self.show_message(without_flags(str(error)))
        elif isinstance(error, Cancelled):
            self.show_message(tr("Cancelled. Press F5 to start again."))
        else:
            self.show_message(tr("This could not be worked out."))

    def show_message(self, text: str, offer_import: bool = False) -> None:
        self.session.jobs.forget(self)
        self.subject, self._says_working = "", False
        self.message.setText(text)
        self._import.setVisible(offer_import)
        self._pages.setCurrentIndex(0)
        self.set_ready(False)

    def show_empty(self) -> None:
        self.show_message(
            tr("There are no records here yet. Start by importing an inspection file."), offer_import=True
        )

    def enable_when_ready(self, *widgets: QWidget) -> None:
        for widget in widgets:
            widget.setEnabled(self.ready)
            self.settled.connect(lambda widget=widget: widget.setEnabled(self.ready))

    def set_ready(self, ready: bool) -> None:
        self.ready = ready
        self.settled.emit()

    def _refresh(self) -> None:
        self._stale = False
        self.reload()


def _holding(layout: QVBoxLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget
