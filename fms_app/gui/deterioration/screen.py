"""The screen: a model's forecast over the office's own records."""

from dataclasses import dataclass

from PySide6.QtWidgets import QTabWidget

from fms_app.errors import InputError
from fms_app.gui.deterioration.panels import FitPanel, LifePanel
from fms_app.gui.screen import Screen
from fms_app.gui.session import Session
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import Choice
from fms_app.gui.widgets.filters import AssetFilter, narrowed
from fms_app.gui.widgets.labels import button, form, label, row
from fms_app.gui.widgets.results import Item, ResultTabs
from fms_app.language import tr, trn
from fms_app.names import name_key
from fms_app.presentation import deterioration, fits, wording
from fms_app.presentation.content import Document
from fms_app.progress import Progress
from fms_app.services import models
from fms_app.services.fitting import Fit, fit_records, store_fit
from fms_app.services.forecasting import Forecast, forecast, forecast_of, store_forecast
from fms_app.services.models import Library
from fms_app.services.records import Records, load_records
from fms_app.services.settings import Selection
from fms_app.services.settings_file import checked


@dataclass(frozen=True)
class _Loaded:
    selection: Selection
    library: Library
    records: Records
    filters: dict[str, list[str]]
    covariates: list[str]
    tubes: list[int]  # all that are selected, whatever the filter


