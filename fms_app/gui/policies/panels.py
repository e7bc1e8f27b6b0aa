"""The optimiser's inputs. Each panel loads from settings, and gives back its sections of them."""

import math
from typing import Any

from fms_app.errors import InputError
from fms_app.gui.policies.methods_dialog import MethodsDialog
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import CheckField, Choice, NumberField, YearsField
from fms_app.gui.widgets.keyed_panel import one_price
from fms_app.gui.widgets.labels import button, label, row
from fms_app.gui.widgets.panel import Panel
from fms_app.language import in_context, tr
from fms_app.presentation import wording
from fms_app.services import published
from fms_app.services.costs import PRICED_ITEMS
from fms_app.services.models.library import Library
from fms_app.services.policies.luminaires import STARTING_RISK_LIMIT
from fms_app.services.selection import TubeRow
from fms_app.services.settings.files import checked
from fms_app.services.settings.limits import HIGHEST_PRICE, LONGEST_CYCLE
from fms_app.services.settings.sections.prices import Costs
from fms_app.services.settings.whole import Settings


def suitable_models(library: Library) -> list[tuple[str, str]]:
    """The models that have the kind's grades, as the items of a choice."""
    return [(wording.model_name(each), each.name) for each in library.models if each.suits(library.kind)]


def preventive_box() -> CheckField:
    """Ticked to begin with, wherever the window chooses policies."""
    tip = tr(
        "It goes by age as well as grade, and often costs less. Untick it for the sequential and block rules alone."
    )
    box = CheckField(tr("Use the preventive rule"), tip)
    box.set_value(True)
    return box


class LimitPanel(Panel):
    def __init__(self, name: str = "", tip: str = "") -> None:
        super().__init__(margin=0)
        tip = tip or tr(
            "Risk is the share found in the worst grade at an inspection. You can also drag the line on the curve."
        )
        self.risk = NumberField(name or tr("Risk limit"), 0, 100, tip, scale=0.01)
        self.cost = NumberField(
            tr("Cost limit"), 0, HIGHEST_PRICE, tr("Yen for one asset a year, with any social cost.")
        )
        self.by = Choice([(tr("Cheapest within a risk"), "risk"), (tr("Safest within a cost"), "cost")])
        self.by.currentIndexChanged.connect(self._switch)
        self.add_choice(tr(in_context("what to optimise", "Find")), self.by)
        self.add(self.risk, "%")
        self.add(self.cost, tr("yen each"))

    def load(self, settings: Settings) -> None:
        search = settings.search
        self.by.set_value("risk" if search.cost_limit is None else "cost")
        self.risk.set_value(STARTING_RISK_LIMIT if search.risk_limit is None else search.risk_limit)
        self.cost.set_value(search.cost_limit)
        self._switch()

    def suggest_cost(self, cost: float) -> None:
        """So that changing to a cost limit starts from the policy in view."""
        if self.by.value() == "risk":
            self.cost.set_value(math.ceil(cost))

    def drag_to(self, value: float) -> None:
        if self.by.value() == "risk":
            self.risk.set_value(round(value, 3 if value > 0.01 else 5))
        else:
            self.cost.set_value(round(value))
        self.edited.emit()

    def values(self) -> dict[str, Any]:
        return {"risk_limit": self.risk.value()} if self.by.value() == "risk" else {"cost_limit": self.cost.value()}

    def _switch(self) -> None:
        self.form.setRowVisible(1, self.by.value() == "risk")
        self.form.setRowVisible(2, self.by.value() == "cost")


class PricesPanel(Panel):
    """A field for each cost item and repair method. With `works_only`, those of a visit stay as they were loaded."""

    def __init__(self, works_only: bool = False) -> None:
        super().__init__()
        self._settings = Settings()
        self._grades: tuple[str, ...] = ()
        self.repairs: list[NumberField] = []
        self.items: dict[str, NumberField] = {}
        by_length = {
            "tip": tr("Yen for one visit. Leave it empty to use the table by length."),
            "blank": tr("by length"),
        }
        for place, item in enumerate(sorted(PRICED_ITEMS, key=lambda each: each.per == "replacement")):
            banded: dict[str, Any] = by_length if isinstance(getattr(Costs(), item.key), tuple) else {}
            self.items[item.key] = NumberField(tr(item.title), 0, HIGHEST_PRICE, **banded)
            self.add(self.items[item.key], tr(item.unit) or tr("yen"))
            self.form.setRowVisible(place, item.per == "replacement" or not works_only)

    def load(self, settings: Settings, grades: tuple[str, ...]) -> None:
        self._settings, self._grades = settings, grades
        for key, field in self.items.items():
            field.set_value(one_price(getattr(settings.costs, key)))
        while self.form.rowCount() > len(self.items):
            self.form.removeRow(len(self.items))
        self.repairs = []
        for repair in settings.repairs:
            tip = tr(
                "A lasting repair, paid once. It restores grade {grade} to {restores}.",
                grade=repair.grade,
                restores=repair.restores,
            )
            self.repairs.append(NumberField(wording.capitalised(wording.work_name(repair.name)), 0, HIGHEST_PRICE, tip))
            self.repairs[-1].set_value(repair.cost)
            self.add(self.repairs[-1], tr("yen, once"))
            if repair.name == "secure-AA":
                hint = tr(
                    "Securing here is a lasting repair. "
                    "On the Whole system tab it is a stopgap, paid again at every visit, so its price differs."
                )
                self.form.addRow(label(hint, "hint"))
        self.form.addRow(button(tr("Methods and tables…"), self.edit_methods))

    def values(self) -> dict[str, Any]:
        costs = self._settings.costs.model_dump()
        for key, field in self.items.items():
            if (price := field.value()) is not None:
                costs[key] = price
            elif len(costs[key]) == 1:  # one price had taken the table's place, so the published table returns
                costs[key] = getattr(published.prices(self._settings.selection.kind).costs, key)
        prices = zip(self._settings.repairs, self.repairs, strict=True)
        return {"costs": costs, "repairs": [repair.model_dump() | {"cost": field.value()} for repair, field in prices]}

    def edit_methods(self) -> MethodsDialog | None:
        try:
            typed = checked(self.values())
        except InputError as error:
            dialogs.complain(self, str(error))
            return None
        dialog = MethodsDialog(self, typed, self._grades)

        def apply() -> None:
            self.load(dialog.edited.over(typed), self._grades)
            self.edited.emit()

        dialog.accepted.connect(apply)
        dialog.open()
        return dialog


