"""A form whose fields each stand for one key of the settings."""

import math
from collections.abc import Iterable
from typing import Any, get_args

from fms_app.core.policies.policy import Bands
from fms_app.gui.widgets.advanced import Advanced
from fms_app.gui.widgets.fields import CheckField, Choice, DayField, NumberField, YearsField
from fms_app.gui.widgets.panel import Panel
from fms_app.language import tr
from fms_app.registry.analysis import Option, Sections
from fms_app.services.settings.limits import HIGHEST_PRICE
from fms_app.services.settings.whole import Settings, setting_type


class KeyedPanel(Panel):
    """Each field stands for one key of the settings, written section.key."""

    def __init__(self, margin: int = 8) -> None:
        super().__init__(margin)
        self.fields: dict[str, Any] = {}
        self.advanced: Advanced | None = None

    def keyed(self, key: str, field: NumberField | YearsField | DayField, unit: str = "") -> None:
        self.fields[key] = field
        self.add(field, unit)

    def chosen(self, key: str, name: str, choice: Choice) -> None:
        self.fields[key] = choice
        self.add_choice(name, choice)

    def price(self, key: str, name: str, unit: str = "", blank: str | None = None, tip: str = "") -> None:
        self.keyed(key, NumberField(name, 0, HIGHEST_PRICE, tip, blank=blank), unit or tr("yen"))

    def offer(self, options: Iterable[Option]) -> None:
        """Add a field for each of an analysis's options that has a label. Its setting gives its type and default."""
        labelled = [each for each in options if each.label]
        self._offer(each for each in labelled if not each.advanced)
        if rare := [each for each in labelled if each.advanced]:
            inner = KeyedPanel(margin=0)
            inner._offer(rare)
            inner.edited.connect(self.edited)
            self.fields |= inner.fields
            self.advanced = Advanced(inner)
            self.form.addRow(self.advanced)

    def _offer(self, options: Iterable[Option]) -> None:
        for option in options:
            setting, name, tip = setting_type(option.key), tr(option.label), tr(option.tip)
            if setting.base is bool:
                self.fields[option.key] = box = CheckField(name, tip, None if setting.default is None else False)
                self.form.addRow(box)
                box.toggled.connect(self.edited)
            elif choices := get_args(setting.base):
                self.chosen(
                    option.key, name, Choice([(tr(option.names.get(each, each)), each) for each in choices], tip)
                )
            else:
                scale, whole = 0.01 if option.unit == "%" else 1, setting.base is int
                limits = (
                    round((setting.least or 0) / scale, 9),
                    min(round((setting.most or 1e9) / scale, 9), 1e9 if whole else math.inf),
                )
                field = NumberField(name, *limits, tip, scale, option.blank and tr(option.blank), whole, not whole)
                self.keyed(option.key, field, tr(option.unit) or " ")
            self.fields[option.key].set_value(None if option.blank else setting.default)

    def load(self, settings: Settings) -> None:
        for key, field in self.fields.items():
            section, _, name = key.partition(".")
            value: Any = getattr(getattr(settings, section), name)
            field.set_value(one_price(value) if section == "costs" else value)

    def values(self) -> Sections:
        sections: Sections = {}
        for key, field in self.fields.items():
            section, _, name = key.partition(".")
            if (value := field.value()) is not None:
                sections.setdefault(section, {})[name] = value
        return sections


def one_price(price: float | Bands) -> float | None:
    """What a price's field shows. A table by length is left to itself."""
    return price if not isinstance(price, tuple) else price[0][1] if len(price) == 1 else None


def joined(*parts: Sections) -> Sections:
    return {
        section: {k: v for part in parts for k, v in part.get(section, {}).items()}
        for part in parts
        for section in part
    }
