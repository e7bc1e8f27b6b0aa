"""The items that a tube's upkeep is priced by.

Totals, tables, charts and the window's price fields follow this list.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fms_app.core.policies.costs import LAMPS as LAMPS
from fms_app.core.policies.costs import CostItem, Per, TubeCosts, band_value
from fms_app.language import later
from fms_app.services.settings.sections.prices import Costs
from fms_app.services.settings.sections.tubes import TubeSettings

MARKUP_KEYS = ("overheads", "tax")  # of [costs]; an office has one pair for every kind of asset

BALLASTS, LAMP_ROUNDS, RECORDED, CONVERSION = "ballasts", "lamp_rounds", "recorded", "conversion"
Unit = Literal["each", "km", "closure", "tube", "lump"]


class Line(NamedTuple):
    """One line of an estimate, before overheads and tax: a `quantity` of some item at `price` yen a `unit`."""

    item: str
    quantity: float
    unit: Unit
    price: float

    @property
    def amount(self) -> float:
        """Yen for the whole quantity."""
        return round(self.quantity * self.price, 6)


def lump(item: str, amount: float) -> Line:
    """A line that has no useful unit."""
    return Line(item, 1, "lump", amount)


@dataclass(frozen=True)
class PricedItem:
    """How one key of [costs] becomes a cost of a tube. Its price is one sum, or a table of bands by length.

    `name` is its key in JSON, and `quantity` how many units a tube needs each time that `per` happens. `title`,
    `phrase` and `unit` are translated where they are shown. An estimate gives its quantity in its `measure`.
    """

    name: str
    key: str
    per: Per
    title: str
    phrase: str
    unit: str = ""  # yen, unless it says otherwise
    quantity: Callable[[TubeSettings], float] = lambda _: 1.0
    measure: Unit = "each"

    def for_tube(self, costs: Costs, figures: TubeSettings) -> CostItem:
        """The item at these prices, for a tube with these figures."""
        price = getattr(costs, self.key)
        price = float(band_value(price, figures.length_m or 0)) if isinstance(price, tuple) else price
        return CostItem(self.name, self.per, price, self.quantity(figures), markup=costs.markup)


PRICED_ITEMS = (
    PricedItem("replacement", "replacement", "replacement", later("Replacement"), later("replacement {price}")),
    PricedItem(
        "inspection",
        "inspection_per_km",
        "visit",
        later("Inspection"),
        later("inspection {price} a km"),
        later("yen/km"),
        lambda tube: (tube.length_m or 0) / 1000,
        "km",
    ),
    PricedItem(
        "traffic_control",
        "traffic_control",
        "closure",
        later("Traffic control"),
        later("traffic control {price} a visit"),
        measure="closure",
    ),
)


def prices_paid(tubes: Iterable[TubeCosts]) -> dict[str, set[float]]:
    """The different unit prices of each item among some tubes, by its name. Only those that go by length differ."""
    paid = defaultdict(set)
    for item in (item for costs in tubes for item in costs.items):
        paid[item.name].add(item.price)
    return paid
