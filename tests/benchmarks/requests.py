"""The whole request, by the command: from imported records with nothing set up, to the PDF and the workbook."""

import contextlib
import io
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fms_app.cli.main import main
from fms_app.services.demo.job import import_office
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.workspace import open_database
from tests.benchmarks.timing import seconds


def demo_office(_size):
    with TemporaryDirectory() as folder:
        return seconds(_request, import_office(Path(folder))[0].path)


def tubes(size):
    """Tubes of 500, of different ages and lengths, each seen three times. They outlast the preset, so a fit is used."""
    random, lines = np.random.default_rng(1), ["facility,length_m,number,installed,date,grade"]
    for tube in range(round(50 * size)):
        installed = 2000 + tube % 15
        for number in range(500):
            entered = np.cumsum(random.weibull(1.5, 3) * [4, 6, 8])
            for year in range(2015 + tube % 5, 2026, 3)[:3]:
                grade = ("OK", "B", "A", "AA")[(entered < year - installed).sum()]
                lines.append(f"T{tube},{1500 + 40 * tube},{number},{installed},{year},{grade}")
    with TemporaryDirectory() as folder:
        (file := Path(folder) / "records.csv").write_text("\n".join(lines), encoding="utf-8")
        import_files(database := open_database(Path(folder) / "office.db"), [file], ImportOptions())
        return seconds(_request, database.path)


def _request(path):
    words = "--db", path, "request", "--pdf", path.with_suffix(".pdf"), "--xlsx", path.with_suffix(".xlsx")
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(said := io.StringIO()):
            main(list(map(str, words)))
    except SystemExit as stopped:
        assert not stopped.code, said.getvalue()
