from threading import Event

import pytest
from PySide6.QtCore import QObject

from fms_app.errors import Cancelled
from fms_app.gui.common.jobs import Jobs


@pytest.fixture
def jobs(qapp):
    owner = QObject()
    made = Jobs(owner)
    yield made
    made.close()


def test_an_overtaken_result_never_lands(jobs, qtbot):
    heard, release = [], Event()
    jobs.start("lane", "", lambda progress: release.wait(30) and "first", heard.append, heard.append)
    for name in ("second", "third"):
        jobs.start("lane", "", lambda progress, name=name: name, heard.append, heard.append)
    release.set()
    qtbot.waitUntil(lambda: not jobs.busy)
    assert heard == ["third"]


def test_cancel_stops_work_at_its_next_report(jobs, qtbot):
    heard, release = [], Event()
    jobs.start("lane", "", lambda progress: release.wait(30) and progress(0.5), heard.append, heard.append)
    jobs.cancel_all()
    release.set()
    qtbot.waitUntil(lambda: not jobs.busy)
    assert [type(each) for each in heard] == [Cancelled]


def test_a_fault_is_not_swallowed(jobs, qtbot):
    heard = []
    with qtbot.captureExceptions() as faults:
        jobs.start("lane", "", lambda progress: 1 / 0, heard.append, heard.append)
        qtbot.waitUntil(lambda: not jobs.busy)
    assert [kind for kind, _, _ in faults] == [type(each) for each in heard] == [ZeroDivisionError]
