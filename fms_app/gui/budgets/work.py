"""The tab for the year's work: its list, the crew's sheet, and closing the year."""

from datetime import date

from PySide6.QtWidgets import QCheckBox

from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.session import Session
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.labels import button, label
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.budgets.work_list import closing_text, crew_sheet, document
from fms_app.presentation.content import Document
from fms_app.presentation.spreadsheets import save_tables
from fms_app.progress import Progress
from fms_app.services.budgets.closing import draft_closing
from fms_app.services.budgets.five_year import save_plan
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
        self.for_editors += [self.record, self.close_year]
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
            (tr("3. After March"), tr("Unfinished jobs go forward, and the plan moves on a year."), self.close_year),
        )
        for heading, hint, *widgets in steps:
            for widget in (label(heading, "heading"), label(hint, "hint"), *widgets):
                self.inputs.addWidget(widget)
        self.inputs.addStretch()
        self.enable_when_ready(self.sheet, self.close_year)

    def reload(self) -> None:
        database, selection = self.session.database, self.session.selection

        def work(_: Progress) -> tuple[WorkList, Document]:
            works = work_list(load_plan(database, selection))
            return works, document(works)

        self.compute(tr("Loading"), work, lambda found: self._show(*found))

    def _show(self, works: WorkList, paper: Document) -> None:
        self.works = works
        self.show_whole(paper, first=tr("Work list"))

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
