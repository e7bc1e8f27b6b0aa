"""A plan's figures in the form in which each version keeps them."""

from datetime import date
from typing import Any

from pydantic import BaseModel, ConfigDict

from fms_app.services.records import Source

PLAN_YEARS = 5


class _Kept(BaseModel):
    model_config = ConfigDict(frozen=True)


class PlannedYear(_Kept):
    """Means over sample paths. `found` and `left` are shares in the worst grade, before and after work."""

    fiscal_year: int
    visits: float
    missed: float
    renewal: bool = False
    replacements: float
    repairs: float
    deferred: float
    cost: float
    cost_high: float  # the 95th percentile
    found: float
    left: float


class PlannedTube(_Kept):
    id: int
    name: str
    assets: int
    pinned_visits: tuple[int, ...]
    pinned_renewal: int | None
    years: tuple[PlannedYear, ...]


class Spent(_Kept):
    """One tube's year, as planned and as it went. `unpriced` jobs had no cost recorded, and count at their price."""

    name: str
    planned: PlannedYear | None
    visited: bool
    replacements: int
    repairs: int
    unfinished: int
    unpriced: int
    cost: float


class ClosedYear(_Kept):
    fiscal_year: int
    budget: float | None
    tubes: tuple[Spent, ...]


class Grounds(_Kept):
    """What a version rests on. Each of `models` is a name, an origin, a definition and some evidence."""

    kind: str
    source: Source
    models: tuple[tuple[str, str, dict[str, Any], dict[str, Any]], ...]
    prices: str  # TOML
    repairs: tuple[str, ...]  # those in use
    traffic_control: tuple[float, ...]


class Version(_Kept):
    """`budget` is by year, and its last sum goes on. `closed` is the year whose closing made this version."""

    name: str
    number: int
    made: date
    worst_grade: str
    budget: tuple[float, ...] | None
    years: tuple[PlannedYear, ...]
    unpinned: tuple[PlannedYear, ...] | None  # the same years with nothing pinned
    tubes: tuple[PlannedTube, ...]
    warnings: tuple[str, ...]
    grounds: Grounds
    closed: ClosedYear | None = None

    @property
    def first_year(self) -> int:
        return self.years[0].fiscal_year

    def budget_in(self, year: int) -> float | None:
        return self.budget[min(year - self.first_year, len(self.budget) - 1)] if self.budget else None
