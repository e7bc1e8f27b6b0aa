"""The window on 100,000 luminaires: how soon it can be used, and the longest that it goes unanswered."""

import itertools
import os
import subprocess
import sys
import time
from pathlib import Path

from tests.benchmarks.records import made_up_file

_WATCHED_S = 30  # a request for so many tubes takes minutes, and is then cancelled


def usable(size):
    """From before the first import to the first overview."""
    return _watch(size, lambda window, folder: iter(()))[0]


def frozen(size):
    """While every tab of every screen is opened in turn."""

    def steps(window, folder):
        from fms_app.gui.screens import SCREENS

        for title, tabs in SCREENS.items():
            for tab in range(len(tabs)):
                window.sidebar.choose(title)
                window.tabs.setCurrentIndex(tab)
                yield

    return _watch(size, steps)[1]


def printing(size):
    """While the overview and curve of all the tubes, and one tunnel's request, are previewed, printed and saved."""

    def steps(window, folder):
        from PySide6.QtCore import QTimer
        from PySide6.QtPrintSupport import QPrintDialog

        from fms_app.gui.widgets import dialogs

        dialogs.ask_save = lambda parent, title, name, kinds: folder / f"saved.{next(iter(kinds))}"
        QPrintDialog.exec = lambda dialog: dialog.printer().setOutputFileName(str(folder / "printed.pdf")) or 1
        for title in ("Condition overview", "Optimisation", "Budget request"):
            if title == "Budget request":
                window.tree.tree.setCurrentItem(window.tree.items["", "", "Tunnel 0"])
                yield
            window.sidebar.choose(title)
            yield
            for action in window.menus.paper:
                assert action.isEnabled()
                QTimer.singleShot(0, action.trigger)
                yield
        assert all((folder / name).exists() for name in ("saved.pdf", "saved.xlsx", "printed.pdf"))

    return _watch(size, steps)[1]


def _watch(size, steps):
    """Open the window as `fms` does, and take each step once the last is done. Gives the time and the longest pause."""
    with made_up_file(min(size, 5), 2) as file, made_up_file(max(size - 5, 0), 2, first_tube=1000) as more:
        os.environ |= {"FMS_DB": str(file.with_name("office.db")), "XDG_CONFIG_HOME": str(file.parent)}
        for each in (file, more):
            subprocess.run([sys.executable, "-m", "fms_app", "import", each], capture_output=True, check=True)
        start, ticks, left, began, idle = time.perf_counter(), [], None, None, 0

        from PySide6.QtCore import QTimer

        from fms_app.cli.main import main
        from fms_app.gui.main_window import MainWindow
        from fms_app.presentation.qt.application import application

        def tick():
            nonlocal left, began, idle
            ticks.append(time.perf_counter())
            [window] = [each for each in application().topLevelWidgets() if isinstance(each, MainWindow)]
            left = left or steps(window, Path(file.parent))
            idle = 0 if window.session.jobs.busy else idle + 1
            if dialog := application().activeModalWidget():
                if dialog.inherits("QPrintPreviewDialog"):
                    QTimer.singleShot(300, dialog, dialog.reject)
            elif idle > 1:  # the result has been drawn
                began, idle = ticks[-1], 0
                if next(left, "done") == "done":
                    timer.stop()
                    application().exit()
            elif window.sidebar.title == "Budget request" and ticks[-1] - began > _WATCHED_S:
                window.session.jobs.cancel_all()

        timer = QTimer(application(), interval=10)
        timer.timeout.connect(tick)
        timer.start()
        try:
            main(["--language", "ja"])
        except SystemExit as ended:
            assert not ended.code
        return ticks[-1] - start, max((late - early for early, late in itertools.pairwise(ticks)), default=0)
