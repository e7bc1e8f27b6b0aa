"""The tab for lamp policies."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fms_app.core.policies.lamps import LampPolicy
from fms_app.gui.common.analysis_screen import Loaded
from fms_app.gui.common.session import Session
from fms_app.gui.policies.lighting import LightingScreen
from fms_app.gui.policies.lighting_panels import lamp_panels, offer_models
from fms_app.gui.policies.panels import LimitPanel
from fms_app.gui.widgets.keyed_panel import joined
from fms_app.language import in_context, tr
from fms_app.presentation import wording
from fms_app.presentation.content import Document
from fms_app.presentation.policies import lamps as view
from fms_app.progress import Progress
from fms_app.registry import policies
from fms_app.services import published
from fms_app.services.policies.lamps import LampOptimisation, load_lamp_tubes
from fms_app.services.prices import load_prices, save_prices
from fms_app.services.settings.files import checked
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.tube import Tube
from fms_app.services.workspace import Database

_LAMPS = {"selection": {"kind": "lamp"}}  # whatever kind the window has selected


class LampsScreen(LightingScreen):
    result: LampOptimisation

    def __init__(self, session: Session) -> None:
        limit = LimitPanel(
            tr(in_context("lamps", "Risk limit")),
            tr("The share of lamps dark at a visit. You can also drag the line on the curve."),
        )
        titles = (wording.kind_name("lamp"), tr("Prices"), tr(in_context("range of policies searched", "Search")))
        super().__init__(session, policies.lamps, limit, dict(zip(titles, lamp_panels(), strict=True)))
        self.limit = limit
        self.shown: int | None = None
        limit.edited.connect(lambda: self._pick(None))
        limit.load(Settings())
        self.charts.chart.describe = lambda place: view.point_text(self.result.overall.curve, place)
        self.charts.chart.limit_moved.connect(limit.drag_to)
        for tabs in (self.charts, self.tables):
            tabs.picked.connect(self._pick)

    def load(self, database: Database, settings: Settings) -> Loaded:
        selected, _ = load_lamp_tubes(database, checked(_LAMPS).over(settings))
        return Loaded(selected.tubes, selected.library, load_prices(database, selected.kind))

    def offer_models(self, loaded: Loaded) -> None:
        offer_models(self.fields["model.name"], loaded.library)

    def fill_prices(self, loaded: Loaded) -> None:
        self.limit.load(loaded.stored)
        for panel in (*self.panels[1:], self.options):
            panel.load(loaded.stored)
        if loaded.stored.costs.replacement == published.prices("lamp").costs.replacement:
            self.fields["costs.replacement"].set_value(None)

    def fill_tube(self, tubes: list[Tube]) -> None:
        self._picked: LampPolicy | None = None
        super().fill_tube(tubes)

    def settings(self) -> Settings:
        return checked(_LAMPS).over(super().settings())

    def typed(self) -> dict[str, Any]:
        values = joined(super().typed(), {"search": self.limit.values()})
        if (
            "traffic_control" not in values["costs"]
            and self.loaded
            and len(self.loaded.stored.costs.traffic_control) == 1
        ):
            values["costs"]["traffic_control"] = published.prices("lamp").costs.traffic_control
        return values

    def work(self, settings: Settings, progress: Progress) -> tuple[Any, Any]:
        result = self.analysis.run(self.session.database, settings, progress)
        place = result.overall.curve.place_of(picked) if (picked := self._picked) else None
        shown = result.overall.best if place is None else place
        return result, (shown, view.document(result, shown))

    def present(self, found: tuple[int, Document]) -> None:
        self.shown, document = found
        self.limit.suggest_cost(float(self.result.overall.curve.cost[self.shown]))
        self.show_whole(document)

    def saver(self, loaded: Loaded) -> Callable[[], object]:
        settings = self.settings()
        # A field left empty puts the published value back.
        costs = {"replacement": published.prices("lamp").costs.replacement} | settings.given()["costs"]
        kept = checked(settings.given() | {"costs": costs})
        return partial(save_prices, self.session.database, kept, None, loaded.stored)

    def adopt_shown(self) -> None:
        assert self.shown is not None
        tubes, overall = self.result.tubes, self.result.overall
        policy = overall.curve.policy(self.shown) if len(tubes) == 1 else None
        missed = policy is not None and self.shown == overall.best and not overall.within
        if self.may_adopt(missed, sum(each.adopted is not None for each in tubes)):
            self.adopt_result(policy)

    def _pick(self, place: int | None) -> None:
        self._picked = self.result.overall.curve.policy(place) if self.result and place is not None else None
        self.run()
