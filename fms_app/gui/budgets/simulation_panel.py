"""The simulation's inputs."""

from typing import Any

from PySide6.QtWidgets import QCheckBox

from fms_app.errors import InputError
from fms_app.gui.widgets.fields import Choice, Field, NumberField, YearsField
from fms_app.gui.widgets.labels import label, tooltip
from fms_app.gui.widgets.panel import Panel
from fms_app.importing.vocabulary.values import parse_amounts
from fms_app.language import tr
from fms_app.presentation.budgets.simulation import STARTS
from fms_app.services.fiscal import next_fiscal_year
from fms_app.services.settings.limits import FISCAL_YEARS, HIGHEST_PRICE, MOST_BUDGETS, MOST_PATHS, MOST_YEARS
from fms_app.services.settings.sections import SimulationSettings


class SimulationPanel(Panel):
    def __init__(self) -> None:
        super().__init__(margin=0)
        modes = {
            "unlimited": tr("Unlimited"),
            "constant": tr("The same each year"),
            "yearly": tr("A sum for each year"),
            "several": tr("Several side by side"),
            "least": tr("Least within a limit"),
            "reserve": tr("A reserve"),
        }
        self.mode = Choice((text, mode) for mode, text in modes.items())
        self.amount = NumberField(tr("A year"), 0, HIGHEST_PRICE / 1000, scale=1000)
        self.amounts = Field(tr("Sums"), tr("With spaces between them. A column copied from Excel can be pasted."))
        self.limit = NumberField(
            tr("Limit"), 0, 100, tr("The share left in the worst grade after each year's work."), scale=0.01
        )
        self.periods = YearsField(tr("Allocation"), MOST_YEARS, tr("One period, or several to compare."), False)
        self.periods.set_value([10, 15, 20, 25])
        self._hint = label(role="hint")
        self.inflation = NumberField(
            tr("Inflation"), -10, 20, tr("The yearly rise in all prices."), scale=0.01, blank="0"
        )
        self.early_visits, self.early_replacement = (
            QCheckBox(tr("Level by visiting early")),
            QCheckBox(tr("Level by replacing early")),
        )
        self.early_visits.setToolTip(tooltip(tr("Money left over brings forward the visits that are due soonest.")))
        self.early_replacement.setToolTip(
            tooltip(tr("Money left over replaces assets in the two worst grades instead of repairing them."))
        )
        self.doubt = QCheckBox(tr("Include doubt in the model"))
        self.doubt.setToolTip(tooltip(tr("Each path draws its own model from the fit. The report always does this.")))
        self.start = Choice((tr(text), start) for start, text in STARTS.items())
        self.found_jobs = QCheckBox(tr("Begin with the jobs already found"))
        self.found_jobs.setChecked(True)
        self.found_jobs.setToolTip(
            tooltip(
                tr(
                    "Jobs that an inspection found, and that are not recorded as done, wait in the first year. "
                    "Otherwise they wait for the next visit."
                )
            )
        )
        self.found_jobs.toggled.connect(self.edited)
        self.start.currentIndexChanged.connect(lambda: self.found_jobs.setEnabled(self.start.value() == "current"))
        self.first_year = NumberField(
            tr("First year"), FISCAL_YEARS[0], FISCAL_YEARS[-1], tr("A fiscal year."), whole=True, grouped=False
        )
        self.years = NumberField(tr("Period"), 1, MOST_YEARS, whole=True)
        self.paths = NumberField(
            tr("Sample paths"), 1, MOST_PATHS, tr("More paths give steadier bands, and take longer."), whole=True
        )
        self.seed = NumberField(
            tr("Seed"), 0, 1e9, tr("The same seed gives the same result."), whole=True, grouped=False
        )

        self.add_choice(tr("Budget"), self.mode)
        self.add(self.amount, tr("1,000 yen"))
        self.add(self.amounts, tr("1,000 yen"))
        self.add(self.limit, "%")
        self.add(self.periods, tr("years"))
        self.form.addRow(self._hint)
        for box in (self.early_visits, self.early_replacement, self.doubt):
            self.form.addRow(box)
            box.toggled.connect(self.edited)
        self.add(self.inflation, "%")
        self.add_choice(tr("Start"), self.start)
        self.form.addRow(self.found_jobs)
        for field, unit in ((self.first_year, " "), (self.years, tr("years")), (self.paths, " "), (self.seed, " ")):
            self.add(field, unit)
        defaults = SimulationSettings()
        for field, value in (
            (self.first_year, next_fiscal_year()),
            (self.years, defaults.years),
            (self.paths, defaults.paths),
            (self.seed, defaults.seed),
            (self.limit, 0.05),
        ):
            field.set_value(value)
        self.mode.currentIndexChanged.connect(self._switch)
        self._switch()

    def suggest(self, budget: float) -> None:
        """Start the sums that are still empty from what a run has spent."""
        thousands = max(round(budget / 1000), 1)
        if not self.amount.text():
            self.amount.set_value(1000 * thousands)
        if not self.amounts.text():
            self.amounts.setText(" ".join(f"{thousands * share:,.0f}" for share in (1.1, 1, 0.9)))

    def values(self) -> dict[str, Any]:
        mode = self.mode.value()
        values: dict[str, Any] = {
            name: getattr(self, name).value() for name in ("start", "first_year", "years", "paths", "seed")
        }
        values["inflation"] = self.inflation.value() or 0
        values["found_jobs"] = self.found_jobs.isChecked()
        values["doubt"] = self.doubt.isChecked() or None
        if mode == "unlimited":
            return values
        values |= {
            "early_visits": self.early_visits.isChecked(),
            "early_replacement": self.early_replacement.isChecked(),
        }
        if mode == "reserve":
            return values | {"reserve": self.periods.value()}
        if mode in ("constant", "least"):
            return values | (
                {"budget": self.amount.value()} if mode == "constant" else {"least_budget": self.limit.value()}
            )
        sums, most = parse_amounts(self.amounts.text(), "千円"), MOST_YEARS if mode == "yearly" else MOST_BUDGETS
        if not 1 <= len(sums) <= most:
            raise InputError(tr("Give from 1 to {most} sums, with spaces between them.", most=most))
        return values | ({"budget": sums} if mode == "yearly" else {"budget": sums[0], "compare": sums[1:]})

    def _switch(self) -> None:
        mode = self.mode.value()
        for place, shown in enumerate(
            (mode == "constant", mode in ("yearly", "several"), mode == "least", mode == "reserve"), start=1
        ):
            self.form.setRowVisible(place, shown)
        hints = {
            "unlimited": tr("Shows what the adopted policies need."),
            "yearly": tr("One sum for each year; the last goes on."),
            "several": tr("Each sum is a yearly budget to compare."),
            "least": tr("Finds the least constant budget, to 1%."),
            "reserve": tr("Saves up what the assets cost in one life over this many years. Unspent money is kept."),
        }
        self._hint.setText(
            hints.get(mode, tr("What is not spent in a year lapses, so the policies' mean cost is seldom enough."))
        )
        for box in (self.early_visits, self.early_replacement):
            box.setEnabled(mode != "unlimited")
