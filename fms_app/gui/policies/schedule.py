"""The tab for the whole lighting system's schedule."""

from fms_app.gui.common.session import Session
from fms_app.gui.policies.lighting import LightingScreen
from fms_app.gui.policies.lighting_panels import offer_models, schedule_panels
from fms_app.gui.widgets.fields import Choice, NumberField
from fms_app.language import in_context, tr
from fms_app.presentation.content import Document
from fms_app.presentation.policies import schedule as view
from fms_app.progress import Progress
from fms_app.services.policies.schedule import ScheduleOptimisation, adopt_schedule, optimise_schedule, store_schedule
from fms_app.services.policies.schedule_inputs import ScheduleBasis, load_schedule_basis, save_schedule_inputs
from fms_app.services.settings.files import checked
from fms_app.services.settings.whole import Settings


class ScheduleScreen(LightingScreen):
    def __init__(self, session: Session) -> None:
        limits, *panels = schedule_panels()
        super().__init__(
            session,
            limits,
            dict(
                zip(
                    (tr("Prices"), tr("Models"), tr(in_context("range of policies searched", "Search"))),
                    panels,
                    strict=True,
                )
            ),
        )
        self.result: ScheduleOptimisation | None = None
        self._basis: ScheduleBasis | None = None
        self._stored: Settings | None = None  # what the panels were filled from
        self.charts.chart.limit_moved.connect(self._drag)
        self.body.setSizes([280, 280])

    def reload(self) -> None:
        self._basis, database = None, self.session.database
        settings = checked({"selection": self.session.selection})
        self.compute(tr("Loading"), lambda _: load_schedule_basis(database, settings), self._show_basis)

    def has_unsaved(self) -> bool:
        def prices(each: Settings) -> tuple[object, ...]:
            return (
                each.costs,
                each.lamp.replacement,
                each.ballast.replacement,
                each.body.replacement,
                each.body.securing,
            )

        return bool(self.result and prices(self.result.settings) != prices(self.result.basis.stored))

    def issued(self) -> None:
        if result := self.result:
            self.store(lambda: store_schedule(self.session.database, result))

    def optimise(self) -> None:
        if (basis := self._basis) is None:
            return
        if not basis.places:
            self.show_empty()
            return
        with self.reporting():
            settings = checked({**self.typed(), "selection": basis.records["body"].selection})

            def work(progress: Progress) -> tuple[ScheduleOptimisation, Document]:
                result = optimise_schedule(basis, settings, progress)
                return result, view.document(result)

            self.compute(tr("Optimising"), work, self._show)

    def save_inputs(self) -> None:
        assert self.result
        database, settings, seen = self.session.database, self.result.settings, self.result.basis.stored
        self.session.write(
            lambda: save_schedule_inputs(database, settings, seen), lambda _: tr("The prices were saved.")
        )

    def revert_inputs(self) -> None:
        if self._basis:
            self._stored = None
            self._show_basis(self._basis)

    def adopt_shown(self) -> None:
        assert self.result
        database, result = self.session.database, self.result
        nearest = len(result.tubes) == 1 and not result.overall.within
        if self.may_adopt(nearest, sum(each.place.id in result.basis.adopted for each in result.tubes)):
            self.session.write(
                lambda: adopt_schedule(database, result, nearest)[1],
                lambda count: view.adoption_text(count, len(result.tubes)),
                pages=self.document(),
            )

    def _show_basis(self, basis: ScheduleBasis) -> None:
        self._basis = basis
        for part, library in basis.libraries.items():
            if isinstance(choice := self.fields[f"{part}.name"], Choice):
                offer_models(choice, library, part != "body")
        if basis.stored != self._stored:
            self._stored = basis.stored
            for panel in self.panels:
                panel.load(basis.stored)
        self.show_places(basis.places)
        self.optimise()

    def _show(self, found: tuple[ScheduleOptimisation, Document]) -> None:
        self.result = found[0]
        self.show_whole(found[1])

    def _drag(self, limit: float) -> None:
        if isinstance(field := self.fields["search.lamp_risk_limit"], NumberField):
            field.set_value(round(limit, 3))
            self.optimise()
