"""What a tube's upkeep costs: named cash items, and the social cost of closing it (thesis 6.5.63)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fms_app.core.arrays import Floats
from fms_app.core.policies.policy import Bands, RepairMethod

Per = Literal["visit", "closure", "replacement", "repair"]
REPAIRS = "repairs"  # the name that the items of all repair methods share
LAMPS = "lamps"  # in a year's cost, all that is spent on lamps and ballasts


@dataclass(frozen=True)
class VehicleClass:
    """One class of vehicle: how many pass in an hour, and what a minute's delay and a km's detour cost each, in yen."""

    per_hour: float
    time_cost_per_min: float
    running_cost_per_km: float


@dataclass(frozen=True)
class Traffic:
    """The traffic that a closure slows from `speed_kmh` to `restricted_speed_kmh`, or sends on a detour."""

    speed_kmh: float
    restricted_speed_kmh: float
    detour_extra_km: float
    vehicles: tuple[VehicleClass, ...]

    def cost_per_hour(self, length_m: float) -> float:
        """Yen for an hour's closure: Σ per_hour · (minutes lost · time cost + extra km · running cost)."""
        minutes_lost = 60 * length_m / 1000 * (1 / self.restricted_speed_kmh - 1 / self.speed_kmh)
        return sum(
            each.per_hour * (minutes_lost * each.time_cost_per_min + self.detour_extra_km * each.running_cost_per_km)
            for each in self.vehicles
        )


@dataclass(frozen=True)
class CostItem:
    """One named cost: `quantity` units at `price` yen each, every time that the event `per` happens.

    The event is a visit that inspects the tube; a closure, which a visit needs and so does work between visits; the
    replacement of one asset; or the repair of one by `method`. Overheads and tax multiply the price by `markup`.
    """

    name: str
    per: Per
    price: float
    quantity: float = 1.0
    method: str = ""
    markup: float = 1.0

    @property
    def amount(self) -> float:
        """Yen for one event, with overheads and tax."""
        return self.quantity * self.price * self.markup


@dataclass(frozen=True)
class TubeCosts:
    """What one tube's upkeep costs: cash `items`, and road users' losses, `social_per_hour` yen for each hour closed.

    The hours of replacement and of block renewal are looked up by the number of assets. `markup` is that of its
    items, and applies to repairs too.
    """

    assets: int
    items: tuple[CostItem, ...]
    social_per_hour: float = 0.0
    inspection_hours: float = 0.0
    replacement_hours: Bands = ()
    block_hours: Bands = ()
    markup: float = 1.0

    def price_of(self, *events: Per) -> float:
        """Yen for one of each of these events, over all the items."""
        return sum(item.amount for item in self.items if item.per in events)

    def with_repairs(self, methods: Sequence[RepairMethod]) -> tuple[CostItem, ...]:
        """An item for each repair method, followed by the tube's own items."""
        return *(CostItem(REPAIRS, "repair", each.cost, 1, each.name, self.markup) for each in methods), *self.items


def band_value(bands: Bands, amount: ArrayLike) -> Floats:
    """The value of the first band that reaches `amount`; 0 if there are no bands."""
    if not bands:
        return np.zeros(np.shape(amount))
    bounds, values = np.array(bands).T
    return values[np.minimum(np.searchsorted(bounds, np.asarray(amount)), len(bands) - 1)]


def closure_hours(bands: Bands, jobs: Floats) -> Floats:
    """Hours for an expected number of jobs, rounded to the nearest whole. No jobs need no closure."""
    whole = np.floor(jobs + 0.5)
    return np.where(whole > 0, band_value(bands, whole), 0.0)
