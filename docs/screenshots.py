"""Make the manual's screenshots from the demo office: python docs/screenshots.py"""

import tempfile
from pathlib import Path

from fms_app.gui.main_window import MainWindow
from fms_app.gui.simulation.screen import SimulationScreen
from fms_app.gui.theme import dress
from fms_app.presentation.qt.application import application
from fms_app.services.demo import run_demo

IMAGES = Path(__file__).parent / "images"
TUBE = ("Demo office (made-up data)", "Mountain Road", "Takamine Tunnel")


def settle(window: MainWindow) -> None:
    application().processEvents()
    while window.session.jobs.busy:
        application().processEvents()
    for _ in range(3):  # layouts answer one another
        application().processEvents()


def main() -> None:
    dress(application())
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(run_demo(Path(folder)).database)
        window.resize(1366, 768)
        window.show()
        settle(window)
        for place, name in enumerate(("overview", "deterioration", "optimisation", "", "simulation")):
            window.tree.tree.setCurrentItem(window.tree.items[TUBE if name == "optimisation" else ()])
            window.sidebar.setCurrentRow(place)
            settle(window)
            if isinstance(screen := window.current, SimulationScreen):
                screen.panel.mode.setCurrentIndex(3)
                screen.panel.amounts.setText("50,000 45,000 40,000")
                screen.run.click()
                settle(window)
            if name:
                window.grab().save(str(IMAGES / f"{name}.png"))
        window.session.jobs.close()


if __name__ == "__main__":
    main()
