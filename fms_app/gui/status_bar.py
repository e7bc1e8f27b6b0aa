"""The status bar: what has just been done, and the progress of long work."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar, QToolButton, QWidget

from fms_app.gui.common.session import Session
from fms_app.gui.widgets.labels import label, row
from fms_app.language import tr

_QUIET_MS = 300  # quicker work is over before a bar could be read


class StatusBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._jobs = session.jobs
        self._label, self._bar, self.cancel = label(wrap=False), QProgressBar(), QToolButton()
        self._bar.setFixedSize(160, 14)
        self._bar.setTextVisible(False)
        self.cancel.setText(tr("Cancel"))
        self.cancel.clicked.connect(session.jobs.cancel_all)
        self._work = QWidget()
        self._work.setLayout(row(self._label, self._bar, self.cancel))
        self.addPermanentWidget(self._work)
        self.setFixedHeight(self._work.sizeHint().height() + 4)
        self._work.hide()
        self._delay = QTimer(self, singleShot=True, interval=_QUIET_MS)
        self._delay.timeout.connect(self._work.show)
        session.jobs.progressed.connect(self._progressed)
        session.jobs.idle.connect(self._idle)
        session.said.connect(self._say)

    def _say(self, text: str) -> None:
        if text:
            self.showMessage(text, 15_000)

    def _progressed(self, text: str, done: float) -> None:
        self._label.setText(text)
        self._bar.setRange(0, 100 if done >= 0 else 0)
        self._bar.setValue(round(100 * done))
        if self._jobs.busy and not self._delay.isActive():
            self._delay.start()

    def _idle(self) -> None:
        self._delay.stop()
        self._work.hide()
