"""The screen: next year's request, redrawn as its sum or its limit changes, and adopted as the plan."""

from functools import partial
from typing import Any

from fms_app.gui.budgets.spending_choice import spending_choice
from fms_app.gui.common.analysis_screen import AnalysisScreen, Loaded
from fms_app.gui.common.session import Session
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import CheckField, Choice, Field, NumberField
from fms_app.gui.widgets.labels import align_labels, button, label
from fms_app.gui.widgets.panel import Panel
from fms_app.language import in_context, tr
from fms_app.presentation import wording
from fms_app.presentation.budgets.request.document import document, for_screen
from fms_app.presentation.content import Document
from fms_app.progress import Progress
from fms_app.registry import budgets
from fms_app.services.budgets.request.basis import BasisKeeper, opening_settings
from fms_app.services.budgets.request.request import Request, completed, make_request
from fms_app.services.settings.limits import HIGHEST_PRICE
from fms_app.services.settings.whole import Settings
from fms_app.services.workspace import Database

_MOST_THOUSANDS = HIGHEST_PRICE / 1000


class RequestScreen(AnalysisScreen):
    """The sum is shown as soon as it is found. It can be printed once its cuts and its curve have followed."""

    result: Request

    def __init__(self, session: Session) -> None:
        super().__init__(session, budgets.request, (250, 190))
        self._keeper = BasisKeeper()
        self._printed: Document | None = None
        self._stored: Loaded | None = None
        self.by = Choice([(tr("The sum for a risk"), "risk_limit"), (tr("The risk for a sum"), "budget")])
        self.risk = NumberField(
            tr("Risk limit"),
            0,
            100,
            tr("The average share in the worst grade. You can also drag the line on the curve."),
            scale=0.01,
        )
        self.budget = NumberField(
            tr("A year"),
            0,
            _MOST_THOUSANDS,
            tr("If less is granted, enter it to see what drops out. You can also drag the line on the curve."),
            scale=1000,
        )
        self.last_year = NumberField(
            tr("Last year's sum"), 0, _MOST_THOUSANDS, tr("Printed beside the request."), 1000, tr("as planned")
        )
        self.spending, self.author = spending_choice(), Field(tr("Author"))
        self.aim, heading = Panel(margin=0), Panel(margin=0)
        self.aim.add_choice(tr(in_context("what to optimise", "Find")), self.by)
        self.aim.add(self.risk, "%")
        self.aim.add(self.budget, tr("1,000 yen"))
        self.statutory = CheckField(
            tr("Cover the statutory inspections"),
            tr("Raises the sum if the least for this limit would miss a five-yearly inspection."),
        )
        self.statutory.toggled.connect(self.aim.edited)
        self.aim.form.addRow(self.statutory)
        self.aim.add_choice(tr("Spending"), self.spending)
        heading.form.addRow(label(tr("For the first page"), "heading"))
        heading.add(self.last_year, tr("1,000 yen"))
        heading.add(self.author)
        self.adopt = button(
            tr("Adopt as the plan"), self._adopt, True, tr("The plan gets the same year, budget and jobs.")
        )
        self.prices = button(
            tr("The office's prices…"),
            session.prices_wanted.emit,
            tip=tr("Until you enter yours, published prices (†) are used."),
        )
        for place, widget in ((0, self.aim), (2, heading), (-1, self.prices), (-1, self.adopt)):
            self.inputs.insertWidget(place, widget)
        align_labels(self.aim.form, self.options.form, heading.form)
        self.results.insertWidget(1, self.headline)  # below the sum that it speaks of
        for panel in (self.aim, heading):
            panel.edited.connect(self.run)
        self.charts.chart.limit_moved.connect(self._drag)
        self.for_editors.append(self.adopt)
        self.enable_when_ready(self.adopt)
        self._show_aim()

    def load(self, database: Database, settings: Settings) -> Loaded:
        loaded = super().load(database, settings)
        return loaded._replace(stored=opening_settings(database, settings, loaded.stored))

    def refill_prices(self, loaded: Loaded) -> None:
        """Saving prices on another screen must not lose the limit or the author that was typed here."""
        before, now = self._stored, loaded
        self._stored = now
        if before is None or _aim_of(before) != _aim_of(now):
            self.fill_prices(now)
            return
        for name in ("overheads", "tax"):
            if (saved := getattr(now.stored.costs, name)) != getattr(before.stored.costs, name):
                self.options.fields[f"costs.{name}"].set_value(saved)

    def fill_prices(self, loaded: Loaded) -> None:
        asked = loaded.stored.request
        self.options.load(loaded.stored)
        self.by.set_value("risk_limit" if asked.budget is None else "budget")
        self.risk.set_value(asked.risk_limit)
        self.budget.set_value(asked.budget)
        self.statutory.set_value(asked.budget is not None or asked.statutory)
        self.spending.set_value(loaded.stored.simulation.spending)
        self.last_year.set_value(asked.last_year)
        self.author.setText(asked.author or "")

    def filled(self, loaded: Loaded) -> None:
        self._keeper = BasisKeeper()  # the records may have changed

    def typed(self) -> dict[str, Any]:
        aim = (
            {"budget": self.budget.value()}
            if self.by.value() == "budget"
            else {"risk_limit": self.risk.value(), "statutory": self.statutory.value()}
        )
        heading = {"last_year": self.last_year.value(), "author": self.author.text().strip() or None}
        return {"request": aim | heading, "simulation": {"spending": self.spending.value()}}

    def run(self) -> None:
        self._show_aim()
        super().run()

    def work(self, settings: Settings, progress: Progress) -> tuple[Request, Document]:
        request = make_request(self.session.database, settings, progress, self._keeper)
        return request, for_screen(request)

    def present(self, document: Document) -> None:
        # The other field follows, so that changing what is found starts from the request in view.
        if self.by.value() == "budget":
            self.risk.set_value(round(self.result.course.risk, 3))
        else:
            self.budget.set_value(self.result.budget)
        self.show_whole(document)
        self.compute(tr("Working out the cuts and the curve"), partial(_completed, self.result), self._finish)

    def document(self) -> Document:
        assert self._printed
        return self._printed

    def _finish(self, done: tuple[Request, Document, Document]) -> None:
        self.result, shown, self._printed = done
        self.show_whole(shown)

    def _show_aim(self) -> None:
        for place, key in enumerate(("risk_limit", "budget", "risk_limit"), start=1):
            self.aim.form.setRowVisible(place, self.by.value() == key)

    def _drag(self, value: float) -> None:
        if self.result.asked.risk_limit is None:
            self.budget.set_value(1000 * round(float(f"{value:.3g}")))
        else:
            self.risk.set_value(round(value, 3))
        self.run()

    def _adopt(self) -> None:
        questions = [tr("This request is not within the limit.")] * (not self.result.within)
        if saved := self.result.saved:
            year = wording.fiscal_year(saved.first_year)
            questions.append(tr("It will be a new version of the plan that is saved for {year}.", year=year))
        if not questions or dialogs.confirm(self, wording.sentences(*questions, tr("Go ahead?"))):
            self.adopt_result()


def _aim_of(loaded: Loaded) -> object:
    return loaded.library.kind, loaded.stored.request, loaded.stored.simulation


def _completed(request: Request, progress: Progress) -> tuple[Request, Document, Document]:
    return (whole := completed(request, progress)), for_screen(whole), document(whole)
