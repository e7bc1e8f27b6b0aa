"""Make the manual's screenshots from the demo office: python docs/screenshots.py"""

import csv
import tempfile
import time
from contextlib import closing
from itertools import islice
from pathlib import Path

import pypdfium2
from PySide6.QtCore import QSettings
from PySide6.QtGui import QImage

from fms_app.gui.budgets.simulation import SimulationScreen
from fms_app.gui.main_window import MainWindow
from fms_app.gui.widgets.theme import dress
from fms_app.language import LANGUAGES, current_language, set_language, tr
from fms_app.presentation.content import Document
from fms_app.presentation.manual import folder_of
from fms_app.presentation.qt.application import application
from fms_app.presentation.qt.printing import save_pdf
from fms_app.services.demo.job import run_demo
from fms_app.services.demo.office import COLUMNS, demo_rows
from fms_app.services.workspace import Database, open_database

TUBE = ("Demo office (made-up data)", "Coast Expressway", "Aoba Tunnel")
# Each picture's name, and its screen.
PICTURES = {
    "overview": "Condition overview",
    "request": "Budget request",
    "plan": "Plans",
    "deterioration": "Deterioration",
    "optimisation": "Optimisation",
    "simulation": "Simulation",
}
# The file to import, and its headings.
FILES = {
    "en": ("made-up inspections.csv", ("facility", "number", "date", "grade", "length_m", "installed")),
    "ja": ("点検結果（架空）.csv", ("トンネル名", "灯具番号", "点検日", "判定", "延長(m)", "設置年月日")),
}


def settle(window: MainWindow) -> None:
    application().processEvents()
    while window.session.jobs.busy:
        time.sleep(0.02)  # or this loop would starve the worker of the interpreter
        application().processEvents()
    for _ in range(3):  # layouts answer one another
        application().processEvents()


def save(picture: QImage, name: str) -> None:
    (folder := folder_of(current_language()) / "images").mkdir(exist_ok=True)
    picture.save(str(folder / f"{name}.png"), quality=0)  # for PNG, the smallest file


def take(window: MainWindow, name: str, title: str) -> None:
    window.tree.tree.setCurrentItem(window.tree.items[tuple(map(tr, TUBE)) if title == "Optimisation" else ()])
    window.sidebar.choose(title)
    settle(window)
    if isinstance(screen := window.current, SimulationScreen):
        screen.run.click()
        settle(window)
        screen.charts.tabs.setCurrentIndex(1)
        settle(window)
    save(window.grab().toImage(), name)
    if name == "request":
        take_first_page(window.current.document())


def take_import(folder: Path) -> None:
    window = opened(open_database(folder / f"empty-{current_language()}.db"))
    name, columns = FILES[current_language()]
    with (file := folder / name).open("w", encoding="utf-8", newline="") as stream:
        rows = (dict(zip(COLUMNS, row, strict=True)) for row in islice(demo_rows(), 600))
        writer = csv.DictWriter(stream, list(FILES["en"][1]), extrasaction="ignore")
        writer.writerows([dict(zip(writer.fieldnames, columns, strict=True)), *rows])
    wizard = window.start_import([file])
    settle(window)
    save(wizard.grab().toImage(), "import")
    wizard.reject()
    window.close()


def opened(database: Database) -> MainWindow:
    window = MainWindow(database)
    window.resize(1366, 768)
    window.show()
    settle(window)
    return window


def take_first_page(document: Document) -> None:
    with tempfile.TemporaryDirectory() as folder:
        save_pdf(document, file := Path(folder) / "request.pdf")
        with closing(pypdfium2.PdfDocument(file)) as pdf:
            page = pdf[0].render(scale=1.4, rev_byteorder=True)
            image = QImage(bytes(page.buffer), page.width, page.height, page.stride, QImage.Format.Format_RGB888)
            save(image, "request-page")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        for language in LANGUAGES:
            set_language(language)
            dress(application())
            window = opened(run_demo(Path(folder)).database)
            for name, title in PICTURES.items():
                take(window, name, title)
            window.close()
            take_import(Path(folder))


if __name__ == "__main__":
    main()
