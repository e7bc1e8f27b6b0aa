"""The screen: a budget's course year by year, and the report."""

from functools import partial
from pathlib import Path

from fms_app.errors import InputError
from fms_app.gui.budgets.simulation_panel import SimulationPanel
from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.paper import write_pdf
from fms_app.gui.common.session import Session
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import Choice
from fms_app.gui.widgets.labels import button, form, label
from fms_app.gui.widgets.results import Item
from fms_app.language import tr
from fms_app.presentation.budgets import simulation as view
from fms_app.presentation.budgets import simulation_charts, spending
from fms_app.presentation.content import Document, Table
from fms_app.presentation.workbook import save_workbook
from fms_app.progress import Progress
from fms_app.registry import budgets
from fms_app.services.budgets.report import Report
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
        self.panel = SimulationPanel()
        self.panel.edited.connect(self._outdate)
        self.run = button(tr("Run"), self._run, main=True)
        self.report = button(
            tr("Budget report…"),
            self._report,
            True,
            tr("A PDF and a workbook for the meeting, with cuts of 10 and 20%."),
        )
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
        self.inputs.addWidget(self.report)

        self.charts.tabs.currentChanged.connect(self._show_tables)
        self.settled.connect(self._update_choices)

    def reload(self) -> None:
        self.result = None
        for each in (self.run, self.report):
            each.setEnabled(True)
        database, settings = self.session.database, checked({"selection": self.session.selection})

        def work(_: Progress) -> tuple[str, float] | None:
            selected, _settings = load_tubes(database, settings)
            if not selected.places and not settings.selection.group:
                return None
            check_tubes(selected)
            return selected.name, usual_budget(selected.tubes)

        def done(found: tuple[str, float] | None) -> None:
            for each in (self.run, self.report):
                each.setEnabled(found is not None)
            if found is None:
                self.show_empty()
            else:
                self.panel.suggest(found[1])
                self.show_message(tr("Choose a budget and press Run, to simulate {name}.", name=found[0]))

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
        database = self.session.database

        self.show_message(tr("Simulating"))
        self.compute(
            tr("Simulating"),
            partial(budgets.simulate.run_and_store, database, settings),
            lambda run: self._show(run.result),
        )

    def _report(self) -> None:
        if (settings := self._settings()) is None:
            return
        if (
            path := dialogs.ask_save(self, tr("Save the report"), tr("Maintenance budget report"), {"pdf": "PDF"})
        ) is None:
            return
        database, workbook = self.session.database, path.with_suffix(".xlsx")
        if workbook.exists() and not path.exists() and not dialogs.confirm(self, tr("Replace {file}?", file=workbook)):
            return

        def work(progress: Progress) -> tuple[Report, Document]:
            report, document, _ = budgets.report.run_and_store(database, settings, progress)
            save_workbook(document, workbook)
            return report, document

        self.show_message(tr("Simulating"))
        self.compute(tr("Simulating"), work, lambda made: self._finish_report(*made, path))

    def _finish_report(self, report: Report, document: Document, path: Path) -> None:
        self._show(report.simulation)
        try:
            write_pdf(document, path)
        except InputError as error:
            dialogs.complain(self, str(error))
        else:
            self.session.said.emit(tr("Wrote {file} and its workbook.", file=path))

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
        self.result, caution = result, self.caution.text()
        self._draw()
        self.caution.setText(caution)  # which may say that the inputs have changed
        self.caution.setVisible(bool(caution))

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
        if self.ready:
            self.caution.setText(tr("The inputs have changed. Press Run to bring this up to date."))
            self.caution.show()

    def _update_choices(self) -> None:
        for choice in (self.tube, self.budget):
            choice.setEnabled(self.ready and choice.count() > 1)
