"""The screen: a budget's course year by year."""

from dataclasses import replace
from functools import partial

from fms_app.errors import InputError
from fms_app.gui.budgets.simulation_panel import SimulationPanel
from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.session import Session
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import Choice
from fms_app.gui.widgets.labels import button, form, label
from fms_app.gui.widgets.results import Item
from fms_app.language import tr
from fms_app.presentation.budgets import simulation as view
from fms_app.presentation.budgets import simulation_charts, spending
from fms_app.presentation.content import Document, Table
from fms_app.progress import Progress
from fms_app.registry import budgets
from fms_app.services.budgets.plans import Plan, opening_terms, own_plan
from fms_app.services.budgets.scenarios import usual_budget
from fms_app.services.budgets.setup import check_tubes
from fms_app.services.budgets.simulation import Simulation, with_curve
from fms_app.services.settings.files import checked
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.selected import load_tubes


class SimulationScreen(DocumentScreen):
    def __init__(self, session: Session) -> None:
        super().__init__(session, (350, 200))
        self.result: Simulation | None = None
        self._years: list[Table] = []
        self._running = False  # whether a run is in view or on its way
        self.panel = SimulationPanel()
        self.panel.edited.connect(self._outdate)
        self.run = button(tr("Run"), self._run, main=True)
        self.tube, self.budget = Choice(), Choice()
        shown = form()
        shown.addRow(label(tr("Show"), "heading"))
        for name, choice in ((tr("Tubes shown"), self.tube), (tr("Budget"), self.budget)):
            shown.addRow(name, choice)
            choice.currentIndexChanged.connect(self._draw)
        self.inputs.addWidget(self.panel)
        self.inputs.addWidget(self.run)
        self.inputs.addLayout(shown)
        self.inputs.addStretch()

        self.charts.tabs.currentChanged.connect(self._show_tables)
        self.settled.connect(self._update_choices)

    def reload(self) -> None:
        self.result, self._running = None, False
        self.run.setEnabled(True)
        database, settings = self.session.database, checked({"selection": self.session.selection})

        def work(_: Progress) -> Plan | None:
            selected, _settings = load_tubes(database, settings)
            if not selected.places and not settings.selection.group:
                return None
            check_tubes(selected)
            plan = own_plan(database, selected)
            terms = opening_terms(plan)
            return replace(plan, terms=replace(terms, budget=terms.budget or (usual_budget(selected.tubes),)))

        def done(plan: Plan | None) -> None:
            self.run.setEnabled(plan is not None)
            if plan is None:
                self.show_empty()
            else:
                self.panel.suggest(plan.terms, saved=bool(plan.versions))
                self.show_message(tr("Choose a budget and press Run, to simulate {name}.", name=plan.selected.name))

        self.compute(tr("Loading"), work, done)

    def document(self) -> Document:
        assert self.result
        return view.document(self.result, self.budget.value(), self.tube.value())

    def _settings(self) -> Settings | None:
        try:
            return checked({"selection": self.session.selection, **self.panel.values()})
        except InputError as error:
            dialogs.complain(self, str(error))
            return None

    def _run(self) -> None:
        if (settings := self._settings()) is None:
            return
        database, self._running = self.session.database, True
        self.show_message(tr("Simulating"))
        self.compute(
            tr("Simulating"),
            partial(budgets.simulate.run_and_store, database, settings),
            lambda run: self._show(run.result),
        )

    def _show(self, result: Simulation) -> None:
        self.result = result
        tubes = [(tube.name, place) for place, tube in enumerate(result.setup.tubes)]
        self.tube.fill([(tr("All together"), None), *(tubes if len(tubes) > 1 else ())])
        self.budget.fill((simulation_charts.budget_name(run.scenario), place) for place, run in enumerate(result.runs))
        self.budget.set_value(0)
        self._draw()
        if result.compares:
            self.charts.tabs.setCurrentIndex(0)
        if result.yardsticks and not result.curve:  # it takes several runs more, so it follows when it is ready
            self.session.jobs.start(
                self, tr("Drawing the curve"), partial(with_curve, result), self._add_curve, lambda _: None
            )

    def _add_curve(self, result: Simulation) -> None:
        self.result = result
        self._draw()

    def _draw(self) -> None:
        if (result := self.result) is None:
            return
        run, tube = result.runs[self.budget.value()], self.tube.value()
        course = run.group if tube is None else run.tubes[tube]
        views = [(simulation_charts.budgets_plot(result), view.budgets_table(result))] if result.compares else []
        views += spending.views(result) if course is result.runs[0].group else []
        plots = simulation_charts.plots(result, course, run.scenario if tube is None else None)
        views += zip(plots, view.year_tables(result, course), strict=True)
        views += [(plot, view.budgets_table(result)) for plot in simulation_charts.reserve_plots(result)]
        self._years = [table for _, table in views]
        self.figures.show_figures(view.figures(result, course))
        subject = result.setup.selected.name if tube is None else result.setup.tubes[tube].name
        self.show_result(subject, view.headline(result, run, course), result.warnings)
        self.charts.show_items([plot for plot, _ in views])
        self._show_tables()

    def _show_tables(self) -> None:
        """The first table follows the chart in view."""
        assert self.result
        tables: list[Item] = [
            self._years[self.charts.tabs.currentIndex()],
            view.tubes_table(self.result, self.result.runs[self.budget.value()]),
        ]
        self.tables.show_items([*tables, view.facts(self.result)])

    def _outdate(self) -> None:
        """A result never stands beside inputs that are not its own."""
        if self._running:
            self.result, self._running = None, False
            self.show_message(tr("The inputs have changed. Press Run to bring this up to date."))

    def _update_choices(self) -> None:
        for choice in (self.tube, self.budget):
            choice.setEnabled(self.ready and choice.count() > 1)
