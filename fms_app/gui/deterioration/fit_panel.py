"""The inputs for fitting a model, and for testing one."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from fms_app.gui.deterioration.covariate_grid import CovariateGrid
from fms_app.gui.deterioration.fit_options import FitOptionsDialog
from fms_app.gui.deterioration.loaded import LoadedRecords
from fms_app.gui.deterioration.prior_panel import PriorPanel
from fms_app.gui.widgets.fields import Choice, DayField
from fms_app.gui.widgets.labels import button, form, label, row, tooltip
from fms_app.language import later, tr
from fms_app.presentation import wording
from fms_app.services.models.groupings import grouping_name
from fms_app.services.settings.whole import Settings
from fms_app.store.records.inventory import TUBE_FIGURES

# What each task is called, what its button says, and what it is for.
TASKS = {
    "fit": (later("Fit a model"), later("Fit to the records"), later("Finds how fast the selected assets wear.")),
    "benchmark": (
        later("Benchmark"),
        later("Rank the speeds"),
        later("Finds which tunnels wear fastest, and gives each its own speed."),
    ),
    "update": (
        later("Update a prior"),
        later("Update"),
        later("For few records: joins what you know already with what they show."),
    ),
    "chow": (
        later("Compare tunnels"),
        later("Compare"),
        later("Tests whether the selection wears differently from other records."),
    ),
    "backtest": (
        later("Back-test"),
        later("Run the back-test"),
        later("Fits to the earlier inspections, and predicts the latest round."),
    ),
}


class FitPanel(QWidget):
    wanted = Signal()
    questions_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.options: dict[str, Any] = {}
        self.keeping: Settings | None = None
        self._loaded: LoadedRecords | None = None
        self.task = Choice([(tr(texts[0]), task) for task, texts in TASKS.items()])
        self.family, self.against, self.covariates = Choice(), Choice(), CovariateGrid()
        self.by, self.prior = Choice(), PriorPanel()
        self.since = DayField(tr("Hold out from"), tr("latest round"))
        self.select = QCheckBox(tr("Keep only those that matter"))
        self.select.setToolTip(
            tooltip(tr("Try the ticked covariates grade by grade, and keep those with a clear effect."))
        )
        self.start, self.more = button("", self.wanted.emit, main=True), button(tr("Options…"), self.edit_options)
        self.questions = button(tr("How the records were kept…"), self.questions_wanted.emit)
        self._purpose, self._covariates_hint = label(role="hint"), label(role="hint")
        self.form = form(self, margin=8)
        self.form.addRow(tr("Task"), self.task)
        self.form.addRow(self._purpose)
        self.form.addRow(tr("Against"), self.against)
        self.form.addRow(tr("A speed for each"), self.by)
        self.form.addRow(self.prior)
        self.form.addRow(self.since.name, self.since)
        self.form.addRow(tr("Kind of model"), self.family)
        for widget in (self.covariates, self._covariates_hint, self.select):
            self.form.addRow(widget)
        self.form.addRow(row(self.start, self.more))
        self.form.addRow(self.questions)
        self._rows: dict[QWidget, str] = {self.against: "chow", self.since: "backtest"}
        self._rows |= {self.by: "benchmark", self.prior: "update"}
        for choice in (self.task, self.family):
            choice.currentIndexChanged.connect(self._arrange)
        self._arrange()

    def offer(self, loaded: LoadedRecords) -> None:
        grades = loaded.records.kind.grades
        if self._loaded and self._loaded.records.kind != loaded.records.kind:
            self.options, self.keeping = {}, None
        self.keeping = loaded.keeping or self.keeping  # a user who may not save answers still has them here
        self._loaded = loaded
        families = ("markov", "multistage") if len(grades) > 2 else ("weibull", "lognormal", "exponential", "markov")
        self.family.fill(
            [(tr("Choose for me"), "best"), *((wording.capitalised(wording.family_name(f)), f) for f in families)]
        )
        self.against.fill([(tr("All the rest"), None), *loaded.others])
        others = [name for name in loaded.covariates if name != "facility" and name not in TUBE_FIGURES]
        self.by.fill((grouping_name(name), name) for name in ("facility", "tube", *others))
        self.prior.offer(loaded.library)
        self.covariates.offer(loaded.covariates, grades[:-1])
        self._arrange()

    def choose_task(self, task: str) -> None:
        """Show this task, with its own fields."""
        self.task.set_value(task)
        self._arrange()

    def values(self) -> dict[str, Any]:
        """Sections of settings."""
        task, ticked = self.task.value(), self.covariates.ticked()
        fit = self.keeping.fit.model_dump(exclude_unset=True) if self.keeping else {}
        if task != "fit":  # the others have no model of grading error
            fit.pop("grading_error", None)
        fit |= self.options | self.covariates.values() | {"family": self.family.value()}
        fit["select"] = self.select.isChecked() and self.select.isVisibleTo(self)
        fit["signs"] = {name: way for name, way in self.options.get("signs", {}).items() if name in ticked}
        fit["categorical"] = [name for name in self.options.get("categorical", ()) if name in ticked]
        if task == "update":
            return {"fit": fit | {"bayes": True, "seed": self.prior.seed.value()}, "prior": self.prior.values()}
        if task == "backtest":
            return {"fit": fit, "compare": {"since": self.since.value()}}
        if task == "chow":
            return {"fit": fit, "compare": {"against": self.against.value()}}
        return {"fit": fit | {"by": self.by.value() if task == "benchmark" else None}}

    def edit_options(self) -> FitOptionsDialog:
        assert self._loaded
        dialog = FitOptionsDialog(self, self.options, self.covariates.ticked(), len(self._loaded.records.kind.grades))
        dialog.accepted.connect(lambda: setattr(self, "options", dialog.options))
        dialog.open()
        return dialog

    def _arrange(self) -> None:
        task, chooses = self.task.value(), self.family.value() == "best"
        self.start.setText(tr(TASKS[task][1]))
        self._purpose.setText(tr(TASKS[task][2]))
        for widget, owner in self._rows.items():
            self.form.setRowVisible(widget, task == owner)
        offered = bool(self._loaded and self._loaded.covariates)
        self._covariates_hint.setText(tr("With none ticked, the likely ones are tried."))
        self.form.setRowVisible(self.covariates, offered)
        self.form.setRowVisible(self._covariates_hint, offered and task in ("fit", "benchmark") and chooses)
        self.form.setRowVisible(self.select, offered and task == "fit" and not chooses)
