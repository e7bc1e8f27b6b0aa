"""The screen: the curve, the policy that the limit picks, and Adopt."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QTabWidget

from fms_app.core.policies.policy import Policy
from fms_app.errors import InputError
from fms_app.gui.common.analysis_screen import Loaded
from fms_app.gui.common.session import Session
from fms_app.gui.policies.panels import LimitPanel, PricesPanel, RoadPanel, SearchPanel, preventive_box, suitable_models
from fms_app.gui.policies.policy_screen import PolicyScreen
from fms_app.gui.policies.practice_panel import PracticePanel
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import Choice
from fms_app.gui.widgets.labels import button, label, row, tooltip
from fms_app.gui.widgets.results import Item
from fms_app.language import in_context, tr
from fms_app.presentation import wording
from fms_app.presentation.content import Document
from fms_app.presentation.policies import curve_charts
from fms_app.presentation.policies import luminaires as view
from fms_app.presentation.policies.curve_facts import curve_facts
from fms_app.progress import Progress
from fms_app.registry import policies
from fms_app.services.policies.luminaires import Optimisation, with_uncertainty
from fms_app.services.prices import PriceList, save_prices
from fms_app.services.settings.files import checked
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.tube import Tube
from fms_app.services.workspace import Database


class OptimisationScreen(PolicyScreen):
    result: Optimisation
    saves_inputs = True

    def __init__(self, session: Session) -> None:
        super().__init__(session, policies.luminaires, (370, 190))
        self.shown: int | None = None
        self._picked: Policy | None = None
        self._model: str | None = None
        self.limit, self.prices, self.search = LimitPanel(), PricesPanel(), SearchPanel()
        self.road, self.practice = RoadPanel(), PracticePanel()
        self.model = Choice(tip=tr("Tubes are given their models on the Deterioration screen."))
        self.model.currentIndexChanged.connect(self.reload)
        self.limit.form.addRow(label(tr("Model")), self.model)
        self.preventive = preventive_box()
        self.preventive.toggled.connect(self.limit.edited)
        self.limit.form.addRow(self.preventive)
        self.cautious = QCheckBox()
        self.cautious.setToolTip(
            tooltip(tr("Allow for uncertainty in a fitted or updated model. A preset states none."))
        )
        self.cautious.toggled.connect(self.limit.edited)
        self.limit.form.addRow(self.cautious)
        self.limit.edited.connect(lambda: self._pick(None, redraw=False))
        self.panels = QTabWidget()
        titles = (tr("Prices"), tr(in_context("range of policies searched", "Search")), tr("Road"), tr("Practice"))
        for panel, title in zip((self.prices, self.search, self.road, self.practice), titles, strict=True):
            self.panels.addTab(panel, title)
        for each in (self.limit, self.prices, self.search, self.road, self.practice):
            each.edited.connect(self.run)
        self.save = button(
            tr("Save inputs"), self.save_inputs, tip=tr("Keep these as the office's prices and settings.")
        )
        self.undo = button(tr("Revert"), self.revert, tip=tr("Go back to the saved prices and settings."))
        self.adopt, self.adopt_each = (
            button("", self._adopt_shown, main=True),
            button(tr("Adopt the best for each tube"), self._adopt_each),
        )
        self.for_editors += [self.save, self.adopt, self.adopt_each]
        self.inputs.insertWidget(0, self.limit)
        self.inputs.insertWidget(2, self.panels)
        self.inputs.insertLayout(3, row(self.save, self.undo))
        self.inputs.insertWidget(4, self.unsaved_figures)
        self.keep_for_each_tube(self.road.tube)
        self.inputs.addWidget(self.adopt)
        self.inputs.addWidget(self.adopt_each)
        self.charts.chart.describe = lambda place: view.point_text(self.result.overall.curve.outcome(place))
        self.charts.chart.limit_moved.connect(self.limit.drag_to)
        for tabs in (self.charts, self.tables):
            tabs.picked.connect(self._pick)
        self.settled.connect(self._update_buttons)
        self.limit.load(Settings())

    def load(self, database: Database, settings: Settings) -> Loaded:
        with suppress(InputError):  # the model has been deleted, or is for another kind
            return super().load(database, checked({"model": {"name": self._model}}).over(settings))
        return super().load(database, settings)

    def reload(self) -> None:
        self._model = self.model.value()
        super().reload()

    def offer_models(self, loaded: Loaded) -> None:
        self.model.fill(
            [(view.own_model_name(loaded.library, loaded.tubes or []), None), *suitable_models(loaded.library)]
        )

    def fill_prices(self, loaded: Loaded) -> None:
        self.prices.load(loaded.stored, loaded.library.kind.grades)
        confidence = wording.limit_percent(loaded.stored.search.confidence)
        with QSignalBlocker(self.cautious):
            self.cautious.setText(tr("Be {confidence} sure to meet the limit", confidence=confidence))
            self.cautious.setChecked(loaded.stored.search.cautious)
        for panel in (self.limit, self.search, self.road, self.practice, self.options):
            panel.load(loaded.stored)

    def fill_tube(self, tubes: list[Tube]) -> None:
        self._picked, place = None, self.only_tube
        self.road.enable_for(place)
        if place and place.length_m is None:
            self.panels.setCurrentWidget(self.road)

    def typed(self) -> dict[str, Any]:
        prices = self.prices.values()
        ticked = {"preventive": self.preventive.isChecked(), "cautious": self.cautious.isChecked()}
        search = self.search.values() | self.limit.values() | ticked
        values = {"search": search, "model": {"name": self.model.value()}}
        return values | prices | self.road.values() | self.practice.values(prices["repairs"])

    def work(self, settings: Settings, progress: Progress) -> tuple[Any, Any]:
        result: Any = self.analysis.steps.compute(self.session.database, settings, progress)
        _ = result.own_best, result.warnings, result.selected.records.source  # worked out here, off the GUI thread
        return result, result

    def present(self, result: Optimisation) -> None:
        """The curve is drawn first, and its band when that is ready."""
        self._show(result)
        if result.is_uncertain and result.drawn is None:
            refine: Any = partial(with_uncertainty, result)
            self.session.jobs.start(self, tr("Allowing for uncertainty"), refine, self._show, lambda _: None)

    def document(self) -> Document:
        return view.document(self.result, self.shown)

    def saver(self, loaded: Loaded) -> Callable[[], object]:
        return partial(save_prices, self.session.database, self.settings(), None, loaded.stored)

    def _show(self, result: Optimisation) -> None:
        self.result, searched = result, result.overall.curve.policies
        self.shown = shown = searched.index(self._picked) if self._picked in searched else result.overall.place
        assert shown is not None  # the window always has a limit
        self.practice.show_practice(result.practice.policy, result.methods, result.selected.grades)
        self.limit.suggest_cost(float(result.overall.curve.cost[shown]))
        self.figures.show_figures(view.figures(result, shown))
        self.show_result(
            view.subject(result),
            wording.sentences(view.headline(result, shown), view.gains(result, shown)),
            view.cautions(result, shown),
        )
        plots = [
            curve_charts.curve_plot(result, shown),
            *curve_charts.interval_plots(result),
            curve_charts.timing_plot(result),
        ]
        self.charts.show_items(plots)
        tables: list[Item] = [
            view.job_grid(result, shown),
            view.efficient_table(result, shown),
            view.costs_table(result, shown),
        ]
        self.tables.show_items([*tables, view.tubes_table(result), curve_facts(result)])

    def _pick(self, place: int | None, redraw: bool = True) -> None:
        self._picked = None if place is None or not self.result else self.result.overall.curve.policies[place]
        if redraw and self.result and self.ready:
            self._show(self.result)

    def _update_buttons(self) -> None:
        many = bool(self.result and len(self.result.tubes) > 1)
        self.adopt.setText(tr("Adopt this for all the tubes") if many else tr("Adopt this policy"))
        self.adopt_each.setVisible(many)
        for each in (self.adopt, self.adopt_each):
            each.setEnabled(self.ready)
        for each in (self.save, self.undo):
            each.setEnabled(self.loaded is not None)

    def _adopt_shown(self) -> None:
        assert self.shown is not None
        overall = self.result.overall
        self._adopt(overall.curve.policies[self.shown], missed=self.shown == overall.place and not overall.within)

    def _adopt_each(self) -> None:
        self._adopt(None)
        self.tables.tabs.setCurrentIndex(3)

    def _adopt(self, policy: Policy | None, missed: bool = False) -> None:
        if self.may_adopt(missed, sum(tube.adopted is not None for tube in self.result.tubes)):
            also = tr("Save the prices that you have typed too? Simulations use the saved prices.")
            assert self.loaded
            repriced = self.result.selected.prices != PriceList.of(self.loaded.library.kind.name, self.loaded.stored)
            saving = repriced and dialogs.confirm(self, also, usually=True)
            self.adopt_result(policy, first=self.saver(self.loaded) if saving else tuple)
