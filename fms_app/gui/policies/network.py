"""The tab that shares one budget among the selected tubes."""

from functools import partial

from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.session import Session
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import Choice, NumberField
from fms_app.gui.widgets.labels import button, label
from fms_app.gui.widgets.panel import Panel
from fms_app.language import in_context, tr
from fms_app.presentation.policies.luminaires import adoption_text
from fms_app.presentation.policies.network import document
from fms_app.services.policies.luminaires import Basis, load_basis
from fms_app.services.policies.network import Network, adopt_network, share_budget, simulated, store_network
from fms_app.services.settings.files import checked
from fms_app.services.settings.limits import HIGHEST_PRICE


class NetworkScreen(DocumentScreen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.result: Network | None = None
        self._basis: Basis | None = None
        self.by = Choice([(tr("Safest within a budget"), "budget"), (tr("Cheapest within a risk"), "risk_limit")])
        tip = tr("For all the selected tubes together. You can also drag the line on the curve.")
        self.budget = NumberField(tr("A year"), 0, HIGHEST_PRICE / 1000, tip, scale=1000, blank=tr("as at present"))
        self.risk = NumberField(tr("Risk limit"), 0, 100, tip, scale=0.01)
        self.risk.set_value(0.15)
        self.ceiling = NumberField(
            tr("Ceiling"), 0, 100, tr("The highest risk that any one tube may have."), 0.01, tr("none")
        )
        self.panel = Panel(margin=0)
        self.panel.add_choice(tr(in_context("what to optimise", "Find")), self.by)
        for field, unit in ((self.budget, tr("1,000 yen")), (self.risk, "%"), (self.ceiling, "%")):
            self.panel.add(field, unit)
        self.panel.edited.connect(self._optimise)
        self.simulate = button(tr("Simulate from today's condition"), self._simulate)
        self.adopt = button(tr("Adopt all these policies"), self._adopt, main=True)
        self.for_editors.append(self.adopt)
        self.inputs.addWidget(self.panel)
        self.inputs.addWidget(
            label(tr("This uses each tube's own model, and the prices and search saved on the first tab."), "hint")
        )
        self.inputs.addWidget(self.simulate)
        self.inputs.addStretch()
        self.inputs.addWidget(self.adopt)
        self.charts.chart.limit_moved.connect(self._drag)
        self.enable_when_ready(self.simulate, self.adopt)
        self._optimise()

    def reload(self) -> None:
        self._basis, database, settings = None, self.session.database, checked({"selection": self.session.selection})

        def done(basis: Basis) -> None:
            self._basis = basis
            self._optimise()

        self.compute(tr("Loading"), lambda _: load_basis(database, settings), done)

    def issued(self) -> None:
        if result := self.result:
            self.store(lambda: store_network(self.session.database, result))

    def _optimise(self) -> None:
        by_budget = self.by.value() == "budget"
        self.panel.form.setRowVisible(1, by_budget)
        self.panel.form.setRowVisible(2, not by_budget)
        if (basis := self._basis) is None:
            return
        if not basis.sites:
            self.show_empty()
            return
        with self.reporting():
            limit = (self.budget if by_budget else self.risk).value()
            asked = {self.by.value(): limit, "tube_risk_limit": self.ceiling.value()}
            settings = checked({"selection": self.session.selection, "network": asked})
            self.compute(tr("Optimising"), partial(share_budget, basis, settings), self._show)

    def _show(self, result: Network) -> None:
        self.result = result
        self.show_whole(document(result))
        self.charts.tabs.setCurrentIndex(1 if result.simulation else 0)

    def _drag(self, value: float) -> None:
        if self.by.value() == "budget":
            self.budget.set_value(1000 * round(value))
        else:
            self.risk.set_value(round(value, 3))
        self._optimise()

    def _simulate(self) -> None:
        assert self.result
        self.compute(tr("Simulating"), partial(simulated, self.session.database, self.result), self._show)

    def _adopt(self) -> None:
        assert self.result
        database, result = self.session.database, self.result
        held = sum(each.site.adopted is not None for each in result.curves.tubes)
        if not (
            result.within or dialogs.confirm(self, tr("This policy is not within the limit. Adopt it all the same?"))
        ):
            return
        if not held or dialogs.confirm(
            self, tr("Tubes that already have a policy: {count}. Replace theirs?", count=held)
        ):
            self.session.write(lambda: adopt_network(database, result), adoption_text, pages=self.document())
