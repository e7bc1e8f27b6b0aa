"""The tab that makes and revises a five-year plan."""

import re
from dataclasses import replace

from fms_app.errors import InputError
from fms_app.gui.budgets.spending_choice import spending_choice
from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.session import Session
from fms_app.gui.widgets.fields import Choice, Field, NumberField
from fms_app.gui.widgets.labels import button, label
from fms_app.gui.widgets.panel import Panel
from fms_app.importing.vocabulary.values import parse_amounts
from fms_app.language import tr
from fms_app.names import half_width
from fms_app.presentation.budgets.five_year import document, version_name
from fms_app.progress import Progress
from fms_app.services.budgets.five_year import Draft, draft_plan, save_plan
from fms_app.services.budgets.plans import Plan, Terms, load_plan, opening_terms
from fms_app.services.settings.files import checked
from fms_app.services.settings.limits import FISCAL_YEARS
from fms_app.services.settings.whole import setting_type
from fms_app.services.tubes.pins import Pins


class FiveYearScreen(DocumentScreen):
    def __init__(self, session: Session) -> None:
        super().__init__(session, (220, 330))
        self.draft: Draft | None = None
        self._plan: Plan | None = None
        self._terms = Terms(0, None, {})
        self.version, self.tube = Choice(), Choice()
        self.first_year = NumberField(
            tr("First year"), FISCAL_YEARS[0], FISCAL_YEARS[-1], tr("A fiscal year."), whole=True, grouped=False
        )
        self.budget = Field(tr("Budget a year"), tr("One sum for each year; the last goes on."))
        self.budget.setPlaceholderText(tr("Unlimited"))
        self.spending = spending_choice()
        rise = setting_type("simulation.inflation")
        self.inflation = NumberField(
            tr("Inflation"),
            100 * (rise.least or 0),
            100 * (rise.most or 1),
            tr("The yearly rise in all prices."),
            0.01,
            "0",
        )
        self.visits = Field(
            tr("Next visits"),
            tr("Fiscal years, with spaces between them. Later visits are planned as usual."),
        )
        self.renewal = NumberField(
            tr("Block renewal"),
            FISCAL_YEARS[0],
            FISCAL_YEARS[-1],
            tr("A fiscal year."),
            blank="",
            whole=True,
            grouped=False,
        )
        for field in (self.visits, self.renewal):
            field.setPlaceholderText(tr("not pinned"))
        top, self.panel = Panel(margin=0), Panel(margin=0)
        top.add_choice(tr("Show"), self.version)
        self.panel.add(self.first_year, " ")
        self.panel.add(self.budget, tr("1,000 yen"))
        self.panel.add_choice(tr("Spending"), self.spending)
        self.panel.add(self.inflation, "%")
        self.panel.form.addRow(label(tr("Pin or move"), "heading"))
        self.panel.form.addRow(label(tr("Tunnel")), self.tube)
        self.panel.add(self.visits, " ")
        self.panel.add(self.renewal, " ")
        self.save = button(
            tr("Save as a new version"), self._save, True, tr("The year's work list follows the saved plan.")
        )
        self.inputs.addWidget(top)
        self.inputs.addWidget(self.panel)
        self.inputs.addStretch()
        self.inputs.addWidget(self.save)
        self.for_editors.append(self.save)
        top.edited.connect(self._draw)
        self.panel.edited.connect(self._edit)
        self.tube.currentIndexChanged.connect(self._show_pins)
        self.settled.connect(lambda: self.save.setEnabled(self.ready and self.draft is not None))

    def reload(self) -> None:
        database, selection = self.session.database, self.session.selection

        def work(_: Progress) -> Plan:
            plan = load_plan(database, selection)
            return replace(plan, terms=opening_terms(plan))

        self.compute(tr("Loading"), work, self._show_plan)

    def has_unsaved(self) -> bool:
        return bool(self._plan and self._terms != self._plan.terms)

    def _show_plan(self, plan: Plan) -> None:
        """What has been typed outlives a change of selection within the plan."""
        before, self._plan = self._plan, plan
        same = before and (before.name, before.versions, before.records.kind) == (
            plan.name,
            plan.versions,
            plan.records.kind,
        )
        if not (before and same and (self._terms != before.terms or plan.terms == before.terms)):
            self._terms = plan.terms
            self.first_year.set_value(plan.terms.first_year)
            self.budget.setText(" ".join(f"{each / 1000:,.12g}" for each in plan.terms.budget or ()))
            self.spending.set_value(plan.terms.spending)
            self.inflation.set_value(plan.terms.inflation or None)
            saved = [(version_name(each), each.number) for each in reversed(plan.versions)]
            self.version.fill([*saved[:1], (tr("From today's records"), 0), *saved[1:]])
            self.version.set_value(len(plan.versions))
        self.tube.fill((tube.name, tube.id) for tube in plan.selected.tubes)
        if len(plan.asked_about) == 1:
            self.tube.set_value(min(plan.asked_about))
        self._show_pins()
        self._draw()

    def _show_pins(self) -> None:
        pins = self._terms.pins.get(self.tube.value(), Pins())
        self.visits.setText(" ".join(map(str, pins.visits)))
        self.renewal.set_value(pins.renewal)

    def _edit(self) -> None:
        if not (self._plan and self._plan.records.tubes):
            return
        self.version.set_value(0)
        with self.reporting():
            sums = parse_amounts(self.budget.text(), "千円") if self.budget.text().strip() else None
            asked = checked({"simulation": {"budget": sums, "first_year": self.first_year.value()}}).simulation
            years = [each for each in re.split("[ ,、]+", half_width(self.visits.text())) if each]
            if not all(re.fullmatch("[0-9]{4}", each) for each in years):
                raise InputError(tr("{year} is not a fiscal year. Write it like 2027.", year=self.visits.text()))
            terms, renewal = (
                replace(
                    self._terms,
                    first_year=asked.first_year or 0,
                    budget=asked.yearly_sums,
                    spending=self.spending.value(),
                    inflation=self.inflation.value() or 0,
                ),
                self.renewal.value(),
            )
            self._terms = self._plan.pinning(
                terms, {self.tube.value()}, list(map(int, years)), int(renewal) if renewal else None
            )
            self._draw()

    def _draw(self) -> None:
        plan, terms, self.draft = self._plan, self._terms, None
        if plan is None:
            return
        if not plan.records.tubes:
            self.show_empty()
        elif number := self.version.value():
            self.session.jobs.forget(self)
            self.show_whole(document(plan.version(number), departures=plan.departures * (number == len(plan.versions))))
        else:
            self.compute(tr("Planning"), lambda progress: draft_plan(plan, terms, progress), self._show)

    def _show(self, draft: Draft) -> None:
        self.draft = draft
        self.show_whole(document(draft.version, saved=False))

    def _save(self) -> None:
        assert self.draft
        database, draft = self.session.database, self.draft
        self.session.write(
            lambda: save_plan(database, draft), lambda saved: tr("Saved: {name}.", name=version_name(saved))
        )
