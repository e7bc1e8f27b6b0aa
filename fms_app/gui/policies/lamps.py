"""The tab for lamp policies."""

from fms_app.core.policies.lamps import LampPolicy
from fms_app.gui.common.session import Session
from fms_app.gui.policies.lighting import LightingScreen
from fms_app.gui.policies.lighting_panels import joined, lamp_panels, offer_models
from fms_app.gui.policies.panels import LimitPanel
from fms_app.gui.widgets.fields import Choice
from fms_app.language import in_context, tr
from fms_app.presentation import wording
from fms_app.presentation.content import Document
from fms_app.presentation.policies import lamps as view
from fms_app.presentation.policies.schedule import adoption_text
from fms_app.progress import Progress
from fms_app.services import published
from fms_app.services.policies.lamps import (
    LampBasis,
    LampOptimisation,
    adopt_lamps,
    load_lamp_basis,
    optimise_lamps,
    store_lamps,
)
from fms_app.services.policies.lamps_due import lamps_due
from fms_app.services.prices import save_prices
from fms_app.services.settings.files import checked
from fms_app.services.settings.whole import Settings


class LampsScreen(LightingScreen):
    def __init__(self, session: Session) -> None:
        limit = LimitPanel(tr("The share of lamps dark at a visit. You can also drag the line on the curve."))
        titles = (wording.kind_name("lamp"), tr("Prices"), tr(in_context("range of policies searched", "Search")))
        super().__init__(session, limit, dict(zip(titles, lamp_panels(), strict=True)))
        self.limit = limit
        self.result: LampOptimisation | None = None
        self.shown: int | None = None
        self._basis: LampBasis | None = None
        self._picked: LampPolicy | None = None
        self._stored: Settings | None = None  # what the panels were filled from
        limit.edited.connect(lambda: self._pick(None))
        limit.load(Settings())
        self.charts.chart.describe = lambda place: (
            view.point_text(self.result.overall.curve, place) if self.result else ""
        )
        self.charts.chart.limit_moved.connect(limit.drag_to)
        for tabs in (self.charts, self.tables):
            tabs.picked.connect(self._pick)

    def reload(self) -> None:
        self._basis, database = None, self.session.database
        settings = checked({"selection": self.session.selection.model_copy(update={"kind": "lamp"})})
        self.compute(tr("Loading"), lambda _: load_lamp_basis(database, settings), self._show_basis)

    def has_unsaved(self) -> bool:
        return bool(self.result and self.result.settings.costs != self.result.basis.stored.costs)

    def issued(self) -> None:
        if result := self.result:
            self.store(lambda: store_lamps(self.session.database, result))

    def optimise(self) -> None:
        if (basis := self._basis) is None:
            return
        if not basis.places:
            self.show_empty()
            return
        picked = self._picked
        with self.reporting():
            settings = self._settings(basis)

            def work(progress: Progress) -> tuple[LampOptimisation, int | None, Document]:
                result = optimise_lamps(basis, settings, progress)
                place = result.overall.curve.place_of(picked) if picked else None
                shown = result.overall.best if place is None else place
                return result, shown, view.document(result, shown, lamps_due(result))

            self.compute(tr("Optimising"), work, self._show)

    def save_inputs(self) -> None:
        assert self.result and self._basis
        database, settings, usual = self.session.database, self._settings(self._basis), published.prices("lamp").costs
        # A field left empty puts the published value back.
        costs = {"replacement": usual.replacement} | settings.given()["costs"]
        kept = checked(settings.given() | {"costs": costs, "tube": {"length_m": settings.tube.length_m}})
        tube = self._basis.places[0].tube if len(self._basis.places) == 1 else None
        seen = self._basis.stored
        self.session.write(lambda: save_prices(database, kept, tube, seen), lambda _: tr("The prices were saved."))

    def revert_inputs(self) -> None:
        if self._basis:
            self._stored = None
            self._show_basis(self._basis)

    def adopt_shown(self) -> None:
        assert self.result and self.shown is not None
        database, result, overall = self.session.database, self.result, self.result.overall
        policy = overall.curve.policy(self.shown) if len(result.tubes) == 1 else None
        missed = policy is not None and self.shown == overall.best and not overall.within
        if self.may_adopt(missed, sum(each.adopted is not None for each in result.tubes)):
            self.session.write(
                lambda: adopt_lamps(database, result, policy)[1],
                lambda count: adoption_text(count, len(result.tubes)),
                pages=self.document(),
            )

    def _settings(self, basis: LampBasis) -> Settings:
        values = joined(self.typed(), {"search": self.limit.values()})
        usual, stored = published.prices("lamp").costs, basis.stored.costs
        if "traffic_control" not in values["costs"] and len(stored.traffic_control) == 1:
            values["costs"]["traffic_control"] = usual.traffic_control
        return checked({**values, "selection": basis.records.selection})

    def _show_basis(self, basis: LampBasis) -> None:
        self._basis, model = basis, self.fields["model.name"]
        assert isinstance(model, Choice)
        offer_models(model, basis.library)
        if basis.stored != self._stored:
            self._stored = basis.stored
            self.limit.load(basis.stored)
            for panel in self.panels[1:]:
                panel.load(basis.stored)
            if basis.stored.costs.replacement == published.prices("lamp").costs.replacement:
                self.fields["costs.replacement"].set_value(None)  # type: ignore[arg-type]
        if basis.places != self._places:
            self._picked = None
        self.show_places(basis.places)
        self.optimise()

    def _show(self, found: tuple[LampOptimisation, int | None, Document]) -> None:
        self.result, self.shown, document = found
        self.limit.suggest_cost(float(self.result.overall.curve.cost[self.shown]))
        self.show_whole(document)

    def _pick(self, place: int | None) -> None:
        self._picked = self.result.overall.curve.policy(place) if self.result and place is not None else None
        self.optimise()
