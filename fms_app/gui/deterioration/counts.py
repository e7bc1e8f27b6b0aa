"""The tab that counts failures, and says how many spares to hold next year."""

from typing import NamedTuple

from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.session import Session
from fms_app.gui.widgets.fields import Choice, DayField
from fms_app.gui.widgets.filters import AssetFilter
from fms_app.gui.widgets.labels import label
from fms_app.gui.widgets.panel import Panel
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.content import Document
from fms_app.progress import Progress
from fms_app.registry import deterioration
from fms_app.services.deterioration.fitting.choosing import offered_covariates
from fms_app.services.models.groupings import grouping_name
from fms_app.services.records import load_records
from fms_app.services.runs import Result
from fms_app.services.settings.files import checked
from fms_app.services.settings.whole import Settings
from fms_app.store.records.inventory import TUBE_FIGURES


class _Offered(NamedTuple):
    """What the inputs may be set to, for one selection."""

    assets: int
    filters: dict[str, list[str]]
    covariates: list[str]
    may_be_logged: bool


class CountsScreen(DocumentScreen):
    def __init__(self, session: Session) -> None:
        super().__init__(session, (260, 260))
        self.result: Result | None = None
        self.filter, self.by = AssetFilter(), Choice(tip=tr("Gives each its own rate, as far as its records show one."))
        self.covariate = Choice(tip=tr("An attribute that the rate may depend on."))
        self.since, self.until = (
            DayField(tr("Count from"), tr("the start")),
            DayField(tr("Logged until"), tr("the last record")),
        )
        self._offered: _Offered | None = None
        self.panel = panel = Panel(margin=0)
        purpose = tr("Counts logged failures, and those found on rounds, to say how many spares to hold next year.")
        panel.form.addRow(label(purpose, "hint"))
        panel.add_choice(tr("Only"), self.filter)
        panel.add_choice(tr("A speed for each"), self.by)
        panel.add_choice(tr("Covariate"), self.covariate)
        for field in (self.since, self.until):
            panel.form.addRow(label(field.name), field)
            field.textEdited.connect(panel.edited)
        panel.edited.connect(self.run)
        self.inputs.addWidget(panel)
        self.inputs.addStretch()

    def reload(self) -> None:
        self._offered, database, selection = None, self.session.database, self.session.selection

        def load(_: object) -> _Offered:
            records = load_records(database, selection)
            return _Offered(
                len(records.assets), records.filters(), offered_covariates(records), len(records.kind.grades) == 2
            )

        self.compute(tr("Loading"), load, self._offer)

    def run(self) -> None:
        def work(progress: Progress) -> tuple[Result, Document]:
            result = deterioration.fit.run(self.session.database, settings, progress)
            return result, deterioration.fit.steps.document(result)

        def done(found: tuple[Result, Document]) -> None:
            self.result = found[0]
            self.show_whole(found[1])

        if self._offered and not self._offered.assets:
            self.show_empty()
        elif self._offered:
            with self.reporting():
                settings = self._settings(self._offered)
                self.compute(tr("Fitting"), work, done)

    def issued(self) -> None:
        self.store(deterioration.fit, self.result)

    def _settings(self, offered: _Offered) -> Settings:
        fit = {
            "family": "poisson",
            "by": self.by.value() or None,
            "covariates": list(filter(None, [self.covariate.value()])),
            "watched_from": self.since.value(),
            "watched_until": self.until.value() if offered.may_be_logged else None,
        }
        return checked(
            {"fit": fit, "selection": self.session.selection.model_copy(update={"where": self.filter.value()})}
        )

    def _offer(self, offered: _Offered) -> None:
        # Filling a list may change its choice, which must not start a run before the others are filled.
        groups = [name for name in offered.covariates if name != "facility" and name not in (*TUBE_FIGURES, "kp")]
        self.filter.offer(offered.filters)
        self.by.fill(
            [*((grouping_name(name), name) for name in ("facility", "tube", *groups)), (tr("One rate for all"), "")]
        )
        self.covariate.fill([(tr("none"), None), *((wording.column_name(name), name) for name in offered.covariates)])
        self.panel.form.setRowVisible(self.until, offered.may_be_logged)
        self._offered = offered
        self.run()
