"""Importing a million inspections, and the window on 100,000 luminaires."""

import csv
import itertools
import math
import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.timing import seconds


def importing(size):
    from fms_app.services.inventory.imports.importer import ImportOptions, import_files
    from fms_app.services.workspace import open_database

    # A file may have two million rows, so a larger office is imported a million at a time.
    with TemporaryDirectory() as folder:
        database, took = open_database(Path(folder, "office.db")), 0
        for part in range(math.ceil(size)):
            with _file(min(size, 1), 10, first_tube=200 * part) as file:
                took += seconds(import_files, database, [file], ImportOptions())
        return took


def bare_inserts(size):
    def insert(path, rows):
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute("CREATE TABLE t (facility, length, number, installed, date, grade)")
            connection.execute("CREATE UNIQUE INDEX once ON t (facility, number, date)")
            connection.executemany("INSERT INTO t VALUES (?, ?, ?, ?, ?, ?)", rows)

    with TemporaryDirectory() as folder:
        return seconds(insert, Path(folder, "bare.db"), list(_rows(size, 10)))


def window_usable(size):
    """From before the first import to the first overview."""
    return _window(size, [0])[0]


def window_frozen(size):
    """The longest that the window goes unanswered while each screen is opened in turn.

    The request's is left out, since for so many tubes it works for minutes.
    """
    return _window(size, [place for place in range(10) if place != 5])[1]


def _window(size, places):
    with _file(min(size, 5), 2) as file, _file(max(size - 5, 0), 2, first_tube=1000) as more:
        os.environ |= {"FMS_DB": str(file.with_name("office.db")), "XDG_CONFIG_HOME": str(file.parent)}
        for each in (file, more):
            subprocess.run([sys.executable, "-m", "fms_app", "import", each], capture_output=True, check=True)
        start, ticks, left = time.perf_counter(), [], list(places)[1:]

        from PySide6.QtCore import QTimer

        from fms_app.gui.app import run_window
        from fms_app.gui.main_window import MainWindow
        from fms_app.presentation.qt.application import application

        def tick():
            [window] = [each for each in application().topLevelWidgets() if isinstance(each, MainWindow)]
            ticks.append(time.perf_counter())
            if not window.session.jobs.busy:
                window.sidebar.setCurrentRow(left.pop(0)) if left else application().quit()

        timer = QTimer(application(), interval=10)
        timer.timeout.connect(tick)
        timer.start()
        run_window(None, language_given=True)
        return ticks[-1] - start, max((late - early for early, late in itertools.pairwise(ticks)), default=0)


def _rows(size, rounds, first_tube=0):
    for year in range(rounds):
        for tube in range(first_tube, first_tube + round(200 * size)):
            for number in range(500):
                grade = ("OK", "B", "A", "AA")[(year + number % 10) // 5]
                yield f"Tunnel {tube}", 2500, number, "2001-04-01", f"{2005 + 2 * year}-06-15", grade


@contextmanager
def _file(size, rounds, first_tube=0):
    with TemporaryDirectory() as folder:
        with (file := Path(folder, "rows.csv")).open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream)
            writer.writerow(["facility", "length_m", "number", "installed", "date", "grade"])
            writer.writerows(_rows(size, rounds, first_tube))
        yield file
