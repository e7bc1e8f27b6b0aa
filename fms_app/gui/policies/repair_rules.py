"""The tab that sets average cost against present value."""

from typing import Any

from fms_app.gui.common.analysis_screen import Loaded
from fms_app.gui.common.session import Session
from fms_app.gui.policies.panels import PricesPanel, suitable_models
from fms_app.gui.policies.policy_screen import PolicyScreen
from fms_app.gui.widgets.fields import Choice
from fms_app.gui.widgets.labels import label
from fms_app.gui.widgets.panel import Panel
from fms_app.language import tr
from fms_app.registry import policies
from fms_app.services.models.library import load_library
from fms_app.services.prices import load_prices
from fms_app.services.settings.whole import Settings
from fms_app.services.workspace import Database


class RepairRulesScreen(PolicyScreen):
    def __init__(self, session: Session) -> None:
        super().__init__(session, policies.repair_rules, (300, 240))
        self.model, self.prices, top = Choice(), PricesPanel(works_only=True), Panel(margin=0)
        top.add_choice(tr("Model"), self.model)
        hint = label(tr("Prices changed here are only tried out. Save them on the first tab."), "hint")
        for place, widget in ((0, top), (2, self.prices), (3, hint), (4, self.unsaved_figures)):
            self.inputs.insertWidget(place, widget)
        for panel in (top, self.prices):
            panel.edited.connect(self.run)
        self.charts.chart.limit_moved.connect(self._drag)

    def load(self, database: Database, settings: Settings) -> Loaded:
        return Loaded(None, load_library(database, kind := settings.selection.kind), load_prices(database, kind))

    def offer_models(self, loaded: Loaded) -> None:
        self.model.fill([(tr("The tubes' own"), None), *suitable_models(loaded.library)])

    def fill_prices(self, loaded: Loaded) -> None:
        self.prices.load(loaded.stored, loaded.library.kind.grades)
        self.options.load(loaded.stored)

    def typed(self) -> dict[str, Any]:
        return {"model": {"name": self.model.value()}} | self.prices.values()

    def _drag(self, rate: float) -> None:
        self.options.fields["search.discount_rate"].set_value(round(rate, 3))
        self.run()
