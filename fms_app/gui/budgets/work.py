"""The tab for the year's work: its list, the crew's sheet, and closing the year."""

from datetime import date
from functools import partial

from PySide6.QtWidgets import QCheckBox

from fms_app.errors import InputError
from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.session import Session
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import Choice, Field
from fms_app.gui.widgets.labels import button, label
from fms_app.gui.widgets.panel import Panel
from fms_app.importing.vocabulary.words import REPLACEMENT
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.budgets.five_year import version_name
from fms_app.presentation.budgets.work_list import closing_text, crew_sheet, document, pins_sentence, reopening_text
from fms_app.presentation.content import Document
from fms_app.presentation.spreadsheets import save_tables
from fms_app.progress import Progress
from fms_app.services.budgets.closing import draft_closing, draft_reopening
from fms_app.services.budgets.five_year import Draft, save_plan
from fms_app.services.budgets.pinned_jobs import JobOrder, draft_job
from fms_app.services.budgets.plans import load_plan
from fms_app.services.budgets.work_list import WorkList, work_list
from fms_app.services.fiscal import fiscal_year


class WorkScreen(DocumentScreen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.works: WorkList | None = None
        self.deferred = QCheckBox(tr("Include the deferred jobs"))
        self.sheet = button(tr("Save the crew's sheet…"), self._save_sheet, main=True)
        self.record = button(tr("Import a completed sheet…"), session.import_wanted.emit)
        self.close_year = button(tr("Close the year…"), self._close)
        self.reopen = button(tr("Reopen the last year…"), self._reopen)
        self.for_editors += [self.record, self.close_year, self.reopen]
        steps = (
            (
                tr("1. Send the crew out"),
                tr("The sheet has the funded jobs of the selected tubes."),
                self.deferred,
                self.sheet,
            ),
            (
                tr("2. Record the work"),
                tr("The crew writes the date of each job done, and its work and cost if they differ."),
                self.record,
            ),
            (
                tr("3. After March"),
                tr("Unfinished jobs go forward, and the plan moves on a year."),
                self.close_year,
                self.reopen,
            ),
        )
        for heading, hint, *widgets in steps:
            for widget in (label(heading, "heading"), label(hint, "hint"), *widgets):
                self.inputs.addWidget(widget)
        self.tube, self.work = Choice(), Choice()
        self.number = Field(tr("Number"), tr("Click a job in the list, or type an asset's number."))
        self.pin = button(tr("See what it costs…"), self._pin)
        panel = Panel(margin=0)
        panel.form.addRow(label(tr("Force or forbid a job"), "heading"))
        panel.add_choice(tr("Tunnel"), self.tube)
        panel.add(self.number, " ")
        panel.add_choice(tr("Work"), self.work)
        self.inputs.addWidget(panel)
        self.inputs.addWidget(self.pin)
        self.inputs.addStretch()
        self.for_editors.append(self.pin)
        self.tables.picked.connect(self._pick)
        self.enable_when_ready(self.sheet, self.close_year, self.reopen, self.pin)
        self.reopen.hide()

    def reload(self) -> None:
        database, selection = self.session.database, self.session.selection

        def work(_: Progress) -> tuple[WorkList, Document]:
            works = work_list(load_plan(database, selection))
            return works, document(works)

        self.compute(tr("Loading"), work, lambda found: self._show(*found))

    def _show(self, works: WorkList, paper: Document) -> None:
        self.works = works
        self.reopen.setVisible(works.plan.last_left is not None)
        self.show_whole(paper, first=tr("Work list"))
        self.tube.fill((each.tube.name, each.tube.id) for each in works.tubes)
        names = dict.fromkeys(
            [REPLACEMENT, *(method.name for each in works.tubes for method in each.tube.every_method)]
        )
        forced = [(wording.capitalised(wording.work_name(name)), (name, True)) for name in names]
        self.work.fill([*forced, (tr("No work"), (None, True)), (tr("As the plan says"), (None, False))])

    def _pick(self, row: int) -> None:
        assert self.works
        job = self.works.shown[row]
        self.tube.set_value(job.tube.id)
        self.number.setText(job.asset.name if job.asset else "")
        self.work.set_value({"funded": (None, True), "forbidden": (None, False)}.get(job.state, (job.work, True)))

    def _pin(self) -> None:
        assert self.works
        work = partial(
            draft_job, self.works.plan, {self.tube.value()}, JobOrder(self.number.text(), *self.work.value())
        )
        self.session.jobs.start(self, tr("Planning"), work, lambda made: self._offer(*made), self._refuse)

    def _offer(self, draft: Draft, works: WorkList) -> None:
        cost = pins_sentence(works) or tr("No job will be forced or forbidden.")
        if dialogs.confirm(self, wording.sentences(cost, tr("Save this as a new version of the plan?"))):
            self.session.write(
                partial(save_plan, self.session.database, draft),
                lambda saved: tr("Saved: {name}.", name=version_name(saved)),
            )

    def _refuse(self, error: Exception) -> None:
        if isinstance(error, InputError):
            dialogs.complain(self, str(error))

    def _save_sheet(self) -> None:
        assert self.works
        table, name = crew_sheet(self.works, self.deferred.isChecked()), f"{self.document().title} {self.subject}"
        if path := dialogs.ask_save(self, tr("Save the crew's sheet…"), name, {"xlsx": "Excel", "csv": "CSV"}):
            self.session.write(
                lambda: save_tables([table], path), lambda _: tr("Wrote {file}.", file=path), changes=False
            )

    def _close(self) -> None:
        assert self.works
        database, works = self.session.database, self.works
        question = tr(
            "Close {year} for {name}? Unfinished jobs to carry forward: {count:,}.",
            year=wording.fiscal_year(works.year),
            name=works.plan.name,
            count=sum(each.unfinished for each in works.account.tubes),
        )
        early = tr("That year has not ended yet.") * (works.year >= fiscal_year(date.today()))
        if dialogs.confirm(self, wording.sentences(early, question)):
            self.session.write(lambda: save_plan(database, draft_closing(works)), lambda _: closing_text(works.account))

    def _reopen(self) -> None:
        assert self.works
        database, plan = self.session.database, self.works.plan
        assert plan.last_left
        year = wording.fiscal_year(plan.last_left.first_year)
        question = tr("Reopen {year} for {name}, with the budget and pins that it had?", year=year, name=plan.name)
        if dialogs.confirm(self, question):
            self.session.write(lambda: save_plan(database, draft_reopening(plan)), reopening_text)
