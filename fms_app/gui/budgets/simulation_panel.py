"""The simulation's inputs."""

from typing import Any

from fms_app.errors import InputError
from fms_app.gui.budgets.spending_choice import spending_choice
from fms_app.gui.widgets.fields import Choice, Field, NumberField, YearsField
from fms_app.gui.widgets.keyed_panel import KeyedPanel
from fms_app.gui.widgets.labels import label
from fms_app.importing.vocabulary.values import parse_amounts
from fms_app.language import tr
from fms_app.registry import budgets
from fms_app.registry.analysis import Sections
from fms_app.services.budgets.plans import Terms
from fms_app.services.settings.limits import HIGHEST_PRICE, MOST_BUDGETS, MOST_YEARS

_LEVELLING = ("early_visits", "early_replacement")
_BY_POLICY_ONLY = ("unlimited", "reserve")


class SimulationPanel(KeyedPanel):
    def __init__(self) -> None:
        super().__init__(margin=0)
        modes = {
            "constant": tr("The same each year"),
            "yearly": tr("A sum for each year"),
            "several": tr("Several side by side"),
            "least": tr("Least within a limit"),
            "unlimited": tr("Unlimited"),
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
        self.add_choice(tr("Budget"), self.mode)
        self.add(self.amount, tr("1,000 yen"))
        self.add(self.amounts, tr("1,000 yen"))
        self.add(self.limit, "%")
        self.add(self.periods, tr("years"))
        self.form.addRow(self._hint)
        self.spending, self._follows_plan = spending_choice(), False
        self.add_choice(tr("Spending"), self.spending)
        self.offer(budgets.simulate.options)
        start, found_jobs = self.fields["simulation.start"], self.fields["simulation.found_jobs"]
        start.currentIndexChanged.connect(lambda: found_jobs.setEnabled(start.value() == "current"))
        self._edited: set[object] = set()
        self._suggestible: dict[str, Any] = {
            **self.fields,
            "simulation.spending": self.spending,
            "simulation.budget": self.amount,
        }
        field: Any
        for field in (*self._suggestible.values(), self.amounts):
            changed = getattr(field, "textEdited", None) or getattr(field, "toggled", None) or field.currentIndexChanged
            changed.connect(lambda _, field=field: self._edited.add(field))
        self.limit.set_value(0.05)
        for choice in (self.mode, self.spending):
            choice.currentIndexChanged.connect(self._switch)
        self._switch()

    def suggest(self, terms: Terms, saved: bool) -> None:
        """Start from a plan's terms, which are `saved` or not, in every field that the user has left alone."""
        assert terms.budget
        self._follows_plan, thousands = saved, max(terms.budget[0] / 1000, 1)
        for key, value in (terms.simulation_keys() | {"budget": 1000 * thousands}).items():
            if (field := self._suggestible[f"simulation.{key}"]) not in self._edited:
                field.set_value(value)
        if self.amounts not in self._edited:
            self.amounts.setText(" ".join(f"{thousands * share:,.0f}" for share in (1.1, 1, 0.9)))
        self._switch()

    def values(self) -> Sections:
        mode, values = self.mode.value(), super().values()["simulation"]
        if not self._levels:
            values |= dict.fromkeys(_LEVELLING, False)
        spending = "benefit" if self._by_benefit else "policy"
        return {"simulation": values | {"spending": spending} | ({} if mode == "unlimited" else self._money(mode))}

    @property
    def _by_benefit(self) -> bool:
        return self.spending.value() == "benefit" and self.mode.value() not in _BY_POLICY_ONLY

    @property
    def _levels(self) -> bool:
        return not self._by_benefit and self.mode.value() != "unlimited"

    def _money(self, mode: str) -> dict[str, Any]:
        if mode == "reserve":
            return {"reserve": self.periods.value()}
        if mode in ("constant", "least"):
            return {"budget": self.amount.value()} if mode == "constant" else {"least_budget": self.limit.value()}
        sums, most = parse_amounts(self.amounts.text(), "千円"), MOST_YEARS if mode == "yearly" else MOST_BUDGETS
        if not 1 <= len(sums) <= most:
            raise InputError(tr("Give from 1 to {most} sums, with spaces between them.", most=most))
        return {"budget": sums} if mode == "yearly" else {"budget": sums[0], "compare": sums[1:]}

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
        lapses = tr("What is not spent in a year lapses, so the policies' mean cost is seldom enough.")
        usual = tr("It starts at what the adopted policies cost in the long run.") if self._by_benefit else lapses
        self._hint.setText(hints.get(mode, tr("It starts at the saved plan's.") if self._follows_plan else usual))
        self.form.setRowVisible(self.spending, mode not in _BY_POLICY_ONLY)
        for name in _LEVELLING:
            self.form.setRowVisible(self.fields[f"simulation.{name}"], self._levels)
