"""Make the manual's screenshots from the demo office: python docs/screenshots.py"""

import tempfile
import time
from contextlib import closing
from pathlib import Path

import pypdfium2
from PySide6.QtCore import QSettings
from PySide6.QtGui import QImage

from fms_app.gui.budgets.simulation import SimulationScreen
from fms_app.gui.main_window import MainWindow
from fms_app.gui.widgets.theme import dress
from fms_app.language import set_language, tr
from fms_app.presentation.content import Document
from fms_app.presentation.qt.application import application
from fms_app.presentation.qt.printing import save_pdf
from fms_app.services.demo.job import run_demo

IMAGES = Path(__file__).parent / "images"
TUBE = ("Demo office (made-up data)", "Coast Expressway", "Aoba Tunnel")
# By language, each picture's name and its screen's place in the sidebar.
PICTURES = {
    "en": {"overview": 0, "deterioration": 1, "optimisation": 2, "simulation": 4, "request": 5, "plan": 6},
    "ja": {"optimisation-ja": 2, "request-ja": 5},
}


def settle(window: MainWindow) -> None:
    application().processEvents()
    while window.session.jobs.busy:
        time.sleep(0.02)  # or this loop would starve the worker of the interpreter
        application().processEvents()
    for _ in range(3):  # layouts answer one another
        application().processEvents()


def take(window: MainWindow, name: str, place: int) -> None:
    window.tree.tree.setCurrentItem(window.tree.items[tuple(map(tr, TUBE)) if place == 2 else ()])
    window.sidebar.setCurrentRow(place)
    settle(window)
    if isinstance(screen := window.current, SimulationScreen):
        screen.run.click()
        settle(window)
        screen.charts.tabs.setCurrentIndex(1)
        settle(window)
    window.grab().save(str(IMAGES / f"{name}.png"))
    if name == "request":
        take_first_page(window.current.document())


def take_first_page(document: Document) -> None:
    with tempfile.TemporaryDirectory() as folder:
        save_pdf(document, file := Path(folder) / "request.pdf")
        with closing(pypdfium2.PdfDocument(file)) as pdf:
            page = pdf[0].render(scale=1.4, rev_byteorder=True)
            image = QImage(bytes(page.buffer), page.width, page.height, page.stride, QImage.Format.Format_RGB888)
            image.save(str(IMAGES / "request-page.png"))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        for language, pictures in PICTURES.items():
            set_language(language)
            dress(application())
            window = MainWindow(run_demo(Path(folder)).database)
            window.resize(1366, 768)
            window.show()
            settle(window)
            for name, place in pictures.items():
                take(window, name, place)
            window.close()


if __name__ == "__main__":
    main()
