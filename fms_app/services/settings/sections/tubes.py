"""The sections that describe tubes."""

from typing import Annotated

from pydantic import Field

from fms_app.services.settings.limits import (
    MOST_ASSETS,
    MOST_YEARS,
    FiscalYear,
    Kilometres,
    Name,
    Number,
    Share,
    Vehicles,
    Whole,
)
from fms_app.services.settings.sections.base import Section
from fms_app.services.settings.sections.deterioration import ModelSettings
from fms_app.services.settings.sections.policies import SimulatedPolicy
from fms_app.services.settings.sections.prices import Repair


class TubeSettings(Section):
    """[tube]: one tube's size and traffic.

    With `assets` and no selection, it describes a tube outside the inventory.
    """

    assets: Annotated[Whole, Field(ge=1, le=MOST_ASSETS)] | None = None
    length_m: Annotated[Number, Field(gt=0, le=100_000)] | None = None
    daily_traffic: Vehicles | None = None
    heavy_share: Share | None = None
    detour_extra_km: Kilometres | None = None


class JobCase(Section):
    """One of a tube's `jobs`: the `work` that an asset must get in a fiscal year. With no `work`, it must get none."""

    year: FiscalYear
    lane: str = ""
    number: Name
    work: Name | None = None


class TubeCase(Section):
    """[[tubes]]: one tube of the inventory as a run is to take it, in place of what the database now says. Years are
    fiscal.
    """

    office: str = ""
    route: str = ""
    facility: Name
    direction: str = ""
    model: ModelSettings = Field(default_factory=ModelSettings)
    policy: SimulatedPolicy | None = None
    repairs: tuple[Repair, ...] = ()  # methods of its own, besides the office's
    next_visit: Whole | None = None
    next_renewal: Whole | None = None
    later_visits: Annotated[tuple[FiscalYear, ...], Field(max_length=MOST_YEARS)] | None = None
    renewal_begun: FiscalYear | None = None
    jobs: tuple[JobCase, ...] | None = None
