"""The screen: the curve, the policy that the limit picks, and Adopt."""

from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QTabWidget

from fms_app.core.policies.policy import Policy
from fms_app.errors import InputError
from fms_app.gui.common.screen import Screen
from fms_app.gui.common.session import Session
from fms_app.gui.policies.panels import LimitPanel, PracticePanel, PricesPanel, RoadPanel, SearchPanel
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import Choice
from fms_app.gui.widgets.figures import FiguresView
from fms_app.gui.widgets.labels import button, label, row, tooltip
from fms_app.gui.widgets.results import Item, ResultTabs
from fms_app.language import in_context, tr
from fms_app.presentation import wording
from fms_app.presentation.content import Document
from fms_app.presentation.policies import curve_charts
from fms_app.presentation.policies import luminaires as view
from fms_app.presentation.policies.curve_facts import curve_facts
from fms_app.progress import Progress
from fms_app.services.policies.adoption import Adoption, adopt, store_optimisation
from fms_app.services.policies.luminaires import Basis, Optimisation, load_basis, optimise, with_doubt
from fms_app.services.prices import save_prices, tube_figures
from fms_app.services.settings.files import checked
from fms_app.services.settings.sections import TubeSettings
from fms_app.services.settings.whole import Settings


class OptimisationScreen(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.result: Optimisation | None = None
        self.shown: int | None = None
        self._basis: Basis | None = None
        self._picked: Policy | None = None
        self._loaded: tuple[object, object] = (None, None)  # what the panels were filled from

        self.limit, self.prices, self.search = LimitPanel(), PricesPanel(), SearchPanel()
        self.road, self.practice = RoadPanel(), PracticePanel()
        self.model = Choice(tip=tr("Tubes are given their models on the Deterioration screen."))
        self.model.currentIndexChanged.connect(self.reload)
        self.limit.form.addRow(label(tr("Model")), self.model)
        self.cautious = QCheckBox()
        self.cautious.setToolTip(tooltip(tr("Allow for doubt in a fitted or updated model. A preset states none.")))
        self.cautious.toggled.connect(self.limit.edited)
        self.limit.form.addRow(self.cautious)
        self.limit.edited.connect(lambda: self._pick(None, redraw=False))
        self.panels = QTabWidget()
        titles = (tr("Prices"), tr(in_context("range of policies searched", "Search")), tr("Road"), tr("Practice"))
        for panel, title in zip((self.prices, self.search, self.road, self.practice), titles, strict=True):
            self.panels.addTab(panel, title)
        for each in (self.limit, self.prices, self.search, self.road, self.practice):
            each.edited.connect(self._optimise)
        self.save = button(tr("Save inputs"), self._save, tip=tr("Keep these as the office's prices and settings."))
        self.revert = button(tr("Revert"), self._revert, tip=tr("Go back to the saved prices and settings."))
        self.adopt, self.adopt_each = (
            button("", self._adopt_shown, main=True),
            button(tr("Adopt the best for each tube"), self._adopt_each),
        )
        self.for_editors += [self.save, self.adopt, self.adopt_each]
        self.inputs.addWidget(self.limit)
        self.inputs.addWidget(self.panels)
        self.inputs.addLayout(row(self.save, self.revert))
        self.inputs.addStretch()
        self.inputs.addWidget(self.adopt)
        self.inputs.addWidget(self.adopt_each)

        self.figures, self.charts, self.tables = FiguresView(), ResultTabs(), ResultTabs()
        self.results.insertLayout(1, row(self.figures, None))
        self.charts.chart.describe = self._describe
        self.charts.chart.limit_moved.connect(self.limit.drag_to)
        for tabs in (self.charts, self.tables):
            tabs.picked.connect(self._pick)
            self.body.addWidget(tabs)
        self.body.setSizes([370, 190])
        self.settled.connect(self._update_buttons)
        self.limit.load(Settings())

    def reload(self) -> None:
        self._basis = None
        model = {"name": name} if (name := self.model.value()) else {}
        database, selection = self.session.database, self.session.selection

        def work(_: object) -> Basis:
            try:
                return load_basis(database, checked({"selection": selection, "model": model}))
            except InputError:  # the model has been deleted, or is for another kind
                return load_basis(database, checked({"selection": selection}))

        self.compute(tr("Loading"), work, self._show_basis)

    def document(self) -> Document:
        assert self.result
        return view.document(self.result, self.shown)

    def has_unsaved(self) -> bool:
        if self.result is None:
            return False
        now, stored = self.result.settings, self.result.basis.stored
        return (now.costs, now.repairs, now.traffic) != (stored.costs, stored.repairs, stored.traffic)

    def issued(self) -> None:
        database, result = self.session.database, self.result
        if result:
            self.store(lambda: store_optimisation(database, result))

    def _show_basis(self, basis: Basis) -> None:
        self._basis, kind = basis, basis.records.kind
        offered = [(wording.model_name(each), each.name) for each in basis.library.models if each.suits(kind)]
        self.model.fill([(view.own_model_name(basis), None), *offered])
        # What has been typed but not saved outlives a change of selection; a tube's own figures do not.
        tubes = [site.tube for site in basis.sites]
        if self._loaded[0] != (kind, basis.stored):
            self._load_prices(basis)
        if self._loaded[1] != tubes:
            self._load_tube(basis)
        self._loaded = (kind, basis.stored), tubes
        self._optimise()

    def _load_prices(self, basis: Basis) -> None:
        self.prices.load(basis.stored, basis.records.kind.grades)
        confidence = wording.limit_percent(basis.stored.search.confidence)
        with QSignalBlocker(self.cautious):
            self.cautious.setText(tr("Be {confidence} sure to meet the limit", confidence=confidence))
            self.cautious.setChecked(basis.stored.search.cautious)
        for panel in (self.limit, self.search, self.road, self.practice):
            panel.load(basis.stored)

    def _load_tube(self, basis: Basis) -> None:
        self._picked = None
        tube = basis.sites[0].tube if len(basis.sites) == 1 else None
        figures = tube_figures(tube, basis.sites[0].assets, TubeSettings()) if tube else None
        self.road.show_tube(figures, bool(tube and tube.is_two_way))
        if tube and tube.length_m is None:
            self.panels.setCurrentWidget(self.road)

    def _settings(self) -> Settings:
        prices = self.prices.values()
        search = self.search.values() | self.limit.values() | {"cautious": self.cautious.isChecked()}
        values = {"selection": self.session.selection, "search": search}
        model = {"model": {"name": name}} if (name := self.model.value()) else {}
        return checked(values | model | prices | self.road.values() | self.practice.values(prices["repairs"]))

    def _optimise(self) -> None:
        if (basis := self._basis) is None:
            return
        if not basis.sites:
            self.show_empty()
            return
        try:
            settings = self._settings()
        except InputError as error:
            self.show_error(error)
            return

        def work(progress: Progress) -> Optimisation:
            result = optimise(basis, settings, progress)
            _ = result.own_best, result.warnings, basis.records.source  # worked out here, off the GUI thread
            return result

        self.compute(tr("Optimising"), work, self._show_at_once)

    def _show_at_once(self, result: Optimisation) -> None:
        """The curve is drawn first, and its band when that is ready."""
        self._show(result)
        if result.has_doubt and result.drawn is None:
            self.session.jobs.start(
                self, tr("Allowing for doubt"), partial(with_doubt, result), self._show, lambda _: None
            )

    def _show(self, result: Optimisation) -> None:
        self.result, policies = result, result.overall.curve.policies
        self.shown = shown = policies.index(self._picked) if self._picked in policies else result.overall.place
        assert shown is not None  # the window always has a limit
        self.practice.show_practice(result.practice.policy, result.methods, result.grades)
        self.limit.suggest_cost(float(result.overall.curve.cost[shown]))
        self.figures.show_figures(view.figures(result, shown))
        self.show_result(
            view.subject(result),
            view.headline(result, shown),
            view.cautions(result, shown),
        )
        plots = [
            curve_charts.curve_plot(result, shown),
            *curve_charts.interval_plots(result),
            curve_charts.timing_plot(result),
        ]
        self.charts.show_items(plots)
        tables: list[Item] = [view.efficient_table(result, shown), view.costs_table(result, shown)]
        self.tables.show_items([*tables, view.tubes_table(result), curve_facts(result)])

    def _pick(self, place: int | None, redraw: bool = True) -> None:
        self._picked = None if place is None or not self.result else self.result.overall.curve.policies[place]
        if redraw and self.result and self.ready:
            self._show(self.result)

    def _describe(self, place: int) -> str:
        assert self.result
        return view.point_text(self.result.overall.curve.outcome(place))

    def _update_buttons(self) -> None:
        many = bool(self.result and len(self.result.tubes) > 1)
        self.adopt.setText(tr("Adopt this for all the tubes") if many else tr("Adopt this policy"))
        self.adopt_each.setVisible(many)
        for each in (self.adopt, self.adopt_each):
            each.setEnabled(self.ready)
        for each in (self.save, self.revert):
            each.setEnabled(self._basis is not None)

    def _adopt_shown(self) -> None:
        assert self.result and self.shown is not None
        overall = self.result.overall
        missed = self.shown == overall.place and not overall.within
        if not missed or dialogs.confirm(self, tr("This policy is not within the limit. Adopt it all the same?")):
            self._adopt(self.result, overall.curve.policies[self.shown])

    def _adopt_each(self) -> None:
        assert self.result
        self._adopt(self.result, None)
        self.tables.tabs.setCurrentIndex(2)

    def _adopt(self, result: Optimisation, policy: Policy | None) -> None:
        database, held = self.session.database, sum(each.site.adopted is not None for each in result.tubes)
        question = tr("Tubes that already have a policy: {count}. Replace theirs?", count=held)
        if len(result.tubes) > 1 and held and not dialogs.confirm(self, question):
            return
        also = tr("Save the prices that you have typed too? Simulations use the saved prices.")
        prices = self._settings() if self.has_unsaved() and dialogs.confirm(self, also, usually=True) else None

        def work() -> Adoption:
            if prices:
                tube = result.tubes[0].site.tube if len(result.basis.sites) == 1 else None
                save_prices(database, prices, tube, result.basis.stored)
            return adopt(database, result, policy)

        self.session.write(work, view.adoption_text, pages=self.document())

    def _save(self) -> None:
        assert self._basis
        try:
            settings = self._settings()
        except InputError as error:
            self.show_error(error)
            return
        database, tube = self.session.database, self._basis.sites[0].tube if len(self._basis.sites) == 1 else None
        seen = self._basis.stored
        self.session.write(lambda: save_prices(database, settings, tube, seen), lambda _: tr("The prices were saved."))

    def _revert(self) -> None:
        assert self._basis
        self._loaded = (None, None)
        self._show_basis(self._basis)
