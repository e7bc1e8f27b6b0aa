"""A made-up office. Its luminaires are drawn from the steel presets, and inspected every three years."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

from fms_app.core.arrays import DAYS_A_YEAR
from fms_app.language import later, tr
from fms_app.services import published

COLUMNS = (
    *("office", "route", "facility", "direction", "length_m", "daily_traffic", "heavy_share", "detour_extra_km"),
    *("number", "lighting", "installed", "date", "grade", "work", "cost"),
)
OFFICE = later("Demo office (made-up data)")
_INTERVAL = 3
LAST_YEAR = 2025
_METRES_APART = 7
ENTRANCE_LUMINAIRES = 40


@dataclass(frozen=True)
class _Tunnel:
    route: str
    name: str
    length_m: int
    opened: int
    daily_traffic: int
    heavy_share: float
    speed: float  # how much faster than the preset it wears
    detour_km: float | None = None  # a two-way tunnel has one

    @property
    def luminaires(self) -> int:
        return self.length_m // _METRES_APART + ENTRANCE_LUMINAIRES


_COAST, _MOUNTAIN = later("Coast Expressway"), later("Mountain Road")
TUNNELS = (
    _Tunnel(_COAST, later("Aoba Tunnel"), 2480, 2005, 14_000, 0.24, 1.0),
    _Tunnel(_COAST, later("Shiomi Tunnel"), 1260, 2007, 16_500, 0.27, 1.3),
    _Tunnel(_COAST, later("Matsubara Tunnel"), 640, 2012, 18_000, 0.22, 1.05),
    _Tunnel(_COAST, later("Misaki Tunnel"), 410, 2016, 21_000, 0.19, 1.15),
    _Tunnel(_MOUNTAIN, later("Takamine Tunnel"), 4150, 2009, 3_800, 0.16, 0.85, 2.4),
    _Tunnel(_MOUNTAIN, later("Momiji Tunnel"), 1780, 2002, 3_200, 0.14, 0.9, 1.1),
    _Tunnel(_MOUNTAIN, later("Kurotaki Tunnel"), 920, 2011, 2_600, 0.18, 1.2, 0.8),
    _Tunnel(_MOUNTAIN, later("Sasagawa Tunnel"), 530, 2014, 2_100, 0.12, 0.95, 0.5),
    _Tunnel(_MOUNTAIN, later("Hinode Tunnel"), 280, 2019, 1_500, 0.1, 1.0, 0.3),
    _Tunnel(_MOUNTAIN, later("Yukisawa Tunnel"), 3050, 2013, 4_400, 0.21, 1.1, 1.9),
)


def demo_rows(seed: int = 1) -> Iterator[tuple[Any, ...]]:
    """The rows of the office's import file under `COLUMNS`: one for each inspection of each luminaire."""
    random = np.random.default_rng(seed)
    for place, tunnel in enumerate(TUNNELS):
        opened = date(tunnel.opened, 3, 20)
        years = range(tunnel.opened + _INTERVAL, LAST_YEAR + 1, _INTERVAL)
        visits = [date(year, 6, 2) + timedelta(days=14 * place) for year in years]
        for direction in ("up", "down") if tunnel.detour_km is None else ("two-way",):
            tube = (tr(OFFICE), tr(tunnel.route), tr(tunnel.name), direction, tunnel.length_m)
            traffic = (tunnel.daily_traffic, tunnel.heavy_share, tunnel.detour_km)
            for number in range(1, tunnel.luminaires + 1):
                lighting = "entrance" if number <= ENTRANCE_LUMINAIRES else "basic"
                for record in _history(random, lighting, tunnel.speed, opened, visits):
                    yield (*tube, *traffic, number, lighting, opened, *record)


def _history(
    random: np.random.Generator, lighting: str, speed: float, opened: date, visits: list[date]
) -> Iterator[tuple[Any, ...]]:
    """One luminaire's date, grade, work and cost at each visit.

    The office replaces a luminaire found in the worst grade, and makes no repairs.
    """
    preset = published.presets()[f"steel-luminaire-{lighting}"]
    shapes, rates = np.array(preset["shape"]), np.array(preset["rate"])

    def entries(start: float) -> Any:
        return start + np.cumsum(random.weibull(shapes) * rates ** (-1 / shapes) / speed)

    entered = entries(0)
    for visit in visits:
        age = (visit - opened).days / DAYS_A_YEAR
        grade = int((entered <= age).sum())
        if grade < len(shapes):
            yield visit, preset["grades"][grade], None, None
        else:
            # The job follows the inspection, so the last round still shows what it found.
            done = visit != visits[-1]
            price = published.prices("luminaire").costs.replacement
            yield visit, preset["grades"][grade], "replacement" if done else None, price if done else None
            entered = entries(age)
