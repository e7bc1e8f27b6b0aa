"""The sections for prices, repair methods and the cost to road users."""

from typing import Annotated

from pydantic import Field

from fms_app.services.settings.limits import (
    MOST_REPEATS,
    Bands,
    Kilometres,
    Name,
    Overheads,
    Share,
    Speed,
    Vehicles,
    Whole,
    Yen,
)
from fms_app.services.settings.sections.base import Section


class PricesSettings(Section):
    """[prices]: marks a file that `fms prices` printed, with the kind of asset that its prices are for."""

    kind: Name | None = None


class Costs(Section):
    """[costs]: prices in yen, and hours of closure. Bands go by length in metres, or for jobs by their number.

    The office's stored values fill whatever is not given, so the zeros here are never used. `overheads` are a share of
    every price, and `tax` a share of both together.
    """

    replacement: Yen = 0
    inspection_per_km: Yen = 0
    traffic_control: Bands = ()
    inspection_hours: Bands = ()
    replacement_hours: Bands = ()
    block_hours: Bands = ()
    inspection_per_asset: Yen = 0
    overheads: Overheads = 0
    tax: Share = 0

    @property
    def markup(self) -> float:
        """What is paid for each yen of a price."""
        return (1 + self.overheads) * (1 + self.tax)


class Repair(Section):
    """[[repairs]]: a method that treats `grade` and leaves `restores`, for `cost` yen, at most `limit` times in a
    row.
    """

    name: Name
    grade: Name
    restores: Name
    cost: Yen
    limit: Annotated[Whole, Field(ge=1, le=MOST_REPEATS)] = 1
    closure_hours: Bands = ()


class VehiclePrices(Section):
    """What delay and detours cost one vehicle, in yen."""

    time_cost_per_min: Yen = 0
    running_cost_per_km: Yen = 0


class VehicleSettings(VehiclePrices):
    """[[traffic.vehicles]]: a class of vehicle, with how many pass in an hour."""

    per_hour: Vehicles


class TrafficSettings(Section):
    """[traffic]: what closures cost road users. `vehicles` gives the traffic outright; otherwise `light` and `heavy`
    price the ledger's.
    """

    speed_kmh: Speed = 80
    restricted_speed_kmh: Speed = 50
    detour_extra_km: Kilometres | None = None
    vehicles: tuple[VehicleSettings, ...] = ()
    light: VehiclePrices = Field(default_factory=VehiclePrices)
    heavy: VehiclePrices = Field(default_factory=VehiclePrices)
