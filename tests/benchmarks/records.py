"""Importing a million inspections."""

import csv
import math
import sqlite3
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
            with made_up_file(min(size, 1), 10, first_tube=200 * part) as file:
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


def _rows(size, rounds, first_tube=0):
    for year in range(rounds):
        for tube in range(first_tube, first_tube + round(200 * size)):
            for number in range(500):
                grade = ("OK", "B", "A", "AA")[(year + number % 10) // 5]
                yield f"Tunnel {tube}", 2500, number, "2001-04-01", f"{2005 + 2 * year}-06-15", grade


@contextmanager
def made_up_file(size, rounds, first_tube=0):
    with TemporaryDirectory() as folder:
        with (file := Path(folder, "rows.csv")).open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream)
            writer.writerow(["facility", "length_m", "number", "installed", "date", "grade"])
            writer.writerows(_rows(size, rounds, first_tube))
        yield file
