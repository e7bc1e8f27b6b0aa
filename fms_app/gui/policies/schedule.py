"""The tab for the whole lighting system's schedule."""

from collections.abc import Callable
from functools import partial

from fms_app.gui.common.analysis_screen import Loaded
from fms_app.gui.common.session import Session
from fms_app.gui.policies.lighting import LightingScreen
from fms_app.gui.policies.lighting_panels import offer_models, schedule_panels
from fms_app.language import in_context, tr
from fms_app.registry import policies
from fms_app.services.models.library import Library, load_library
from fms_app.services.policies.schedule import ScheduleOptimisation
from fms_app.services.policies.schedule_inputs import (
    PARTS,
    load_schedule_inputs,
    load_schedule_tubes,
    save_schedule_inputs,
)
from fms_app.services.settings.whole import Settings
from fms_app.services.workspace import Database


class ScheduleScreen(LightingScreen):
    result: ScheduleOptimisation

    def __init__(self, session: Session) -> None:
        limits, *panels = schedule_panels()
        titles = (tr("Prices"), tr("Models"), tr(in_context("range of policies searched", "Search")))
        super().__init__(session, policies.schedule, limits, dict(zip(titles, panels, strict=True)))
        self._libraries: dict[str, Library] = {}
        self.charts.chart.limit_moved.connect(self._drag)
        self.body.setSizes([280, 280])

    def load(self, database: Database, settings: Settings) -> Loaded:
        selected, _ = load_schedule_tubes(database, settings)
        self._libraries = {part: load_library(database, kind) for part, kind in PARTS.items()}
        return Loaded(selected.tubes, selected.library, load_schedule_inputs(database))

    def offer_models(self, loaded: Loaded) -> None:
        for part, library in self._libraries.items():
            offer_models(self.fields[f"{part}.name"], library, part != "body")

    def fill_prices(self, loaded: Loaded) -> None:
        for panel in (*self.panels, self.options):
            panel.load(loaded.stored)

    def saver(self, loaded: Loaded) -> Callable[[], object]:
        return partial(save_schedule_inputs, self.session.database, self.result.inputs, loaded.stored)

    def adopt_shown(self) -> None:
        nearest = len(self.result.tubes) == 1 and not self.result.overall.within
        if self.may_adopt(nearest, sum(each.held is not None for each in self.result.tubes)):
            self.adopt_result(nearest)

    def _drag(self, limit: float) -> None:
        self.fields["search.lamp_risk_limit"].set_value(round(limit, 3))
        self.run()
