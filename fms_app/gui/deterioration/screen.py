"""The screen: a model's forecast over the office's own records, and fitting one."""

from dataclasses import dataclass, replace

from PySide6.QtWidgets import QTabWidget

from fms_app.gui.common.screen import Screen
from fms_app.gui.common.session import Session
from fms_app.gui.deterioration.fit_panel import FitPanel
from fms_app.gui.deterioration.keeping_dialog import KeepingDialog
from fms_app.gui.deterioration.loaded import LoadedRecords, load
from fms_app.gui.deterioration.panels import CasePanel, LifePanel, OutlookPanel
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import Choice
from fms_app.gui.widgets.filters import AssetFilter
from fms_app.gui.widgets.labels import button, form, label, row
from fms_app.gui.widgets.results import ResultTabs
from fms_app.language import tr, trn
from fms_app.names import name_key
from fms_app.presentation import wording
from fms_app.presentation.content import Document
from fms_app.presentation.deterioration import forecasts
from fms_app.progress import Progress
from fms_app.registry import deterioration
from fms_app.registry.analysis import Analysis
from fms_app.services.deterioration import saved_models
from fms_app.services.deterioration.fitting.fits import LeastLife
from fms_app.services.deterioration.fitting.keeping import save_keeping
from fms_app.services.deterioration.fitting.observations import records_observations
from fms_app.services.deterioration.fitting.signs import Signs, find_signs
from fms_app.services.models.named import NamedModel
from fms_app.services.runs import Result
from fms_app.services.settings.files import checked
from fms_app.services.settings.sections.deterioration import FitSettings
from fms_app.services.settings.whole import Settings
from fms_app.store.access import Refused

_TESTS = {"chow": deterioration.chow, "backtest": deterioration.backtest}  # every other task is a fit


@dataclass(frozen=True)
class Shown:
    """`named` is the model that may be saved or used. A result with no run yet is `unstored`, with its analysis."""

    document: Document
    named: NamedModel | None = None
    run_id: int | None = None
    unstored: tuple[Analysis, Result] | None = None


