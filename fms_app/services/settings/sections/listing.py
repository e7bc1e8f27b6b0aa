"""The list of sections."""

from typing import Annotated

from pydantic import Field

from fms_app.services.settings.sections.base import Section
from fms_app.services.settings.sections.budgets import (
    ConversionSettings,
    NetworkSettings,
    RequestSettings,
    SimulationSettings,
)
from fms_app.services.settings.sections.deterioration import (
    CompareSettings,
    FitSettings,
    ForecastSettings,
    ModelSettings,
    PriorSettings,
)
from fms_app.services.settings.sections.policies import (
    BodySettings,
    LampSettings,
    PartSettings,
    PolicySettings,
    ScheduleSettings,
    Search,
    SimulatedPolicy,
)
from fms_app.services.settings.sections.prices import Costs, PricesSettings, Repair, TrafficSettings
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.settings.sections.tubes import TubeCase, TubeSettings


class AllSections(Section):
    """The sections that a settings file may have, by name."""

    selection: Selection = Field(default_factory=Selection)
    model: ModelSettings = Field(default_factory=ModelSettings)
    lamp: LampSettings = Field(default_factory=LampSettings)
    ballast: PartSettings = Field(default_factory=PartSettings)
    body: BodySettings = Field(default_factory=BodySettings)
    schedule: ScheduleSettings = Field(default_factory=ScheduleSettings)
    tube: TubeSettings = Field(default_factory=TubeSettings)
    tubes: tuple[TubeCase, ...] = ()
    prices: PricesSettings = Field(default_factory=PricesSettings)
    costs: Costs = Field(default_factory=Costs)
    repairs: Annotated[tuple[Repair, ...], Field(max_length=50)] = ()
    search: Search = Field(default_factory=Search)
    traffic: TrafficSettings = Field(default_factory=TrafficSettings)
    practice: PolicySettings | None = None
    policy: SimulatedPolicy | None = None
    simulation: SimulationSettings = Field(default_factory=SimulationSettings)
    request: RequestSettings = Field(default_factory=RequestSettings)
    network: NetworkSettings = Field(default_factory=NetworkSettings)
    conversion: ConversionSettings = Field(default_factory=ConversionSettings)
    forecast: ForecastSettings = Field(default_factory=ForecastSettings)
    fit: FitSettings = Field(default_factory=FitSettings)
    prior: PriorSettings = Field(default_factory=PriorSettings)
    compare: CompareSettings = Field(default_factory=CompareSettings)
