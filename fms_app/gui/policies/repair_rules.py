"""The tab that sets average cost against present value."""

from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.session import Session
from fms_app.gui.policies.panels import PricesPanel
from fms_app.gui.widgets.fields import Choice, NumberField
from fms_app.gui.widgets.labels import label
from fms_app.gui.widgets.panel import Panel
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.policies.repair_rules import document
from fms_app.services.policies.repair_rules import RepairRules, RulesBasis, best_rules, load_rules_basis, store_rules
from fms_app.services.settings.files import checked
from fms_app.services.settings.limits import LONGEST_CYCLE


class RepairRulesScreen(DocumentScreen):
    def __init__(self, session: Session) -> None:
        super().__init__(session, (300, 240))
        self.result: RepairRules | None = None
        self._basis: RulesBasis | None = None
        self.model, self.prices, top = Choice(), PricesPanel(), Panel()
        self.rate = NumberField(
            tr("Discount rate"), 0, 50, tr("How much less a yen counts for each year that it is put off."), 0.01
        )
        self.interval = NumberField(tr("Inspect every"), 1, LONGEST_CYCLE, whole=True)
        top.add_choice(tr("Model"), self.model)
        top.add(self.rate, "%")
        top.add(self.interval, tr("years"))
        for place in range(2):  # inspection and traffic control cost the same under any rule
            self.prices.form.setRowVisible(place, False)
        for panel in (top, self.prices):
            panel.edited.connect(self._optimise)
            self.inputs.addWidget(panel)
        self.inputs.addWidget(label(tr("Prices changed here are only tried out. Save them on the first tab."), "hint"))
        self.inputs.addStretch()
        self.charts.chart.limit_moved.connect(self._drag)

    def reload(self) -> None:
        database, selection = self.session.database, self.session.selection
        self.compute(tr("Loading"), lambda _: load_rules_basis(database, selection), self._show_basis)

    def issued(self) -> None:
        if result := self.result:
            self.store(lambda: store_rules(self.session.database, result))

    def _show_basis(self, basis: RulesBasis) -> None:
        before, self._basis, kind = self._basis, basis, basis.records.kind
        offered = [(wording.model_name(each), each.name) for each in basis.library.models if each.suits(kind)]
        self.model.fill([(tr("The tubes' own"), None), *offered])
        if before is None or (before.stored, before.records.kind) != (basis.stored, kind):
            self.prices.load(basis.stored, kind.grades)
            self.rate.set_value(basis.stored.search.discount_rate)
            self.interval.set_value(basis.stored.search.interval)
        self._optimise()

    def _optimise(self) -> None:
        if (basis := self._basis) is None:
            return
        with self.reporting():
            search = {"discount_rate": self.rate.value(), "interval": self.interval.value()}
            asked = {"selection": self.session.selection, "model": {"name": self.model.value()}, "search": search}
            settings = checked(asked | self.prices.values())
            self.compute(tr("Optimising"), lambda _: best_rules(basis, settings), self._show)

    def _show(self, result: RepairRules) -> None:
        self.result = result
        self.show_whole(document(result))

    def _drag(self, rate: float) -> None:
        self.rate.set_value(round(rate, 3))
        self._optimise()