class DeteriorationScreen(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.result: Forecast | None = None
        self.fit: Fit | None = None
        self._fit_run: int | None = None
        self._loaded: _Loaded | None = None
        self._wanted: str | None = None  # the model to show after the next load

        self.model, self.filter, self.usage = Choice(), AssetFilter(), label(role="hint")
        self.model.activated.connect(self._choose)
        self.filter.currentIndexChanged.connect(self.reload)
        self.life, self.fitting = LifePanel(), FitPanel()
        self.life.edited.connect(self._forecast)
        self.fitting.wanted.connect(self._fit)
        self.ways = QTabWidget()
        self.ways.addTab(self.fitting, tr("Fit"))
        self.ways.addTab(self.life, tr("Correct by life"))
        self.assign = button(tr("Use for the selected tubes"), lambda: self._keep(assign=True), main=True)
        self.save = button(tr("Save as…"), lambda: self._keep(assign=False))
        self.delete = button(tr("Delete…"), self._delete)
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

        def work(_: Progress) -> _Loaded:
            records, library = load_records(database, selection), models.load_library(database, selection.kind)
            within, filters = narrowed(records, wanted)
            return _Loaded(
                selection, library, within, filters, within.varying_covariates, [tube.id for tube in records.tubes]
            )

        self.compute(tr("Loading"), work, self._show_loaded)

    def document(self) -> Document:
        assert self.result
        return fits.document(fit, self.result) if (fit := self._fit_shown()) else deterioration.document(self.result)

    def has_unsaved(self) -> bool:
        return self.fit is not None

    def issued(self) -> None:
        database, result = self.session.database, self.result
        if result and not self._fit_shown():
            self.session.write(lambda: store_forecast(database, result), lambda _: "", changes=False)

    def _show_loaded(self, loaded: _Loaded) -> None:
        self._loaded, library = loaded, loaded.library
        self.filter.offer(loaded.filters)
        self.fitting.offer(loaded.covariates)
        offered = sorted(library.models, key=lambda named: not named.suits(library.kind))
        lacking = [] if library.commonest(loaded.records) else [(tr("none yet"), "")]
        self.model.fill([*lacking, *((wording.model_name(named), named.name) for named in offered)])
        names = [named.name for named in offered]
        self.model.set_value(self._wanted if self._wanted in names else library.commonest(loaded.records))
        self._wanted = None
        self.usage.setText(deterioration.usage(library, loaded.tubes))
        # A fit that has not been saved stays in view, so that it can be given to other tubes.
        self.life.reset()
        self._forecast()

    def _choose(self) -> None:
        self.fit = None
        self.life.reset()
        self._forecast()

    def _forecast(self) -> None:
        if (loaded := self._loaded) is None:
            return
        try:
            model = {"name": self.model.value() or None, "expected_life": self.life.value()}
            settings = checked({"selection": loaded.records.selection, "model": model})
        except InputError as error:
            self.show_error(error)
            return
        fit = self.fit

        def work(_: Progress) -> Forecast:
            if fit:  # the life is being typed over a fit that has not been saved
                return forecast_of(models.corrected(fit.named, settings.model), loaded.records, settings)
            return forecast(loaded.library, loaded.records, settings)

        self.compute(tr("Forecasting"), work, self._show)

    def _fit(self) -> None:
        if (loaded := self._loaded) is None:
            return
        database = self.session.database
        try:
            settings = checked({"selection": loaded.records.selection, "fit": self.fitting.values()})
        except InputError as error:
            self.show_error(error)
            return

        def work(progress: Progress) -> tuple[Fit, int, Forecast]:
            fit = fit_records(loaded.records, settings, progress)
            return fit, store_fit(database, fit), forecast_of(fit.named, loaded.records, settings)

        def done(found: tuple[Fit, int, Forecast]) -> None:
            self.fit, self._fit_run, result = found
            self.life.reset()
            self._show(result)
            self.tables.tabs.setCurrentIndex(0)

        self.compute(tr("Fitting"), work, done)

    def _show(self, result: Forecast) -> None:
        self.result, named = result, result.named
        self.life.show_model(named.model)
        self.model.mark(None if named.name else tr("{name} (not saved)", name=wording.model_name(named)))
        self.charts.show_items(deterioration.plots(result))
        subject = result.records.name if result.records else ""
        items: list[Item]
        if fit := self._fit_shown():
            items = [*fits.tables(fit), deterioration.remaining_life_table(result), fits.facts(fit)]
            self.show_result(subject, fits.headline(fit), fit.warnings)
        else:
            items = [*deterioration.tables(result), deterioration.facts(result)]
            self.show_result(subject, deterioration.headline(result))
        self.tables.show_items(items)

    def _fit_shown(self) -> Fit | None:
        return self.fit if self.fit and self.result and self.result.named is self.fit.named else None

    def _update_buttons(self) -> None:
        named = self.result.named if self.result and self.ready else None
        tubes = self._loaded.tubes if self._loaded else []
        self.assign.setEnabled(bool(named and tubes and self._loaded and named.suits(self._loaded.library.kind)))
        self.save.setEnabled(bool(named and not named.name))
        self.delete.setEnabled(bool(named and named.name and named.origin != "preset"))
        self.fitting.start.setEnabled(bool(tubes))

    def _keep(self, assign: bool) -> None:
        """Save the model shown if it is new, and perhaps give it to the selected tubes."""
        assert self.result and self._loaded
        database, selection, named = self.session.database, self._loaded.selection, self.result.named
        run_id = self._fit_run if self._fit_shown() else None
        if not (name := named.name or self._ask_name(self._loaded)):
            return

        def work() -> tuple[str, int]:
            saved = named.name or models.save_model(database, name, named, run_id)
            return saved, models.assign_model(database, saved, selection) if assign else 0

        def done(kept: tuple[str, int]) -> str:
            self.fit, (self._wanted, tubes) = None, kept
            shown = wording.model_name(named) if named.name else self._wanted
            used = trn("{n} tube now uses {name}.", "{n} tubes now use {name}.", tubes, name=shown)
            return used if assign else tr("Saved the model {name!r}.", name=shown)

        self.session.write(work, done)

    def _ask_name(self, loaded: _Loaded) -> str | None:
        assert self.result
        suggestion = tr(
            "{name}, {life:,.0f} years", name=loaded.records.name, life=self.result.named.model.expected_life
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
                lambda: models.delete_model(database, name), lambda _: tr("Deleted the model {name!r}.", name=name)
            )
