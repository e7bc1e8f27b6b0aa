"""The tab that shares one budget among the selected tubes."""

from typing import Any

from fms_app.gui.common.session import Session
from fms_app.gui.policies.panels import preventive_box
from fms_app.gui.policies.policy_screen import PolicyScreen
from fms_app.gui.widgets.fields import Choice, NumberField
from fms_app.gui.widgets.labels import button, label
from fms_app.gui.widgets.panel import Panel
from fms_app.language import in_context, tr
from fms_app.presentation.content import Document, Plot
from fms_app.registry import budgets
from fms_app.services.settings.limits import HIGHEST_PRICE


class NetworkScreen(PolicyScreen):
    def __init__(self, session: Session) -> None:
        super().__init__(session, budgets.network)
        self._simulating = False
        self.by = Choice([(tr("Safest within a budget"), "budget"), (tr("Cheapest within a risk"), "risk_limit")])
        tip = tr("For all the selected tubes together. You can also drag the line on the curve.")
        self.budget = NumberField(tr("A year"), 0, HIGHEST_PRICE / 1000, tip, scale=1000, blank=tr("as at present"))
        self.risk = NumberField(tr("Risk limit"), 0, 100, tip, scale=0.01)
        self.risk.set_value(0.15)
        self.panel = Panel(margin=0)
        self.panel.add_choice(tr(in_context("what to optimise", "Find")), self.by)
        self.panel.add(self.budget, tr("1,000 yen"))
        self.panel.add(self.risk, "%")
        self.preventive = preventive_box()
        self.preventive.toggled.connect(self.panel.edited)
        self.panel.form.addRow(self.preventive)
        self.panel.edited.connect(self.run)
        self.simulate = button(tr("Simulate from today's condition"), self._simulate)
        self.adopt = button(tr("Adopt all these policies"), self._adopt, main=True)
        self.for_editors.append(self.adopt)
        hint = label(tr("This uses each tube's own model, and the prices and search saved on the first tab."), "hint")
        for place, widget in (
            (0, self.panel),
            (2, hint),
            (3, self.simulate),
            (4, self.unsaved_figures),
            (-1, self.adopt),
        ):
            self.inputs.insertWidget(place, widget)
        self.charts.chart.limit_moved.connect(self._drag)
        self.enable_when_ready(self.simulate, self.adopt)
        self.run()

    def run(self) -> None:
        for place, key in enumerate(("budget", "risk_limit"), start=1):
            self.panel.form.setRowVisible(place, self.by.value() == key)
        super().run()

    def typed(self) -> dict[str, Any]:
        limit = (self.budget if self.by.value() == "budget" else self.risk).value()
        network = {self.by.value(): limit, "simulate": self._simulating}
        return {"network": network, "search": {"preventive": self.preventive.isChecked()}}

    def present(self, document: Document) -> None:
        self.show_whole(document)
        plots = [place for place, each in enumerate(self.charts.items) if isinstance(each, Plot)]
        self.charts.tabs.setCurrentIndex(plots[1 if self.result.simulation else 0])

    def _drag(self, value: float) -> None:
        if self.by.value() == "budget":
            self.budget.set_value(1000 * round(value))
        else:
            self.risk.set_value(round(value, 3))
        self.run()

    def _simulate(self) -> None:
        self._simulating = True  # for this run only, as it is slow
        self.run()
        self._simulating = False

    def _adopt(self) -> None:
        network = self.result.network
        if self.may_adopt(not network.within, sum(tube.adopted is not None for tube in network.curves.tubes)):
            self.adopt_result()