class SearchPanel(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.intervals = YearsField(tr("Intervals"), LONGEST_CYCLE, tr("Five years is the statutory maximum."), False)
        self.cycles = YearsField(tr("Block cycles"), LONGEST_CYCLE, tr("Leave it empty for no block renewal."), True)
        self.clock = Choice([(tr("Age runs on"), "age"), (tr("Ageing restarts"), "restart")])
        self._meaning = label(role="hint")
        self.add(self.intervals, tr("years"))
        self.add(self.cycles, tr("years"))
        self.add_choice(tr("Repair clock"), self.clock)
        self.form.addRow(self._meaning)
        self.clock.currentIndexChanged.connect(self._explain)

    def load(self, settings: Settings) -> None:
        self.intervals.set_value(settings.search.intervals)
        self.cycles.set_value(settings.search.cycles)
        self.clock.set_value(settings.search.repair_clock)
        self._explain()

    def values(self) -> dict[str, Any]:
        return {"intervals": self.intervals.value(), "cycles": self.cycles.value(), "repair_clock": self.clock.value()}

    def _explain(self) -> None:
        meaning = tr("{text}.", text=tr(wording.CLOCKS[self.clock.value()]))
        self._meaning.setText(wording.sentences(meaning, tr("Letting the age run on is the cautious choice.")))


class RoadPanel(Panel):
    """One tube's figures, and the prices of road users' time."""

    def __init__(self) -> None:
        super().__init__()
        detour = tr("How much longer the way round is. Only a two-way tube has a detour.")
        self.tube = {
            "length_m": NumberField(tr("Length"), 1, 100_000, blank=""),
            "daily_traffic": NumberField(tr("Daily traffic"), 0, 1e6, blank=""),
            "heavy_share": NumberField(tr("Heavy vehicles"), 0, 100, scale=0.01, blank=""),
            "detour_extra_km": NumberField(tr("Detour"), 0, 1000, detour, blank=""),
        }
        self.speeds = {
            "speed_kmh": NumberField(tr("Usual speed"), 1, 300),
            "restricted_speed_kmh": NumberField(tr("During works"), 1, 300),
        }
        self._hint = label(role="hint")
        self.form.addRow(self._hint)
        units = ("m", tr("a day"), "%", "km", "km/h", "km/h")
        for field, unit in zip((*self.tube.values(), *self.speeds.values()), units, strict=True):
            self.add(field, unit)
        self.form.addRow(
            label(tr("Road users' costs"), "hint"),
            row(
                label(tr(in_context("class of vehicle", "Light")), "hint"),
                label(tr(in_context("class of vehicle", "Heavy")), "hint"),
            ),
        )
        self.prices: dict[tuple[str, str], NumberField] = {}
        for key, name in (("time_cost_per_min", tr("Yen a minute")), ("running_cost_per_km", tr("Yen a km"))):
            for vehicles in ("light", "heavy"):
                self.prices[vehicles, key] = NumberField(name, 0, HIGHEST_PRICE, tr("For one vehicle."), blank="0")
                self.prices[vehicles, key].textEdited.connect(self.edited)
            self.form.addRow(label(name), row(self.prices["light", key], self.prices["heavy", key]))

    def load(self, settings: Settings) -> None:
        for key, field in self.speeds.items():
            field.set_value(getattr(settings.traffic, key))
        for (vehicles, key), field in self.prices.items():
            field.set_value(getattr(getattr(settings.traffic, vehicles), key) or None)

    def enable_for(self, tube: TubeRow | None) -> None:
        self._hint.setText(tr("The selected tube:") if tube else tr("Select one tube to change its figures."))
        for key, field in self.tube.items():
            field.setEnabled(tube is not None and (tube.is_two_way or key != "detour_extra_km"))

    def values(self) -> dict[str, Any]:
        traffic: dict[str, Any] = {key: field.value() for key, field in self.speeds.items()}
        for (vehicles, key), field in self.prices.items():
            traffic.setdefault(vehicles, {})[key] = field.value() or 0
        return {"traffic": traffic, "tube": {key: field.value() for key, field in self.tube.items()}}