class DeteriorationScreen(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.shown: Shown | None = None
        self.fit: Shown | None = None  # one that has not been saved
        self._loaded: LoadedRecords | None = None
        self._wanted: str | None = None  # the model to show after the next load
        self._fit_when_loaded = False

        self.model, self.filter, self.usage = Choice(), AssetFilter(), label(role="hint")
        self.model.activated.connect(self._choose)
        self.filter.currentIndexChanged.connect(self.reload)
        self.life, self.fitting, self.case, self.outlook = LifePanel(), FitPanel(), CasePanel(), OutlookPanel()
        self.life.edited.connect(self._forecast)
        self.case.edited.connect(self._forecast)
        self.fitting.wanted.connect(self._start_task)
        self.fitting.questions_wanted.connect(lambda: self._ask_keeping(always=True))
        self.outlook.wanted.connect(self._list_assets)
        self.ways = QTabWidget()
        titles = (tr("Fit"), tr("Correct"), tr("One case"), tr("List"))
        for panel, title in zip((self.fitting, self.life, self.case, self.outlook), titles, strict=True):
            self.ways.addTab(panel, title)
        self.assign = button(tr("Use for the selected tubes"), lambda: self._keep(assign=True), main=True)
        self.save = button(tr("Save as…"), lambda: self._keep(assign=False))
        self.delete = button(tr("Delete…"), self._delete)
        self.for_editors += [self.assign, self.save, self.delete]
        fields = form()
        fields.addRow(tr("Model"), self.model)
        fields.addRow(tr("Only"), self.filter)
        self.inputs.addLayout(fields)
        self.inputs.addWidget(self.ways)
        self.inputs.addWidget(self.usage)
        self.inputs.addWidget(self.assign)
        self.inputs.addLayout(row(self.save, self.delete))
        self.inputs.addStretch()

        self.charts, self.tables = ResultTabs(), ResultTabs()
        self.body.addWidget(self.charts)
        self.body.addWidget(self.tables)
        self.body.setSizes([380, 220])
        self.settled.connect(self._update_buttons)

    def reload(self) -> None:
        database, selection, wanted = self.session.database, self.session.selection, self.filter.value()
        if self._loaded and self._loaded.selection == selection:
            self._wanted = self._wanted or self.model.value()
        self._loaded = None
        self.compute(tr("Loading"), lambda _: load(database, selection, wanted), self._show_loaded)

    def document(self) -> Document:
        assert self.shown
        return self.shown.document

    def has_unsaved(self) -> bool:
        return self.fit is not None

    def may_go_on(self) -> bool:
        unused = self.shown and self.shown.named and not self.shown.named.name
        return not unused or dialogs.confirm(self, tr("No tube uses the model shown yet. Go on without it?"))

    def issued(self) -> None:
        if self.shown and self.shown.unstored:
            self.store(*self.shown.unstored)

    def start_fit(self) -> None:
        """Open the Fit tab and fit, as soon as the records are there."""
        self.ways.setCurrentWidget(self.fitting)
        self.fitting.choose_task("fit")
        self._fit_when_loaded = self._loaded is None
        self._start_task()

    def _show_loaded(self, loaded: LoadedRecords) -> None:
        self._loaded, library = loaded, loaded.library
        self.filter.offer(loaded.filters)
        self.fitting.offer(loaded)
        offered = sorted(library.models, key=lambda named: not named.suits(library.kind))
        lacking = [] if library.commonest(loaded.records) else [(tr("none yet"), "")]
        self.model.fill([*lacking, *((wording.listed_model_name(named), named.name) for named in offered)])
        names = [named.name for named in offered]
        self.model.set_value(self._wanted if self._wanted in names else library.commonest(loaded.records))
        self._wanted = None
        self.usage.setText(forecasts.usage(library, loaded.tubes))
        # A fit that has not been saved stays in view, so that it can be given to other tubes.
        self._start_over()
        if self._fit_when_loaded:
            self.start_fit()

    def _choose(self) -> None:
        self.fit = None
        self._start_over()

    def _start_over(self) -> None:
        if loaded := self._loaded:
            name = self.model.value()
            named = self.fit.named if self.fit else loaded.library.find(name) if name else None
            self.life.reset()
            self.case.offer(named.regression if named else None, loaded.records)
            self._forecast()

    def _settings(self, loaded: LoadedRecords) -> Settings:
        model = {
            "name": self.model.value() or None,
            "expected_life": self.life.value(),
            "covariates": self.case.values(),
        }
        return checked({"selection": loaded.records.selection, "model": model})

    def _forecast(self) -> None:
        if (loaded := self._loaded) is None:
            return
        database, fit = self.session.database, self.fit
        with self.reporting():
            settings = self._settings(loaded)

            def work(_: Progress) -> Shown:
                result = deterioration.forecast.run(database, settings, unsaved=fit and fit.named)
                if fit and result.named is fit.named:
                    return fit
                # One case is not the saved model that it came from.
                kept = replace(result.named, name="", origin="copied") if result.named.case else result.named
                return Shown(
                    deterioration.forecast.steps.document(result), kept, None, (deterioration.forecast, result)
                )

            self.compute(tr("Forecasting"), work, self._show)

    def _list_assets(self) -> None:
        if (loaded := self._loaded) is None:
            return
        database, fit = self.session.database, self.fit
        with self.reporting():
            settings = checked({"forecast": {"next_visit": self.outlook.visit.value()}}).over(self._settings(loaded))

            def work(progress: Progress) -> Shown:
                result = (entry := deterioration.remaining_lives).run(
                    database, settings, progress, unsaved=fit and fit.named
                )
                return Shown(entry.steps.document(result), unstored=(entry, result))

            self.compute(tr("Forecasting"), work, self._show)

    def _start_task(self) -> None:
        if self.fitting.keeping:
            self._run_task()
        else:
            self._ask_keeping(always=False)

    def _ask_keeping(self, always: bool) -> None:
        """Ask how the records were kept, or only if they raise the question, and then do the task."""
        if (loaded := self._loaded) is None:
            return
        database, kind, was_ready = self.session.database, loaded.records.kind, self.ready

        def ask(signs: Signs) -> None:
            if not (always or signs.raise_questions):
                return self._run_task()
            self.set_ready(was_ready)
            dialog = KeepingDialog(self, self.fitting.keeping, signs, len(kind.grades))
            dialog.accepted.connect(lambda: keep(dialog.answers))
            dialog.open()

        def keep(answers: Settings) -> None:
            self.fitting.keeping = answers
            self.session.write(lambda: save(answers), kept, changes=False)

        def save(answers: Settings) -> str:
            try:
                save_keeping(database, kind.name, answers)
            except Refused:
                return tr("You may not save the answers, so they hold only here.")
            return tr("Saved the answers.")

        def kept(message: str) -> str:
            self._run_task()
            return message

        self.compute(tr("Loading"), lambda _: find_signs(records_observations(loaded.records, FitSettings())), ask)

    def _run_task(self) -> None:
        if (loaded := self._loaded) is None:
            return
        database, entry = self.session.database, _TESTS.get(self.fitting.task.value(), deterioration.fit)

        def work(progress: Progress) -> Shown:
            result, document, run_id = entry.run_and_store(database, settings, progress)
            has_model = entry is deterioration.fit and not isinstance(result, LeastLife)
            return Shown(document, result.named if has_model else None, run_id)

        def done(shown: Shown) -> None:
            if entry is deterioration.fit and not shown.named:
                self.fitting.choose_task("update")
            if shown.named:
                self.fit = shown
                self.life.reset()
                self.case.offer(shown.named.regression, loaded.records)
            self._show(shown)
            self.session.flagged.emit()
            for tabs in (self.charts, self.tables):
                tabs.tabs.setCurrentIndex(0)

        with self.reporting():
            settings = checked({"selection": loaded.records.selection, **self.fitting.values()})
            self.compute(tr("Fitting"), work, done)

    def _show(self, shown: Shown) -> None:
        self.shown = shown
        if named := shown.named:
            self.life.show_model(named.model)
            self.model.mark(None if named.name else tr("{name} (not saved)", name=wording.model_name(named)))
        self.show_document(shown.document, self.charts, self.tables)

    def _update_buttons(self) -> None:
        named = self.shown.named if self.shown and self.ready else None
        tubes = self._loaded.tubes if self._loaded else []
        self.assign.setEnabled(bool(named and tubes and self._loaded and named.suits(self._loaded.library.kind)))
        self.save.setEnabled(bool(named and not named.name))
        self.delete.setEnabled(bool(named and named.name and named.origin != "preset"))
        for each in (self.fitting.start, self.fitting.more, self.fitting.questions, self.outlook.start):
            each.setEnabled(bool(tubes))

    def _keep(self, assign: bool) -> None:
        """Save the model shown if it is new, and perhaps give it to the selected tubes."""
        assert self.shown and self.shown.named and self._loaded
        database, selection, named, run_id = (
            self.session.database,
            self._loaded.selection,
            self.shown.named,
            self.shown.run_id,
        )
        if not (name := named.name or self._ask_name(self._loaded, named)):
            return

        def work() -> tuple[str, int]:
            saved = named.name or saved_models.save_model(database, name, named, run_id)
            return saved, saved_models.assign_model(database, saved, selection) if assign else 0

        def done(kept: tuple[str, int]) -> str:
            self.fit, (self._wanted, tubes) = None, kept
            shown = wording.model_name(named) if named.name else self._wanted
            used = trn("{n} tube now uses {name}.", "{n} tubes now use {name}.", tubes, name=shown)
            return used if assign else tr("Saved the model {name!r}.", name=shown)

        self.session.write(work, done)

    def _ask_name(self, loaded: LoadedRecords, named: NamedModel) -> str | None:
        suggestion = trn(
            "{name}, {n:,.0f} year",
            "{name}, {n:,.0f} years",
            round(named.model.expected_life),
            name=loaded.records.name,
        )
        name = dialogs.ask_name(self, tr("Save the model"), tr("Name for this model:"), suggestion)
        taken = name and any(name_key(m.name) == name_key(name) and m.origin != "preset" for m in loaded.library.models)
        if taken and not dialogs.confirm(
            self, tr("Replace the model {name!r}? Its tubes will use the new one.", name=name)
        ):
            return None
        return name

    def _delete(self) -> None:
        database, name = self.session.database, self.model.value()
        if dialogs.confirm(self, tr("Delete the model {name!r}? Its tubes will go back to the preset.", name=name)):
            self.session.write(
                lambda: saved_models.delete_model(database, name),
                lambda _: tr("Deleted the model {name!r}.", name=name),
            )
