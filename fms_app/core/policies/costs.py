"""What visiting one tube costs, in money and in road users' time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fms_app.core.arrays import Floats
from fms_app.core.policies.policy import Bands


@dataclass(frozen=True)
class VehicleClass:
    per_hour: float
    time_cost_per_min: float
    running_cost_per_km: float


@dataclass(frozen=True)
class Traffic:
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
class TubeCosts:
    """`inspection` and `traffic_control` are for one visit, and `replacement` for one asset."""

    assets: int
    inspection: float
    traffic_control: float
    replacement: float
    social_per_hour: float = 0.0
    inspection_hours: float = 0.0
    replacement_hours: Bands = ()
    block_hours: Bands = ()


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
