"""Work off the GUI thread, with progress and Cancel. A result that has been overtaken never lands."""

import time
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from fms_app.errors import Cancelled, InputError
from fms_app.progress import Progress

T = TypeVar("T")
_REPORT_EVERY_S = 0.05


@dataclass(eq=False)
class _Job:
    lane: Hashable
    label: str
    work: Callable[[Progress], Any]
    done: Callable[[Any], None]
    failed: Callable[[Exception], None]
    cancelled: bool = False
    reported: float = 0.0


class Jobs(QObject):
    """Each lane runs one job at a time, and only its newest job is heard from."""

    progressed = Signal(str, float)  # a negative share means that it is not known
    idle = Signal()
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(max_workers=4)
        self._running: dict[Hashable, _Job] = {}
        self._newest: dict[Hashable, _Job] = {}
        self._ended.connect(self._land, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def start(
        self,
        lane: Hashable,
        label: str,
        work: Callable[[Progress], T],
        done: Callable[[T], None],
        failed: Callable[[Exception], None],
    ) -> None:
        """`work` must touch no widget. `failed` is given `Cancelled` too."""
        self.cancel(lane)
        self._newest[lane] = job = _Job(lane, label, work, done, failed)
        if lane not in self._running:
            self._launch(job)

    def cancel(self, lane: Hashable) -> None:
        """Ask it to stop. Work that finishes first still lands, since it may have written something."""
        for jobs in (self._running, self._newest):
            if lane in jobs:
                jobs[lane].cancelled = True

    def cancel_all(self) -> None:
        for lane in self._running:
            self.cancel(lane)

    def forget(self, lane: Hashable) -> None:
        """Stop it, and hear nothing more of it."""
        self.cancel(lane)
        self._newest.pop(lane, None)

    def close(self) -> None:
        for lane in self._running:
            self.forget(lane)
        self._pool.shutdown(wait=True)

    def _launch(self, job: _Job) -> None:
        self._running[job.lane] = job
        self.progressed.emit(job.label, -1)
        self._pool.submit(self._run, job)

    def _run(self, job: _Job) -> None:
        def progress(done: float) -> None:
            if job.cancelled:
                raise Cancelled
            if time.monotonic() - job.reported > _REPORT_EVERY_S:
                job.reported = time.monotonic()
                self.progressed.emit(job.label, done)

        try:
            result = job.work(progress)
        except Exception as error:
            self._ended.emit(job, None, error)
        else:
            self._ended.emit(job, result, None)

    def _land(self, job: _Job, result: Any, error: Exception | None) -> None:
        del self._running[job.lane]
        newest = self._newest.get(job.lane)
        if newest is job:
            del self._newest[job.lane]
        elif newest is not None:
            self._launch(newest)
        if not self._running:
            self.idle.emit()
        if newest is not job:
            return
        if error is None:
            job.done(result)
            return
        job.failed(error)
        if not isinstance(error, InputError | Cancelled):
            raise error
